"""A session with an SMT solver.

Z3 and cvc5 are kept running and asked again. Any other command is run once per question.
"""

from __future__ import annotations

import contextlib
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from threading import Thread
from typing import TypeAlias

from ldsymc_backends.smtlib import answers
from ldsymc_backends.smtlib.answers import Reply
from ldsymc_backends.smtlib.problem import OBJECTIVE, SmtProblem
from ldsymc_backends.smtlib.symbols import assignment

from ldsymc.backend import Assignment, GaveUp, Goal, Instance, Status
from ldsymc.errors import SolverError
from ldsymc.pipeline.instance import compilation_of
from ldsymc.solving.loops import pursue
from ldsymc.solving.session import Session
from ldsymc.support import system
from ldsymc.support.programs import Run, describe_signal

_DIALOGUES = {"z3": ("-in", "-smt2"), "cvc5": ("--incremental", "--lang=smt2")}
"""The options that make a solver answer commands from its standard input."""

Ask: TypeAlias = Callable[[str, str], Reply]
"""Checks the problem after adding commands that stay, and commands for this once."""


def solutions(instance: Instance, goal: Goal, command: Sequence[str]) -> Iterator[Assignment]:
    problem = SmtProblem(compilation_of(instance))
    is_dialogue = goal is not Goal.ONE and len(command) == 1 and Path(command[0]).name in _DIALOGUES
    with (_dialogue if is_dialogue else _reruns)(command, problem) as ask:
        yield from pursue(goal, _SmtSession(instance, problem, ask))


class _SmtSession(Session):
    def __init__(self, instance: Instance, problem: SmtProblem, ask: Ask) -> None:
        super().__init__(instance)
        self._compilation, self._problem, self._ask = compilation_of(instance), problem, ask
        self._unsent = ""
        self._values: list[int] = []

    def ask(self, bound: int | None = None, is_leap: bool = False) -> Assignment | None:
        reply, self._unsent = self._ask(self._unsent, "" if bound is None else self._at_most(bound)), ""
        if reply.status is Status.UNKNOWN:
            raise GaveUp("the SMT solver answered `unknown`")
        if reply.status is Status.UNSAT:
            return None
        self._values = reply.values[: len(self._problem.symbols.asked)]
        return assignment(self._values, self._compilation.atoms, self._problem.numbering)

    def exclude(self, solution: Assignment) -> None:
        script, symbols = self._problem.script, self._problem.symbols
        same = (symbols.has_value(cell, value) for cell, value in enumerate(self._values[: symbols.shown]))
        script.require(script.any_of(map(script.negated, same)))
        self._unsent += script.take_text()

    def tighten(self, bound: int) -> None:
        self._unsent += self._at_most(bound)

    def _at_most(self, cost: int) -> str:
        objective = self._compilation.lowered.objective
        relation, value = (">=", -cost) if objective and objective.maximize else ("<=", cost)
        return f"(assert ({relation} {OBJECTIVE} {value if value >= 0 else f'(- {-value})'}))\n"


@contextlib.contextmanager
def _reruns(command: Sequence[str], problem: SmtProblem) -> Iterator[Ask]:
    staying = [problem.text]

    def ask(stays: str, once: str) -> Reply:
        staying.append(stays)
        path.write_bytes("".join([*staying, once, "(check-sat)\n", problem.get_value]).encode())
        run = Run(command, path)
        output = "".join(run)
        # Asking for values after `unsat` is an error, so 1 is a normal exit status.
        if run.exit_status not in (0, 1) or not output.strip():
            raise run.failure("gave no answer")
        return answers.reply(output, len(problem.asked))

    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory, "problem.smt2")
        yield ask


@contextlib.contextmanager
def _dialogue(command: Sequence[str], problem: SmtProblem) -> Iterator[Ask]:
    name, pipe = Path(command[0]).name, subprocess.PIPE
    try:
        process = subprocess.Popen(
            [*command, *_DIALOGUES[name]],
            stdin=pipe,
            stdout=pipe,
            stderr=subprocess.DEVNULL,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise SolverError(f"cannot run the solver `{command[0]}`: {error.strerror}") from None
    commands, lines = process.stdin, process.stdout
    assert commands is not None and lines is not None
    said, waiting = answers.responses(lines), problem.text

    def tell(text: str) -> None:
        """In a thread, so that a solver that complains as it reads cannot block on a full pipe."""

        def write() -> None:
            with contextlib.suppress(OSError, ValueError):
                commands.write(text)
                commands.flush()

        Thread(target=write, daemon=True).start()

    def ask(stays: str, once: str) -> Reply:
        nonlocal waiting
        tell(waiting + stays + (once and f"(push 1)\n{once}") + "(check-sat)\n")
        waiting = once and "(pop 1)\n"
        try:
            if (status := answers.verdict(said)) is not Status.SAT or not problem.asked:
                return Reply(status, [])
            tell(problem.get_value)
            return Reply(status, answers.values(said, len(problem.asked)))
        except SolverError:
            with contextlib.suppress(subprocess.TimeoutExpired):
                if (ending := process.wait(0.1)) < 0:
                    raise SolverError(f"{name} crashed ({describe_signal(-ending)})") from None
            raise

    try:
        yield ask
    finally:
        process.send_signal(system.hardest_signal())
        process.wait()
        lines.close()
        with contextlib.suppress(OSError):
            commands.close()
