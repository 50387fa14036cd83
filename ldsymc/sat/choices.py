"""Terms with few values, as one literal per value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.support.arrays import (
    Indices,
    Mask,
    any_by,
    counts_of,
    distinct_keys,
    owners_of,
    ranks_of,
    row_keys,
    spans,
    stable_order,
    starts_of,
)


class Choice(NamedTuple):
    """`literals[row, slot]` says that the term has the value `values[row, slot]`. At most one is true.

    Values ascend within a row. If all rows have the same ones, `values` has a single row. An unused slot
    has the literal `BOTTOM`.
    """

    values: Codes
    literals: Literals

    @staticmethod
    def of_cases(owners: Indices, values: Codes, literals: Literals, size: int) -> Choice:
        """From distinct cases, ascending by owner and value."""
        counts = counts_of(owners, size)
        width, domain = int(counts.max(initial=0)), Domain.of(values)
        if domain.size <= 2 * width:
            table, slots = domain.codes[None, :], domain.index(values)
        else:
            table, slots = np.full((size, width), domain.low), ranks_of(counts)
            table[owners, slots] = values
            table = np.maximum.accumulate(table, axis=1)
        matrix = np.full((size, table.shape[1]), BOTTOM, np.int32)
        matrix[owners, slots] = literals
        return Choice(table, matrix)

    @staticmethod
    def stack(pieces: Sequence[Choice]) -> Choice:
        first = pieces[0].values
        if len(first) == 1 and all(np.array_equal(piece.values, first) for piece in pieces):
            return Choice(first, np.concatenate([piece.literals for piece in pieces]))
        cases, size = [], 0
        for piece in pieces:
            owners, values, literals = piece.cases()
            cases.append((owners + size, values, literals))
            size += piece.size
        owners, values, literals = map(np.concatenate, zip(*cases, strict=True))
        return Choice.of_cases(owners, values, literals, size)

    @property
    def size(self) -> int:
        return len(self.literals)

    @property
    def width(self) -> int:
        return int(self.literals.shape[1])

    @property
    def is_regular(self) -> bool:
        return len(self.values) == 1

    def take(self, rows: Indices) -> Choice:
        return Choice(self.values if self.is_regular else self.values[rows], self.literals[rows])

    def value_at(self, rows: Indices, slots: Indices) -> Codes:
        return self.values[0][slots] if self.is_regular else self.values[rows, slots]

    def literal_at(self, rows: Indices, slots: Indices) -> Literals:
        return self.literals.take(rows * self.width + slots)

    def cases(self) -> tuple[Indices, Codes, Literals]:
        """The row, value and literal of each used slot."""
        rows, slots = np.nonzero(self.literals != BOTTOM)
        return rows, self.value_at(rows, slots), self.literal_at(rows, slots)

    def slots_below(self, thresholds: Codes) -> Indices:
        """How many of a row's slots have a value below each of its thresholds. Shape (rows, thresholds)."""
        if self.is_regular:
            return np.searchsorted(self.values[0], thresholds)
        domain, rows = Domain.of(self.values.ravel()), np.arange(self.size)[:, None]
        keys = rows * (domain.size + 1) + domain.index(self.values)
        found = np.searchsorted(keys.ravel(), rows * (domain.size + 1) + domain.count_below(thresholds))
        return found - rows * self.width


def merge_cases(emitter: Emitter, owners: Indices, values: Codes, literals: Literals, size: int) -> Choice:
    """From cases in any order. Those with the same owner and value share a gate."""
    firsts, numbers = distinct_keys(row_keys([owners, values], len(owners)))
    merged = emitter.any_of(Bags(numbers, literals, len(firsts)))
    return Choice.of_cases(owners[firsts], values[firsts], merged, size)


