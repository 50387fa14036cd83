"""What the names of an FO-dot specification stand for: one namespace over the vocabularies in use."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.declarations import (
    FLOAT,
    INTEGER,
    Declaration,
    SymbolDeclaration,
    TypeDeclaration,
    is_function,
)
from ldsymc.frontends.assembly.notation import boolean_type
from ldsymc.frontends.fodot.syntax import (
    BOOLEAN_NAMES,
    INTEGER_NAMES,
    REAL_NAMES,
    BlockSyntax,
    ConstructorSyntax,
    SymbolSyntax,
    name_of,
    refusal,
)
from ldsymc.frontends.text.tokens import Token
from ldsymc.support.wording import counted, suggestion

_REFUSED = {
    "Date": ("dates", "number the days in a type of integers"),
    "Concept": ("concepts (Concept, ` and $)", None),
}


class Restriction(NamedTuple):
    """Where a symbol is defined, and what its values are, if its types do not say it all."""

    domain: list[Declaration]
    """Nothing, a set for each argument, or one predicate over all of them."""
    codomain: Declaration | None


class Namespace:
    def __init__(self, vocabularies: Sequence[BlockSyntax], others: Iterable[BlockSyntax]) -> None:
        """`others` are the theories and structures, which may give a type its constructors."""
        self.boolean = boolean_type()
        self.types: list[TypeDeclaration] = []
        self.symbols: list[SymbolDeclaration] = []
        self.named: dict[str, Declaration] = {}
        self.accessors: dict[str, list[tuple[SymbolDeclaration, int]]] = {}
        self.restrictions: dict[SymbolDeclaration, Restriction] = {}
        types = [type_ for block in vocabularies for type_ in block.types]
        for type_ in types:
            self.types.append(TypeDeclaration(name_of(type_.name), type_.name.place))
            self._add(self.types[-1])
        for type_, declaration in zip(types, self.types, strict=True):
            if type_.supertype:
                self._add_supertype(declaration, type_.supertype)
        for listing in (listing for block in [*vocabularies, *others] for listing in block.listings):
            if listing.constructors is not None:
                self._add_constructors(self.type(listing.name), listing.name, listing.constructors)
        symbols = [symbol for block in vocabularies for symbol in block.symbols]
        for symbol in symbols:
            self._add_symbol(symbol)
        for symbol, declared in zip(symbols, list(self.symbols), strict=True):
            self._restrict(declared, symbol)
        self.variables = {
            binder.variables[0].text: binder.range for block in vocabularies for binder in block.variables
        }

    def _add(self, declaration: Declaration) -> None:
        name = declaration.name
        if name in (*BOOLEAN_NAMES, *INTEGER_NAMES, *REAL_NAMES, *_REFUSED, "true", "false"):
            raise InputError(f"{name} is built in, so it cannot be declared", declaration.place)
        if (earlier := self.named.setdefault(name, declaration)) is not declaration:
            raise InputError(f"{name} is declared twice", declaration.place, f"it is also at {earlier.place}")

    def find(self, token: Token) -> Declaration | None:
        name = name_of(token)
        if name in _REFUSED:
            raise refusal(_REFUSED[name][0], token, _REFUSED[name][1])
        if name in BOOLEAN_NAMES:
            return self.boolean
        if name in REAL_NAMES:
            return FLOAT
        return INTEGER if name in INTEGER_NAMES else self.named.get(name)

    def declaration(self, token: Token) -> Declaration:
        if (found := self.find(token)) is None:
            hint = suggestion(name_of(token), [*self.named, "Bool", "Int", "Real"])
            raise InputError(f"{name_of(token)} is not declared", token.place, hint)
        return found

    def type(self, token: Token) -> TypeDeclaration:
        found = self.declaration(token)
        if not isinstance(found, TypeDeclaration):
            raise InputError(f"{found.name} is not a type", token.place)
        return found

    def set(self, token: Token, width: int) -> Declaration:
        """A type or a predicate whose tuples have `width` elements."""
        found = self.declaration(token)
        if is_function(found):
            raise InputError(f"{found.name} is neither a type nor a predicate", token.place)
        if len(found.columns) != width:
            has = counted(len(found.columns), "element")
            raise InputError(f"a tuple of {found.name} has {has}, not {width}", token.place)
        return found

    def _add_supertype(self, declaration: TypeDeclaration, token: Token) -> None:
        parent = self.type(token)
        if parent.isa(declaration) or parent is self.boolean:
            raise InputError(f"{declaration.name} cannot be a subtype of {parent.name}", token.place)
        declaration.supertypes.append(parent)

    def _add_constructors(
        self, type_: TypeDeclaration, name: Token, written: list[ConstructorSyntax]
    ) -> None:
        if type_.constructors is not None or type_.supertypes or type_ in (INTEGER, FLOAT):
            raise InputError(f"{type_.name} cannot be given constructors here", name.place)
        type_.constructors = []
        for syntax in written:
            arguments = [self.type(argument) for _, argument in syntax.arguments]
            constructor = SymbolDeclaration(syntax.name.text, arguments, type_, place=syntax.name.place)
            self._add(constructor)
            type_.constructors.append(constructor)
            for position, (accessor, token) in enumerate(syntax.arguments):
                uses = self.accessors.setdefault(accessor.text, []) if accessor else []
                if any(
                    c is constructor or (c.result, c.arguments[i]) != (type_, self.type(token))
                    for c, i in uses
                ):
                    raise InputError("this accessor is declared twice", (accessor or token).place)
                uses.append((constructor, position))

    def _add_symbol(self, syntax: SymbolSyntax) -> None:
        result = None if syntax.result.text in BOOLEAN_NAMES else self.type(syntax.result)
        arguments = map(self.type, syntax.arguments)
        self.symbols.append(
            SymbolDeclaration(name_of(syntax.name), arguments, result, place=syntax.name.place)
        )
        self._add(self.symbols[-1])

    def _restrict(self, symbol: SymbolDeclaration, syntax: SymbolSyntax) -> None:
        arity = len(symbol.arguments)
        if len(syntax.domain) not in (0, 1, arity):
            raise InputError(f"{symbol.name} has {counted(arity, 'argument')}", syntax.domain[0].place)
        domain = [self.set(token, arity if len(syntax.domain) == 1 else 1) for token in syntax.domain]
        codomain = self.set(syntax.codomain, 1) if syntax.codomain and symbol.result else None
        if domain and all(isinstance(factor, TypeDeclaration) for factor in domain):
            symbol.arguments, domain = tuple(factor.columns[0] for factor in domain), []
        elif syntax.is_partial and not domain and symbol.result:  # IDP-Z3 names the domain by itself
            domain = [
                predicate := SymbolDeclaration(f"dom_{symbol.name}", symbol.arguments, place=symbol.place)
            ]
            self.symbols.append(predicate)
            self._add(predicate)
        if isinstance(codomain, TypeDeclaration):
            symbol.result, codomain = codomain, None
        symbol.partial = bool(domain and symbol.result)
        if domain or codomain:
            self.restrictions[symbol] = Restriction(domain, codomain)
