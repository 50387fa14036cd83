"""`Assembly` gathers declarations and data, and `Interpretation` is the IR that they come to.

A reader fills an `Assembly`, lets `overrides.supply` add the user's data, and calls `finish`. Only then do
elements have codes, so it builds its formulas last, from the `Interpretation`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from ldsymc.errors import InputError, Notice, Place
from ldsymc.frontends.assembly.declarations import (
    BUILT_IN,
    CHARACTER,
    FLOAT,
    INTEGER,
    NATURAL,
    REALS,
    STRING,
    Declaration,
    SymbolDeclaration,
    TypeDeclaration,
    is_real,
)
from ldsymc.frontends.assembly.tables import Contradiction, Truth, checked_codes, make_table
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.assembly.type_elements import TypeElements, read_as
from ldsymc.frontends.text.spelling import spell
from ldsymc.ir.elements import MAX_INTEGER, SYMBOLIC, Codes, Constructed, Domain, Element, Universe
from ldsymc.ir.formulas import FALSE, Apply, Term, Value
from ldsymc.ir.problem import Definition, Objective, Problem, Sentence
from ldsymc.ir.ratios import Ratio
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.vocabulary import INT, NAT, Role, Symbol, Type
from ldsymc.limits import Limits
from ldsymc.support.wording import counted


@dataclass(frozen=True)
class Unlisted(Notice):
    """A type is empty because nothing lists its elements, which makes all that is said of them true."""

    type_name: str = ""


class Assembly:
    """The user's types and symbols (no constructors) in order of declaration, and what is given of them."""

    def __init__(
        self, types: Iterable[TypeDeclaration], symbols: Iterable[SymbolDeclaration], limits: Limits
    ) -> None:
        self.types, self.symbols, self.limits = list(types), list(symbols), limits
        self.given: dict[Declaration, dict[Truth, RawTuples]] = {}
        self.mentioned: list[Element] = []
        """Elements that formulas name, which need a code even if no type has them."""
        self.unticked: dict[TypeDeclaration, dict[str, Place | None]] = {}
        """Labels in the data that are in no true tuple, so that an unlisted type does not collect them."""
        self.notices: list[Notice] = []

    @property
    def declarations(self) -> list[Declaration]:
        return [*self.types, *self.symbols]

    def named(self, name: str) -> list[Declaration]:
        return [declaration for declaration in self.declarations if declaration.name == name]

    def is_real(self, type_: TypeDeclaration) -> bool:
        """Whether it is declared over the reals, or listed with a fraction."""
        listing = self.given.get(type_, {}).get(Truth.EXACT)
        return is_real(type_) or (listing is not None and Ratio in set(map(type, listing.names)))

    def give(self, declaration: Declaration, tuples: RawTuples, truth: Truth = Truth.EXACT) -> None:
        """A type keeps its last listing. A symbol takes one, or one for each of two tags."""
        name, width = declaration.name, len(declaration.columns)
        tuples = tuples.with_width(width)
        if tuples.codes.shape[1] != width:
            found = tuples.codes.shape[1]
            raise InputError(f"{name} needs {counted(width, 'element')} per tuple, not {found}", tuples.place)
        given = self.given.setdefault(declaration, {})
        if isinstance(declaration, TypeDeclaration):
            if truth is not Truth.EXACT:
                raise InputError(f"{name} is a type, so it cannot be partly known", tuples.place)
        elif given and (truth in given or Truth.EXACT in (truth, *given)):
            earlier = next(iter(given.values())).place
            hint = f"it is also at {earlier}" if earlier else None
            raise InputError(f"{name} is given twice", tuples.place, hint)
        given[truth] = read_as(tuples, declaration.columns, self.limits)

    def forget(self, declaration: Declaration) -> None:
        """Drop what was given for it, so that overriding data does not count as given twice."""
        self.given.pop(declaration, None)

    def finish(self, size: int | None) -> "Interpretation":
        """`size` is for the types that are still without elements."""
        listed = {type_: self.given[type_][Truth.EXACT] for type_ in self.types if type_ in self.given}
        elements = TypeElements(self.types, listed, size, self.limits)
        for symbol in self.symbols:
            for tuples in self.given.get(symbol, {}).values():
                elements.collect(symbol.columns, tuples)
        for type_ in self.types:
            if not elements.members(type_) and type_ not in listed and type_.constructors is None:
                hint = f"list them in the structure, or pass -D {type_.name}=N or --size N"
                message = f"the type {type_.name} has no elements"
                self.notices.append(Unlisted(message, type_.place, hint, type_.name))
        for type_, labels in self.unticked.items():
            if labels and type_ in self.types and type_ not in listed:
                self._warn_of_lost(type_, labels, elements)
        if size is not None and not elements.sized:
            hint = "-D TYPE=N replaces the elements of a type"
            self.notices.append(Notice("--size has no effect, since every type has its elements", None, hint))
        return Interpretation(self, elements)

    def _warn_of_lost(
        self, type_: TypeDeclaration, labels: dict[str, Place | None], found: TypeElements
    ) -> None:
        members = set(map(str, found.members(type_).elements()))
        if lost := [label for label in labels if label not in members]:
            message = f"{lost[0]!r:.60} has no tick and stands in no other table, so {type_.name} lacks it"
            hint = f"to keep it, list the elements of {type_.name}"
            self.notices.append(Notice(message, labels[lost[0]] or type_.place, hint))


