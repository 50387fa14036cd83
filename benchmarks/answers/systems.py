"""How each system is run on an instance, and how its answer is read."""

import json
import pickle
import re
import shutil
import sys
from collections.abc import Callable, Collection, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.answers.plain_cnf import ENCODINGS, Cnf, TooLargeError
from benchmarks.families.instances import designs
from benchmarks.instances import MODELS, Instance
from benchmarks.measuring import LDSYMC, Run, run


class Answer(NamedTuple):
    status: str
    """`sat`, `unsat`, `optimal`, `unknown`, or `failed` if the system gave up before its time was over."""
    seconds: float
    objective: int | None = None
    bound: int | None = None
    errors: str = ""


class System(NamedTuple):
    answer: Callable[[Instance, Path], Answer]
    takes: Callable[[Instance], bool]
    cores: int = 1
    """With one, the time is CPU time. With two it is by the clock, and nothing runs beside it."""


def _by_the_clock(command: Sequence[object], instance: Instance) -> Answer:
    """The command keeps its own time limit, so that it can still tell its best value."""
    done = run(command, instance.limit + 2, elapsed=True)
    if not done.output:
        return _silent(done.seconds, done, instance)
    said = json.loads(done.output)
    return Answer(said["status"], done.seconds, said.get("objective"), said.get("bound"))


def _solve(instance: Instance, scratch: Path) -> Answer:
    return _by_the_clock(
        [LDSYMC, "solve", *instance.arguments, "--json", f"--time-limit={instance.limit}"], instance
    )


def _cpsat(instance: Instance, scratch: Path) -> Answer:
    (scratch / "data").write_bytes(pickle.dumps(instance.data))
    script = [sys.executable, "-m", "benchmarks.families.cpsat"]
    return _by_the_clock([*script, instance.family, scratch / "data", instance.limit], instance)


def _silent(seconds: float, last: Run, instance: Instance) -> Answer:
    if seconds < 0.9 * instance.limit:
        return Answer("failed", seconds, errors=f"status {last.status}: {last.errors.strip()[-200:]}")
    return Answer("unknown", seconds)


def _in_turn(instance: Instance, *steps: tuple[Sequence[object], Path | None]) -> Answer:
    """Runs the commands, each with the file for its output, within one limit. The last prints the verdict."""
    seconds = 0.0
    for command, output in steps:
        done = run(command, instance.limit - seconds, output)
        seconds += done.cpu_seconds
        if output and (done.status or seconds > instance.limit):
            return _silent(seconds, done, instance)
    if "UNSATISFIABLE" in done.output:
        return Answer("unsat", seconds)
    if re.search(r"SATISFIABLE|^-{10}$", done.output, re.MULTILINE):
        return Answer("sat", seconds)
    return _silent(seconds, done, instance)


def _into_kissat(writer: Sequence[object], instance: Instance, scratch: Path) -> Answer:
    cnf = scratch / "problem.cnf"
    return _in_turn(instance, (writer, cnf), (["kissat", "-q", "-n", cnf], None))


def _compiled(mode: str, instance: Instance, scratch: Path) -> Answer:
    return _into_kissat([LDSYMC, *instance.arguments, f"--symmetry={mode}"], instance, scratch)


def _preprocessed(breaker: Sequence[str], instance: Instance, scratch: Path) -> Answer:
    """Writing the plain CNF is not charged."""
    cnf = Cnf()
    try:
        ENCODINGS[instance.family](cnf, instance.data)
    except TooLargeError:
        return Answer("unknown", instance.limit)
    cnf.write(scratch / "plain.cnf")
    return _into_kissat([*breaker, scratch / "plain.cnf"], instance, scratch)


def _clingo(instance: Instance, scratch: Path) -> Answer:
    (scratch / "facts.lp").write_text(instance.facts)
    return _in_turn(
        instance, (["clingo", "-q", MODELS / f"{instance.family}.lp", scratch / "facts.lp"], None)
    )


def _gecode(instance: Instance, scratch: Path) -> Answer:
    (scratch / "data.dzn").write_text("".join(f"{name} = {_dzn(v)};\n" for name, v in instance.data.items()))
    command = ["minizinc", "--solver", "gecode", MODELS / f"{instance.family}.mzn", scratch / "data.dzn"]
    return _in_turn(instance, (["env", f"TMPDIR={scratch}", *command], None))


def _dzn(value: object) -> str:
    if isinstance(value, list) and not isinstance(value[0], int):
        return "[|" + "|".join(",".join(map(str, row)) for row in value) + "|]"
    return str(value)


def _breaker(*command: str, families: Collection[str] = ENCODINGS) -> System:
    is_installed = shutil.which(command[0]) is not None
    return System(partial(_preprocessed, command), lambda i: is_installed and i.family in families)


_DESIGNS = ENCODINGS.keys() & {case.family for case in designs()}
"""Some suit satsuma's lex-leader constraints better than its fixing, which has the clique search."""


SYSTEMS = {
    "solve": System(_solve, lambda _: True, cores=2),
    "CP-SAT": System(_cpsat, lambda _: True, cores=2),
    **{
        mode: System(partial(_compiled, mode), lambda instance: not instance.has_objective)
        for mode in ("auto", "paper", "none")
    },
    "satsuma": _breaker("satsuma", "fix"),
    "satsuma lex": _breaker("satsuma", "lex", families=_DESIGNS),
    "BreakID": _breaker("breakid", "--verb", "0"),
    "clingo": System(_clingo, lambda instance: bool(instance.facts)),
    "Gecode": System(_gecode, lambda instance: bool(instance.facts)),
}
