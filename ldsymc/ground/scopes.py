"""Moves quantifiers to where grounding them is cheapest. Takes and returns negation normal form.

A quantifier is split over the conjuncts of its body, so that each is joined with its own guard. A variable
is pushed in past the disjuncts that it does not occur in, so that the product of all is never grounded.
"""

from ldsymc.ground.skeletons import Skeletons
from ldsymc.ir.build import at_most, conjunction, disjunction, disjuncts, equal, forall, negative
from ldsymc.ir.formulas import (
    TRUE,
    And,
    Arithmetic,
    Compare,
    Comparison,
    Exists,
    Forall,
    Formula,
    Global,
    Iff,
    Not,
    Operator,
    Or,
    Value,
    Variable,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.traversal import free_variables, walk


class Scopes:
    def __init__(self, skeletons: Skeletons) -> None:
        self._skeletons, self._is_known = skeletons, skeletons.is_known

    def arrange(self, formula: Formula) -> Formula:
        if self._is_known(formula):
            return formula
        match formula:
            case And(parts):
                return conjunction(map(self.arrange, parts))
            case Or(parts):
                return disjunction(map(self.arrange, parts))
            case Iff(left, right):
                return Iff(self.arrange(left), self.arrange(right))
            case Forall(variables, body):
                return self._forall(variables, self.arrange(body))
            case Exists():
                return nnf(self.arrange(nnf(formula, False)), False)
            case Not(body):
                return nnf(self.arrange(body), False)
            case Compare() if not self._skeletons.names_a_value(formula):
                return self._without_abs(formula)
        return formula

    def _forall(self, variables: tuple[Variable, ...], body: Formula) -> Formula:
        if any(not variable.type.domain.size for variable in variables):
            return TRUE
        variables = tuple(variable for variable in variables if variable in free_variables(body))
        if not variables or self._is_known(body):
            return forall(variables, body)
        if isinstance(body, And):
            return conjunction(self._forall(variables, part) for part in body.parts)
        if isinstance(body, Iff) and not has_iff(body.left) and not has_iff(body.right):
            directions = (nnf(body.left, False), body.right), (body.left, nnf(body.right, False))
            return conjunction(self._forall(variables, disjunction(parts)) for parts in directions)
        parts = disjuncts(body)
        if any(isinstance(node, Global) for node in walk(body)):
            return Forall(variables, body)
        for variable in variables:
            inside = [part for part in parts if variable in free_variables(part)]
            outside = [part for part in parts if variable not in free_variables(part)]
            reach = free_variables(Or(tuple(inside)))
            if any(other not in reach for other in variables):
                rest = tuple(other for other in variables if other is not variable)
                return self._forall(
                    rest, disjunction([*outside, self._forall((variable,), disjunction(inside))])
                )
        unknown = [part for part in parts if not self._is_known(part) and isinstance(part, Forall | And)]
        if (
            len(unknown) == 1
            and isinstance(inner := unknown[0], Forall)
            and set(variables) <= set(free_variables(inner))
        ):
            others = [part for part in parts if part is not inner]
            if not set(inner.variables) & {
                v for part in others for n in walk(part) for v in free_variables(n)
            }:
                return forall(variables + inner.variables, disjunction([*others, inner.body]))
        return forall(variables, body)

    def _without_abs(self, atom: Compare) -> Formula:
        """`abs(t)` against a known term is two linear comparisons, which need no table of pairs."""
        for side, other, is_left in (atom.left, atom.right, True), (atom.right, atom.left, False):
            if isinstance(side, Arithmetic) and side.operator is Operator.ABS and self._is_known(other):
                (term,) = side.operands
                if atom.comparison is Comparison.EQUAL:
                    either = disjunction([equal(term, other), equal(negative(term), other)])
                    return conjunction([at_most(Value(0), other), either])
                if is_left:
                    return And(tuple(Compare(atom.comparison, t, other) for t in (term, negative(term))))
                return Or(tuple(Compare(atom.comparison, other, t) for t in (term, negative(term))))
        return atom


def has_iff(formula: Formula) -> bool:
    return any(isinstance(node, Iff) for node in walk(formula))
