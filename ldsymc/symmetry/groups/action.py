"""Symmetries as they act on atoms.

Detection describes a symmetry by the elements that it moves. Here it becomes arrays of variables, at a cost
that follows the atoms that move and not the size of the problem.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from math import prod

import numpy as np

from ldsymc.ir.atoms import AtomTable, SymbolAtoms
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.literals import TOP, Literals
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.relational.index import Index
from ldsymc.support.arrays import CHUNK, Indices, Mask, join_arrays, owners_of, spans, stable_order
from ldsymc.support.records import entity
from ldsymc.symmetry.groups.group import Generator, Group, Move, Subdomain
from ldsymc.tuning.breaking import Breaking


def moved_rows(subdomain: Subdomain, rows: Indices, targets: Indices) -> Generator:
    """Takes each of `rows` to its place in `targets`, which lists the same rows."""
    moves = []
    for layer in subdomain.layers:
        elements, images = layer.elements[rows].ravel(), layer.elements[targets].ravel()
        ascending = np.argsort(elements)
        moves.append(Move(layer.positions, elements[ascending], images[ascending]))
    return Generator(tuple(moves))


def swap(subdomain: Subdomain, first: int, second: int) -> Generator:
    """The exchange of two rows."""
    return moved_rows(subdomain, np.array([first, second]), np.array([second, first]))


def adjacent_swaps(subdomains: Iterable[Subdomain]) -> Iterator[Generator]:
    return (swap(subdomain, row, row + 1) for subdomain in subdomains for row in range(subdomain.size - 1))


def few_generators(group: Group) -> list[Generator]:
    """The group's generators, with a swap and a rotation for each subdomain."""
    generators = list(group.generators)
    for subdomain in group.subdomains:
        generators.append(swap(subdomain, 0, 1))
        if subdomain.size > 2:
            rows = np.arange(subdomain.size)
            generators.append(moved_rows(subdomain, rows, np.roll(rows, 1)))
    return generators


def moved_elements(move: Move, codes: Codes) -> Codes:
    if not len(move.elements):
        return codes
    places = Domain.of(move.elements).index(codes).clip(0, len(move.elements) - 1)
    return np.where(move.elements[places] == codes, move.images[places], codes)


def moved_tuples(generator: Generator, symbol: Symbol, tuples: Codes) -> tuple[Symbol, list[Codes]]:
    """The images of atoms of shape (atoms, columns): their symbol, and their elements column by column."""
    columns = list(tuples.T)
    for move in generator.moves:
        for position in move.positions:
            if position.symbol is symbol:
                columns[position.column] = moved_elements(move, columns[position.column])
    for flip in generator.flips:
        if flip.symbol is symbol:
            i, j = flip.columns
            is_flipped = Index(flip.pairs, (0, 1)).find([columns[i], columns[j]], len(tuples))[1] > 0
            columns[i], columns[j] = np.where(is_flipped, [columns[j], columns[i]], [columns[i], columns[j]])
    if symbol in generator.columns:
        columns = [columns[column] for column in generator.columns[symbol]]
    return generator.symbols.get(symbol, symbol), columns


def inverted(generator: Generator) -> Generator:
    """The inverse of a generator without flips."""
    moves = []
    for move in reversed(generator.moves):
        ascending = np.argsort(move.images)
        positions = tuple(destination(generator, position) for position in move.positions)
        moves.append(Move(positions, move.images[ascending], move.elements[ascending]))
    columns = {
        generator.symbols.get(symbol, symbol): tuple(map(order.index, range(len(order))))
        for symbol, order in generator.columns.items()
    }
    return Generator(tuple(moves), columns, {image: symbol for symbol, image in generator.symbols.items()})


def destination(generator: Generator, position: Position) -> Position:
    """Where the element at a position stands in the image of an atom."""
    symbol, column = position
    columns = generator.columns.get(symbol)
    return Position(generator.symbols.get(symbol, symbol), columns.index(column) if columns else column)


def offsets_of(variables: Literals, atoms: SymbolAtoms) -> tuple[Mask, Indices]:
    """Which of the variables are atoms of this symbol, and the offsets of those."""
    is_own = (variables >= atoms.first) & (variables < atoms.first + atoms.count)
    return is_own, atoms.undecided.at(variables[is_own].astype(np.int64) - atoms.first)


def stride(position: Position) -> int:
    """How far apart the offsets of two atoms are that differ by one step at this position."""
    return prod(position.symbol.shape[position.column + 1 :])


def indices_at(position: Position, offsets: Indices) -> Indices:
    """Which element of the position's type each atom has there."""
    return offsets // max(1, stride(position)) % max(1, position.type.domain.size)


