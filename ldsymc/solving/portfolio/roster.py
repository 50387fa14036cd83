"""Who is still in a race, and who runs now.

The leader has a head start. Then the others join, side by side if there are cores enough and otherwise in
turns: whoever has had least of its share goes next (stride scheduling), and the rest are paused.
"""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf

from ldsymc.solving.portfolio.lineup import lineup
from ldsymc.solving.tasks import Attempt, Milestone, Task
from ldsymc.solving.team import Engine, Member
from ldsymc.solving.worker import Worker, start_worker
from ldsymc.support import system
from ldsymc.tuning.solving import Solving

_LONGEST_HEAD_START = 5
"""As a multiple of its CPU time: the clock ends it then, whatever keeps the leader from running."""


@dataclass(eq=False)
class Runner:
    member: Member
    share: float
    worker: Worker | None = None
    threads: int = 1
    used: float = 0
    """Its seconds so far, divided by its share."""


class Roster:
    def __init__(self, task: Task, deadline: float | None, head_start: float) -> None:
        self._task, self._deadline, self._head_start = task, deadline, head_start
        self._tuning = Solving.current()
        self._cores = self._tuning.cores or system.cores()
        members = lineup(task, self._cores)
        self._all = [Runner(member, member.share) for member in members]
        self.leader, self.left = self._all[0], list(self._all)
        self.reached: set[Milestone] = set()
        """By the leader."""
        self.first = self.leader.worker = start_worker(
            Attempt(task, members[0], members[1:]), deadline, spares=len(members) - 1
        )
        self._running, self._turn_began = [self.leader], time.monotonic()
        self._alone_since: tuple[float, float | None] | None = None
        """During the head start: when it began, by the clock and in the leader's CPU time."""
        self.next_turn = inf

    def workers(self) -> dict[Worker, Runner]:
        return {runner.worker: runner for runner in self.left if runner.worker}

    def begin_head_start(self) -> None:
        """From now, unless another member has started already."""
        if len(self.left) > 1 and len(self.workers()) == 1:
            self._alone_since = time.monotonic(), self.first.cpu_seconds()
            self.next_turn = time.monotonic() + self._head_start

    def _has_head_start(self) -> bool:
        """It is in CPU time where that is known, so a busy machine does not make an easy problem a race."""
        if self._alone_since is None or self.leader not in self.left or not self._task.cpsat:
            return False
        (began, cpu_before), cpu = self._alone_since, self.first.cpu_seconds()
        if cpu is None or cpu_before is None:
            return False
        is_overdue = time.monotonic() - began > _LONGEST_HEAD_START * self._head_start
        return not is_overdue and cpu - cpu_before + self._tuning.turn_seconds / 2 < self._head_start

    def take_turns(self) -> None:
        """Call it at `next_turn`."""
        now = time.monotonic()
        self.next_turn = now + self._tuning.turn_seconds
        if self._has_head_start():
            return
        for runner in self._running:
            runner.used += (now - self._turn_began) / (runner.share or 1)
        least = min((runner.used for runner in self.workers().values()), default=0)
        self._alone_since, self._turn_began, self._running = None, now, []
        queue, idle = sorted(self.left, key=lambda runner: runner.used), self._cores
        while queue and idle > 0:
            # One that does not fit only runs if a core would otherwise be idle.
            queue.remove(runner := next((other for other in queue if other.threads <= idle), queue[0]))
            if runner.worker or self._start(runner):
                runner.used = max(runner.used, least)  # who joins late has nothing to catch up on
                self._running.append(runner)
                idle -= runner.threads
        for worker, runner in self.workers().items():
            if runner in self._running:
                worker.resume()
            else:
                worker.pause()

    def _start(self, runner: Runner) -> bool:
        if self._is_due(runner):
            try:
                runner.worker = self.first.spares.get(self._all.index(runner) - 1) or start_worker(
                    Attempt(self._task, runner.member), self._deadline
                )
            except OSError:  # no process or descriptor is to be had
                self.remove([runner])
        return runner.worker is not None

    def _is_due(self, runner: Runner) -> bool:
        """Not while the leader is at work on something that it will hand on."""
        if not runner.share:
            return not any(other.share for other in self.left)
        if self.leader not in self.left:
            return True
        if not self.reached:  # it is still looking for symmetry, which one rival need not wait for
            return runner is next((other for other in self.left if not other.member.breaks), None)
        return not runner.member.takes_cnf or Milestone.GROUND in self.reached

    def threads_for(self, runner: Runner) -> int:
        """The members that can use threads share the cores that the SAT solvers leave."""
        shares = [other.share for other in self.left if not other.member.takes_cnf]
        unused = self._cores - (len(self.left) - len(shares))
        fair = int(unused * runner.share / sum(shares)) if runner.share else unused
        runner.threads = min(max(fair, runner.member.threads), self._cores, self._tuning.most_threads)
        return runner.threads

    def merge_twins(self) -> None:
        """For when nothing is broken: each engine need run only once."""
        kept: dict[Engine | None, Runner] = {}
        for runner in sorted(self.left, key=lambda runner: runner.worker is None):
            if (twin := kept.setdefault(runner.member.engine, runner)) is not runner:
                twin.share += runner.share
                self.remove([runner])

    def sat_followers(self) -> Sequence[Runner]:
        return [runner for runner in self.left if runner.member.takes_cnf and runner is not self.leader]

    def remove(self, runners: Iterable[Runner]) -> None:
        """The leader's worker is not stopped, as its spares would end with it."""
        for runner in runners:
            self.left.remove(runner)
            if runner in self._running:
                self._running.remove(runner)
                self.next_turn = 0
            if runner.worker and runner is not self.leader:
                runner.worker.stop()

    def interrupt(self) -> None:
        for runner in self._all:
            if runner.worker:
                runner.worker.interrupt()

    def stop(self) -> None:
        self.interrupt()  # so that all end side by side
        for runner in self._all:
            if runner.worker:
                runner.worker.stop()
