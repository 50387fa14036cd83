"""Blocks that swap as wholes inside a connected structure, such as the rows of a grid.

Blocks are broken by sorting them, which prunes more than their generators do. A generator that swaps two
rows is the seed. If a symmetry maps one known row to a known row, and another to new vertices, then those are
a row too. Rows that the given generators do not reach are left out, and the generators that move them kept.
"""

from itertools import chain

import numpy as np

from ldsymc.support.arrays import Indices, inverse
from ldsymc.tuning.detection import Detection


def blocks_among(generators: list[Indices]) -> tuple[list[Indices], list[Indices]]:
    """Matrices of three or more interchangeable rows, and the generators that they do not account for."""
    blocks: list[Indices] = []
    if len(generators) > Detection.current().block_generators:
        return blocks, generators
    rest: list[Indices] = []
    waiting = sorted(generators, key=_moved_count)
    while waiting:
        rows = _grown(waiting[0], generators)
        if len(rows) > 2:
            blocks.append(rows)
            waiting = sorted(_beyond(rows, [*rest, *waiting[1:]]), key=_moved_count)
            rest, generators = [], [*generators, *waiting]
        else:
            rest.append(waiting.pop(0))
    return blocks, rest


def _moved_count(generator: Indices) -> int:
    return int(np.count_nonzero(generator != np.arange(len(generator))))


def _grown(swap: Indices, generators: list[Indices]) -> Indices:
    """The rows that grow from a swap. A symmetry that fixes half of what it moves shows the first row."""
    vertices = np.arange(len(swap))
    moved = np.flatnonzero(swap != vertices)
    conjugates = (generator[swap[inverse(generator)]] for generator in generators)
    for other in chain(generators, conjugates) if np.array_equal(swap[swap], vertices) else ():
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


def _beyond(rows: Indices, generators: list[Indices]) -> list[Indices]:
    """With the permutations of the rows, these generate the same group. They leave rows in place if they can.

    An engine may swap two rows and two columns in one generator, of which the swap of columns remains.
    """
    left = []
    for generator in generators:
        row_of, undo = np.full(len(generator), -1), np.arange(len(generator))
        row_of[rows] = np.arange(len(rows))[:, None]
        targets = row_of[generator[rows]]
        if (targets == targets[:, :1]).all() and (targets >= 0).all():
            undo[rows[targets[:, 0]]] = rows
        left.append(undo[generator])
    return [generator for generator in left if _moved_count(generator)]
