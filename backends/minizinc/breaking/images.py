"""A solution's image under a symmetry, read from the solution's own arrays.

If the symmetry takes row `r` to `p(r)` and value `v` to `q(v)`, the image has `q(f[r])` at `p(r)`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np
from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.breaking.order import BOOL, Frame, Order, Part, Step, generators_of
from ldsymc_backends.minizinc.syntax import Code

from ldsymc.analysis.shapes import same_elements
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.support.arrays import rows_among
from ldsymc.symmetry.groups.action import moved_tuples
from ldsymc.symmetry.groups.group import Flip, Generator, Keyed


@dataclass(frozen=True)
class Permutation:
    """Of the elements at a position, as expressions."""

    forth: Callable[[Code], Code]
    back: Callable[[Code], Code]
    support: Code | None = None
    """The set of the elements that move, if that is short."""
    fixes_many: bool = False
    """So it pays to skip the cells that stay."""


def exchange(order: Order, one: Code, other: Code) -> Permutation:
    def swapped(element: Code) -> Code:
        return order.declarations.helper("swapped", element, one, other)

    return Permutation(swapped, swapped, Code(("{", one, ", ", other, "}")), fixes_many=True)


def source_of(generator: Generator, symbol: Symbol) -> tuple[Symbol, Sequence[int]]:
    """The symbol whose atoms go to this one's, and which of its columns each column here comes from."""
    source = next((s for s, image in generator.symbols.items() if image is symbol), symbol)
    return source, generator.columns.get(source, range(len(source.columns)))


def changed_symbols(order: Order, generators: Sequence[Generator], keyed: Keyed | None) -> list[Symbol]:
    """The symbols to compare under some symmetries that move the same ones.

    A symmetry only has to permute the undecided atoms, but a comprehension lists all. So the comparison
    ends before a symbol of which it does not also permute the others.
    """
    symbols = [symbol for symbol in order.symbols if keyed is None or symbol in keyed.columns]
    changed = (symbol for symbol in symbols if any(_changes(g, symbol) for g in generators))
    return list(takewhile(lambda s: all(_permutes_all(order, g, s, keyed) for g in generators), changed))


def _changes(generator: Generator, symbol: Symbol) -> bool:
    return _is_rearranged(generator, symbol) or any(
        position.symbol is symbol and position.type.domain.contains(move.elements).any()
        for move in generator.moves
        for position in move.positions
    )


def _is_rearranged(generator: Generator, symbol: Symbol) -> bool:
    source, columns = source_of(generator, symbol)
    flips = [flip for flip in generator.flips if flip.symbol is source]
    return source is not symbol or list(columns) != sorted(columns) or bool(flips)


def _permutes_all(order: Order, generator: Generator, symbol: Symbol, keyed: Keyed | None) -> bool:
    source, columns = source_of(generator, symbol)
    own, theirs = order.written(symbol), order.written(source)
    if not all(same_elements(own.columns[i], theirs.columns[j]) for i, j in enumerate(columns)):
        return False
    for move in generator.moves:
        for domain in (position.type.domain for position in move.positions if position.symbol is source):
            if (domain.contains(move.elements) != domain.contains(move.images)).any():
                return False
    if own is not symbol or theirs is not source:  # a cell's bits have to stay together
        place = Position(source, len(columns) - 1)
        is_alike = own is not symbol and theirs is not source and own.partial == theirs.partial
        if not is_alike or columns[-1] != place.column or any(place in m.positions for m in generator.moves):
            return False
    true, images = (order.atoms[s].tuples(order.atoms[s].true.codes) for s in (symbol, source))
    if len(images) and columns:
        images = np.column_stack(moved_tuples(generator, source, images)[1])
    if keyed and keyed.columns[symbol]:
        true, images = (t[rows_among(t[:, keyed.columns[symbol]], keyed.keys)] for t in (true, images))
    return len(true) == len(images) and (not true.size or bool(rows_among(images, true).all()))


@dataclass(frozen=True)
class Image:
    order: Order
    permutations: Mapping[Position, Permutation]
    generator: Generator
    """It says which symbols and columns change places. Its moves are the `permutations`."""

    def part(self, symbol: Symbol, frame: Frame) -> Part:
        order, (source, columns) = self.order, source_of(self.generator, symbol)
        own, theirs, value = order.written(symbol), order.written(source), len(columns) - 1
        flips = [flip for flip in self.generator.flips if flip.symbol is source]
        keeps_cells = (own.result is None, own.partial) == (theirs.result is None, theirs.partial)
        if own.result is not None:
            keeps_cells &= columns[-1] == value and all(value not in flip.columns for flip in flips)
        elements, steps = order.sweep(symbol, frame, of_atoms=not keeps_cells)
        moved = {columns[column]: element for column, element in elements.items()}
        if not keeps_cells:
            image = self._unflipped(source, moved, flips, lambda before: order.atom(source, before))
            return Part(order.atom(symbol, elements), image, generators_of(steps.values()), BOOL)
        cell = mzn.TermCode(
            self._unflipped(source, moved, flips, lambda before: order.cell(source, before).code),
            self._unflipped(source, moved, flips, lambda before: order.cell(source, before).guard),
        )
        if own.result is not None and (of_values := self.permutations.get(Position(source, value))):
            cell = replace(cell, code=of_values.forth(cell.code))
        elif not _is_rearranged(self.generator, symbol):
            steps |= self._only_moving(symbol, elements, steps)
        return order.part(symbol, order.cell(symbol, elements), cell, steps.values())

    def _unflipped(
        self,
        source: Symbol,
        moved: Mapping[int, Code],
        flips: Sequence[Flip],
        read: Callable[[Mapping[int, Code]], Code],
    ) -> Code:
        """Reads the source where its elements were before they moved and flipped."""
        if not flips:
            backs = {c: p.back for c in moved if (p := self.permutations.get(Position(source, c)))}
            return read({c: backs[c](element) if c in backs else element for c, element in moved.items()})
        (i, j), others = flips[-1].columns, flips[:-1]
        turned, straight = (
            self._unflipped(source, m, others, read) for m in ({**moved, i: moved[j], j: moved[i]}, moved)
        )
        if turned == straight:
            return straight
        is_turned = self.order.member(
            "turned", (source.columns[i], source.columns[j]), flips[-1].pairs, [moved[i], moved[j]]
        )
        return mzn.if_then_else(is_turned, turned, straight)

    def _only_moving(
        self, symbol: Symbol, elements: Mapping[int, Code], steps: Mapping[int, Step]
    ) -> Iterator[tuple[int, Step]]:
        """Skips the cells that stay, at the last generator that moves: a swap in a matrix moves 4n of n²."""
        moving = {c: p for c in steps if (p := self.permutations.get(Position(symbol, c)))}
        if not moving or not all(permutation.fixes_many for permutation in moving.values()):
            return
        moves = [
            mzn.relation(elements[c], "in", p.support)
            if p.support
            else mzn.relation(p.back(elements[c]), "!=", elements[c])
            for c, p in moving.items()
        ]
        last, permutation = [*moving.items()][-1]
        if permutation.support and self.order.turns(Position(symbol, last)) is None:
            everything = mzn.word(str(steps[last].source))
            source = mzn.if_then_else(mzn.any_of(moves[:-1]), everything, permutation.support)
            yield last, replace(steps[last], source=source)
        else:
            yield last, replace(steps[last], condition=mzn.any_of(moves))
