"""Walking and rewriting trees of terms and formulas. Results are in order of occurrence, never of hashing."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar, cast

from ldsymc.ir.formulas import (
    Aggregate,
    And,
    Apply,
    Arcs,
    Arithmetic,
    Atom,
    Circuit,
    Compare,
    Conditional,
    Cumulative,
    Distinct,
    Exists,
    Forall,
    Formula,
    Global,
    Iff,
    Implies,
    Member,
    Node,
    NoOverlap,
    Not,
    Or,
    Routes,
    Tasks,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.vocabulary import Symbol

N = TypeVar("N", bound=Node)

_CHILD_FIELDS: dict[type, tuple[str, ...]] = {
    Variable: (),
    Value: (),
    Apply: ("arguments",),
    Arithmetic: ("operands",),
    Conditional: ("condition", "then", "otherwise"),
    WeightedSet: ("condition", "weight"),
    Aggregate: ("sets",),
    Atom: ("arguments",),
    Member: ("term",),
    Compare: ("left", "right"),
    Not: ("body",),
    And: ("parts",),
    Or: ("parts",),
    Implies: ("left", "right"),
    Iff: ("left", "right"),
    Forall: ("body",),
    Exists: ("body",),
    Distinct: ("condition", "keys"),
    NoOverlap: ("condition", "start", "duration", "end"),
    Cumulative: ("condition", "start", "duration", "end", "demand", "capacity"),
    Circuit: ("arc",),
    Routes: ("arc", "depot"),
}


def children(node: Node) -> tuple[Node, ...]:
    found: tuple[Node, ...] = ()
    for name in _CHILD_FIELDS[type(node)]:
        child = getattr(node, name)
        found += child if isinstance(child, tuple) else (child,)
    return found


def map_children(node: N, change: Callable[[Node], Node]) -> N:
    """The node with `change` applied to each child, which must turn terms into terms, and so on."""
    changed: dict[str, object] = {}
    for name in _CHILD_FIELDS[type(node)]:
        child = getattr(node, name)
        changed[name] = tuple([change(c) for c in child]) if isinstance(child, tuple) else change(child)
    return replace(node, **changed) if changed else node  # type: ignore[arg-type]


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, parents first."""
    stack = [node]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(reversed(children(node)))


def bound_variables(node: Node) -> tuple[Variable, ...]:
    """The variables that this very node binds."""
    if isinstance(node, Distinct):
        return node.variables + node.witnesses
    if isinstance(node, Arcs):
        return node.tail, node.head
    return node.variables if isinstance(node, Forall | Exists | WeightedSet | Tasks) else ()


def condition_of(node: WeightedSet | Global) -> Formula:
    """What a binding of the node's variables satisfies if it is a member, a task or an arc."""
    return cast(Formula, children(node)[0])


def free_variables(node: Node) -> tuple[Variable, ...]:
    if isinstance(node, Variable):
        return (node,)
    if "_free" not in node.__dict__:  # nodes are immutable, so each remembers its answer
        bound = bound_variables(node)
        below = [v for child in children(node) for v in free_variables(child) if v not in bound]
        node.__dict__["_free"] = tuple(dict.fromkeys(below))
    return cast(tuple[Variable, ...], node.__dict__["_free"])


def symbols_in(node: Node) -> tuple[Symbol, ...]:
    if "_symbols" not in node.__dict__:
        own = [node.symbol] if isinstance(node, Apply | Atom) else []
        below = [symbol for child in children(node) for symbol in symbols_in(child)]
        node.__dict__["_symbols"] = tuple(dict.fromkeys(own + below))
    return cast(tuple[Symbol, ...], node.__dict__["_symbols"])


def mentioning(nodes: Sequence[Node]) -> dict[Symbol, list[int]]:
    """For each symbol, the numbers of the nodes that it occurs in."""
    numbers: dict[Symbol, list[int]] = {}
    for number, node in enumerate(nodes):
        for symbol in symbols_in(node):
            numbers.setdefault(symbol, []).append(number)
    return numbers


def by_symbols(symbol_sets: Iterable[Iterable[Symbol]]) -> dict[frozenset[Symbol], list[int]]:
    """For each set of symbols, the places where exactly that set stands in the list."""
    numbers: dict[frozenset[Symbol], list[int]] = {}
    for number, symbols in enumerate(symbol_sets):
        numbers.setdefault(frozenset(symbols), []).append(number)
    return numbers


def substitute(node: N, terms: Mapping[Variable, Term]) -> N:
    """Replace free variables. The result of replacing a lone variable is its term, whatever `N` says."""
    if isinstance(node, Variable):
        return cast(N, terms.get(node, node))
    relevant = {v: terms[v] for v in free_variables(node) if v in terms}
    return map_children(node, lambda child: substitute(child, relevant)) if relevant else node
