"""Inequalities that hold in both branches of a case distinction, and so hold without a condition.

`End > Due => Delay = End - Due`, with a delay that is never negative, gives `Delay >= End - Due`. Only in
that form does a bound on the delay reach the end before the case is decided, and the relaxation see it.
"""

from collections.abc import Sequence

import numpy as np

from ldsymc.ground.integers.blocks import IntegerBlock, Range, variable_bounds
from ldsymc.ground.integers.implied.switches import binary_clauses, bounded_sums, matches
from ldsymc.ir.literals import TOP
from ldsymc.relational.index import Index
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import any_by, counts_of, starts_of, sums_by, unique_rows
from ldsymc.tuning.integers import IntegerModels

_SAFE_WEIGHT, _SAFE_VALUE = 2**12, 2**32
"""Up to these, no product here can overflow."""


def implied_by_branches(blocks: Sequence[IntegerBlock], variables: int) -> list[Range]:
    """From `c => a =< 0` and `~c => b =< 0`, if the domains keep `a` at most a positive multiple of `b`."""
    low, high = variable_bounds(blocks, variables)
    highest = np.concatenate([high, 1 - low[:0:-1]])  # indexed by literal, so the negative ones come last
    pieces = [piece for block in blocks for piece in bounded_sums(block) if (piece[1] != TOP).any()]
    if not pieces:
        return []
    excess, conditions = Sum.stack([sums for sums, _ in pieces]), np.concatenate([on for _, on in pieces])
    counts = counts_of(excess.owners, excess.size)
    reach = np.maximum(high, -low)[np.abs(excess.literals)]
    is_large = any_by(excess.owners[(excess.weights > _SAFE_WEIGHT) | (reach > _SAFE_VALUE)], excess.size)
    is_usable = (conditions != TOP) & (counts > 0) & (counts <= IntegerModels.current().branch_summands)
    rows = np.flatnonzero(is_usable & ~is_large & (np.abs(excess.constant) <= _SAFE_VALUE))
    if not len(rows):
        return []
    excess, conditions = excess.take(rows), conditions[rows].astype(np.int64)

    is_condition = np.zeros(2 * variables + 1, bool)
    is_condition[conditions] = True
    implications = [pairs[is_condition[pairs[:, 1]]] for pairs in binary_clauses(blocks)]
    implications.append(np.column_stack([conditions, conditions]))
    ones, otherwise = matches(-conditions, unique_rows(np.concatenate(implications)))
    places, others = matches(otherwise, np.column_stack([conditions, np.arange(len(rows))]))
    ones = ones[places]

    leaders = starts_of(counts[rows])[others]
    entries = Index(np.column_stack([excess.owners, excess.literals, excess.weights]), (0, 1))
    firsts, found = entries.find([ones, excess.literals[leaders].astype(np.int64)], len(ones))
    ones, others, leaders, firsts = (column[found > 0] for column in (ones, others, leaders, firsts))
    scaled = excess.take(ones).times(excess.weights[leaders])
    gap = scaled.minus(excess.take(others).times(entries.tuples[firsts, 2])).normalised()
    most = gap.constant + sums_by(gap.owners, gap.weights * highest[gap.literals], gap.size)
    holds = np.flatnonzero(np.bincount(ones[most <= 0]))
    return [Range(excess.take(holds), None, 0, ())] if len(holds) else []
