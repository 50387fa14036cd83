"""The domain permutation graph, whose automorphisms are the permutations that preserve the input.

As in the paper (Devriendt et al. 2016, section 5.1), it has a vertex for each element, for each element at
an argument position, and for each tuple. To keep it small, unused position vertices are left out, and one
symmetric binary relation is drawn as plain edges between elements.
"""

import numpy as np

from ldsymc.support.arrays import Indices, distinct_keys, row_ranks
from ldsymc.support.graphs import ColouredGraph
from ldsymc.symmetry.detection.automorphisms.coloured import Coloured, LabelledTuples
from ldsymc.tuning.detection import Detection

_ELEMENT, _POSITION, _TUPLE = range(3)


def domain_permutation_graph(structure: Coloured) -> ColouredGraph:
    """Its first vertices are those of the structure."""
    kinds, shades, count = [np.full(structure.size, _ELEMENT)], [structure.colours], structure.size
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
        tuples = add(_TUPLE, table.labels)
        for place, column in enumerate(table.columns):
            if place == 0:
                edges.append(np.column_stack([tuples, column]))
                continue
            firsts, numbers = distinct_keys(column)
            positions = add(_POSITION, np.full(len(firsts), place))
            edges.append(np.column_stack([positions, column[firsts]]))
            edges.append(np.column_stack([tuples, positions[numbers]]))
    colours = row_ranks([np.concatenate(kinds), np.concatenate(shades)])
    return ColouredGraph(colours, np.concatenate(edges), Detection.current().nauty_vertices)


def _plain_edges(pairs: LabelledTuples, size: int) -> tuple[Indices, LabelledTuples]:
    """The edges of the label that has most pairs both ways round, and the pairs that remain."""
    low, high = pairs.rows.min(axis=1), pairs.rows.max(axis=1)
    edges = row_ranks([pairs.labels, low * size + high])
    is_mutual = np.bincount(edges)[edges] == 2
    if not is_mutual.any():
        return pairs.rows[:0], pairs
    is_plain = is_mutual & (pairs.labels == np.bincount(pairs.labels[is_mutual]).argmax())
    return pairs.rows[is_plain & (pairs.rows[:, 0] == low)], pairs.take(~is_plain)
