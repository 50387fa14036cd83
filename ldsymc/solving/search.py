"""A search as its caller sees it: models as they come, a status, a time limit, and the race.

Breaking symmetry makes refutation easier, but can make a model harder to find, since most are gone. So a
search for one model that takes a while gets a rival without breaking on a second core. The first to end wins.
"""

from __future__ import annotations

import os
import signal
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from ldsymc.errors import LimitError, SolverError
from ldsymc.frontends.models.values import Model, Values
from ldsymc.solving.session import GaveUp, Status
from ldsymc.solving.tasks import Better, Counted, Milestone, Task, is_better
from ldsymc.solving.verification import Found
from ldsymc.solving.worker import Worker, readable
from ldsymc.support.events import Event, Improved, Observer, stage
from ldsymc.support.programs import describe_signal
from ldsymc.support.resources import OutOfTime, within_resources
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.solving import Solving

_USUALLY_NEEDED = ("ldsymc.ir.evaluator", "ldsymc.passes.globals.distinct", "pysat.solvers")
_NEEDED_TO_BREAK = tuple(
    f"ldsymc.symmetry.{m}"
    for m in ("detection", "detection.guesses.invariance", "breaking.planning", "breaking.lex_leader")
)


class Search:
    """Runs a task once. The attributes say what is known so far, also after a failure."""

    def __init__(self, task: Task, time_limit: float | None, observe: Observer) -> None:
        self._task, self._observe = task, observe
        self._deadline = None if time_limit is None else time.monotonic() + time_limit
        self.status = Status.UNKNOWN
        self.best: Found | None = None
        """With an objective: the best model so far, which need not be optimal."""
        self._count, self._values = 0, Values(task.source)

    @property
    def objective(self) -> int | None:
        return self.best.objective if self.best else None

    def models(self) -> Generator[Model, None, None]:
        """With an objective, only optimal ones. Raises `OutOfTime`, `GaveUp` or any other `Error`."""
        with (
            within_resources(self._task.limits),
            stage("solving", self._observe),
            closing(self._messages()) as messages,
        ):
            for message in messages:
                if isinstance(message, Found):
                    self.status = Status.OPTIMAL if self.best else Status.SAT
                    yield self._values.model(message.tables)
                elif isinstance(message, Better):
                    self._improve(message.found)
                elif isinstance(message, Counted):
                    self._count = message.models
                elif isinstance(message, Event):
                    self._observe(message)
                elif message is Milestone.OPTIMAL:
                    self.status = Status.OPTIMAL
        if self.status is Status.UNKNOWN:
            self.status = Status.SAT if self._count else Status.UNSAT
        if self.best and self._task.wanted == 1:
            yield self._values.model(self.best.tables)

    def models_or_best(self) -> Generator[Model, None, None]:
        """As `models`, but a search that stops before it has any first yields the best one so far."""
        is_empty = True
        try:
            for model in self.models():
                is_empty = False
                yield model
        except (OutOfTime, GaveUp, KeyboardInterrupt):
            if is_empty and self.best:
                yield self._values.model(self.best.tables)
            raise

    def count_models(self) -> int:
        """For a task that counts."""
        deque(self.models(), maxlen=0)
        return self._count

    def _improve(self, found: Found) -> None:
        if is_better(self._task.source, found, self.best):
            assert found.objective is not None
            self.best, self.status = found, Status.SAT
            self._observe(Improved(found.objective))

    def _messages(self) -> Generator[object, None, None]:
        """Those of the task, and the results of its rival, until one of the two has finished."""
        for module in _USUALLY_NEEDED + (() if self._task.mode is Mode.NONE else _NEEDED_TO_BREAK):
            import_module(module)  # once and here, rather than anew in every forked worker
        with ExitStack() as cleanup:

            def start(task: Task) -> Worker:
                worker = Worker(task, self._deadline)
                cleanup.callback(worker.stop)
                return worker

            race = _Race(self._task, start)
            while True:
                for message in race.next_messages(self._deadline):
                    if message is Milestone.FINISHED:
                        return
                    yield message
                    if self._task.wanted == 1 and (
                        isinstance(message, Found) or message is Milestone.OPTIMAL
                    ):
                        race.call_off_others()


class _Race:
    """The task's worker and perhaps a rival, whose failures are ignored as it is only a short cut."""

    def __init__(self, task: Task, start: Callable[[Task], Worker]) -> None:
        self._task, self._start = task, start
        self._main = self._speaker = start(task)
        self._running = [self._main]
        head_start = Solving.current().head_start_seconds
        self._rival_starts = time.monotonic() + head_start if _is_worth_a_race(task) else None

    def next_messages(self, deadline: float | None) -> Iterator[object]:
        until = min((t for t in (deadline, self._rival_starts) if t is not None), default=None)
        ready = readable([worker.fileno() for worker in self._running], until)
        if deadline is not None and time.monotonic() >= deadline:
            raise OutOfTime
        for worker in [worker for worker in self._running if worker.fileno() in ready]:
            if worker in self._running:
                self._speaker = worker
                yield from self._from_main() if worker is self._main else self._from_rival(worker)
        if self._rival_starts is not None and time.monotonic() >= self._rival_starts:
            self._rival_starts = None
            with suppress(OSError):
                self._running.append(self._start(replace(self._task, mode=Mode.NONE)))

    def call_off_others(self) -> None:
        """Stop every worker but the one whose message came last."""
        self._rival_starts = None
        for worker in self._running:
            if worker is not self._speaker:
                worker.stop()
        self._running = [self._speaker]

    def _from_main(self) -> Iterator[object]:
        for message in self._main.receive():
            if isinstance(message, Exception):
                raise message
            if message is Milestone.NOTHING_BROKEN:
                self.call_off_others()
            yield message
        if self._main.has_ended:
            raise _death(self._main)

    def _from_rival(self, rival: Worker) -> Iterator[object]:
        for message in rival.receive():
            if isinstance(message, Found | Better | Milestone):
                yield message
        if rival.has_ended:
            self._running.remove(rival)
            rival.stop()
            if not self._running:
                raise _death(rival)


def _death(worker: Worker) -> LimitError | SolverError:
    worker.stop()
    if worker.fatal_signal in (signal.SIGKILL, signal.SIGABRT):
        cause = describe_signal(worker.fatal_signal)
        return LimitError(f"the search was ended ({cause}), most likely for lack of memory")
    cause = f" ({describe_signal(worker.fatal_signal)})" if worker.fatal_signal else ""
    return SolverError(f"the search ended without an answer{cause}")


def _is_worth_a_race(task: Task) -> bool:
    """A command line of the user's own is not raced: it may use all cores, or write to a fixed file."""
    is_ours = task.solver is None or Path(task.solver).name in task.backend.programs
    return task.mode is Mode.AUTO and task.wanted == 1 and is_ours and _cores() >= 2


def _cores() -> float:
    cores: float = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # a container's quota; the file says `max` if there is none
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, int(quota) / int(period))
    return cores
