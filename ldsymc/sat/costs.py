"""Bounds on the cost of a solution."""

import numpy as np

from ldsymc.ir.literals import TOP, constants
from ldsymc.sat.blocks import Block, Clauses, Cost, Linear


def cost_at_most(cost: Cost, weight: int) -> Block:
    """The true literals of the cost weigh no more than this."""
    if not 0 <= weight < cost.weights.sum():
        return Clauses(np.zeros(int(weight < 0), np.int32), int(weight < 0))
    starts = np.array([0, len(cost.literals)])
    return Linear(cost.literals, cost.weights, starts, np.array([0]), np.array([weight]), constants(1, TOP))
