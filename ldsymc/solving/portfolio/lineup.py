"""The members for a task. No one engine wins, and breaking can make a model harder to find.

The leader is CaDiCaL. It starts quickest, and unlike Kissat it searches before it simplifies, which can take
fifty times as long. What follows depends on whether the problem *calculates*: CP-SAT has linear relaxations
and propagators for that, and is a slower SAT solver for the rest.
"""

from pathlib import Path

from ldsymc.ir.formulas import Aggregate, Arithmetic, Node, Value
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import nodes_of
from ldsymc.ir.traversal import symbols_in
from ldsymc.solving.session import Goal
from ldsymc.solving.tasks import Task
from ldsymc.solving.team import Engine, Member
from ldsymc.symmetry.groups.group import Mode

KISSAT, CADICAL, CPSAT = Engine


def lineup(task: Task, cores: int) -> list[Member]:
    members = _portfolio(task, cores) if task.cpsat else _chosen(task, cores)
    if task.breaking is Mode.AUTO and task.goal is not Goal.ALL:
        return members
    return _without_twins(members)


def _without_twins(members: list[Member]) -> list[Member]:
    """Where all break the same, each engine runs once."""
    merged: dict[Engine | None, Member] = {}
    for member in members:
        twin = merged.get(member.engine, member._replace(breaks=True, share=0))
        merged[member.engine] = twin._replace(share=twin.share + member.share)
    return list(merged.values())


def _chosen(task: Task, cores: int) -> list[Member]:
    """A command line of the user's own is not raced: it may use all cores, or write to a fixed file."""
    is_ours = task.solver is None or Path(task.solver).name in task.backend.programs
    rival = Member(None, False, 2 if task.goal is Goal.BEST else 1, threads=cores)
    return [Member(None, True, threads=cores)] + [rival] * (is_ours and cores >= 2)


def _portfolio(task: Task, cores: int) -> list[Member]:
    calculates = _calculates(task.source)
    if task.goal is Goal.ALL:
        return [Member(CADICAL, True), Member(CPSAT, True, 1 if calculates else 0)]
    if task.goal is Goal.BEST:
        # CP-SAT finds good values by moving to neighbours, which breaking forbids, and on a second thread.
        improver = Member(CPSAT, False, 3 if calculates else 1, threads=2)
        return [Member(CADICAL, True, 1 if calculates else 2), improver, Member(CPSAT, True)]
    # Most goes to the leader, since few refutations succeed without breaking. Finding a model is more luck.
    if calculates:
        members = [Member(CADICAL, True, 3), Member(CADICAL, False, 1.5), Member(CPSAT, False, 2.5)]
        members += [Member(CPSAT, True, 0.5), Member(KISSAT, False, 0.5)]
    else:
        members = [Member(CADICAL, True, 4), Member(CADICAL, False, 1.5), Member(KISSAT, False, 1.5)]
        members += [Member(CPSAT, False)]
    return members + [Member(KISSAT, True)] * (cores > 2)


def _calculates(problem: Problem) -> bool:
    """Whether unknowns are operands of arithmetic, or decide a sum that is more than a count."""

    def is_calculation(node: Node) -> bool:
        is_weighted = isinstance(node, Aggregate) and any(s.weight != Value(1) for s in node.sets)
        if not (is_weighted or isinstance(node, Arithmetic)):
            return False
        return not all(map(problem.is_input, symbols_in(node)))

    return any(map(is_calculation, nodes_of(problem)))
