"""Comparisons that only count to zero or one, as the quantifiers and cardinalities that they stand for.

A sum of terms that are never negative is 0 exactly if none is positive. So `#{x: P(x)} < 1`,
`sum{x: true: if P(x) then 2 else 0} =< 1` and `~(#{x: P(x)} >= 1)` are all `!x: ~P(x)`. A bound that allows
one member becomes `#{...} =< 1` or `#{...} = 1`, the only spellings that later passes look for.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from math import prod
from typing import NamedTuple

from ldsymc.analysis.shapes import same_elements, shape
from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.build import at_most, conjunction, conjuncts, disjunction, equal, exists, less, minus, negation
from ldsymc.ir.elements import MAX_INTEGER
from ldsymc.ir.formulas import (
    FALSE,
    TRUE,
    Aggregate,
    And,
    Apply,
    Arithmetic,
    Compare,
    Comparison,
    Conditional,
    Fold,
    Formula,
    Not,
    Operator,
    Or,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.linear import linear_form
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import fresh_copies
from ldsymc.ir.traversal import free_variables, substitute, symbols_in
from ldsymc.tuning.analysis import Wordings


class _Members(NamedTuple):
    """Each binding that satisfies the condition adds `least..most` to a sum, and no other adds anything."""

    variables: tuple[Variable, ...]
    condition: Formula
    least: int
    most: int


class _NoCountError(Exception):
    """The term can be negative or undefined."""


class Counts:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._intervals = problem, Intervals(problem)

    def rewritten(self, comparison: Compare, holds: bool, given: Sequence[Formula]) -> Formula | None:
        """The comparison, or its negation, in negation normal form. It may rely on the `given` formulas."""
        coefficients, constant = linear_form(minus(comparison.left, comparison.right))
        kind, sides = comparison.comparison, (comparison.left, comparison.right)
        is_plain = all(isinstance(side, Apply | Value | Variable) for side in sides)
        if is_plain or any(self._intervals.domain(side).high > MAX_INTEGER for side in sides):
            return None
        for term in list(coefficients):
            low, high = self._intervals.bounds(term)
            if self._is_known(term):
                constant += (
                    coefficients.pop(term) * low if low == high and self._intervals.is_total(term) else 0
                )
            elif high > 1 and not isinstance(term, Aggregate | Conditional):
                return None  # a number in its own right, which has better encodings
        try:
            added, taken = (
                [m for t, c in coefficients.items() if sign * c >= 0 for m in self._members(t, sign * c)]
                for sign in (1, -1)
            )
        except _NoCountError:
            return None
        members, sign = _difference(added, taken)
        if not members:
            return None
        bound = -constant - (kind is Comparison.LESS)  # of `sign * sum`
        if kind is Comparison.EQUAL:
            found = self._equal(members, sign * bound, given)
        else:
            found = self._at_most(members, bound if sign > 0 else -bound - 1, given)
            holds = holds == (sign > 0)
        is_denied_count = not holds and isinstance(found, Compare) and isinstance(found.left, Aggregate)
        return None if found is None or is_denied_count else nnf(found, holds)

    def _members(self, term: Term, factor: int) -> Iterator[_Members]:
        """The ways in which `factor * term` is positive."""
        bounds = self._intervals.bounds(term)
        if bounds.low < 0 or bounds.is_empty or not self._intervals.is_total(term):
            raise _NoCountError
        match term:
            case _ if not factor or not bounds.high:
                pass
            case Value(code):
                yield _Members((), TRUE, factor * code, factor * code)
            case Aggregate(Fold.SUM, sets):
                for each in sets:
                    yield from _within(each.variables, each.condition, self._members(each.weight, factor))
            case Conditional(condition, then, otherwise):
                yield from _within((), condition, self._members(then, factor))
                yield from _within((), negation(condition), self._members(otherwise, factor))
            case Arithmetic(Operator.ADD, operands):
                for operand in operands:
                    yield from self._members(operand, factor)
            case Arithmetic(Operator.MULTIPLY, operands):
                ways = [list(self._members(operand, 1)) for operand in operands]
                if any(len(way) != 1 or way[0].variables for way in ways):
                    raise _NoCountError
                _, conditions, least, most = zip(*(way[0] for way in ways), strict=True)
                yield _Members((), conjunction(conditions), factor * prod(least), factor * prod(most))
            case _:
                is_one = bounds.high == 1
                positive = TRUE if bounds.low else equal(term, Value(1)) if is_one else less(Value(0), term)
                yield _Members((), positive, factor * max(1, bounds.low), factor * bounds.high)

    def _is_known(self, term: Term) -> bool:
        return all(map(self._problem.is_input, symbols_in(term)))

    def _at_most(self, members: list[_Members], bound: int, given: Sequence[Formula]) -> Formula | None:
        least, most = min(m.least for m in members), max(m.most for m in members)
        if bound < 0:
            return FALSE
        if bound < least:
            return _none(members)
        if least == most and _size(members) * most - most <= bound < _size(members) * most:
            return negation(_all(members))
        if most <= bound < 2 * least:
            split = self._apart_from_itself(members, given)
            return _none(split[1]) if split else _at_most_one(members)
        return None

    def _equal(self, members: list[_Members], total: int, given: Sequence[Formula]) -> Formula | None:
        if not total:
            return _none(members)
        if len(weights := {weight for m in members for weight in (m.least, m.most)}) > 1:
            return None
        if total == _size(members) * min(weights):
            return _all(members)
        if total in weights:
            split = self._apart_from_itself(members, given)
            return conjunction([split[0], _none(split[1])]) if split else equal(_count(members), Value(1))
        return None

    def _apart_from_itself(
        self, members: list[_Members], given: Sequence[Formula]
    ) -> tuple[Formula, list[_Members]] | None:
        """In `{q: f(q) = f(p)}`, `p` is a member if anything is. Returns when it is, and the others."""
        own, condition, least, most = members[0]
        if len(members) > 1 or not own:
            return None
        outer = [v for node in (condition, *given) for v in free_variables(node) if v not in own]
        choices = [dict.fromkeys(v for v in outer if o.type.domain.includes(v.type.domain)) for o in own]
        parts, taken = conjuncts(nnf(condition)), {shape(formula, {}, {}) for formula in given}
        for itself in islice(product(*choices), Wordings.current().own_members):
            names = dict(zip(own, itself, strict=True))
            needed = [self._needed(part, names, taken) for part in parts]
            if None not in needed:
                differs = negation(conjunction(equal(*pair) for pair in names.items()))
                others = _Members(own, conjunction([differs, condition]), least, most)
                return conjunction(filter(None, needed)), [others]
        return None

    def _needed(self, part: Formula, names: dict[Variable, Variable], given: set[object]) -> Formula | None:
        """The part for these names, if that holds wherever the part holds for any binding."""
        named = substitute(part, names)
        if shape(named, {}, {}) in given:
            return TRUE
        match part, named:
            case _ if named is part:
                return part
            case Compare(Comparison.EQUAL, left, right), Compare(_, one, other) if one == other:
                if self._intervals.is_total(one):
                    return TRUE
                return named if one in (left, right) else None
            case Or(alternatives), _ if any(self._needed(a, names, given) == TRUE for a in alternatives):
                return TRUE
            case And(parts), _ if all(self._needed(each, names, given) == TRUE for each in parts):
                return TRUE
        return None


def _within(variables: tuple[Variable, ...], condition: Formula, inner: Iterator[_Members]) -> list[_Members]:
    return [
        _Members(variables + m.variables, conjunction([condition, m.condition]), m.least, m.most)
        for m in inner
    ]


def _difference(added: list[_Members], taken: list[_Members]) -> tuple[list[_Members], int]:
    """`added - taken` as a sign and one sum, if it is one: `#{x: G} - #{x: G & P}` is `#{x: G & ~P}`."""
    if not added or not taken:
        return added or taken, 1 if added else -1
    if len(added) == len(taken) == 1:
        for whole, part, sign in (added[0], taken[0], 1), (taken[0], added[0], -1):
            types = [[v.type for v in each.variables] for each in (whole, part)]
            is_alike = len(types[0]) == len(types[1]) and all(map(same_elements, *types))
            if is_alike and whole.variables and whole.least == whole.most == part.least == part.most:
                fresh = fresh_copies(whole.variables)
                guards = conjuncts(substitute(whole.condition, fresh))
                names = dict(zip(part.variables, fresh.values(), strict=True))
                parts = conjuncts(substitute(part.condition, names))
                if set(guards) <= set(parts):
                    rest = negation(conjunction(each for each in parts if each not in guards))
                    condition = conjunction([*guards, rest])
                    return [_Members(tuple(fresh.values()), condition, whole.least, whole.most)], sign
    return [], 1


def _size(members: Sequence[_Members]) -> int:
    return sum(prod(variable.type.domain.size for variable in m.variables) for m in members)


def _none(members: Sequence[_Members]) -> Formula:
    return Not(disjunction(exists(m.variables, m.condition) for m in members))


def _all(members: Sequence[_Members]) -> Formula:
    return _none([m._replace(condition=negation(m.condition)) for m in members])


def _at_most_one(members: Sequence[_Members]) -> Formula:
    if len(members) == 2 and not any(m.variables for m in members):
        return Not(conjunction(m.condition for m in members))
    return at_most(_count(members), Value(1))


def _count(members: Sequence[_Members]) -> Aggregate:
    return Aggregate(Fold.SUM, tuple(WeightedSet(m.variables, m.condition, Value(1)) for m in members))
