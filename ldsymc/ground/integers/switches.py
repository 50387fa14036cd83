"""Capacities that are only there if something is switched on: `load =< capacity * used`.

People say that a bin's load is at most its capacity and, elsewhere, that a bin with an item in it is used.
The linear relaxation of that pays for a small part of each bin. So where every summand of a bounded sum
implies one literal, the bound is multiplied by that literal. No model is lost, whatever the wording was.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ldsymc.ground.integers.blocks import IntegerBlock, Integers, Range
from ldsymc.ir.literals import TOP, Literals
from ldsymc.sat.blocks import AtMostOne, Clauses
from ldsymc.sat.clauses import Bags
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import (
    Indices,
    Mask,
    any_by,
    counts_of,
    join_arrays,
    owners_of,
    spans,
    starts_of,
)
from ldsymc.tuning.integers import IntegerModels


def switched_capacities(blocks: Sequence[IntegerBlock], cost: Sum | None, variables: int) -> Iterator[Range]:
    """Implied constraints, for the literals that have a price: in the cost, or in a sum that is bounded."""
    bounded = list(_bounded_sums(blocks))
    is_priced = np.zeros(2 * variables + 1, bool)  # indexed by literal, so the negative ones come last
    for literals in [cost.literals] if cost else []:
        is_priced[literals] = True
    for block in blocks:
        if isinstance(block, Range) and not block.conditions:
            for excess, _ in _bounded_sums([block]):
                is_priced[excess.literals] = True
    is_natural = np.ones(2 * variables + 1, bool)
    for block in blocks:
        if isinstance(block, Integers):
            is_natural[block.variables], is_natural[-block.variables] = block.low >= 0, block.high <= 1
            is_priced[block.variables] = is_priced[-block.variables] = False
    pairs = [*_binary_clauses(blocks), *(_emptied(excess, on, is_natural) for excess, on in bounded)]
    keys = np.unique(join_arrays([_key(a[is_priced[b]], b[is_priced[b]]) for a, b in pairs], np.int64))
    for excess, conditions in bounded if len(keys) else ():
        rows, switches = _common_switches(excess, keys)
        applies = (conditions[rows] == TOP) | (conditions[rows] == switches)
        if applies.any():
            some, off = excess.take(rows[applies]), Bags.of_column(-switches[applies])
            yield Range(some.minus(Sum.of(off, some.constant)).normalised(), None, 0, ())


def _key(literals: Literals, switches: Literals) -> Indices:
    return (literals.astype(np.int64) << 32) + switches + (1 << 31)


def _bounded_sums(blocks: Sequence[IntegerBlock]) -> Iterator[tuple[Sum, Literals]]:
    """Sums with positive weights that are at most 0, each under one condition."""
    for block in blocks:
        if isinstance(block, AtMostOne):
            size = len(block.starts) - 1
            count = Sum.of(
                Bags(owners_of(np.diff(block.starts)), block.literals, size),
                np.ones(len(block.literals), np.int64),
            )
            yield count.minus(Sum.known(np.ones(size, np.int64))).normalised(), np.full(size, TOP, np.int32)
        elif isinstance(block, Range) and not block.outside and len(block.conditions) < 2:
            size = block.number.size
            for sign, bound in (1, block.high), (-1, block.low):
                if bound is not None:
                    excess = block.number.minus(Sum.known(np.full(size, bound))).times(sign).normalised()
                    yield excess, block.conditions[0] if block.conditions else np.full(size, TOP, np.int32)


def _binary_clauses(blocks: Sequence[IntegerBlock]) -> Iterator[tuple[Literals, Literals]]:
    """Literals, and for each a literal that it implies."""
    for block in blocks:
        if isinstance(block, Clauses):
            ends = np.flatnonzero(block.literals == 0)
            ends = ends[np.diff(ends, prepend=-1) == 3]
            left, right = block.literals[ends - 2], block.literals[ends - 1]
            yield from ((-left, right), (-right, left))


def _emptied(excess: Sum, conditions: Literals, is_natural: Mask) -> tuple[Literals, Literals]:
    """From `~used => load =< 0`: a summand that is positive implies `used`."""
    is_empty = (excess.constant == 0) & (conditions != TOP)
    is_empty &= ~any_by(excess.owners[~is_natural[excess.literals]], excess.size)
    entries = is_empty[excess.owners]
    return excess.literals[entries], -conditions[excess.owners[entries]]


def _common_switches(excess: Sum, keys: Indices) -> tuple[Indices, Literals]:
    """Rows with two or more summands, and for each a literal that all of them imply."""
    counts = counts_of(excess.owners, excess.size)
    starts, rows = starts_of(counts), np.flatnonzero((counts > 1) & (excess.constant < 0))
    leaders = excess.literals[starts[rows]].astype(np.int64)
    firsts, lasts = (np.searchsorted(keys, literals << 32) for literals in (leaders, leaders + 1))
    options = lasts - firsts
    options[np.cumsum(options * counts[rows]) > IntegerModels.current().switch_candidates] = 0
    rows = rows[owners_of(options)]
    switches = ((keys[spans(firsts, options)] & (1 << 32) - 1) - (1 << 31)).astype(np.int32)
    candidates = owners_of(counts[rows])
    asked = _key(excess.literals[spans(starts[rows], counts[rows])], switches[candidates])
    fails = any_by(candidates[keys.take(np.searchsorted(keys, asked), mode="clip") != asked], len(rows))
    return rows[~fails], switches[~fails]
