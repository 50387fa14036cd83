"""What a worker does: find a model, an optimal one, all of them or their number, whatever the backend.

With an objective, the models of a problem are its optimal ones. So listing or counting them first optimises,
and then enumerates a problem that fixes the objective's value.
"""

from __future__ import annotations

import time
import traceback
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import islice
from typing import NamedTuple

import numpy as np

from ldsymc.errors import Error
from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.pipeline.instance import Instance, Recording
from ldsymc.sat.clauses import clauses
from ldsymc.solving.free_symbols import without_free_symbols
from ldsymc.solving.loops import shown_key
from ldsymc.solving.session import Assignment, FirstOrder, Goal, Target
from ldsymc.solving.verification import Found, verified
from ldsymc.solving.worker import Send
from ldsymc.support.events import Working
from ldsymc.support.resources import temporary_space, within_resources
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.solving import Solving

_SECONDS_PER_REPORT = 0.1


class Milestone(Enum):
    NOTHING_BROKEN = auto()
    """The plan is empty, so a search without symmetry breaking would be the same search."""
    OPTIMAL = auto()
    """The last `Better` cannot be improved on."""
    FINISHED = auto()


class Better(NamedTuple):
    found: Found


class Counted(NamedTuple):
    models: int


@dataclass(frozen=True)
class Task:
    """Sends events, `Better`, `Found`, `Counted` and `Milestone`, and last an exception if it fails."""

    source: Problem
    limits: Limits
    mode: Mode
    backend: Target
    solver: str | None
    wanted: int | None = 1
    """How many models to send; `None` for all."""
    counts: bool = False
    """Send their number and not the models."""
    by_class: bool = False
    """One model for each class under the mode's symmetry group."""

    def __call__(self, send: Send) -> None:
        try:
            with within_resources(self.limits), temporary_space():
                self._run(send)
            send(Milestone.FINISHED)
        except Error as error:
            send(error)
        except Exception:
            send(RuntimeError(f"the search failed, which is a bug:\n{traceback.format_exc()}"))

    def _run(self, send: Send) -> None:
        source, factor = self.source, 1
        if self.counts and not self.by_class:
            source, factor = without_free_symbols(source, self.limits)
        compilation = Compilation(source, self.mode, self.limits, send)
        if not compilation.breaks_symmetry:
            send(Milestone.NOTHING_BROKEN)
        key = self._key(compilation)
        if source.objective:
            optimum = self._optimise(compilation, send)
            if optimum is None or self.wanted == 1:
                return
            compilation = compilation.at_objective(optimum)
        if self.counts:
            send(Counted(factor * self._count(compilation, key, send)))
            return
        goal = Goal.ONE if self.wanted == 1 else Goal.ALL
        solutions = self.backend.solutions(Instance(compilation, self.backend.native), goal, self.solver)
        for solution in islice(_distinct(solutions, key), self.wanted):
            send(verified(compilation, solution))

    def _key(self, compilation: Compilation) -> Callable[[Assignment], Hashable]:
        """Equal for the solutions that are one model, or one class."""
        if self.by_class:
            from ldsymc.symmetry.classes.keys import Classes

            return Classes(compilation.prepared, compilation.atoms, compilation.group).key
        return lambda solution: shown_key(solution, compilation.atoms.shown)

    def _optimise(self, compilation: Compilation, send: Send) -> int | None:
        instance, best = Instance(compilation, self.backend.native), None
        for solution in self.backend.solutions(instance, Goal.BEST, self.solver):
            found = verified(compilation, solution)
            if is_better(self.source, found, best):
                best = found
                send(Better(found))
        if best is None:
            return None
        send(Milestone.OPTIMAL)
        return best.objective

    def _count(self, compilation: Compilation, key: Callable[[Assignment], Hashable], send: Send) -> int:
        instance, factor = Instance(compilation, self.backend.native), 1
        if not (self.by_class or isinstance(self.backend, FirstOrder)):
            recording = Recording.of(instance)
            free = recording.unconstrained_atoms()
            instance, factor = recording.extended(clauses(-free.astype(np.int32))), 2 ** len(free)
        count, reported, per_check = 0, time.monotonic(), Solving.current().counted_per_check
        for count, solution in enumerate(
            _distinct(self.backend.solutions(instance, Goal.ALL, self.solver), key), 1
        ):
            if count < per_check or count % per_check == 0:
                verified(compilation, solution)
            if time.monotonic() > reported + _SECONDS_PER_REPORT:
                reported = time.monotonic()
                send(Working(f"counting: {count:,} found"))
        return factor * count


def is_better(problem: Problem, found: Found, best: Found | None) -> bool:
    if best is None:
        return True
    assert problem.objective and found.objective is not None and best.objective is not None
    return (
        found.objective > best.objective if problem.objective.maximize else found.objective < best.objective
    )


def _distinct(solutions: Iterator[Assignment], key: Callable[[Assignment], Hashable]) -> Iterator[Assignment]:
    seen: set[Hashable] = set()
    for solution in solutions:
        if (identity := key(solution)) not in seen:
            seen.add(identity)
            yield solution
