"""Strongly connected components, of the symbols of a definition and of its ground atoms."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ldsymc.support.arrays import Indices, counts_of, stable_order, starts_of

_WORTH_IGRAPH = 2_000_000
"""Below this many edges, with a vertex counting as five, Python is done before igraph has its graph."""


def ordered_components(successors: Sequence[Sequence[int]]) -> list[int]:
    """Each vertex's component, numbered so that no edge leads to a higher one (Tarjan 1972)."""
    component, position, lowest = ([-1] * len(successors) for _ in range(3))
    pending: list[int] = []
    count = 0
    for root in range(len(successors)):
        path = [(root, iter(successors[root]))] if position[root] < 0 else []
        while path:
            vertex, remaining = path[-1]
            if position[vertex] < 0:
                position[vertex] = lowest[vertex] = len(pending)
                pending.append(vertex)
            for successor in remaining:
                if position[successor] < 0:
                    path.append((successor, iter(successors[successor])))
                    break
                if component[successor] < 0:
                    lowest[vertex] = min(lowest[vertex], lowest[successor])
            else:
                path.pop()
                if lowest[vertex] < position[vertex]:
                    parent = path[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[vertex])
                    continue
                while len(pending) > position[vertex]:
                    component[pending.pop()] = count
                count += 1
    return component


def strong_components(vertices: int, sources: Indices, targets: Indices) -> Indices:
    """Each vertex's component, numbered in no particular order."""
    if len(sources) + 5 * vertices >= _WORTH_IGRAPH:
        import igraph

        graph = igraph.Graph(vertices, np.column_stack([sources, targets]), directed=True)
        return np.array(graph.connected_components("strong").membership, np.int64)
    listed, starts = targets[stable_order(sources)].tolist(), starts_of(counts_of(sources, vertices)).tolist()
    successors = [listed[start:end] for start, end in pairwise(starts)]
    return np.array(ordered_components(successors), np.int64)
