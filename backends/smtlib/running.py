"""Searching with an SMT solver: more models by excluding the earlier ones, better ones by tightening a bound.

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

from ldsymc.backend import Assignment, GaveUp, Goal, Status
from ldsymc.errors import SolverError
from ldsymc.pipeline.compilation import Compilation
from ldsymc.support.programs import Run, describe_signal

_DIALOGUES = {"z3": ("-in", "-smt2"), "cvc5": ("--incremental", "--lang=smt2")}
"""The options that make a solver answer commands from its standard input."""

Ask: TypeAlias = Callable[[str, str], Reply]
"""Checks the problem after adding commands that stay, and commands for this once."""


def solutions(compilation: Compilation, goal: Goal, command: Sequence[str]) -> Iterator[Assignment]:
    problem, objective = SmtProblem(compilation), compilation.lowered.objective
    is_dialogue = goal is not Goal.ONE and len(command) == 1 and Path(command[0]).name in _DIALOGUES
    with (_dialogue if is_dialogue else _reruns)(command, problem) as ask:
        if goal is Goal.BEST and objective:
            found = _improving(ask, -1 if objective.maximize else 1)
        else:
            found = _different(ask, problem, goal)
        for values in found:
            yield assignment(values[: len(problem.symbols.asked)], compilation.atoms, problem.numbering)


def _model(reply: Reply) -> list[int] | None:
    if reply.status is Status.UNKNOWN:
        raise GaveUp("the SMT solver answered `unknown`")
    return None if reply.status is Status.UNSAT else reply.values


def _different(ask: Ask, problem: SmtProblem, goal: Goal) -> Iterator[list[int]]:
    script, symbols, exclusion = problem.script, problem.symbols, ""
    while (values := _model(ask(exclusion, ""))) is not None:
        yield values
        if goal is Goal.ONE:
            return
        same = (symbols.has_value(number, value) for number, value in enumerate(values[: symbols.shown]))
        script.require(script.any_of(map(script.negated, same)))
        exclusion = script.take_text()


def _improving(ask: Ask, sign: int) -> Iterator[list[int]]:
    """Steps double while they succeed, and then bisect, so a wide range takes few questions."""

    def bound(cost: int) -> str:
        numeral = f"{abs(cost)}" if sign * cost >= 0 else f"(- {abs(cost)})"
        return f"(assert ({'<=' if sign > 0 else '>='} {OBJECTIVE} {numeral}))\n"

    if (values := _model(ask("", ""))) is None:
        return
    yield values
    best, step = sign * values[-1], 1
    too_low: int | None = None
    while too_low is None or too_low + 1 < best:
        target = best - step if too_low is None else (too_low + best) // 2
        if (values := _model(ask(bound(best - 1), bound(target)))) is None:
            too_low = target
        elif sign * values[-1] > target:
            raise SolverError("the solver's model does not meet the bound on the objective")
        else:
            yield values
            best, step = sign * values[-1], 2 * step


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
        process.kill()
        process.wait()
        lines.close()
        with contextlib.suppress(OSError):
            commands.close()
