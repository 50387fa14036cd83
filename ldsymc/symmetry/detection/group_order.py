"""The order of a group in which guesses and keyed groups join the local symmetries.

Keyed groups and negations nearly always form normal subgroups, so that their orders multiply. For reflections
and swaps the Schreier-Sims algorithm finds the order,
on what is left once the bulk is set aside: local groups that no guess
touches are direct factors, and subdomains that the group only moves as wholes form a normal subgroup.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations
from math import factorial, prod

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.literals import Literals
from ldsymc.support.arrays import Indices, distinct_keys
from ldsymc.symmetry.detection.keys.keyed_classes import KeyedClass
from ldsymc.symmetry.detection.local_analysis import product
from ldsymc.symmetry.detection.proofs.restating import changed_symbols
from ldsymc.symmetry.groups.action import Action, few_generators
from ldsymc.symmetry.groups.group import Generator, Group, Keyed, Subdomain
from ldsymc.symmetry.groups.layout import input_layout
from ldsymc.symmetry.groups.per_key import (
    after,
    diagonals,
    generator_count,
    key_numbers,
    keyed_parts,
    on_literals,
    order_of,
)
from ldsymc.symmetry.groups.points import Points
from ldsymc.symmetry.groups.stabilisers import StabiliserChain
from ldsymc.tuning.detection import Detection


class Extension:
    """A group, and how it came about: from local `parts`, classes that are `split` by a key, and guesses."""

    def __init__(
        self,
        group: Group,
        parts: Sequence[Group],
        split: Sequence[KeyedClass],
        guessed: Group,
        atoms: AtomTable,
    ) -> None:
        self._group, self._parts, self._split, self._guessed = group, parts, split, guessed
        self._action = Action(atoms)
        self._local = [_Family(member.keyed, self._action) for member in split]
        self._swaps = [_Family([keyed], self._action) for keyed in keyed_parts(guessed)]

    def order(self) -> int | None:
        """With decided atoms, a joint permutation of two split classes may be counted twice by layers."""
        tables = [self._action.atoms[p.symbol] for member in self._split for p in member.positions]
        is_joint = len(self._split) > 1 and any(table.count < table.symbol.atom_count for table in tables)
        order = self._order_by_layers() if self.is_layered and not is_joint else self._order_on_literals()
        return order and order << len(self._group.rulers)

    def _order_by_layers(self) -> int | None:
        guesses, atoms = self._guessed.generators, self._action.atoms
        unkeyed = (
            _order_with_guesses(self._parts, guesses, atoms) if guesses else product(self._parts).order()
        )
        keyed = [each for family in (*self._local, *self._swaps) for each in family.keyed]
        own = [each.group.order() for each in keyed]
        common = [member.common().order() for member in self._split]
        guessed = {self._action.permutation(guess).tobytes() for guess in guesses if self._swaps}
        for family in self._swaps:
            shared = [diagonal for diagonal in family.diagonals if diagonal.tobytes() in guessed]
            common.append(order_of(shared, Detection.current().order_work))
        if unkeyed is None or None in own or None in common:
            return None
        powers = (order ** len(each.keys) for order, each in zip(filter(None, own), keyed, strict=True))
        return unkeyed * prod(powers) // prod(filter(None, common))

    @cached_property
    def is_layered(self) -> bool:
        """The input treats keys alike that a local symmetry maps to each other, so that needs no test."""
        if not (families := [*self._local, *self._swaps]):
            return True
        local = few_generators(product(self._parts)) if self._swaps else []
        tests = [*((g, families) for g in self._guessed.generators), *((g, self._swaps) for g in local)]
        work = (
            (len(tests) + len(families)) * sum(len(f.diagonals) for f in families) * self._action.atoms.count
        )
        if work > Detection.current().order_work:
            return False
        for generator, tested in tests:
            permutation = self._action.permutation(generator)
            if not all(family.is_normalised_by(permutation) for family in tested):
                return False
        return all(a.is_below(b) or b.is_below(a) for a, b in combinations(families, 2))

    def _order_on_literals(self) -> int | None:
        work, count = Detection.current().order_work, self._action.atoms.count
        if count * generator_count(self._group) > work // 100:
            return None
        chain = StabiliserChain(list(on_literals(self._group, self._action, count)), work)
        return chain.order if chain.is_complete else None


class _Family:
    """Keyed groups with the same columns and different keys. A *cell* is the set of atoms with one key."""

    def __init__(self, keyed: Sequence[Keyed], action: Action) -> None:
        self.keyed = keyed
        self.diagonals = [diagonal for each in keyed for diagonal in diagonals(each, action)]
        self.cells = np.full(action.atoms.count + 1, -1)
        for each in keyed:
            numbers = key_numbers(each, action.atoms)
            self.cells = np.where(numbers < 0, self.cells, numbers + self.cells.max() + 1)

    def is_normalised_by(self, permutation: Literals) -> bool:
        """Is it a diagonal, or does it map cells to cells and each diagonal to itself or its inverse?"""
        if any(np.array_equal(permutation, own) for own in self.diagonals):
            return True
        return _determines(self.cells, self.cells[abs(permutation)]) and all(
            np.array_equal(after(permutation, own), after(own, permutation))
            or np.array_equal(after(own, after(permutation, own)), permutation)
            for own in self.diagonals
        )

    def _commutes_with(self, permutation: Literals) -> bool:
        return _determines(self.cells, self.cells[abs(permutation)]) and all(
            np.array_equal(after(permutation, own), after(own, permutation)) for own in self.diagonals
        )

    def is_below(self, other: _Family) -> bool:
        """Does the other normalise this one at each of its keys alone?"""
        keeps_cells = all((self.cells[abs(diagonal)] == self.cells).all() for diagonal in other.diagonals)
        is_finer = _determines(self.cells[self.cells >= 0], other.cells[self.cells >= 0])
        return (keeps_cells or is_finer) and all(map(self._commutes_with, other.diagonals))


def _determines(left: Indices, right: Indices) -> bool:
    """Are entries equal on the right wherever they are on the left?"""
    firsts, numbers = distinct_keys(left + 1)
    return bool((right == right[firsts[numbers]]).all())


def _order_with_guesses(parts: Sequence[Group], guesses: Sequence[Generator], atoms: AtomTable) -> int | None:
    work = Detection.current().order_work
    touched = {symbol for guess in guesses for symbol in changed_symbols(guess)}
    near = [p for p in parts if any(touched.intersection(changed_symbols(g)) for g in few_generators(p))]
    apart, local = product([part for part in parts if part not in near]).order(), product(near)
    action, generators = Action(atoms), [*guesses, *few_generators(local)]
    if any(atoms[symbol].count < symbol.atom_count for symbol in touched):
        factor, degree = 1, atoms.count
        permutations = (action.permutation(generator).astype(np.int64) for generator in generators)
    else:
        points = Points(generators, input_layout(atoms), action)
        if points.count * len(generators) > work // 10:
            return None
        whole = [] if any(guess.flips for guess in guesses) else _moved_as_wholes(local, guesses, points)
        merged = np.arange(points.count)
        for subdomain in whole:
            merged[_points(subdomain, points)] = _points(subdomain, points)[:, :1]
        firsts, numbers = distinct_keys(merged)
        factor, degree = prod(factorial(subdomain.size) for subdomain in whole), len(firsts)
        permutations = (numbers[points.permutation(generator)[firsts]] for generator in generators)
    if apart is None or degree * len(generators) > work // 10:
        return None
    chain = StabiliserChain(list(permutations), work)
    return apart * factor * chain.order if chain.is_complete else None


def _points(subdomain: Subdomain, points: Points) -> Indices:
    """Shape (positions, elements), for a plain subdomain."""
    (layer,) = subdomain.layers
    codes = layer.elements[:, 0]
    return np.array([points.of(p, codes) for p in layer.positions if int(codes[0]) in p.type.domain])


def _moved_as_wholes(local: Group, guesses: Sequence[Generator], points: Points) -> list[Subdomain]:
    """The plain subdomains that every generator maps to one of them, in the same way at all positions."""

    def name(matrix: Indices) -> bytes:
        matrix = matrix[np.argsort(matrix.min(axis=1))]
        return bytes(len(matrix)) + matrix[:, np.argsort(matrix[0])].tobytes()

    blocks = tuple(subdomain for subdomain in local.subdomains if not subdomain.is_plain)
    others = [points.permutation(g) for g in (*guesses, *few_generators(Group(blocks, local.generators)))]
    kept = {subdomain: _points(subdomain, points) for subdomain in local.subdomains if subdomain.is_plain}
    while True:
        names = {name(matrix) for matrix in kept.values()}
        closed = {s: matrix for s, matrix in kept.items() if all(name(p[matrix]) in names for p in others)}
        if len(closed) == len(kept):
            return list(kept)
        kept = closed
