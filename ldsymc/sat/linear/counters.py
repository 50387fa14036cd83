"""Upper bounds on sums by counting in unary, which propagates better than adders do and takes more clauses.

Both encodings only force their variables to be true, so a sum that is too large forces its row's `violated`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants
from ldsymc.sat.blocks import Weights
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.sat.linear.ladders import Ladders
from ldsymc.support.arrays import (
    CHUNK,
    Indices,
    chunked_spans,
    counts_of,
    is_first,
    owners_of,
    ranks_of,
    running_sums,
    starts_of,
    sums_by,
)


class Counter:
    """Sequential weight counters (Hölldobler, Manthey and Steinke 2012), which add a whole term at a time.

    Node (i, j) is true if the terms up to the i-th are worth j or more. Only the nodes exist that can be
    reached and can still lead to `tightest + 1`. The node of `upper + 1` is `violated`.
    """

    def __init__(
        self, emitter: Emitter, ladders: Ladders, upper: Weights, violated: Literals, tightest: Weights
    ) -> None:
        terms, values, sizes = ladders.terms, ladders.values, ladders.term_counts
        rows = ladders.rows[ladders.opens_term]  # from here on, one entry per term
        worth = sums_by(terms, ladders.gaps, len(rows))
        overflow, self._reached = upper[rows] + 1, running_sums(worth, sizes)
        lowest = np.maximum(1, tightest[rows] + 1 - (ladders.totals[rows] - self._reached))
        counts = np.maximum(0, np.minimum(overflow, self._reached) - lowest + 1)
        firsts, reached_before = starts_of(counts)[:-1], self._reached - worth
        self._origins, self._last_terms = firsts - lowest, starts_of(sizes)[1:] - 1

        owners = owners_of(counts)  # from here on, one entry per node
        levels = lowest[owners] + ranks_of(counts)
        self._nodes = nodes = violated[rows[owners]]
        is_inner = levels < overflow[owners]
        nodes[is_inner] = emitter.fresh(int(is_inner.sum()))
        before = self._node(owners - 1, levels, reached_before[owners])
        emitter.add(-before[is_inner], nodes[is_inner])

        # A step leads to the levels above those that its predecessor reaches alone, as far as it can reach.
        first = np.maximum(lowest[terms], values - ladders.gaps + 1)
        last = np.minimum(overflow[terms], reached_before[terms] + values)
        for steps, level in chunked_spans(first, np.maximum(0, last - first + 1), 4 * CHUNK):
            term = terms[steps]
            before = self._node(term - 1, level - values[steps], reached_before[term])
            emitter.add(-before, -ladders.steps[steps], nodes[self._origins[term] + level])

    def _node(self, terms: Indices, levels: Weights, reached: Weights) -> Literals:
        found = self._nodes.take(self._origins[terms] + levels, mode="clip") if len(self._nodes) else BOTTOM
        return np.where(levels <= 0, TOP, np.where(levels > reached, BOTTOM, found)).astype(np.int32)

    def exceeds(self, bounds: Weights) -> Literals:
        """For each row, a literal that is true if its sum is above a bound in `tightest..upper`."""
        return self._node(self._last_terms, bounds + 1, self._reached[self._last_terms])


def watchdog(emitter: Emitter, sums: Ladders, upper: Weights, violated: Literals) -> None:
    """The global polynomial watchdog (Bailleux, Boufkhad and Roussel 2009). A term's gaps must be equal.

    A totalizer adds the terms whose gap has some bit, and half the count of the bit below. That half is
    rounded up where the bound has a 0, so that only the count of the highest bit decides.
    """
    bits_used, terms = np.zeros(sums.size, np.int64), sums.terms
    np.bitwise_or.at(bits_used, sums.rows, sums.gaps)
    carry = Bags.union([], sums.size)
    for bit in range(int(sums.gaps.max(initial=0)).bit_length()):
        most, count = upper >> bit, carry
        if (has_bit := sums.gaps >> bit & 1 == 1).any():
            higher = bits_used >> bit & -2
            goal = _Goal(most, np.where(higher > 0, higher & -higher, most + 1), violated)
            numbers = Bags(np.cumsum(is_first(terms[has_bit])) - 1, sums.steps[has_bit], 0)
            carried = counts_of(carry.owners, sums.size)
            ones = _totalizer(emitter, numbers, sums.rows[has_bit & sums.opens_term], goal, carried)
            count = _unary_sum(emitter, ones, carry, goal, np.zeros_like(most))
        short = most[count.owners] - ranks_of(counts_of(count.owners, count.size))  # of breaking the bound
        emitter.add(-count.literals[short == 0], violated[count.owners[short == 0]])
        carry = count.where((short > 0) & (short % 2 == 0))


def watchdog_sizes(bags: Bags, weights: Weights, upper: Weights) -> NDArray[np.float64]:
    """About how many clauses `watchdog` takes for each row, if each literal is a term."""
    sizes, carry = np.zeros(bags.size), np.zeros(bags.size)
    for bit in range(int(weights.max(initial=0)).bit_length()):
        count = counts_of(bags.owners[weights >> bit & 1 == 1], bags.size) + carry
        sizes += count * np.minimum(count / 2 + 1, 2 * (upper >> bit) + 1)
        carry = np.minimum(count, upper >> bit) / 2
    return sizes


class _Goal(NamedTuple):
    """What a watchdog asks of one bit's count, per row: is it above `most - i * stride`, for each i?"""

    most: Weights
    stride: Weights
    """The halving drops the levels in between before any other term is added."""
    violated: Literals


