"""Terms and formulas of FO(·), as immutable trees.

A term may be undefined: a partial function without a value, an argument outside its type, a division by
zero, or any undefined subterm. An atom or comparison with an undefined term is false, and negation is
classical, so `a ~= b` is `Not(Compare(EQUAL, a, b))` and `~(a < b)` is not `b =< a`.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import TypeAlias

from ldsymc.errors import Place
from ldsymc.ir.vocabulary import Symbol, Type


@dataclass(frozen=True, eq=False)
class Variable:
    """Compares by identity. No quantifier binds a variable that an enclosing one binds."""

    name: str
    type: Type = field(repr=False)
    place: Place | None = field(default=None, repr=False)


@dataclass(frozen=True)
class Value:
    """An integer or a named element, by its code. A decimal literal is a `DIVIDE` of two integers."""

    code: int


@dataclass(frozen=True)
class Apply:
    symbol: Symbol
    arguments: tuple[Term, ...] = ()


class Operator(Enum):
    ADD = "+"
    """Any number of operands; `a - b` adds a `NEGATE`."""
    MULTIPLY = "*"
    """Any number of operands."""
    NEGATE = "-"
    ABS = "abs"
    DIVIDE = "/"
    """Exact, so the result may be a fraction. `passes.rationals` removes it."""
    POWER = "^"
    """The exponent must be an integer; a negative one gives a fraction, and `0^0` is 1.
    `passes.rationals` turns it into `NATURAL_POWER`."""
    NATURAL_POWER = "pow"
    """Of integers; undefined for a negative exponent."""
    QUOTIENT = "div"
    """Of integers, rounded so that the `REMAINDER` is never negative, as in SMT-LIB."""
    REMAINDER = "mod"
    """Of integers, in `0..abs(b)-1`."""
    MODULO = "%"
    """Of integers, as in IDP3: C's remainder `r`, or `r + b` if that is negative."""
    EXACT_QUOTIENT = "exactdiv"
    """Of integers; undefined unless the division leaves no remainder."""


@dataclass(frozen=True)
class Arithmetic:
    """An operator that takes integers is undefined on a fraction."""

    operator: Operator
    operands: tuple[Term, ...]


@dataclass(frozen=True)
class Conditional:
    """Only the branch that is taken has to be defined."""

    condition: Formula
    then: Term
    otherwise: Term


class Fold(Enum):
    SUM = "sum"
    PRODUCT = "prod"
    MIN = "min"
    MAX = "max"


@dataclass(frozen=True)
class WeightedSet:
    """One weight for each binding that satisfies the condition and whose weight is defined."""

    variables: tuple[Variable, ...]
    condition: Formula
    weight: Term


@dataclass(frozen=True)
class Aggregate:
    """Folds the weights of all its sets; a list form has one set without variables per item.

    A cardinality is a sum of ones, and a counting quantifier compares one. An empty `MIN` is plus infinity
    and an empty `MAX` minus infinity as an operand of a comparison; anywhere else they are undefined.
    """

    fold: Fold
    sets: tuple[WeightedSet, ...]


Term: TypeAlias = Variable | Value | Apply | Arithmetic | Conditional | Aggregate


@dataclass(frozen=True)
class Atom:
    """A predicate applied to terms. It is false on a tuple outside the predicate's types."""

    symbol: Symbol
    arguments: tuple[Term, ...] = ()


@dataclass(frozen=True)
class Member:
    """A type used as a unary predicate. `Member(INT, t)` says that a numeric term is a defined integer."""

    type: Type
    term: Term


class Comparison(Enum):
    EQUAL = "="
    LESS = "<"
    AT_MOST = "=<"


@dataclass(frozen=True)
class Compare:
    """`a > b` is `b < a`. `Compare(EQUAL, t, t)` says that `t` is defined."""

    comparison: Comparison
    left: Term
    right: Term


@dataclass(frozen=True)
class Not:
    body: Formula


@dataclass(frozen=True)
class And:
    parts: tuple[Formula, ...]


@dataclass(frozen=True)
class Or:
    parts: tuple[Formula, ...]


@dataclass(frozen=True)
class Implies:
    left: Formula
    right: Formula


@dataclass(frozen=True)
class Iff:
    left: Formula
    right: Formula


@dataclass(frozen=True)
class Forall:
    variables: tuple[Variable, ...]
    body: Formula


@dataclass(frozen=True)
class Exists:
    variables: tuple[Variable, ...]
    body: Formula


@dataclass(frozen=True)
class Distinct:
    """All-different and at-most-one in one form: no two bindings of `variables` share a tuple of keys.

    A binding has a tuple of keys if, for some binding of the `witnesses`, the condition holds and the keys
    are defined and take those values. With no keys, at most one binding satisfies the condition.
    Only `passes.recognise` makes it, and only under the outer `Forall`, `And` and `Implies` (on its right,
    with a left side that the input decides) of a sentence.
    """

    variables: tuple[Variable, ...]
    witnesses: tuple[Variable, ...]
    condition: Formula
    keys: tuple[Term, ...]


Formula: TypeAlias = Atom | Member | Compare | Not | And | Or | Implies | Iff | Forall | Exists | Distinct
Node: TypeAlias = Term | Formula | WeightedSet

TRUE = And(())
FALSE = Or(())
