"""The members for a task. No one engine wins, and breaking can make a model harder to find."""

from pathlib import Path

from ldsymc.ir.formulas import Aggregate, Arithmetic, Node, Value
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import nodes_of
from ldsymc.ir.traversal import symbols_in
from ldsymc.solving.session import Goal
from ldsymc.solving.tasks import Task
from ldsymc.solving.team import Engine, Member
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.solving import Lineups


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
    lineups = Lineups.current()
    logical, calculating = {
        Goal.ONE: (lineups.one_model, lineups.one_model_calculating),
        Goal.BEST: (lineups.optimum, lineups.optimum_calculating),
        Goal.ALL: (lineups.listing, lineups.listing_calculating),
    }[task.goal]
    entries = calculating if _calculates(task.source) else logical
    entries += lineups.pruners if task.goal is Goal.ONE and task.breaking is Mode.AUTO else ()
    entries += lineups.counters if task.counts and not task.classes else ()
    return [Member(Engine(e.engine), e.breaks, e.share, e.threads) for e in entries if cores >= e.from_cores]


def _calculates(problem: Problem) -> bool:
    """Whether unknowns are operands of arithmetic, or decide a sum that is more than a count."""

    def is_calculation(node: Node) -> bool:
        is_weighted = isinstance(node, Aggregate) and any(s.weight != Value(1) for s in node.sets)
        if not (is_weighted or isinstance(node, Arithmetic)):
            return False
        return not all(map(problem.is_input, symbols_in(node)))

    return any(map(is_calculation, nodes_of(problem)))
