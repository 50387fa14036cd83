"""Terms and formulas of FO(·), as immutable trees.

A term may be undefined: a partial function without a value, an argument outside its type, a division by
zero, or any undefined subterm. An atom or comparison with an undefined term is false, and negation is
classical, so `a ~= b` is `Not(Compare(EQUAL, a, b))` and `~(a < b)` is not `b =< a`.
"""

from __future__ import annotations

from dataclasses import field
from enum import Enum
from typing import TypeAlias

from ldsymc.errors import Place
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.support.records import entity, record


@entity
class Variable:
    """Compares by identity. No quantifier binds a variable that an enclosing one binds."""

    name: str
    type: Type = field(repr=False)
    place: Place | None = field(default=None, repr=False)
    is_built_in: bool = field(default=False, repr=False)
    """It is declared over `int`, `nat` or `string`, and `type` only bounds it."""


@record
class Value:
    """An integer or a named element, by its code. A decimal literal is a `DIVIDE` of two integers."""

    code: int


@record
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


@record
class Arithmetic:
    """An operator that takes integers is undefined on a fraction."""

    operator: Operator
    operands: tuple[Term, ...]


@record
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


@record
class WeightedSet:
    """One weight for each binding that satisfies the condition and whose weight is defined."""

    variables: tuple[Variable, ...]
    condition: Formula
    weight: Term


@record
class Aggregate:
    """Folds the weights of all its sets; a list form has one set without variables per item.

    A cardinality is a sum of ones, and a counting quantifier compares one. An empty `MIN` is plus infinity
    and an empty `MAX` minus infinity as an operand of a comparison; anywhere else they are undefined.
    """

    fold: Fold
    sets: tuple[WeightedSet, ...]


Term: TypeAlias = Variable | Value | Apply | Arithmetic | Conditional | Aggregate


@record
class Atom:
    """A predicate applied to terms. It is false on a tuple outside the predicate's types."""

    symbol: Symbol
    arguments: tuple[Term, ...] = ()


@record
class Member:
    """A type used as a unary predicate. `Member(INT, t)` says that a numeric term is a defined integer."""

    type: Type
    term: Term


class Comparison(Enum):
    EQUAL = "="
    LESS = "<"
    AT_MOST = "=<"


@record
class Compare:
    """`a > b` is `b < a`. `Compare(EQUAL, t, t)` says that `t` is defined."""

    comparison: Comparison
    left: Term
    right: Term


@record
class Not:
    body: Formula


@record
class And:
    parts: tuple[Formula, ...]


@record
class Or:
    parts: tuple[Formula, ...]


@record
class Implies:
    left: Formula
    right: Formula


@record
class Iff:
    left: Formula
    right: Formula


@record
class Forall:
    variables: tuple[Variable, ...]
    body: Formula


@record
class Exists:
    variables: tuple[Variable, ...]
    body: Formula


@record
class Global:
    """A constraint that some solvers take whole. Each subclass is a *kind*, and binds variables of its own.

    Only `passes.lower` makes one, and only where it must hold: under the outer `Forall`, `And` and `Implies`
    (on its right, with a left side that the input decides) of a sentence. A backend names the kinds that it
    knows to `passes.globals.taking`, and gets all others as `decompositions` has them.
    """

    implied: bool = field(default=False, kw_only=True)
    """It follows from the other sentences, and is there for the solvers that gain from it."""


@record
class Distinct(Global):
    """All-different and at-most-one in one form: no two bindings of `variables` share a tuple of keys.

    A binding has a tuple of keys if, for some binding of the `witnesses`, the condition holds and the keys
    are defined and take those values. With no keys, at most one binding satisfies the condition.
    """

    variables: tuple[Variable, ...]
    witnesses: tuple[Variable, ...]
    condition: Formula
    keys: tuple[Term, ...]
    sign: int = field(default=0, kw_only=True)
    """1 if other sentences make the only key positive wherever the condition holds, and -1 if negative."""


@record
class Tasks(Global):
    """What the scheduling kinds share: a *task* for each binding that satisfies the condition.

    Its terms have values wherever the known conjuncts of the condition hold. The other sentences ensure
    that a task has `start + duration = end` and a duration of at least 0.
    """

    variables: tuple[Variable, ...]
    condition: Formula
    start: Term
    duration: Term
    end: Term


@record
class NoOverlap(Tasks):
    """Of any two tasks, one ends no later than the other starts. That holds for a duration of 0 too."""


@record
class Cumulative(Tasks):
    """At each integer `t`, the demands of the tasks with `start =< t < end` add up to at most the capacity.

    No task has a negative demand. The capacity has a value, and does not depend on the task.
    """

    demand: Term
    capacity: Term


@record
class Arcs(Global):
    """What the routing kinds share: a graph on the two or more elements of the type of `tail` and `head`."""

    tail: Variable
    head: Variable
    arc: Formula


@record
class Circuit(Arcs):
    """Each node has one arc out and one in. Self-loops skip nodes; the other arcs form at most one cycle."""

    @property
    def _parts(self) -> tuple[Formula, ...]:
        return self.arc.parts if isinstance(self.arc, And) else (self.arc,)

    @property
    def _no_loop(self) -> Formula:
        return Not(Compare(Comparison.EQUAL, self.tail, self.head))

    @property
    def skips(self) -> bool:
        """False if `arc` has the conjunct `tail ~= head`."""
        return self._no_loop not in self._parts

    @property
    def successor(self) -> Term | None:
        """`Next(tail)`, if apart from that conjunct `arc` is `Next(tail) = head`."""
        match [part for part in self._parts if part != self._no_loop]:
            case [Compare(Comparison.EQUAL, Apply(_, arguments) as term, head)] if head is self.head:
                if all(isinstance(each, Variable | Value) and each is not head for each in arguments):
                    return term
        return None


@record
class Routes(Arcs):
    """Each node but the depot has one arc out and one in, and every cycle passes the depot.

    The input decides which node is the depot, and that there is no self-loop.
    """

    depot: Term


Formula: TypeAlias = Atom | Member | Compare | Not | And | Or | Implies | Iff | Forall | Exists | Global
Node: TypeAlias = Term | Formula | WeightedSet

TRUE = And(())
FALSE = Or(())
