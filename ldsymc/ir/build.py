"""Constructors for formulas and terms that flatten and fold constants, in ways that Kleene's logic allows."""

from collections.abc import Iterable

from ldsymc.ir.formulas import (
    FALSE,
    TRUE,
    Aggregate,
    And,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Exists,
    Fold,
    Forall,
    Formula,
    Not,
    Operator,
    Or,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.vocabulary import Symbol


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, And) else (formula,)


def disjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.parts if isinstance(formula, Or) else (formula,)


def conjunction(formulas: Iterable[Formula]) -> Formula:
    parts = tuple(part for formula in formulas for part in conjuncts(formula))
    return FALSE if FALSE in parts else parts[0] if len(parts) == 1 else And(parts)


def disjunction(formulas: Iterable[Formula]) -> Formula:
    parts = tuple(part for formula in formulas for part in disjuncts(formula))
    return TRUE if TRUE in parts else parts[0] if len(parts) == 1 else Or(parts)


def negation(formula: Formula) -> Formula:
    if isinstance(formula, Not):
        return formula.body
    return FALSE if formula == TRUE else TRUE if formula == FALSE else Not(formula)


def forall(variables: Iterable[Variable], body: Formula) -> Formula:
    variables = tuple(variables)
    if not variables or body == TRUE:
        return body
    return (
        Forall(variables + body.variables, body.body) if isinstance(body, Forall) else Forall(variables, body)
    )


def exists(variables: Iterable[Variable], body: Formula) -> Formula:
    variables = tuple(variables)
    if not variables or body == FALSE:
        return body
    return (
        Exists(variables + body.variables, body.body) if isinstance(body, Exists) else Exists(variables, body)
    )


def equal(left: Term, right: Term) -> Compare:
    return Compare(Comparison.EQUAL, left, right)


def less(left: Term, right: Term) -> Compare:
    return Compare(Comparison.LESS, left, right)


def at_most(left: Term, right: Term) -> Compare:
    return Compare(Comparison.AT_MOST, left, right)


def graph_atom(symbol: Symbol, columns: Iterable[Term]) -> Formula:
    """`p(a, b)` for a predicate, `f(a) = b` for a function."""
    terms = tuple(columns)
    return Atom(symbol, terms) if symbol.result is None else equal(Apply(symbol, terms[:-1]), terms[-1])


def plus(*terms: Term) -> Term:
    return Value(0) if not terms else terms[0] if len(terms) == 1 else Arithmetic(Operator.ADD, terms)


def negative(term: Term) -> Term:
    return Value(-term.code) if isinstance(term, Value) else Arithmetic(Operator.NEGATE, (term,))


def minus(left: Term, right: Term) -> Term:
    return plus(left, negative(right))


def times(*terms: Term) -> Term:
    terms = tuple(term for term in terms if term != Value(1))
    return Value(1) if not terms else terms[0] if len(terms) == 1 else Arithmetic(Operator.MULTIPLY, terms)


def cardinality(variables: Iterable[Variable], condition: Formula) -> Aggregate:
    return Aggregate(Fold.SUM, (WeightedSet(tuple(variables), condition, Value(1)),))
