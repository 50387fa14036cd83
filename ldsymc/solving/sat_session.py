"""A session with an incremental solver of python-sat, for whole searches and for cubes."""

from collections import Counter
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from ldsymc.pipeline.instance import Instance, compilation_of
from ldsymc.sat.costs import CostBounds
from ldsymc.sat.variables import Variables
from ldsymc.solving.feeding import direct, feed
from ldsymc.solving.loops import ShortBlocking
from ldsymc.solving.session import Abandoned, Assignment, Session
from ldsymc.support.events import Numbered
from ldsymc.tuning.solving import Solving

_MOST_CONFLICTS = 2**31 - 1


class SatSession(Session):
    """The objective is encoded once. A bound on it is then a literal, assumed or asserted.

    So the instance may be that of `Compilation.only_bounded`.
    """

    resumes = True

    def __init__(self, solver: Any, instance: Instance) -> None:
        super().__init__(instance)
        sink, self._compilation = direct(solver), compilation_of(instance)
        self._solver, self._add_clause, emit = solver, sink.add_clause, partial(feed, sink)
        grounding = instance.ground(emit)
        self._variables = Variables(grounding.variables)
        self._asserted: int | None = None
        self._abandoned: Counter[int | None] = Counter()
        if grounding.cost:
            emit_counted = self._compilation.counted("the objective", emit)
            bounds = CostBounds(grounding.cost, self._variables, emit_counted)
            self.least_cost, self._at_most = bounds.least, cache(bounds.at_most)

    def ask(self, bound: int | None = None, is_leap: bool = False) -> Assignment | None:
        solver, assumed = self._solver, self._assumed(bound)
        if is_leap:  # doubled each time, as a solver that is called anew loses some of its state
            conflicts = Solving.current().conflicts_per_leap << self._abandoned[bound]
            solver.conf_budget(min(conflicts, _MOST_CONFLICTS))
        verdict = solver.solve_limited(assumed) if is_leap else solver.solve(assumed)
        if verdict is None:
            self._abandoned[bound] += 1
            raise Abandoned("the solver used up its conflicts")
        return assignment_of(solver.get_model(), self.instance) if verdict else None

    def _assumed(self, bound: int | None) -> list[int]:
        return [] if bound is None or bound == self._asserted else [self._at_most(bound)]

    def tighten(self, bound: int) -> None:
        if bound != self._asserted:
            self._asserted = bound
            self._add_clause([self._at_most(bound)])
            self._compilation.observe(Numbered(self._variables.count))

    def exclude(self, solution: Assignment) -> None:
        self._add_clause(self._blocking.clause(solution))

    @cached_property
    def _blocking(self) -> ShortBlocking:
        return ShortBlocking(self._compilation.atoms)


def assignment_of(model: list[int] | None, instance: Instance) -> Assignment:
    """A model of python-sat lists the variables in order, up to the highest that the solver has seen."""
    listed = np.array((model or [])[: instance.atom_count], np.int32)
    values = np.zeros(instance.atom_count + 1, bool)
    values[1 : len(listed) + 1] = listed > 0
    return values
