"""Reads models of a problem: the structures in a text, whatever stands around them, or saved tables."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.assembler import Assembly
from ldsymc.frontends.assembly.declarations import (
    FLOAT,
    INTEGER,
    STRING,
    Declaration,
    SymbolDeclaration,
    TypeDeclaration,
)
from ldsymc.frontends.assembly.tables import Contradiction, Truth, checked_codes, make_table
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.idp3.parsing.lexer import Lexer
from ldsymc.frontends.idp3.parsing.structures import Entry, parse_entry
from ldsymc.frontends.idp3.syntax import Name
from ldsymc.frontends.text.sources import Source
from ldsymc.frontends.text.spelling import NAME
from ldsymc.frontends.text.tokens import END, Token
from ldsymc.ir.elements import SYMBOLIC, Constructed, Domain, Element
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import Structure, Table
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.limits import Limits
from ldsymc.support.wording import counted, suggestion

_HEADER = re.compile(
    r"(?://|--|%)[^\n]*|/\*.*?\*/"
    r"""|(?P<header>\b[Ss]tructure\b\s*+[\w']*+\s*+(?::\s*+(?:[\w':]++|"[^"]*+")\s*+)?\{)""",
    re.DOTALL,
)
_ENTRY = re.compile(rf"^\s*{NAME}\s*[=<\[]", re.MULTILINE)


def read_model(source: Source, problem: Problem) -> Structure:
    """The tables that the one structure in the text gives. It may leave symbols out, or give them in part."""
    first, *others = read_models(source, problem)
    if others:
        raise InputError(
            f"{source.name} holds {counted(len(others) + 1, 'structure')}, where one is expected"
        )
    return first


def read_models(source: Source, problem: Problem) -> list[Structure]:
    """All structures in the text, and at least one. A text may also be the entries of one, without braces."""
    reader, limits = _ModelReader(problem), Limits()
    if source.holds_tables:
        return [reader.saved_model(source.name, limits)]
    models = [reader.model(entries, limits) for entries in _structures(source, limits)]
    if not models:
        hint = "a model looks like: structure M : V { f = { a->1; b->2 } }"
        raise InputError(f"there is no structure in {source.name}", hint=hint)
    return models


def _structures(source: Source, limits: Limits) -> Iterator[list[Entry]]:
    tokens, offset, has_header = Lexer([source], limits), 0, False
    while match := _HEADER.search(source.text, offset):
        offset = match.end()
        if match["header"]:
            has_header = True
            tokens.resume(Token("RAW", match[0], match.start(), source))
            yield _entries(tokens, "}")
            offset = tokens.next.end if tokens.next.source is source else len(source.text)
    if not has_header and _ENTRY.search(source.text):
        yield _entries(tokens, END)


def _entries(tokens: Lexer, closer: str) -> list[Entry]:
    entries = []
    while not tokens.at(closer):
        entries.append(parse_entry(tokens))
    return entries


def _loosely(element: Element) -> Hashable:
    """A key that is equal for `a` and `a()`, and for `1` and `"1"`: solvers print them alike."""
    if isinstance(element, Constructed) and element.arguments:
        return (element.name, *map(_loosely, element.arguments))
    return str(element)


def _as_assembly(problem: Problem, limits: Limits) -> tuple[Assembly, dict[Declaration, Type | Symbol]]:
    """The problem's vocabulary as the readers of data want it, and what each declaration stands for."""
    types = {type_: TypeDeclaration(type_.name) for type_ in problem.types}

    def declared(type_: Type) -> TypeDeclaration:
        if type_ in types or type_.domain.high < SYMBOLIC:
            return types.get(type_, INTEGER)
        return STRING if isinstance(problem.universe.element(type_.domain.high), str) else FLOAT

    symbols = {
        SymbolDeclaration(
            s.name, map(declared, s.arguments), declared(s.result) if s.result else None, s.partial
        ): s
        for s in problem.symbols
        if s.role is Role.USER
    }
    assembly = Assembly(types.values(), symbols, limits)
    for type_, declaration in types.items():
        if type_.domain.is_interval and type_.domain.high < SYMBOLIC:
            assembly.give(declaration, RawTuples.interval(type_.domain.low, type_.domain.high))
        else:
            elements = map(problem.universe.element, type_.as_listed.tolist())
            assembly.give(declaration, RawTuples.of(([element] for element in elements), 1))
    targets: dict[Declaration, Type | Symbol] = {declaration: t for t, declaration in types.items()}
    targets.update(symbols.items())
    return assembly, targets


