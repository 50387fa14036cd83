"""Which elements each type has: those listed for it, or those that its constructors build.

A type with neither gets, as in IDP, the elements of its subtypes and those at its positions in tables.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import chain, product
from math import prod
from typing import cast

import numpy as np

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.declarations import (
    BUILT_IN,
    STRING,
    SymbolDeclaration,
    TypeDeclaration,
    is_real,
)
from ldsymc.frontends.assembly.tuples import OBJECT_COST, RawTuples, check_listing
from ldsymc.frontends.text.spelling import spell
from ldsymc.ir.elements import SYMBOLIC, Codes, Constructed, Domain, Element, Universe
from ldsymc.ir.ratios import Ratio
from ldsymc.limits import Limits


def constructors_of(type_: TypeDeclaration) -> list[SymbolDeclaration]:
    return [constructor for ancestor in type_.ancestors for constructor in ancestor.constructors or ()]


def _constructor(type_: TypeDeclaration, name: str, arity: int) -> SymbolDeclaration | None:
    return next((c for c in constructors_of(type_) if c.name == name and len(c.arguments) == arity), None)


def _as_member(type_: TypeDeclaration, element: Element) -> Element:
    if isinstance(element, int | Ratio):
        return str(element) if type_.isa(STRING) else element
    name, arguments = (element, ()) if isinstance(element, str) else (element.name, element.arguments)
    if constructor := _constructor(type_, name, len(arguments)):
        return Constructed(name, tuple(map(_as_member, constructor.arguments, arguments)))
    return element


def read_as(tuples: RawTuples, columns: Sequence[TypeDeclaration], limits: Limits) -> RawTuples:
    """Read by type: `red` is a constructor in a column of a constructed type, and 1 is "1" among strings."""
    for column, type_ in enumerate(columns):
        if type_.isa(STRING) or constructors_of(type_):
            tuples = tuples.listed(type_.name, limits, OBJECT_COST)
            tuples = tuples.converted(column, partial(_as_member, type_))
        elif is_real(type_):
            _check_numbers(tuples, column)
    return tuples


def _check_numbers(tuples: RawTuples, column: int) -> None:
    codes = tuples.codes[:, column]
    for code in Domain.of(codes[codes >= SYMBOLIC]).codes.tolist():
        if not isinstance(element := tuples.element(code), Ratio):
            place = tuples.place_of(int(np.argmax(codes == code)), column)
            raise InputError(f"{spell(element)} stands where a number belongs", place)


class Members:
    """The elements of a type, while they are being collected."""

    def __init__(self, type_: TypeDeclaration, limits: Limits) -> None:
        self._type, self._limits = type_, limits
        self.integers: list[Domain] = []
        self.names: dict[Element, None] = {}
        self.sightings: list[list[Element]] = []
        """The names of each column or subtype that has some, in the order in which they stand there."""

    def __bool__(self) -> bool:
        return bool(self.names) or any(domain.size for domain in self.integers)

    def add_column(self, tuples: RawTuples, column: int) -> None:
        codes = tuples.codes[:, column]
        self.integers += [Domain.of(codes[codes < SYMBOLIC]), *tuples.intervals]
        used = Domain.of(codes[codes >= SYMBOLIC] - SYMBOLIC).codes.tolist()
        self.sightings.append([tuples.names[index] for index in used])
        self.names.update(dict.fromkeys(self.sightings[-1]))

    @property
    def has_fractions(self) -> bool:
        return Ratio in set(map(type, self.names))

    def domain(self, universe: Universe) -> Domain:
        return self._union([*self.integers, Domain.of(map(universe.code, self.names))])

    def integer_domain(self) -> Domain:
        return self._union(self.integers)

    def size(self) -> int:
        return self.integer_domain().size + len(self.names)

    def elements(self) -> list[Element]:
        """Ascending, but constructed elements in the order of their declaration."""
        names = self.names if self._type.constructors else Universe(self.names).symbolic
        return [*self.integer_domain().codes.tolist(), *names]

    def _union(self, domains: Iterable[Domain]) -> Domain:
        parts: list[Domain] = []
        for domain in sorted((d for d in domains if d.size), key=lambda d: (d.low, -d.size)):
            if parts and parts[-1].is_interval and domain.is_interval and domain.low <= parts[-1].high + 1:
                parts[-1] = Domain(parts[-1].low, max(parts[-1].high, domain.high))
            elif not parts or not parts[-1].includes(domain):
                parts.append(domain)
        if len(parts) < 2:
            return parts[0] if parts else Domain.of(())
        check_listing(self._type.name, sum(part.size for part in parts), self._type.place, self._limits)
        return Domain.of(np.concatenate([part.codes for part in parts]))


class TypeElements:
    """Give it every table with `collect`, then ask for the `members` of each type."""

    def __init__(
        self,
        types: Sequence[TypeDeclaration],
        listed: Mapping[TypeDeclaration, RawTuples],
        size: int | None,
        limits: Limits,
    ) -> None:
        self._listed, self._size, self._limits = listed, size, limits
        self._members = {type_: Members(type_, limits) for type_ in types}
        self._is_complete: dict[TypeDeclaration, bool] = {}
        self.sized: list[TypeDeclaration] = []
        """The types that got their elements from `size`."""
        for type_, tuples in listed.items():
            if type_.constructors is None:
                self._members[type_].add_column(tuples, 0)
            self._collect_arguments(type_, tuples, 0)

    def collect(self, columns: Sequence[TypeDeclaration], tuples: RawTuples) -> None:
        for column, type_ in enumerate(columns):
            if type_ in self._members and type_ not in self._listed and type_.constructors is None:
                self._members[type_].add_column(tuples, column)
            self._collect_arguments(type_, tuples, column)

    def _collect_arguments(self, type_: TypeDeclaration, tuples: RawTuples, column: int) -> None:
        """`go(hall)` in a table also says that `hall` is a room."""
        for constructor in constructors_of(type_):
            if arity := len(constructor.arguments):
                elements = map(tuples.element, Domain.of(tuples.codes[:, column]).codes.tolist())
                built = [e for e in elements if isinstance(e, Constructed) and e.name == constructor.name]
                if rows := [e.arguments for e in built if len(e.arguments) == arity]:
                    self.collect(constructor.arguments, RawTuples.of(rows, arity, tuples.place))

    def members(self, type_: TypeDeclaration) -> Members:
        members = self._members[type_]
        if type_ not in self._is_complete:
            self._is_complete[type_] = False
            if type_.constructors is not None:
                self._construct(type_, members)
            elif type_ not in self._listed:
                self._infer(type_, members)
            self._is_complete[type_] = True
        return members

    def as_listed(self, type_: TypeDeclaration) -> list[Element]:
        """The elements in the order that the user gave them.

        A type that nothing lists has its numbers ascending, and its names as in the column that has most.
        """
        members, listing = self.members(type_), self._listed.get(type_)
        if type_.constructors is not None:
            return [
                Constructed(constructor.name, arguments)
                for constructor in type_.constructors
                if all(map(self.members, constructor.arguments))
                for arguments in product(*map(self.as_listed, constructor.arguments))
            ]
        if listing and not listing.intervals:
            return list(dict.fromkeys(map(listing.element, listing.codes[:, 0].tolist())))
        if members.has_fractions:
            return sorted(members.elements(), key=lambda number: cast(Ratio, number))
        longest_first = sorted(members.sightings, key=len, reverse=True)
        return [*members.integer_domain().codes.tolist(), *dict.fromkeys(chain(*longest_first))]

    def order(self, type_: TypeDeclaration, universe: Universe) -> Codes | None:
        """`Type.order`. A range of integers is never listed for it."""
        members, listing = self.members(type_), self._listed.get(type_)
        if members.names:
            codes = np.array([*map(universe.code, self.as_listed(type_))], np.int64)
        elif listing and not listing.intervals:
            codes = listing.codes[np.sort(np.unique(listing.codes[:, 0], return_index=True)[1]), 0]
        else:
            return None
        return codes if (codes[1:] < codes[:-1]).any() else None

    def _infer(self, type_: TypeDeclaration, members: Members) -> None:
        for subtype in self._members:
            if type_ in subtype.supertypes:
                members.integers += self.members(subtype).integers
                members.names.update(self.members(subtype).names)
                if self.members(subtype).names:
                    members.sightings.append([e for e in self.as_listed(subtype) if not isinstance(e, int)])
        if not members and self._size is not None:
            members.add_column(read_as(RawTuples.interval(1, self._size), [type_], self._limits), 0)
            self.sized.append(type_)

    def _construct(self, type_: TypeDeclaration, members: Members) -> None:
        constructors = type_.constructors or []
        for constructor in constructors:
            for argument in constructor.arguments:
                if argument in BUILT_IN or self._is_complete.get(argument) is False:
                    raise InputError(
                        f"the constructed type {type_.name} is infinite, since its constructor "
                        f"{constructor.name} takes {argument.name}",
                        constructor.place or type_.place,
                        "only finite types can be compiled: give the argument a finite type of its own",
                    )
        sizes = [prod(self.members(argument).size() for argument in c.arguments) for c in constructors]
        check_listing(
            f"the constructed type {type_.name}", sum(sizes), type_.place, self._limits, OBJECT_COST
        )
        for constructor, size in zip(constructors, sizes, strict=True):
            if size:
                choices = product(*(self.members(argument).elements() for argument in constructor.arguments))
                members.names.update(dict.fromkeys(Constructed(constructor.name, c) for c in choices))
