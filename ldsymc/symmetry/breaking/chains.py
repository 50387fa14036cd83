"""The comparison of an assignment with its image, as a chain of pairs of atoms.

Only the atoms that a symmetry moves can differ, and of two atoms that it exchanges only the earlier one needs
a link. Every target states these same chains, as clauses or as its own lexicographic constraint.
"""

from collections.abc import Iterator

import numpy as np

from ldsymc.ir.literals import Literals
from ldsymc.ir.vocabulary import Position
from ldsymc.support.arrays import Indices, Mask, batches, distinct_keys, join_arrays, owners_of, stable_order
from ldsymc.support.records import entity
from ldsymc.symmetry.groups.action import Action, Swaps
from ldsymc.symmetry.groups.group import Generator, Keyed, Subdomain
from ldsymc.symmetry.groups.per_key import key_numbers
from ldsymc.symmetry.groups.plan import Plan
from ldsymc.tuning.breaking import Breaking


@entity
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
    for keyed in plan.keyed:
        yield from _keyed_chains(keyed, ranks, action)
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
    return _chain(*action.moved(generator), ranks)


def _chain(sources: Literals, images: Literals, ranks: Indices) -> tuple[Literals, Literals]:
    image_of = np.empty(len(ranks), np.int32)  # never filled, so it costs only the atoms that move
    image_of[sources] = images
    is_repeat = (image_of[images] == sources) & (ranks[sources] < ranks[images])
    left, right = images[~is_repeat], sources[~is_repeat]
    order = stable_order(ranks[left])
    return left[order], right[order]


def _keyed_chains(keyed: Keyed, ranks: Indices, action: Action) -> Iterator[Chains]:
    """The chains of the keyed group, each dealt out to the keys of its links."""
    keys = key_numbers(keyed, action.atoms)
    whole = list(subdomain_chains(keyed.group.subdomains, ranks, action, keys >= 0))
    for sources, images in map(action.moved, keyed.group.generators):
        left, right = _chain(sources[keys[sources] >= 0], images[keys[sources] >= 0], ranks)
        whole.append(Chains(np.zeros(len(left), np.int64), left, right))
    for some in whole:
        owners = distinct_keys(some.owners * len(keyed.keys) + keys[some.left])[1]
        order = stable_order(owners)
        yield Chains(owners[order], some.left[order], some.right[order])


def subdomain_chains(
    subdomains: tuple[Subdomain, ...], ranks: Indices, action: Action, among: Mask | None = None
) -> Iterator[Chains]:
    """The chains for the swaps of adjacent rows, perhaps on only some atoms. Like shapes go together."""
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
            if among is not None:
                owners, one, other = owners[among[one]], one[among[one]], other[among[one]]
            left = np.where(ranks[one] < ranks[other], one, other)
            kept = distinct_keys(owners * len(ranks) + ranks[left])[0]
            yield Chains(owners[kept], left[kept], (one + other - left)[kept])
