"""Time to the answer: ldsymc's modes on one SAT solver, and the peers, with every answer cross-checked."""

import json
import re
import shutil
import statistics
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from benchmarks.instances import MODELS, Instance, to_solve
from benchmarks.measuring import LDSYMC, Result, Run, run, table

LIMIT, LARGE_LIMIT = 5, 60
"""CPU seconds for the whole of a run, compiling included."""

System = Callable[[Instance, float, Path], list[Run]]


def _with_kissat(mode: str, instance: Instance, limit: float, scratch: Path, breaker: str = "") -> list[Run]:
    cnf = scratch / "problem.cnf"
    runs = [run([LDSYMC, *instance.arguments, f"--symmetry={mode}"], limit, cnf)]
    if breaker and not runs[0].status:
        given, cnf = cnf, scratch / "broken.cnf"
        runs.append(run([breaker, given], max(0, limit - runs[0].cpu_seconds), cnf))
    if not runs[-1].status:
        runs.append(run(["kissat", "-q", "-n", cnf], max(0, limit - sum(r.cpu_seconds for r in runs))))
    return runs


def _solve(mode: str, instance: Instance, limit: float, scratch: Path) -> list[Run]:
    done = run([LDSYMC, "solve", *instance.arguments, f"--symmetry={mode}", "--json"], limit, elapsed=True)
    return [done._replace(cpu_seconds=done.seconds)]


def _clingo(instance: Instance, limit: float, scratch: Path) -> list[Run]:
    (scratch / "facts.lp").write_text(instance.facts)
    return [run(["clingo", "-q", MODELS / f"{instance.family}.lp", scratch / "facts.lp"], limit)]


def _gecode(instance: Instance, limit: float, scratch: Path) -> list[Run]:
    (scratch / "data.dzn").write_text(instance.data)
    command = ["minizinc", "--solver", "gecode", MODELS / f"{instance.family}.mzn", scratch / "data.dzn"]
    return [run(["env", f"TMPDIR={scratch}", *command], limit)]


SYSTEMS: dict[str, System] = {
    **{mode: partial(_with_kissat, mode) for mode in ("none", "paper", "auto")},
    **{
        name: partial(_with_kissat, "none", breaker=name)
        for name in ("satsuma", "breakid")
        if shutil.which(name)
    },
    "clingo": _clingo,
    "Gecode": _gecode,
}
RACES: dict[str, System] = {f"solve {mode}": partial(_solve, mode) for mode in ("none", "auto")}
"""On the graceful graphs only. `solve` may take both cores, so these run one at a time, by the clock."""


def _verdict(output: str) -> str:
    if re.search(r'UNSATISFIABLE|"status": "unsat"', output):
        return "unsat"
    return "sat" if re.search(r'SATISFIABLE|^-{10}$|"status": "sat"', output, re.MULTILINE) else "unknown"


def _identity(instance: Instance, system: str) -> Result:
    return {"family": instance.family, "name": instance.name, "expected": instance.expected, "system": system}


def _answer(instance: Instance, name: str, system: System) -> Result:
    limit = LARGE_LIMIT if instance.is_large else LIMIT
    with tempfile.TemporaryDirectory() as scratch:
        runs = system(instance, limit, Path(scratch))
    seconds, answer = sum(r.cpu_seconds for r in runs), _verdict(runs[-1].output)
    if seconds > limit:
        answer = "unknown"
    elif answer == "unknown" and seconds < 0.9 * limit:
        answer = f"failed: {runs[-1].errors.strip()[-200:]}"
    return {**_identity(instance, name), "answer": answer, "seconds": round(seconds, 3)}


def _detection(instance: Instance, mode: str) -> Result:
    done = run(
        [LDSYMC, "symmetries", *instance.arguments, f"--symmetry={mode}", "--json", "--stats"], LARGE_LIMIT
    )
    report = json.loads(done.output)
    return {
        **_identity(instance, f"{mode} detection"),
        "seconds": detection_seconds(done),
        "vertices": report["graph_vertices"],
        "generators": len(report["generators"]),
        "subdomains": len(report["subdomains"]),
    }


