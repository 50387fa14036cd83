"""A weighted sum of literals as a sum of integers, each given by a ladder of order literals.

`3a + 5b + 9c`, where exactly one of the three is true, is no sum of three unrelated addends from 0 to 17. It
is 3 plus one integer with the steps `b | c` and `c`, and the gaps 2 and 4 (Bofill et al. 2022).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ldsymc.ir.literals import BOTTOM, TOP, Literals
from ldsymc.sat.blocks import Weights
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.support.arrays import (
    Indices,
    Mask,
    any_by,
    counts_of,
    distinct_keys,
    is_first,
    row_keys,
    row_ranks,
    running_sums,
    stable_order,
    starts_of,
    sums_by,
)


class Ladders(NamedTuple):
    """One sum for each of `size` rows, of *terms*. A term is the total gap of its true steps.

    Steps are listed by row and term, and each implies the one before it in its term. Gaps are positive.
    """

    rows: Indices
    steps: Literals
    gaps: Weights
    opens_term: Mask
    size: int

    @staticmethod
    def unrelated(bags: Bags, weights: Weights) -> Ladders:
        """Each literal is a term."""
        order = stable_order(bags.owners)
        return Ladders(
            bags.owners[order], bags.literals[order], weights[order], np.ones(len(order), bool), bags.size
        )

    @staticmethod
    def joined(parts: Sequence[Ladders]) -> Ladders:
        """Their sum, row by row."""
        rows, steps, gaps, opens = (
            np.concatenate(column) for column in zip(*(part[:4] for part in parts), strict=True)
        )
        order = stable_order(rows)
        return Ladders(rows[order], steps[order], gaps[order], opens[order], parts[0].size)

    @property
    def terms(self) -> Indices:
        """The term of each step."""
        return np.cumsum(self.opens_term) - 1

    @property
    def values(self) -> Weights:
        """What its term is worth at least if a step is true."""
        return running_sums(self.gaps, counts_of(self.terms, 0))

    @property
    def totals(self) -> Weights:
        return sums_by(self.rows, self.gaps, self.size)

    @property
    def step_counts(self) -> Indices:
        return counts_of(self.rows, self.size)

    @property
    def term_counts(self) -> Indices:
        return counts_of(self.rows[self.opens_term], self.size)

    def adds_at_most(self, count: int) -> Mask:
        """Which rows are no more than the sum of this many numbers, each written in bits or unary digits.

        In such a row all gaps of a term are one power of two, and at most `count` terms have the same one.
        """
        is_even = (np.bitwise_count(self.gaps) == 1) & (
            self.opens_term | (self.gaps == np.roll(self.gaps, 1))
        )
        rows = self.rows[self.opens_term]
        alike = row_ranks([rows, self.gaps[self.opens_term]])
        return ~any_by(np.append(self.rows[~is_even], rows[counts_of(alike, 0)[alike] > count]), self.size)

    def where(self, is_kept: Mask) -> Ladders:
        """Some of the rows."""
        kept = is_kept[self.rows]
        rows = (np.cumsum(is_kept) - 1)[self.rows[kept]]
        return Ladders(rows, self.steps[kept], self.gaps[kept], self.opens_term[kept], int(is_kept.sum()))

    def negated(self) -> Ladders:
        """What each row lacks of its total."""
        terms = self.terms
        starts = starts_of(counts_of(terms, 0))
        mirrored = starts[terms] + starts[terms + 1] - 1 - np.arange(len(terms))
        return self._replace(steps=-self.steps[mirrored], gaps=self.gaps[mirrored])

    def reduced(self) -> tuple[Ladders, Weights]:
        """Each row divided by the greatest common divisor of its gaps, and those divisors."""
        divisors = np.zeros(self.size, np.int64)
        np.gcd.at(divisors, self.rows, self.gaps)
        divisors = np.maximum(divisors, 1)
        return self._replace(gaps=self.gaps // divisors[self.rows]), divisors


class Bounded(NamedTuple):
    """Each sum lies in `lower..upper`, or its literal in `violated` is true."""

    sums: Ladders
    lower: Weights
    upper: Weights
    violated: Literals

    def where(self, is_kept: Mask) -> Bounded:
        return Bounded(
            self.sums.where(is_kept), self.lower[is_kept], self.upper[is_kept], self.violated[is_kept]
        )

    def tightened(self, emitter: Emitter) -> Bounded:
        """In lowest terms, and without the rows that always hold. Those that cannot are settled here."""
        sums, divisors = self.sums.reduced()
        lower, upper = (
            np.maximum(0, -(-self.lower // divisors)),
            np.minimum(sums.totals, self.upper // divisors),
        )
        emitter.add(self.violated[lower > upper])
        cuts = (lower <= upper) & ((lower > 0) | (upper < sums.totals))
        return Bounded(sums, lower, upper, self.violated).where(cuts)

    def upper_bounds(self) -> Iterator[Bounded]:
        """The sides that cut something off, with a lower bound as an upper bound on the negated sum."""
        totals = self.sums.totals
        for side in (
            self,
            Bounded(self.sums.negated(), totals - self.upper, totals - self.lower, self.violated),
        ):
            if (cuts := side.upper < totals).any():
                yield side.where(cuts)


def as_ladders(emitter: Emitter, bags: Bags, weights: Weights) -> tuple[Ladders, Weights]:
    """The weight of each bag as ladders and a constant. Weights are positive, and no variable repeats."""
    rows, literals, size = bags
    ladders, ranks = emitter.relations.ladders(literals)
    is_step, terms = _in_company(rows, ladders)
    groups = np.where(is_step, 0, emitter.relations.groups(literals))
    is_member, group_numbers = _in_company(rows, np.abs(groups))
    if not (is_step.any() or is_member.any()):
        return Ladders.unrelated(bags, weights), np.zeros(size, np.int64)

    # The negation of a member weighs `w - w * member`.
    signs, members = np.sign(groups[is_member]), literals[is_member]
    firsts, owners = distinct_keys(group_numbers[is_member])
    group_rows = rows[is_member][firsts]
    is_whole = counts_of(owners, 0) == emitter.relations.exact_sizes(np.abs(groups[is_member][firsts]))
    cases = Bags(owners, members * signs.astype(np.int32), len(firsts))
    steps, gaps, lowest = _group_ladders(emitter, cases, weights[is_member] * signs, is_whole)
    constant = sums_by(group_rows, lowest, size) + sums_by(rows, weights * (is_member & (groups < 0)), size)

    count, kept = len(rows), ~is_member
    terms = np.where(is_step, terms, count + np.arange(count))[kept]
    terms = np.concatenate([terms, 2 * count + steps.owners])
    rows = np.concatenate([rows[kept], group_rows[steps.owners]])
    ranks = np.concatenate([distinct_keys(ranks[kept])[1], np.arange(len(gaps))])
    order = stable_order(row_keys([rows, terms, ranks], len(rows)))
    literals, gaps = np.concatenate([literals[kept], steps.literals]), np.concatenate([weights[kept], gaps])
    return Ladders(rows[order], literals[order], gaps[order], is_first(terms[order]), size), constant


def _in_company(rows: Indices, keys: Indices) -> tuple[Mask, Indices]:
    """Which entries share a key other than 0 with another of their row, and a number for each such set."""
    if not keys.any():
        return np.zeros(len(keys), bool), keys
    numbers = distinct_keys(row_keys([rows, keys], len(rows)))[1]
    return (keys != 0) & (counts_of(numbers, 0)[numbers] > 1), numbers


def _group_ladders(
    emitter: Emitter, cases: Bags, values: Weights, is_whole: Mask
) -> tuple[Bags, Weights, Weights]:
    """The steps and gaps of each group's value, and its lowest value. Without a true case it is 0."""
    has_negative = counts_of(cases.owners[values < 0], cases.size) > 0  # else 0 needs no literal
    nobody = -emitter.any_of(cases.where((has_negative & ~is_whole)[cases.owners]))
    partial = np.flatnonzero(~is_whole)
    owners, values = np.concatenate([cases.owners, partial]), np.pad(values, (0, len(partial)))
    literals = np.concatenate([cases.literals, nobody[partial]])

    firsts, numbers = distinct_keys(row_keys([owners, values], len(owners)))
    owners, values = owners[firsts], values[firsts]  # from here on, one entry per distinct value
    is_above = ~is_first(owners)
    own = emitter.any_of(Bags(numbers, literals, len(firsts)).where(is_above[numbers]))
    inner = np.flatnonzero(is_above[:-1] & is_above[1:])
    steps = own.copy()
    steps[inner] = emitter.fresh(len(inner))
    emitter.add(-own[inner], steps[inner])
    emitter.add(-steps[inner + 1], steps[inner])
    emitter.add(-steps[inner], own[inner], steps[inner + 1])
    emitter.add(-own[inner], -steps[inner + 1])  # implied, but not by propagation
    gaps = np.diff(values, prepend=0)
    return Bags(owners[is_above], steps[is_above], cases.size), gaps[is_above], values[~is_above]


