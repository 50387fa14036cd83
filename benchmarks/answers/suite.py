"""Every system on every instance that it takes, and the check that their answers agree."""

import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from benchmarks.answers.systems import SYSTEMS
from benchmarks.families.instances import SETS
from benchmarks.instances import Instance, classics
from benchmarks.measuring import Job, Result, grouped


def _answer(kind: str, instance: Instance, system: str) -> Result:
    with tempfile.TemporaryDirectory() as scratch:
        answer = SYSTEMS[system].answer(instance, Path(scratch))
    is_final = answer.status in ("unsat", "optimal" if instance.has_objective else "sat")
    return {
        "set": kind,
        "family": instance.family,
        "name": instance.label,
        "expected": instance.expected,
        "system": system,
        **answer._replace(seconds=round(answer.seconds, 2))._asdict(),
        "answered": is_final and answer.seconds <= instance.limit,
    }


def jobs(scratch: Path) -> Iterator[Job]:
    stated = {kind: [case.stated(scratch) for case in cases()] for kind, cases in SETS.items()}
    for kind, instances in {"classics": classics(scratch), **stated}.items():
        for instance in instances:
            for name, system in SYSTEMS.items():
                if system.takes(instance):
                    work = partial(_answer, kind, instance, name)
                    yield Job(f"{kind}: {instance.label} {name}", work, is_alone=system.cores > 1)


def verdicts(results: Sequence[Result]) -> set[str | int]:
    """What is known of one instance, and what each system claims to have proved, even too late."""
    claims = {r["status"] for r in results if r["status"] in ("sat", "unsat") and r["objective"] is None}
    optima = {r["objective"] for r in results if r["status"] == "optimal"}
    return {*claims, *optima, results[0]["expected"]} - {None}


def contradictions(results: Sequence[Result]) -> list[str]:
    """The instances with two verdicts, or with a proved bound above a value that is reached."""

    def is_contradictory(own: list[Result]) -> bool:
        optima = [verdict for verdict in verdicts(own) if isinstance(verdict, int)]
        bounds, values = (
            [r[key] for r in own if r[key] is not None] + optima for key in ("bound", "objective")
        )
        is_refuted_in_error = bool(values) and "unsat" in verdicts(own)
        return len(verdicts(own)) > 1 or is_refuted_in_error or any(b > v for b in bounds for v in values)

    return [name for name, own in grouped(results, "name").items() if is_contradictory(own)]
