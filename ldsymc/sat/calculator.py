"""The operators that are not linear, on sums of any range: in binary, so that no value gets an atom."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants
from ldsymc.sat.adders import add_up
from ldsymc.sat.blocks import Weights
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.sat.sums import Sum, require_between
from ldsymc.support.arrays import Indices, counts_of, owners_of, ranks_of, spans, stable_order, starts_of
from ldsymc.support.overflow import multiply
from ldsymc.tuning.encodings import Encodings


def from_bits(bits: Literals, low: Weights, high: Weights) -> Sum:
    """`low` plus the binary number in each row, which the caller knows to be at most `high`."""
    size, width = bits.shape
    powers = np.tile(1 << np.arange(width), size)
    return Sum.of(Bags.of_matrix(bits), powers).plus(Sum.known(low)).within(low, high)


def _width(low: Weights, high: Weights) -> int:
    return int((high - low).max(initial=0)).bit_length()


class Calculator:
    """A result is defined where its first operand is, unless its method says otherwise."""

    def __init__(self, emitter: Emitter) -> None:
        self._emitter = emitter

    def bits(self, number: Sum) -> Literals:
        """`number - number.low` in binary."""
        number = number.normalised()
        bags = Bags.union([number.bags, Bags.of_column(constants(number.size, TOP))], number.size)
        weights = np.concatenate([number.weights, number.constant - number.low])  # negative ones wrap around
        return add_up(self._emitter, bags, weights, _width(number.low, number.high))

    def in_digits(self, number: Sum) -> Sum:
        """The same number as a few digits, each in unary: the compact order encoding (Tanjo et al. 2012)."""
        number = number.normalised()
        zero = number.constant if (number.constant <= number.low).all() else number.low  # bits stay bits
        bits, total = self.bits(number._replace(low=zero)), Sum.known(zero)
        width = bits.shape[1]
        starts = range(
            0, max(width - 1, min(width, 1)), Encodings.current().digit_bits
        )  # no digit of one bit
        for first, last in pairwise([*starts, width]):
            steps = Bags.of_matrix(self._unary(bits[:, first:last]))
            digit = Sum.of(steps, np.full(len(steps.literals), 1 << first))
            self._emitter.relations.note_ladders(digit.owners, digit.literals)
            total = total.plus(digit)
        return total._replace(low=number.low, high=number.high, defined=number.defined)

    def _unary(self, bits: Literals) -> Literals:
        """Column j says that the binary number in a row is above j."""
        emitter, steps = self._emitter, bits[:, :1]
        for bit in bits.T[1:, :, None]:
            steps = np.hstack([emitter.either([bit, steps]), bit, emitter.both([bit, steps])])
        emitter.add(-steps[:, 1:], steps[:, :-1])  # implied, but not by propagation
        return steps

    def compact(self, number: Sum) -> Sum:
        """The same number, with about as few literals as its range allows."""
        if counts_of(number.owners, 1).max() <= _width(number.low, number.high) + 1:
            return number
        return from_bits(self.bits(number), number.low, number.high)._replace(defined=number.defined)

    def is_between(self, number: Sum, low: int | None, high: int | None) -> Literals:
        gates = self._emitter.fresh(number.size)
        require_between(self._emitter, number, low, high, gates)
        self.require_outside(number, low, high, [gates])
        return gates

    def require_outside(self, number: Sum, low: int | None, high: int | None, unless: list[Literals]) -> None:
        if low is not None and high is not None:
            is_below = self._emitter.fresh(number.size)
            require_between(self._emitter, number, None, low - 1, is_below)
            low, unless = None, [*unless, is_below]
        conditions = -self._emitter.either([constants(number.size, BOTTOM), *unless])
        if low is not None:
            require_between(self._emitter, number, None, low - 1, conditions)
        elif high is not None:
            require_between(self._emitter, number, high + 1, None, conditions)

    def is_negative(self, number: Sum) -> Literals:
        if (number.low >= 0).all():
            return constants(number.size, BOTTOM)
        return self.is_between(number, None, -1)

    def only_if(self, condition: Literals, number: Sum) -> Sum:
        """The number where the condition holds, and 0 elsewhere."""
        gated = self._emitter.both([condition[number.owners], number.literals])
        self._emitter.relations.note_alike(number.owners, number.literals, gated)
        bags = Bags.union([Bags(number.owners, gated, number.size), Bags.of_column(condition)], number.size)
        result = Sum.of(bags, np.concatenate([number.weights, number.constant]))
        low = np.where(condition == TOP, number.low, np.minimum(number.low, 0))
        high = np.where(condition == TOP, number.high, np.maximum(number.high, 0))
        return result.within(low, high)._replace(defined=number.defined)

    def choose(self, condition: Literals, then: Sum, otherwise: Sum) -> Sum:
        """Defined where the chosen branch is."""
        result = self.only_if(condition, self.compact(then)).plus(
            self.only_if(-condition, self.compact(otherwise))
        )
        result = result.within(np.minimum(then.low, otherwise.low), np.maximum(then.high, otherwise.high))
        return result._replace(defined=self._emitter.choose(condition, then.defined, otherwise.defined))

    def absolute(self, number: Sum) -> Sum:
        number = self.compact(number)
        result = self.choose(self.is_negative(number), number.times(-1), number)
        return result.within(np.zeros(number.size, np.int64), np.maximum(number.high, -number.low))

    def clamp(self, number: Sum, limit: int) -> Sum:
        """The nearest number in `-limit..limit`."""
        limits = np.full(number.size, limit, np.int64)
        if (number.high > limit).any():
            number = self.choose(self.is_between(number, None, limit), number, Sum.known(limits))
        if (number.low < -limit).any():
            number = self.choose(self.is_between(number, -limit, None), number, Sum.known(-limits))
        return number.within(np.minimum(-limits, number.high), limits)

    def multiply(self, left: Sum, right: Sum) -> Sum:
        if not len(right.literals):
            return left.times(right.constant)
        if not len(left.literals):
            return right.times(left.constant)._replace(defined=left.defined)
        left, right = self.compact(left), self.compact(right).normalised()
        counts = counts_of(right.owners, right.size)
        of_left = owners_of(counts[left.owners])  # one entry per pair of literals in a row
        of_right = spans(starts_of(counts)[left.owners], counts[left.owners])
        pairs = self._emitter.both([left.literals[of_left], right.literals[of_right]])
        weights = multiply(left.weights[of_left], right.weights[of_right])
        result = left.times(right.constant).plus(
            Sum.of(Bags(left.owners[of_left], pairs, left.size), weights)
        )
        result = result.plus(Sum.of(right.bags, right.weights).times(left.constant))
        corners = [multiply(a, b) for a in (left.low, left.high) for b in (right.low, right.high)]
        return result._replace(low=np.min(corners, axis=0), high=np.max(corners, axis=0))

    def divide(self, dividend: Sum, divisor: Sum) -> tuple[Sum, Sum, Sum]:
        """The quotient and remainder, guessed and checked, and `abs(divisor)`. Dividing by 0 is undefined."""
        emitter = self._emitter
        size = self.absolute(divisor)
        defined = emitter.both([dividend.defined, divisor.defined, self.is_between(size, 1, None)])
        reach = np.maximum(dividend.high, -dividend.low) // np.maximum(size.low, 1) + 1
        is_natural = (dividend.low >= 0) & (divisor.low >= 0)
        quotient = self._guess(np.where(is_natural, 0, -reach), reach, defined)
        remainder = self._guess(np.zeros_like(reach), np.maximum(size.high - 1, 0), defined)
        require_between(
            emitter, self.multiply(quotient, divisor).plus(remainder).minus(dividend), 0, 0, defined
        )
        require_between(emitter, remainder.minus(size), None, -1, defined)
        return quotient, remainder, size

    def _guess(self, low: Weights, high: Weights, defined: Literals) -> Sum:
        bits = self._emitter.fresh_matrix(len(low), _width(low, high))
        return from_bits(bits, low, high)._replace(defined=defined)

    def extreme(self, left: Sum, right: Sum, largest: bool) -> Sum:
        """The larger or smaller of those that are defined."""
        left, right = self.compact(left), self.compact(right)
        left_wins = self.is_negative(right.minus(left) if largest else left.minus(right))
        takes_left = self._emitter.choose(
            right.defined, self._emitter.both([left.defined, left_wins]), left.defined
        )
        return self.choose(takes_left, left, right)

    def fold(self, members: Sum, parents: Indices, start: Sum, combine: Callable[[Sum, Sum], Sum]) -> Sum:
        """Combines each row of `start` with the members whose parent it is, in rounds of pairs."""
        members, parents = Sum.stack([start, members]), np.concatenate([np.arange(start.size), parents])
        while True:
            order = stable_order(parents)
            members, parents = members.take(order), parents[order]
            seconds = np.flatnonzero(ranks_of(counts_of(parents, start.size)) % 2)
            if not len(seconds):
                return members
            is_left_over = np.ones(members.size, bool)
            is_left_over[seconds] = is_left_over[seconds - 1] = False
            combined = combine(members.take(seconds - 1), members.take(seconds))
            members = Sum.stack([combined, members.take(np.flatnonzero(is_left_over))])
            parents = np.concatenate([parents[seconds], parents[is_left_over]])
