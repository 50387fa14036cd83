"""Roundabout ways to say "differs", "none" and "just one", rewritten to the plain ones.

Needs two-valued logic, so it is for sentences and not for rules. Preserves all models, and returns the very
formula that it was given if that is plain already.
"""

from typing import cast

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
)
from ldsymc.ir.formulas import (
    And,
    Compare,
    Conditional,
    Exists,
    Forall,
    Formula,
    Iff,
    Node,
    Not,
    Or,
    Term,
    Value,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.traversal import free_variables, map_children, substitute, walk
from ldsymc.limits import Limits
from ldsymc.passes.normal.counts import Counts
from ldsymc.passes.normal.equalities import Equalities
from ldsymc.relational import Database


class Spellings:
    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._is_known = Database(problem.structure, limits).is_known
        self._counts, self._equalities = Counts(problem), Equalities(problem, limits)

    def plain(self, formula: Formula) -> Formula:
        changed = self._formula(nnf(formula), ())
        return formula if changed == nnf(formula) else changed

    def _formula(self, formula: Formula, given: tuple[Formula, ...]) -> Formula:
        """Takes and returns negation normal form. The result matters only where the `given` formulas hold."""
        match None if self._is_known(formula) else (formula := self._equalities.plain(formula)):
            case And(parts):
                return conjunction(self._formula(part, given) for part in parts)
            case Or(parts):
                premises = tuple(c for p in parts if _is_literal(p) for c in conjuncts(nnf(p, False)))
                return disjunction(self._formula(p, given + premises * (not _is_literal(p))) for p in parts)
            case Forall(variables, body):
                return forall(variables, self._formula(body, given))
            case Exists(variables, body) as existential:
                return _unique(existential) or exists(variables, self._formula(body, given))
            case Iff(left, right) if any(self._is_known(s) and free_variables(s) for s in (left, right)):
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
