"""Interchangeable subdomains: elements that the input cannot tell apart.

Any permutation of such a set is a symmetry, so its adjacent swaps are all that breaking needs (Devriendt et
al. 2016, sections 3.3 and 5.2). The paper tests every pair. Here hashing proposes the sets, in near-linear
time, and counting confirms them exactly.
"""

from itertools import combinations

import numpy as np

from ldsymc.support.arrays import Indices, distinct_keys, join_arrays, row_keys, row_ranks, sums_by
from ldsymc.support.components import connected
from ldsymc.support.hashing import Hashes, as_keys, salt, scramble
from ldsymc.symmetry.detection.automorphisms.coloured import Coloured, LabelledTuples, is_uniform, repeats

_SELF, _OTHER = -1, -2


def interchangeable_sets(structure: Coloured) -> Indices:
    """For each vertex, the number of its set. Sets are numbered in the order of their least vertices.

    The *view* of a vertex is a hash of its tuples with the vertex itself written as `_SELF`. Two vertices
    that share no tuple can be swapped if their views are equal. If they do share one, as in `E(a, b)` and
    `E(b, a)`, each view is first corrected by writing the other vertex as `_OTHER`.
    """
    size, colours = structure.size, structure.colours
    views = np.zeros(size, np.uint64)
    owners, partners, corrections = [], [], []
    for table in structure.tables:
        columns = table.columns
        is_first = [(table.rows[:, :i] != column[:, None]).all(axis=1) for i, column in enumerate(columns)]
        plain = [_view(table, column) for column in columns]
        for column, first, view in zip(columns, is_first, plain, strict=True):
            views += sums_by(column[first], view[first], size)
        for i, j in combinations(range(len(columns)), 2):
            shared = is_first[i] & is_first[j] & (colours[columns[i]] == colours[columns[j]])
            for own, other in (i, j), (j, i):
                owners.append(columns[own][shared])
                partners.append(columns[other][shared])
                corrections.append(_view(table.take(shared), owners[-1], partners[-1]) - plain[own][shared])

    owner, partner = join_arrays(owners, np.int64), join_arrays(partners, np.int64)
    firsts, pairs = distinct_keys(np.minimum(owner, partner) * size + np.maximum(owner, partner))
    correction = join_arrays(corrections, np.uint64)
    difference = sums_by(pairs, np.where(owner < partner, correction, -correction), len(firsts))
    low, high = np.minimum(owner, partner)[firsts], np.maximum(owner, partner)[firsts]
    swaps = views[low] - views[high] + difference == 0

    leaders, alike = distinct_keys(row_keys([colours, as_keys(views)], size))
    roots = connected(size, np.append(low[swaps], leaders[alike]), np.append(high[swaps], np.arange(size)))
    sets = distinct_keys(roots)[1]
    is_confirmed = all(is_uniform(table, sets).all() for table in structure.tables)
    return sets if is_confirmed else np.arange(size)


def _view(tuples: LabelledTuples, own: Indices, other: Indices | None = None) -> Hashes:
    total = scramble(tuples.labels) * salt(-len(tuples.columns))
    for place, column in enumerate(tuples.columns):
        seen = np.where(column == own, _SELF, column)
        total += scramble(seen if other is None else np.where(column == other, _OTHER, seen)) * salt(place)
    return scramble(total)


def collapse(structure: Coloured, sets: Indices) -> Coloured:
    """One vertex for each interchangeable set. Its automorphisms permute these sets as wholes."""
    firsts = distinct_keys(sets)[0]
    if len(firsts) == structure.size:
        return structure
    tables = []
    for table in structure.tables:
        merged = LabelledTuples(row_ranks([table.labels, *repeats(table)]), sets[table.rows])
        tables.append(
            merged.take(distinct_keys(row_keys([merged.labels, *merged.columns], len(merged.labels)))[0])
        )
    return Coloured(row_ranks([structure.colours[firsts], np.bincount(sets)]), tuple(tables))
