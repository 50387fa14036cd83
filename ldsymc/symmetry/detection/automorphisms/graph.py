"""The domain permutation graph, whose automorphisms are the permutations that preserve the input.

As in the paper (Devriendt et al. 2016, section 5.1), it has a vertex for each element, for each element at
an argument position, and for each tuple. To keep it small, unused position vertices are left out, and one
symmetric binary relation is drawn as plain edges between elements.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ldsymc.support.arrays import Indices, counts_of, group, stable_order, starts_of
from ldsymc.symmetry.groups.coloured import Coloured, Tuples, ranks

NAUTY_VERTICES = 2000
"""pynauty works on a dense matrix and cannot be interrupted. Larger graphs go to igraph's bliss."""

_EXACT_DIGITS = 10
"""nauty gives the order of a group as a float, which can be trusted to this many digits."""

ELEMENT, POSITION, TUPLE = range(3)


@dataclass(frozen=True, eq=False)
class DomainPermutationGraph:
    """An undirected coloured graph whose first vertices are those of the structure that it was made of."""

    elements: int
    kinds: Indices
    """`ELEMENT`, `POSITION` or `TUPLE`, for each vertex."""
    colours: Indices
    edges: Indices
    """Shape (edges, 2)."""

    @staticmethod
    def of(structure: Coloured) -> DomainPermutationGraph:
        kinds, shades, count = [np.full(structure.size, ELEMENT)], [structure.colours], structure.size
        edges = [np.empty((0, 2), np.int64)]

        def add(kind: int, colours: Indices) -> Indices:
            nonlocal count
            kinds.append(np.full(len(colours), kind))
            shades.append(colours)
            count += len(colours)
            return np.arange(count - len(colours), count)

        for table in structure.tables:
            if table.rows.shape[1] == 2:
                plain, table = _plain_edges(table, structure.size)
                edges.append(plain)
            tuples = add(TUPLE, table.labels)
            for place, column in enumerate(table.columns):
                if place == 0:
                    edges.append(np.column_stack([tuples, column]))
                    continue
                firsts, numbers = group(column)
                positions = add(POSITION, np.full(len(firsts), place))
                edges.append(np.column_stack([positions, column[firsts]]))
                edges.append(np.column_stack([tuples, positions[numbers]]))
        kind = np.concatenate(kinds)
        colours = ranks([kind, np.concatenate(shades)])
        return DomainPermutationGraph(structure.size, kind, colours, np.concatenate(edges))

    @property
    def size(self) -> int:
        return len(self.colours)

    def generators(self) -> list[Indices]:
        """Permutations of the elements: a strong generating set, from the end of a stabiliser chain up."""
        if self.size <= NAUTY_VERTICES:
            found = self._nauty_group[0]
        else:
            found = self._sparse.automorphism_group(sh="fsm", color=self.colours.tolist())
        return [np.array(images[: self.elements], np.int64) for images in found]

    def canonical_labelling(self) -> Indices:
        """The elements, in an order that isomorphic graphs agree on."""
        if self.size <= NAUTY_VERTICES:
            import pynauty

            order = np.array(pynauty.canon_label(self._dense), np.int64)
        else:
            order = self._bliss_labelling()
        return order[order < self.elements]

    def _bliss_labelling(self) -> Indices:
        """igraph 1.0 inverted what `canonical_permutation` means, so let igraph apply it."""
        graph = self._sparse.copy()
        graph.vs["number"] = range(self.size)
        permutation = graph.canonical_permutation(sh="fsm", color=self.colours.tolist())
        return np.array(graph.permute_vertices(permutation).vs["number"], np.int64)

    def order(self) -> int:
        """The exact number of automorphisms."""
        if self.size <= NAUTY_VERTICES:
            mantissa, exponent = self._nauty_group[1:3]
            if np.log10(mantissa) + exponent < _EXACT_DIGITS:
                return round(float(mantissa * 10**exponent))
        return int(self._sparse.count_automorphisms(sh="fsm", color=self.colours.tolist()))

    @cached_property
    def _nauty_group(self) -> Any:
        import pynauty

        return pynauty.autgrp(self._dense)

    @cached_property
    def _dense(self) -> Any:
        import pynauty

        neighbours = _lists(self.edges[:, 0], self.edges[:, 1], self.size)
        cells = _lists(self.colours, np.arange(self.size), int(self.colours.max()) + 1)
        return pynauty.Graph(self.size, False, dict(enumerate(neighbours)), [set(cell) for cell in cells])

    @cached_property
    def _sparse(self) -> Any:
        import igraph

        return igraph.Graph(self.size, self.edges.tolist())


def _plain_edges(pairs: Tuples, size: int) -> tuple[Indices, Tuples]:
    """The edges of the label that has most pairs both ways round, and the pairs that remain."""
    low, high = pairs.rows.min(axis=1), pairs.rows.max(axis=1)
    edges = ranks([pairs.labels, low * size + high])
    is_mutual = np.bincount(edges)[edges] == 2
    if not is_mutual.any():
        return pairs.rows[:0], pairs
    is_plain = is_mutual & (pairs.labels == np.bincount(pairs.labels[is_mutual]).argmax())
    return pairs.rows[is_plain & (pairs.rows[:, 0] == low)], pairs.take(~is_plain)


def _lists(owners: Indices, values: Indices, count: int) -> list[list[int]]:
    flat, starts = values[stable_order(owners)].tolist(), starts_of(counts_of(owners, count)).tolist()
    return [flat[starts[owner] : starts[owner + 1]] for owner in range(count)]
