"""Enumerating and optimising with a program that gives one answer, by rerunning it with more constraints."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ldsymc.backend import Answer, Assignment, Backend, Clauses, GaveUp, Goal, Instance, Status
from ldsymc.errors import SolverError
from ldsymc.sat.costs import cost_at_most
from ldsymc.solving.descent import descend, weight
from ldsymc.solving.recording import Recording
from ldsymc.support.programs import Run, find_command

_ANSWERING_STATUSES = (0, 10, 20, 30)
"""The exit statuses of the SAT, MaxSAT and pseudo-Boolean competitions. After any other, no claim counts."""


def rerun(backend: Backend, instance: Instance, goal: Goal, solver: str | None) -> Iterator[Assignment]:
    command = find_command(solver, backend.programs)

    def ask(question: Instance) -> Answer:
        with _run(backend, question, command) as run:
            return _answer(backend, question, run, run)

    if goal is Goal.ALL:
        return _excluding(Recording.of(instance), ask)
    if goal is Goal.BEST and backend.keeps_objective:
        return _optimum(backend, Recording.of(instance), command)
    if goal is Goal.BEST:
        return _tightening(Recording.of(instance), ask)
    solution = ask(instance).assignment
    return iter([] if solution is None else [solution])


@contextmanager
def _run(backend: Backend, instance: Instance, command: Sequence[str]) -> Iterator[Run]:
    with tempfile.TemporaryDirectory() as directory:
        file = Path(directory, "problem" + "".join(backend.suffixes[:1]))
        with file.open("wb") as out:
            backend.write(instance, out)
        yield Run(command, file)


def _answer(backend: Backend, instance: Instance, run: Run, lines: Iterable[str]) -> Answer:
    """What the program printed, if that can be believed. It is never `UNKNOWN`."""
    output = "".join(lines)
    if run.crashed:
        raise run.failure("crashed")
    try:
        answer = backend.read(output, instance)
    except SolverError as error:
        raise run.failure(f"gave no answer: {error.message}") from None
    if answer.status is Status.UNKNOWN:
        raise GaveUp(f"{run.name} stopped without an answer")
    if answer.status is not Status.SAT and run.exit_status not in _ANSWERING_STATUSES:
        raise run.failure("failed")
    return answer


def _excluding(instance: Recording, ask: Callable[[Instance], Answer]) -> Iterator[Assignment]:
    shown = np.arange(1, instance.shown_count + 1, dtype=np.int32)
    excluded: dict[bytes, None] = {}
    while (solution := ask(instance.extended(_clauses(excluded))).assignment) is not None:
        yield solution
        clause = np.append(np.where(solution[shown], -shown, shown), np.int32(0)).tobytes()
        if clause in excluded:
            raise SolverError("the solver gave a model again that it was told to exclude")
        excluded[clause] = None


def _clauses(packed: dict[bytes, None]) -> Clauses:
    return Clauses(np.frombuffer(b"".join(packed), np.int32), len(packed))


def _optimum(backend: Backend, instance: Recording, command: Sequence[str]) -> Iterator[Assignment]:
    """One run, whose solutions are passed on as they come, so that a time limit has the best one."""
    last_solution: list[str] = []
    since: list[str] = []
    with _run(backend, instance, command) as run:
        for line in run:
            since.append(line)
            if (solution := backend._interim_solution(since, instance)) is not None:
                yield solution
                last_solution, since = since, []
    answer, cost = _answer(backend, instance, run, last_solution + since), instance.grounding.cost
    assert cost is not None
    if answer.assignment is not None:
        yield answer.assignment
        if answer.status is not Status.OPTIMAL and weight(instance, cost, answer.assignment) > 0:
            raise GaveUp("the solver stopped before it proved its model optimal")


def _tightening(instance: Recording, ask: Callable[[Instance], Answer]) -> Iterator[Assignment]:
    cost = instance.grounding.cost
    assert cost is not None

    def attempt(bound: int | None, is_leap: bool) -> Assignment | bool:
        bounded = instance if bound is None else instance.extended(cost_at_most(cost, bound))
        solution = ask(bounded).assignment
        return True if solution is None else solution

    return descend(instance, cost, attempt)
