"""The steps of an explanation in their order, under one time limit."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import Any

from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits
from ldsymc.passes import make_finite
from ldsymc.solving.explanation.narrowing import FindInstances, FindSentences, GroundJob, Narrowed
from ldsymc.solving.explanation.report import Culprit, Explanation
from ldsymc.solving.explanation.shrinking import Shrinking, Undecided
from ldsymc.solving.explanation.subtheories import (
    is_satisfiable,
    may_give_values,
    statements_of,
    unknown_reals,
    with_only,
)
from ldsymc.solving.session import Status
from ldsymc.solving.worker import ready, start_worker
from ldsymc.support.events import Observer, Working, stage
from ldsymc.support.resources import OutOfTime
from ldsymc.support.wording import counted
from ldsymc.tuning.explanation import Explaining

HasModel = Callable[[Problem, float | None], bool]
"""Searches a finite problem for at most so many seconds, and raises `OutOfTime` if they do not suffice."""


class _Stopped(Exception):
    """The user's time limit was reached, and not just the budget of one test."""


class Explainer:
    """`explanation` is the best one so far, also after `run` has failed or was interrupted."""

    def __init__(
        self,
        problem: Problem,
        limits: Limits,
        has_model: HasModel,
        time_limit: float | None,
        observe: Observer,
    ) -> None:
        """The problem is as it was read, and not yet finite."""
        self._problem, self._limits, self._has_model, self._observe = problem, limits, has_model, observe
        self._deadline = None if time_limit is None else time.monotonic() + time_limit
        self._statements = statements_of(problem)
        self._conflict = Shrinking(range(len(self._statements)))
        self._status = Status.UNKNOWN
        self._narrowed: Narrowed | None = None
        self._was_slow = False

    def run(self) -> None:
        """Raises `OutOfTime` at the time limit."""
        try:
            with stage("explaining", self._observe):
                began = time.monotonic()
                whole = make_finite(self._only(self._conflict.kept), self._limits)
                self._status = Status.SAT if self._search(whole, None) else Status.UNSAT
                if self._status is Status.UNSAT:
                    self._find_statements(time.monotonic() - began)
                    self._observe(Working("looking for the instances and facts"))
                    job = FindInstances(self._only(self._conflict.kept), self._limits)
                    for narrowed in self._messages(job, time.monotonic() - began):
                        self._narrowed = narrowed
        except _Stopped:
            raise OutOfTime from None

    def _find_statements(self, whole_seconds: float) -> None:
        """Tests that run out of their budget are tried again with a larger one, once the others are done."""
        tuning = Explaining.current()
        if len(self._statements) >= tuning.many_sentences:
            self._find_on_the_grounding(whole_seconds)
        for attempt in count():
            self._was_slow = False
            seconds = max(tuning.first_seconds, 2 * whole_seconds) * 4**attempt
            for _ in self._conflict.steps(partial(self._refute, seconds)):
                self._observe(Working(f"explaining: {counted(len(self._conflict.kept), 'sentence')} left"))
            if self._conflict.is_minimal or not self._was_slow:
                return

    def _find_on_the_grounding(self, whole_seconds: float) -> None:
        problem = self._only(self._conflict.kept)
        parts = self._parts(problem)
        for spare, needed in self._messages(FindSentences(problem, self._limits), whole_seconds):
            self._conflict.kept = sorted(set(self._conflict.kept).difference(parts[n] for n in spare))
            self._conflict.needed.update(parts[n] for n in needed)

    def _refute(self, seconds: float, parts: list[int]) -> list[int] | None:
        """A refutation does not count if a real symbol has kept the values that a missing part gave it."""
        problem = self._only(parts)
        if is_satisfiable(problem, self._limits, partial(self._search, seconds=seconds)):
            return None
        if reals := unknown_reals(problem):
            missing = set(range(len(self._statements))).difference(parts)
            if any(may_give_values(self._statements[part], reals) for part in missing):
                raise Undecided
        return parts

    def _search(self, problem: Problem, seconds: float | None) -> bool:
        left = None if self._deadline is None else self._deadline - time.monotonic()
        is_last = left is not None and (seconds is None or left <= seconds)
        try:
            return self._has_model(problem, left if is_last else seconds)
        except OutOfTime:
            self._was_slow = True
            raise _Stopped if is_last else Undecided from None

    def _messages(self, job: GroundJob, spent: float) -> Iterator[Any]:
        """Those that the job sends within its budget, which grows with the time already `spent`."""
        until = time.monotonic() + max(Explaining.current().narrowing_seconds, spent)
        is_last = self._deadline is not None and self._deadline < until
        until = min(until, self._deadline or until)
        worker = start_worker(job, until)
        try:
            while not worker.has_ended and ready([worker], until):
                for message in worker.receive():
                    if isinstance(message, Exception):
                        raise message
                    yield message
        finally:
            worker.stop()
        if is_last and time.monotonic() >= until:
            raise _Stopped

    def _only(self, parts: list[int]) -> Problem:
        return with_only(self._problem, [self._statements[part] for part in parts])

    def _parts(self, problem: Problem) -> dict[int, int]:
        """For the number of each of the user's sentences in a part of the problem, that of its statement."""
        parts = {id(statement): part for part, statement in enumerate(self._statements)}
        return {
            n: parts[id(sentence)] for n, sentence in enumerate(problem.sentences) if id(sentence) in parts
        }

    def explanation(self, stopped: str | None = None) -> Explanation:
        if self._status is not Status.UNSAT:
            return Explanation(self._status, stopped=stopped)
        narrowed = self._narrowed or Narrowed({}, [], True)
        parts = self._parts(self._only(self._conflict.kept))
        instances = {parts[number]: bindings for number, bindings in narrowed.instances.items()}
        conflict = []
        for part in self._conflict.kept:
            statement = self._statements[part]
            file, line = (statement.place.file, statement.place.line) if statement.place else (None, None)
            if instances.get(part) != []:
                conflict.append(
                    Culprit(file, line, statement.text, statement.annotation or None, instances.get(part))
                )
        is_minimal = self._conflict.is_minimal and narrowed.is_minimal
        return Explanation(Status.UNSAT, is_minimal, conflict, narrowed.facts, stopped)
