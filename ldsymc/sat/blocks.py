"""Ground constraints, many to a block. No block holds `TOP` or `BOTTOM`, except as a condition.

A block of several constraints keeps them end to end: constraint `i` owns `literals[starts[i]:starts[i + 1]]`.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ldsymc.ir.literals import Literals
from ldsymc.support.arrays import Indices

Weights: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Clauses:
    """`count` clauses, each closed by a 0 as in DIMACS. A clause may be empty or repeat a variable."""

    literals: Literals
    count: int


@dataclass(frozen=True, eq=False)
class AtMostOne:
    """At-most-one groups. Each has two or more literals, and may repeat a variable."""

    literals: Literals
    starts: Indices


@dataclass(frozen=True, eq=False)
class Linear:
    """`conditions[i]` implies `lower[i] <= the weight of the true literals <= upper[i]`.

    Weights are positive, and no variable occurs twice among a constraint's literals. A condition is `TOP`
    for a constraint that always holds. `0 <= lower <= upper <= the total weight`, and at least one of the
    two bounds cuts something off.
    """

    literals: Literals
    weights: Weights
    starts: Indices
    lower: Weights
    upper: Weights
    conditions: Literals


Block: TypeAlias = Clauses | AtMostOne | Linear


@dataclass(frozen=True, eq=False)
class Cost:
    """What to minimise: the weight of the true literals. Weights are positive and variables distinct.

    The objective's value is `sign * (offset + that weight)`, with sign -1 for maximisation.
    """

    literals: Literals
    weights: Weights
    offset: int
    sign: int