def clamped_products(
    emitter: Emitter, cases: Bags, values: Codes, parents: Indices, limit: int
) -> tuple[Bags, Codes]:
    """Multiplies the factors of each parent, and cuts all that passes the limit in magnitude down to it.

    `cases` has the literals of each factor, of which exactly one is true. So has the result, of each parent.
    Parents ascend, and each has a factor.
    """
    while (is_second := ranks_of(counts_of(parents, 0)) % 2 == 1).any():
        pairs, parents = np.cumsum(~is_second) - 1, parents[~is_second]
        is_right, single = is_second[cases.owners], np.flatnonzero(~any_by(pairs[is_second], len(parents)))
        lefts, owners = np.flatnonzero(~is_right), np.append(pairs[cases.owners[is_right]], single)
        order, counts = stable_order(owners), counts_of(owners, len(parents))  # a single one is paired with 1
        literals = np.append(cases.literals[is_right], constants(len(single), TOP))[order]
        factors = np.append(values[is_right], np.ones_like(single))[order]
        own = pairs[cases.owners[lefts]]
        left, right = lefts[owners_of(counts[own])], spans(starts_of(counts)[own], counts[own])
        owners = pairs[cases.owners[left]]
        products = (values[left].clip(-limit, limit) * factors[right].clip(-limit, limit)).clip(-limit, limit)
        firsts, numbers = distinct_keys(row_keys([owners, products], len(owners)))
        results = Bags(owners[firsts], emitter.fresh(len(firsts)), len(parents))
        emitter.add(-cases.literals[left], -literals[right], results.literals[numbers])
        emitter.add_bags(results)
        emitter.at_most_one(results, is_exact=True)
        cases, values = results, products[firsts]
    return cases, values


def ladder(emitter: Emitter, literals: Literals, defined: Literals) -> Literals:
    """Order literals for a matrix of `literals`: column j says that one in slot j or later is true.

    `defined` must be equivalent to the disjunction of each row, and becomes column 0.
    """
    is_used = literals != BOTTOM
    used_so_far = np.cumsum(is_used, axis=1)
    is_inner = is_used & (used_so_far > 1) & (used_so_far < used_so_far[:, -1:])
    steps = np.where(is_used & (used_so_far == 1), defined[:, None], literals)
    steps[is_inner] = emitter.fresh(int(is_inner.sum()))
    steps = _from_next_used(steps, is_used)
    has_later = is_used & (used_so_far < used_so_far[:, -1:])
    own, here, later = literals[has_later], steps[:, :-1][has_later], steps[:, 1:][has_later]
    emitter.add(-own, here)
    emitter.add(-later, here)
    emitter.add(-here, own, later)
    return steps[:, :-1]


def at_least(steps: Choice, thresholds: Codes) -> Literals:
    """From a term's ladder: is it defined and at least each threshold? Shape (rows, thresholds)."""
    slots = np.broadcast_to(steps.slots_below(thresholds), (steps.size, thresholds.shape[1]))
    return np.take_along_axis(_from_next_used(steps.literals, steps.literals != BOTTOM), slots, axis=1)


def _from_next_used(literals: Literals, is_used: Mask) -> Literals:
    """The matrix with one more column, of `BOTTOM`, and each unused slot copied from the next used one."""
    size, width = literals.shape
    padded = np.append(literals, np.full((size, 1), BOTTOM, np.int32), axis=1)
    if is_used.all():
        return padded
    sources = np.append(np.where(is_used, np.arange(width), width), np.full((size, 1), width), axis=1)
    return np.take_along_axis(padded, np.minimum.accumulate(sources[:, ::-1], axis=1)[:, ::-1], axis=1)


def values_between(low: Codes, high: Codes, within: Domain | None, most: int) -> tuple[Indices, Codes]:
    """The owners and values of a choice's cases: for each row, those from `low` to `high` in the domain."""
    domain = within or Domain(int(low.min(initial=0)), int(high.max(initial=0)))
    firsts = domain.count_below(low)
    counts = domain.count_below(high + 1) - firsts
    if counts.sum(dtype=float) > most:
        raise LimitError(
            f"an argument here needs an atom for each of about {counts.sum(dtype=float):.1e} values",
            hint="give its position a smaller type, or raise the limit with --max-atoms",
        )
    owners = owners_of(counts)
    return owners, domain.at(firsts[owners] + ranks_of(counts))
