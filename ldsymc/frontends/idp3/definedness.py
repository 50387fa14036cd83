"""Finds terms that may be undefined where nothing tests for that.

Such a term makes its atom false. That is rarely what an author has in mind, and IDP treats it in ways that
depend on its options. The search only decides about warnings, so it may be rough: any condition on the
variables of an argument counts as a test of its range.
"""

from collections.abc import Iterator
from math import prod

from ldsymc.ir.build import conjuncts, disjuncts, negation
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import (
    And,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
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
from ldsymc.ir.structure import Structure
from ldsymc.ir.traversal import children, walk
from ldsymc.ir.vocabulary import INT, Role

Guards = tuple[Formula, ...]
Finding = tuple[Term, str]


def unguarded_terms(node: Node, structure: Structure, guards: Guards = ()) -> Iterator[Finding]:
    """Each such term, with the reason. `guards` are the formulas without which `node` does not matter."""
    below: list[tuple[Node, Guards]]
    if isinstance(node, And | Or):
        siblings = node.parts if isinstance(node, And) else tuple(map(negation, node.parts))
        inside = guards + siblings
        below = [(part, inside) for part in node.parts]
    elif isinstance(node, Implies):
        below = [(node.left, guards), (node.right, guards + conjuncts(node.left))]
    elif isinstance(node, WeightedSet):
        below = [(node.condition, guards), (node.weight, guards + conjuncts(node.condition))]
    elif isinstance(node, Conditional):  # IDP3 has none, so it is ours and tests for itself
        below = []
    elif tested := _tested_term(node):
        below = [(child, guards) for child in children(tested)]
    else:
        if isinstance(node, Apply | Arithmetic) and (reason := _risk(node, structure, guards)):
            yield node, reason
        below = [(child, guards) for child in children(node)]
    for child, its_guards in below:
        yield from unguarded_terms(child, structure, its_guards)


def _tested_term(node: Node) -> Term | None:
    """`f(x) = y` and `T(f(x))` mean the same everywhere, and are the way to ask whether `f(x)` is defined."""
    if isinstance(node, Member) and isinstance(node.term, Apply):
        return node.term
    if isinstance(node, Compare) and node.comparison is Comparison.EQUAL:
        for term, other in ((node.left, node.right), (node.right, node.left)):
            if isinstance(term, Apply) and isinstance(other, Variable | Value):
                return term
    return None


def _risk(term: Apply | Arithmetic, structure: Structure, guards: Guards) -> str | None:
    if isinstance(term, Arithmetic):
        divides = term.operator in (Operator.DIVIDE, Operator.MODULO)
        if (
            divides
            and 0 in _values(term.operands[1], structure)
            and not _limits(guards, term.operands[1], term)
        ):
            return "this may divide by zero"
        return None
    symbol, table = term.symbol, structure.get(term.symbol)
    if any(_says_defined(guard, term) for guard in guards):
        return None
    for argument, type_ in zip(term.arguments, symbol.arguments, strict=True):
        if not type_.domain.includes(_values(argument, structure)) and not _limits(guards, argument, term):
            return f"an argument of {symbol.name} may lie outside {type_.name}"
    if not symbol.partial or (table and len(table.true) == prod(symbol.shape[:-1])):
        return None
    if symbol.role is Role.HIDDEN and any(_limits(guards, argument, term) for argument in term.arguments):
        return None
    return f"{symbol.name} is partial and may have no value"


def _says_defined(guard: Formula, term: Term) -> bool:
    if isinstance(guard, Exists):
        return any(_says_defined(part, term) for part in conjuncts(guard.body))
    if isinstance(guard, Not) and isinstance(guard.body, Forall):
        return any(_says_defined(negation(part), term) for part in disjuncts(guard.body.body))
    return _tested_term(guard) == term


def _limits(guards: Guards, argument: Term, term: Term) -> bool:
    """Does a guard that does not itself need `term` say something about the range of `argument`?"""
    unknowns = [node for node in walk(argument) if isinstance(node, Variable | Apply)]
    for guard in guards:
        atom = guard.body if isinstance(guard, Not) else guard
        if isinstance(atom, Atom | Member | Compare | Exists):
            nodes = list(walk(atom))
            if term not in nodes and any(unknown in nodes for unknown in unknowns):
                return True
    return False


def _values(term: Term, structure: Structure) -> Domain:
    """A superset of the term's values."""
    if isinstance(term, Value):
        return Domain(term.code, term.code)
    if isinstance(term, Variable):
        return term.type.domain
    if isinstance(term, Apply):
        table = structure.get(term.symbol)
        return (
            Domain.of(table.true[:, -1]) if table and table.is_two_valued else term.symbol.columns[-1].domain
        )
    if not isinstance(term, Arithmetic):
        return INT.domain
    first, *rest = operands = [_values(operand, structure) for operand in term.operands]
    if not all(operand.size for operand in operands):
        return Domain.of(())
    match term.operator:
        case Operator.ADD:
            return Domain(sum(o.low for o in operands), sum(o.high for o in operands))
        case Operator.NEGATE:
            return Domain(-first.high, -first.low)
        case Operator.ABS:
            return Domain(max(0, first.low, -first.high), max(first.high, -first.low))
        case Operator.MODULO if rest[0].low > 0:
            return Domain(0, rest[0].high - 1)
        case Operator.MULTIPLY if min(o.low for o in operands) >= 0:
            return Domain(prod(o.low for o in operands), prod(o.high for o in operands))
    return INT.domain
