"""Enumerating and optimising with a program that gives one answer, by rerunning it with more constraints."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ldsymc.errors import SolverError
from ldsymc.pipeline.instance import Instance, Recording, compilation_of
from ldsymc.sat.blocks import Clauses
from ldsymc.sat.costs import cost_at_most, least_cost
from ldsymc.solving.loops import blocking_clause, pursue
from ldsymc.solving.session import Answer, Assignment, GaveUp, Goal, Session, Status, Target
from ldsymc.solving.team import current_team
from ldsymc.solving.verification import believed
from ldsymc.support.programs import Run, find_command

_ANSWERING_STATUSES = (0, 10, 20, 30)
"""The exit statuses of the SAT, MaxSAT and pseudo-Boolean competitions. After any other, no claim counts."""

Interim: TypeAlias = Callable[[Sequence[str], Instance], Assignment | None]
"""From the lines that a running optimiser has printed, the solution that the last of them completes."""


def rerun(
    backend: Target, instance: Instance, goal: Goal, solver: str | None, interim: Interim | None = None
) -> Iterator[Assignment]:
    command = find_command(solver, backend.programs)
    if goal is Goal.ONE:  # asked once, so the blocks need not be kept
        solution = _solve(backend, instance, command)
        return iter([] if solution is None else [solution])
    session = _Reruns(backend, instance, command)
    return (
        session.optimise(interim) if goal is Goal.BEST and backend.keeps_objective else pursue(goal, session)
    )


class _Reruns(Session):
    def __init__(self, backend: Target, instance: Instance, command: Sequence[str]) -> None:
        super().__init__(instance)
        self._backend, self._command, self._recording = backend, command, Recording.of(instance)
        self._cost = self._recording.grounding.cost
        self.least_cost = least_cost(self._cost) if self._cost else None
        self._excluded: list[bytes] = []

    def ask(self, bound: int | None = None, is_leap: bool = False) -> Assignment | None:
        question = self._recording
        if self._excluded:
            literals = np.frombuffer(b"".join(self._excluded), np.int32)
            question = question.extended(Clauses(literals, len(self._excluded)))
        if bound is not None:
            assert self._cost
            question = question.extended(cost_at_most(self._cost, bound - self._cost.offset))
        return _solve(self._backend, question, self._command)

    def exclude(self, solution: Assignment) -> None:
        clause = blocking_clause(solution, self.instance.shown_count)
        self._excluded.append(np.append(clause, np.int32(0)).tobytes())

    def optimise(self, interim: Interim | None) -> Iterator[Assignment]:
        """One run of an optimiser. Solutions are passed on as they come, so a time limit has the best one."""
        last_solution: list[str] = []
        since: list[str] = []
        if self.least_cost is not None:
            current_team().report_bound(self.least_cost)
        with _run(self._backend, self._recording, self._command) as run:
            for line in run:
                since.append(line)
                if interim and (solution := interim(since, self._recording)) is not None:
                    yield solution
                    last_solution, since = since, []
        answer = _answer(self._backend, self._recording, run, last_solution + since)
        if answer.assignment is not None:
            yield answer.assignment
            if answer.status is not Status.OPTIMAL and self.cost(answer.assignment) != self.least_cost:
                raise GaveUp("the solver stopped before it proved its model optimal")


def _solve(backend: Target, instance: Instance, command: Sequence[str]) -> Assignment | None:
    with _run(backend, instance, command) as run:
        return _answer(backend, instance, run, run).assignment


@contextmanager
def _run(backend: Target, instance: Instance, command: Sequence[str]) -> Iterator[Run]:
    with tempfile.TemporaryDirectory() as directory:
        file = Path(directory, "problem" + "".join(backend.suffixes[:1]))
        with file.open("wb") as out:
            backend.write(instance, out)
        yield Run(command, file)


def _answer(backend: Target, instance: Instance, run: Run, lines: Iterable[str]) -> Answer:
    """What the program printed, if that can be believed. It is never `UNKNOWN`."""
    output = "".join(lines)
    if run.crashed:
        raise run.failure("crashed")
    try:
        answer = believed(backend.read(output, instance), compilation_of(instance))
    except SolverError as error:
        raise run.failure(f"gave no answer: {error.message}") from None
    if answer.status is Status.UNKNOWN:
        raise GaveUp(f"{run.name} stopped without an answer")
    if answer.status is not Status.SAT and run.exit_status not in _ANSWERING_STATUSES:
        raise run.failure("failed")
    return answer
