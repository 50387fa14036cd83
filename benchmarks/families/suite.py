"""`ldsymc solve` without engine flags beside CP-SAT, one run at a time on two cores, by the clock."""

import json
import pickle
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path

from benchmarks.families.instances import SETS, Instance
from benchmarks.measuring import LDSYMC, Result, run, table

LIMIT = 10
SYSTEMS = ("ldsymc", "CP-SAT")


def _command(instance: Instance, system: str, scratch: Path) -> list[object]:
    if system == "ldsymc":
        return [LDSYMC, "solve", *instance.arguments(scratch), "--json", f"--time-limit={LIMIT}"]
    (scratch / "data").write_bytes(pickle.dumps(instance.data))
    return [sys.executable, "-m", "benchmarks.families.cpsat", instance.family, scratch / "data", LIMIT]


def _answer(kind: str, instance: Instance, system: str, scratch: Path) -> Result:
    done = run(_command(instance, system, scratch), 2 * LIMIT, elapsed=True)
    said = json.loads(done.output or '{"status": "unknown"}')
    is_final = said["status"] in ("unsat", "optimal") or (
        said["status"] == "sat" and said["objective"] is None
    )
    return {
        "set": kind,
        "name": f"{instance.family} {instance.name}",
        "expected": instance.expected,
        "system": system,
        "status": said["status"],
        "objective": said.get("objective"),
        "bound": said.get("bound"),
        "answered": is_final and done.seconds <= LIMIT,
        "seconds": round(done.seconds, 2),
    }


def jobs(scratch: Path) -> Iterator[tuple[str, Callable[[], Result]]]:
    for kind, instances in SETS.items():
        for instance in instances():
            for system in SYSTEMS:
                key = f"{kind}: {instance.family} {instance.name} {system}"
                yield key, partial(_answer, kind, instance, system, scratch)


def _by_instance(results: Sequence[Result]) -> Iterator[list[Result]]:
    return (list(own) for _, own in groupby(results, lambda result: result["name"]))


def _verdicts(results: Sequence[Result]) -> set[str | int]:
    """What is known of one instance, and what each system claims to have proved."""
    claims = [r["status"] if r["objective"] is None else r["objective"] for r in results if r["answered"]]
    return {*claims, results[0]["expected"]} - {None}


def contradictions(results: Sequence[Result]) -> list[str]:
    """The instances with two verdicts, or with a proved bound above a value that is reached."""

    def is_contradictory(own: list[Result]) -> bool:
        optima = [verdict for verdict in _verdicts(own) if isinstance(verdict, int)]
        bounds, values = (
            [r[key] for r in own if r[key] is not None] + optima for key in ("bound", "objective")
        )
        return len(_verdicts(own)) > 1 or any(bound > value for bound in bounds for value in values)

    return [own[0]["name"] for own in _by_instance(results) if is_contradictory(own)]


def _entry(result: Result) -> str:
    if result["answered"]:
        return f"{result['seconds']:.1f}"
    return "-" if result["objective"] is None else f"[{result['objective']}]"


def report(results: Sequence[Result]) -> str:
    tables = []
    for kind, group in groupby(results, lambda result: result["set"]):
        found = list(group)
        rows: list[list[object]] = [
            [
                own[0]["name"],
                " or ".join(map(str, _verdicts(own))),
                *("".join(_entry(r) for r in own if r["system"] == system) for system in SYSTEMS),
            ]
            for own in _by_instance(found)
        ]
        totals = [sum(r["answered"] for r in found if r["system"] == system) for system in SYSTEMS]
        rows.append([f"**answered**, of {len(rows)}", "", *(f"**{total}**" for total in totals)])
        tables.append(table([kind, "answer", *SYSTEMS], rows))
    return "\n".join(tables)
