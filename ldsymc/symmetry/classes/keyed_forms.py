"""How keyed groups and negations enter the graph whose canonical form names a class.

A keyed subdomain gets a vertex for each key and row. Any other keyed group must be small: the graph shows
each key's atoms in every *variant* that the group can give them, each variant with a vertex of its own. That
graph is the same for all models that differ by such a group.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.literals import Literals
from ldsymc.ir.vocabulary import Position
from ldsymc.support.arrays import Indices, any_by, join_arrays
from ldsymc.symmetry.groups.action import Action, Swaps, indices_at
from ldsymc.symmetry.groups.group import Group, Keyed, Subdomain
from ldsymc.symmetry.groups.per_key import after, diagonals, key_numbers, keyed_parts
from ldsymc.tuning.breaking import CanonicalForms


@dataclass(frozen=True, eq=False)
class KeyedRows:
    """At one position of each undecided atom of a symbol: its row, or -1, and the least element that could
    stand there instead."""

    rows: Indices
    least: Indices


class KeyedForms:
    """The keyed parts of a layered group. Unless `is_usable`, some part fits neither of the two ways."""

    def __init__(self, group: Group, atoms: AtomTable) -> None:
        self._atoms, self.is_usable = atoms, True
        self.rows: dict[Position, KeyedRows] = {}
        self.row_count = 0
        self._variants: list[tuple[Indices, Indices, Literals]] = []  # atoms, their keys, (variants, atoms)
        self._is_varied = np.zeros(atoms.shown, bool)
        self.is_empty = not keyed_parts(group)
        for keyed in keyed_parts(group):
            local = keyed.group
            if local.generators or local.negations or not all(s.is_plain for s in local.subdomains):
                self.is_usable = self.is_usable and self._add_variants(keyed)
            else:
                self._add_rows(keyed)

    def _add_rows(self, keyed: Keyed) -> None:
        numbers = key_numbers(keyed, self._atoms)
        for subdomain in keyed.group.subdomains:
            for position, elements in subdomain.rows_at.items():
                table, ascending = self._atoms[position.symbol], np.sort(elements[:, 0])
                keys = numbers[table.first : table.first + table.count]
                codes = position.type.domain.at(indices_at(position, table.undecided.codes))
                places = np.searchsorted(ascending, codes).clip(max=subdomain.size - 1)
                inside = (keys >= 0) & (ascending[places] == codes)
                found = self.rows.setdefault(position, KeyedRows(np.full(table.count, -1), codes.copy()))
                found.rows[inside] = (self.row_count + keys * subdomain.size + places)[inside]
                found.least[inside] = ascending[0]
            self.row_count += len(keyed.keys) * subdomain.size

    def _add_variants(self, keyed: Keyed) -> bool:
        shown, tuning = self._atoms.shown, CanonicalForms.current()
        keys = key_numbers(keyed, self._atoms)[1 : shown + 1]
        own = np.flatnonzero(keys >= 0)
        steps = [diagonal[: shown + 1] for diagonal in diagonals(keyed, Action(self._atoms))]
        members = [np.arange(shown + 1, dtype=np.int32)]
        seen = {members[0].tobytes()}
        for member in members:
            for product in (after(step, member) for step in steps):
                if product.tobytes() not in seen:
                    seen.add(product.tobytes())
                    members.append(product)
            if len(members) > tuning.variants or len(members) * shown > tuning.table_entries:
                return False
        if self._is_varied[own].any():
            return False
        self._is_varied[own] = True
        self._variants.append((own, keys[own], np.array(members)[:, own + 1]))
        return True

    def expanded(self, true: Indices) -> tuple[Indices, Indices]:
        """The true atoms of all variants, numbered from 0, and the variant of each, or -1."""
        if not self._variants:
            return true, np.full(len(true), -1)
        is_true, first = any_by(true, self._atoms.shown), 0
        atoms = [true[~self._is_varied[true]]]
        variants = [np.full(len(atoms[0]), -1)]
        for own, keys, images in self._variants:
            member, atom = np.nonzero(is_true[own] == (images > 0))
            atoms.append(abs(images[member, atom]).astype(np.int64) - 1)
            variants.append(first + keys[atom] * len(images) + member)
            first += (keys.max(initial=0) + 1) * len(images)
        return join_arrays(atoms, np.int64), join_arrays(variants, np.int64)

    def compatible(self, subdomains: Sequence[Subdomain]) -> list[Subdomain]:
        """Those that leave the keyed rows alone, or whose permutations the keyed subdomains have anyway."""
        return [s for s in subdomains if self.rows.keys().isdisjoint(s.rows_at) or self._includes(s)]

    def _includes(self, subdomain: Subdomain) -> bool:
        """Does every swap of its rows stay within one keyed subdomain, in each atom that it moves?"""
        if not (subdomain.is_plain and self.rows.keys() >= subdomain.rows_at.keys()):
            return False
        _, one, other = Action(self._atoms).swapped(Swaps.adjacent([subdomain]))
        for position in subdomain.rows_at:
            table, least = self._atoms[position.symbol], self.rows[position].least
            own = (one >= table.first) & (one < table.first + table.count)
            if (least[one[own] - table.first] != least[other[own] - table.first]).any():
                return False
        return True
