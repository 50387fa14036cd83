"""The declarations of a model, made as the constraints come to need them, and how their items are looked up.

Named elements form enums, and integers ranges or sets. An open symbol is an array of variables. An input
relation is a set, or an array of sets, so that it costs no more than its tuples and generators can run over
it. Where even that would be mostly empty, the symbol is a list of rows with one array per column.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise
from math import prod

import numpy as np
from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.names import Names
from ldsymc_backends.minizinc.syntax import Code, word
from ldsymc_backends.numbering import Numbering, Sort, has_names

from ldsymc.errors import LimitError
from ldsymc.ir.elements import SYMBOLIC, Codes, Domain
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import Relation
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.limits import Limits
from ldsymc.support.arrays import Indices, counts_of, pack, starts_of
from ldsymc.tuning.solving import Writing

MAX_DIMENSIONS = 6
"""Of an array in MiniZinc. An open symbol with more arguments is an array of one dimension."""


@dataclass(frozen=True)
class Declaration:
    type: str
    name: str
    value: str | None = None
    """The data; `None` for decision variables."""
    annotation: str = ""

    @property
    def head(self) -> str:
        return f"enum {self.name}" if self.type == "enum" else f"{self.type}: {self.name}{self.annotation}"

    @property
    def is_short(self) -> bool:
        """Whether its data fits on its line."""
        return self.value is not None and len(self.head) + len(self.value) < mzn.WIDTH - 4


class Storage(Enum):
    ARRAY = auto()
    SETS = auto()
    ROWS = auto()


@dataclass(frozen=True)
class RowList:
    rows: str
    columns: tuple[str, ...]


class Declarations:
    def __init__(self, problem: Problem, limits: Limits) -> None:
        self.problem, self.names, self.numbering = problem, Names(problem), Numbering(problem)
        self.types: list[Declaration] = []
        self.inputs: list[Declaration] = []
        """Whoever needs more data adds it here."""
        self.variables: list[Declaration] = []
        self.helpers: dict[str, None] = {}
        """The functions of the template that the model calls."""
        self.includes: dict[str, None] = {}
        self._tuples = {s: problem.structure[s].true for s in problem.symbols if problem.is_input(s)}
        self._enums: dict[Sort, str] = {}
        self._sets: dict[Type, str] = {}
        self._constants: set[int] = set()
        self._declared: dict[Symbol, RowList | None] = {}
        self._row = self.names.fresh("row")
        for type_ in problem.types:
            if has_names(type_.domain) and type_.domain.is_finite and type_.domain.low >= SYMBOLIC:
                sort = self.numbering.sort_of(type_.domain)
                if not sort.has_integers and type_.domain.size == len(sort.named) and sort not in self._enums:
                    self._sets[type_] = self._declare_enum(sort, self.names[type_])
        for symbol in problem.open_symbols:
            self._declare_open(symbol, limits)

    def add_input(self, name: str, columns: tuple[Type, ...], tuples: Relation) -> Symbol:
        symbol = Symbol(name, columns, role=Role.HIDDEN)
        self._tuples[symbol] = tuples
        return symbol

    def take_inputs(self) -> list[Declaration]:
        """The data since the last call."""
        taken, self.inputs = self.inputs, []
        return taken

    def is_input(self, symbol: Symbol) -> bool:
        return symbol in self._tuples

    def is_empty(self, symbol: Symbol) -> bool:
        """Whether the symbol has no atom at all, and so no declaration."""
        if self.is_input(symbol) and symbol.result is not None and not len(self._tuples[symbol]):
            return True
        return not all(column.domain.size for column in self.numbering.columns(symbol))

    # Elements and types

    def element(self, code: int) -> Code:
        if code < SYMBOLIC:
            return word(str(code))
        if self.enum_of(Domain(code, code)) is None and code not in self._constants:
            self._constants.add(code)
            self.types.append(Declaration("int", self.names.elements[code], str(self.numbering.number(code))))
        return word(self.names.elements[code])

    def texts(self, codes: Codes) -> list[str]:
        """Elements of one sort, as data."""
        if len(codes) and self.enum_of(Domain(int(codes[0]), int(codes[0]))):
            return list(map(self.names.elements.__getitem__, codes.tolist()))
        return list(map(str, self.numbering.numbers(codes).tolist()))

    def set_of(self, type_: Type) -> str:
        if type_ not in self._sets:
            if type_ not in self.problem.types and type_.domain.is_interval and not has_names(type_.domain):
                return self.set_literal(type_.domain)
            self._sets[type_] = self.names[type_]
            kind = f"set of {self.enum_of(type_.domain) or 'int'}"
            self.types.append(Declaration(kind, self.names[type_], self.set_literal(type_.domain)))
        return self._sets[type_]

    def set_literal(self, domain: Domain) -> str:
        if domain.size and self.numbering.numbered(domain).is_interval:
            return "..".join(self.texts(np.array([domain.low, domain.high])))
        return mzn.listed(self.texts(domain.codes), "{}")

    def enum_of(self, domain: Domain) -> str | None:
        sort = self.numbering.sort_of(domain)
        if sort.has_integers:
            return None
        return self._enums.get(sort) or self._declare_enum(sort, self.names.fresh("Element"))

    def _declare_enum(self, sort: Sort, name: str) -> str:
        self._enums[sort] = name
        self.types.append(Declaration("enum", name, mzn.listed(self.texts(sort.named), "{}")))
        return name

    def _is_range(self, type_: Type) -> bool:
        return self.numbering.numbered(type_.domain).is_interval

    def _index_set(self, type_: Type) -> str:
        return self.set_of(type_) if self._is_range(type_) else f"1..card({self.set_of(type_)})"

    def _position(self, type_: Type, element: Code) -> Code:
        self.helpers["position"] = None
        return mzn.call("position", element, word(self.set_of(type_)))

    # Symbols

    def layout(self, symbol: Symbol) -> Storage:
        if not self.is_input(symbol) or not symbol.arguments:
            return Storage.ARRAY
        indices = self.numbering.columns(symbol)[:-1]
        cells, tuning = prod(type_.domain.size for type_ in indices), Writing.current()
        if (
            len(indices) > MAX_DIMENSIONS
            or cells > tuning.array_cells_per_tuple * len(self._tuples[symbol]) + tuning.free_array_cells
        ):
            return Storage.ROWS
        return Storage.SETS if symbol.result is None else Storage.ARRAY

    def indices(self, symbol: Symbol) -> tuple[Type, ...]:
        """The types of the first arguments, which have to lie in them for the look-up to be defined."""
        count = len(symbol.arguments) - (self.layout(symbol) is Storage.SETS)
        return () if self.layout(symbol) is Storage.ROWS else self.numbering.columns(symbol)[:count]

    def item(self, symbol: Symbol, arguments: Sequence[Code], name: str | None = None) -> Code:
        """The item of the symbol's array, or of another with the same shape."""
        self._declare_input(symbol)
        pairs = list(zip(self.indices(symbol), arguments, strict=True))
        if len(pairs) <= MAX_DIMENSIONS:
            indices = [a if self._is_range(type_) else self._position(type_, a) for type_, a in pairs]
            return mzn.access(name or self.names[symbol], indices)
        index = self._position(*pairs[0])
        for type_, argument in pairs[1:]:
            before = mzn.added([("+", index), ("-", word("1"))])
            stride = mzn.multiplied(before, "*", word(f"card({self.set_of(type_)})"))
            index = mzn.added([("+", stride), ("+", self._position(type_, argument))])
        return mzn.access(name or self.names[symbol], [index])

    def holds(self, symbol: Symbol, arguments: Sequence[Code]) -> Code:
        """Whether a predicate is true, or a function has a value, on arguments within the `indices`."""
        match self.layout(symbol):
            case Storage.SETS:
                return mzn.relation(arguments[-1], "in", self.item(symbol, arguments[:-1]))
            case Storage.ROWS:
                return mzn.iterated("exists", *self._matching(symbol, arguments))
        if symbol.result is None:
            return self.item(symbol, arguments)
        return self.item(symbol, arguments, self._defined(symbol)) if self._has_gaps(symbol) else mzn.TRUE

    def value(self, symbol: Symbol, arguments: Sequence[Code]) -> Code:
        if self.layout(symbol) is Storage.ARRAY:
            return self.item(symbol, arguments)
        rows, matches = self._matching(symbol, arguments)
        row = mzn.iterated("sum", rows, mzn.if_then_else(matches, word(self._row), word("0")))
        return mzn.access(self.row_list(symbol).columns[-1], [row])

    def row_list(self, symbol: Symbol) -> RowList:
        self._declare_input(symbol)
        rows = self._declared[symbol]
        assert rows is not None
        return rows

    def _matching(self, symbol: Symbol, arguments: Sequence[Code]) -> tuple[list[Code], Code]:
        rows = self.row_list(symbol)
        pairs = zip(rows.columns, arguments, strict=False)
        matches = mzn.all_of(mzn.relation(word(f"{column}[{self._row}]"), "=", a) for column, a in pairs)
        return [mzn.generator(self._row, rows.rows)], matches

    def _has_gaps(self, symbol: Symbol) -> bool:
        if not self.is_input(symbol):
            return symbol.partial
        return len(self._tuples[symbol]) < prod(type_.domain.size for type_ in self.indices(symbol))

    def _defined(self, symbol: Symbol) -> str:
        if symbol not in self.names.defined:
            self.names.defined[symbol] = self.names.derived(symbol, "defined")
        return self.names.defined[symbol]

    def _array_of(self, indices: Sequence[Type], item: str) -> str:
        if len(indices) > MAX_DIMENSIONS:
            return f"array[1..{' * '.join(f'card({self.set_of(type_)})' for type_ in indices)}] of {item}"
        return f"array[{', '.join(map(self._index_set, indices))}] of {item}" if indices else item

    def _declare_open(self, symbol: Symbol, limits: Limits) -> None:
        if self.is_empty(symbol):
            return
        if (cells := prod(symbol.shape[: len(symbol.arguments)])) > limits.atoms:
            raise LimitError(
                f"{symbol.name} would be an array of {cells:,} variables; the limit is {limits.atoms:,}",
                symbol.place,
                "give it smaller types, choose another target, or raise the limit with --max-atoms",
            )
        values = "bool" if symbol.result is None else self.set_of(symbol.result)
        annotation = " :: no_output" if symbol.role is Role.LEVEL else ""
        kind = self._array_of(symbol.arguments, f"var {values}")
        self.variables.append(Declaration(kind, self.names[symbol], None, annotation))
        if symbol.partial:
            self.variables.append(
                Declaration(self._array_of(symbol.arguments, "var bool"), self._defined(symbol))
            )

    def _declare_input(self, symbol: Symbol) -> None:
        if symbol in self._declared or not self.is_input(symbol):
            return
        self._declared[symbol] = None
        tuples, columns, name = self._tuples[symbol], self.numbering.columns(symbol), self.names[symbol]
        if not columns:
            self.inputs.append(Declaration("bool", name, "true" if len(tuples) else "false"))
            return
        if self.layout(symbol) is Storage.ROWS:
            self._declare_rows(symbol)
            return
        indices, values = columns[:-1], self._values_of(symbol, -1)
        count = prod(type_.domain.size for type_ in indices)
        cells = pack([type_.domain for type_ in indices], tuples.T[: len(indices)], len(tuples))
        if symbol.result is None:
            self._add_array(
                name, indices, f"set of {values}", self._sets_of(tuples[:, -1], counts_of(cells, count))
            )
            return
        filled = np.full(count, tuples[0, -1])
        filled[cells] = tuples[:, -1]
        self._add_array(name, indices, values, self.texts(filled))
        if self._has_gaps(symbol):
            flags = np.where(counts_of(cells, count), "true", "false").tolist()
            self._add_array(self._defined(symbol), indices, "bool", flags)

    def _sets_of(self, elements: Codes, counts: Indices) -> list[str]:
        texts, numbers = self.texts(elements), self.numbering.numbers(elements)
        return [
            f"{texts[start]}..{texts[end - 1]}"
            if end - start > 3 and numbers[end - 1] - numbers[start] == end - 1 - start
            else "{" + ", ".join(texts[start:end]) + "}"
            for start, end in pairwise(starts_of(counts).tolist())
        ]

    def _values_of(self, symbol: Symbol, column: int) -> str:
        if symbol.columns[column].domain.is_finite and symbol.columns[column] in self.problem.types:
            return self.set_of(symbol.columns[column])
        return self.enum_of(self.numbering.columns(symbol)[column].domain) or "int"

    def _declare_rows(self, symbol: Symbol) -> None:
        tuples = self._tuples[symbol]
        names = tuple(self.names.derived(symbol, str(column + 1)) for column in range(tuples.shape[1]))
        self._declared[symbol] = listed = RowList(self.names.derived(symbol, "rows"), names)
        self.inputs.append(Declaration("set of int", listed.rows, f"1..{len(tuples)}"))
        for column, name in enumerate(names):
            kind = f"array[{listed.rows}] of {self._values_of(symbol, column)}"
            self.inputs.append(Declaration(kind, name, mzn.listed(self.texts(tuples[:, column]))))

    def _add_array(self, name: str, indices: Sequence[Type], item: str, items: list[str]) -> None:
        value = mzn.listed(items) if indices else items[0]
        if indices:
            value = f"array{len(indices)}d({', '.join(map(self._index_set, indices))}, {value})"
        self.inputs.append(Declaration(self._array_of(indices, item), name, value))
