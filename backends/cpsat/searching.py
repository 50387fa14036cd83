"""One solution, the best one or all of them, from runs of CP-SAT."""

from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from math import inf
from time import process_time
from typing import Any, TypeAlias

from ldsymc_backends.cpsat import parameters
from ldsymc_backends.cpsat.enumerating import all_solutions
from ldsymc_backends.cpsat.library import Run, checked_parameters
from ldsymc_backends.cpsat.model import Model
from ldsymc_backends.cpsat.text import constraints_text

from ldsymc.backend import Assignment, GaveUp, Goal
from ldsymc.ground.integers.blocks import Range
from ldsymc.ir.elements import Codes
from ldsymc.pipeline.compilation import Compilation
from ldsymc.solving.team import Team, current_team
from ldsymc.tuning.integers import IntegerSearch

Solutions: TypeAlias = Generator[Codes, None, None]


def solutions(compilation: Compilation, goal: Goal, solver: str | None) -> Iterator[Assignment]:
    checked_parameters(solver or "")
    model = Model(compilation)
    model.ground(is_exact=goal is Goal.ALL)
    search = {Goal.ONE: _any, Goal.BEST: _best, Goal.ALL: all_solutions}[goal]
    with closing(search(model, solver or "")) as found:
        yield from map(model.assignment, found)


def _any(model: Model, own: str) -> Solutions:
    threads, breaks, proto = current_team().threads, model.compilation.breaks_symmetry, model.proto()
    has_sums = any(isinstance(block, Range) for block in model.blocks)
    ours = parameters.for_any_solution(threads, model.constraints, has_sums, breaks)
    for settings in [f"num_workers: {threads} {own}"] if own else ours:
        run = Run(proto, settings)
        yield from run.solutions(model.unknowns.count)
        if run.is_complete:
            return
    raise GaveUp("CP-SAT stopped without an answer")


def _best(model: Model, own: str) -> Solutions:
    """Starts anew from the best model of any solver if it falls behind that for long.

    With several threads the first start is its own, since a poor model draws its local searches away.
    """
    team, proto, tuning = current_team(), model.proto(), IntegerSearch.current()
    is_local = team.threads > 1
    patience = tuning.local_patience_seconds if is_local else tuning.patience_seconds
    ours = parameters.for_the_best(team.threads, model.constraints, model.compilation.breaks_symmetry)
    settings = f"num_workers: {team.threads} {own}" if own else ours
    taken_over = inf if is_local else _take_over(model, proto, team)
    while True:
        run = Run(proto, settings)
        run.tell_bounds(team.report_bound)
        trails = partial(_trails, team, taken_over, process_time() + patience)
        yield from run.solutions(model.unknowns.count, skips=True, should_stop=trails)
        if run.is_complete:
            return
        if not run.was_called_off:
            raise GaveUp("CP-SAT stopped before it proved a model optimal")
        taken_over, patience = _take_over(model, proto, team), 2 * patience


def _take_over(model: Model, proto: Any, team: Team) -> float:
    """Posts the team's best model as a hint or, if our breaking may forbid it, asks for a better one."""
    if (best := team.best_cost) is None or not model.cost:
        return inf
    proto.clear_solution_hint()
    if hint := team.best_model(model.compilation):
        for variables, values in model.unknowns.values(hint):
            proto.solution_hint.vars.extend(variables.tolist())
            proto.solution_hint.values.extend(values.tolist())
    else:
        proto.merge_text_format(constraints_text([Range(model.cost, None, best - 1, ())]))
    return best


def _trails(team: Team, taken_over: float, not_before: float, cost: float) -> bool:
    if process_time() < not_before or (best := team.best_cost) is None:
        return False
    return float(best) < min(cost, taken_over)
