"""Running CP-SAT on a thread of its own, so that solutions are passed on while it searches."""

from collections.abc import Iterator
from math import ceil
from queue import SimpleQueue
from threading import Thread

import numpy as np
from ldsymc_backends.cpsat.model import Model, references
from ortools.sat.python import cp_model_helper as sat

from ldsymc.backend import Assignment, GaveUp, Goal
from ldsymc.errors import LimitError
from ldsymc.pipeline.compilation import Compilation
from ldsymc.solving.loops import blocking_clause
from ldsymc.solving.team import current_team


def solutions(compilation: Compilation, goal: Goal, solver: str | None) -> Iterator[Assignment]:
    model, parameters, team = sat.CpModelProto(), sat.SatParameters(), current_team()
    model.parse_text_format("".join(Model(compilation).texts()))
    if sat.CpSatHelper.validate_model(model):
        raise LimitError("a term here can pass the range of CP-SAT's integers")
    parameters.parse_text_format(f"num_workers: {team.threads} catch_sigint_signal: false")
    count = compilation.atoms.count + 1
    while True:
        found: SimpleQueue = SimpleQueue()

        class Listener(sat.SolutionCallback):
            def OnSolutionCallback(self, found: SimpleQueue = found) -> None:
                found.put(np.fromiter(self.Response().solution, bool, count))

        run, listener = sat.SolveWrapper(), Listener()
        run.set_parameters(parameters)
        run.add_solution_callback(listener)
        run.add_best_bound_callback(
            lambda bound: abs(bound) < 2**50 and team.report_bound(ceil(bound - 1e-3))
        )
        thread = Thread(target=lambda run=run, found=found: found.put(run.solve(model)))
        thread.start()
        try:
            while isinstance(last := found.get(), np.ndarray):
                yield (solution := last)
        finally:
            run.stop_search()
            thread.join()
        if last.status not in (sat.OPTIMAL, sat.INFEASIBLE):
            raise GaveUp("CP-SAT stopped without an answer")
        if last.status == sat.INFEASIBLE or goal is not Goal.ALL:
            return
        clause = references(blocking_clause(solution, compilation.atoms.shown)).tolist()
        model.merge_text_format(f"constraints {{ bool_or {{ literals: {clause} }} }}")