class Interpretation:
    """The IR's type or symbol for each declaration, and the structure over them."""

    def __init__(self, assembly: Assembly, elements: TypeElements) -> None:
        self._assembly, self._elements = assembly, elements
        self.notices = assembly.notices
        given = [tuples for listings in assembly.given.values() for tuples in listings.values()]
        self.universe = Universe(
            [
                *assembly.mentioned,
                *(name for type_ in assembly.types for name in elements.members(type_).names),
                *(name for tuples in given for name in tuples.names if isinstance(name, str | Ratio)),
            ]
        )
        self.types = self._built_in_types()
        self._fractional = {type_ for type_ in assembly.types if elements.members(type_).has_fractions}
        for type_ in assembly.types:
            self._add_type(type_)
        for type_ in assembly.types:
            self._add_constructors(type_)
        self.symbols = {symbol: self._symbol(symbol) for symbol in assembly.symbols}
        self.structure: dict[Symbol, Table] = {}
        self._hidden: dict[tuple[str, tuple[Type, ...], Type | None], Symbol] = {}
        self._copies: list[Symbol] = []
        self._contradictions: list[Sentence] = []
        for symbol in assembly.symbols:
            if symbol in assembly.given:
                self._add_table(symbol)
        for type_ in assembly.types:
            self._check_type(type_)

    def _built_in_types(self) -> dict[TypeDeclaration, Type]:
        strings = [element for element in self.universe.symbolic if isinstance(element, str)]
        letters = Domain.of(self.universe.code(string) for string in strings if len(string) == 1)
        string = Type("string", Domain(SYMBOLIC, SYMBOLIC + MAX_INTEGER))
        return {INTEGER: INT, NATURAL: NAT, STRING: string, CHARACTER: Type("char", letters)}

    def _add_type(self, declaration: TypeDeclaration) -> Type:
        if declaration not in self.types:
            parents = tuple(self._add_type(p) for p in declaration.supertypes if p not in BUILT_IN)
            members = self._elements.members(declaration)
            if members.has_fractions and (names := [n for n in members.names if not isinstance(n, Ratio)]):
                message = f"{declaration.name} has both fractions and names, such as {spell(names[0])}"
                raise InputError(message, declaration.place, "put quotes around a number that is a name")
            domain, order = members.domain(self.universe), self._elements.order(declaration, self.universe)
            self.types[declaration] = Type(declaration.name, domain, parents, order=order)
        return self.types[declaration]

    def _add_constructors(self, declaration: TypeDeclaration) -> None:
        """Set after all types are made, since a constructor may take a subtype of its own type."""
        constructors = [(c.name, tuple(map(self.type, c.arguments))) for c in declaration.constructors or ()]
        object.__setattr__(self.types[declaration], "constructors", tuple(constructors))

    def type(self, declaration: TypeDeclaration) -> Type:
        """Like `types`, which has the reals only once they are asked for here."""
        return self.types.setdefault(FLOAT, REALS) if declaration is FLOAT else self.types[declaration]

    def is_real(self, declaration: TypeDeclaration) -> bool:
        return declaration in self._fractional or is_real(declaration)

    def _symbol(self, declaration: SymbolDeclaration) -> Symbol:
        arguments = tuple(map(self.type, declaration.arguments))
        result = self.type(declaration.result) if declaration.result else None
        return Symbol(declaration.name, arguments, result, declaration.partial, place=declaration.place)

    def _add_table(self, declaration: SymbolDeclaration) -> None:
        symbol, given = self.symbols[declaration], self._assembly.given[declaration]
        try:
            self.structure[symbol] = make_table(symbol, given, self.universe, self._assembly.limits)
        except Contradiction as contradiction:
            place = list(given.values())[-1].place
            self.notices.append(Notice(f"{contradiction}, so there is no model", place))
            self._contradictions.append(Sentence(FALSE, place, str(contradiction)))

    def _check_type(self, declaration: TypeDeclaration) -> None:
        type_, listing = self.types[declaration], self._assembly.given.get(declaration, {}).get(Truth.EXACT)
        if listing and declaration.constructors is not None:
            codes = checked_codes("this listing", [type_], listing, self.universe)
            if Domain.of(codes[:, 0]).size != type_.domain.size:
                raise InputError(f"{type_.name} is constructed, so its elements are fixed", listing.place)
        for parent in (self.types[p] for p in declaration.supertypes if p is not FLOAT):
            if not parent.domain.includes(type_.domain):
                if listing:
                    checked_codes(type_.name, [parent], listing, self.universe)
                stray = spell(self.universe.element(_stray(type_.domain, parent.domain)))
                raise InputError(
                    f"{type_.name} has {stray}, which is not an element of its supertype {parent.name}",
                    (listing and listing.place) or declaration.place,
                )

    def value(self, element: Element) -> Value:
        return Value(self.universe.code(element))

    def in_order(self, declaration: TypeDeclaration) -> Codes:
        """A finite type's codes: ascending, but those of a constructed type as they are declared."""
        if declaration in self._fractional:
            codes = self.types[declaration].domain.codes.tolist()
            return np.array(
                sorted(codes, key=lambda code: cast(Ratio, self.universe.element(code))), np.int64
            )
        if declaration.constructors is None:
            return self.types[declaration].domain.codes
        return np.array([*map(self.universe.code, self._elements.members(declaration).names)], np.int64)

    def hidden(self, name: str, arguments: tuple[Type, ...], result: Type | None, rows: Codes) -> Symbol:
        """An input symbol with this table, made once for its name and types."""
        key = (name, arguments, result)
        if key not in self._hidden:
            is_partial = result is not None and len(rows) < Symbol(name, arguments).atom_count
            symbol = self._hidden[key] = Symbol(name, arguments, result, is_partial, Role.HIDDEN)
            self.structure[symbol] = Table(relation(rows, len(symbol.columns)))
        return self._hidden[key]

    def hidden_copy(self, symbol: Symbol, name: str) -> Symbol:
        """An open symbol of the same types, which the caller must make the theory determine."""
        self._copies.append(replace(symbol, name=name, role=Role.HIDDEN))
        return self._copies[-1]

    def constructor_rows(self, constructor: SymbolDeclaration) -> Codes:
        """The graph of a constructor: its arguments, and the element that it builds from them."""
        assert constructor.result
        arity = len(constructor.arguments)
        rows = [
            [*map(self.universe.code, e.arguments), self.universe.code(e)]
            for e in self._elements.members(constructor.result).names
            if isinstance(e, Constructed) and e.name == constructor.name and len(e.arguments) == arity
        ]
        return np.array(rows, np.int64).reshape(len(rows), arity + 1)

    def apply(self, function: SymbolDeclaration, arguments: Sequence[Term]) -> Term:
        """A term for a declared function or a constructor."""
        if function not in self.symbols:
            if not function.arguments:
                return self.value(Constructed(function.name))
            shape, rows = self._symbol(function), self.constructor_rows(function)
            self.symbols[function] = self.hidden(shape.name, shape.arguments, shape.result, rows)
        return Apply(self.symbols[function], tuple(arguments))

    def problem(
        self,
        sentences: Iterable[Sentence],
        definitions: Iterable[Definition] = (),
        objective: Objective | None = None,
        output: Iterable[SymbolDeclaration] | None = None,
        vocabulary_name: str = "V",
    ) -> Problem:
        sentences, definitions = tuple(sentences), tuple(definitions)  # these may still add hidden symbols
        declared = self._assembly.symbols
        shown = set(declared if output is None else output)
        problem = Problem(
            universe=self.universe,
            types=tuple(self.types[type_] for type_ in self._assembly.types),
            symbols=(*(self.symbols[symbol] for symbol in declared), *self._hidden.values(), *self._copies),
            structure=self.structure,
            sentences=(*self._contradictions, *sentences),
            output=tuple(self.symbols[symbol] for symbol in declared if symbol in shown),
            definitions=definitions,
            objective=objective,
            vocabulary_name=vocabulary_name,
            notices=tuple(dict.fromkeys(self.notices)),
        )
        if FLOAT not in self.types and not self._fractional:
            return problem
        from ldsymc.frontends.assembly.real_terms import without_reals

        return without_reals(problem, self._assembly.limits)


def _stray(domain: Domain, within: Domain) -> int:
    """An element of `domain` that `within` lacks, found without listing a huge interval."""
    if domain.low not in within or domain.high not in within:
        return domain.high if domain.low in within else domain.low
    codes = domain.at(np.arange(min(domain.size, within.size + 1)))
    return int(codes[~within.contains(codes)][0])
