"""Exact division in integer arithmetic: each term becomes a numerator and a positive denominator.

Needs a finite problem after `extremes`. Returns one without `DIVIDE` and `POWER`. Preserves all models: a
term is defined exactly where both of its parts are, so whatever replaces it must mention both.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import reduce
from math import gcd, lcm, prod
from typing import NamedTuple, cast

from ldsymc.analysis.values.ranges import Intervals
from ldsymc.errors import InputError, LimitError, blaming
from ldsymc.ir.build import at_most, conjunction, equal, negative, plus, times
from ldsymc.ir.elements import MAX_INTEGER
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Conditional,
    Fold,
    Member,
    Node,
    Operator,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.problem import Problem, Rule
from ldsymc.ir.rewriting import (
    N,
    as_operand,
    can_be_fractional,
    compares_extreme,
    map_problem,
    map_rule,
    nodes_of,
    reads,
)
from ldsymc.ir.traversal import free_variables, map_children, walk
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.relational import Database

_ONE = Value(1)
_MOST_DENOMINATORS = 1 << 16
"""No more positive integers than this have a common multiple that fits."""


def remove_rationals(problem: Problem, limits: Limits) -> Problem:
    intervals, database = Intervals(problem), Database(problem.structure, limits)

    def rule(rule: Rule, recursive: Collection[Symbol]) -> Rule:
        return map_rule(rule, _Rationals(intervals, database, recursive).integral)

    plain = _Rationals(intervals, database, ())
    return map_problem(problem, plain.integral, rule, plain.integral)


def with_integral_objective(problem: Problem, limits: Limits) -> Problem:
    """A finite problem whose objective counts in the largest unit that makes it whole, such as cents."""
    objective = problem.objective
    assert objective
    rationals = _Rationals(Intervals(problem), Database(problem.structure, limits), ())
    with blaming(objective.place):
        denominator = rationals.fraction(objective.term).denominator
        factor = rationals.multiple(denominator, WeightedSet((), TRUE, objective.term))
    scaled = replace(objective, term=times(Value(factor), objective.term), denominator=factor)
    return replace(problem, objective=scaled)


def bounded_despite_fractions(
    problem: Problem, limits: Limits, bound: Callable[[Problem, Limits], Problem]
) -> Problem:
    """`bound` of the problem, or if that fails, of the problem with its denominators multiplied out.

    Bounds are integers, so they take 0.25 for 0..1, and `c * 0.25 < 1.5` says nothing of `c` until it is
    `c < 6`. This comes second because the bounds that are found without it fix the numbers of stored atoms.
    """
    try:
        return bound(problem, limits)
    except InputError:
        if not any(map(can_be_fractional, nodes_of(problem))):
            raise
    intervals, database = Intervals(problem), Database(problem.structure, limits)

    def cleared(node: N, recursive: Collection[Symbol] = ()) -> N:
        if isinstance(node, Atom | Member | Compare) and not any(map(_needs_earlier_passes, walk(node))):
            return cast(N, _Rationals(intervals, database, recursive).integral(node))
        return map_children(node, lambda child: cleared(child, recursive))

    def rule(rule: Rule, recursive: Collection[Symbol]) -> Rule:
        return map_rule(rule, lambda node: cleared(node, recursive))

    return bound(map_problem(problem, cleared, rule, cleared), limits)


def _needs_earlier_passes(node: Node) -> bool:
    """A compared extreme may be infinite, and the denominators of weights are found by listing them."""
    if isinstance(node, WeightedSet):
        return not all(v.type.domain.is_finite for v in (*node.variables, *free_variables(node)))
    return compares_extreme(node)


class _Fraction(NamedTuple):
    numerator: Term
    denominator: Term = _ONE


def _constant(value: int) -> Value:
    if abs(value) > MAX_INTEGER:
        raise LimitError(
            "computing with these fractions exactly needs integers beyond 2^61",
            hint="multiply the formula by its divisors, or use fewer decimals",
        )
    return Value(value)


def _factored(terms: Iterable[Term]) -> tuple[int, list[Term]]:
    """A product as its constant and its other factors."""
    factors: list[Term] = []
    for t in terms:
        factors += t.operands if isinstance(t, Arithmetic) and t.operator is Operator.MULTIPLY else [t]
    constant = prod(factor.code for factor in factors if isinstance(factor, Value))
    return constant, [factor for factor in factors if not isinstance(factor, Value)]


def _product(*terms: Term) -> Term:
    constant, factors = _factored(terms)
    return times(_constant(constant), *factors)


def _reduced(numerators: Iterable[Term], denominators: Iterable[Term]) -> _Fraction:
    (above, top), (below, bottom) = _factored(numerators), _factored(denominators)
    common = gcd(above, below)
    return _Fraction(times(_constant(above // common), *top), times(_constant(below // common), *bottom))


def _absolute(term: Term) -> Term:
    return Value(abs(term.code)) if isinstance(term, Value) else Arithmetic(Operator.ABS, (term,))


def _exact_quotient(numerator: Term, denominator: Term) -> Term:
    if isinstance(denominator, Value) and denominator.code:
        numerator, denominator = _reduced([numerator], [denominator])
    return numerator if denominator == _ONE else Arithmetic(Operator.EXACT_QUOTIENT, (numerator, denominator))


def _on_common_denominator(fractions: Collection[_Fraction]) -> tuple[list[Term], Term]:
    """The numerators, over the least common multiple of the denominators as they are written."""
    denominators = [_factored([fraction.denominator]) for fraction in fractions]
    constant = lcm(*(constant for constant, _ in denominators))
    products = dict.fromkeys(times(*factors) for _, factors in denominators)
    numerators = [
        _product(Value(constant // own), fraction.numerator, *(p for p in products if p != times(*factors)))
        for fraction, (own, factors) in zip(fractions, denominators, strict=True)
    ]
    return numerators, _product(Value(constant), *products)


class _Rationals:
    def __init__(self, intervals: Intervals, database: Database, recursive: Collection[Symbol]) -> None:
        self._intervals, self._database, self._recursive = intervals, database, recursive

    def integral(self, node: N) -> N:
        """The node in integer arithmetic. A term becomes undefined where its value was a proper fraction."""
        if not any(map(can_be_fractional, walk(node))):
            return node
        if isinstance(node, Arithmetic | Conditional | Aggregate):
            return cast(N, _exact_quotient(*self.fraction(node)))
        if isinstance(node, Compare):
            return cast(N, self._comparison(node))
        return map_children(node, self.integral)

    def _comparison(self, comparison: Compare) -> Compare:
        sides = comparison.left, comparison.right
        is_symbolic = any(self._intervals.domain(side).high > MAX_INTEGER for side in sides)
        if is_symbolic and comparison.comparison is Comparison.EQUAL:
            return equal(*(as_operand(self.integral(side)) for side in sides))
        left, right = map(self.fraction, sides)
        if left.denominator == right.denominator and self._intervals.is_total(left.denominator):
            products = [left.numerator, right.numerator]
        else:
            products = [_product(a.numerator, b.denominator) for a, b in ((left, right), (right, left))]
        return Compare(comparison.comparison, *map(as_operand, products))

    def fraction(self, term: Term) -> _Fraction:
        if isinstance(term, Variable | Value | Apply) or not any(map(can_be_fractional, walk(term))):
            return _Fraction(self.integral(term))
        if isinstance(term, Aggregate):
            return self._aggregate(term)
        if isinstance(term, Arithmetic):
            return self._arithmetic(term)
        condition, branches = self.integral(term.condition), map(self.fraction, (term.then, term.otherwise))
        then, otherwise = branches
        if isinstance(then.denominator, Value) and isinstance(otherwise.denominator, Value):
            numerators, denominator = _on_common_denominator([then, otherwise])
            return _Fraction(Conditional(condition, *numerators), denominator)
        return _Fraction(*(Conditional(condition, a, b) for a, b in zip(then, otherwise, strict=True)))

    def _arithmetic(self, term: Arithmetic) -> _Fraction:
        parts = [self.fraction(operand) for operand in term.operands]
        match term.operator:
            case Operator.ADD:
                numerators, denominator = _on_common_denominator(parts)
                return _Fraction(plus(*numerators), denominator)
            case Operator.MULTIPLY:
                return _reduced([part.numerator for part in parts], [part.denominator for part in parts])
            case Operator.NEGATE:
                return parts[0]._replace(numerator=negative(parts[0].numerator))
            case Operator.ABS:
                return parts[0]._replace(numerator=_absolute(parts[0].numerator))
            case Operator.DIVIDE:
                quotient = _reduced(*zip(parts[0], self._inverse(parts[1]), strict=True))
                return _Fraction(*map(self._without_bounds, quotient))
            case Operator.POWER:
                return self._power(parts[0], _exact_quotient(*parts[1]))
        return _Fraction(Arithmetic(term.operator, tuple(_exact_quotient(*part) for part in parts)))

    def _without_bounds(self, term: Term) -> Term:
        """In a recursive rule `sum / 2` is unknown until all members are known; dividing by 1 keeps that."""
        return Arithmetic(Operator.EXACT_QUOTIENT, (term, _ONE)) if reads(term, self._recursive) else term

    def _inverse(self, fraction: _Fraction) -> _Fraction:
        numerator, denominator = fraction
        bounds = self._intervals.bounds(numerator)
        if bounds.low > 0:
            return _Fraction(denominator, numerator)
        if bounds.high < 0 and not bounds.is_empty:
            return _Fraction(negative(denominator), negative(numerator))
        sign = Arithmetic(Operator.EXACT_QUOTIENT, (numerator, _absolute(numerator)))  # undefined at zero
        return _Fraction(_product(denominator, sign), _ONE if numerator == Value(0) else _absolute(numerator))

    def _power(self, base: _Fraction, exponent: Term) -> _Fraction:
        def raised(fraction: _Fraction, power: Term) -> _Fraction:
            numerator, denominator = (Arithmetic(Operator.NATURAL_POWER, (part, power)) for part in fraction)
            return _Fraction(numerator, _ONE if fraction.denominator == _ONE else denominator)

        bounds = self._intervals.bounds(exponent)
        if bounds.low >= 0:
            return raised(base, exponent)
        upright, inverted = (raised(each, _absolute(exponent)) for each in (base, self._inverse(base)))
        if bounds.high < 0:
            return inverted
        is_natural = at_most(Value(0), as_operand(exponent))
        return _Fraction(*(Conditional(is_natural, a, b) for a, b in zip(upright, inverted, strict=True)))

    def _aggregate(self, aggregate: Aggregate) -> _Fraction:
        weights = [self.fraction(each.weight) for each in aggregate.sets]
        sets = [replace(each, condition=self.integral(each.condition)) for each in aggregate.sets]

        def folded(terms: Iterable[Term]) -> Aggregate:
            weighed = (replace(each, weight=term) for each, term in zip(sets, terms, strict=True))
            return Aggregate(aggregate.fold, tuple(weighed))

        if all(weight.denominator == _ONE for weight in weights):
            return _Fraction(folded(weight.numerator for weight in weights))
        if aggregate.fold is Fold.PRODUCT:
            numerators = folded(self._where_defined(above, below) for above, below in weights)
            denominators = folded(self._where_defined(below, above) for above, below in weights)
            return _Fraction(numerators, denominators)
        shared = weights[0].denominator
        if all(w.denominator == shared for w in weights) and self._can_leave(shared, sets):
            return _Fraction(folded(weight.numerator for weight in weights), shared)
        common = _constant(lcm(*map(self.multiple, (weight.denominator for weight in weights), sets)))
        scaled = (_product(above, _exact_quotient(common, below)) for above, below in weights)
        return _Fraction(folded(scaled), common)

    def _where_defined(self, term: Term, other: Term) -> Term:
        return term if self._intervals.is_total(other) else plus(term, times(Value(0), other))

    def _can_leave(self, denominator: Term, sets: Iterable[WeightedSet]) -> bool:
        """Can the denominator of all weights be that of the aggregate?"""
        is_bound = any(v in each.variables for each in sets for v in free_variables(denominator))
        return (
            not is_bound and self._intervals.is_total(denominator) and not reads(denominator, self._recursive)
        )

    def multiple(self, denominator: Term, members: WeightedSet) -> int:
        """A common multiple of all the values that the denominator of a weight can take."""
        values: Iterable[int]
        if self._database.is_known(denominator) and not reads(denominator, self._recursive):
            guard = TRUE if reads(members.condition, self._recursive) else members.condition
            variables = free_variables(conjunction([guard, equal(denominator, denominator)]))
            chunks = self._database.bindings(variables, guard)
            values = (
                v for _, rows in chunks for v in set(self._database.values(denominator, rows)[0].tolist())
            )
        else:
            constant, factors = _factored([denominator])
            if constant != 1 or len(factors) > 1:
                return constant * prod(self.multiple(factor, members) for factor in factors)
            domain = self._intervals.domain(denominator)
            values = domain.codes.tolist() if domain.size < _MOST_DENOMINATORS else [MAX_INTEGER + 1]
        return reduce(lambda multiple, value: _constant(lcm(multiple, value or 1)).code, values, 1)
