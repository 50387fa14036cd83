"""A formula restated about the image of a structure under a reflection, a swap or a negation.

A term at a reversed position becomes `low + high - t`. Bound variables that stand there are reversed too,
which changes nothing, since they range over all of their type.
"""

from collections.abc import Callable, Iterable
from typing import TypeAlias

from ldsymc.ir.build import minus
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Apply, Atom, Compare, Node, Not, Term, Value, Variable
from ldsymc.ir.traversal import free_variables, map_children, walk
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.relational.guards import as_tuple
from ldsymc.symmetry.groups.group import Generator, Negation

Guess: TypeAlias = Generator | Negation
"""A generator has no flips, and its moves reverse the types of their positions. A guess undoes itself."""


def renamed(symbols: Iterable[Symbol], guess: Guess) -> frozenset[Symbol]:
    images = guess.symbols if isinstance(guess, Generator) else {}
    return frozenset(images.get(symbol, symbol) for symbol in symbols)


def changed_symbols(guess: Guess) -> list[Symbol]:
    if isinstance(guess, Negation):
        return list(guess.spared)
    moved = [position.symbol for move in guess.moves for position in move.positions]
    flipped = [flip.symbol for flip in guess.flips]
    return list(dict.fromkeys([*moved, *flipped, *guess.columns, *guess.symbols]))


def restated(root: Node, guess: Guess, where: Callable[[Atom | Apply], bool] = lambda _: True) -> Node:
    """What holds in a structure exactly if `root` holds in the structure that the guess maps to it.

    Only the occurrences that `where` picks are changed. A negation is taken to spare none of them.
    """
    moves = guess.moves if isinstance(guess, Generator) else ()
    reversals = {position: position.type.domain for move in moves for position in move.positions}
    mirrored = {
        term
        for node in (walk(root) if moves else ())
        for position, term in _placed_terms(node)
        if position in reversals and isinstance(term, Variable) and term.type.domain.is_interval
    }.difference(free_variables(root))

    def restate(original: Node) -> Node:
        if isinstance(original, Variable):
            return _mirrored(original, original.type.domain if original in mirrored else None)
        node = map_children(original, restate)
        if not (isinstance(original, Atom | Apply) and isinstance(node, Atom | Apply) and where(original)):
            return node
        symbol = node.symbol
        if isinstance(guess, Negation):
            return Not(node) if isinstance(node, Atom) and symbol in guess.spared else node
        moved = [_mirrored(t, reversals.get(Position(symbol, i))) for i, t in enumerate(node.arguments)]
        arguments = tuple(moved[i] for i in guess.columns.get(symbol, range(len(moved)))[: len(moved)])
        if isinstance(node, Atom):
            return Atom(guess.symbols.get(symbol, symbol), arguments)
        applied = Apply(guess.symbols.get(symbol, symbol), arguments)
        return _mirrored(applied, reversals.get(Position(symbol, len(moved))))

    return restate(root)


def _mirrored(term: Term, domain: Domain | None) -> Term:
    return minus(Value(domain.low + domain.high), term) if domain else term


def _placed_terms(node: Node) -> list[tuple[Position, Term]]:
    """The terms that this node puts at argument positions."""
    if isinstance(node, Atom | Apply):
        return [(Position(node.symbol, column), term) for column, term in enumerate(node.arguments)]
    graphs = as_tuple(node) if isinstance(node, Compare) else ()
    return [(Position(symbol, len(terms) - 1), terms[-1]) for symbol, terms in graphs]
