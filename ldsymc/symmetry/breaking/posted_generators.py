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
from ldsymc.symmetry.groups.action import Action, adjacent_swaps, swap
from ldsymc.symmetry.groups.group import Generator, Mode, Subdomain
from ldsymc.symmetry.groups.plan import AtomLayout
from ldsymc.symmetry.groups.points import Points
from ldsymc.symmetry.groups.stabilisers import StabiliserChain
from ldsymc.tuning.breaking import Breaking


def select_generators(
    subdomains: Sequence[Subdomain],
    generators: Sequence[Generator],
    layout: AtomLayout,
    action: Action,
    mode: Mode,
) -> tuple[tuple[Generator, ...], int | None]:
    """The generators to post, most useful first, and the number of links at which to cut their chains."""
    tuning = Breaking.current()
    budget = tuning.isomorphism_links if mode is Mode.ISOMORPHISM else tuning.links
    budget += action.atoms.count // tuning.atoms_per_link
    if not generators:
        return tuple(_transpositions(subdomains, action, budget)), None
    chosen: list[Generator] = []
    total = longest = 0
    for generator in _derived(subdomains, generators, layout, action, budget):
        reach = action.reach(generator)
        total, longest = total + reach, max(longest, reach)
        if chosen and total > tuning.reach_per_link * budget:
            break
        chosen.append(generator)
    cut = max(tuning.shortest_cut, budget // len(chosen))
    is_whole = total <= budget or longest <= cut
    return tuple(chosen), None if is_whole else min(cut, tuning.longest_cut)


def _transpositions(subdomains: Sequence[Subdomain], action: Action, budget: int) -> Iterator[Generator]:
    """The swaps of rows that are not adjacent, where an atom can lie in two rows. Others are implied."""
    for subdomain in subdomains:
        if subdomain.size > 2 and len({p.symbol for p in subdomain.rows_at}) < len(subdomain.rows_at):
            each = max(Breaking.current().shortest_cut, action.reach(swap(subdomain, 0, 1)) // 2)
            links = comb(subdomain.size - 1, 2) * each
            if links <= budget:
                budget -= links
                pairs = combinations(range(subdomain.size), 2)
                yield from (swap(subdomain, i, j) for i, j in pairs if j > i + 1)


def _derived(
    subdomains: Sequence[Subdomain],
    generators: Sequence[Generator],
    layout: AtomLayout,
    action: Action,
    budget: int,
) -> Iterator[Generator]:
    """The generators, and after them better members of the group, none twice and none an adjacent swap."""
    yield from generators
    tuning = Breaking.current()
    some = subdomains[: tuning.products]
    is_small = prod(factorial(min(s.size, tuning.multiplied_rows)) for s in some) <= tuning.products
    known = [*generators, *adjacent_swaps(s for s in some if is_small or _is_worth_multiplying(s, layout))]
    points = Points(known, layout, action)
    if len(known) > tuning.products or len(known) * points.count > tuning.stabiliser_work:
        yield from _transpositions(subdomains, action, budget)
        return
    permutations = [points.permutation(generator) for generator in known]
    chain = StabiliserChain(permutations, tuning.stabiliser_work)
    affordable = min(tuning.products, max(tuning.small_group, budget // max(1, action.atoms.count)))
    is_whole = chain.is_complete and 1 < chain.order <= affordable
    seen = {np.arange(points.count).tobytes(), *(permutation.tobytes() for permutation in permutations)}
    count = 0
    for member in chain.members() if is_whole else _transversals(chain, points.first_value):
        if member.tobytes() not in seen and count < tuning.products:
            seen.add(member.tobytes())
            if generator := points.generator(member):
                count += 1
                yield generator


def _is_worth_multiplying(subdomain: Subdomain, layout: AtomLayout) -> bool:
    """Not if it only moves values: its own chains settle those before a product could say anything."""
    is_values = all(map(layout.is_value, subdomain.rows_at))
    return subdomain.size <= Breaking.current().multiplied_rows and not is_values


def _transversals(chain: StabiliserChain, first_value: int) -> Iterator[Indices]:
    """The transversals, level by level, and their products with the few that move only values."""
    reflections = [m for level in chain.levels if level.point >= first_value for m in level.returns[1:]]
    for level in chain.levels:
        for member in level.returns[1:]:
            yield member
            if level.point < first_value and len(reflections) <= Breaking.current().reflections:
                yield from (member[reflection] for reflection in reflections)
