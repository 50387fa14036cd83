"""Which values a term can take, and whether it can be undefined, by interval arithmetic.

Frontends, passes, the grounder and the backends all ask here. The range of a function comes from `_range`
alone.

Bounds are Python integers. One that passes 2**128 is rounded outwards to `INFINITY`, which is so much larger
that no arithmetic with the other bounds brings it back.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from math import prod
from typing import NamedTuple, Self

import numpy as np

from ldsymc.ir.build import conjunction, equal
from ldsymc.ir.elements import MAX_INTEGER, Domain, Universe
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    Apply,
    Arithmetic,
    Conditional,
    Fold,
    Formula,
    Member,
    Operator,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import as_operand, can_be_fractional, is_extreme
from ldsymc.ir.structure import Structure
from ldsymc.ir.traversal import walk
from ldsymc.ir.vocabulary import Symbol, Type

_LARGEST_BITS = 128
_LARGEST = 2**_LARGEST_BITS
INFINITY = _LARGEST**2
TOTAL_OPERATORS = (Operator.ADD, Operator.MULTIPLY, Operator.NEGATE, Operator.ABS)
"""These have a result wherever their operands have values."""
_LISTED_UNION = 100_000


class Interval(NamedTuple):
    """`low..high`, both included. It is empty if `low > high`."""

    low: int
    high: int

    @staticmethod
    def of(domain: Domain) -> Interval:
        if not domain.size:
            return EMPTY
        low = -INFINITY if domain.low == -MAX_INTEGER else domain.low
        return Interval(low, INFINITY if domain.high == MAX_INTEGER else domain.high)

    @property
    def is_empty(self) -> bool:
        return self.low > self.high

    @property
    def has_zero(self) -> bool:
        return self.low <= 0 <= self.high

    @property
    def magnitude(self) -> int:
        return max(-self.low, self.high)

    def integers(self) -> Domain:
        low, high = max(self.low, -MAX_INTEGER), min(self.high, MAX_INTEGER)
        return Domain(low, high) if low <= high else Domain(0, -1)

    def negated(self) -> Interval:
        return Interval(-self.high, -self.low)

    def plus(self, other: Interval) -> Interval:
        return _spanning([self.low + other.low, self.high + other.high])

    def times(self, other: Interval) -> Interval:
        return _spanning([a * b for a in self for b in other])

    def over(self, other: Interval) -> Interval:
        """The quotients by an interval without zero, rounded outwards."""
        return _spanning([q for a in self for b in other for q in (a // b, -(-a // b))])


EMPTY = Interval(0, -1)
EVERYTHING = Interval(-INFINITY, INFINITY)


def _spanning(values: Collection[int]) -> Interval:
    low, high = min(values), max(values)
    return Interval(
        -INFINITY if low <= -_LARGEST else min(low, _LARGEST),
        INFINITY if high >= _LARGEST else max(high, -_LARGEST),
    )


def hull(intervals: Iterable[Interval]) -> Interval:
    ends = [end for interval in intervals if not interval.is_empty for end in interval]
    return Interval(min(ends), max(ends)) if ends else EMPTY


def _powers(base: Interval, exponent: int) -> Interval:
    """The products of up to `exponent` factors from `base`."""
    size = max(1, base.magnitude)
    largest = INFINITY if (size.bit_length() - 1) * exponent >= _LARGEST_BITS else size**exponent
    return _spanning([-largest if base.low < 0 else min(base.low, 1), largest])


def is_integral(term: Term) -> bool:
    """False if the term might be a fraction."""
    return not any(map(can_be_fractional, walk(term)))


class Intervals:
    """The analysis for one problem, from its types and the tables of its input functions."""

    _floors_quotients = True

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._defined = {symbol for definition in problem.definitions for symbol in definition.defined}
        self._values: dict[Symbol, Domain] = {}

    @classmethod
    def without_theory(cls, structure: Structure) -> Self:
        """For a frontend, which has no problem yet."""
        return cls(Problem(Universe(), (), (), structure, (), ()))

    def domain(self, term: Term) -> Domain:
        """A set with all the elements that a term can take. That of a compound term is an interval."""
        match term:
            case Variable():
                return term.type.domain
            case Value(code):
                return Domain(code, code)
            case Apply(symbol):
                return self._range(symbol)
        bounds = self.bounds(term)
        is_numeric = isinstance(term, Arithmetic) or bounds.high == INFINITY or bounds.high <= MAX_INTEGER
        return bounds.integers() if is_numeric else Domain(max(bounds.low, -MAX_INTEGER), bounds.high)

    def reach(self, term: Term) -> Domain:
        """`domain` with the gaps between branches kept: {1, 9} for `if p then 1 else 9`, and not 1..9."""
        domains = [domain for domain in self.branches(term) if domain.size]
        if len(domains) == 1:
            return domains[0]
        if sum(domain.size for domain in domains) <= _LISTED_UNION:
            return Domain.of(np.concatenate([np.empty(0, np.int64), *(domain.codes for domain in domains)]))
        return Domain(min(domain.low for domain in domains), max(domain.high for domain in domains))

    def branches(self, term: Term) -> Iterator[Domain]:
        """The domains of the subterms that a conditional, minimum or maximum picks from, or else its own."""
        match term:
            case Conditional(_, then, otherwise):
                yield from self.branches(then)
                yield from self.branches(otherwise)
            case Aggregate(Fold.MIN | Fold.MAX, sets):
                for members in sets:
                    yield from self.branches(members.weight)
            case _:
                yield self.domain(term)

    def _range(self, function: Symbol) -> Domain:
        if not self._problem.is_input(function) or function in self._defined:
            return function.columns[-1].domain
        if function not in self._values:
            self._values[function] = Domain.of(self._problem.structure[function].true[:, -1])
        return self._values[function]

    def inside(self, members: WeightedSet) -> Intervals | None:
        """The analysis for the weight of a set, or None if it has no members."""
        return self if all(variable.type.domain.size for variable in members.variables) else None

    def most_members(self, members: WeightedSet) -> int:
        return prod(d.size if d.is_finite else INFINITY for d in map(self.domain, members.variables))

    def bounds(self, term: Term) -> Interval:
        """An interval around every value of the term, fractions included. Empty if it never has one."""
        match term:
            case Arithmetic(operator, operands):
                inner = [self.bounds(operand) for operand in operands]
                if any(i.is_empty for i in inner):
                    return EMPTY
                if operator is Operator.QUOTIENT and inner[1].low > 0 and self._floors_quotients:
                    return _spanning([a // b for a in inner[0] for b in inner[1]])
                return _operation(operator, operands, inner)
            case Conditional(_, then, otherwise):
                return hull([self.bounds(then), self.bounds(otherwise)])
            case Aggregate(fold, sets):
                return self._fold(fold, sets)
        return Interval.of(self.domain(term))

    def _fold(self, fold: Fold, sets: Iterable[WeightedSet]) -> Interval:
        counted = []
        for members in sets:
            if (inner := self.inside(members)) and not (weight := inner.bounds(members.weight)).is_empty:
                counted.append((weight, inner.most_members(members)))
        if fold is Fold.SUM:
            return reduce(Interval.plus, [w.times(Interval(0, n)) for w, n in counted], Interval(0, 0))
        if fold is Fold.PRODUCT:
            return reduce(Interval.times, [_powers(w, n) for w, n in counted], Interval(1, 1))
        return hull(weight for weight, _ in counted)

    def is_total(self, term: Term) -> bool:
        """True only if the term always has a value. A function that rules define may lack one so far."""
        match term:
            case Apply(symbol, arguments):
                fits = all(map(self.is_within, arguments, symbol.arguments))
                return fits and not symbol.partial and symbol not in self._defined
            case Arithmetic(operator, operands):
                return all(map(self.is_total, operands)) and self._has_result(operator, operands)
            case Conditional(_, then, otherwise):
                return self.is_total(then) and self.is_total(otherwise)
            case Aggregate(_, sets) if is_extreme(term):
                return any(
                    each.condition == TRUE
                    and all(variable.type.domain.size for variable in each.variables)
                    and self.is_total(each.weight)
                    for each in sets
                )
        return True

    def _has_result(self, operator: Operator, operands: tuple[Term, ...]) -> bool:
        match operator:
            case Operator.DIVIDE:
                return not self.bounds(operands[1]).has_zero
            case Operator.POWER | Operator.NATURAL_POWER:
                return all(map(is_integral, operands)) and self.bounds(operands[1]).low >= 0
            case Operator.QUOTIENT | Operator.REMAINDER | Operator.MODULO:
                return all(map(is_integral, operands)) and not self.bounds(operands[1]).has_zero
        return operator in TOTAL_OPERATORS

    def is_within(self, term: Term, type_: Type) -> bool:
        """True only if the term always has a value, in this type."""
        return self.is_total(term) and is_integral(term) and type_.domain.includes(self.domain(term))

    def membership(self, term: Term, type_: Type) -> Formula:
        return TRUE if self.is_within(term, type_) else Member(type_, term)

    def definedness(self, term: Term) -> Formula:
        """Says that the term has a value, without comparing a sum whose members may be undecided."""
        if self.is_total(term):
            return TRUE
        if isinstance(term, Arithmetic) and self._has_result(term.operator, term.operands):
            return conjunction(map(self.definedness, term.operands))
        return equal(as_operand(term), as_operand(term))


def _operation(operator: Operator, operands: tuple[Term, ...], inner: list[Interval]) -> Interval:
    if operator is Operator.ADD:
        return reduce(Interval.plus, inner, Interval(0, 0))
    if operator is Operator.MULTIPLY:
        product = reduce(Interval.times, inner, Interval(1, 1))
        is_square = len(operands) == 2 and operands[0] == operands[1]
        return product._replace(low=max(0, product.low)) if is_square else product
    first, last = inner[0], inner[-1]
    around_zero = Interval(-first.magnitude, first.magnitude)
    match operator:
        case Operator.NEGATE:
            return first.negated()
        case Operator.ABS:
            return Interval(max(0, first.low, -first.high), first.magnitude)
        case Operator.DIVIDE | Operator.QUOTIENT | Operator.EXACT_QUOTIENT:
            if not last.has_zero:
                return first.over(last)
            return around_zero if is_integral(operands[1]) else EVERYTHING
        case Operator.REMAINDER:
            return Interval(0, last.magnitude - 1)
        case Operator.MODULO:
            return _spanning([min(0, 2 * last.low + 1) if first.low < 0 else 0, max(0, last.magnitude - 1)])
    if last.low >= 0 or operator is Operator.NATURAL_POWER:
        return _powers(first, max(0, last.high))
    powers = _powers(first, max(1, last.high))
    return hull([powers, Interval(0, 1)]) if is_integral(operands[0]) else EVERYTHING
