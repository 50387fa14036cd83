"""Finds the global constraints that sentences spell out.

Needs a prepared problem without definitions. Returns it with other sentences. Preserves all models.
"""

from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits
from ldsymc.passes.globals import distinct


def recognise(problem: Problem, limits: Limits) -> Problem:
    return distinct.recognise(problem)
