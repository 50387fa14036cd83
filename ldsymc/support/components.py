"""The connected and the strongly connected components of graphs on the vertices 0..n-1."""

from collections.abc import Sequence

import numpy as np

from ldsymc.support.arrays import Indices, lists_by

_WORTH_IGRAPH = 2_000_000
"""Below this many edges, with a vertex counting as five, Python is done before igraph has its graph."""


def connected(count: int, left: Indices, right: Indices) -> Indices:
    """For each of `count` vertices, the least one that the undirected edges connect it to."""
    roots = np.arange(count)
    while len(left):
        np.minimum.at(roots, np.maximum(left, right), np.minimum(left, right))
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
        left, right = roots[left], roots[right]
        left, right = left[left != right], right[left != right]
    return roots


def ordered_components(successors: Sequence[Sequence[int]]) -> list[int]:
    """Each vertex's strong component, numbered so that no edge leads to a higher one (Tarjan 1972)."""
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


def strong_components(
    vertices: int, sources: Indices, targets: Indices, large: int = _WORTH_IGRAPH
) -> Indices:
    """Each vertex's strong component, numbered in no particular order."""
    if len(sources) + 5 * vertices >= large:
        import igraph

        graph = igraph.Graph(vertices, np.column_stack([sources, targets]), directed=True)
        return np.array(graph.connected_components("strong").membership, np.int64)
    return np.array(ordered_components(lists_by(sources, targets, vertices)), np.int64)
