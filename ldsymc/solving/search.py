"""A search as its caller sees it: models as they come, a status, a bound and a time limit.

With an objective, a list of models takes two races for each value: one for the best value that is left, which
may break symmetry, and one for the models that have it.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Generator, Hashable
from contextlib import closing
from dataclasses import replace
from importlib import import_module
from itertools import islice

from ldsymc.errors import Notice
from ldsymc.frontends.models.values import Model, Values
from ldsymc.ir.traversal import symbols_in
from ldsymc.solving.cubes.orders import Spread
from ldsymc.solving.portfolio.race import Race
from ldsymc.solving.portfolio.standings import Standings
from ldsymc.solving.restrictions import After, At
from ldsymc.solving.session import GaveUp, Status
from ldsymc.solving.tasks import Counted, Listed, Task
from ldsymc.solving.verification import Found
from ldsymc.support.events import Event, Number, Observer, stage
from ldsymc.support.resources import OutOfTime, within_resources
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.solving import Solving

_USUALLY_NEEDED = (
    "ldsymc.ir.evaluator",
    "ldsymc.passes.globals.recognition",
    "ldsymc.passes.normal.helpers",
    "ldsymc.passes.normal.spellings",
    "pysat.solvers",
)
_NEEDED_TO_BREAK = tuple(
    f"ldsymc.symmetry.{m}"
    for m in ("detection", "detection.guesses.invariance", "breaking.planning", "breaking.lex_leader")
)


class Search:
    """Runs a task once. The attributes say what is known so far, also after a failure."""

    def __init__(
        self, task: Task, time_limit: float | None, observe: Observer, spread: Spread | None = None
    ) -> None:
        self._task, self._observer = task, observe
        self._deadline = None if time_limit is None else time.monotonic() + time_limit
        self._standings = Standings(task.source.objective, observe)
        self._campaign = None
        if spread:
            from ldsymc.solving.cubes.conquest import Campaign

            self._campaign = Campaign(task, spread, self._deadline, self._observe)
        self._head_start = Solving.current().head_start_seconds
        self._values, self._count, self._is_finished = Values(task.source), 0, False
        self._seen: set[Hashable] = set()
        self.objectives: list[Number] | None = [] if task.ranks else None
        """For a task that ranks: the objective value of each model so far."""

    @property
    def status(self) -> Status:
        if self._standings.is_optimal:
            return Status.OPTIMAL
        if self._count or self._standings.best:
            return Status.SAT
        return Status.UNSAT if self._is_finished else Status.UNKNOWN

    @property
    def objective(self) -> Number | None:
        """Of the best model so far, which need not be optimal."""
        cost = self._standings.best_cost
        return None if cost is None else self._standings.value(cost)

    @property
    def bound(self) -> Number | None:
        """It is proved that no model has a better objective value."""
        cost = self._standings.least_cost
        return None if cost is None or self.status is Status.UNSAT else self._standings.value(cost)

    def models(self) -> Generator[Model, None, None]:
        """With an objective, only optimal ones. Raises `OutOfTime`, `GaveUp` or any other `Error`."""
        task = self._task
        breaks = (task.mode if task.source.objective else task.breaking) is not Mode.NONE
        for module in _USUALLY_NEEDED + _NEEDED_TO_BREAK * breaks:
            import_module(module)  # once and here, rather than anew in every forked worker
        with (
            within_resources(task.limits),
            stage("solving", self._observer),
            closing(self._by_objective() if task.source.objective else self._new_models(task)) as models,
        ):
            for found in islice(models, task.wanted):
                self._count += 1
                yield self._model(found)
        self._is_finished = True

    def models_or_best(self) -> Generator[Model, None, None]:
        """As `models`, but a search that stops before it has any first yields the best one so far."""
        try:
            yield from self.models()
        except (OutOfTime, GaveUp, KeyboardInterrupt):
            if not self._count and self._standings.best:
                yield self._model(self._standings.best)
            raise

    def count_models(self) -> int:
        """For a task that counts."""
        deque(self.models(), maxlen=0)
        return self._count

    def _model(self, found: Found) -> Model:
        if self.objectives is not None:
            assert self._task.source.objective and found.objective is not None
            self.objectives.append(self._task.source.objective.as_written(found.objective))
        return self._values.model(found.tables)

    def _by_objective(self) -> Generator[Found, None, None]:
        task, standings, after = self._task, self._standings, None
        listed: list[Found] = []
        while True:
            deque(self._race(replace(task, wanted=1, counts=False, restriction=after), standings), maxlen=0)
            if (best := standings.best) is None:
                return
            assert best.objective is not None
            if task.wanted == 1 or (not (task.counts or task.classes) and self._is_new(_key(best))):
                yield best
            for found in self._new_models(replace(task, restriction=At(best.objective))):
                listed += [found] * task.ranks
                yield found
            if not task.ranks:
                return
            listed.append(best)
            after = After(best.objective, () if self._shows_objective() else tuple(listed))
            standings = Standings(task.source.objective)

    def _shows_objective(self) -> bool:
        """Whether solutions that are one model have one objective value."""
        source = self._task.source
        assert source.objective
        return all(s in source.output or source.is_input(s) for s in symbols_in(source.objective.term))

    def _new_models(self, task: Task) -> Generator[Found, None, None]:
        with closing(self._race(task, Standings(None))) as results:
            for result in results:
                if isinstance(result, Counted):
                    self._count = result.models
                elif isinstance(result, Found):
                    yield result
                elif self._is_new(result.key if task.classes else _key(result.found)):
                    yield result.found

    def _race(self, task: Task, standings: Standings) -> Generator[Found | Listed | Counted, None, None]:
        if self._campaign:
            yield from self._campaign.results(task, standings)
            return
        race = Race(task, self._deadline, self._observe, standings, self._head_start)
        yield from race.results()
        if not race.was_won_by_leader:
            self._head_start = 0

    def _observe(self, event: Event) -> None:
        """Each member meets the same warnings."""
        if not isinstance(event, Notice) or self._is_new(event):
            self._observer(event)

    def _is_new(self, key: Hashable) -> bool:
        count = len(self._seen)
        self._seen.add(key)
        return len(self._seen) > count


def _key(found: Found) -> bytes:
    """Equal for equal models, whatever the atoms of the member that found them."""
    from hashlib import blake2b

    digest = blake2b(digest_size=20)
    for table in found.tables:
        digest.update(b"%d:" % len(table.true) + table.true.astype("int64").tobytes())
    return digest.digest()