def _totalizer(emitter: Emitter, numbers: Bags, rows: Indices, goal: _Goal, later: Indices) -> Bags:
    """Adds the unary numbers of each row, neighbours first. At most `later` will be added to the result."""
    size = len(later)
    while (is_second := ranks_of(counts_of(rows, 0)) % 2 == 1).any():
        in_all = later + counts_of(rows[numbers.owners], size)
        pairs, rows = np.cumsum(~is_second) - 1, rows[~is_second]
        paired = Bags(pairs[numbers.owners], numbers.literals, len(rows))
        left, right = paired.where(~is_second[numbers.owners]), paired.where(is_second[numbers.owners])
        others = in_all[rows] - counts_of(paired.owners, len(rows))
        numbers = _unary_sum(emitter, left, right, _Goal(*(column[rows] for column in goal)), others)
    return Bags(rows[numbers.owners], numbers.literals, size)


def _unary_sum(emitter: Emitter, left: Bags, right: Bags, goal: _Goal, later: Indices) -> Bags:
    """Adds unary numbers row by row. A level is `BOTTOM` if adding up to `later` cannot make it matter."""
    most, stride, violated = goal
    lefts, rights = counts_of(left.owners, left.size), counts_of(right.owners, right.size)
    is_added = (lefts > 0) & (rights > 0)
    lengths = np.minimum(lefts + rights, most) * is_added
    owners = owners_of(lengths)
    matters = (most[owners] - ranks_of(lengths)) % stride[owners] <= later[owners]
    total = Bags(owners, constants(len(owners), BOTTOM), left.size)
    total.literals[matters] = emitter.fresh(int(matters.sum()))

    # One entry per level that matters, and one for `most + 1`. Each is reached as `i + j` in several ways.
    rows = np.append(owners[matters], np.flatnonzero(is_added))
    levels = np.append(ranks_of(lengths)[matters], most[is_added]) + 1
    reached = np.append(total.literals[matters], violated[is_added])
    firsts = np.maximum(0, levels - rights[rows])
    ways = np.maximum(0, np.minimum(lefts[rows], levels) - firsts + 1)
    (left_levels, left_zeros), (right_levels, right_zeros) = (
        _from_zero(left, lefts),
        _from_zero(right, rights),
    )
    for entries, i in chunked_spans(firsts, ways, 4 * CHUNK):
        own, j = rows[entries], levels[entries] - i
        emitter.add(-left_levels[left_zeros[own] + i], -right_levels[right_zeros[own] + j], reached[entries])
    alone = [number.where(~is_added[number.owners]) for number in (left, right)]
    return Bags.union([total, *alone], left.size).by_owner()


def _from_zero(numbers: Bags, lengths: Indices) -> tuple[Literals, Indices]:
    """The literals with level 0, which is `TOP`, before each number, and where those are."""
    starts = starts_of(lengths)[:-1]
    return np.insert(numbers.literals, starts, TOP), starts + np.arange(len(starts))
