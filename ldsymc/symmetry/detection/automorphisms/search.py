"""The automorphisms of a coloured structure, found a component at a time.

Refinement fixes most vertices of most inputs, and what remains falls apart. Isomorphic components are blocks
that swap as wholes, so a graph engine sees one of each kind, and often nothing at all.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from math import factorial, prod

import numpy as np

from ldsymc.support.arrays import (
    Indices,
    counts_of,
    distinct_keys,
    join_arrays,
    ranks_of,
    row_ranks,
    stable_order,
    starts_of,
)
from ldsymc.support.components import connected
from ldsymc.support.hashing import scramble
from ldsymc.symmetry.detection.automorphisms.coloured import Coloured, LabelledTuples
from ldsymc.symmetry.detection.automorphisms.permutation_graph import domain_permutation_graph
from ldsymc.symmetry.detection.automorphisms.row_blocks import blocks_among
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.tuning.detection import Detection

_CALL = 2000
"""The work that the fixed overhead of a search is counted as."""


@dataclass
class Automorphisms:
    """A group, as the blocks and generators that generate it together."""

    labelling: Indices
    """All vertices. If a canonical labelling was asked for, isomorphic structures agree on this order."""
    blocks: list[Indices] = field(default_factory=list)
    """Matrices of vertices whose rows can be permuted in any way."""
    generators: list[tuple[Indices, Indices]] = field(default_factory=list)
    """The vertices that move, and their images."""
    factors: list[tuple[Callable[[], int], int]] = field(default_factory=list)
    """The order, as powers that are worked out only when asked for."""

    def order(self) -> int:
        return prod(base() ** exponent for base, exponent in self.factors)


class AutomorphismSearch:
    def __init__(self, budget: Budget) -> None:
        self._budget, self._tuning = budget, Detection.current()
        self.graph_vertices = 0

    def automorphisms(self, structure: Coloured, canonical: bool = False) -> Automorphisms:
        """All of them, or a subgroup if the budget runs out."""
        if not self._budget.spend(_CALL + structure.size + sum(t.rows.size for t in structure.tables)):
            return Automorphisms(np.arange(structure.size))
        structure = structure.refined().simplified()
        is_alone = structure.is_alone
        fixed = np.flatnonzero(is_alone)
        found = Automorphisms(fixed[stable_order(structure.colours[fixed])])
        pieces = [found.labelling]
        for within, copies in self._kinds_of_component(structure, canonical):
            pieces.append(copies[:, within.labelling].ravel())
            if len(copies) > 1:
                found.blocks.append(copies[:, within.labelling])
                found.factors.append((partial(factorial, len(copies)), 1))
            found.factors += [(base, exponent * len(copies)) for base, exponent in within.factors]
            for copy in copies if within.blocks or within.generators else ():
                found.blocks += [copy[rows] for rows in within.blocks]
                found.generators += [(copy[moved], copy[images]) for moved, images in within.generators]
        found.labelling = join_arrays(pieces, np.int64)
        return found

    def _kinds_of_component(self, whole: Coloured, canonical: bool) -> list[tuple[Automorphisms, Indices]]:
        """For each set of isomorphic components: the group of one, and a row of vertices for each."""
        solved: dict[bytes, tuple[Automorphisms, bytes]] = {}
        kinds: dict[bytes, tuple[Automorphisms, list[Indices]]] = {}
        for vertices, component, has_peers in _components(whole):
            text = b"|".join(a.tobytes() for a in (component.colours, *sum(component.tables, ())))
            key = np.array([component.size, *(t.rows.size for t in component.tables)]).tobytes() + text
            if key not in solved:
                component = Coloured(component.colours, tuple(t for t in component.tables if t.rows.size))
                shrank = self._tuning.small_component < component.size <= whole.size * 3 // 4
                search = self.automorphisms if shrank else self._connected
                found = search(component, canonical or has_peers)
                solved[key] = found, component.certificate(found.labelling)
            found, certificate = solved[key]
            first, copies = kinds.setdefault(certificate, (found, []))
            copies.append(np.empty_like(vertices))
            copies[-1][first.labelling] = vertices[found.labelling]
        return [(kinds[certificate][0], np.array(kinds[certificate][1])) for certificate in sorted(kinds)]

    def _connected(self, structure: Coloured, canonical: bool) -> Automorphisms:
        structure = Coloured(row_ranks([structure.colours]), structure.tables)
        if structure.is_alone.all():
            return Automorphisms(stable_order(structure.colours))
        graph = domain_permutation_graph(structure)
        if not self._budget.spend(_CALL // 10 + graph.size + len(graph.edges)):
            return Automorphisms(np.arange(structure.size))
        if graph.size > self._tuning.nauty_vertices:
            if found := _by_trial(structure):
                return found
            if subgroup := self._if_too_many_generators(structure, graph.size):
                return subgroup
        self.graph_vertices += graph.size
        labelling = graph.canonical_labelling() if canonical else np.arange(structure.size)
        labelling = labelling[labelling < structure.size]
        blocks, generators = blocks_among([np.array(g[: structure.size]) for g in graph.generators()])
        return Automorphisms(labelling, blocks, _sparse(generators), [(graph.order, 1)])

    def _if_too_many_generators(self, structure: Coloured, graph_size: int) -> Automorphisms | None:
        """A subgroup, if the generators of the whole group would not fit in memory.

        Their number is estimated by fixing a sample of the vertices: each colour still shared needs one.
        """
        if structure.size * graph_size <= self._tuning.generator_entries:
            return None
        pinned = structure.fixing(scramble(np.arange(structure.size)) % np.uint64(16) == 0)
        for _ in range(4):  # enough rounds to cross the gaps in the sample
            pinned = pinned.refined().simplified()
        if np.count_nonzero(np.bincount(pinned.colours) > 1) * graph_size <= self._tuning.generator_entries:
            return None
        self._budget.ran_out = True
        return self.automorphisms(pinned)


def _components(structure: Coloured) -> Iterator[tuple[Indices, Coloured, bool]]:
    """For each component: its vertices, its own structure, and whether another might be isomorphic."""
    tables = structure.tables
    left = [table.rows[:, 0] for table in tables for _ in table.columns[1:]]
    right = [column for table in tables for column in table.columns[1:]]
    roots = connected(structure.size, join_arrays(left, np.int64), join_arrays(right, np.int64))
    free = np.flatnonzero(~structure.is_alone)
    firsts, owners = distinct_keys(roots[free])
    order = np.lexsort((structure.colours[free], owners))
    vertices, counts = free[order], counts_of(owners, len(firsts))
    owner_of, number_of = np.zeros((2, structure.size), np.int64)
    owner_of[vertices], number_of[vertices] = owners[order], ranks_of(counts)
    starts, colours = starts_of(counts), structure.colours[vertices]
    least_colours = colours[starts[:-1]]
    has_peers = np.bincount(least_colours)[least_colours] > 1

    ordered = []
    for table in tables:
        row_owners, rows = owner_of[table.rows[:, 0]], number_of[table.rows]
        local = LabelledTuples(table.labels, rows).take(np.lexsort((*rows.T, table.labels, row_owners)))
        ordered.append((local, starts_of(counts_of(row_owners, len(firsts))).tolist()))
    for i, (begin, end) in enumerate(zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True)):
        own = tuple(
            LabelledTuples(t.labels[at[i] : at[i + 1]], t.rows[at[i] : at[i + 1]]) for t, at in ordered
        )
        yield vertices[begin:end], Coloured(colours[begin:end], own), bool(has_peers[i])


def _by_trial(structure: Coloured) -> Automorphisms | None:
    """The whole group, if a few choices fix all vertices, as with one or two reflections."""
    leaves = _leaves(structure, Detection.current().trial_leaves)
    if leaves is None:
        return None
    labellings: dict[bytes, list[Indices]] = {}
    for labelling in leaves:
        labellings.setdefault(structure.certificate(labelling), []).append(labelling)
    first, *others = labellings[min(labellings)]
    generators = _sparse([other[stable_order(first)] for other in others])
    return Automorphisms(first, [], generators, [(lambda: len(others) + 1, 1)])


def _leaves(structure: Coloured, limit: int) -> list[Indices] | None:
    """The labellings that come of fixing each vertex of a rarest colour and refining, again and again."""
    if structure.is_alone.all():
        return [stable_order(structure.colours)]
    sizes = np.bincount(structure.colours)
    tied = np.flatnonzero(structure.colours == np.where(sizes > 1, sizes, structure.size + 1).argmin())
    if len(tied) > limit:
        return None
    found = []
    for vertex in tied:
        below = _leaves(structure.fixing(np.array([vertex])).refined(), limit // len(tied))
        if below is None:
            return None
        found += below
    return found


def _sparse(permutations: list[Indices]) -> list[tuple[Indices, Indices]]:
    supports = [np.flatnonzero(images != np.arange(len(images))) for images in permutations]
    return [(moved, images[moved]) for moved, images in zip(supports, permutations, strict=True)]
