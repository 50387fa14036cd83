"""What a name means: namespaces hold blocks, vocabularies hold types and symbols, and `using` opens both."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.declarations import (
    BUILT_IN,
    Declaration,
    SymbolDeclaration,
    TypeDeclaration,
    is_function,
)
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.idp3.syntax import Name
from ldsymc.support.wording import suggestion


class Vocabulary:
    def __init__(self, name: str) -> None:
        self.name = name
        """With its namespaces: `N::V`."""
        self.declarations: dict[Declaration, None] = {}
        self.listed: dict[TypeDeclaration, RawTuples] = {}
        """The elements of the types that are declared with them."""
        self.refusal: InputError | None = None
        """Why its declarations could not all be read, to be raised if it is used."""
        self._by_name: dict[str, list[Declaration]] = {}

    @property
    def types(self) -> list[TypeDeclaration]:
        return [d for d in self.declarations if isinstance(d, TypeDeclaration)]

    @property
    def symbols(self) -> list[SymbolDeclaration]:
        return [d for d in self.declarations if isinstance(d, SymbolDeclaration) and not d.is_constructor]

    @property
    def names(self) -> Iterable[str]:
        return self._by_name

    def named(self, name: str) -> list[Declaration]:
        return self._by_name.get(name, [])

    def add(self, declaration: Declaration, origin: Vocabulary | None = None) -> None:
        """Add it with the types and constructors that it needs. `origin` is where it was declared."""
        if declaration in self.declarations or declaration in BUILT_IN:
            return
        needed = declaration.supertypes if isinstance(declaration, TypeDeclaration) else declaration.columns
        for type_ in needed:
            self.add(type_, origin)
        if declaration not in self.declarations:  # a constructor comes in with its type
            self.declarations[declaration] = None
            self._by_name.setdefault(declaration.name, []).append(declaration)
        if isinstance(declaration, TypeDeclaration):
            if origin and declaration in origin.listed:
                self.listed[declaration] = origin.listed[declaration]
            for constructor in declaration.constructors or ():
                self.add(constructor, origin)

    def extend(self, other: Vocabulary) -> None:
        self.refusal = self.refusal or other.refusal
        for declaration in list(other.declarations):
            self.add(declaration, other)

    def includes(self, other: Vocabulary) -> bool:
        return other.declarations.keys() <= self.declarations.keys()


class NameScope(NamedTuple):
    """The names that are visible at one place in the files. Blocks are known by their full names."""

    vocabularies: dict[str, Vocabulary]
    namespaces: set[str]
    path: tuple[str, ...] = ()
    opened: tuple[str, ...] = ()
    """The namespaces that `using` has opened."""
    used: tuple[Vocabulary, ...] = ()

    def qualified(self, name: str) -> str:
        return "::".join((*self.path, name))

    def full_names(self, path: Iterable[str]) -> Iterator[str]:
        """What a path may stand for, the innermost reading first."""
        for length in reversed(range(len(self.path) + 1)):
            yield "::".join((*self.path[:length], *path))
        for namespace in self.opened:
            yield "::".join((namespace, *path))

    def vocabulary(self, name: Name) -> Vocabulary:
        for full_name in self.full_names(name.path):
            if full_name in self.vocabularies:
                return self.vocabularies[full_name]
        hint = suggestion(str(name), self.vocabularies) or "a vocabulary must come before its first use"
        raise InputError(f"there is no vocabulary {name}", name.token.place, hint)

    def using_namespace(self, name: Name) -> NameScope:
        for full_name in self.full_names(name.path):
            if full_name in self.namespaces:
                return self._replace(opened=(*self.opened, full_name))
        if name.path[0] in ("std", "stdspace", "idpintern"):  # IDP's own, with nothing in them but Lua
            return self
        hint = suggestion(str(name), sorted(self.namespaces))
        raise InputError(f"there is no namespace {name}", name.token.place, hint)

    def homes(self, name: Name, current: Vocabulary) -> list[Vocabulary]:
        """The vocabularies in which to look for a type or symbol, in order."""
        if len(name.path) == 1 or name.path[0] == "std":
            return [current, *self.used]
        return [self.vocabulary(name._replace(path=name.path[:-1]))]

    def type(self, name: Name, current: Vocabulary) -> TypeDeclaration:
        for home in self.homes(name, current):
            found = [d for d in home.named(name.last) if isinstance(d, TypeDeclaration)]
            if len(found) > 1:
                raise ambiguous(name, found)
            if found:
                return found[0]
        if built_in := next((type_ for type_ in BUILT_IN if type_.name == name.last), None):
            return built_in
        hint = suggestion(name.last, [type_.name for type_ in (*current.types, *BUILT_IN)])
        raise InputError(f"there is no type {name}", name.token.place, hint or "declare it before its use")

    def declarations(self, name: Name, current: Vocabulary) -> list[Declaration]:
        """The types and symbols that a name may mean, with those left out that its signature excludes."""
        found = next(filter(None, (home.named(name.last) for home in self.homes(name, current))), [])
        if name.arguments is None:
            return found
        arguments = tuple(self.type(argument, current) for argument in name.arguments)
        result = name.result and self.type(name.result, current)
        columns = (*arguments, result) if result else arguments
        return [d for d in found if d.columns == columns and is_function(d) == (result is not None)]


def ambiguous(name: Name, candidates: Iterable[Declaration]) -> InputError:
    signatures = [candidate.signature for candidate in candidates]
    hint = f"write {' or '.join(signatures)}"
    if len(set(signatures)) < len(signatures):
        hint = f"put its vocabulary before it, as in V::{name.last}"
    return InputError(f"{name} is overloaded, and it is not clear which is meant", name.token.place, hint)


def undeclared(name: Name, vocabulary: Vocabulary) -> InputError:
    if others := vocabulary.named(name.last):
        hint: str | None = f"there is {' and '.join(other.signature for other in others)}"
    else:
        hint = suggestion(name.last, vocabulary.names)
    return InputError(f"{name} is not declared in the vocabulary {vocabulary.name}", name.token.place, hint)
