"""Roundabout ways to say "differs", "none" and "just one", rewritten to the plain ones.

Needs two-valued logic, so it is for sentences and not for rules. Preserves all models, and returns the very
formula that it was given if that is plain already.
"""

from collections.abc import Sequence
from typing import cast

from ldsymc.analysis.ranges import Intervals
from ldsymc.analysis.shapes import same_elements, shape
from ldsymc.ir.build import (
    cardinality,
    conjunction,
    conjuncts,
    disjunction,
    disjuncts,
    equal,
    exists,
    forall,
    minus,
)
from ldsymc.ir.elements import MAX_INTEGER
from ldsymc.ir.formulas import (
    And,
    Arithmetic,
    Compare,
    Comparison,
    Conditional,
    Exists,
    Forall,
    Formula,
    Iff,
    Node,
    Not,
    Operator,
    Or,
    Term,
    Value,
    WeightedSet,
)
from ldsymc.ir.linear import linear_form
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import is_extreme
from ldsymc.ir.traversal import map_children, substitute, symbols_in, walk
from ldsymc.passes.normal.counts import Counts


class Spellings:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._intervals, self._counts = problem, Intervals(problem), Counts(problem)

    def plain(self, formula: Formula) -> Formula:
        changed = self._formula(nnf(formula), ())
        return formula if changed == nnf(formula) else changed

    def _is_known(self, node: Node) -> bool:
        return all(map(self._problem.is_input, symbols_in(node)))

    def _formula(self, formula: Formula, given: tuple[Formula, ...]) -> Formula:
        """Takes and returns negation normal form. The result matters only where the `given` formulas hold."""
        match None if self._is_known(formula) else formula:
            case And(parts):
                return conjunction(self._ordered_both_ways([self._formula(p, given) for p in parts]))
            case Or(parts):
                premises = tuple(c for p in parts if _is_literal(p) for c in conjuncts(nnf(p, False)))
                inner = [self._formula(p, given if _is_literal(p) else given + premises) for p in parts]
                denied = self._ordered_both_ways([nnf(part, False) for part in inner])
                return disjunction(inner if len(denied) == len(inner) else [nnf(p, False) for p in denied])
            case Forall(variables, body):
                return forall(variables, self._formula(body, given))
            case Exists(variables, body) as existential:
                return _unique(existential) or exists(variables, self._formula(body, given))
            case Iff(left, right) if self._is_known(left) or self._is_known(right):
                known, other = (left, right) if self._is_known(left) else (right, left)
                if not any(isinstance(node, Iff) for node in walk(other)):
                    cases = [Or((nnf(known, False), other)), Or((known, nnf(other, False)))]
                    return self._formula(nnf(conjunction(cases)), given)
            case Iff(left, right):
                return Iff(self._formula(left, given), self._formula(right, given))
            case Compare() as comparison:
                return self._comparison(comparison, True, given)
            case Not(Compare() as comparison):
                return self._comparison(comparison, False, given)
        return formula

    def _comparison(self, comparison: Compare, holds: bool, given: tuple[Formula, ...]) -> Formula:
        comparison = map_children(comparison, self._term)
        if equation := self._equation(comparison):
            return nnf(equation, holds)
        counted = self._counts.rewritten(comparison, holds, given)
        return counted or nnf(comparison, holds)

    def _term(self, node: Node) -> Node:
        """With plain conditions inside."""
        match None if self._is_known(node) else node:
            case WeightedSet(variables, condition, weight):
                return WeightedSet(variables, self.plain(condition), cast(Term, self._term(weight)))
            case Conditional(condition, then, otherwise):
                branches = (cast(Term, self._term(branch)) for branch in (then, otherwise))
                return Conditional(self.plain(condition), *branches)
            case None:
                return node
        return map_children(node, self._term)

    def _equation(self, comparison: Compare) -> Formula | None:
        """`a - b = 0` and `abs(a - b) < 1` are `a = b`, and `abs(a - b) > 0` is `a ~= b`."""
        kind, left, right = comparison.comparison, comparison.left, comparison.right
        if not isinstance(left, Arithmetic) and not isinstance(right, Arithmetic):
            return None
        coefficients, constant = linear_form(minus(left, right))
        match [*coefficients.items()], kind, constant + (kind is Comparison.LESS):
            case [(a, 1), (b, -1)] | [(a, -1), (b, 1)], Comparison.EQUAL, 0:
                is_numeric = all(self._intervals.domain(t).high <= MAX_INTEGER for t in (a, b))
                return equal(a, b) if is_numeric and not any(map(is_extreme, (a, b))) else None
            case ([(Arithmetic(Operator.ABS, (term,)), 1)], _, 0) | (
                [(Arithmetic(Operator.ABS, (term,)), -1)],
                Comparison.EQUAL,
                0,
            ):
                return self._equation(equal(term, Value(0)))
            case [(Arithmetic(Operator.ABS, (term,)), -1)], Comparison.LESS | Comparison.AT_MOST, 1:
                zero = self._equation(equal(term, Value(0)))
                return Not(zero) if zero and self._intervals.is_total(term) else None
        return None

    def _ordered_both_ways(self, parts: Sequence[Formula]) -> list[Formula]:
        """Among conjuncts, `a =< b & b =< a` is `a = b`. So, denied, `a < b | b < a` is `a ~= b`."""
        orders = [self._order(part) for part in parts]
        places = {order: place for place, order in enumerate(orders) if order}
        result = []
        for place, (part, order) in enumerate(zip(parts, orders, strict=True)):
            if not order or order[0] == order[1] or order[::-1] not in places:
                result.append(part)
            elif place < places[order[::-1]]:
                result.append(equal(*order))
        return result

    def _order(self, part: Formula) -> tuple[Term, Term] | None:
        match part:
            case Compare(Comparison.AT_MOST, low, high) if not self._is_known(part):
                return low, high
            case Not(Compare(Comparison.LESS, high, low)) if not self._is_known(part):
                return (low, high) if all(map(self._intervals.is_total, (low, high))) else None
        return None


def _is_literal(formula: Formula) -> bool:
    """Whether it is so simple that no rewriting leans on its siblings, which may then lean on it."""
    return not any(isinstance(node, WeightedSet) for node in walk(formula))


def _unique(formula: Exists) -> Formula | None:
    """`?x: P(x) & !y: P(y) => y = x` as `#{x: P(x)} = 1`."""
    (x, *more), parts = formula.variables, conjuncts(formula.body)
    for part in () if more else parts:
        match part:
            case Forall((y,), body) if same_elements(x.type, y.type):
                ways, rest = disjuncts(body), conjunction(other for other in parts if other is not part)
                others = [way for way in ways if way not in (equal(x, y), equal(y, x))]
                condition = nnf(disjunction(others), False)
                is_same = shape(condition, {}, {}) == shape(substitute(rest, {x: y}), {}, {})
                if len(others) < len(ways) and is_same:
                    return equal(cardinality((x,), rest), Value(1))
    return None
