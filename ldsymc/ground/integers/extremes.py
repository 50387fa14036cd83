"""`t = max{...}` again, where `passes.extremes` has spelt it out: some weight equals `t`, and none is larger.

Spelt out, the solver has to guess which weight that is. Needs a lowered problem, and preserves all models.
"""

from collections.abc import Hashable, Iterator
from typing import cast

from ldsymc.analysis.shapes import shape
from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.build import at_most, conjunction, conjuncts, disjuncts, equal, forall
from ldsymc.ir.elements import MAX_INTEGER
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    And,
    Compare,
    Comparison,
    Exists,
    Fold,
    Formula,
    Node,
    Or,
    Term,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import N, implication, map_problem
from ldsymc.ir.traversal import free_variables, map_children


def with_extremes(problem: Problem) -> Problem:
    ranges = Intervals(problem)

    def folded(node: N) -> N:
        changed: Node = map_children(node, folded)
        return cast(N, _folded(changed, ranges) if isinstance(changed, And) else changed)

    return map_problem(problem, folded, lambda rule, _: rule, folded)


def _folded(formula: And, ranges: Intervals) -> Formula:
    for attained in formula.parts:
        if not (found := _attained(attained)) or ranges.domain(found[0]).high > MAX_INTEGER:
            continue
        term, sets = found
        others = {_key(part, ranges): part for part in formula.parts if part is not attained}
        for fold in Fold.MAX, Fold.MIN:
            bounds = {_key(bound, ranges) for bound in _bounds(term, sets, fold, ranges)}
            if bounds <= others.keys():
                rest = (part for key, part in others.items() if key not in bounds)
                return _folded(And((equal(term, Aggregate(fold, sets)), *rest)), ranges)
    return formula.parts[0] if len(formula.parts) == 1 else formula


def _key(formula: Formula, ranges: Intervals) -> Hashable:
    """Its shape without `t = t` for a total `t`, which was not known to be total when it was spelt out."""

    def plain(node: Node) -> Node:
        if isinstance(node, Compare) and node == equal(node.left, node.left) and ranges.is_total(node.left):
            return TRUE
        return map_children(node, plain)

    return shape(nnf(cast(Formula, plain(formula))), {}, {})


def _attained(formula: Formula) -> tuple[Term, tuple[WeightedSet, ...]] | None:
    """The term and the sets, if the formula says that some weight equals one term."""
    terms, sets = set(), []
    for way in disjuncts(formula) if isinstance(formula, Or | Exists) else ():
        variables, body = (way.variables, way.body) if isinstance(way, Exists) else ((), way)
        match conjuncts(body):
            case [*conditions, Compare(Comparison.EQUAL, weight, term)] if set(variables).isdisjoint(
                free_variables(term)
            ):
                terms.add(term)
                sets.append(WeightedSet(variables, conjunction(conditions), weight))
            case _:
                return None
    return (terms.pop(), tuple(sets)) if len(terms) == 1 else None


def _bounds(term: Term, sets: tuple[WeightedSet, ...], fold: Fold, ranges: Intervals) -> Iterator[Formula]:
    for each in sets:
        is_member = conjunction([each.condition, ranges.definedness(each.weight)])
        ends = (each.weight, term) if fold is Fold.MAX else (term, each.weight)
        yield forall(each.variables, implication(is_member, at_most(*ends)))
