"""Linear constraints as clauses. Each gets the encoding that propagates best among those that are small.

That is a counter, then a watchdog, then adders. A sum with two bounds skips the watchdog: an equation is
solved from its lowest bit up, which only adders propagate.
"""

from __future__ import annotations

import numpy as np

from ldsymc.ir.literals import Literals
from ldsymc.sat.adders import add_up, bits_of, require_at_most
from ldsymc.sat.blocks import Linear, Weights
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.sat.linear.counters import Counter, watchdog, watchdog_sizes
from ldsymc.sat.linear.ladders import BinaryTerms, Bounded, Ladders, as_ladders
from ldsymc.sat.linear.prefixes import find_chains, running_totals
from ldsymc.support.arrays import CHUNK, Mask, any_by, batches, owners_of, sums_by
from ldsymc.tuning.encodings import Encodings


class LinearEncoder:
    def __init__(self, emitter: Emitter) -> None:
        self._emitter, self._binary = emitter, BinaryTerms(emitter)

    def encode(self, block: Linear) -> None:
        bags = Bags(owners_of(np.diff(block.starts)), block.literals, len(block.upper))
        weights, lower, upper, violated = block.weights, block.lower, block.upper, -block.conditions
        if chains := find_chains(bags, weights):
            rows = chains.rows
            totals = running_totals(self._emitter, chains, lower[rows], upper[rows], violated[rows])
            (self._by_counters if totals.is_unary else self._encode)(
                totals.additions.tightened(self._emitter)
            )
            self._encode(totals.bounds)
            is_chained = any_by(rows, bags.size)
            bags, weights = bags.where(~is_chained[bags.owners]), weights[~is_chained[bags.owners]]
            lower, upper = lower * ~is_chained, upper * ~is_chained  # an empty sum from 0 to 0
        sums, constant = as_ladders(self._emitter, bags, weights)
        self._encode(Bounded(sums, lower - constant, upper - constant, violated))

    def _encode(self, bounded: Bounded) -> None:
        rest = bounded.tightened(self._emitter)
        routes = (
            (_is_one_term, self._by_steps),
            (_is_positional, self._by_digits),
            (_is_counted, self._by_counters),
        )
        for is_chosen, encode in routes:
            if (chosen := is_chosen(rest)).any():
                encode(rest.where(chosen))
                rest = rest.where(~chosen)
        if rest.sums.size:
            self._in_binary(rest)

    def _by_steps(self, bounded: Bounded) -> None:
        for side in bounded.upper_bounds():
            forbid_steps(self._emitter, side.sums, side.upper, side.violated)

    def _by_digits(self, bounded: Bounded) -> None:
        for side in bounded.upper_bounds():
            watchdog(self._emitter, side.sums, side.upper, side.violated)

    def _by_counters(self, bounded: Bounded) -> None:
        for side in bounded.upper_bounds():
            nodes = np.minimum(side.upper + 1, side.sums.totals - side.upper) * side.sums.term_counts
            for batch in batches(nodes, 4 * CHUNK):
                some = side.where(any_by(np.arange(batch.start, batch.stop), side.sums.size))
                Counter(self._emitter, some.sums, some.upper, some.violated, tightest=some.upper)

    def _in_binary(self, bounded: Bounded) -> None:
        emitter, totals = self._emitter, bounded.sums.totals
        bags, weights = self._binary.addends(bounded.sums)
        # Bits can spell more than their ladder does, so the sum of their negations has a total of its own.
        most = sums_by(bags.owners, weights, bags.size)
        is_lower = bounded.upper == totals
        upper = np.where(is_lower, most - bounded.lower, bounded.upper)
        ones = sums_by(bags.owners, np.bitwise_count(weights).astype(np.int64), bags.size)
        is_watched = watchdog_sizes(bags, weights, upper) <= Encodings.current().watchdog_clauses * ones
        is_watched &= is_lower | (bounded.lower == 0)
        if (own := is_watched[bags.owners]).any():
            oriented = bags._replace(literals=np.where(is_lower[bags.owners], -bags.literals, bags.literals))
            watchdog(emitter, Ladders.unrelated(oriented.where(own), weights[own]), upper, bounded.violated)
        if not is_watched.all():
            width, added = int(totals[~is_watched].max()).bit_length(), bounded.where(~is_watched)
            bits = add_up(emitter, bags.where(~own), weights[~own], width)[~is_watched]
            require_at_most(emitter, bits, bits_of(added.upper, width), added.violated)
            require_at_most(emitter, -bits, -bits_of(added.lower, width), added.violated)


def forbid_steps(emitter: Emitter, sums: Ladders, upper: Weights, violated: Literals) -> None:
    """No term exceeds the bound by itself. For a sum of one term that says all."""
    values, bounds = sums.values, upper[sums.rows]
    is_first_over = (values > bounds) & (values - sums.gaps <= bounds)
    emitter.add(-sums.steps[is_first_over], violated[sums.rows[is_first_over]])


def _is_one_term(bounded: Bounded) -> Mask:
    return np.equal(bounded.sums.term_counts, 1)


def _is_positional(bounded: Bounded) -> Mask:
    """An inequality of a few numbers in bits or digits, for which a watchdog is as strong as a counter."""
    sums, lower, upper, _ = bounded
    is_inequality: Mask = (lower == 0) | (upper == sums.totals)
    return is_inequality & sums.adds_at_most(Encodings.current().compared_numbers)


def _is_counted(bounded: Bounded) -> Mask:
    sums, lower, upper, _ = bounded
    totals, tuning = sums.totals, Encodings.current()
    width = np.maximum(np.minimum(upper + 1, totals - upper), np.minimum(lower, totals - lower + 1))
    is_equation = (lower > 0) & (upper < totals)
    widest = np.where(
        is_equation,
        tuning.counter_equation_weight * sums.term_counts,
        tuning.counter_mean_weight * sums.step_counts,
    )
    is_small = (width * sums.step_counts.astype(float)).sum() <= tuning.counter_variables
    is_counted: Mask = (width <= tuning.counter_width) | (is_small & (width <= widest))
    return is_counted
