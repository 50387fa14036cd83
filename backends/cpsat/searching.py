"""One solution, the best one or all of them, from runs of CP-SAT."""

from collections.abc import Iterator
from contextlib import closing

import numpy as np
from ldsymc_backends.cpsat.library import Run, checked_model, checked_parameters
from ldsymc_backends.cpsat.model import Model
from ldsymc_backends.cpsat.text import model_text

from ldsymc.backend import Assignment, GaveUp, Goal
from ldsymc.ir.elements import Codes
from ldsymc.pipeline.compilation import Compilation
from ldsymc.solving.team import current_team
from ldsymc.support.arrays import join_arrays
from ldsymc.tuning.integers import IntegerModels


def solutions(compilation: Compilation, goal: Goal, solver: str | None) -> Iterator[Assignment]:
    checked_parameters(solver or "")
    model = Model(compilation)
    model.ground(is_exact=goal is Goal.ALL)
    search = _all if goal is Goal.ALL else _best
    with closing(search(model, solver or "")) as found:
        yield from map(model.assignment, found)


def _proto(model: Model):
    return checked_model(model_text(model.unknowns.variables.count, model.blocks, model.cost))


def _best(model: Model, own: str) -> Iterator[Codes]:
    team = current_team()
    run = Run(
        _proto(model), f"num_workers: {team.threads} linearization_level: {2 if model.cost else 1} {own}"
    )
    run.tell_bounds(team.report_bound)
    yield from run.solutions(model.unknowns.count, skips=True)
    if not run.is_complete:
        raise GaveUp("CP-SAT stopped without an answer")


def _all(model: Model, own: str) -> Iterator[Codes]:
    """CP-SAT lists the solutions over all its variables, and so repeats a model for each of its extensions.

    Mostly there is one. Where repeats pile up, the search starts anew without the models found so far.
    """
    unknowns, proto = model.unknowns, _proto(model)
    output = [symbol for symbol in unknowns.stated if symbol in model.compilation.lowered.output]
    shown = join_arrays([unknowns.variables_of(symbol) for symbol in output], np.int32)
    seen: set[bytes] = set()
    while True:
        run = Run(proto, f"linearization_level: 0 {own} num_workers: 1 enumerate_all_solutions: true")
        news, credit = [], IntegerModels.current().repeats
        with closing(run.solutions(unknowns.count)) as found:
            for solution in found:
                if (key := solution[shown].tobytes()) not in seen:
                    seen.add(key)
                    news.append(key)
                    credit += 1
                    yield solution
                elif (credit := credit - 1) < 0:
                    break
        if run.is_complete or (seen and not len(shown)):
            return
        if credit >= 0:
            raise GaveUp("CP-SAT stopped before it had listed all models")
        values = np.frombuffer(b"".join(news), np.int64).tolist()
        proto.merge_text_format(
            f"constraints {{ table {{ vars: {shown.tolist()} values: {values} negated: true }} }}"
        )
