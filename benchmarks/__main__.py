"""Runs what the suites lack, and prints their tables. Needs LDSYMC_CORPUS, and the solvers on the PATH."""

import argparse
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks import classes, compiling, conformance, cubes, detection, wordings
from benchmarks.answers import report as answer_tables
from benchmarks.answers import suite as answers
from benchmarks.measuring import Job, Result, Results


class Suite(NamedTuple):
    jobs: Callable[[Path], Iterator[Job]]
    report: Callable[[Sequence[Result]], str]
    contradictions: Callable[[Sequence[Result]], list[str]] | None = None


SUITES = {
    "compile": Suite(compiling.jobs, compiling.report),
    "cubes": Suite(cubes.jobs, cubes.report, cubes.contradictions),
    "classes": Suite(classes.jobs, classes.report, classes.contradictions),
    "answers": Suite(answers.jobs, answer_tables.report, answers.contradictions),
    "detection": Suite(detection.jobs, detection.report),
    "wordings": Suite(wordings.jobs, wordings.report, wordings.contradictions),
    "corpus": Suite(conformance.jobs, conformance.report, conformance.contradictions),
}


def _run(name: str, arguments: argparse.Namespace) -> list[str]:
    """Prints a suite's tables, and returns where its answers contradict each other."""
    suite, results = SUITES[name], Results(arguments.results / f"{name}.jsonl")
    with tempfile.TemporaryDirectory() as scratch:
        jobs = list(suite.jobs(Path(scratch)))
        results.complete([job for job in jobs if re.search(arguments.only, job.key)], arguments.again)
    found = [results.by_key[job.key] for job in jobs if job.key in results.by_key]
    print(f"## {name}\n\n{suite.report(found)}", flush=True)
    if arguments.plot and name == "answers":
        answer_tables.plot(found, arguments.plot)
    return suite.contradictions(found) if suite.contradictions else []


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suite", choices=["all", *SUITES])
    parser.add_argument("--only", default="", metavar="REGEX", help="run only the jobs whose names match")
    parser.add_argument("--again", action="store_true", help="also run the jobs that have a result")
    parser.add_argument(
        "--results", type=Path, default=Path("build/benchmarks"), help="where results are kept"
    )
    parser.add_argument(
        "--plot", type=Path, help="write the cactus plot of the answers here (needs matplotlib)"
    )
    arguments = parser.parse_args()
    wrong = [key for name in SUITES if arguments.suite in ("all", name) for key in _run(name, arguments)]
    for key in wrong:
        print(f"contradictory answers: {key}", file=sys.stderr)
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
