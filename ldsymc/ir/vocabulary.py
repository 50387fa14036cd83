"""Types and symbols. Both compare by identity, since a name may be overloaded."""

from __future__ import annotations

from dataclasses import field
from enum import Enum
from math import prod
from typing import NamedTuple

from ldsymc.errors import Place
from ldsymc.ir.elements import MAX_INTEGER, Codes, Domain
from ldsymc.support.records import entity


@entity
class Type:
    """A named set of elements. `supertypes` lists the user's types that it is declared to lie in."""

    name: str
    domain: Domain = field(repr=False)
    supertypes: tuple[Type, ...] = field(default=(), repr=False)
    constructors: tuple[tuple[str, tuple[Type, ...]], ...] = field(default=(), repr=False)
    """Of a constructed type: each one's name, and the types of its arguments."""
    order: Codes | None = field(default=None, repr=False)
    """The codes as the user listed them, unless that is ascending. Only for display: `<` compares codes."""

    @property
    def as_listed(self) -> Codes:
        return self.domain.codes if self.order is None else self.order


INT = Type("int", Domain(-MAX_INTEGER, MAX_INTEGER))
NAT = Type("nat", Domain(0, MAX_INTEGER))


class Role(Enum):
    USER = "user"
    HIDDEN = "hidden"
    """Made by ldsymc and never printed: a constructor's table, a derived relation, a shared subterm.
    One that the structure leaves open is determined by the user's symbols."""
    LEVEL = "level"
    """The level mapping of a recursive definition: a total function into an interval, applied to terms that
    the input decides and only ever compared with `<` or `=<` to another level of the same type. It has no
    atoms and is no part of a model."""


@entity
class Symbol:
    """A predicate, or a function if it has a `result`. Constants and propositions have no arguments."""

    name: str
    arguments: tuple[Type, ...] = field(default=(), repr=False)
    result: Type | None = field(default=None, repr=False)
    partial: bool = field(default=False, repr=False)
    role: Role = field(default=Role.USER, repr=False)
    place: Place | None = field(default=None, repr=False)
    built_in: tuple[int, ...] = field(default=(), repr=False)
    """The columns that are declared over `int`, `nat` or `string`, and that their types only bound."""

    @property
    def columns(self) -> tuple[Type, ...]:
        """The types of an atom's elements. A function's atoms are the tuples of its graph."""
        return self.arguments if self.result is None else (*self.arguments, self.result)

    @property
    def domains(self) -> list[Domain]:
        return [column.domain for column in self.columns]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(column.domain.size for column in self.columns)

    @property
    def atom_count(self) -> int:
        return prod(self.shape)


class Position(NamedTuple):
    """An argument position: an index into `symbol.columns`, so a function's value comes last."""

    symbol: Symbol
    column: int

    @property
    def type(self) -> Type:
        return self.symbol.columns[self.column]
