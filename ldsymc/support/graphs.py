"""Automorphisms and canonical forms of coloured graphs, by nauty (through pynauty) or bliss (through igraph).

nauty starts faster, but it holds the graph as a matrix and cannot be interrupted. So bliss takes the large
graphs, and all of them where pynauty is not installed.
"""

from functools import cache, cached_property
from typing import Any

import numpy as np

from ldsymc.support.arrays import Indices, lists_by

_EXACT_DIGITS = 10
"""nauty gives the order of a group as a float, which can be trusted to this many digits."""


@cache
def _pynauty() -> Any:
    try:
        import pynauty
    except ImportError:
        return None
    return pynauty


class ColouredGraph:
    """Undirected. The colours are 0..k without a gap, and the edges have shape (edges, 2)."""

    def __init__(self, colours: Indices, edges: Indices, nauty_vertices: int) -> None:
        self.colours, self.edges, self.size = colours, edges, len(colours)
        self._nauty: Any = _pynauty() if self.size <= nauty_vertices else None

    def generators(self) -> list[list[int]]:
        """A strong generating set of the automorphisms, from the end of a stabiliser chain up."""
        return list(self._nauty_group[0] if self._nauty else self._bliss("automorphism_group"))

    def order(self) -> int:
        """The exact number of automorphisms."""
        if self._nauty:
            mantissa, exponent = self._nauty_group[1:3]
            if np.log10(mantissa) + exponent < _EXACT_DIGITS:
                return round(float(mantissa * 10**exponent))
        return int(self._bliss("count_automorphisms"))

    def canonical_labelling(self) -> Indices:
        """The vertices, in an order that makes isomorphic graphs equal."""
        if self._nauty:
            return np.array(self._nauty.canon_label(self._dense), np.int64)
        self._sparse.vs["number"] = range(self.size)
        # igraph 1.0 inverted what this permutation means, so let igraph apply it.
        canonical = self._sparse.permute_vertices(self._bliss("canonical_permutation"))
        return np.array(canonical.vs["number"], np.int64)

    def _bliss(self, method: str) -> Any:
        return getattr(self._sparse, method)(sh="fsm", color=self.colours.tolist())

    @cached_property
    def _nauty_group(self) -> Any:
        return self._nauty.autgrp(self._dense)

    @cached_property
    def _dense(self) -> Any:
        neighbours = lists_by(self.edges[:, 0], self.edges[:, 1], self.size)
        by_colour = lists_by(self.colours, np.arange(self.size), 0)
        return self._nauty.Graph(self.size, False, dict(enumerate(neighbours)), list(map(set, by_colour)))

    @cached_property
    def _sparse(self) -> Any:
        import igraph

        return igraph.Graph(self.size, self.edges.tolist())
