"""Finds terms that may be undefined where nothing tests for that.

Such a term makes its atom false. That is rarely what an author has in mind, and IDP treats it in ways that
depend on its options. The search only decides about warnings, so it may be rough: any condition on the
variables of an argument counts as a test of its range.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from math import prod

from ldsymc.analysis.values.ranges import Intervals, is_integral
from ldsymc.frontends.assembly.numbers import constant_value
from ldsymc.ir.build import conjuncts, disjuncts, negation, plus
from ldsymc.ir.elements import SYMBOLIC, Domain
from ldsymc.ir.formulas import (
    TRUE,
    And,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Conditional,
    Exists,
    Forall,
    Formula,
    Implies,
    Member,
    Node,
    Not,
    Operator,
    Or,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.structure import Structure
from ldsymc.ir.traversal import children, walk
from ldsymc.ir.vocabulary import INT, Role
from ldsymc.relational.guards import as_tuple

Finding = tuple[Term, str]

UNDEFINED = Arithmetic(Operator.QUOTIENT, (Value(0), Value(0)))
"""The last branch of a conditional that a reader makes for a term that may have no value."""

_DIVISIONS = (Operator.DIVIDE, Operator.QUOTIENT, Operator.MODULO, Operator.REMAINDER)


class _Premises:
    """What may be assumed at a node, as `p & q` may at `r` in `p & q => r`."""

    def __init__(self, formulas: Iterable[Formula]) -> None:
        self._formulas = tuple(formulas)

    @cached_property
    def tested(self) -> set[Term]:
        """The terms that they say are defined."""
        return {term for formula in self._formulas for term in _defined_terms(formula)}

    @cached_property
    def about(self) -> dict[Node, list[set[Node]]]:
        """For each variable and application, the nodes of each literal that mentions it."""
        index: dict[Node, list[set[Node]]] = {}
        for formula in self._formulas:
            atom = formula.body if isinstance(formula, Not) else formula
            if isinstance(atom, Atom | Member | Compare | Exists):
                nodes = set(walk(atom))
                for unknown in _unknowns(atom):
                    index.setdefault(unknown, []).append(nodes)
        return index


Guards = tuple[_Premises, ...]


def unguarded_terms(node: Node, structure: Structure, condition: Formula = TRUE) -> Iterator[Finding]:
    """Each such term, with the reason, in a node that matters only where the condition holds."""
    if not any(map(_may_lack_value, walk(node))):
        return
    ranges = Intervals.without_theory(structure)
    stack: list[tuple[Node, Guards]] = [(node, (_Premises(conjuncts(condition)),))]
    while stack:
        node, guards = stack.pop()
        if isinstance(node, Apply | Arithmetic) and (reason := _risk(node, structure, ranges, guards)):
            yield node, reason
        stack += reversed(_below(node, guards))


def _may_lack_value(node: Node) -> bool:
    """A quick test, which spares most sentences of a long list the search for their guards."""
    if isinstance(node, Apply):
        fits = (
            isinstance(term, Value) and term.code in type_.domain
            for term, type_ in zip(node.arguments, node.symbol.arguments, strict=True)
        )
        return node.symbol.partial or not all(fits)
    return isinstance(node, Arithmetic) and node.operator in _DIVISIONS


def _below(node: Node, guards: Guards) -> list[tuple[Node, Guards]]:
    if isinstance(node, Implies | WeightedSet):
        condition = node.left if isinstance(node, Implies) else node.condition
        return [(condition, guards), (children(node)[1], (*guards, _Premises(conjuncts(condition))))]
    if isinstance(node, Conditional):
        holds, fails = (_Premises(conjuncts(nnf(node.condition, truth))) for truth in (True, False))
        branches = [(node.then, (*guards, holds)), (node.otherwise, (*guards, fails))]
        return [] if node.otherwise is UNDEFINED else [(node.condition, guards), *branches]
    if isinstance(node, And | Or):
        guards += (_Premises(node.parts if isinstance(node, And) else map(negation, node.parts)),)
    return [(child, guards) for child in children(_tested_term(node) or node)]


def _tested_term(node: Node) -> Term | None:
    """`f(x) = y` and `T(f(x))` mean the same everywhere, and are the way to ask whether `f(x)` is defined."""
    if isinstance(node, Member) and isinstance(node.term, Apply):
        return node.term
    tuples = as_tuple(node) if isinstance(node, Compare) else ()
    return next((Apply(f, ts[:-1]) for f, ts in tuples if isinstance(ts[-1], Variable | Value)), None)


def _defined_terms(formula: Formula) -> list[Term]:
    if isinstance(formula, Exists):
        parts = conjuncts(formula.body)
    elif isinstance(formula, Not) and isinstance(formula.body, Forall):
        parts = tuple(map(negation, disjuncts(formula.body.body)))
    else:
        return [term] if (term := _tested_term(formula)) else []
    return [term for part in parts for term in _defined_terms(part)]


def _risk(term: Apply | Arithmetic, structure: Structure, ranges: Intervals, guards: Guards) -> str | None:
    def is_limited(argument: Term) -> bool:
        """Does a guard that does not itself need the term say something about the argument?"""
        unknowns = _unknowns(argument)
        return any(term not in nodes for g in guards for u in unknowns for nodes in g.about.get(u, ()))

    if isinstance(term, Arithmetic):
        divisors = term.operands[1:] if term.operator in _DIVISIONS else ()
        may_be_zero = any(_may_be_zero(divisor, ranges) and not is_limited(divisor) for divisor in divisors)
        return "this may divide by zero" if may_be_zero else None
    symbol, table, reason = term.symbol, structure.get(term.symbol), None
    has_gaps = symbol.partial and not (table and len(table.true) == prod(symbol.shape[:-1]))
    if has_gaps and not (symbol.role is Role.HIDDEN and any(map(is_limited, term.arguments))):
        reason = f"{symbol.name} is partial and may have no value"
    for argument, type_ in zip(term.arguments, symbol.arguments, strict=True):
        is_fraction = (
            isinstance(argument, Arithmetic) and type_.domain.high >= SYMBOLIC and not _unknowns(argument)
        )
        if not (is_fraction or type_.domain.includes(_values(argument, ranges)) or is_limited(argument)):
            reason = f"an argument of {symbol.name} may lie outside {type_.name}"
    return reason if reason and not any(term in guard.tested for guard in guards) else None


def _unknowns(node: Node) -> list[Variable | Apply]:
    return [below for below in walk(node) if isinstance(below, Variable | Apply)]


def _may_be_zero(term: Term, ranges: Intervals) -> bool:
    """Bounds are integers, and those of 0.5 are 0..1, so a fraction is taken apart first."""
    if (value := constant_value(term)) is not None:
        return value == 0
    if isinstance(term, Arithmetic) and not is_integral(term):
        if term.operator is not Operator.ADD:
            factors = term.operands if term.operator is Operator.MULTIPLY else term.operands[:1]
            return term.operator in _DIVISIONS[1:] or any(_may_be_zero(each, ranges) for each in factors)
        fractions = constant_value(plus(*(each for each in term.operands if not is_integral(each))))
        is_whole = all(ranges.domain(each).high < SYMBOLIC for each in _unknowns(term))
        if is_whole and fractions is not None and fractions.denominator != 1:
            return False
    return 0 in _values(term, ranges)


def _values(term: Term, ranges: Intervals) -> Domain:
    """A fraction lies in no type, however small its bounds are."""
    return INT.domain if isinstance(term, Arithmetic) and not is_integral(term) else ranges.reach(term)
