"""Connectively closed sets of argument positions, and what a permutation on each has to preserve.

The smallest such sets partition the positions, and a disjoint-set pass over the direct connections finds
them (Devriendt et al. 2016, sections 3.1 and 5).
"""

from __future__ import annotations

from dataclasses import dataclass, field
from math import prod

import numpy as np

from ldsymc.errors import Place
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.vocabulary import Position, Type
from ldsymc.support.components import connected
from ldsymc.support.records import entity
from ldsymc.symmetry.detection.decomposition.connections import Cause, Copy, Decomposition, Slot


@dataclass(eq=False)
class PositionClass:
    positions: tuple[Position, ...] = ()
    """Those of its positions that have undecided atoms. A class without any only moves along with others."""
    types: dict[Type, None] = field(default_factory=dict)
    named: dict[int, Place | None] = field(default_factory=dict)
    pins: list[Cause] = field(default_factory=list)
    """If there are any, no element moves."""
    copies: list[tuple[Copy, tuple[PositionClass, ...]]] = field(default_factory=list)
    """The copies with a position in this class, each with the classes of all its positions."""
    slots: list[Slot] = field(default_factory=list)

    @property
    def is_ordered(self) -> bool:
        """Does order or arithmetic act on it?"""
        return bool(self.pins) or any(copy.cause.operation for copy, _ in self.copies)


@entity
class Fact:
    """The tuples of a copy, with the class of each column."""

    classes: tuple[PositionClass, ...]
    tuples: Codes
    cause: Cause


def position_classes(decomposition: Decomposition, atoms: AtomTable) -> list[PositionClass]:
    """The classes that have undecided atoms, in the order of the vocabulary. They refer to the others."""
    pairs = np.array(decomposition.connections, np.int64).reshape(-1, 2)
    roots = connected(decomposition.slots, pairs[:, 0], pairs[:, 1]).tolist()
    classes = {root: PositionClass() for root in roots}
    of = [classes[root] for root in roots]
    for slot, member in enumerate(of):
        member.slots.append(slot)
    for position, slot in decomposition.positions.items():
        if position.symbol in atoms.symbols and atoms[position.symbol].count:
            of[slot].positions += (position,)
    for slot, type_ in decomposition.types:
        of[slot].types[type_] = None
    for slot, code, place in decomposition.named:
        of[slot].named.setdefault(code, place)
    for slot, cause in decomposition.pins:
        of[slot].pins.append(cause)
    distinct = {(copy.key, tuple(of[slot] for slot in copy.slots)): copy for copy in decomposition.copies}
    for (_, columns), copy in distinct.items():
        for member in dict.fromkeys(columns):
            member.copies.append((copy, columns))
    return [member for member in classes.values() if member.positions]


class Facts:
    """Makes the tuples of each copy once. One that cannot be made pins its classes instead."""

    def __init__(self) -> None:
        self._made: dict[Copy, Fact | None] = {}

    def on(self, member: PositionClass) -> list[Fact]:
        for copy, columns in member.copies:
            if copy not in self._made:
                tuples = copy.tuples()
                self._made[copy] = None if tuples is None else Fact(columns, tuples, copy.cause)
                for column in columns if tuples is None else ():
                    column.pins.append(copy.cause)
        return [fact for copy, _ in member.copies if (fact := self._made[copy])]

    def linked_to(self, first: PositionClass) -> list[PositionClass]:
        """The classes whose elements may have to move together with this one's, itself included."""
        found, seen = [first], {first}
        for member in found:
            for fact in self.on(member) if not member.pins else ():
                found += [other for other in dict.fromkeys(fact.classes) if other not in seen]
                seen.update(fact.classes)
        return [member for member in found if not member.pins]


def undecided_elements(position: Position, atoms: AtomTable) -> Domain:
    """The elements that stand at this position of some undecided atom."""
    numbered, shape = atoms[position.symbol], position.symbol.shape
    if numbered.count == position.symbol.atom_count:
        return position.type.domain
    indices = numbered.undecided.codes // prod(shape[position.column + 1 :]) % shape[position.column]
    return Domain.of(position.type.domain.at(indices))
