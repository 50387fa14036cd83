"""A key for each orbit of assignments, so that exactly one model of each class is kept.

The group is the given one, never a larger one that the structure happens to have. Subdomains that share no
element at any position generate a product of symmetric groups, and nauty finds canonical forms under that. If
the product has few cosets in the group, the key is the least canonical form over them. Otherwise it is a
canonical image, found along a stabiliser chain (after Linton, "Finding the smallest image of a set", 2004).
"""

from collections.abc import Hashable, Sequence
from math import factorial, prod

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.problem import Problem
from ldsymc.support.arrays import Indices, Mask, unique_rows
from ldsymc.symmetry.classes.canonical import RowForms, disjoint_subdomains
from ldsymc.symmetry.groups.action import Action, few_generators, moved_rows
from ldsymc.symmetry.groups.coloured import Hashes, scramble
from ldsymc.symmetry.groups.group import Generator, Group, Move, Subdomain
from ldsymc.symmetry.groups.layout import input_layout
from ldsymc.symmetry.groups.points import Points
from ldsymc.symmetry.groups.stabilisers import Level, StabiliserChain, inverse

_MAX_COSETS = 256
_SMALL_GROUP = 2_000
"""Up to this order, the stabiliser chain is faster than a call of nauty for each coset."""
_CHAIN_WORK = 2_000_000_000
_MAX_ENTRIES = 30_000_000
"""Of any one table of permutations or of images."""


class Classes:
    def __init__(self, problem: Problem, atoms: AtomTable, group: Group) -> None:
        self._shown = atoms.shown
        action = Action(atoms)
        disjoint = disjoint_subdomains(group.subdomains)
        self._forms = RowForms(disjoint, atoms) if disjoint else None
        self._cosets = np.arange(atoms.shown)[None]  # (cosets, output atoms)
        self._images: _CanonicalImages | None = None
        if len(disjoint) == len(group.subdomains) and not group.generators:
            return
        generators = few_generators(group)
        points = Points(generators, input_layout(atoms), action, problem.output)
        if len(generators) * points.count > _MAX_ENTRIES:
            raise _too_large()
        permutations = [points.permutation(generator) for generator in generators]
        output = slice(points.first_atom, points.first_atom + atoms.shown)
        cosets = _cosets(disjoint, permutations, points) if disjoint else None
        if cosets is None or len(cosets) * prod(factorial(min(s.size, 10)) for s in disjoint) <= _SMALL_GROUP:
            self._images = _CanonicalImages(permutations, output)
        else:
            self._cosets = cosets[:, output] - output.start

    def key(self, assignment: Mask) -> Hashable:
        """Equal exactly for assignments whose output atoms a member of the group maps to each other."""
        true = np.flatnonzero(assignment[1 : self._shown + 1])
        if self._images:
            return self._images.of(true).tobytes()
        return min(map(self._forms.of, self._cosets[:, true])) if self._forms else true.tobytes()


def _too_large() -> LimitError:
    return LimitError(
        "the symmetry group is too large and irregular to tell its classes apart exactly",
        hint="use smaller types, or leave out --up-to",
    )


def _cosets(subdomains: Sequence[Subdomain], generators: Sequence[Indices], points: Points) -> Indices | None:
    """Members of the group, such that each member is one of them followed by permutations of rows.

    A coset is known by its member that fills the rows of each subdomain from ascending points.
    """
    leaders = [_first_points(subdomain, points) for subdomain in subdomains]

    def standard(member: Indices) -> Indices:
        sources = inverse(member)
        moves: list[Move] = []
        for subdomain, rows in zip(subdomains, leaders, strict=True):
            moves += moved_rows(subdomain, np.argsort(sources[rows]), np.arange(subdomain.size)).moves
        return points.permutation(Generator(tuple(moves)))[member]

    found = [standard(np.arange(points.count))]
    seen = {found[0].tobytes()}
    for member in found:
        for generator in generators:
            product = standard(member[generator])
            if product.tobytes() not in seen:
                seen.add(product.tobytes())
                found.append(product)
        if len(found) > _MAX_COSETS or len(found) * points.count > _MAX_ENTRIES:
            return None
    return np.array(found)


def _first_points(subdomain: Subdomain, points: Points) -> Indices:
    """One point of each row, in the same place in all."""
    for layer in subdomain.layers:
        for position in layer.positions:
            inside = np.flatnonzero(position.type.domain.contains(layer.elements[0]))
            if len(inside):
                return points.of(position, layer.elements[:, inside[0]])
    return np.arange(subdomain.size)


class _CanonicalImages:
    """Picks one set from each orbit of sets of output atoms.

    At each level, the candidates are tried with every member of the transversal. Only those stay that are
    least by a hash which the later levels do not change. So the same ones stay for the whole orbit.
    """

    def __init__(self, generators: Sequence[Indices], output: slice) -> None:
        chain = StabiliserChain(generators, _CHAIN_WORK)
        if not chain.is_complete:
            raise _too_large()
        levels = chain.levels
        self._steps = [
            (level.returns[:, output] - output.start, _orbit_hashes(levels[number + 1 : number + 2], output))
            for number, level in enumerate(levels)
        ]

    def of(self, true: Indices) -> Indices:
        candidates = true[None]  # (candidates, true atoms)
        for returns, hashes in self._steps:
            if len(returns) * candidates.size > _MAX_ENTRIES:
                raise _too_large()
            images = returns[:, candidates].reshape(len(returns) * len(candidates), len(true))
            totals = hashes[images].sum(axis=1)
            candidates = np.sort(images[totals == totals.min()], axis=1)
            if len(candidates) > 1:
                candidates = unique_rows(candidates)
        least: Indices = candidates[0]
        return least


def _orbit_hashes(levels: Sequence[Level], output: slice) -> Hashes:
    """A hash of each output atom's orbit under the generators of some levels."""
    generators = [generator[output] - output.start for level in levels for generator in level.generators]
    least = np.arange(output.stop - output.start)
    while True:
        previous = least
        for generator in generators:
            least = np.minimum(least, least[generator])
        least = least[least]
        if (least == previous).all():
            return scramble(least)
