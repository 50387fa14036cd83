"""The output item, which prints a solution as a structure that ldsymc reads back."""

from __future__ import annotations

from collections.abc import Iterator

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.constraints import variables_of
from ldsymc_backends.minizinc.declarations import Declaration
from ldsymc_backends.minizinc.formulas import Translator
from ldsymc_backends.minizinc.loops import Scope
from ldsymc_backends.minizinc.syntax import FALSE, TRUE, Break, Code, Level, word
from ldsymc_backends.numbering import Sort, has_names

from ldsymc.frontends.models.printing import symbol_label
from ldsymc.frontends.text.spelling import spell
from ldsymc.ir import build
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Apply, Atom
from ldsymc.ir.problem import Problem
from ldsymc.ir.vocabulary import Role, Symbol


class _Shown(str):
    """An expression within a string literal."""


class Output:
    def __init__(self, translator: Translator, source: Problem) -> None:
        self._translator, self._source = translator, source
        self._declarations = translator.declarations
        self._spellings: dict[Sort, str | None] = {}

    def lines(self) -> Iterator[Code]:
        """All that the search decides is printed, as MiniZinc lists only solutions that print differently."""
        source = self._source
        yield _text(f"structure model : {source.vocabulary_name} {{\n")
        for symbol in source.open_symbols:
            if symbol.role is Role.USER and (
                symbol in source.output or not self._declarations.is_input(symbol)
            ):
                yield _text(f"  {symbol_label(source, symbol)} = ", *self._table(symbol), "\n")
        yield _text("}\n")
        if objective := self._declarations.problem.objective:
            fraction = f" / {objective.denominator}" * (objective.denominator != 1)
            yield _text("// objective: ", _Shown("objective"), f"{fraction}\n")

    def listings(self) -> Iterator[tuple[str, str]]:
        """For each unsorted enum that indexes variables, the name of an array of its members, and its own."""
        declarations = self._declarations
        indices = (type_.domain for symbol in declarations.problem.open_symbols for type_ in symbol.arguments)
        for sort in dict.fromkeys(map(declarations.numbering.sort_of, indices)):
            if type_ := declarations.numbering.reordered.get(sort):
                yield declarations.names.listings[type_], declarations.enum_of(type_.domain) or ""

    def _table(self, symbol: Symbol) -> list[str | Code]:
        translator, variables = self._translator, variables_of(self._translator, symbol)
        arguments, is_known = variables[: len(symbol.arguments)], self._declarations.is_input(symbol)
        if not variables:
            return [_Shown(translator.formula(Atom(symbol), Scope()).flat)]
        listed = [Atom(symbol, arguments)] if symbol.result is None else []
        loop, rest = translator.loop(arguments, build.conjunction(listed), Scope())
        if not loop or self._declarations.is_empty(symbol):
            return ["{ }"]
        row: list[str | Code] = []
        for variable in arguments:
            row += [","] * bool(row) + [
                self._element(loop.scope.values[variable], variable.type.domain, True)
            ]
        condition = translator.formula(rest, loop.scope)
        if symbol.result is not None:
            value = translator.term(Apply(symbol, arguments), loop.scope)
            shown = self._element(value.code, symbol.result.domain, is_known)
            if not arguments and value.guard == TRUE:
                return [shown]
            row, condition = [*row, "->", shown], value.guard
        condition = loop.absorb(
            condition if is_known or condition in (TRUE, FALSE) else mzn.call("fix", condition)
        )
        rows = mzn.if_then_else(condition, mzn.comprehension(_text(*row), loop.generators), word("[]"))
        return ["{ ", mzn.call("join", word('"; "'), rows), " }"]

    def _element(self, element: Code, domain: Domain, is_known: bool) -> str | Code:
        sort = self._declarations.numbering.sort_of(domain)
        spellings = self._spellings_of(sort) if has_names(domain) else None
        if spellings is None:
            return _Shown(element.flat)
        element = element if is_known else mzn.call("fix", element)
        spelt = mzn.access(spellings, [element])
        if not sort.has_integers:
            return spelt
        is_named = mzn.relation(element, "in", word(f"index_set({spellings})"))
        return mzn.if_then_else(is_named, spelt, mzn.call("show", element))

    def _spellings_of(self, sort: Sort) -> str | None:
        """The name of an array that spells the sort's elements, unless `show` does."""
        if sort not in self._spellings:
            declarations = self._declarations
            codes = declarations.numbering.in_order(Domain.of(sort.named))
            spelt = [spell(self._source.universe.element(code)) for code in codes.tolist()]
            self._spellings[sort] = None
            if spelt != declarations.texts(codes):
                indices = (
                    declarations.enum_of(Domain.of(codes)) or f"{sort.first}..{sort.first + len(codes) - 1}"
                )
                name = declarations.names.fresh(
                    "element_name" if sort.has_integers else indices.strip("'") + "_name"
                )
                data = mzn.listed(map(mzn.string, spelt))
                data = f"array1d({indices}, {data})" if sort.has_integers else data
                declarations.inputs.append(Declaration(f"array[{indices}] of string", name, data))
                self._spellings[sort] = name
        return self._spellings[sort]


def _text(*parts: str | Code) -> Code:
    """The concatenation of literal text, of values to show, and of expressions that are strings."""
    joined: list[str | Code] = []
    for part in parts:
        if isinstance(part, str):
            inside = f"\\({part})" if isinstance(part, _Shown) else mzn.string(part)[1:-1]
            part = f"{joined.pop()}{inside}" if joined and isinstance(joined[-1], str) else inside
        joined.append(part)
    pieces = [
        p for part in joined for p in (Break(" ", 2), "++ ", f'"{part}"' if isinstance(part, str) else part)
    ]
    return Code(tuple(pieces[2:]), Level.PRODUCT)
