"""Regular orders on the atoms, and the rows of subdomains in step with them.

Adjacent swaps break a subdomain completely only if the order lists every row's atoms in the same way, and the
rows in the same sequence at every position. A layout that has been through `align` does.
An element's *turn* at a position is its place in the order of the elements there.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Codes
from ldsymc.ir.literals import Literals
from ldsymc.ir.vocabulary import Position
from ldsymc.support.arrays import Indices, inverse, join_arrays, stable_order
from ldsymc.symmetry.groups.action import indices_at
from ldsymc.symmetry.groups.group import Subdomain
from ldsymc.symmetry.groups.plan import AtomLayout
from ldsymc.tuning.breaking import Breaking


def input_layout(atoms: AtomTable) -> AtomLayout:
    """The order in which the atoms are numbered."""
    return AtomLayout({symbol: tuple(range(len(symbol.columns))) for symbol in atoms.symbols})


def element_ranks(layout: AtomLayout, position: Position) -> Indices:
    """The turn of each element of the position's type."""
    domain, elements = position.type.domain, layout.elements.get(position)
    return np.arange(domain.size) if elements is None else inverse(domain.index(elements))


def atom_order(layout: AtomLayout, atoms: AtomTable) -> Literals:
    pieces = []
    for symbol, columns in layout.columns.items():
        offsets = atoms[symbol].undecided.codes
        positions = [Position(symbol, column) for column in columns]
        if columns != tuple(sorted(columns)) or any(position in layout.elements for position in positions):
            keys = np.zeros(len(offsets), np.int64)
            for position in positions:
                turns = indices_at(position, offsets)
                if position in layout.elements:
                    turns = element_ranks(layout, position)[turns]
                keys = keys * position.type.domain.size + turns
            offsets = offsets[stable_order(keys)]
        pieces.append(atoms[symbol].literals(offsets))
    return join_arrays(pieces, np.int32)


def align(layout: AtomLayout, subdomains: Sequence[Subdomain]) -> tuple[AtomLayout, tuple[Subdomain, ...]]:
    """Sort each subdomain's rows by the slowest position that it has, and make its other positions agree.

    A subdomain's elements only trade turns among themselves, and as little as they can.
    """
    turns = _Turns(layout)
    widest_first = sorted(subdomains, key=lambda s: -sum(layer.elements.shape[1] for layer in s.layers))
    for subdomain in widest_first:
        if sum(rows.shape[1] for rows in subdomain.rows_at.values()) > 1:
            for position, rows in turns.sort_rows(subdomain).rows_at.items():
                turns.list_alike(position, rows)
    return turns.layout(), tuple(turns.sort_rows(subdomain) for subdomain in subdomains)


def sort_rows(layout: AtomLayout, subdomains: Sequence[Subdomain]) -> tuple[Subdomain, ...]:
    """The subdomains with their rows in the sequence in which the layout reaches them."""
    turns = _Turns(layout)
    return tuple(turns.sort_rows(subdomain) for subdomain in subdomains)


class _Turns:
    """The element orders of a layout, while they are being changed."""

    def __init__(self, layout: AtomLayout) -> None:
        self._columns = layout.columns
        self._ranks = {position: element_ranks(layout, position) for position in layout.elements}
        self._slowness = {position: -number for number, position in enumerate(layout.positions)}

    def _of(self, position: Position, rows: Codes) -> tuple[Indices, Indices]:
        """The part of the rows that lies in the position's type: its indices there, and its turns."""
        domain = position.type.domain
        indices = domain.index(rows[:, domain.contains(rows[0])])
        return indices, self._ranks[position][indices] if position in self._ranks else indices

    def sort_rows(self, subdomain: Subdomain) -> Subdomain:
        for position, rows in sorted(subdomain.rows_at.items(), key=lambda place: -self._slowness[place[0]]):
            turns = self._of(position, rows)[1]
            if turns.size:
                order = np.argsort(turns.min(axis=1))
                layers = tuple(replace(layer, elements=layer.elements[order]) for layer in subdomain.layers)
                return replace(subdomain, layers=layers)
        return subdomain

    def list_alike(self, position: Position, rows: Codes) -> None:
        """Deal out the turns that the rows have anew, so that they ascend along every row and column."""
        indices, turns = self._of(position, rows)
        across = np.argsort(turns[0])
        indices, turns = indices[:, across], turns[:, across]
        ascending = np.sort(np.sort(turns, axis=1), axis=0)
        if (ascending != turns).any() and position.type.domain.size <= Breaking.current().listed_elements:
            if position not in self._ranks:
                self._ranks[position] = np.arange(position.type.domain.size)
            self._ranks[position][indices] = ascending

    def layout(self) -> AtomLayout:
        changed = {p: ranks for p, ranks in self._ranks.items() if (np.diff(ranks) < 0).any()}
        return AtomLayout(self._columns, {p: p.type.domain.at(inverse(r)) for p, r in changed.items()})
