"""pysmt formulas as a graph of shared subterms, in an order that needs no recursion.

pysmt has one symbol for a constant and for every variable of that name, so a subterm is told apart by what
binds its symbols.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from pysmt import operators

from ldsymc.frontends.smtlib.script import FNode

T = TypeVar("T", bound=Hashable)

_ASSOCIATIVE = (operators.AND, operators.OR, operators.PLUS)


def bottom_up(roots: Iterable[T], children: Callable[[T], Sequence[T]]) -> Iterator[T]:
    """Each vertex once, after its children."""
    seen: set[T] = set()
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        vertex, is_ready = pending.pop()
        if is_ready:
            yield vertex
        elif vertex not in seen:
            seen.add(vertex)
            pending.append((vertex, True))
            pending += [(child, False) for child in reversed(children(vertex))]


class Bound(NamedTuple):
    """A symbol with the height of the quantifier that binds it. Nested quantifiers differ in height."""

    symbol: FNode
    height: int


class Subterm(NamedTuple):
    node: FNode
    free: tuple[Bound, ...] = ()


class SubtermGraph:
    def __init__(self, roots: Sequence[FNode]) -> None:
        self.nodes = list(bottom_up(roots, lambda node: node.args()))
        self._parents = Counter([*roots, *(child for node in self.nodes for child in node.args())])
        quantified = {v for node in self.nodes if node.is_quantifier() for v in node.quantifier_vars()}
        self._height: dict[FNode, int] = {}
        self._free: dict[FNode, tuple[FNode, ...]] = {}
        """Of the symbols that some quantifier binds, those that are free in a node."""
        for node in self.nodes:
            self._height[node] = 1 + max(map(self._height.__getitem__, node.args()), default=0)
            own = node.quantifier_vars() if node.is_quantifier() else ()
            below = (symbol for child in node.args() for symbol in self._free[child] if symbol not in own)
            self._free[node] = (node,) if node in quantified else tuple(dict.fromkeys(below))
        self.children: dict[Subterm, list[Subterm]] = {}
        self.uses = Counter(map(Subterm, roots))
        self.subterms = list(bottom_up(map(Subterm, roots), self._visit))

    def binds(self, node: FNode) -> list[Bound]:
        variables = dict.fromkeys(node.quantifier_vars()) if node.is_quantifier() else ()
        return [Bound(symbol, self._height[node]) for symbol in variables]

    def _visit(self, subterm: Subterm) -> list[Subterm]:
        scope = {bound.symbol: bound for bound in (*subterm.free, *self.binds(subterm.node))}
        children = self.children[subterm] = [
            Subterm(child, tuple(scope[symbol] for symbol in self._free[child] if symbol in scope))
            for child in self._operands(subterm.node)
        ]
        self.uses.update(children)
        if subterm.node.is_ite():  # among formulas, it becomes two implications
            self.uses[children[0]] += 1
        return children

    def _operands(self, node: FNode) -> Iterator[FNode]:
        """Nested sums, conjunctions and disjunctions are flattened unless they are shared."""
        kind, pending = node.node_type(), list(reversed(node.args()))
        while pending:
            child = pending.pop()
            if kind in _ASSOCIATIVE and child.node_type() == kind and self._parents[child] == 1:
                pending += reversed(child.args())
            else:
                yield child
