"""`ldsymc count --up-to` on graphs and algebras, in CPU seconds on one core, beside nauty's generator.

`nauty-geng` (apt install nauty) makes graphs and nothing else, so it shows the limit for a general tool.
"""

import re
import shutil
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from benchmarks.instances import MODELS
from benchmarks.measuring import LDSYMC, Job, Result, run, table

LIMIT = 60
SYSTEMS = ("ldsymc", "nauty-geng")


class Census(NamedTuple):
    model: str
    size: int
    classes: int
    """As published in the OEIS, and by Radziszowski for the Ramsey graphs."""
    up_to: str = "isomorphism"
    geng_flags: tuple[str, ...] | None = None


CENSUSES = (
    Census("graphs", 8, 12_346, geng_flags=()),
    Census("trianglefree", 10, 12_172, geng_flags=("-t",)),
    Census("semigroups", 6, 28_634),
    Census("groups", 16, 14),
    Census("ramsey36", 17, 7, "symmetry"),
)


def _count(census: Census, system: str) -> Result:
    if system == "ldsymc":
        model = MODELS / f"{census.model}.idp"
        done = run([LDSYMC, "count", model, "--size", census.size, "--up-to", census.up_to], LIMIT)
        said = re.fullmatch(r"(\d+)\n", done.output)
    else:
        done = run([system, "-u", *(census.geng_flags or ()), census.size], LIMIT)
        said = re.search(r"(\d+) graphs generated", done.errors)
    return {
        "name": f"{census.model} {census.size}",
        "expected": census.classes,
        "system": system,
        "classes": int(said[1]) if said and not done.status else None,
        "seconds": round(done.cpu_seconds, 2),
    }


def jobs(scratch: Path) -> Iterator[Job]:
    for census in CENSUSES:
        has_rival = census.geng_flags is not None and shutil.which("nauty-geng")
        for system in SYSTEMS if has_rival else SYSTEMS[:1]:
            yield Job(f"{census.model} {census.size} {system}", partial(_count, census, system))


def contradictions(results: Sequence[Result]) -> list[str]:
    return [result["key"] for result in results if result["classes"] not in (None, result["expected"])]


def report(results: Sequence[Result]) -> str:
    rows = []
    for (name, expected), own in groupby(results, lambda result: (result["name"], result["expected"])):
        seconds = {r["system"]: "-" if r["classes"] is None else f"{r['seconds']:.2f}" for r in own}
        rows.append([name, f"{expected:,}", *(seconds.get(system, "") for system in SYSTEMS)])
    return table(["problem", "classes", *SYSTEMS], rows)
