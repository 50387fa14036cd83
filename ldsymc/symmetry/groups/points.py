"""Generators as plain permutations, so that they can be multiplied, and products as generators again.

A *point* is an element at a position. Each position and each symbol is a point too, since columns and symbols
can be exchanged. Flips do not permute such points, so the atoms of a symbol that flips are points as well.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar, cast

import numpy as np

from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.support.arrays import Indices, inverse, join_arrays, unique_rows
from ldsymc.symmetry.groups.action import Action, destination, moved_elements, moved_tuples
from ldsymc.symmetry.groups.group import Flip, Generator, Move
from ldsymc.symmetry.groups.layout import element_ranks
from ldsymc.symmetry.groups.plan import AtomLayout

Marked = TypeVar("Marked", Position, Symbol)


def _positions(symbol: Symbol) -> list[Position]:
    return [Position(symbol, column) for column in range(len(symbol.columns))]


def _images(generator: Generator, position: Position, codes: Codes) -> Codes:
    for move in generator.moves:
        if position in move.positions:
            codes = moved_elements(move, codes)
    return codes


def _moving_elements(generators: Sequence[Generator], action: Action) -> dict[Position, Domain]:
    """At each position, the elements that move: all of them, if its column or symbol is exchanged."""
    listed: dict[Position, list[Codes]] = {p: [] for s in action.atoms.symbols for p in _positions(s)}
    for generator in generators:
        for move in generator.moves:
            for position in move.positions:
                listed[position].append(move.elements[position.type.domain.contains(move.elements)])
    elements = {position: Domain.of(join_arrays(codes, np.int64)) for position, codes in listed.items()}
    for generator in generators:
        for symbol in (*generator.columns, *generator.symbols):
            elements |= {position: position.type.domain for position in _positions(symbol)}
    return elements


class Points:
    """Numbers the points that some generators move, from the one that a layout compares first.

    The points at value positions come last, from `first_value` on. The atoms of `symbols` are points
    whether they flip or not. Nothing large is listed until it is needed, so `count` can be checked first.
    """

    def __init__(
        self,
        generators: Sequence[Generator],
        layout: AtomLayout,
        action: Action,
        symbols: Sequence[Symbol] = (),
    ) -> None:
        self._layout, self._action = layout, action
        self._elements = _moving_elements(generators, action)
        self._flips = {flip.symbol: flip.columns for generator in generators for flip in generator.flips}
        positions = layout.positions
        values = list(filter(layout.is_value, positions))
        self._first: dict[Position, int] = {}
        self.count = 0
        for position in sorted(positions, key=layout.is_value):
            self._first[position] = self.count
            self.count += self._elements[position].size
        self.first_value = self._first[values[0]] if values else self.count
        self._markers = {marked: self.count + i for i, marked in enumerate([*positions, *layout.columns])}
        self._marked = list(self._markers)
        self.count += len(self._markers)
        exchanged = [symbol for generator in generators for symbol in generator.symbols if self._flips]
        self._with_atoms = [s for s in action.atoms.symbols if s in (*symbols, *self._flips, *exchanged)]
        self.first_atom = self.count
        self.count += sum(action.atoms[symbol].count for symbol in self._with_atoms)

    @cached_property
    def _numbers(self) -> dict[Position, Indices]:
        """The point of each moving element, by ascending element."""
        numbers = {}
        for position, elements in self._elements.items():
            turns = np.arange(elements.size)
            if position in self._layout.elements:
                ranks = element_ranks(self._layout, position)[position.type.domain.index(elements.codes)]
                turns = inverse(np.argsort(ranks))
            numbers[position] = self._first[position] + turns
        return numbers

    @cached_property
    def _atoms(self) -> Indices:
        """The variables of the atoms that are points, ascending."""
        tables = [self._action.atoms[symbol] for symbol in self._with_atoms]
        return join_arrays([np.arange(atoms.first, atoms.first + atoms.count) for atoms in tables], np.int64)

    def of(self, position: Position, codes: Codes) -> Indices:
        """The points of elements that move."""
        return self._numbers[position][self._elements[position].index(codes)]

    def permutation(self, generator: Generator) -> Indices:
        images = np.empty(self.count, np.int64)
        for position, elements in self._elements.items():
            target = destination(generator, position)
            images[self._numbers[position]] = self.of(target, _images(generator, position, elements.codes))
            images[self._markers[position]] = self._markers[target]
        for symbol in self._layout.columns:
            images[self._markers[symbol]] = self._markers[generator.symbols.get(symbol, symbol)]
        if len(self._atoms):
            moved = self._action.permutation(generator)[self._atoms]
            images[self.first_atom :] = self.first_atom + np.searchsorted(self._atoms, moved)
        return images

    def generator(self, permutation: Indices) -> Generator | None:
        """The generator that has this permutation. None for a product of flips that none can express."""
        moves: dict[bytes, Move] = {}
        columns, symbols = {}, {}
        for symbol in self._layout.columns:
            targets = [self._follow(permutation, position) for position in _positions(symbol)]
            for position, target in zip(_positions(symbol), targets, strict=True):
                codes = self._elements[position].codes
                turns = permutation[self._numbers[position]] - self._first[target]
                indices = inverse(self._numbers[target] - self._first[target])[turns]
                images = self._elements[target].at(indices)
                if (moving := codes != images).any():
                    key = codes[moving].tobytes() + images[moving].tobytes()
                    others = moves[key].positions if key in moves else ()
                    moves[key] = Move((*others, position), codes[moving], images[moving])
            if (sources := np.argsort([target.column for target in targets]).tolist()) != sorted(sources):
                columns[symbol] = tuple(sources)
            if (renamed := self._follow(permutation, symbol)) is not symbol:
                symbols[symbol] = renamed
        generator = Generator(tuple(moves.values()), columns, symbols)
        return self._with_flips(generator, permutation) if self._flips else generator

    def _follow(self, permutation: Indices, marked: Marked) -> Marked:
        first_marker = self.first_atom - len(self._marked)
        return cast(Marked, self._marked[permutation[self._markers[marked]] - first_marker])

    def _with_flips(self, generator: Generator, permutation: Indices) -> Generator | None:
        """Flip the atoms that the generator does not yet take where the permutation does."""
        wanted = np.zeros(self._action.atoms.count + 1, np.int64)
        wanted[self._atoms] = self._atoms[permutation[self.first_atom :] - self.first_atom]
        flips = []
        for symbol, columns in self._flips.items():
            atoms = self._action.atoms[symbol]
            offsets = atoms.undecided.codes
            images = self._action.images(generator, symbol, offsets)
            astray = offsets[images != wanted[atoms.literals(offsets)]]
            if len(astray):
                moved = moved_tuples(Generator(generator.moves), symbol, atoms.tuples(astray))[1]
                pairs = np.column_stack([moved[column] for column in columns])
                flips.append(Flip(symbol, columns, unique_rows(np.concatenate([pairs, pairs[:, ::-1]]))))
        flipping = replace(generator, flips=tuple(flips))
        is_exact = (self._action.permutation(flipping)[self._atoms] == wanted[self._atoms]).all()
        return flipping if is_exact else None
