"""Comparisons and operators on sums, by integer variables and the solver's own constraints.

Each new variable is a function of the older ones, so a model has just one way to extend to them.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ldsymc.ground.integers.blocks import Gated, IntegerBlock, Integers, Lists, Maximum, Product, Range
from ldsymc.ir.elements import Codes
from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants
from ldsymc.relational.tuple_sets import NumberedTuples
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import Indices, Mask, counts_of, distinct_keys, inverse, row_keys
from ldsymc.support.overflow import multiply


def of_variables(variables: Literals, low: Codes, high: Codes) -> Sum:
    return Sum.of(Bags.of_column(variables), np.ones(len(variables), np.int64))._replace(low=low, high=high)


def constant(count: int, value: int) -> Sum:
    return Sum.known(np.full(count, value, np.int64))


def hull(owners: Indices, low: Codes, high: Codes, size: int) -> tuple[Codes, Codes]:
    """The least `low` and the greatest `high` of each row, and 0 for a row that has none."""
    least, most = np.zeros((2, size), np.int64)
    least[owners], most[owners] = low, high
    np.minimum.at(least, owners, low)
    np.maximum.at(most, owners, high)
    return least, most


def by_rows(chosen: Mask, these: Callable[[Indices], Sum], others: Callable[[Indices], Sum]) -> Sum:
    """Computes the chosen rows in one way and the others in another."""
    parts = [(rows, way) for rows, way in ((chosen, these), (~chosen, others)) if rows.any()]
    if len(parts) < 2:
        return parts[0][1](np.arange(len(chosen))) if parts else constant(0, 0)
    order = [np.flatnonzero(rows) for rows, _ in parts]
    return Sum.stack([these(order[0]), others(order[1])]).take(inverse(np.concatenate(order)))


def side_by_side(*columns: Sum) -> Lists:
    size = columns[0].size
    return Lists(np.tile(np.arange(size), len(columns)), Sum.stack(columns), size)


def divisors_of(number: Sum) -> Codes:
    """The greatest common divisor of each row's weights, which is 0 for a constant."""
    divisors = np.zeros(number.size, np.int64)
    np.gcd.at(divisors, number.owners, number.weights)
    return divisors


class Registry:
    """A variable for each tuple of keys, made when the tuple is first asked for."""

    def __init__(self) -> None:
        self._keys, self._variables = NumberedTuples(), np.empty(0, np.int32)

    def get(self, keys: Sequence[Codes], count: int, make: Callable[[Indices], Literals]) -> Literals:
        """`make` is given one row for each new tuple."""
        firsts, numbers = distinct_keys(row_keys(keys, count))
        distinct = [key[firsts] for key in keys]
        places = self._keys.numbers(distinct, len(firsts))
        if len(new := np.flatnonzero(places < 0)):
            places[new] = self._keys.count + np.arange(len(new))
            self._keys.add(np.array(distinct, np.int64).reshape(len(keys), len(firsts)).T[new])
            self._variables = np.concatenate([self._variables, make(firsts[new])])
        return self._variables[places[numbers]]


