"""The order of a group in which reflections and swaps join the local symmetries.

The Schreier-Sims algorithm finds it, on what is left once the bulk is set aside: local groups that no guess
touches are direct factors, and subdomains that the group only moves as wholes form a normal subgroup.
"""

from collections.abc import Sequence
from math import factorial, prod

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.support.arrays import Indices, distinct_keys
from ldsymc.symmetry.detection.guesses.restating import changed_symbols
from ldsymc.symmetry.detection.local_analysis import product
from ldsymc.symmetry.groups.action import Action, few_generators
from ldsymc.symmetry.groups.group import Generator, Group, Subdomain
from ldsymc.symmetry.groups.layout import input_layout
from ldsymc.symmetry.groups.points import Points
from ldsymc.symmetry.groups.stabilisers import StabiliserChain
from ldsymc.tuning.detection import Detection


def order_with_guesses(parts: Sequence[Group], guesses: Sequence[Generator], atoms: AtomTable) -> int | None:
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
