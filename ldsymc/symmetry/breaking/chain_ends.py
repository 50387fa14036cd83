"""Where the chain of a swap can end, because no model ties on all its links so far.

Two rows of a Latin square differ in their first cell, so the other cells are never compared. Leaving out such
links keeps exactly the same models. It is known of two cells that conflict, if one must have a value, and of
two atoms that the units make true and false.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Domain
from ldsymc.ir.literals import Literals
from ldsymc.support.arrays import Indices, starts_of
from ldsymc.symmetry.breaking.ordering import Ordering
from ldsymc.symmetry.groups.action import Action, Swaps, like_shapes
from ldsymc.symmetry.groups.group import Subdomain


def chain_ends(
    subdomains: Sequence[Subdomain], ordering: Ordering, units: Literals, ranks: Indices, atoms: AtomTable
) -> dict[Subdomain, Indices]:
    """For each swap of adjacent rows, the last rank that its chain needs, if a subdomain has shorter ones."""
    found: dict[Subdomain, Indices] = {}
    for alike in like_shapes(subdomains):
        swaps = Swaps.adjacent(alike)
        ends = np.full(len(swaps), atoms.count)
        for numbers, lasts in (*_by_units(swaps, units, ranks, atoms), *ordering.unequal_cells(swaps, ranks)):
            np.minimum.at(ends, numbers, lasts)
        if (ends < atoms.count).any():
            starts = starts_of(np.array([subdomain.size - 1 for subdomain in alike]))
            found.update(zip(alike, np.split(ends, starts[1:-1]), strict=True))
    return found


def _by_units(
    swaps: Swaps, units: Literals, ranks: Indices, atoms: AtomTable
) -> Iterator[tuple[Indices, Indices]]:
    """The swaps that take a true atom to a false one, and the rank of that link."""
    if len(true := units[units > 0]):
        numbers, one, other = Action(atoms, among=true).swapped(swaps)
        differs = Domain.of(units).contains(-other.astype(np.int64))
        yield numbers[differs], np.minimum(ranks[one], ranks[other])[differs]
