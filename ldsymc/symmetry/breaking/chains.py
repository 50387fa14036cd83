"""The comparison of an assignment with its image, as a chain of pairs of atoms.

Only the atoms that a symmetry moves can differ, and of two atoms that it exchanges only the earlier one needs
a link. Every target states these same chains, as clauses or as its own lexicographic constraint.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ldsymc.ir.literals import Literals
from ldsymc.ir.vocabulary import Position
from ldsymc.support.arrays import Indices, batches, distinct_keys, join_arrays, owners_of, stable_order
from ldsymc.symmetry.groups.action import Action, Swaps
from ldsymc.symmetry.groups.group import Generator, Subdomain
from ldsymc.symmetry.groups.plan import Plan
from ldsymc.tuning.breaking import Breaking


@dataclass(frozen=True, eq=False)
class Chains:
    """Links, chain after chain. At a chain's first link whose atoms differ, `left` is as preferred."""

    owners: Indices
    """The number of each link's chain, ascending."""
    left: Literals
    right: Literals


def ranks_in(order: Literals) -> Indices:
    """The place of each atom in an order, at the index of its variable."""
    ranks = np.zeros(len(order) + 1, np.int64)
    ranks[order] = np.arange(len(order))
    return ranks


def chains(plan: Plan, action: Action) -> Iterator[Chains]:
    """All chains of a plan, some at a time."""
    ranks = ranks_in(plan.order)
    yield from subdomain_chains(plan.subdomains, ranks, action)
    waiting: list[tuple[Literals, Literals]] = []
    links = 0
    for number, generator in enumerate(plan.generators, 1):
        left, right = generator_chain(generator, ranks, action)
        waiting.append((left[: plan.cut], right[: plan.cut]))
        links += len(waiting[-1][0])
        if links >= Breaking.current().links_at_a_time or number == len(plan.generators):
            lefts, rights = zip(*waiting, strict=True)
            owners = owners_of(np.array([len(side) for side in lefts]))
            yield Chains(owners, join_arrays(lefts, np.int32), join_arrays(rights, np.int32))
            waiting, links = [], 0


def generator_chain(generator: Generator, ranks: Indices, action: Action) -> tuple[Literals, Literals]:
    """The two sides of one whole chain: each atom, and the atom whose value the image has in its place."""
    sources, images = action.moved(generator)
    image_of = np.empty(len(ranks), np.int32)  # never filled, so it costs only the atoms that move
    image_of[sources] = images
    is_repeat = (image_of[images] == sources) & (ranks[sources] < ranks[images])
    left, right = images[~is_repeat], sources[~is_repeat]
    order = stable_order(ranks[left])
    return left[order], right[order]


def subdomain_chains(subdomains: tuple[Subdomain, ...], ranks: Indices, action: Action) -> Iterator[Chains]:
    """The chains for the swaps of adjacent rows. Subdomains of one shape are handled together."""
    by_shape: dict[tuple[tuple[tuple[Position, ...], int], ...], list[Subdomain]] = {}
    for subdomain in subdomains:
        shape = tuple((layer.positions, layer.elements.shape[1]) for layer in subdomain.layers)
        by_shape.setdefault(shape, []).append(subdomain)
    for alike in by_shape.values():
        swaps = Swaps.adjacent(alike)
        links = sum(
            rows.shape[1] * (1 + action.atoms[position.symbol].count // max(1, position.type.domain.size))
            for position, rows in swaps.left.items()
        )
        for part in batches(np.full(len(swaps), links), Breaking.current().links_at_a_time):
            owners, one, other = action.swapped(swaps[part])
            left = np.where(ranks[one] < ranks[other], one, other)
            kept = distinct_keys(owners * len(ranks) + ranks[left])[0]
            yield Chains(owners[kept], left[kept], (one + other - left)[kept])