class Arithmetic:
    """Results count as defined: what an undefined operand means is for the caller to say."""

    def __init__(self, emitter: Emitter, emit: Callable[[IntegerBlock], None]) -> None:
        self.emitter, self.emit = emitter, emit
        self._value_literals = Registry()

    def integers(self, low: Codes, high: Codes) -> Sum:
        variables = self.emitter.fresh(len(low))
        self.emit(Integers(variables, low, high))
        return of_variables(variables, low, high)

    def require(
        self, number: Sum, low: int | None, high: int | None, *conditions: Literals, outside: bool = False
    ) -> None:
        """Where all conditions hold, the number lies in `low..high`, or else `outside` it."""
        always, never = np.ones(number.size, bool), np.zeros(number.size, bool)
        if low is not None:
            always, never = number.low >= low, number.high < low
        if high is not None:
            always, never = always & (number.high <= high), never | (number.low > high)
        fails = always if outside else never
        if fails.any():
            self.emitter.add(constants(1, BOTTOM), *(-column[fails] for column in conditions))
        is_open = ~always & ~never
        for column in conditions:
            is_open &= column != BOTTOM
        if len(rows := np.flatnonzero(is_open)):
            kept = tuple(column[rows] for column in conditions if (column[rows] != TOP).any())
            self.emit(Range(number.take(rows).normalised(), low, high, kept, outside))

    def is_between(self, number: Sum, low: int | None, high: int | None) -> Literals:
        gates = self.emitter.fresh(number.size)
        self.require(number, low, high, gates)
        self.require(number, low, high, -gates, outside=True)
        return gates

    def is_negative(self, number: Sum) -> Literals:
        results = np.where(number.high < 0, np.int32(TOP), np.int32(BOTTOM))
        rows = np.flatnonzero((number.low < 0) & (number.high >= 0))
        results[rows] = self.is_between(number.take(rows), None, -1)
        return results

    def is_zero(self, number: Sum) -> Literals:
        """There is one literal for each value of a variable, however the question is put."""
        results = np.where((number.low == 0) & (number.high == 0), np.int32(TOP), np.int32(BOTTOM))
        rows = np.flatnonzero((number.low <= 0) & (number.high >= 0) & (number.low < number.high))
        number = self.affine(number.take(rows))
        results[rows[number.constant == 0]] = TOP  # if it has no variable; the others are overwritten
        owners = number.owners
        values, remainders = np.divmod(-number.constant[owners], number.weights)
        results[rows[owners]] = BOTTOM
        owners, values, literals = (part[remainders == 0] for part in (owners, values, number.literals))
        results[rows[owners]] = self._value_literals.get(
            [np.abs(literals).astype(np.int64), np.where(literals > 0, values, 1 - values)],
            len(owners),
            lambda new: self.is_between(number.take(owners[new]), 0, 0),
        )
        return results

    def affine(self, number: Sum) -> Sum:
        """The same number, normalised, with at most one variable in each row."""
        number = number.normalised()

        def named(rows: Indices) -> Sum:
            results = self.integers(number.low[rows], number.high[rows])
            self.require(results.minus(number.take(rows)), 0, 0)
            return results

        return by_rows(counts_of(number.owners, number.size) > 1, named, number.take)

    def select(self, options: Lists, *conditions: Literals) -> Sum:
        """The option of each row whose conditions hold. The caller sees to it that there is exactly one."""
        results = self.integers(
            *hull(options.owners, options.numbers.low, options.numbers.high, options.size)
        )
        self.require(results.take(options.owners).minus(options.numbers), 0, 0, *conditions)
        return results

    def choose(self, condition: Literals, then: Sum, otherwise: Sum) -> Sum:
        gap = then.minus(otherwise).normalised()

        def decided(rows: Indices) -> Sum:
            return Sum.stack([then, otherwise]).take(rows + then.size * (condition[rows] == BOTTOM))

        def shifted(rows: Indices) -> Sum:
            return otherwise.take(rows).plus(Sum.of(Bags.of_column(condition[rows]), gap.constant[rows]))

        def selected(rows: Indices) -> Sum:
            options = side_by_side(then.take(rows), otherwise.take(rows))
            return self.select(options, np.concatenate([condition[rows], -condition[rows]]))

        def undecided(rows: Indices) -> Sum:
            is_shift = counts_of(gap.owners, gap.size)[rows] == 0
            return by_rows(is_shift, lambda some: shifted(rows[some]), lambda some: selected(rows[some]))

        results = by_rows(np.abs(condition) == TOP, decided, undecided)
        return results._replace(defined=constants(then.size, TOP))

    def only_if(self, condition: Literals, number: Sum) -> Sum:
        """The number or else 0. With one variable, `c * (5 + 3 * x)` is `5 * c + 3 * (c * x)`."""
        number = number.normalised()

        def whole(rows: Indices) -> Sum:
            return self.choose(condition[rows], number.take(rows), constant(len(rows), 0))

        def distributed(rows: Indices) -> Sum:
            some, taken = number.take(rows), condition[rows]
            factors = some.weights * np.sign(some.literals)
            offsets = some.constant + some.weights * (some.literals < 0)
            ends = (some.low - offsets) // factors, (some.high - offsets) // factors
            variables = of_variables(np.abs(some.literals), np.minimum(*ends), np.maximum(*ends))
            gated = self.choose(taken, variables, constant(len(rows), 0))
            self.emit(Gated(gated.literals, variables.literals, taken))
            result = gated.times(factors).plus(Sum.of(Bags.of_column(taken), offsets))
            return result.within(np.minimum(some.low, 0), np.maximum(some.high, 0))

        has_one_variable = counts_of(number.owners, number.size) == 1
        return by_rows(has_one_variable & (np.abs(condition) != TOP), distributed, whole)

    def maximum(self, operands: Lists) -> Sum:
        """0 for a row without operands."""
        owners, numbers, size = operands
        low, high = (hull(owners, end, end, size)[1] for end in (numbers.low, numbers.high))
        results = self.integers(low, high)
        self.emit(Maximum(results, operands))
        return results

    def larger(self, left: Sum, right: Sum) -> Sum:
        return self.maximum(side_by_side(left, right))

    def absolute(self, number: Sum) -> Sum:
        def either_sign(rows: Indices) -> Sum:
            some = number.take(rows)
            results = self.integers(np.maximum(-some.high, 0), np.maximum(some.high, -some.low))
            self.emit(Maximum(results, side_by_side(some, some.times(-1))))
            return results

        return by_rows(number.low < 0, either_sign, number.take)

    def clamp(self, number: Sum, limit: int) -> Sum:
        """The nearest number in `-limit..limit`."""
        for _ in range(2):
            if (number.low < -limit).any():
                number = self.larger(number, constant(number.size, -limit))
            number = number.times(-1)
        return number

    def multiply(self, left: Sum, right: Sum) -> Sum:
        def scaled(rows: Indices) -> Sum:
            ordered = Sum.stack([left, right])
            is_left = left.low[rows] == left.high[rows]
            return ordered.take(rows + left.size * is_left).times(ordered.low[rows + left.size * ~is_left])

        def product(rows: Indices) -> Sum:
            a, b = self.affine(left.take(rows)), self.affine(right.take(rows))
            corners = [multiply(x, y) for x in (a.low, a.high) for y in (b.low, b.high)]
            results = self.integers(np.min(corners, axis=0), np.max(corners, axis=0))
            self.emit(Product(results, side_by_side(a, b)))
            return results

        return by_rows((left.low == left.high) | (right.low == right.high), scaled, product)

    def power(self, base: Sum, exponents: Codes) -> Sum:
        """By repeated squaring. No exponent is negative."""
        result = one = constant(base.size, 1)
        while exponents.any():
            result = self.multiply(result, by_rows(exponents & 1 == 1, base.take, one.take))
            exponents = exponents >> 1
            base = self.affine(by_rows(exponents > 0, base.take, one.take))
            base = self.multiply(base, base)
        return result

    def divide(self, dividend: Sum, divisor: Sum) -> tuple[Sum, Sum, Sum]:
        """The quotient, the remainder that is never negative, and `abs(divisor)`. No divisor may be 0."""
        size = self.absolute(divisor)
        reach = np.maximum(dividend.high, -dividend.low) // np.maximum(size.low, 1) + (dividend.low < 0)
        quotient = self.integers(np.where((dividend.low >= 0) & (divisor.low >= 0), 0, -reach), reach)
        remainder = self.integers(np.zeros_like(reach), np.maximum(size.high - 1, 0))
        self.require(self.multiply(quotient, divisor).plus(remainder).minus(dividend), 0, 0)
        self.require(remainder.minus(size), None, -1)
        return quotient, remainder, size
