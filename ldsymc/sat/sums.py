"""Integer terms as weighted sums of literals, and the linear constraints that bound them.

The size of a sum follows its summands, not its range, so this is the form for aggregates and objectives.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants
from ldsymc.sat.blocks import Linear, Weights
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.support.arrays import (
    Indices,
    Mask,
    counts_of,
    distinct_keys,
    owners_of,
    row_keys,
    spans,
    stable_order,
    starts_of,
    sums_by,
)
from ldsymc.support.overflow import add, check_magnitude, multiply


def _checked_sums(owners: Indices, values: Weights, count: int) -> Weights:
    check_magnitude(sums_by(owners, np.abs(values).astype(float), count))
    return sums_by(owners, values, count)


class Sum(NamedTuple):
    """One integer per row: the constant plus the weights of the row's true literals.

    Where `defined` holds it lies in `low..high`. Elsewhere its value means nothing.
    """

    owners: Indices
    literals: Literals
    weights: Weights
    constant: Weights
    low: Weights
    high: Weights
    defined: Literals

    @staticmethod
    def known(values: Weights, defined: Literals | None = None) -> Sum:
        nothing = np.empty(0, np.int64)
        defined = constants(len(values), TOP) if defined is None else defined
        return Sum(nothing, np.empty(0, np.int32), nothing, values, values, values, defined)

    @staticmethod
    def of(bags: Bags, weights: Weights) -> Sum:
        owners, literals, size = bags
        is_true, is_open = literals == TOP, (np.abs(literals) != TOP) & (weights != 0)
        constant = _checked_sums(owners[is_true], weights[is_true], size)
        owners, literals, weights = owners[is_open], literals[is_open], weights[is_open]
        low = add(constant, _checked_sums(owners, np.minimum(weights, 0), size))
        high = add(constant, _checked_sums(owners, np.maximum(weights, 0), size))
        return Sum(owners, literals, weights, constant, low, high, constants(size, TOP))

    @staticmethod
    def stack(pieces: Sequence[Sum]) -> Sum:
        """The rows of one or more sums, one after another."""
        firsts = starts_of(np.array([piece.size for piece in pieces]))
        moved = [
            piece._replace(owners=piece.owners + first) for piece, first in zip(pieces, firsts, strict=False)
        ]
        return Sum(*map(np.concatenate, zip(*moved, strict=True)))

    @property
    def size(self) -> int:
        return len(self.constant)

    @property
    def bags(self) -> Bags:
        return Bags(self.owners, self.literals, self.size)

    def take(self, rows: Indices) -> Sum:
        counts = counts_of(self.owners, self.size)
        entries = stable_order(self.owners)[spans(starts_of(counts)[rows], counts[rows])]
        per_row = self.constant[rows], self.low[rows], self.high[rows], self.defined[rows]
        return Sum(owners_of(counts[rows]), self.literals[entries], self.weights[entries], *per_row)

    def within(self, low: Weights, high: Weights) -> Sum:
        """The same sum, known to lie in these bounds too."""
        low = np.maximum(self.low, low)
        return self._replace(low=low, high=np.maximum(low, np.minimum(self.high, high)))

    def plus(self, other: Sum) -> Sum:
        """Row by row, and defined where this sum is."""
        owners, literals, _ = Bags.union([self.bags, other.bags], self.size)
        weights = np.concatenate([self.weights, other.weights])
        per_row = add(self.constant, other.constant), add(self.low, other.low), add(self.high, other.high)
        return Sum(owners, literals, weights, *per_row, self.defined)

    def minus(self, other: Sum) -> Sum:
        return self.plus(other.times(-1))

    def times(self, factor: Weights | int) -> Sum:
        factors = np.broadcast_to(factor, self.size)
        ends = multiply(self.low, factors), multiply(self.high, factors)
        weights, constant = multiply(self.weights, factors[self.owners]), multiply(self.constant, factors)
        return Sum(
            self.owners, self.literals, weights, constant, np.minimum(*ends), np.maximum(*ends), self.defined
        )

    def totals(self, parents: Indices, count: int) -> Sum:
        """Adds each row to its parent. The totals are defined."""
        constant, low, high = (
            _checked_sums(parents, part, count) for part in (self.constant, self.low, self.high)
        )
        return Sum(
            parents[self.owners], self.literals, self.weights, constant, low, high, constants(count, TOP)
        )

    def normalised(self) -> Sum:
        """The same sum with its entries by owner, each variable once in a row, and positive weights."""
        _checked_sums(self.owners, self.weights, self.size)
        is_negated, variables = self.literals < 0, np.abs(self.literals)
        constant = self.constant + sums_by(self.owners[is_negated], self.weights[is_negated], self.size)
        firsts, numbers = distinct_keys(row_keys([self.owners, variables.astype(np.int64)], len(variables)))
        weights = sums_by(numbers, np.where(is_negated, -self.weights, self.weights), len(firsts))
        firsts, weights = firsts[weights != 0], weights[weights != 0]
        owners, literals = self.owners[firsts], variables[firsts] * np.sign(weights).astype(np.int32)
        constant += sums_by(owners, np.minimum(weights, 0), self.size)
        return Sum(owners, literals, np.abs(weights), constant, self.low, self.high, self.defined)


def require_between(
    emitter: Emitter, total: Sum, low: int | None, high: int | None, conditions: Literals
) -> None:
    """Where its condition holds, each row lies in `low..high`. Says it with clauses if they suffice."""
    total = total.normalised()
    owners, size = total.owners, total.size
    divisors = np.zeros(size, np.int64)
    np.gcd.at(divisors, owners, total.weights)
    divisors = np.maximum(divisors, 1)
    weights = total.weights // divisors[owners]
    most = sums_by(owners, weights, size)
    lower = np.zeros_like(most) if low is None else np.maximum(0, -((total.constant - low) // divisors))
    upper = most if high is None else np.minimum(most, (high - total.constant) // divisors)
    emitter.add(-conditions[lower > upper])

    is_live = (lower <= upper) & (conditions != BOTTOM)
    lightest = most.copy()
    np.minimum.at(lightest, owners, weights)

    def say_simply(literals: Literals, bound: Weights, least: Weights) -> Mask:
        """Posts `weight of the true literals <= bound` if it is a simple constraint; where did that work?"""
        is_needed = is_live & (bound < most)
        is_none = is_needed & (bound < lightest)
        is_not_all = is_needed & ~is_none & (bound >= most - lightest)
        is_one = is_needed & ~is_none & ~is_not_all & (bound == 1) & (conditions == TOP)
        is_one &= most == counts_of(owners, size)
        emitter.add(-conditions[owners[is_none[owners]]], -literals[is_none[owners]])
        if is_not_all.any():
            denied = Bags(owners, -literals, size).where(is_not_all[owners])
            emitter.add_bags(denied, np.where(is_not_all, -conditions, np.int32(TOP)))
        emitter.at_most_one(Bags(owners, literals, size).where(is_one[owners]), is_exact=least > 0)
        said: Mask = ~is_needed | is_none | is_not_all | is_one
        return said

    lower_is_said = say_simply(-total.literals, most - lower, most - upper)
    upper_is_said = say_simply(total.literals, upper, lower)
    rest = is_live & ~(lower_is_said & upper_is_said)
    if rest.any():
        lower, upper = np.where(lower_is_said, 0, lower), np.where(upper_is_said, most, upper)
        entries, starts = rest[owners], starts_of(counts_of(owners, size)[rest])
        bounds = lower[rest], upper[rest], conditions[rest]
        emitter.emit(Linear(total.literals[entries], weights[entries], starts, *bounds))
