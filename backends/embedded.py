"""The solvers inside python-sat: Kissat for one answer, CaDiCaL to enumerate and tighten, RC2 for MaxSAT."""

from collections.abc import Iterator

from pysat.solvers import Cadical195, Kissat404

from ldsymc.backend import Assignment, Block, Goal, Instance
from ldsymc.pipeline.instance import Recording, compilation_of
from ldsymc.solving.feeding import feed
from ldsymc.solving.loops import pursue
from ldsymc.solving.sat_session import SatSession, assignment_of
from ldsymc.solving.team import Engine, current_team


def sat_solutions(instance: Instance, goal: Goal) -> Iterator[Assignment]:
    is_kissat = goal is Goal.ONE and current_team().engine is not Engine.CADICAL
    if goal is Goal.BEST and not isinstance(instance, Recording):
        instance = Instance(compilation_of(instance).only_bounded())
    with Kissat404() if is_kissat else Cadical195() as solver:
        yield from pursue(goal, SatSession(solver, instance))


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
            yield assignment_of(rc2.oracle.get_model(), instance)
            if len(cost.literals):
                optimum = rc2.compute()
                assert optimum is not None, "the hard clauses have a solution"
                yield assignment_of(optimum, instance)
