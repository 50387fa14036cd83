"""Listening to the members of a search until one of them has the answer.

In a portfolio, a member that fails leaves the race, and the search fails only when nobody is left.
"""

from __future__ import annotations

import time
from collections.abc import Generator, Iterator
from math import inf
from typing import TypeAlias

from ldsymc.errors import Error, InputError, LimitError, Notice, UsageError
from ldsymc.solving.portfolio.roster import Roster, Runner
from ldsymc.solving.portfolio.standings import Standings
from ldsymc.solving.session import GaveUp, Goal
from ldsymc.solving.tasks import Better, Counted, Listed, Milestone, Task
from ldsymc.solving.team import Bound, Query
from ldsymc.solving.verification import Found
from ldsymc.solving.worker import death_of, ready
from ldsymc.support.events import Event, Grounded, Numbered, Observer, Won, Working
from ldsymc.support.resources import OutOfTime
from ldsymc.support.system.lines import GRACE_SECONDS
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.solving import Solving

Result: TypeAlias = Found | Listed | Counted


class Race:
    """Runs a task that has a single goal: with an objective, a list needs a `restriction`."""

    def __init__(
        self, task: Task, deadline: float | None, observe: Observer, standings: Standings, head_start: float
    ) -> None:
        self._task, self._deadline, self._observe, self._standings = task, deadline, observe, standings
        self._head_start, self._literals, self._has_leader_spoken = head_start, 0, False
        self._failure: Exception | None = None
        self._winner: Runner | None = None

    @property
    def was_won_by_leader(self) -> bool:
        return self._winner is self._roster.leader

    def results(self) -> Generator[Result, None, None]:
        """What the members find. Two may list the same model. An optimum is left in the standings."""
        self._roster = roster = Roster(self._task, self._deadline, self._head_start)
        try:
            while not self._winner:
                if not roster.left:
                    raise self._failure or death_of(roster.first)
                workers, deadline = roster.workers(), inf if self._deadline is None else self._deadline
                heard = ready(workers, min(roster.next_turn, deadline))
                if time.monotonic() >= deadline:
                    raise OutOfTime
                for worker in heard:
                    if workers[worker] in roster.left and not self._winner:
                        yield from self._hear(workers[worker])
                if not self._winner and time.monotonic() >= roster.next_turn:
                    roster.take_turns()
        except (OutOfTime, KeyboardInterrupt):
            if self._task.goal is Goal.BEST:
                self._hear_last_words()
            raise
        finally:
            roster.stop()

    def _hear(self, runner: Runner) -> Iterator[Result]:
        worker, standings = runner.worker, self._standings
        assert worker
        for message in worker.receive():
            if runner is self._roster.leader:
                self._follow_leader(message)
            match message:
                case Query():
                    worker.reply(self._answer(message, runner))
                case Better():
                    standings.offer(message)
                case Bound(cost):
                    standings.prove(cost)
                case Milestone.FINISHED if standings.best_cost is not None:
                    standings.prove(standings.best_cost)
                case Notice():
                    self._observe(message)
                case Grounded() | Numbered() | Working() if self._stands_in_for_leader(runner):
                    self._observe(message)
                case Exception():
                    self._fail(runner, message)
                    return
            if message is Milestone.FINISHED or isinstance(message, Found | Counted) or standings.is_optimal:
                self._winner = runner
                if self._task.cpsat:
                    self._observe(Won(self._name(runner)))
            if isinstance(message, Result):
                yield message
            if self._winner:
                return
        if worker.has_ended:
            self._fail(runner, None)

    def _stands_in_for_leader(self, runner: Runner) -> bool:
        return runner is self._roster.left[0] and runner is not self._roster.leader

    def _follow_leader(self, message: object) -> None:
        """Its events are those of the search, and what it learns of the problem decides who else runs."""
        roster = self._roster
        is_progress = self._task.goal is Goal.ALL and isinstance(message, Listed | Working)
        is_progress &= bool(self._task.classes) or not self._task.counts  # a count may grow for ever
        if is_progress or not self._has_leader_spoken:  # a list that grows needs no help
            self._has_leader_spoken = True
            roster.begin_head_start()
        if isinstance(message, Event) and not isinstance(message, Notice):
            self._observe(message)
        if isinstance(message, Milestone):
            roster.reached.add(message)
        if message is Milestone.BREAKS_NOTHING:
            roster.merge_twins()
        if isinstance(message, Grounded) and message.literals:
            self._literals += message.literals
            copies = Solving.current().literals_in_all_solvers // self._literals
            roster.remove(roster.sat_followers()[max(0, copies - 1) :])

    def _answer(self, query: Query, runner: Runner) -> object:
        match query:
            case Query.THREADS:
                return self._roster.threads_for(runner)
            case Query.BEST_COST:
                return self._standings.best_cost
            case Query.LEAST_COST:
                return self._standings.least_cost
            case Query.BEST_MODEL:
                return self._standings.hint

    def _fail(self, runner: Runner, error: Exception | None) -> None:
        """None stands for a process that died. The leader's failure is the one to report."""
        roster = self._roster
        if runner is roster.leader:
            if not self._task.cpsat or isinstance(error, InputError | UsageError):
                raise error or death_of(roster.first)
            self._failure = error
            if roster.reached and Milestone.GROUND not in roster.reached:  # no other would get a CNF either
                roster.remove(roster.sat_followers())
        roster.remove([runner])
        if self._task.cpsat and roster.left and error and not isinstance(error, LimitError | GaveUp):
            cause = error.message if isinstance(error, Error) else str(error).splitlines()[-1]
            self._observe(Notice(f"{self._name(runner)} failed, and the others go on: {cause}"))

    def _name(self, runner: Runner) -> str:
        may_break = (
            self._task.breaking is not Mode.NONE and Milestone.BREAKS_NOTHING not in self._roster.reached
        )
        return (
            f"{runner.member.engine} {'with' if runner.member.breaks and may_break else 'without'} breaking"
        )

    def _hear_last_words(self) -> None:
        """A solver that is stopped may print its best model. What it then claims is not believed."""
        workers, patience = self._roster.workers(), time.monotonic() + GRACE_SECONDS
        self._roster.interrupt()
        while workers and time.monotonic() < patience:
            for worker in ready(workers, patience):
                for message in worker.receive():
                    if isinstance(message, Better):
                        self._standings.offer(message)
                    elif message is Milestone.FINISHED or isinstance(message, Exception | Query):
                        workers.pop(worker, None)
                if worker.has_ended:
                    workers.pop(worker, None)
