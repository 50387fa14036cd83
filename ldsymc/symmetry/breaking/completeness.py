"""Does a plan keep exactly one model of each orbit?

A yes is a proof, by one of three arguments. Rows that the order lists alike are sorted by their adjacent
swaps (Devriendt et al. 2016, section 4). A group is broken by posting all its members. Groups that move
different atoms are broken one by one. Two subdomains that share atoms are not: sorting both the rows and the
columns of a matrix leaves symmetric models.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Domain
from ldsymc.ir.literals import Literals
from ldsymc.support.arrays import join_arrays, owners_of
from ldsymc.support.components import connected
from ldsymc.symmetry.breaking.chains import generator_chain, ranks_in
from ldsymc.symmetry.groups.action import Action, Swaps, adjacent_swaps
from ldsymc.symmetry.groups.group import Generator, Group, Subdomain
from ldsymc.symmetry.groups.per_key import keyed_parts
from ldsymc.symmetry.groups.plan import Plan
from ldsymc.tuning.breaking import Breaking

Moved: TypeAlias = tuple[Literals, Literals]
"""The atoms that a symmetry moves, ascending, and their images."""


class Completeness:
    def __init__(self, plan: Plan, atoms: AtomTable) -> None:
        self._plan, self._action, self._ranks = plan, Action(atoms), ranks_in(plan.order)

    def of_subdomain(self, subdomain: Subdomain) -> bool:
        """For one of the plan's subdomains: is at most one model left of each orbit of its permutations?"""
        if subdomain.size <= 2:
            return True
        rows = self._action.rows(subdomain)
        if rows is not None:
            ranks = self._ranks[rows]
            ranks = ranks[:, np.argsort(ranks[0])]
            if (np.diff(ranks, axis=0) > 0).all() and (np.diff(ranks, axis=1) > 0).all():
                return True
        return self._is_posted_whole([subdomain], [])

    def of_group(self, group: Group) -> bool:
        """For the group that the plan was made from."""
        if len(self._plan.subdomains) < len(group.subdomains) or group.rulers:
            return False
        if group.keyed or group.negations:
            only, *more = keyed_parts(group)
            permutes = group.subdomains or group.generators or only.group.generators
            return len(only.group.negations) == 1 and not (more or permutes)
        for subdomains, others in self._independent_parts(group):
            is_one = len(subdomains) == 1 and not others
            if not (self.of_subdomain(*subdomains) if is_one else self._is_posted_whole(subdomains, others)):
                return False
        return True

    def _independent_parts(self, group: Group) -> Iterator[tuple[list[Subdomain], list[Generator]]]:
        """Subdomains and generators, joined wherever they move the same atom."""
        members: list[Subdomain | Generator] = [*self._plan.subdomains, *group.generators]
        movers = np.full(self._action.atoms.count + 1, -1)  # the last member so far that moves each atom
        earlier = []
        for number, member in enumerate(members):
            support = self._support(member)
            earlier.append(Domain.of(movers[support][movers[support] >= 0]).codes)
            movers[support] = number
        later = owners_of(np.array(list(map(len, earlier)), np.int64))
        parts: dict[int, list[Subdomain | Generator]] = {}
        for number, root in enumerate(connected(len(members), join_arrays(earlier, np.int64), later)):
            parts.setdefault(root, []).append(members[number])
        for part in parts.values():
            yield [m for m in part if isinstance(m, Subdomain)], [m for m in part if isinstance(m, Generator)]

    def _support(self, member: Subdomain | Generator) -> Literals:
        if isinstance(member, Generator):
            return self._action.moved(member)[0]
        return np.concatenate(self._action.swapped(Swaps.adjacent([member]))[1:])

    @cached_property
    def _uncut(self) -> dict[int, list[Moved]]:
        """The plan's generators whose chains are whole, by the first atom that they move."""
        found: dict[int, list[Moved]] = {}
        for generator in self._plan.generators:
            cut, moved = self._plan.cut, self._action.moved(generator)
            if len(moved[0]) and (
                cut is None or len(generator_chain(generator, self._ranks, self._action)[0]) <= cut
            ):
                found.setdefault(int(moved[0][0]), []).append(moved)
        return found

    def _is_posted_whole(self, subdomains: Sequence[Subdomain], generators: Sequence[Generator]) -> bool:
        """Walk through the group that these generate, until a member turns up that has no whole chain."""
        if sum(subdomain.size - 1 for subdomain in subdomains) > Breaking.current().posted_swaps:
            return False
        swaps = list(map(self._action.moved, adjacent_swaps(subdomains)))
        steps = [*swaps, *map(self._action.moved, generators)]
        support = Domain.of(join_arrays([sources for sources, _ in steps], np.int32).astype(np.int64))
        nearby = [m for atom in self._uncut.keys() & support.codes.tolist() for m in self._uncut[atom]]
        posted = {_name(*moved) for moved in [*swaps, *nearby]}
        atoms = support.codes.astype(np.int32)
        members, seen = [atoms], {_name(atoms[:0], atoms[:0])}
        for member in members:
            for sources, images in steps:
                product = member.copy()
                product[np.searchsorted(atoms, sources)] = member[np.searchsorted(atoms, images)]
                name = _name(atoms[product != atoms], product[product != atoms])
                if name not in seen:
                    if name not in posted:
                        return False
                    seen.add(name)
                    members.append(product)
        return True


def _name(sources: Literals, images: Literals) -> bytes:
    return sources.tobytes() + images.tobytes()