class BinaryTerms:
    """Gives terms bits, once each, so that the row and the column of a magic square add the same ones."""

    def __init__(self, emitter: Emitter) -> None:
        self._emitter = emitter
        self._known: dict[tuple[bytes, bytes], Literals] = {}

    def addends(self, ladders: Ladders) -> tuple[Bags, Weights]:
        """The same sums, with a term in binary wherever that has fewer ones to add than its gaps have."""
        terms, values = ladders.terms, ladders.values
        starts = np.flatnonzero(ladders.opens_term)
        if len(starts) == len(terms):
            return Bags(ladders.rows, ladders.steps, ladders.size), ladders.gaps
        ones = np.add.reduceat(np.bitwise_count(ladders.gaps).astype(np.int64), starts)
        is_binary = ones > np.bitwise_count(np.bitwise_or.reduceat(values, starts))
        chosen, plain = is_binary[terms], ~is_binary[terms]
        bits = self._bits(ladders.steps[chosen], values[chosen], ladders.opens_term[chosen])
        owners, places = np.nonzero(bits != BOTTOM)
        rows = np.concatenate([ladders.rows[plain], ladders.rows[starts[is_binary]][owners]])
        literals = np.concatenate([ladders.steps[plain], bits[owners, places]])
        return Bags(rows, literals, ladders.size), np.concatenate([ladders.gaps[plain], 1 << places])

    def _bits(self, steps: Literals, values: Weights, opens_term: Mask) -> Literals:
        """Shape (terms, bits), the least significant first."""
        ends = np.flatnonzero(np.append(opens_term, True)).tolist()
        keys = [(steps[a:b].tobytes(), values[a:b].tobytes()) for a, b in pairwise(ends)]
        new = {key: term for term, key in enumerate(keys) if key not in self._known}
        is_new = any_by(np.array(list(new.values()), np.int64), len(keys))
        chosen = is_new[np.cumsum(opens_term) - 1]
        made = _ladder_bits(self._emitter, steps[chosen], values[chosen], opens_term[chosen])
        self._known |= zip(sorted(new, key=new.__getitem__), made, strict=True)
        bits = np.full((len(keys), max((len(self._known[key]) for key in keys), default=0)), BOTTOM, np.int32)
        for row, key in zip(bits, keys, strict=True):
            row[: len(self._known[key])] = self._known[key]
        return bits


def _ladder_bits(emitter: Emitter, steps: Literals, values: Weights, opens_term: Mask) -> Literals:
    """A bit is constant over runs of values. The first step of one, without that of the next, sets it."""
    starts = np.flatnonzero(opens_term)
    terms = np.insert(np.cumsum(opens_term) - 1, starts, np.arange(len(starts)))
    steps, values = np.insert(steps, starts, TOP), np.insert(values, starts, 0)
    bits = np.full((len(starts), int(values.max(initial=0)).bit_length()), BOTTOM, np.int32)
    for place, column in enumerate(bits.T):
        digits = values >> place & 1
        varies = any_by(terms[digits == 1], len(starts))
        column[varies] = emitter.fresh(int(varies.sum()))
        runs = np.flatnonzero(is_first(2 * terms + digits))
        beyond = np.append(steps[runs[1:]], np.int32(TOP))  # the next term opens with `TOP`
        bit = column[terms[runs]]
        emitter.add(-steps[runs], np.where(beyond == TOP, -beyond, beyond), np.where(digits[runs], bit, -bit))
    return bits
