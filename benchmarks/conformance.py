"""Every case of the corpus of IDP3 files, the slow ones too, on each target."""

import json
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from benchmarks.instances import corpus, read_table
from benchmarks.measuring import LDSYMC, Job, Result, run, table

_LIMITS = {"dimacs": 120, "wcnf": 5, "opb": 5, "minizinc": 5, "smtlib": 5}
_OUTCOMES = ("right", "wrong", "refused", "out of time")


def _case(case: dict[str, str], target: str) -> Result:
    task = ["count"] if case["task"] == "count" else ["solve", "--json"]
    choice = [] if target == "dimacs" else ["-t", target]
    command = [LDSYMC, *task, corpus("idp3") / case["file"], *shlex.split(case["options"]), *choice]
    done = run(command, _LIMITS[target], elapsed=True)
    if done.status:
        outcome = "out of time" if done.seconds >= _LIMITS[target] else "refused"
    else:
        answer = json.loads(done.output)
        if case["task"] != "count":
            answer = answer["objective" if case["task"] == "minimize" else "status"]
        outcome = "right" if str(answer) == case["expected"] else "wrong"
    return {
        "target": target,
        "outcome": outcome,
        "seconds": round(done.seconds, 2),
        "errors": done.errors[-200:] if outcome == "refused" else "",
    }


def jobs(scratch: Path) -> Iterator[Job]:
    for target in _LIMITS:
        for case in read_table(corpus("idp3") / "expected.tsv"):
            yield Job(f"{case['file']} {target}", partial(_case, case, target), is_alone=False)


def contradictions(results: Sequence[Result]) -> list[str]:
    return [result["key"] for result in results if result["outcome"] == "wrong"]


def report(results: Sequence[Result]) -> str:
    counts = Counter((result["target"], result["outcome"]) for result in results)
    rows = [
        [target, limit, *(counts[target, outcome] for outcome in _OUTCOMES)]
        for target, limit in _LIMITS.items()
    ]
    return table(["target", "limit, s", *_OUTCOMES], rows)
