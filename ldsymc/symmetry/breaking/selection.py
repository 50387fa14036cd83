"""Which symmetries to post besides the adjacent swaps of subdomains.

Any members of the group are sound, but the generators that detection happens to find prune little. Better
are, for each element in the order's turn, members that fix the earlier elements and bring another into its
place: the transversals of a stabiliser chain. A small group is posted whole. All of it is bounded by the
links that it adds, so that breaking stays small beside the problem.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb, factorial, prod

import numpy as np

from ldsymc.support.arrays import Indices
from ldsymc.symmetry.groups.action import Action, swap
from ldsymc.symmetry.groups.group import Generator, Mode, Subdomain
from ldsymc.symmetry.groups.plan import Layout
from ldsymc.symmetry.groups.points import Points
from ldsymc.symmetry.groups.stabilisers import StabiliserChain

_LINKS = {Mode.AUTO: 10_000, Mode.ISOMORPHISM: 100_000}
"""Links that any problem can afford. An enumeration gains most, as every model that is cut saves a call."""
_ATOMS_PER_LINK = 4
"""A large problem can afford one more link for this many atoms."""
_SHORTEST_CUT = 50
_REACH_PER_LINK = 50
"""A chain that is cut is still computed whole. This bounds that work."""
_MAX_DERIVED = 200
_SMALL_GROUP = 16
"""A group up to this order is posted whole even if its chains have to be cut."""
_MAX_MULTIPLIED_ROWS = 12
"""The swaps of a larger subdomain are not multiplied with the generators."""
_MAX_REFLECTIONS = 3
_CHAIN_WORK = 3_000_000


def select_generators(
    subdomains: Sequence[Subdomain],
    generators: Sequence[Generator],
    layout: Layout,
    action: Action,
    mode: Mode,
) -> tuple[tuple[Generator, ...], int | None]:
    """The generators to post, most useful first, and the number of links at which to cut their chains."""
    budget = _LINKS[mode] + action.atoms.count // _ATOMS_PER_LINK
    if not generators:
        return tuple(_transpositions(subdomains, action, budget)), None
    candidates = _derived(subdomains, generators, layout, action, budget)
    reaches = np.array([action.reach(generator) for generator in candidates], np.int64)
    affordable = int(np.searchsorted(np.cumsum(reaches), _REACH_PER_LINK * budget, side="right"))
    chosen = candidates[: max(affordable, 1)]
    cut = max(_SHORTEST_CUT, budget // max(1, len(chosen)))
    return tuple(chosen), None if reaches.sum() <= budget or reaches.max() <= cut else cut


def _transpositions(subdomains: Sequence[Subdomain], action: Action, budget: int) -> Iterator[Generator]:
    """The swaps of rows that are not adjacent, where an atom can lie in two rows. Others are implied."""
    for subdomain in subdomains:
        symbols = [position.symbol for layer in subdomain.layers for position in layer.positions]
        if subdomain.size > 2 and len(set(symbols)) < len(symbols):
            links = comb(subdomain.size - 1, 2) * max(_SHORTEST_CUT, action.reach(swap(subdomain, 0, 1)) // 2)
            if links <= budget:
                budget -= links
                yield from (
                    swap(subdomain, i, j) for i, j in combinations(range(subdomain.size), 2) if j > i + 1
                )


def _derived(
    subdomains: Sequence[Subdomain],
    generators: Sequence[Generator],
    layout: Layout,
    action: Action,
    budget: int,
) -> list[Generator]:
    """The generators, and after them better members of the group, none twice and none an adjacent swap."""
    is_small = (
        prod(factorial(min(s.size, _MAX_MULTIPLIED_ROWS)) for s in subdomains[:_MAX_DERIVED]) <= _MAX_DERIVED
    )
    multiplied = [s for s in subdomains[:_MAX_DERIVED] if is_small or _is_worth_multiplying(s, layout)]
    swaps = [swap(subdomain, row, row + 1) for subdomain in multiplied for row in range(subdomain.size - 1)]
    known = [*generators, *swaps]
    points = Points(known, layout, action)
    if len(known) > _MAX_DERIVED or len(known) * points.count > _CHAIN_WORK:
        return [*generators, *_transpositions(subdomains, action, budget)]
    permutations = [points.permutation(generator) for generator in known]
    chain = StabiliserChain(permutations, _CHAIN_WORK)
    affordable = min(_MAX_DERIVED, max(_SMALL_GROUP, budget // max(1, action.atoms.count)))
    is_whole = chain.is_complete and 1 < chain.order <= affordable
    seen = {np.arange(points.count).tobytes(), *(permutation.tobytes() for permutation in permutations)}
    derived = list(generators)
    for member in chain.members() if is_whole else _transversals(chain, points.first_value):
        if member.tobytes() not in seen and len(derived) < len(generators) + _MAX_DERIVED:
            seen.add(member.tobytes())
            if generator := points.generator(member):
                derived.append(generator)
    return derived


def _is_worth_multiplying(subdomain: Subdomain, layout: Layout) -> bool:
    """Interchangeable values are not: their own chains settle them before a product could say anything."""
    positions = [position for layer in subdomain.layers for position in layer.positions]
    return subdomain.size <= _MAX_MULTIPLIED_ROWS and not all(layout.is_value(p) for p in positions)


def _transversals(chain: StabiliserChain, first_value: int) -> Iterator[Indices]:
    """Level by level, each member also after the few members that move values alone, such as a reflection."""
    reflections = [
        member for level in chain.levels if level.point >= first_value for member in level.returns[1:]
    ]
    for level in chain.levels:
        for member in level.returns[1:]:
            yield member
            if level.point < first_value and len(reflections) <= _MAX_REFLECTIONS:
                yield from (member[reflection] for reflection in reflections)
