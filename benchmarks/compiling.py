"""Time to compile: whole processes, one after another, each writing its output to a file."""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from benchmarks.answers import detection_seconds
from benchmarks.instances import EXAMPLES, MODELS, Instance, colouring, corpus, to_compile
from benchmarks.measuring import LDSYMC, Result, Run, run, table

_LIMIT = 600


def _best(command: Sequence[object], output: Path, repeats: int) -> Run:
    """Under GNU time, because the peak memory of our own child would be at least ours."""
    runs = [run(["time", "--format=%M", *command], _LIMIT, output) for _ in range(repeats)]
    if runs[0].status:
        raise SystemExit(
            f"{' '.join(map(str, command))} failed with status {runs[0].status}:\n{runs[0].errors}"
        )
    return min(runs, key=lambda done: done.seconds)


def _figures(done: Run) -> list[float]:
    return [round(done.seconds, 3), round(int(done.errors.split()[-1]) / 1024)]


def _ldsymc(instance: Instance, scratch: Path, repeats: int) -> Result:
    done = _best([LDSYMC, *instance.arguments, "--stats"], scratch / "out", repeats)
    with (scratch / "out").open("rb") as file:
        clauses = int(next(line for line in file if line.startswith(b"p cnf")).split()[3])
    return {"clauses": clauses, "auto": _figures(done), "detection": detection_seconds(done)}


def _compare(instance: Instance, scratch: Path) -> Result:
    repeats, output = 1 if instance.is_large else 5, scratch / "out"
    unbroken = [LDSYMC, *instance.arguments, "--symmetry=none"]
    (scratch / "facts.lp").write_text(instance.facts)
    return {
        "name": f"{instance.family} {instance.name}",
        **_ldsymc(instance, scratch, repeats),
        "none": _figures(_best(unbroken, output, repeats)),
        "opb": _figures(_best([*unbroken, "-t", "opb"], output, repeats)),
        "gringo": _figures(
            _best(["gringo", MODELS / f"{instance.family}.lp", scratch / "facts.lp"], output, repeats)
        ),
    }


def _pysat(instance: Instance, scratch: Path) -> Result:
    """A job of its own, as it takes longer than all the others together."""
    command = [sys.executable, Path(__file__).with_name("pysat_script.py"), instance.family, *instance.script]
    return {
        "name": f"{instance.family} {instance.name}",
        "pysat": _figures(_best(command, scratch / "out", 1)),
    }


def _start_up(scratch: Path) -> Result:
    commands = {
        "ldsymc": [LDSYMC, EXAMPLES / "colouring.idp"],
        "numpy": [sys.executable, "-c", "import numpy"],
    }
    return {name: _figures(_best(command, scratch / "out", 10)) for name, command in commands.items()}


def jobs(scratch: Path) -> Iterator[tuple[str, Callable[[], Result]]]:
    yield "start-up", partial(_start_up, scratch)
    for instance in to_compile(scratch):
        yield f"{instance.family} {instance.name}", partial(_compare, instance, scratch)
        yield f"{instance.family} {instance.name} PySAT", partial(_pysat, instance, scratch)
    yield "memory", partial(_ldsymc, colouring(corpus("colouring") / "wap05a.col", 1100), scratch, 1)


def _cell(figures: list[float] | None) -> str:
    return f"{figures[0]:.2f} s, {figures[1]:.0f} MB" if figures else "not run"


def _ratio(theirs: list[float] | None, ours: list[float]) -> str:
    return f"{theirs[0] / ours[0]:.1f}" if theirs else ""


def report(results: Sequence[Result]) -> str:
    scripts = {result["name"]: result["pysat"] for result in results if "pysat" in result}
    compared = [{**result, "pysat": scripts.get(result["name"])} for result in results if "gringo" in result]
    times = [
        [
            result["name"],
            f"{result['clauses'] / 1e6:.1f} M",
            f"{result['detection'] / result['auto'][0]:.0%}",
            *(_cell(result[tool]) for tool in ("auto", "none", "opb", "gringo", "pysat")),
        ]
        for result in compared
    ]
    pairs = ("gringo", "auto"), ("gringo", "none"), ("gringo", "opb"), ("pysat", "none")
    ratios = [[r["name"], *(_ratio(r[theirs], r[ours]) for theirs, ours in pairs)] for r in compared]
    text = table(["instance", "clauses", "detection", "auto", "none", "OPB", "gringo", "PySAT"], times) + "\n"
    text += table(["instance", "gringo / auto", "gringo / none", "gringo / OPB", "PySAT / none"], ratios)
    for result in results:
        if result["key"] == "start-up":
            ours, theirs = result["ldsymc"][0], result["numpy"][0]
            text += f"\nA small specification takes {ours:.2f} s, {ours / theirs:.1f} times `import numpy`.\n"
        elif result["key"] == "memory":
            text += f"\nWriting {result['clauses'] / 1e6:.0f} M clauses takes {_cell(result['auto'])}.\n"
    return text
