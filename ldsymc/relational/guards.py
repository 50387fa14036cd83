"""Guards: what the input alone says about the bindings under which a formula can be true."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ldsymc.ir.build import conjunction, disjunction, equal, exists, negative
from ldsymc.ir.formulas import (
    TRUE,
    And,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Exists,
    Formula,
    Member,
    Operator,
    Or,
    Term,
    Variable,
)
from ldsymc.ir.vocabulary import Symbol

if TYPE_CHECKING:
    from ldsymc.relational.database import Database


def as_tuple(formula: Formula | Term) -> Iterable[tuple[Symbol, tuple[Term, ...]]]:
    """The ways to read a formula as a tuple of a predicate, or of a function's graph."""
    if isinstance(formula, Atom):
        yield formula.symbol, formula.arguments
    elif isinstance(formula, Compare) and formula.comparison is Comparison.EQUAL:
        for side, other in (formula.left, formula.right), (formula.right, formula.left):
            if isinstance(side, Apply):
                yield side.symbol, (*side.arguments, other)


def guard(formula: Formula, database: Database) -> Formula:
    """A consequence of a formula in negation normal form that `Database.holds` can evaluate."""
    if database.is_known(formula):
        return formula
    match formula:
        case And(parts):
            return conjunction([guard(part, database) for part in parts])
        case Or(parts):
            return disjunction([guard(part, database) for part in parts])
        case Exists(variables, body):
            inner = guard(body, database)
            return TRUE if inner == TRUE else exists(variables, inner)
    for symbol, terms in as_tuple(formula):
        if database.is_listed(symbol) and all(map(database.is_known, terms)):
            return Atom(symbol, terms)
    return conjunction(
        Member(type_, term)
        for symbol, terms in as_tuple(formula)
        for type_, term in zip(symbol.columns, terms, strict=True)
        if isinstance(term, Variable) and not type_.domain.includes(term.type.domain)
    )


def without_abs(formula: Formula) -> Iterable[Formula]:
    """Linear consequences of a comparison that bounds an absolute value, which the planner can solve."""
    match formula:
        case Compare(Comparison.EQUAL, Arithmetic(Operator.ABS, (term,)), other) | Compare(
            Comparison.EQUAL, other, Arithmetic(Operator.ABS, (term,))
        ):
            if isinstance(other, Arithmetic) and other.operator is Operator.ABS:
                other = other.operands[0]
            yield Or((equal(term, other), equal(negative(term), other)))
        case Compare(comparison, Arithmetic(Operator.ABS, (term,)), other):
            yield Compare(comparison, term, other)
            yield Compare(comparison, negative(term), other)
