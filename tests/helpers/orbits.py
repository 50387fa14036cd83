"""Symmetries applied to sets of true atoms, as the docstrings say in `ldsymc.symmetry.groups.group`."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from ldsymc.symmetry.groups.group import Generator, Move, Negation


class Mirror(NamedTuple):
    ruler: object

    @property
    def symbols(self):
        return {}


class AtKey(NamedTuple):
    """A generator or negation that acts only on the atoms with one key."""

    symmetry: Generator | Negation
    columns: dict
    key: tuple

    @property
    def symbols(self):
        return getattr(self.symmetry, "symbols", {})

    def covers(self, symbol, row):
        return symbol in self.columns and tuple(row[column] for column in self.columns[symbol]) == self.key


def generators(group):
    """The group's generators, the swaps of adjacent rows of its subdomains, and the same for each key."""
    swaps = [
        Generator(tuple(_swap(layer, row) for layer in subdomain.layers))
        for subdomain in group.subdomains
        for row in range(subdomain.size - 1)
    ]
    keyed = [
        AtKey(symmetry, keyed.columns, tuple(key))
        for keyed in group.keyed
        for symmetry in [*generators(replace(keyed.group, negations=())), *keyed.group.negations]
        for key in keyed.keys.tolist()
    ]
    negations = [AtKey(negation, dict.fromkeys(negation.spared, ()), ()) for negation in group.negations]
    return [*swaps, *group.generators, *keyed, *negations, *map(Mirror, group.rulers)]


def _swap(layer, row):
    elements = np.concatenate([layer.elements[row], layer.elements[row + 1]])
    images = np.concatenate([layer.elements[row + 1], layer.elements[row]])
    order = np.argsort(elements)
    return Move(layer.positions, elements[order], images[order])


def _at_key(restricted):
    symmetry = restricted.symmetry
    if isinstance(symmetry, Negation):
        negated = {
            (symbol, row)
            for symbol, spared in symmetry.spared.items()
            for row in product(*(type_.domain.codes.tolist() for type_ in symbol.columns))
            if restricted.covers(symbol, row) and list(row) not in spared.tolist()
        }
        return lambda atoms: frozenset(atoms) ^ negated
    act = action(symmetry)

    def image(atoms):
        own = {atom for atom in atoms if restricted.covers(*atom)}
        return frozenset(atoms).difference(own) | act(own)

    return image


def _mirrored(atoms, ruler):
    """The atoms must include the values of the ruler's ends."""
    rows = sorted(row for symbol, row in atoms if symbol is ruler)
    images = [
        (mark, rows[0][1] + rows[-1][1] - value)
        for (mark, _), (_, value) in zip(rows, rows[::-1], strict=True)
    ]
    return frozenset(atom for atom in atoms if atom[0] is not ruler) | {(ruler, row) for row in images}


def action(generator):
    """The generator as a function on sets of `(symbol, codes)`."""
    if isinstance(generator, Mirror):
        return lambda atoms: _mirrored(atoms, generator.ruler)
    if isinstance(generator, AtKey):
        return _at_key(generator)
    moved = {
        (position.symbol, position.column, element): image
        for move in generator.moves
        for position in move.positions
        for element, image in zip(move.elements.tolist(), move.images.tolist(), strict=True)
    }

    def image(symbol, row):
        row = [moved.get((symbol, column, element), element) for column, element in enumerate(row)]
        for flip in generator.flips:
            first, second = flip.columns
            if flip.symbol is symbol and [row[first], row[second]] in flip.pairs.tolist():
                row[first], row[second] = row[second], row[first]
        columns = generator.columns.get(symbol, range(len(row)))
        return generator.symbols.get(symbol, symbol), tuple(row[column] for column in columns)

    return lambda atoms: frozenset(image(*atom) for atom in atoms)


def orbits(points, actions):
    """The orbits of the points under some functions. An orbit may hold more than the points."""
    found, seen = [], set()
    for point in points:
        if point not in seen:
            orbit, frontier = {point}, {point}
            while frontier := {act(member) for member in frontier for act in actions} - orbit:
                orbit |= frontier
            found.append(orbit)
            seen |= orbit
    return found


def group_orbits(points, group, shown=None):
    """With `shown`, the points have only atoms of these symbols, to which a negation must not add others."""

    def projected(act):
        return lambda atoms: frozenset(atom for atom in act(atoms) if shown is None or atom[0] in shown)

    return orbits(points, [projected(action(generator)) for generator in generators(group)])
