"""Time to compile: whole processes, one after another, each writing its output to a file."""

import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from benchmarks import instances
from benchmarks.detection import detection_seconds
from benchmarks.instances import EXAMPLES, MODELS, Instance, corpus
from benchmarks.measuring import LDSYMC, Job, Result, Run, run, table

_LIMIT = 600
_FLAGS = {
    "DIMACS": [],
    "DIMACS, none": ["--symmetry=none"],
    "OPB": ["-t", "opb"],
    "OPB, none": ["-t", "opb", "--symmetry=none"],
}


def _best(command: Sequence[object], output: Path, repeats: int) -> Run:
    """Under GNU time, because the peak memory of our own child would be at least ours."""
    runs = [run(["time", "--format=%M", *command], _LIMIT, output) for _ in range(repeats)]
    if runs[0].status:
        raise SystemExit(
            f"{' '.join(map(str, command))} failed with status {runs[0].status}:\n{runs[0].errors}"
        )
    return min(runs, key=lambda done: done.seconds)


def _figures(done: Run) -> list[float]:
    """Seconds and megabytes."""
    return [round(done.seconds, 3), round(int(done.errors.split()[-1]) / 1024)]


def _compare(instance: Instance, output: Path, is_small: bool) -> Result:
    """PySAT would take minutes and gigabytes on each large instance."""
    repeats = 3 if is_small else 1
    result: Result = {"name": instance.label}
    for column, flags in _FLAGS.items():
        done = _best([LDSYMC, *instance.arguments, *flags, "--stats"], output, repeats)
        result[column] = _figures(done)
        if not flags:
            with output.open("rb") as file:
                header = next(line for line in file if line.startswith(b"p cnf"))
            result |= {"clauses": int(header.split()[3]), "detection": detection_seconds(done)}
    facts = output.with_name("facts.lp")
    facts.write_text(instance.facts)
    result["gringo"] = _figures(_best(["gringo", MODELS / f"{instance.family}.lp", facts], output, repeats))
    if is_small:
        script = [sys.executable, Path(__file__).with_name("pysat_script.py")]
        result["PySAT"] = _figures(_best([*script, instance.family, *instance.script], output, 1))
    return result


def _start_up(output: Path) -> Result:
    commands = {
        "ldsymc": [LDSYMC, EXAMPLES / "colouring.idp"],
        "numpy": [sys.executable, "-c", "import numpy"],
    }
    return {name: _figures(_best(command, output, 10)) for name, command in commands.items()}


def jobs(scratch: Path) -> Iterator[Job]:
    """Each family with two to four million clauses, and with about ten times that."""
    graph, output = corpus("colouring") / "wap05a.col", scratch / "out"
    yield Job("start-up", partial(_start_up, output))
    for instance in (
        instances.colouring(graph, 50),
        instances.colouring_in_one_file(graph, 50, scratch),
        instances.latin(70),
        instances.sudoku(8),
        instances.queens(500),
        instances.golfers(20, 20),
        instances.closure(2400, scratch),
    ):
        yield Job(f"small: {instance.label}", partial(_compare, instance, output, is_small=True))
    for instance in (
        instances.colouring(graph, 500),
        instances.latin(156),
        instances.sudoku(12),
        instances.queens(1600),
        instances.golfers(36, 35),
        instances.closure(7500, scratch),
    ):
        yield Job(f"large: {instance.label}", partial(_compare, instance, output, is_small=False))


def report(results: Sequence[Result]) -> str:
    compared, columns = [result for result in results if "gringo" in result], [*_FLAGS, "gringo", "PySAT"]
    times = [
        [
            r["name"],
            f"{r['clauses'] / 1e6:.1f} M",
            f"{r['detection'] / r['DIMACS'][0]:.0%}",
            *(f"{r[column][0]:.2f} s, {r[column][1]} MB" if column in r else "" for column in columns),
        ]
        for r in compared
    ]
    ratios = [[r["name"], *(f"{r['gringo'][0] / r[column][0]:.1f}" for column in _FLAGS)] for r in compared]
    text = table(["instance", "clauses", "detection", *columns], times) + "\n"
    text += table(["times as fast as gringo", *_FLAGS], ratios)
    for result in results:
        if result["key"] == "start-up":
            ours, theirs = result["ldsymc"][0], result["numpy"][0]
            text += f"\nA small specification takes {ours:.2f} s, {ours / theirs:.1f} times `import numpy`.\n"
    return text
