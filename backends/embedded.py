"""The solvers inside python-sat: Kissat for one answer, CaDiCaL to enumerate and tighten, RC2 for MaxSAT."""

import os
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from pysat.solvers import Cadical195, Kissat404

from ldsymc.backend import Assignment, Block, Goal, Instance
from ldsymc.sat.costs import cost_at_most
from ldsymc.sat.encodings import encoder
from ldsymc.sat.variables import Variables
from ldsymc.solving.feeding import feed
from ldsymc.solving.loops import blocking_clause, pursue
from ldsymc.solving.session import Abandoned, Session
from ldsymc.solving.team import Engine, current_team
from ldsymc.tuning.solving import Solving


def sat_solutions(instance: Instance, goal: Goal) -> Iterator[Assignment]:
    is_kissat = goal is Goal.ONE and current_team().engine is not Engine.CADICAL
    with _kissat() if is_kissat else Cadical195() as solver:
        yield from pursue(goal, _SatSession(solver, instance))


def _kissat() -> Any:
    """Without the round of simplification before the search, whose effort is not tied to that of the search.

    Its variable addition can take fifty times as long as solving. python-sat passes no options, but Kissat
    reads them from the environment, which is the worker's own.
    """
    os.environ.setdefault("KISSAT_PREPROCESS", "0")
    return Kissat404()


class _SatSession(Session):
    resumes = True

    def __init__(self, solver: Any, instance: Instance) -> None:
        super().__init__(instance)
        grounding = instance.ground(lambda block: feed(solver, block))
        self._solver, self._cost, self._variables = solver, grounding.cost, Variables(grounding.variables)
        self.least_cost = self._cost.offset if self._cost else None
        self._abandoned: Counter[int | None] = Counter()

    def ask(self, bound: int | None = None, is_leap: bool = False) -> Assignment | None:
        solver, assumed = self._solver, [] if bound is None else [self._at_most(bound)]
        if is_leap:  # doubled each time, as a solver that is called anew loses some of its state
            solver.conf_budget(Solving.current().conflicts_per_leap << min(self._abandoned[bound], 14))
        verdict = solver.solve_limited(assumed) if is_leap else solver.solve(assumed)
        if verdict is None:
            self._abandoned[bound] += 1
            raise Abandoned("the solver used up its conflicts")
        return _assignment(solver.get_model(), self.instance) if verdict else None

    def _at_most(self, bound: int) -> int:
        solver = self._solver
        assert self._cost
        # Each clause of a bound carries a switch, so that a bound that proves too tight can be withdrawn.
        switch = int(self._variables.fresh(1)[0])
        encode = encoder((), self._variables, lambda block: feed(solver, block, unless=-switch))
        encode(cost_at_most(self._cost, bound - self._cost.offset))
        return switch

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
