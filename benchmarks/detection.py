"""What symmetry detection takes and finds on the classic families, as in the table of the paper."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from statistics import mean

from benchmarks.instances import Instance, classics
from benchmarks.measuring import LDSYMC, Job, Result, Run, grouped, run, table

_LIMIT = 60


def detection_seconds(done: Run) -> float:
    """From what `--stats` printed."""
    line = next(line for line in done.errors.splitlines() if "detecting symmetry" in line)
    return float(re.findall(r"\d+\.\d+", line)[0])


def _detect(instance: Instance, mode: str) -> Result:
    done = run([LDSYMC, "symmetries", *instance.arguments, f"--symmetry={mode}", "--json", "--stats"], _LIMIT)
    found = json.loads(done.output)
    return {
        "row": f"{instance.family}, {mode}",
        "seconds": detection_seconds(done),
        "graph vertices": found["graph_vertices"],
        "generators": len(found["generators"]),
        "subdomains": len(found["subdomains"]),
    }


def jobs(scratch: Path) -> Iterator[Job]:
    for instance in classics(scratch):
        for mode in "paper", "auto":
            yield Job(f"{instance.label} {mode}", partial(_detect, instance, mode), is_alone=False)


def report(results: Sequence[Result]) -> str:
    digits = {"seconds": 2, "graph vertices": 0, "generators": 1, "subdomains": 1}
    rows = [
        [row, *(f"{mean(result[column] for result in own):.{n}f}" for column, n in digits.items())]
        for row, own in grouped(results, "row").items()
    ]
    return table(["family and mode", *digits], rows)
