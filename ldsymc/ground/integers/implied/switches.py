"""Implied constraints for the linear relaxation, from quantities that are 0 unless a *switch* is on.

People say that a bin's load is at most its capacity and, elsewhere, that a bin with an item in it is used.
The relaxation of that pays for a small part of each bin. So where all summands of a bounded sum have one
switch, the bound is multiplied by it: `load =< capacity * used`. And `output * running` is just `output` if
`running` is its switch. Both are read off the ground constraints, so the wording does not matter.
"""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from ldsymc.ground.integers.blocks import Gated, IntegerBlock, Integers, Range, variable_bounds
from ldsymc.ir.literals import TOP, Literals, constants
from ldsymc.relational.index import Index
from ldsymc.sat.blocks import AtMostOne, Clauses
from ldsymc.sat.clauses import Bags
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import Indices, Mask, any_by, counts_of, owners_of, spans, starts_of, unique_rows
from ldsymc.tuning.integers import IntegerModels

Pairs: TypeAlias = Indices
"""Shape (pairs, 2): a literal or an integer variable, and a literal that is true if that is positive."""


def implied_by_switches(blocks: Sequence[IntegerBlock], cost: Sum | None, variables: int) -> list[Range]:
    """Only a switch with a price is of use: one in the cost, in a bounded sum, or in a gated product."""
    is_priced = np.zeros(2 * variables + 1, bool)  # indexed by literal, so the negative ones come last
    low, high = variable_bounds(blocks, variables)
    is_natural = np.concatenate([low >= 0, high[:0:-1] <= 1])
    bounded = [each for block in blocks for each in bounded_sums(block)]
    products = [block for block in blocks if isinstance(block, Gated)]
    for literals in [each.conditions for each in products] + ([cost.literals] if cost else []):
        is_priced[literals] = True
    for excess, conditions in bounded:
        is_priced[excess.literals[conditions[excess.owners] == TOP]] = True
    for block in (block for block in blocks if isinstance(block, Integers)):
        is_priced[block.variables] = is_priced[-block.variables] = False
    if not is_priced.any():
        return []
    implications = _stacked([pairs[is_priced[pairs[:, 1]]] for pairs in binary_clauses(blocks)])
    emptied = _stacked([_emptied(excess, conditions, is_natural) for excess, conditions in bounded])
    rows, further = matches(emptied[:, 1], implications)
    pairs = _stacked([implications, emptied, np.column_stack([emptied[rows, 0], further])])
    pairs = unique_rows(pairs[is_priced[pairs[:, 1]]])
    known = Index(pairs, (0, 1))
    bounded += [each for block in blocks if isinstance(block, AtMostOne) for each in _counts(block)]
    implied = [_switched(excess, conditions, pairs, known) for excess, conditions in bounded if len(pairs)]
    implied += [_ungated(block, known, is_natural) for block in products]
    return [block for block in implied if block.number.size]


def _stacked(pieces: Sequence[Pairs]) -> Pairs:
    return np.concatenate([np.empty((0, 2), np.int64), *pieces])


def bounded_sums(block: IntegerBlock) -> Iterator[tuple[Sum, Literals]]:
    """Sums with positive weights that are at most 0, each under one condition."""
    if isinstance(block, Range) and not block.outside and len(block.conditions) < 2:
        size = block.number.size
        for sign, bound in (1, block.high), (-1, block.low):
            if bound is not None:
                excess = block.number.minus(Sum.known(np.full(size, bound))).times(sign).normalised()
                yield excess, block.conditions[0] if block.conditions else constants(size, TOP)


def _counts(block: AtMostOne) -> Iterator[tuple[Sum, Literals]]:
    bags = Bags(owners_of(np.diff(block.starts)), block.literals, len(block.starts) - 1)
    return bounded_sums(Range(Sum.of(bags, np.ones(len(bags.literals), np.int64)), None, 1, ()))


def binary_clauses(blocks: Sequence[IntegerBlock]) -> Iterator[Pairs]:
    for block in (block for block in blocks if isinstance(block, Clauses)):
        ends = np.flatnonzero(block.literals == 0)
        ends = ends[np.diff(ends, prepend=-1) == 3]
        left, right = block.literals[ends - 2], block.literals[ends - 1]
        yield from (np.column_stack([-left, right]), np.column_stack([-right, left]))


def _emptied(excess: Sum, conditions: Literals, is_natural: Mask) -> Pairs:
    """From `~used => load =< 0`, if no summand can be negative."""
    is_empty = (excess.constant == 0) & (conditions != TOP)
    is_empty &= ~any_by(excess.owners[~is_natural[excess.literals]], excess.size)
    entries = is_empty[excess.owners]
    return np.column_stack([excess.literals[entries], -conditions[excess.owners[entries]]])


def matches(literals: Indices, pairs: Pairs, costs: Indices | int = 1) -> tuple[Indices, Indices]:
    """For each pair that starts with a literal: the literal's place and the pair's end. Within a budget."""
    index = Index(pairs, (0,))
    firsts, counts = index.find([literals], len(literals))
    counts = counts * (np.cumsum(counts * costs) <= IntegerModels.current().switch_candidates)
    return owners_of(counts), index.tuples[spans(firsts, counts), 1]


def _are_switches(literals: Literals, switches: Literals, known: Index) -> Mask:
    return known.find([literals.astype(np.int64), switches.astype(np.int64)], len(literals))[1] > 0


def _switched(excess: Sum, conditions: Literals, pairs: Pairs, known: Index) -> Range:
    counts = counts_of(excess.owners, excess.size)
    starts, rows = starts_of(counts), np.flatnonzero((counts > 1) & (excess.constant < 0))
    places, candidates = matches(excess.literals[starts[rows]].astype(np.int64), pairs, counts[rows])
    rows, switches = rows[places], candidates.astype(np.int32)
    some = excess.take(rows)
    is_common = ~any_by(some.owners[~_are_switches(some.literals, switches[some.owners], known)], len(rows))
    kept = np.flatnonzero(is_common & ((conditions[rows] == TOP) | (conditions[rows] == switches)))
    withheld = Sum.of(Bags.of_column(-switches[kept]), -some.constant[kept])
    return Range(some.take(kept).plus(withheld).normalised(), None, 0, ())


def _ungated(block: Gated, known: Index, is_natural: Mask) -> Range:
    is_same = _are_switches(block.variables, block.conditions, known) & is_natural[block.variables]
    pairs = Bags.of_matrix(np.column_stack([block.results, block.variables])[is_same])
    return Range(Sum.of(pairs, np.tile([1, -1], pairs.size)), 0, 0, ())
