"""Running the members of a search until one of them has the answer.

The leader has a head start. Then the others join, side by side if there are cores enough and otherwise in
turns. A member that fails leaves the race, and the search fails only when nobody is left.
"""

from __future__ import annotations

import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass

from ldsymc.errors import Error, InputError, LimitError, Notice, UsageError
from ldsymc.solving.portfolio.lineup import lineup
from ldsymc.solving.portfolio.standings import Standings
from ldsymc.solving.session import GaveUp, Goal
from ldsymc.solving.tasks import Attempt, Better, Counted, Listed, Milestone, Task
from ldsymc.solving.team import Bound, Engine, Member, Query
from ldsymc.solving.verification import Found
from ldsymc.solving.worker import Worker, death_of, ready, start_worker
from ldsymc.support import system
from ldsymc.support.events import Event, Grounded, Observer, Won, Working
from ldsymc.support.resources import OutOfTime
from ldsymc.support.system.lines import GRACE_SECONDS
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.solving import Solving


@dataclass(eq=False)
class _Runner:
    member: Member
    share: float
    worker: Worker | None = None
    threads: int = 1
    used: float = 0
    """Its seconds so far, divided by its share. Whoever has used least goes next."""


class Race:
    """One task, which must have a single goal: with an objective, a list needs a `restriction`."""

    def __init__(
        self, task: Task, deadline: float | None, observe: Observer, standings: Standings, head_start: float
    ) -> None:
        self._task, self._deadline, self._observe, self._standings = task, deadline, observe, standings
        self._tuning, self._head_start = Solving.current(), head_start
        self._cores = self._tuning.cores or system.cores()
        self._all = [_Runner(member, member.share) for member in lineup(task, self._cores)]
        self._leader, self._left = self._all[0], list(self._all)
        self._running: list[_Runner] = []
        self._reached: set[Milestone] = set()
        """By the leader."""
        self._literals = 0
        self._others_start: float | None = None
        """Counted from the leader's first message, as a new interpreter takes long to get that far."""
        self._turn_began = time.monotonic()
        self._failure: Exception | None = None
        self._winner: _Runner | None = None

    @property
    def was_won_by_leader(self) -> bool:
        return self._winner is self._leader

    def results(self) -> Generator[Found | Listed | Counted, None, None]:
        """What the members find. Two may list the same model. An optimum is left in the standings."""
        try:
            self._start(self._leader)
            self._running = [self._leader]
            while not self._winner:
                for runner in self._wait():
                    yield from self._hear(runner)
                if not self._winner and time.monotonic() >= self._next_turn():
                    self._take_turns()
        except (OutOfTime, KeyboardInterrupt):
            if self._task.goal is Goal.BEST:
                self._hear_last_words()
            raise
        finally:
            self._stop()

    def _start(self, runner: _Runner) -> None:
        index, leader = self._all.index(runner) - 1, self._leader.worker
        if leader is None:
            followers = [other.member for other in self._all[1:]]
            attempt = Attempt(self._task, runner.member, followers)
            runner.worker = start_worker(attempt, self._deadline, len(followers))
        else:
            runner.worker = leader.spares.get(index) or start_worker(
                Attempt(self._task, runner.member), self._deadline
            )
        if runner.member.engine in (Engine.CPSAT, None):
            runner.threads = self._threads()

    def _threads(self) -> int:
        """The members that can use several cores share those that the others leave."""
        single = sum(runner.member.takes_cnf for runner in self._left)
        return max(1, (self._cores - single) // max(1, len(self._left) - single))

    def _workers(self) -> dict[Worker, _Runner]:
        return {runner.worker: runner for runner in self._left if runner.worker}

    def _wait(self) -> list[_Runner]:
        workers = self._workers()
        until = min(self._next_turn(), self._deadline or float("inf"))
        heard = ready(workers, until)
        if self._deadline is not None and time.monotonic() >= self._deadline:
            raise OutOfTime
        return [workers[worker] for worker in heard]

    def _next_turn(self) -> float:
        if not self._running:
            return 0
        if self._others_start is None or self._left == self._running == self._running[:1]:
            return float("inf")
        return max(self._others_start, self._turn_began + self._tuning.turn_seconds * self._has_begun())

    def _has_begun(self) -> bool:
        return self._others_start is not None and self._turn_began >= self._others_start

    def _take_turns(self) -> None:
        now = time.monotonic()
        for runner in self._running:
            runner.used += (now - self._turn_began) / (runner.share or 1)
        self._turn_began = now
        if not self._left:
            raise self._failure or death_of(self._leader_worker)
        least = min((runner.used for runner in self._left if runner.worker), default=0)
        candidates = [runner for runner in self._left if runner.worker or self._can_start(runner)]
        self._running, busy = [], 0
        for runner in sorted(candidates, key=lambda runner: runner.used):
            if busy < self._cores and (runner.worker or self._try_to_start(runner)):
                runner.used = max(runner.used, least)
                self._running.append(runner)
                busy += runner.threads
        for worker, runner in self._workers().items():
            worker.resume() if runner in self._running else worker.pause()

    @property
    def _leader_worker(self) -> Worker:
        assert self._leader.worker
        return self._leader.worker

    def _try_to_start(self, runner: _Runner) -> bool:
        try:
            self._start(runner)
        except OSError:  # no process or descriptor is to be had
            self._left.remove(runner)
        return runner.worker is not None

    def _can_start(self, runner: _Runner) -> bool:
        """Not while the leader is at work on something that it will hand on."""
        if self._leader not in self._left:
            return bool(runner.share) or not any(other.share for other in self._left)
        if not runner.share:
            return False
        if not self._reached:
            return not runner.member.breaks
        return not runner.member.takes_cnf or Milestone.GROUND in self._reached

    def _hear(self, runner: _Runner) -> Iterator[Found | Listed | Counted]:
        worker = runner.worker
        assert worker
        for message in worker.receive() if runner in self._left and not self._winner else ():
            if runner is self._leader:
                self._hear_leader(message)
            match message:
                case Query():
                    worker.reply(self._answer(message, runner))
                case Better():
                    self._standings.offer(message)
                case Bound(cost):
                    self._standings.prove(cost)
                case Milestone.FINISHED if self._standings.best_cost is not None:
                    self._standings.prove(self._standings.best_cost)
                case Notice():
                    self._observe(message)
                case Exception():
                    self._fail(runner, message)
                    return
            if (
                message is Milestone.FINISHED
                or isinstance(message, Found | Counted)
                or self._standings.is_optimal
            ):
                self._winner = runner
                if self._task.cpsat:
                    self._observe(Won(self._name(runner.member)))
            if isinstance(message, Found | Listed | Counted):
                yield message
            if self._winner:
                return
        if worker.has_ended and runner in self._left and not self._winner:
            self._fail(runner, None)

    def _hear_leader(self, message: object) -> None:
        is_listing = self._task.goal is Goal.ALL and isinstance(message, Listed | Working)
        if self._others_start is None or (is_listing and len(self._workers()) == 1):
            self._others_start = time.monotonic() + self._head_start  # a list that grows needs no help
        if isinstance(message, Milestone):
            self._reached.add(message)
        elif isinstance(message, Event) and not isinstance(message, Notice):
            self._observe(message)
        if isinstance(message, Grounded):
            self._literals += message.literals
        if message is Milestone.BREAKS_NOTHING:
            self._drop_twins()
        if isinstance(message, Grounded) and self._literals > self._tuning.literals_to_copy:
            self._drop([runner for runner in self._left if runner.member.takes_cnf])

    def _drop_twins(self) -> None:
        """Nothing is broken, so each engine need run only once."""
        first: dict[Engine | None, _Runner] = {}
        for runner in sorted(self._left, key=lambda runner: runner.worker is None):
            if (kept := first.setdefault(runner.member.engine, runner)) is not runner:
                kept.share += runner.share
                self._drop([runner])

    def _drop(self, runners: list[_Runner]) -> None:
        """But never the leader, whose spares would end with it."""
        for runner in runners:
            if runner is not self._leader:
                self._leave(runner)
                if runner.worker:
                    runner.worker.stop()

    def _leave(self, runner: _Runner) -> None:
        self._left.remove(runner)
        self._running = [other for other in self._running if other is not runner]

    def _fail(self, runner: _Runner, error: Exception | None) -> None:
        """None stands for a process that died. The leader's failure is the one to report."""
        if runner is not self._leader:
            self._drop([runner])
        elif not self._task.cpsat or isinstance(error, InputError | UsageError):
            raise error or death_of(self._leader_worker)
        else:
            self._leave(runner)
            self._failure = error
            if self._reached and Milestone.GROUND not in self._reached:  # no other would get a CNF either
                self._drop([other for other in self._left if other.member.takes_cnf])
        if self._task.cpsat and self._left and error and not isinstance(error, LimitError | GaveUp):
            cause = error.message if isinstance(error, Error) else str(error).splitlines()[-1]
            self._observe(Notice(f"{self._name(runner.member)} failed, and the others go on: {cause}"))

    def _answer(self, query: Query, runner: _Runner) -> object:
        standings = self._standings
        return {
            Query.THREADS: runner.threads,
            Query.BEST_COST: standings.best_cost,
            Query.LEAST_COST: standings.least_cost,
            Query.BEST_MODEL: standings.hint,
        }[query]

    def _name(self, member: Member) -> str:
        breaks = member.breaks and self._task.breaking is not Mode.NONE
        breaks &= Milestone.BREAKS_NOTHING not in self._reached
        return f"{member.engine} {'with' if breaks else 'without'} symmetry breaking"

    def _hear_last_words(self) -> None:
        """A solver that is stopped may print its best model. What it then claims is not believed."""
        workers, patience = self._workers(), time.monotonic() + GRACE_SECONDS
        self._interrupt()
        while workers and time.monotonic() < patience:
            for worker in ready(workers, patience):
                messages = list(worker.receive())
                for better in (message for message in messages if isinstance(message, Better)):
                    self._standings.offer(better)
                is_over = any(m is Milestone.FINISHED or isinstance(m, Exception | Query) for m in messages)
                if is_over or worker.has_ended:
                    del workers[worker]

    def _interrupt(self) -> None:
        for runner in self._all:
            if runner.worker:
                runner.worker.interrupt()

    def _stop(self) -> None:
        self._interrupt()  # so that all end side by side
        for runner in self._all:
            if runner.worker:
                runner.worker.stop()