class _ModelReader:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._universe = problem, problem.universe
        self._targets: dict[Declaration, Type | Symbol] = {TypeDeclaration(t.name): t for t in problem.types}
        for symbol in problem.symbols:
            if symbol.role is Role.USER:
                arguments = [TypeDeclaration(argument.name) for argument in symbol.arguments]
                result = TypeDeclaration(symbol.result.name) if symbol.result else None
                self._targets[SymbolDeclaration(symbol.name, arguments, result)] = symbol

    def model(self, entries: Sequence[Entry], limits: Limits) -> Structure:
        chosen = ((*entry.choose(self._candidates(entry.name)), entry.truth) for entry in entries)
        return self._structure(((self._targets[d], tuples, truth) for d, tuples, truth in chosen), limits)

    def saved_model(self, path: str, limits: Limits) -> Structure:
        """From a workbook or a folder, read as data for a vocabulary whose types are all listed."""
        from ldsymc.frontends.data import read_book

        assembly, targets = _as_assembly(self._problem, limits)
        listed = dict(assembly.given)
        tables = []
        for declaration, tuples in read_book(path, assembly, (), {}):
            tables.append((targets[declaration], tuples, Truth.EXACT))
            assembly.given |= listed  # reading a type's table makes the assembly forget that type
        return self._structure(tables, limits)

    def _structure(
        self, tables: Iterable[tuple[Type | Symbol, RawTuples, Truth]], limits: Limits
    ) -> Structure:
        given: dict[Symbol, dict[Truth, RawTuples]] = {}
        for target, tuples, truth in tables:
            if isinstance(target, Type):
                self._check_type(target, tuples.with_width(1), limits)
                continue
            listings = given.setdefault(target, {})
            if listings and (truth in listings or Truth.EXACT in (truth, *listings)):
                raise InputError(f"{target.name} is given twice", tuples.place)
            listed = tuples.with_width(len(target.columns)).listed(target.name, limits)
            listings[truth] = self._read_as(listed, target.columns)
        return {symbol: self._table(symbol, listings, limits) for symbol, listings in given.items()}

    def _candidates(self, name: Name) -> list[Declaration]:
        def is_called(declaration: Declaration, name: Name) -> bool:
            return declaration.name in ("::".join(name.path), name.last)

        found = [declaration for declaration in self._targets if is_called(declaration, name)]
        if name.arguments is not None:
            columns = (*name.arguments, name.result) if name.result else name.arguments
            found = [
                d
                for d in found
                if isinstance(d, SymbolDeclaration)
                and (len(d.arguments), len(d.columns)) == (len(name.arguments), len(columns))
                and all(map(is_called, d.columns, columns))
            ]
        if not found:
            hint = suggestion(name.last, (declaration.name for declaration in self._targets))
            raise InputError(f"the problem has no type or symbol {name}", name.token.place, hint)
        return found

    def _read_as(self, tuples: RawTuples, columns: Sequence[Type]) -> RawTuples:
        for column, type_ in enumerate(columns):
            if not type_.domain.contains(tuples.in_universe(self._universe)[:, column]).all():
                tuples = tuples.converted(column, self._member_of(type_))
        return tuples

    def _member_of(self, type_: Type) -> Callable[[Element], Element]:
        symbolic = enumerate(self._universe.symbolic, SYMBOLIC)
        members = {element: None for code, element in symbolic if code in type_.domain}
        by_look = {_loosely(element): element for element in members}

        def member(element: Element) -> Element:
            is_member = element in type_.domain if isinstance(element, int) else element in members
            return element if is_member else by_look.get(_loosely(element), element)

        return member

    def _check_type(self, type_: Type, tuples: RawTuples, limits: Limits) -> None:
        domain, intervals = type_.domain, tuples.intervals
        if not len(tuples.codes) and len(intervals) == 1 and domain.includes(intervals[0]):
            size = intervals[0].size
        else:
            listed = self._read_as(tuples.listed(type_.name, limits), [type_])
            size = Domain.of(
                checked_codes(f"this model's {type_.name}", [type_], listed, self._universe)[:, 0]
            ).size
        if size != domain.size:
            raise InputError(
                f"{type_.name} has {counted(size, 'element')} here, but {domain.size:,} in the problem",
                tuples.place,
                "pass the same -D and --size as when the model was found",
            )

    def _table(self, symbol: Symbol, listings: dict[Truth, RawTuples], limits: Limits) -> Table:
        try:
            return make_table(symbol, listings, self._universe, limits)
        except Contradiction as contradiction:
            raise InputError(str(contradiction), next(iter(listings.values())).place) from None
