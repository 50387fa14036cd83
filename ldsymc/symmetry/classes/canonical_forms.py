"""Canonical forms of sets of atoms under all permutations of the rows of some subdomains.

A set becomes a coloured graph with a vertex for each row and a path for each atom, which touches the atom's
rows column by column. A path's colour is its atom's orbit, so `E(a, 3)` and `E(b, 3)` get the same.
"""

from collections.abc import Sequence

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.vocabulary import Position
from ldsymc.support.arrays import (
    Indices,
    distinct_keys,
    inverse,
    owners_of,
    ranks_of,
    row_keys,
    unique_rows,
)
from ldsymc.support.graphs import ColouredGraph
from ldsymc.symmetry.classes.keyed_forms import KeyedForms
from ldsymc.symmetry.groups.group import Subdomain
from ldsymc.tuning.breaking import CanonicalForms


def disjoint_subdomains(subdomains: Sequence[Subdomain]) -> list[Subdomain]:
    """Subdomains that share no element at any position, the largest ones first."""
    taken: set[tuple[Position, int]] = set()
    chosen = []
    for subdomain in sorted(subdomains, key=lambda subdomain: -subdomain.size):
        places = {(p, element) for p, rows in subdomain.rows_at.items() for element in rows.ravel().tolist()}
        if taken.isdisjoint(places):
            taken |= places
            chosen.append(subdomain)
    return chosen


class RowForms:
    """For disjoint subdomains, and sets of output atoms that are numbered from 0."""

    def __init__(self, subdomains: Sequence[Subdomain], atoms: AtomTable, keyed: KeyedForms) -> None:
        self._keyed = keyed
        self._row_colours = owners_of(np.array([subdomain.size for subdomain in subdomains], np.int64))
        places, self._nauty_vertices = _places(subdomains), CanonicalForms.current().nauty_vertices
        symbols = [table for table in atoms.symbols.values() if table.first <= atoms.shown]
        width = max((len(table.symbol.columns) for table in symbols), default=0)
        self._rows = np.full((atoms.shown, width), -1)  # the row of each atom's element in each column
        patterns = np.zeros((atoms.shown, width + 1), np.int64)  # the atom with its rows made the first
        for table in symbols:
            span = slice(table.first - 1, table.first - 1 + table.count)
            patterns[span, :-1][:, : len(table.symbol.columns)] = tuples = table.tuples(table.undecided.codes)
            patterns[span, -1] = table.first
            for column, codes in enumerate(tuples.T):
                if (own := keyed.rows.get(Position(table.symbol, column))) is not None:
                    self._rows[span, column] = np.where(own.rows < 0, -1, len(self._row_colours) + own.rows)
                    patterns[span, column] = own.least
                elif (place := places.get(Position(table.symbol, column))) is not None:
                    found = place[np.searchsorted(place[:, 0], codes).clip(max=len(place) - 1)]
                    self._rows[span, column] = np.where(found[:, 0] == codes, found[:, 1], -1)
                    patterns[span, column] = np.where(found[:, 0] == codes, found[:, 2], codes)
        self._patterns = distinct_keys(row_keys(list(patterns.T), atoms.shown))[1]

    def of(self, true: Indices) -> bytes:
        true, rows, row_colours = self._with_keyed_vertices(true)
        lengths, width = (rows >= 0).sum(axis=1), rows.shape[1]
        fixed = np.sort(true[lengths == 0])
        steps, first = ranks_of(lengths), len(row_colours)
        if not first:
            return fixed.tobytes()
        path_colours = len(self._row_colours) + 1 + np.repeat(self._patterns[true], lengths) * width + steps
        colours = np.concatenate([row_colours, path_colours])
        path = first + np.arange(len(steps))
        edges = np.concatenate([[rows[rows >= 0], path], [path[steps > 0] - 1, path[steps > 0]]], axis=1)
        order = ColouredGraph(distinct_keys(colours)[1], edges.T, self._nauty_vertices).canonical_labelling()
        ends = np.sort(inverse(order)[edges], axis=0)
        graph = colours[order], np.sort(ends[0] * len(colours) + ends[1])
        return np.concatenate([np.array([len(fixed), len(colours)]), fixed, *graph]).tobytes()

    def _with_keyed_vertices(self, true: Indices) -> tuple[Indices, Indices, Indices]:
        """The atoms to draw, the vertices that each touches, and the colours of all such vertices.

        Keyed rows and variants share one colour, and have a vertex only if they are touched.
        """
        if self._keyed.is_empty:
            return true, self._rows[true], self._row_colours
        true, variants = self._keyed.expanded(true)
        unkeyed = len(self._row_colours)
        variants = np.where(variants < 0, -1, unkeyed + self._keyed.row_count + variants)
        rows = np.column_stack([self._rows[true], variants])
        firsts, numbers = distinct_keys(rows[rows >= unkeyed])
        rows[rows >= unkeyed] = unkeyed + numbers
        return true, rows, np.append(self._row_colours, np.full(len(firsts), unkeyed))


def _places(subdomains: Sequence[Subdomain]) -> dict[Position, Indices]:
    """For each position a sorted table: an element, its row, and its counterpart in the first row."""
    tables: dict[Position, list[Indices]] = {}
    first_row = 0
    for subdomain in subdomains:
        rows = first_row + np.arange(subdomain.size)[:, None]
        for position, elements in subdomain.rows_at.items():
            table = np.stack(np.broadcast_arrays(elements, rows, elements[0]), axis=-1)
            tables.setdefault(position, []).append(table.reshape(-1, 3))
        first_row += subdomain.size
    return {position: unique_rows(np.concatenate(pieces)) for position, pieces in tables.items()}
