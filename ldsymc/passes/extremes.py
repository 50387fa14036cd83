"""A minimum or maximum that is compared becomes quantifiers: `min{x : c : w} < t` is `?x: c & w < t`.

Needs a finite problem whose definitions have been split. Returns one in which no `MIN` or `MAX` is an
operand of a comparison, so that an empty one is simply undefined. Preserves all models.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import cast

from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.build import at_most, conjunction, disjunction, equal, exists, forall, less, negation
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    Arithmetic,
    Compare,
    Comparison,
    Fold,
    Formula,
    Node,
    Operator,
    Term,
    Value,
    WeightedSet,
)
from ldsymc.ir.problem import Problem, Rule
from ldsymc.ir.rewriting import (
    N,
    as_operand,
    compares_extreme,
    implication,
    is_extreme,
    map_problem,
    map_rule,
    reads,
    with_fresh_variables,
)
from ldsymc.ir.traversal import map_children, symbols_in
from ldsymc.ir.vocabulary import Symbol


def expand_extremes(problem: Problem) -> Problem:
    intervals = Intervals(problem)

    def rule(rule: Rule, recursive: Collection[Symbol]) -> Rule:
        return map_rule(rule, _Expansion(problem, intervals, recursive).of)

    plain = _Expansion(problem, intervals, ())
    return map_problem(problem, plain.of, rule, plain.of)


def _members(term: Term) -> Iterator[WeightedSet]:
    """The sets with fresh variables, since the expansion may nest one copy of a set inside another."""
    assert isinstance(term, Aggregate)
    return (replace(each, weight=as_operand(each.weight)) for each in with_fresh_variables(term).sets)


def _is(term: Term, fold: Fold) -> bool:
    return isinstance(term, Aggregate) and term.fold is fold


class _Expansion:
    """In a recursive rule, the quantifiers are three-valued just as the comparison of the aggregate was."""

    def __init__(self, problem: Problem, intervals: Intervals, recursive: Collection[Symbol]) -> None:
        self._problem, self._intervals, self._recursive = problem, intervals, recursive

    def of(self, node: N) -> N:
        changed: Node = map_children(node, self.of)
        if isinstance(changed, Compare) and compares_extreme(changed):
            settled = conjunction(map(self._settled, (changed.left, changed.right)))
            changed = disjunction([conjunction([self._expanded(changed), settled]), negation(settled)])
        return cast(N, changed)

    def _settled(self, operand: Term) -> Formula:
        """A tautology that is unknown in Kleene's logic while a weight, or a term without bounds, is."""
        if not reads(operand, self._recursive):
            return TRUE
        if is_extreme(operand):
            return conjunction(
                forall(each.variables, implication(each.condition, _decided(each.weight)))
                for each in _members(operand)
                if reads(each.weight, self._recursive)
            )
        # A sum times zero has the bounds 0..0 unless it is undecided altogether.
        nothing = Arithmetic(Operator.MULTIPLY, (Value(0), operand))
        return negation(less(nothing, Value(0)))

    def _expanded(self, comparison: Compare) -> Formula:
        left, right = comparison.left, comparison.right
        if is_extreme(left) != is_extreme(right):
            extreme, other = (left, right) if is_extreme(left) else (right, left)
            if all(self._problem.is_input(s) and s not in self._recursive for s in symbols_in(extreme)):
                return self._computed(comparison, other)
            if comparison.comparison is Comparison.EQUAL and not self._recursive:
                ends = (other, extreme) if _is(extreme, Fold.MIN) else (extreme, other)
                attained = self._some(extreme, lambda weight: equal(weight, other))
                return conjunction([attained, self._ordered(Comparison.AT_MOST, *ends)])
        if comparison.comparison is Comparison.EQUAL:
            both_ways = (left, right), (right, left)
            return conjunction(self._ordered(Comparison.AT_MOST, *ends) for ends in both_ways)
        return self._ordered(comparison.comparison, left, right)

    def _computed(self, comparison: Compare, other: Term) -> Formula:
        """Keeps an aggregate that the input decides, as computing it once beats quantifying every time."""
        left, right = as_operand(comparison.left), as_operand(comparison.right)
        holds_if_empty = _is(comparison.left, Fold.MAX) or _is(comparison.right, Fold.MIN)
        if comparison.comparison is Comparison.EQUAL or not holds_if_empty:
            return Compare(comparison.comparison, left, right)
        converse = at_most if comparison.comparison is Comparison.LESS else less
        return conjunction([self._intervals.definedness(other), negation(converse(right, left))])

    def _ordered(self, order: Comparison, left: Term, right: Term) -> Formula:
        """Two equal infinities are `=<` but not `<`, which decides whether `!` or `?` comes first."""

        def with_left(weight: Term) -> Formula:
            return self._ordered(order, weight, right)

        def with_right(weight: Term) -> Formula:
            return self._ordered(order, left, weight)

        has_universal = _is(left, Fold.MAX) or _is(right, Fold.MIN)
        if order is Comparison.LESS or not has_universal:
            if _is(left, Fold.MIN):
                return self._some(left, with_left)
            if _is(right, Fold.MAX):
                return self._some(right, with_right)
        if _is(left, Fold.MAX):
            return self._every(left, with_left, right)
        if _is(right, Fold.MIN):
            return self._every(right, with_right, left)
        return Compare(order, left, right)

    def _some(self, aggregate: Term, holds: Callable[[Term], Formula]) -> Formula:
        return disjunction(
            exists(each.variables, conjunction([each.condition, holds(each.weight)]))
            for each in _members(aggregate)
        )

    def _every(self, aggregate: Term, holds: Callable[[Term], Formula], other: Term) -> Formula:
        parts = [TRUE if is_extreme(other) else self._intervals.definedness(other)]
        for each in _members(aggregate):
            is_member = conjunction([each.condition, self._intervals.definedness(each.weight)])
            parts.append(forall(each.variables, implication(is_member, holds(each.weight))))
        return conjunction(parts)


def _decided(term: Term) -> Formula:
    """`~(abs(t) < 0)`: a tautology that is unknown in Kleene's logic while `t` is."""
    return negation(less(Arithmetic(Operator.ABS, (term,)), Value(0)))
