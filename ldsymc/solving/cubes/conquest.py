"""The caller's side: it keeps the open cubes, hands them out, and adds up what comes back."""

import pickle
import time
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from itertools import repeat

from ldsymc.errors import Notice, SolverError
from ldsymc.solving.cubes.checkpoint import Checkpoint
from ldsymc.solving.cubes.conqueror import CubeJob
from ldsymc.solving.cubes.orders import Cube, Order, Outcome, Pool, Spread
from ldsymc.solving.cubes.processes import LocalPool
from ldsymc.solving.portfolio.standings import Standings
from ldsymc.solving.session import Goal
from ldsymc.solving.tasks import Better, Counted, Listed, Task
from ldsymc.solving.team import Hint
from ldsymc.solving.verification import Found
from ldsymc.solving.worker import Travelling, start_worker
from ldsymc.support.events import Observer, Working
from ldsymc.support.resources import OutOfTime
from ldsymc.support.wording import counted
from ldsymc.tuning.cubes import Cubing

_PATIENCE_SECONDS = 0.5
"""Between two looks at whether the cluster has grown."""


class Campaign:
    """All searches of one call. With an objective there are several: for the optimum, then for its models."""

    def __init__(self, task: Task, spread: Spread, deadline: float | None, observe: Observer) -> None:
        self._spread, self._deadline, self._observe = spread, deadline, observe
        self._checkpoint = None if spread.checkpoint is None else Checkpoint(spread.checkpoint, task)
        self._is_first = True

    def results(self, task: Task, standings: Standings) -> Generator[Found | Listed | Counted, None, None]:
        """As those of a race: an optimisation yields nothing, and leaves its answer in the standings."""
        with ExitStack() as resources:
            pool = resources.enter_context(closing(self._pool(task, resources)))
            pool.submit(Order())
            fingerprint = next(outcome.fingerprint for outcome in self._outcomes(pool) if outcome)
            conquest = _Conquest(task, standings)
            for earlier in self._resumed(fingerprint):
                yield from conquest.replay(earlier)
            outcomes, results = self._outcomes(pool), list[Found | Listed]()
            while not conquest.is_over:
                conquest.hand_out(pool)
                yield from results  # only now, so that no worker waits for the reader of the models
                self._observe(Working(conquest.progress()))
                results = []
                if outcome := next(outcomes):
                    if outcome.fingerprint != fingerprint:
                        hint = "install the same versions of ldsymc, pynauty and igraph on every worker"
                        raise SolverError("two workers have compiled the problem differently", hint=hint)
                    if self._checkpoint:
                        self._checkpoint.record(outcome)
                    conquest.running -= 1
                    results = conquest.take(outcome)
        yield from results
        yield from conquest.conclusion()

    def _pool(self, task: Task, resources: ExitStack) -> Pool:
        job = CubeJob(replace(task, cpsat=None), Cubing.current())
        if self._spread.scheduler is None:
            return LocalPool(partial(start_worker, job, None), self._spread.jobs or 1, self._observe)
        from ldsymc.solving.cubes.cluster import ClusterPool, connection

        client = resources.enter_context(connection(self._spread.scheduler))
        return ClusterPool(client, pickle.dumps(Travelling(job)), self._observe)

    def _outcomes(self, pool: Pool) -> Iterator[Outcome | None]:
        """Without end. None comes after each wait, whether or not that brought any."""
        while True:
            until = time.monotonic() + _PATIENCE_SECONDS
            yield from pool.outcomes(min(until, self._deadline or until))
            yield None
            if self._deadline is not None and time.monotonic() >= self._deadline:
                raise OutOfTime

    def _resumed(self, fingerprint: str) -> list[Outcome]:
        if not self._checkpoint:
            return []
        outcomes = list(self._checkpoint.outcomes(fingerprint))
        if self._is_first and not outcomes and not self._checkpoint.is_empty:
            message = "the checkpoint's cubes are those of another encoding, so the search starts anew"
            self._observe(Notice(message, hint="--symmetry or the version of ldsymc has changed"))
        self._is_first = False
        return outcomes


class _Conquest:
    """One search. `waiting` and the `running` orders hold all the models that have not been seen."""

    def __init__(self, task: Task, standings: Standings) -> None:
        self._task, self._standings, self._began = task, standings, time.monotonic()
        self.waiting: dict[Cube, None] = {(): None}
        self.running = self._finished = self._count = 0
        self._open_share, self._has_model = 1.0, False
        self._keys: set[bytes] = set()

    @property
    def is_over(self) -> bool:
        return self._has_model or not (self.waiting or self.running)

    def hand_out(self, pool: Pool) -> None:
        """The oldest cubes first, which are the largest."""
        tuning, best = Cubing.current(), self._standings.best_cost
        still_open = len(self.waiting) + self.running
        seconds = tuning.share_of_elapsed * (time.monotonic() - self._began)
        seconds *= min(1, still_open / (tuning.cubes_per_worker * pool.capacity))
        seconds = min(max(seconds, tuning.shortest_seconds), tuning.longest_seconds)
        pieces = tuning.cubes_per_worker * pool.capacity // still_open
        pieces = min(max(pieces, tuning.least_pieces), tuning.most_pieces)
        while self.waiting and self.running < pool.capacity:
            del self.waiting[cube := next(iter(self.waiting))]
            pool.submit(Order(cube, seconds, pieces, None if best is None else best - 1))
            self.running += 1

    def replay(self, outcome: Outcome) -> list[Found | Listed]:
        """If two runs have shared a checkpoint, only the first record of a cube counts. But a better model
        in the second may have been the bound that closed later cubes."""
        if outcome.cube in self.waiting:
            del self.waiting[outcome.cube]
            return self.take(outcome)
        return self._results(outcome) if self._task.goal is Goal.BEST else []

    def take(self, outcome: Outcome) -> list[Found | Listed]:
        self.waiting.update(dict.fromkeys(outcome.left))
        self._finished += 1
        self._open_share += sum(0.5 ** len(cube) for cube in outcome.left) - 0.5 ** len(outcome.cube)
        self._count += outcome.counted
        self._keys.update(outcome.keys if self._task.counts else ())
        return self._results(outcome)

    def _results(self, outcome: Outcome) -> list[Found | Listed]:
        if self._task.goal is Goal.ALL:
            return list(map(Listed, outcome.models, outcome.keys or repeat(None)))
        if self._task.goal is Goal.ONE:
            self._has_model |= bool(outcome.models)
            return list(outcome.models)
        for found in outcome.models:
            self._standings.offer(Better(found, Hint((), is_broken=False)))
        return []

    def conclusion(self) -> Iterator[Counted]:
        """Once every cube is finished."""
        if self._task.counts:
            yield Counted(self._count + len(self._keys))
        elif self._standings.best_cost is not None:
            self._standings.prove(self._standings.best_cost)

    def progress(self) -> str:
        still_open = len(self.waiting) + self.running
        done = f"{max(0, 1 - self._open_share):.1%} of the cubes done"
        return f"{done}: {self._finished:,} finished, {counted(still_open, 'cube')} open"
