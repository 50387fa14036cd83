"""A key for each orbit of assignments, so that exactly one model of each class is kept.

The group is the given one, never a larger one that the structure happens to have. Subdomains that share no
element at any position generate a product of symmetric groups, and nauty finds canonical forms under that. If
the product has few cosets in the group, the key is the least canonical form over them. Otherwise it is a
canonical image, found along a stabiliser chain (after Linton, "Finding the smallest image of a set", 2004).
Keyed groups and negations are part of nauty's graph where they can be, and else of the stabiliser chain.
"""

from collections.abc import Sequence
from math import factorial, prod

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.ir.atoms import AtomTable, SymbolAtoms
from ldsymc.ir.literals import TOP
from ldsymc.ir.problem import Problem
from ldsymc.support.arrays import Indices, Mask, inverse, join_arrays, unique_rows
from ldsymc.support.components import connected
from ldsymc.support.hashing import Hashes, scramble
from ldsymc.symmetry.classes.canonical_forms import RowForms, disjoint_subdomains
from ldsymc.symmetry.classes.keyed_forms import KeyedForms
from ldsymc.symmetry.groups.action import Action, few_generators, moved_rows
from ldsymc.symmetry.groups.group import Generator, Group, Move, Subdomain
from ldsymc.symmetry.groups.layout import input_layout
from ldsymc.symmetry.groups.per_key import generator_count, keyed_parts, on_literals
from ldsymc.symmetry.groups.points import Points
from ldsymc.symmetry.groups.stabilisers import Stabiliser, StabiliserChain
from ldsymc.tuning.breaking import CanonicalForms


class Classes:
    def __init__(self, problem: Problem, atoms: AtomTable, group: Group) -> None:
        self._shown = atoms.shown
        self._action, self._output = Action(atoms), problem.output
        keyed = KeyedForms(group, atoms)
        disjoint = disjoint_subdomains(keyed.compatible(group.subdomains))
        self._forms = RowForms(disjoint, atoms, keyed) if disjoint or not keyed.is_empty else None
        self._cosets = np.arange(atoms.shown)[None]  # (cosets, output atoms)
        self._images: _CanonicalImages | None = None
        self._has_signs = False
        self._rulers = [atoms[ruler] for ruler in group.rulers if ruler in problem.output]
        if not (keyed.is_usable and group.is_layered()):
            self._use_literals(group)
        elif len(disjoint) < len(group.subdomains) or group.generators:
            self._use_points(group, disjoint)

    def _use_points(self, group: Group, disjoint: Sequence[Subdomain]) -> None:
        """Prepare the cosets of the disjoint subdomains, or a stabiliser chain."""
        tuning, generators = CanonicalForms.current(), few_generators(group)
        points = Points(generators, input_layout(self._action.atoms), self._action, self._output)
        if len(generators) * points.count > tuning.table_entries:
            raise _too_large()
        permutations = [points.permutation(generator) for generator in generators]
        output = slice(points.first_atom, points.first_atom + self._shown)
        cosets = _cosets(disjoint, permutations, points) if self._forms else None
        row_permutations = prod(factorial(min(s.size, 10)) for s in disjoint)
        if keyed_parts(group) and cosets is None:
            self._use_literals(group)
        elif cosets is None or (
            len(cosets) * row_permutations <= tuning.small_group and not keyed_parts(group)
        ):
            self._images = _CanonicalImages(permutations, output)
        else:
            self._cosets = cosets[:, output] - output.start

    def _use_literals(self, group: Group) -> None:
        """Prepare a stabiliser chain on the output literals, which suits any small group."""
        self._has_signs = any(keyed.group.negations for keyed in keyed_parts(group))
        degree = self._shown * (1 + self._has_signs)
        if generator_count(group) * degree > CanonicalForms.current().table_entries:
            raise _too_large()
        self._images = _CanonicalImages(list(on_literals(group, self._action, self._shown)), slice(0, degree))

    def key(self, assignment: Mask) -> bytes:
        """Equal exactly for assignments whose output atoms a member of the group maps to each other."""
        images = [assignment]
        for ruler in self._rulers:
            images += [_mirrored(image, ruler) for image in images]
        return min(map(self._key, images))

    def _key(self, assignment: Mask) -> bytes:
        shown = assignment[1 : self._shown + 1]
        true = np.flatnonzero(np.concatenate([shown, ~shown]) if self._has_signs else shown)
        if self._images:
            return self._images.of(true).tobytes()
        return min(map(self._forms.of, self._cosets[:, true])) if self._forms else true.tobytes()


def _mirrored(assignment: Mask, ruler: SymbolAtoms) -> Mask:
    marks, values = ruler.table(assignment).true.T
    literals = ruler.literals(ruler.offsets([marks, values[0] + values[-1] - values[::-1]], len(marks)))
    image = assignment.copy()
    image[ruler.first : ruler.first + ruler.count] = False
    image[literals[literals != TOP]] = True
    return image


def _too_large() -> LimitError:
    return LimitError(
        "the symmetry group is too large and irregular to tell its classes apart exactly",
        hint="use smaller types, or leave out --up-to",
    )


def _cosets(subdomains: Sequence[Subdomain], generators: Sequence[Indices], points: Points) -> Indices | None:
    """One member of each coset of the subdomains' permutations in the group. None if there are too many.

    It is the member in which the points that go to the rows of each subdomain ascend.
    """
    tuning = CanonicalForms.current()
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
        if len(found) > tuning.cosets or len(found) * points.count > tuning.table_entries:
            return None
    return np.array(found)


def _first_points(subdomain: Subdomain, points: Points) -> Indices:
    """One point of each row, in the same place in all."""
    for position, rows in subdomain.rows_at.items():
        inside = np.flatnonzero(position.type.domain.contains(rows[0]))
        if len(inside):
            return points.of(position, rows[:, inside[0]])
    return np.arange(subdomain.size)


class _CanonicalImages:
    """Picks one set from each orbit of sets of output atoms.

    At each level, the candidates are tried with every member of the transversal. Only those stay that are
    least by a hash which the later levels do not change. So the same ones stay for the whole orbit.
    """

    def __init__(self, generators: Sequence[Indices], output: slice) -> None:
        chain = StabiliserChain(generators, CanonicalForms.current().stabiliser_work)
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
            if len(returns) * candidates.size > CanonicalForms.current().table_entries:
                raise _too_large()
            images = returns[:, candidates].reshape(len(returns) * len(candidates), len(true))
            totals = hashes[images].sum(axis=1)
            candidates = np.sort(images[totals == totals.min()], axis=1)
            if len(candidates) > 1:
                candidates = unique_rows(candidates)
        least: Indices = candidates[0]
        return least


def _orbit_hashes(levels: Sequence[Stabiliser], output: slice) -> Hashes:
    """A hash of each output atom's orbit under the generators of some levels."""
    generators = [generator[output] - output.start for level in levels for generator in level.generators]
    count = output.stop - output.start
    sources = np.tile(np.arange(count), len(generators))
    return scramble(connected(count, sources, join_arrays(generators, np.int64)))
