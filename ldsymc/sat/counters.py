"""Upper bounds on sums by counting in unary, which propagates better than adders do and takes more clauses.

Both encodings only force their variables to be true, so a sum that is too large forces its row's `violated`.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants
from ldsymc.sat.blocks import Weights
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.sat.ladders import Ladders
from ldsymc.support.arrays import (
    CHUNK,
    Indices,
    chunked_spans,
    counts_of,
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


def watchdog(emitter: Emitter, bags: Bags, weights: Weights, upper: Weights, violated: Literals) -> None:
    """The global polynomial watchdog (Bailleux, Boufkhad and Roussel 2009), for large weights.

    A totalizer counts the literals whose weight has some bit, together with half the count of the bit below.
    That half is rounded up where the bound has a 0, so that only the count of the highest bit decides.
    """
    carry = bags.where(np.zeros(0, np.int64))
    for bit in range(int(weights.max(initial=0)).bit_length()):
        most, has_bit = upper >> bit, bags.where(weights >> bit & 1 == 1).by_owner()
        ones = _totalizer(emitter, has_bit, most, violated)
        count = _unary_sum(emitter, ones, carry, most, violated, parity=~most & 1)
        levels = ranks_of(counts_of(count.owners, count.size)) + 1
        is_over = levels > most[count.owners]
        emitter.add(-count.literals[is_over], violated[count.owners[is_over]])
        carry = count.where(~is_over & (levels & 1 == ~most[count.owners] & 1))


def watchdog_sizes(bags: Bags, weights: Weights, upper: Weights) -> NDArray[np.float64]:
    """About how many clauses `watchdog` takes for each row."""
    sizes, carry = np.zeros(bags.size), np.zeros(bags.size)
    for bit in range(int(weights.max(initial=0)).bit_length()):
        count = counts_of(bags.owners[weights >> bit & 1 == 1], bags.size) + carry
        sizes += count * np.minimum(count / 2 + 1, 2 * (upper >> bit) + 1)
        carry = np.minimum(count, upper >> bit) / 2
    return sizes


def _totalizer(emitter: Emitter, bags: Bags, most: Weights, violated: Literals) -> Bags:
    """How many literals of each bag are true, in unary. Neighbours are added in rounds."""
    rows, numbers = bags.owners, Bags.of_column(bags.literals)  # one entry per number, and per digit
    while (is_second := ranks_of(counts_of(rows, 0)) % 2 == 1).any():
        pairs, rows = np.cumsum(~is_second) - 1, rows[~is_second]
        paired = Bags(pairs[numbers.owners], numbers.literals, len(rows))
        halves = paired.where(~is_second[numbers.owners]), paired.where(is_second[numbers.owners])
        numbers = _unary_sum(emitter, *halves, most[rows], violated[rows])
    return Bags(rows[numbers.owners], numbers.literals, bags.size)


def _unary_sum(
    emitter: Emitter,
    left: Bags,
    right: Bags,
    most: Weights,
    violated: Literals,
    parity: Indices | None = None,
) -> Bags:
    """Adds unary numbers row by row, up to `most`. With a `parity`, the other digits may stay unforced."""
    lefts, rights = counts_of(left.owners, left.size), counts_of(right.owners, right.size)
    is_added = (lefts > 0) & (rights > 0)
    lengths = np.minimum(lefts + rights, most) * is_added
    total = Bags(owners_of(lengths), constants(int(lengths.sum()), BOTTOM), left.size)
    is_needed = np.ones(len(total.owners), bool)
    if parity is not None:
        is_needed = ranks_of(lengths) + 1 & 1 == parity[total.owners]
    total.literals[is_needed] = emitter.fresh(int(is_needed.sum()))

    def digits(number: Bags, counts: Indices, rows: Indices, levels: Indices) -> Literals:
        found = np.append(number.literals, np.int32(TOP))
        return found[np.where(levels > 0, starts_of(counts)[rows] + levels - 1, -1)]

    for rows, pair in chunked_spans(
        np.ones_like(lefts), ((lefts + 1) * (rights + 1) - 1) * is_added, 4 * CHUNK
    ):
        i, j = np.divmod(pair, rights[rows] + 1)
        reached = digits(total, lengths, rows, np.where(i + j > most[rows], 0, i + j))
        is_used = (reached != BOTTOM) & (i + j <= most[rows] + 1)
        reached = np.where(reached == TOP, violated[rows], reached)
        clause = -digits(left, lefts, rows, i), -digits(right, rights, rows, j), reached
        emitter.add(*(column[is_used] for column in clause))
    alone = [number.where(~is_added[number.owners]) for number in (left, right)]
    return Bags.union([total, *alone], left.size).by_owner()
