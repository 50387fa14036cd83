"""The comparison of an assignment with its image, as a chain of pairs of atoms.

Only the atoms that a symmetry moves can differ, and of two atoms that it exchanges only the earlier one needs
a link. Every target states these same chains, as clauses or as its own lexicographic constraint.
"""

from collections.abc import Iterator

import numpy as np

from ldsymc.ir.literals import Literals
from ldsymc.support.arrays import Indices, Mask, batches, distinct_keys, join_arrays, owners_of, stable_order
from ldsymc.support.records import entity
from ldsymc.symmetry.groups.action import Action, Swaps, inverted, like_shapes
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
    yield from _subdomain_chains(plan.subdomains, plan, ranks, action)
    for keyed in plan.keyed:
        yield from _keyed_chains(keyed, plan, ranks, action)
    waiting: list[tuple[Literals, Literals]] = []
    links = 0
    for number, generator in enumerate(plan.generators, 1):
        waiting.append(_cut_chain(generator, plan, ranks, action))
        links += len(waiting[-1][0])
        if links >= Breaking.current().links_at_a_time or number == len(plan.generators):
            lefts, rights = zip(*waiting, strict=True)
            owners = owners_of(np.array([len(side) for side in lefts]))
            yield Chains(owners, join_arrays(lefts, np.int32), join_arrays(rights, np.int32))
            waiting, links = [], 0


def generator_chain(generator: Generator, ranks: Indices, action: Action) -> tuple[Literals, Literals]:
    """The two sides of one whole chain: each atom, and the atom whose value the image has in its place."""
    return _chain(*action.moved(generator), ranks)


def _cut_chain(generator: Generator, plan: Plan, ranks: Indices, action: Action) -> tuple[Literals, Literals]:
    """The links up to the cut. They are sought early in the order, while that beats the whole chain."""
    if plan.cut is not None and not generator.flips:
        inverse, length, reach = inverted(generator), 4 * plan.cut + 1, action.reach(generator)
        while 2 * length <= reach:
            images = plan.order[:length]
            sources = action.images_of(inverse, images)
            left, right = _chain(sources[sources != images], images[sources != images], ranks)
            if len(left) >= plan.cut:
                return left[: plan.cut], right[: plan.cut]
            length *= 4
    left, right = generator_chain(generator, ranks, action)
    return left[: plan.cut], right[: plan.cut]


def _chain(sources: Literals, images: Literals, ranks: Indices) -> tuple[Literals, Literals]:
    """The images are all atoms that move, or all of those up to some rank."""
    source_of = np.empty(len(ranks), np.int32)  # never filled, so it costs only the atoms that move
    source_of[images] = sources
    is_repeat = (ranks[sources] < ranks[images]) & (source_of[sources] == images)
    left, right = images[~is_repeat], sources[~is_repeat]
    order = stable_order(ranks[left])
    return left[order], right[order]


def _keyed_chains(keyed: Keyed, plan: Plan, ranks: Indices, action: Action) -> Iterator[Chains]:
    """The chains of the keyed group, each dealt out to the keys of its links."""
    keys = key_numbers(keyed, action.atoms)
    whole = list(_subdomain_chains(keyed.group.subdomains, plan, ranks, action, keys >= 0))
    for sources, images in map(action.moved, keyed.group.generators):
        left, right = _chain(sources[keys[sources] >= 0], images[keys[sources] >= 0], ranks)
        whole.append(Chains(np.zeros(len(left), np.int64), left, right))
    for some in whole:
        owners = distinct_keys(some.owners * len(keyed.keys) + keys[some.left])[1]
        order = stable_order(owners)
        yield Chains(owners[order], some.left[order], some.right[order])


def _subdomain_chains(
    subdomains: tuple[Subdomain, ...], plan: Plan, ranks: Indices, action: Action, among: Mask | None = None
) -> Iterator[Chains]:
    """The chains for the swaps of adjacent rows, perhaps on only some atoms. Like shapes go together."""
    for alike in like_shapes(subdomains):
        swaps = Swaps.adjacent(alike)
        ends = np.full(len(swaps), len(plan.order))
        if among is None and all(subdomain in plan.ends for subdomain in alike):
            ends = np.concatenate([plan.ends[subdomain] for subdomain in alike])
        for first, (owners, one, other) in _exchanged(swaps, plan.order[: ends.max() + 1], action):
            if among is not None:  # the other atoms may have images that are decided
                owners, one, other = owners[among[one]], one[among[one]], other[among[one]]
            turns = np.minimum(ranks[one], ranks[other])
            needed = np.flatnonzero(turns <= ends[first:][owners])
            kept = needed[distinct_keys(owners[needed] * len(ranks) + turns[needed])[0]]
            left = plan.order[turns[kept]]
            yield Chains(owners[kept], left, one[kept] + other[kept] - left)


def _exchanged(
    swaps: Swaps, early: Literals, action: Action
) -> Iterator[tuple[int, tuple[Indices, Literals, Literals]]]:
    """At least the exchanged pairs with an `early` atom, in batches, each with its first swap's number."""
    tuning, atoms = Breaking.current(), action.atoms
    if len(early) * tuning.sparse_symbol <= atoms.count:
        few = Action(atoms, among=early)
        forth, back = few.swapped(swaps), few.swapped(Swaps(swaps.right, swaps.left))
        yield 0, (np.append(forth[0], back[0]), np.append(forth[1], back[1]), np.append(forth[2], back[2]))
        return
    links = sum(
        rows.shape[1] * (1 + atoms[position.symbol].count // max(1, position.type.domain.size))
        for position, rows in swaps.left.items()
    )
    for part in batches(np.full(len(swaps), links), tuning.links_at_a_time):
        yield part.start, action.swapped(swaps[part])