def detection_seconds(done: Run) -> float:
    """From what `--stats` printed."""
    line = next(line for line in done.errors.splitlines() if "detecting symmetry" in line)
    return float(re.findall(r"\d+\.\d+", line)[0])


def jobs(scratch: Path) -> Iterator[tuple[str, Callable[[], Result]]]:
    for instance in to_solve(scratch):
        label = f"{instance.family} {instance.name}"
        for name, system in SYSTEMS.items():
            yield f"{label} {name}", partial(_answer, instance, name, system)
        for mode in "paper", "auto":
            yield f"{label} {mode} detection", partial(_detection, instance, mode)


def race_jobs(scratch: Path) -> Iterator[tuple[str, Callable[[], Result]]]:
    for instance in to_solve(scratch):
        for name, system in RACES.items() if instance.family == "graceful" else ():
            yield f"graceful {instance.name} {name}", partial(_answer, instance, name, system)


def is_answered(result: Result) -> bool:
    return result.get("answer") in ("sat", "unsat")


def contradictions(results: Sequence[Result]) -> list[str]:
    """The instances on which two systems, or a system and the known answer, disagree."""
    verdicts: dict[str, set[str]] = {}
    for result in filter(is_answered, results):
        verdicts.setdefault(f"{result['family']} {result['name']}", set()).update(
            {result["answer"], result["expected"] or result["answer"]}
        )
    return [name for name, found in verdicts.items() if len(found) > 1]


def report(results: Sequence[Result]) -> str:
    families = dict.fromkeys(result["family"] for result in results)
    systems = [name for name in (*SYSTEMS, *RACES) if any(r["system"] == name for r in results)]

    def of(family: str, system: str) -> list[Result]:
        return [result for result in results if (result["family"], result["system"]) == (family, system)]

    def solved(found: list[Result]) -> str:
        sat, unsat = (sum(result["answer"] == answer for result in found) for answer in ("sat", "unsat"))
        return f"{sat + unsat} ({sat} sat)" if sat and unsat else str(sat + unsat) if found else ""

    counts = [
        [
            family,
            len({r["name"] for r in results if r["family"] == family}),
            *(solved(of(family, s)) for s in systems),
        ]
        for family in families
    ]
    text = table(["family", "instances", *systems], counts)
    large = sorted(
        {
            (r["family"], r["name"])
            for r in results
            if r["family"] in ("pigeons", "queens") and int(r["name"]) >= 100
        }
    )
    times = [
        [f"{name} {family}", *(_seconds(r) for s in systems for r in of(family, s) if r["name"] == name)]
        for family, name in large
    ]
    if times:
        text += "\n" + table(["seconds", *systems], times)
    columns = ("seconds", "vertices", "generators", "subdomains")
    means = [
        [
            family,
            mode,
            *(f"{statistics.mean(r[c] for r in found):.{2 if c == 'seconds' else 1}f}" for c in columns),
        ]
        for family in families
        for mode in ("paper", "auto")
        if (found := of(family, f"{mode} detection"))
    ]
    if means:
        text += "\n" + table(
            ["family", "mode", "detection, s", "graph vertices", "generators", "subdomains"], means
        )
    return text


def _seconds(result: Result) -> str:
    return f"{result['seconds']:.1f}" if is_answered(result) else "-"


def plot(results: Sequence[Result], path: Path) -> None:
    """A cactus plot: how many instances each system answers within a given time."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for name in SYSTEMS:
        times = sorted(
            r["seconds"] for r in results if r["system"] == name and is_answered(r) and r["seconds"] <= LIMIT
        )
        label = f"ldsymc --symmetry {name}" if name in ("none", "paper", "auto") else name
        axes.plot(range(1, len(times) + 1), times, label=label, linewidth=2.5 if name == "auto" else 1.2)
    total = len({(result["family"], result["name"]) for result in results})
    axes.set(
        xlabel=f"instances answered, of {total}",
        ylabel="CPU seconds each, compiling included",
        ylim=(0, LIMIT),
    )
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    figure.savefig(path, dpi=110)
