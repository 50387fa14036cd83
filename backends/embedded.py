"""The solvers inside python-sat: Kissat for one answer, CaDiCaL to enumerate and tighten, RC2 for MaxSAT."""

from collections import Counter
from collections.abc import Iterator
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import pysolvers
from pysat.solvers import Cadical195, Kissat404

from ldsymc.backend import Assignment, Block, Goal, Instance
from ldsymc.pipeline.instance import Recording, compilation_of
from ldsymc.sat.costs import CostBounds
from ldsymc.sat.variables import Variables
from ldsymc.solving.feeding import feed
from ldsymc.solving.loops import blocking_clause, pursue
from ldsymc.solving.session import Abandoned, Session
from ldsymc.solving.team import Engine, current_team
from ldsymc.support.events import Numbered
from ldsymc.tuning.solving import Solving

_MOST_CONFLICTS = 2**31 - 1


def sat_solutions(instance: Instance, goal: Goal) -> Iterator[Assignment]:
    is_kissat = goal is Goal.ONE and current_team().engine is not Engine.CADICAL
    if goal is Goal.BEST and not isinstance(instance, Recording):
        instance = Instance(compilation_of(instance).only_bounded())
    with Kissat404() if is_kissat else Cadical195() as solver:
        yield from pursue(goal, _SatSession(solver, instance))


def _direct(solver: Any) -> Any:
    """The solver's `add_clause` without its wrapper, which is a Python call for each clause."""
    if isinstance(solver, Kissat404):
        return SimpleNamespace(add_clause=partial(pysolvers.kissat404_add_cl, solver.kissat))
    return SimpleNamespace(add_clause=partial(pysolvers.cadical195_add_cl, solver.cadical))


class _SatSession(Session):
    """The objective is encoded once. A bound on it is then a literal, assumed or asserted."""

    resumes = True

    def __init__(self, solver: Any, instance: Instance) -> None:
        super().__init__(instance)
        emit, self._compilation = partial(feed, _direct(solver)), compilation_of(instance)
        grounding = instance.ground(emit)
        self._solver, self._variables = solver, Variables(grounding.variables)
        self._asserted: int | None = None
        self._abandoned: Counter[int | None] = Counter()
        if grounding.cost:
            emit_counted = self._compilation.counted("the objective", emit)
            bounds = CostBounds(grounding.cost, self._variables, emit_counted)
            self.least_cost, self._at_most = bounds.least, cache(bounds.at_most)

    def ask(self, bound: int | None = None, is_leap: bool = False) -> Assignment | None:
        solver = self._solver
        assumed = [] if bound is None or bound == self._asserted else [self._at_most(bound)]
        if is_leap:  # doubled each time, as a solver that is called anew loses some of its state
            conflicts = Solving.current().conflicts_per_leap << self._abandoned[bound]
            solver.conf_budget(min(conflicts, _MOST_CONFLICTS))
        verdict = solver.solve_limited(assumed) if is_leap else solver.solve(assumed)
        if verdict is None:
            self._abandoned[bound] += 1
            raise Abandoned("the solver used up its conflicts")
        return _assignment(solver.get_model(), self.instance) if verdict else None

    def tighten(self, bound: int) -> None:
        if bound != self._asserted:
            self._asserted = bound
            self._solver.add_clause([self._at_most(bound)])
            self._compilation.observe(Numbered(self._variables.count))

    def exclude(self, solution: Assignment) -> None:
        self._solver.add_clause(blocking_clause(solution, self.instance.shown_count).tolist())


def _assignment(model: list[int] | None, instance: Instance) -> Assignment:
    """A model of python-sat lists the variables in order, up to the highest that the solver has seen."""
    listed = np.array((model or [])[: instance.atom_count], np.int32)
    values = np.zeros(instance.atom_count + 1, bool)
    values[1 : len(listed) + 1] = listed > 0
    return values


def maxsat_solutions(instance: Instance) -> Iterator[Assignment]:
    """Any solution, which a time limit can fall back on, and then an optimal one."""
    from pysat.examples.rc2 import RC2Stratified
    from pysat.formula import WCNF

    blocks: list[Block] = []
    grounding = instance.ground(blocks.append)
    cost = grounding.cost
    assert cost is not None
    soft = WCNF()
    soft.extend((-cost.literals[:, None]).tolist(), cost.weights.tolist())
    soft.nv = grounding.variables
    team, offset = current_team(), cost.offset

    class Reporting(RC2Stratified):  # type: ignore[misc]
        def process_core(self) -> None:
            super().process_core()
            team.report_bound(offset + self.cost)

    with Reporting(soft, solver="cadical195", exhaust=True, minz=True) as rc2:
        while blocks:
            feed(rc2.oracle.solver, blocks.pop())
        if rc2.oracle.solve():
            yield _assignment(rc2.oracle.get_model(), instance)
            if len(cost.literals):
                optimum = rc2.compute()
                assert optimum is not None, "the hard clauses have a solution"
                yield _assignment(optimum, instance)
