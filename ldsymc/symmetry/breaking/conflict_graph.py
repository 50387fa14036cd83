"""The graph of cells that cannot share a value, and the order in which to fix their values.

Lex-leader constraints on interchangeable values say most about the first cells of the order. If those form a
clique, each gets a value of its own and no symmetry is left among these values. The cells that follow are the
ones that the earlier cells constrain most.

Only a *core* of the cells is searched: those with most conflicts. In a large Latin square all have equally
many, and one group already takes all values. There the core is one cell of that group with its neighbours.
"""

import numpy as np

from ldsymc.ir.elements import Domain
from ldsymc.relational.index import Index
from ldsymc.support.arrays import (
    Indices,
    Mask,
    any_by,
    counts_of,
    owners_of,
    rows_among,
    spans,
    starts_of,
    sums_by,
)
from ldsymc.tuning.breaking import Breaking


class ConflictGraph:
    """Cells `0..count-1`. `cells[i]` is in the at-most-one group `owners[i]`, whose members all conflict."""

    def __init__(self, count: int, owners: Indices, cells: Indices, enough: int) -> None:
        """The owners ascend. A clique that needs `enough` values is as good as any larger one."""
        self._enough, self._owners, self._members = enough, owners, cells
        sizes = counts_of(owners, 0)
        degrees = sums_by(cells, sizes[owners] - 1, count)
        by_degree = np.argsort(-degrees, kind="stable")
        tuning = Breaking.current()
        core = min(int((degrees > 0).sum()), max(tuning.core_cells, min(enough, tuning.largest_core)))
        if core > tuning.regular_cells and sizes.max() >= enough - 1 and degrees.min() == degrees.max():
            centre = cells[np.searchsorted(owners, sizes.argmax())]
            is_near = any_by(cells[any_by(owners[cells == centre], len(sizes))[owners]], count)
            by_degree, core = np.argsort(~is_near, kind="stable"), min(core, int(is_near.sum()))
        self._cells = by_degree
        self._rows = np.empty(count, np.int64)  # cells outside the core share one more row, which stays empty
        self._rows[by_degree] = np.minimum(np.arange(count), core)
        in_core = (self._rows < core)[cells]
        self._adjacent = _adjacency(counts_of(owners[in_core], 0), self._rows[cells[in_core]], core + 1)

    def order(self, demands: Indices) -> tuple[Indices, int]:
        """All cells, a large clique first, and its size. `demands` is how many values each cell needs."""
        adjacent = self._adjacent[:-1, :-1]
        copies = demands[self._cells[: len(adjacent)]].clip(1, self._enough)
        if (
            len(adjacent) < copies.sum() <= Breaking.current().core_cells
        ):  # a cell counts as a clique with one vertex per value
            originals = owners_of(copies)
            expanded = adjacent[np.ix_(originals, originals)] | (originals[:, None] == originals)
            np.fill_diagonal(expanded, False)
            clique = Domain.of(originals[_large_clique(expanded, self._enough)]).codes.tolist()
        else:
            clique = _large_clique(adjacent, self._enough)
        order = np.concatenate([self._cells[_grow(adjacent, clique)], self._cells[len(adjacent) :]])
        return order, len(clique)

    def conflict(self, one: Indices, other: Indices) -> Mask:
        """Which of these pairs of different cells share a group, inside the core or not."""
        is_asked = any_by(np.concatenate([one, other]), len(self._cells))[self._members]
        groups_of = Index(np.column_stack([self._members[is_asked], self._owners[is_asked]]), (0,))
        firsts, counts = groups_of.find([one], len(one))
        pairs, groups = owners_of(counts), groups_of.tuples[:, 1][spans(firsts, counts)]
        is_shared = rows_among(np.column_stack([other[pairs], groups]), groups_of.tuples)
        return any_by(pairs[is_shared], len(one))

    def clique_prefix(self, cells: Indices) -> int:
        """How many cells at the start of a list all conflict with each other."""
        rows = self._rows[cells]
        has_gap = np.tril(~self._adjacent[np.ix_(rows, rows)], -1).any(axis=1)
        return int(np.append(has_gap, True).argmax())


def _adjacency(sizes: Indices, members: Indices, count: int) -> Mask:
    adjacent = np.zeros((count, count), bool)
    starts, pairs_left = starts_of(sizes)[:-1], max(Breaking.current().conflict_pairs, count**2)
    for size in Domain.of(sizes[sizes > 1]).codes[::-1].tolist():
        cliques = members[starts[sizes == size][:, None] + np.arange(size)]
        cliques = cliques[: pairs_left // size**2]
        pairs_left -= cliques.size * size
        adjacent[cliques[:, :, None], cliques[:, None, :]] = True
    np.fill_diagonal(adjacent, False)
    return adjacent


def _large_clique(adjacent: Mask, enough: int) -> list[int]:
    """Sets of vertices are integers here, with a bit for each. Low numbers have the most neighbours."""
    packed = np.packbits(adjacent, axis=1, bitorder="little")
    neighbours = [int.from_bytes(row.tobytes(), "little") for row in packed]
    return sorted(_improve(_greedy_clique(neighbours, enough), neighbours, enough))


def _lowest(vertices: int) -> int:
    return (vertices & -vertices).bit_length() - 1


def _greedy_clique(neighbours: list[int], enough: int) -> list[int]:
    """From each vertex in turn, keep adding the first vertex that fits."""
    best: list[int] = []
    steps = Breaking.current().greedy_clique_steps
    for start, candidates in enumerate(neighbours):
        if len(best) >= enough or steps < 0:
            break
        clique = [start]
        while candidates and len(clique) + candidates.bit_count() > len(best):
            clique.append(_lowest(candidates))
            candidates &= neighbours[clique[-1]]
        steps -= len(clique)
        best = max(best, clique, key=len)
    return best


def _improve(best: list[int], neighbours: list[int], enough: int) -> list[int]:
    """Branch and bound while the steps last. A clique has at most one vertex of each independent set."""
    stack: list[tuple[list[int], int, int]] = [([], (1 << len(neighbours)) - 1, len(neighbours))]
    steps = Breaking.current().exact_clique_steps
    while stack and len(best) < enough and steps > 0:
        clique, candidates, bound = stack.pop()
        if bound <= len(best):
            continue
        best = max(best, clique, key=len)
        steps -= candidates.bit_count()
        earlier, bound = 0, len(clique)
        while independent := candidates ^ earlier:
            bound += 1
            while independent:
                vertex = _lowest(independent)
                if bound > len(best):
                    stack.append(([*clique, vertex], earlier & neighbours[vertex], bound))
                earlier |= 1 << vertex
                independent &= ~(neighbours[vertex] | 1 << vertex)
    return best


def _grow(adjacent: Mask, clique: list[int]) -> Indices:
    """The clique, then always the vertex with the most neighbours so far. Ties go to the lowest number."""
    order = np.empty(len(adjacent), np.int64)
    scores = np.zeros(len(adjacent), np.int32)
    for turn in range(len(adjacent)):
        order[turn] = vertex = clique[turn] if turn < len(clique) else scores.argmax()
        scores += adjacent[vertex]
        scores[vertex] = -2 * len(adjacent)
    return order