@entity
class Swaps:
    """Many exchanges of two rows. At each position, `left[i]` changes places with `right[i]` in swap `i`.

    Both have shape (swaps, elements per row).
    """

    left: dict[Position, Codes]
    right: dict[Position, Codes]

    @staticmethod
    def adjacent(subdomains: Sequence[Subdomain]) -> Swaps:
        """Each row with the next, for subdomains whose layers have the same positions and widths."""
        left: dict[Position, Codes] = {}
        right: dict[Position, Codes] = {}
        for number, layer in enumerate(subdomains[0].layers):
            matrices = [subdomain.layers[number].elements for subdomain in subdomains]
            left |= dict.fromkeys(layer.positions, np.concatenate([rows[:-1] for rows in matrices]))
            right |= dict.fromkeys(layer.positions, np.concatenate([rows[1:] for rows in matrices]))
        return Swaps(left, right)

    def __len__(self) -> int:
        return len(next(iter(self.left.values()), ()))

    def __getitem__(self, part: slice) -> Swaps:
        return Swaps(*({p: rows[part] for p, rows in side.items()} for side in (self.left, self.right)))

    def steps(self, position: Position, swaps: Indices, indices: Indices) -> Indices:
        """How many places in the position's type `swaps[i]` moves the element at `indices[i]`."""
        domain = position.type.domain
        codes = np.hstack([self.left[position], self.right[position]])
        sources = domain.index(codes)
        steps = np.where(domain.contains(codes), np.roll(sources, codes.shape[1] // 2, axis=1) - sources, 0)
        keys = np.where(steps != 0, np.arange(len(codes))[:, None] * domain.size + sources, -1).ravel()
        order, wanted = np.argsort(keys), swaps * domain.size + indices
        found = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
        return np.where(keys[found] == wanted, steps.ravel()[found], 0)


def like_shapes(subdomains: Iterable[Subdomain]) -> Iterable[list[Subdomain]]:
    """The subdomains in lists whose layers have the same positions and widths."""
    by_shape: dict[Hashable, list[Subdomain]] = {}
    for subdomain in subdomains:
        shape = tuple((layer.positions, layer.elements.shape[1]) for layer in subdomain.layers)
        by_shape.setdefault(shape, []).append(subdomain)
    return by_shape.values()


class Action:
    """Applies symmetries to the undecided atoms of one problem."""

    def __init__(self, atoms: AtomTable, among: Literals | None = None) -> None:
        """With `among`, `holding` and `swapped` start from these few atoms only."""
        self.atoms, self._among = atoms, among
        self._sorted_by: dict[Position, tuple[Indices, Indices]] = {}

    def moved(self, generator: Generator) -> tuple[Literals, Literals]:
        """The atoms that move, ascending, and their images: 0 where that is no undecided atom."""
        sources, images = [], []
        for symbol, atoms in self.atoms.symbols.items():
            offsets = self._touched(generator, atoms)
            if len(offsets):
                source = atoms.literals(offsets)
                image = self.images(generator, symbol, offsets)
                sources.append(source[source != image])
                images.append(np.where(abs(image) == TOP, 0, image)[source != image])
        return join_arrays(sources, np.int32), join_arrays(images, np.int32)

    def moves_any(self, generator: Generator) -> bool:
        """Whether `moved` has an atom. It stops at the first few that move."""
        for symbol, atoms in self.atoms.symbols.items():
            offsets = self._touched(generator, atoms)
            for some in np.split(offsets, [CHUNK // 16]):
                if len(some) and (self.images(generator, symbol, some) != atoms.literals(some)).any():
                    return True
        return False

    def images_of(self, generator: Generator, variables: Literals) -> Literals:
        """`images` for atoms of any symbols."""
        images = variables.copy()
        for symbol in filter(partial(_share, generator), self.atoms.symbols):
            is_own, offsets = offsets_of(variables, self.atoms[symbol])
            images[is_own] = self.images(generator, symbol, offsets)
        return images

    def permutation(self, generator: Generator) -> Literals:
        """The image of every atom, at the index of its variable. Index 0 is unused."""
        permutation = np.arange(self.atoms.count + 1, dtype=np.int32)
        sources, images = self.moved(generator)
        permutation[sources] = images
        return permutation

    def images(self, generator: Generator, symbol: Symbol, offsets: Indices) -> Literals:
        """The image of each atom of a symbol: a variable, a constant, or 0 if it leaves the types."""
        target, columns = moved_tuples(generator, symbol, self.atoms[symbol].tuples(offsets))
        if target not in self.atoms.symbols or len(target.columns) != len(columns) or not target.atom_count:
            return np.zeros(len(offsets), np.int32)
        inside = np.ones(len(offsets), bool)
        for type_, codes in zip(target.columns, columns, strict=True):
            inside &= type_.domain.contains(codes)
        atoms = self.atoms[target]
        return atoms.literals(atoms.offsets(columns, len(offsets)) * inside) * inside

    def swapped(self, swaps: Swaps) -> tuple[Indices, Literals, Literals]:
        """Each pair of atoms that a swap exchanges, at least once: the swap's number, and the two atoms."""
        numbers, sources, images = [], [], []
        for position, left in swaps.left.items():
            atoms = self.atoms[position.symbol]
            owners, offsets = self.holding(position, left.ravel())
            number = owners // left.shape[1]
            steps = position.type.domain.index(swaps.right[position]) - position.type.domain.index(left)
            moved = offsets + steps.ravel()[owners] * stride(position)
            for other in swaps.left:
                if other.symbol is position.symbol and other != position:
                    moved += swaps.steps(other, number, indices_at(other, offsets)) * stride(other)
            numbers.append(number)
            sources.append(atoms.literals(offsets))
            images.append(atoms.literals(moved))
        return join_arrays(numbers, np.int64), join_arrays(sources, np.int32), join_arrays(images, np.int32)

    def rows(self, subdomain: Subdomain) -> Literals | None:
        """The atoms of each row, with shape (rows, atoms per row). Swapping two rows keeps the columns.

        None if the subdomain has two positions of one symbol, so that an atom can belong to two rows.
        """
        places = [(p, rows) for p, rows in subdomain.rows_at.items() if self.atoms[p.symbol].count]
        if len({position.symbol for position, _ in places}) < len(places):
            return None
        pieces = [np.empty((subdomain.size, 0), np.int32)]
        for position, rows in places:
            offsets = self.holding(position, rows.ravel())[1]
            pieces.append(self.atoms[position.symbol].literals(offsets).reshape(subdomain.size, -1))
        return np.hstack(pieces)

    def holding(self, position: Position, elements: Codes) -> tuple[Indices, Indices]:
        """The undecided atoms with one of `elements` at a position: which one, and the atom's offset."""
        atoms, domain = self.atoms[position.symbol], position.type.domain
        inside = np.flatnonzero(domain.contains(elements) & (atoms.count > 0))
        indices = domain.index(elements[inside])
        is_sparse = atoms.count * Breaking.current().sparse_symbol <= position.symbol.atom_count
        if is_sparse or self._among is not None:
            held, offsets = self._index(position)
            firsts = np.searchsorted(held, indices)
            counts = np.searchsorted(held, indices, side="right") - firsts
            return inside[owners_of(counts)], offsets[spans(firsts, counts)]
        step, total = stride(position), position.symbol.atom_count
        with_first = (np.arange(0, total, step * domain.size)[:, None] + np.arange(step)).ravel()
        owners, offsets = np.repeat(inside, len(with_first)), (indices[:, None] * step + with_first).ravel()
        if atoms.count == total:
            return owners, offsets
        is_undecided = atoms.undecided.contains(offsets)
        return owners[is_undecided], offsets[is_undecided]

    def _index(self, position: Position) -> tuple[Indices, Indices]:
        if position not in self._sorted_by:
            atoms = self.atoms[position.symbol]
            offsets = atoms.undecided.codes if self._among is None else offsets_of(self._among, atoms)[1]
            held = indices_at(position, offsets)
            order = stable_order(held)
            self._sorted_by[position] = held[order], offsets[order]
        return self._sorted_by[position]

    def reach(self, generator: Generator) -> int:
        """About how many atoms a generator moves, without listing them."""
        return sum(int(_share(generator, s) * atoms.count) for s, atoms in self.atoms.symbols.items())

    def _touched(self, generator: Generator, atoms: SymbolAtoms) -> Indices:
        """The offsets, ascending, of the undecided atoms that the generator might move."""
        if _share(generator, atoms.symbol) > 0.5:
            return atoms.undecided.codes
        held = [self.holding(*place)[1] for place in _places(generator, atoms.symbol)]
        return Domain.of(join_arrays(held, np.int64)).codes


def _places(generator: Generator, symbol: Symbol) -> list[tuple[Position, Codes]]:
    """Positions with some elements each. An atom can only move or flip if it has one of them there."""
    moves = [(p, move.elements) for move in generator.moves for p in move.positions if p.symbol is symbol]
    flips = [(Position(symbol, f.columns[0]), f.pairs[:, 0]) for f in generator.flips if f.symbol is symbol]
    return moves + flips


def _share(generator: Generator, symbol: Symbol) -> float:
    """An upper bound on the fraction of a symbol's atoms that a generator moves."""
    if symbol in generator.columns or symbol in generator.symbols:
        return 1
    return min(1, sum(len(codes) / max(1, p.type.domain.size) for p, codes in _places(generator, symbol)))
