"""The blocks that only a solver with integers takes.

Integer variables are numbered among the Boolean ones, and stand in a `Sum` where literals do. As for a
literal, `-x` means `1 - x`. Unlike other sums, these lie in `low..high` also where they are undefined.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np

from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.literals import Literals
from ldsymc.sat.blocks import AtMostOne, Clauses
from ldsymc.sat.clauses import Bags
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import Indices


class Integers(NamedTuple):
    """Declares that these variables are integers. All others are Boolean."""

    variables: Literals
    low: Codes
    high: Codes


class Among(NamedTuple):
    """Each of the variables has a value in a set with gaps."""

    variables: Literals
    values: Domain


class ExactlyOne(NamedTuple):
    bags: Bags


class Range(NamedTuple):
    """Where all conditions hold, the number lies in `low..high`, or else `outside` it. None is no bound."""

    number: Sum
    low: int | None
    high: int | None
    conditions: tuple[Literals, ...]
    outside: bool = False


class Lists(NamedTuple):
    """Some numbers for each of `size` rows: the `i`-th belongs to row `owners[i]`."""

    owners: Indices
    numbers: Sum
    size: int


class Gated(NamedTuple):
    """No constraint, but a remark on others: each result is its variable if the condition holds, else 0."""

    results: Literals
    variables: Literals
    conditions: Literals


class Maximum(NamedTuple):
    results: Sum
    operands: Lists


class Product(NamedTuple):
    results: Sum
    operands: Lists


class AllDifferent(NamedTuple):
    operands: Lists


class Schedules(NamedTuple):
    """The tasks of each row do not overlap or, if they have demands, stay within the row's capacity.

    No start, duration or end has more than one variable, and no duration or demand can be negative.
    """

    starts: Lists
    durations: Sum
    ends: Sum
    present: Literals
    demands: Sum | None = None
    capacities: Sum | None = None


class Tours(NamedTuple):
    """The arcs of each row form one circuit or, with `has_depot`, any number of them through node 0."""

    arcs: Bags
    tails: Indices
    heads: Indices
    has_depot: bool


IntegerBlock: TypeAlias = (
    Clauses
    | AtMostOne
    | ExactlyOne
    | Integers
    | Among
    | Range
    | Gated
    | Maximum
    | Product
    | AllDifferent
    | Schedules
    | Tours
)


def variable_bounds(blocks: Iterable[IntegerBlock], variables: int) -> tuple[Codes, Codes]:
    """The least and the greatest value of each variable. Variable 0 is the constant 1."""
    low, high = np.zeros(variables + 1, np.int64), np.ones(variables + 1, np.int64)
    low[0] = 1
    for block in blocks:
        if isinstance(block, Integers):
            low[block.variables], high[block.variables] = block.low, block.high
    return low, high


def size_of(block: IntegerBlock) -> tuple[int, int]:
    """The number of constraints, and that of the literals and other operands in them."""
    match block:
        case Clauses(literals, count):
            return count, len(literals) - count
        case AtMostOne(literals, starts):
            return len(starts) - 1, len(literals)
        case ExactlyOne(bags) | Tours(bags):
            return bags.size, len(bags.literals)
        case Range(number, _, _, conditions):
            return number.size, len(number.literals) + number.size * len(conditions)
        case Maximum(_, lists) | Product(_, lists) | AllDifferent(lists) | Schedules(lists):
            return lists.size, len(lists.owners)
    return 0, 0
