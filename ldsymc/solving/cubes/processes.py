"""Workers as processes on this machine."""

import time
from collections import Counter, deque
from collections.abc import Callable
from math import inf

from ldsymc.errors import Notice
from ldsymc.solving.cubes.orders import Cube, Order, Outcome
from ldsymc.solving.worker import Worker, death_of, ready
from ldsymc.support.events import Event, Observer, ignore
from ldsymc.tuning.cubes import Cubing


class Died(Exception):
    """A worker ended without a word. The cause is the error to report if that is final."""


class CubeProcess:
    """A running `CubeJob`, with at most one order."""

    def __init__(self, worker: Worker, observe: Observer = ignore) -> None:
        self.worker, self._observe = worker, observe
        self.order: Order | None = None
        self._is_asking = False

    def give(self, order: Order) -> None:
        self.order = order
        if self._is_asking:
            self._is_asking = False
            self.worker.reply(order)

    def receive(self) -> Outcome | None:
        """Call it when the worker is ready. Raises the job's errors, and `Died`."""
        outcome = None
        for message in self.worker.receive():
            if isinstance(message, Exception):
                raise message
            if isinstance(message, Event):
                self._observe(message)
                continue
            self._is_asking = True
            if isinstance(message, Outcome):
                outcome, self.order = message, None
            elif self.order:
                self.give(self.order)
        if self.worker.has_ended and not outcome:
            raise Died from death_of(self.worker)
        return outcome


class LocalPool:
    def __init__(self, start: Callable[[], Worker], jobs: int, observe: Observer) -> None:
        self._start, self.capacity, self._observe = start, jobs, observe
        self._processes: list[CubeProcess] = []
        self._waiting: deque[Order] = deque()
        self._deaths: Counter[Cube | None] = Counter()
        self._all_start_at = time.monotonic() + Cubing.current().shortest_seconds

    def submit(self, order: Order) -> None:
        self._waiting.append(order)
        self._hand_out()

    def outcomes(self, until: float) -> list[Outcome]:
        found: list[Outcome] = []
        while not found and time.monotonic() < until:
            self._hand_out()
            by_worker = {process.worker: process for process in self._processes}
            for worker in ready(by_worker, min(until, self._all_start_at)):
                try:
                    found += filter(None, [by_worker[worker].receive()])
                except Died as died:
                    self._replace(by_worker[worker], died)
        return found

    def _hand_out(self) -> None:
        """Processes start as they are needed, and all after a moment, so that they compile side by side."""
        if time.monotonic() >= self._all_start_at:
            self._all_start_at = inf
            while len(self._processes) < self.capacity:
                self._add_process()
        while self._waiting:
            idle = next((process for process in self._processes if process.order is None), None)
            if idle is None and len(self._processes) == self.capacity:
                return
            (idle or self._add_process()).give(self._waiting.popleft())

    def _add_process(self) -> CubeProcess:
        """The first one's stages stand for those of all."""
        self._processes.append(CubeProcess(self._start(), ignore if self._processes else self._observe))
        return self._processes[-1]

    def _replace(self, process: CubeProcess, died: Died) -> None:
        self._processes.remove(process)
        if order := process.order:
            self._deaths[order.cube] += 1
            if self._deaths[order.cube] >= Cubing.current().attempts:
                assert died.__cause__
                raise died.__cause__
            self._observe(Notice("a worker has died, so its cube is searched again"))
            self._waiting.appendleft(order)

    def close(self) -> None:
        for process in self._processes:
            process.worker.stop()
