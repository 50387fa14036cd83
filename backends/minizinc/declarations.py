"""The declarations of a model, made as the constraints come to need them, and how their items are looked up.

Named elements form enums, and integers ranges or sets. An open symbol is an array of variables. An input
relation is a set, or an array of sets, so that it costs no more than its tuples and generators can run over
it. Where even that would be mostly empty, the symbol is a list of rows with one array per column.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise
from math import prod

import numpy as np
from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.enums import EnumNumbering, named_types
from ldsymc_backends.minizinc.names import Names
from ldsymc_backends.minizinc.syntax import Code, word
from ldsymc_backends.numbering import Sort, has_names

from ldsymc.analysis.shapes import same_elements
from ldsymc.analysis.values.cell_bounds import CellBounds
from ldsymc.errors import LimitError
from ldsymc.ir.elements import SYMBOLIC, Codes, Domain
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import Relation
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.limits import Limits
from ldsymc.support.arrays import Indices, counts_of, pack, starts_of
from ldsymc.tuning.writing import Writing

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


@dataclass(frozen=True)
class Constraint:
    comment: str
    """Empty if the comment of the constraint before it goes for this one too."""
    code: Code


class Storage(Enum):
    ARRAY = auto()
    SETS = auto()
    ROWS = auto()


@dataclass(frozen=True)
class RowList:
    rows: str
    columns: tuple[str, ...]


class Declarations:
    def __init__(
        self, problem: Problem, bounds: CellBounds, solved: Container[Symbol], limits: Limits
    ) -> None:
        """Only the `solved` symbols are part of a solution. The other open ones are auxiliary."""
        self.problem, self.names, self.numbering = problem, Names(problem), EnumNumbering(problem)
        self.limits, many = limits, Writing.current().narrowed_values
        self.bounds = CellBounds(
            {f: own for f, own in bounds.narrowed.items() if f.shape[-1] > many and bounds.values(f).size}
        )
        """Those that the declarations of the variables state."""
        self.types: list[Declaration] = []
        self.inputs: list[Declaration] = []
        """Whoever needs more data adds it here."""
        self.variables: list[Declaration] = []
        self.definitions: dict[str, tuple[Symbol, Constraint]] = {}
        """Auxiliary arrays with the constraints that determine them, by what they mean."""
        self.helpers: dict[str, None] = {}
        """The functions of the template that the model calls."""
        self.includes: dict[str, None] = {}
        self._tuples = {s: problem.structure[s].true for s in problem.symbols if problem.is_input(s)}
        self._enums: dict[Sort, str] = {}
        self._sets: dict[Type, str] = {}
        self._constants: set[int] = set()
        self._declared: dict[Symbol, RowList | None] = {}
        self._row = self.names.fresh("row")
        for type_ in named_types(problem):
            sort = self.numbering.sort_of(type_.domain)
            if not sort.has_integers and type_.domain.size == len(sort.named) and sort not in self._enums:
                self._sets[type_] = self._declare_enum(sort, self.names[type_])
        for symbol in problem.open_symbols:
            self.declare_open(symbol, symbol in solved)

    def add_input(
        self, name: str, arguments: tuple[Type, ...], tuples: Relation, result: Type | None = None
    ) -> Symbol:
        symbol = Symbol(name, arguments, result, role=Role.HIDDEN)
        self._tuples[symbol] = tuples
        return symbol

    def constraint(self, name: str, *arguments: Code) -> Code:
        """A call of a global constraint. Debian's MiniZinc 2.6 cannot include them all at once."""
        self.includes[f"{name}.mzn"] = None
        return mzn.call(name, *arguments)

    def helper(self, name: str, *arguments: Code) -> Code:
        """A call of one of the template's functions."""
        self.helpers[name] = None
        return mzn.call(name, *arguments)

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

    def integer(self, element: Code, domain: Domain) -> Code:
        """The number of an element of the set. An enum's member is none to a current MiniZinc."""
        return self.helper("ordinal", element) if self.enum_of(domain) else element

    def set_of(self, type_: Type) -> str:
        if type_ not in self._sets:
            if type_ not in self.problem.types:
                if type_.domain.is_interval and not has_names(type_.domain):
                    return self.set_literal(type_.domain)
                if same := [t for t in named_types(self.problem) if same_elements(t, type_)]:
                    return self.set_of(same[0])
            self._sets[type_] = self.names[type_]
            kind = f"set of {self.enum_of(type_.domain) or 'int'}"
            self.types.append(Declaration(kind, self.names[type_], self.set_literal(type_.domain)))
        return self._sets[type_]

    def set_literal(self, domain: Domain) -> str:
        if domain.size and domain.is_interval and not has_names(domain):
            return f"{domain.low}..{domain.high}"
        texts = self.texts(self.numbering.in_order(domain))
        is_range = len(texts) > 3 and self.numbering.numbered(domain).is_interval
        return f"{texts[0]}..{texts[-1]}" if is_range else mzn.listed(texts, "{}")

    def values_of(self, function: Symbol) -> str:
        """The set that the variables of an open function are declared over."""
        declared, values = function.columns[-1], self.bounds.values(function)
        return self.set_of(declared) if values.size == declared.domain.size else self.set_literal(values)

    def enum_of(self, domain: Domain) -> str | None:
        sort = self.numbering.sort_of(domain)
        if sort.has_integers:
            return None
        return self._enums.get(sort) or self._declare_enum(sort, self.names.fresh("Element"))

    def _declare_enum(self, sort: Sort, name: str) -> str:
        self._enums[sort] = name
        members = self.texts(self.numbering.in_order(Domain.of(sort.named)))
        self.types.append(Declaration("enum", name, mzn.listed(members, "{}")))
        return name

    def is_range(self, type_: Type) -> bool:
        return self.numbering.numbered(type_.domain).is_interval

    def starts_at_one(self, type_: Type) -> bool:
        """Whether an array over the type has the indices of a plain list."""
        if self.is_range(type_) and self.enum_of(type_.domain):
            return self.set_of(type_) in self._enums.values()
        return not self.is_range(type_) or self.numbering.numbered(type_.domain).low == 1

    def index_set(self, type_: Type) -> str:
        return self.set_of(type_) if self.is_range(type_) else f"1..card({self.set_of(type_)})"

    def index(self, type_: Type, element: Code) -> Code:
        return element if self.is_range(type_) else self._position(type_, element)

    def _position(self, type_: Type, element: Code) -> Code:
        return self.helper("position", element, word(self.set_of(type_)))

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
            return mzn.access(name or self.names[symbol], [self.index(*pair) for pair in pairs])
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
        return f"array[{', '.join(map(self.index_set, indices))}] of {item}" if indices else item

    def declare_open(self, symbol: Symbol, is_solved: bool) -> None:
        limits = self.limits
        if self.is_empty(symbol):
            return
        if (cells := prod(symbol.shape[: len(symbol.arguments)])) > limits.atoms:
            raise LimitError(
                f"{symbol.name} would be an array of {cells:,} variables; the limit is {limits.atoms:,}",
                symbol.place,
                "give it smaller types, choose another target, or raise the limit with --max-atoms",
            )
        values = "bool" if symbol.result is None else self.values_of(symbol)
        annotation = "" if is_solved else " :: no_output"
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
        indices, values = columns[:-1], self._column_set(symbol, -1)
        count = prod(type_.domain.size for type_ in indices)
        numbers = [self.numbering.numbers(codes) for codes in tuples.T]
        cells = pack([self.numbering.numbered(type_.domain) for type_ in indices], numbers[:-1], len(tuples))
        if symbol.result is None:
            members = tuples[np.lexsort([numbers[-1], cells]), -1]
            self._add_array(
                name, indices, f"set of {values}", self._sets_of(members, counts_of(cells, count))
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

    def _column_set(self, symbol: Symbol, column: int) -> str:
        if symbol.columns[column].domain.is_finite and symbol.columns[column] in self.problem.types:
            return self.set_of(symbol.columns[column])
        return self.enum_of(self.numbering.columns(symbol)[column].domain) or "int"

    def _declare_rows(self, symbol: Symbol) -> None:
        tuples = self._tuples[symbol]
        names = tuple(self.names.derived(symbol, str(column + 1)) for column in range(tuples.shape[1]))
        self._declared[symbol] = listed = RowList(self.names.derived(symbol, "rows"), names)
        self.inputs.append(Declaration("set of int", listed.rows, f"1..{len(tuples)}"))
        for column, name in enumerate(names):
            kind = f"array[{listed.rows}] of {self._column_set(symbol, column)}"
            self.inputs.append(Declaration(kind, name, mzn.listed(self.texts(tuples[:, column]))))

    def _add_array(self, name: str, indices: Sequence[Type], item: str, items: list[str]) -> None:
        is_plain = len(indices) <= 2 and all(map(self.starts_at_one, indices))
        if not indices:
            value = items[0]
        elif is_plain:
            value = mzn.listed(items) if len(indices) == 1 else mzn.matrix(items, indices[1].domain.size)
        else:
            value = f"array{len(indices)}d({', '.join(map(self.index_set, indices))}, {mzn.listed(items)})"
        self.inputs.append(Declaration(self._array_of(indices, item), name, value))
