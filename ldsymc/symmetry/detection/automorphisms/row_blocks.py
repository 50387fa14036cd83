"""Blocks that swap as wholes inside a connected structure, such as the rows of a grid.

Blocks are broken by sorting them, which prunes more than their generators do. A generator that swaps two
rows is the seed. If a symmetry maps one known row to a known row, and another to new vertices, then those are
a row too. Rows that the given generators do not reach are left out, and the generators that move them kept.
"""

import numpy as np

from ldsymc.support.arrays import Indices
from ldsymc.tuning.detection import Detection


def blocks_among(generators: list[Indices]) -> tuple[list[Indices], list[Indices]]:
    """Matrices of three or more interchangeable rows, and the generators that they do not account for."""
    blocks: list[Indices] = []
    if len(generators) > Detection.current().block_generators:
        return blocks, generators
    rest = []
    for generator in generators:
        if not any(_permutes_rows(generator, rows) for rows in blocks):
            rows = _grown(generator, generators)
            if len(rows) > 2:
                blocks.append(rows)
            else:
                rest.append(generator)
    return blocks, [g for g in rest if not any(_permutes_rows(g, rows) for rows in blocks)]


def _grown(swap: Indices, generators: list[Indices]) -> Indices:
    """The rows that grow from a swap. A generator that fixes half of what it moves shows the first row."""
    vertices = np.arange(len(swap))
    moved = np.flatnonzero(swap != vertices)
    for other in generators if np.array_equal(swap[swap], vertices) else ():
        first = moved[other[moved] == moved]
        if 2 * len(first) == len(moved) and (other[swap[first]] != swap[first]).all():
            rows = _orbit([first, swap[first]], generators)
            if len(rows) > 2:
                return np.array(rows)
    return moved[:0]


def _orbit(rows: list[Indices], generators: list[Indices]) -> list[Indices]:
    row_of, column_of = np.full((2, len(generators[0])), -1)
    while True:
        count = len(rows)
        for generator in generators:
            matrix = np.array(rows)
            row_of[matrix], column_of[matrix] = np.indices(matrix.shape)
            images = generator[matrix]
            owners = row_of[images]
            is_whole = (owners == owners[:, :1]).all(axis=1)
            known, new = images[is_whole & (owners[:, 0] >= 0)], images[is_whole & (owners[:, 0] < 0)]
            if len(known):
                rows += list(new[:, np.argsort(column_of[known[0]])])
        if len(rows) == count:
            return rows


def _permutes_rows(generator: Indices, rows: Indices) -> bool:
    images = generator[rows]
    moves_only_rows = bool((generator != np.arange(len(generator))).sum() == (images != rows).sum())
    return moves_only_rows and np.array_equal(images[np.argsort(images[:, 0])], rows[np.argsort(rows[:, 0])])
