"""The solvers inside python-sat: Kissat for one answer, CaDiCaL to enumerate and tighten, RC2 for MaxSAT."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pysat.solvers import Cadical195, Kissat404

from ldsymc.backend import Assignment, Block, Goal, Instance
from ldsymc.sat.costs import cost_at_most
from ldsymc.sat.encodings import encoder
from ldsymc.sat.variables import Variables
from ldsymc.solving.descent import descend
from ldsymc.solving.feeding import feed

_CONFLICTS_PER_LEAP = 10_000


def sat_solutions(instance: Instance, goal: Goal) -> Iterator[Assignment]:
    with Kissat404() if goal is Goal.ONE else Cadical195() as solver:
        if goal is Goal.BEST:
            yield from _improving(solver, instance)
            return
        instance.ground(lambda block: feed(solver, block))
        if goal is Goal.ALL:
            yield from _enumerate(solver, instance)
        elif solver.solve():
            yield _assignment(solver.get_model(), instance)


def _assignment(model: list[int] | None, instance: Instance) -> Assignment:
    """A model of python-sat lists the variables in order, up to the highest that the solver has seen."""
    listed = np.array((model or [])[: instance.atom_count], np.int32)
    values = np.zeros(instance.atom_count + 1, bool)
    values[1 : len(listed) + 1] = listed > 0
    return values


def _enumerate(solver: Any, instance: Instance) -> Iterator[Assignment]:
    shown = np.arange(1, instance.shown_count + 1)
    while solver.solve():
        values = _assignment(solver.get_model(), instance)
        yield values
        solver.add_clause(np.where(values[shown], -shown, shown).tolist())


def _improving(solver: Any, instance: Instance) -> Iterator[Assignment]:
    grounding = instance.ground(lambda block: feed(solver, block))
    cost, variables = grounding.cost, Variables(grounding.variables)
    assert cost is not None

    def attempt(bound: int | None, is_leap: bool) -> Assignment | bool:
        # Each clause of a bound carries a switch, so that a bound that proves too tight can be withdrawn.
        switch = int(variables.fresh(1)[0])

        def emit(block: Block) -> None:
            feed(solver, block, unless=-switch)

        if bound is not None:
            encoder((), variables, emit)(cost_at_most(cost, bound))
        if is_leap:
            solver.conf_budget(_CONFLICTS_PER_LEAP)
        verdict = solver.solve_limited([switch]) if is_leap else solver.solve([switch])
        outcome = _assignment(solver.get_model(), instance) if verdict else verdict is False
        solver.add_clause([-switch])
        return outcome

    return descend(instance, cost, attempt)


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
    with RC2Stratified(soft, solver="cadical195", exhaust=True, minz=True) as rc2:
        while blocks:
            feed(rc2.oracle.solver, blocks.pop())
        if rc2.oracle.solve():
            yield _assignment(rc2.oracle.get_model(), instance)
            if len(cost.literals):
                optimum = rc2.compute()
                assert optimum is not None, "the hard clauses have a solution"
                yield _assignment(optimum, instance)
