"""Types and symbols as a vocabulary declares them, before the data says which elements there are."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

from ldsymc.errors import Place
from ldsymc.ir.elements import MAX_INTEGER, SYMBOLIC, Domain
from ldsymc.ir.vocabulary import Type


class TypeDeclaration:
    """Compares by identity. A type with `constructors` has exactly the elements that they build."""

    def __init__(
        self, name: str, place: Place | None = None, supertypes: Iterable[TypeDeclaration] = ()
    ) -> None:
        self.name, self.place = name, place
        self.supertypes = list(supertypes)
        self.constructors: list[SymbolDeclaration] | None = None

    @property
    def columns(self) -> tuple[TypeDeclaration, ...]:
        """A type is listed like a unary predicate."""
        return (self,)

    @property
    def signature(self) -> str:
        return self.name

    @property
    def ancestors(self) -> list[TypeDeclaration]:
        """The type itself and all that it lies in, the nearest first."""
        found = [self]
        for type_ in found:
            found += [parent for parent in dict.fromkeys(type_.supertypes) if parent not in found]
        return found

    def isa(self, other: TypeDeclaration) -> bool:
        return other is self or other in self.ancestors


class SymbolDeclaration:
    """A predicate, or a function if it has a `result`. Compares by identity."""

    def __init__(
        self,
        name: str,
        arguments: Iterable[TypeDeclaration] = (),
        result: TypeDeclaration | None = None,
        partial: bool = False,
        place: Place | None = None,
    ) -> None:
        self.name, self.arguments, self.result = name, tuple(arguments), result
        self.partial, self.place = partial, place

    @property
    def columns(self) -> tuple[TypeDeclaration, ...]:
        return self.arguments if self.result is None else (*self.arguments, self.result)

    @property
    def signature(self) -> str:
        result = self.result.name if self.result else None
        return signature(self.name, [argument.name for argument in self.arguments], result)

    @property
    def is_constructor(self) -> bool:
        return self.result is not None and self in (self.result.constructors or ())


Declaration: TypeAlias = TypeDeclaration | SymbolDeclaration


def is_function(declaration: Declaration) -> bool:
    return isinstance(declaration, SymbolDeclaration) and declaration.result is not None


def signature(name: str, arguments: Iterable[str], result: str | None) -> str:
    """`p[A,B]` or `f[A:B]`, which tells apart the symbols of one name."""
    return f"{name}[{','.join(arguments)}{f':{result}' if result else ''}]"


FLOAT = TypeDeclaration("float")
INTEGER = TypeDeclaration("int", supertypes=[FLOAT])
NATURAL = TypeDeclaration("nat", supertypes=[INTEGER])
STRING = TypeDeclaration("string")
CHARACTER = TypeDeclaration("char", supertypes=[STRING])
BUILT_IN = (FLOAT, INTEGER, NATURAL, STRING, CHARACTER)

REALS = Type("float", Domain(-MAX_INTEGER, SYMBOLIC + MAX_INTEGER))
"""Stands for `FLOAT` while formulas are built. `real_terms` puts finite types in its place."""


def is_real(type_: TypeDeclaration) -> bool:
    """Whether it is declared to hold numbers that need not be whole."""
    return type_.isa(FLOAT) and not type_.isa(INTEGER)
