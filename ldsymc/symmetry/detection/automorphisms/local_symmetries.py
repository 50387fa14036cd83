"""Local domain symmetries of some classes of positions: the permutations that preserve the input on them.

With one class this is the paper's method. With several, each has a layer of elements of its own, so that
machines and jobs can move together by different permutations.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial, prod

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Codes, Domain
from ldsymc.support.arrays import (
    Indices,
    chunks,
    join_arrays,
    owners_of,
    row_ranks,
    spans,
    stable_order,
    starts_of,
)
from ldsymc.symmetry.detection.automorphisms.coloured import Coloured, LabelledTuples, by_width
from ldsymc.symmetry.detection.automorphisms.interchangeable import collapse, interchangeable_sets
from ldsymc.symmetry.detection.automorphisms.search import Automorphisms, AutomorphismSearch
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.detection.decomposition.positions import Fact, PositionClass, undecided_elements
from ldsymc.symmetry.groups.group import Generator, Group, Layer, Move, Subdomain

_WORK_PER_ELEMENT = 10
"""Listing, colouring and sorting an element costs about as much as this many entries of a table."""


class Layers:
    """The elements of some classes as the vertices of one structure. Each class is a *layer* of them."""

    def __init__(
        self,
        classes: Sequence[PositionClass],
        facts: Sequence[Fact],
        atoms: AtomTable,
        only: Domain | None = None,
    ) -> None:
        """With `only`, no other elements count as standing in undecided atoms."""
        self.classes = classes
        self._numbers = {member: number for number, member in enumerate(classes)}
        columns: dict[PositionClass, list[Codes]] = {member: [] for member in classes}
        for fact in facts:
            for member, codes in zip(fact.classes, fact.tuples.T, strict=True):
                columns.get(member, []).append(codes)
        self._domains, is_active, is_shown = [], [], []
        for member in classes:
            active = only or _union([undecided_elements(position, atoms) for position in member.positions])
            domain = _union([active, *(Domain.of(c[~active.contains(c)]) for c in columns[member])])
            self._domains.append(domain)
            is_active.append(active.contains(domain.codes))
            in_types = [position.type.domain.contains(domain.codes) for position in member.positions]
            is_shown.append(np.any([is_active[-1], *in_types], axis=0))
        sizes = np.array([domain.size for domain in self._domains])
        self._starts = starts_of(sizes)
        self.layer = owners_of(sizes)
        self.codes = join_arrays([domain.codes for domain in self._domains], np.int64)
        self.is_active = np.concatenate(is_active)
        """Does the vertex stand in an undecided atom? A symmetry that moves no such vertex is left out."""
        self._shown_in = np.where(np.concatenate(is_shown), self.layer, -1)
        """The layer, or -1 for an element that stands in no atom at all."""

    def structure(self, facts: Sequence[Fact]) -> Coloured:
        """Its automorphisms preserve these facts, and the types and named elements of the classes.

        Its tables are as large as the input, so they hold narrow integers until it is `simplified`.
        """
        colours = []
        for member, domain in zip(self.classes, self._domains, strict=True):
            codes = domain.codes
            is_named = Domain.of(member.named).contains(codes)
            marks = [np.where(is_named, np.arange(1, len(codes) + 1), 0)]
            marks += [t.domain.contains(codes).astype(np.int64) for t in member.types]
            colours.append(row_ranks(marks))
        shades = [self.layer, self.is_active.astype(np.int64), join_arrays(colours, np.int64)]
        return Coloured(row_ranks(shades), by_width([self._tuples(fact) for fact in facts]))

    def _tuples(self, fact: Fact) -> LabelledTuples:
        """What stands in the columns of other classes stays in place, so it is part of the label."""
        fixed, moving, count = [], [], len(fact.tuples)
        for member, codes in zip(fact.classes, fact.tuples.T, strict=True):
            if (layer := self._numbers.get(member)) is not None:
                moving.append((layer, codes))
            else:
                fixed.append(codes)
        rows = np.empty((len(moving), count), np.min_scalar_type(-len(self.codes) - 1))
        for vertices, (layer, codes) in zip(rows, moving, strict=True):
            for part in chunks(count):
                vertices[part] = self._starts[layer] + self._domains[layer].index(codes[part])
        return LabelledTuples(row_ranks(fixed) if fixed else np.zeros(count, np.int8), rows.T)

    def subdomain(self, rows: Indices) -> Subdomain | None:
        layers = self._shown_in[rows[0]]
        found = [
            Layer(self.classes[layer].positions, self.codes[rows[:, layers == layer]])
            for layer in sorted(set(layers.tolist()) - {-1})
        ]
        return Subdomain(tuple(found)) if self.is_active[rows[0]].any() else None

    def generator(self, moved: Indices, images: Indices) -> Generator | None:
        order = np.argsort(moved)
        moved, images = moved[order], images[order]
        layers = self._shown_in[moved]
        moves = []
        for layer in sorted(set(layers.tolist()) - {-1}):
            elements, targets = self.codes[moved[layers == layer]], self.codes[images[layers == layer]]
            moves.append(Move(self.classes[layer].positions, elements, targets))
        return Generator(tuple(moves)) if self.is_active[moved].any() else None


def _union(domains: Sequence[Domain]) -> Domain:
    largest = max(domains, key=lambda domain: domain.size, default=Domain(0, -1))
    if all(map(largest.includes, domains)):
        return largest
    return Domain.of(np.concatenate([domain.codes for domain in domains]))


def element_count(classes: Sequence[PositionClass], atoms: AtomTable) -> int:
    """About how many vertices `Layers` would have, without listing them."""
    return sum(max((undecided_elements(p, atoms).size for p in c.positions), default=0) for c in classes)


def local_symmetries(
    classes: Sequence[PositionClass],
    facts: Sequence[Fact],
    atoms: AtomTable,
    budget: Budget,
    only: Domain | None = None,
) -> Group:
    """All permutations of the classes' elements that preserve the facts, as they act on undecided atoms."""
    if not budget.spend(
        _WORK_PER_ELEMENT * element_count(classes, atoms) + sum(fact.tuples.size for fact in facts)
    ):
        return Group(out_of_budget=True)
    layers = Layers(classes, facts, atoms, only)
    structure = layers.structure(facts)
    search = AutomorphismSearch(budget)
    found = structure_automorphisms(structure, search)

    def order() -> int | None:
        """Permutations that move no element of an undecided atom do not count."""
        if layers.is_active.all():
            return found.order()
        idle = structure_automorphisms(structure.fixing(layers.is_active), AutomorphismSearch(budget))
        return None if budget.ran_out else found.order() // idle.order()

    return Group(
        tuple(filter(None, map(layers.subdomain, found.blocks))),
        tuple(filter(None, (layers.generator(*generator) for generator in found.generators))),
        budget.ran_out,
        search.graph_vertices,
        order,
    )


def structure_automorphisms(structure: Coloured, search: AutomorphismSearch) -> Automorphisms:
    """Interchangeable sets first, then the graph of what is left if it can add anything.

    It cannot if no tuple has two moving columns, as then all vertices of a colour are interchangeable.
    """
    structure = structure.refined().simplified()
    sets = interchangeable_sets(structure)
    sizes, members = np.bincount(sets), stable_order(sets)
    starts = starts_of(sizes)

    def expanded(numbers: Indices) -> Indices:
        return members[spans(starts[numbers], sizes[numbers])]

    found = Automorphisms(np.arange(structure.size))
    found.blocks = [members[starts[i] : starts[i + 1], None] for i in np.flatnonzero(sizes > 1)]
    found.factors = [(lambda: prod(map(factorial, sizes[sizes > 1].tolist())), 1)]
    if structure.tables:
        rest = search.automorphisms(collapse(structure, sets))
        found.blocks += [expanded(rows.ravel()).reshape(len(rows), -1) for rows in rest.blocks]
        found.generators = [(expanded(moved), expanded(images)) for moved, images in rest.generators]
        found.factors += rest.factors
    return found
