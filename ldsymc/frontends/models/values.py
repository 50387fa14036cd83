"""Models as plain Python values and as JSON, and such values back as tables."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ldsymc.errors import InputError, UsageError
from ldsymc.frontends.assembly.declarations import signature
from ldsymc.frontends.models.printing import format_model
from ldsymc.frontends.text.spelling import spell
from ldsymc.ir.elements import SYMBOLIC, Codes, Constructed, Element
from ldsymc.ir.problem import Problem
from ldsymc.ir.ratios import Ratio
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.support.wording import suggestion

if TYPE_CHECKING:
    from ldsymc.frontends.models.layouts import Layout


class Model(dict[str, Any]):
    """The value of each output symbol that the input leaves open, by name.

    A predicate is a sorted list and a function a dict. Their tuples of one element are just that element. A
    proposition is a bool, and a constant is an element, or None if it is partial and has no value. An
    element is an int, a str, or a `Fraction` if it is a number that is not whole.
    """

    def __init__(self, problem: Problem, tables: Mapping[Symbol, Table], values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self._problem, self._tables = problem, tables

    def text(self, name: str = "Model") -> str:
        """The model as it was found, as a structure that ldsymc reads back."""
        return format_model(self._problem, {**self._problem.structure, **self._tables}, name)

    def table(self) -> str:
        """Each symbol as a list or a grid, as `--table` prints it."""
        from ldsymc.frontends.models.rendering import as_text

        return as_text(self._layouts())

    def _repr_html_(self) -> str:
        from ldsymc.frontends.models.rendering import as_html

        return as_html(self._layouts())

    def _layouts(self) -> list[Layout]:
        from ldsymc.frontends.models.layouts import lay_out

        return lay_out(self._problem, _names(self._problem), self._tables)

    def frames(self) -> dict[str, Any]:
        """A pandas data frame for each symbol, with a row for each tuple. `load` takes them as data."""
        from ldsymc.frontends.models.layouts import heading, in_listed_order

        try:
            import pandas as pd
        except ImportError:
            raise UsageError("data frames need pandas", hint="install it: pip install pandas") from None
        frames, names, universe = {}, _names(self._problem), self._problem.universe
        for symbol, table in self._tables.items():
            codes = in_listed_order(symbol, table.true).tolist()
            rows = [[_in_frame(universe.element(code)) for code in row] for row in codes]
            titles = list(heading(self._problem, symbol).titles)
            frames[names[symbol]] = pd.DataFrame(rows if symbol.columns else [[bool(rows)]], columns=titles)
        return frames

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a workbook with a sheet per symbol, or to a folder a CSV file per symbol: all or nothing."""
        from ldsymc.frontends.models.saving import save

        save(self._problem, self._tables, path)

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        """A copy, or a pickle, is a plain dict and does not drag the problem along."""
        return dict, (dict(self),)


def _in_frame(element: Element) -> object:
    if isinstance(element, Constructed):
        return spell(element) if element.arguments else element.name
    return element


def _names(problem: Problem) -> dict[Symbol, str]:
    symbols = [symbol for symbol in problem.symbols if symbol.role is Role.USER]
    uses = Counter(symbol.name for symbol in symbols)
    return {s: s.name if uses[s.name] == 1 else _with_signature(s) for s in symbols}


def as_json(model: Mapping[str, Any]) -> dict[str, Any]:
    """Predicates and functions as lists of rows. A function's rows end in its value."""
    return {name: _rows(value) if isinstance(value, list | dict) else value for name, value in model.items()}


def _rows(value: Iterable[Any]) -> list[list[Any]]:
    if isinstance(value, Mapping):
        return [[*_row(arguments), result] for arguments, result in value.items()]
    return [_row(item) for item in value]


def _row(item: Any) -> list[Any]:
    return list(item) if isinstance(item, tuple | list) else [item]


class Values:
    """Translates between one problem's tables and plain values."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._shown = [symbol for symbol in problem.output if not problem.is_input(symbol)]
        self._names = _names(problem)

    @cached_property
    def _elements(self) -> list[str | Ratio]:
        return [e if isinstance(e, Ratio) else str(e) for e in self._problem.universe.symbolic]

    def model(self, tables: Iterable[Table]) -> Model:
        """From one table for each output symbol that the input leaves open."""
        solved = dict(zip(self._shown, tables, strict=True))
        values = {self._names.get(s, s.name): self._value(s, table) for s, table in solved.items()}
        return Model(self._problem, solved, values)

    def _value(self, symbol: Symbol, table: Table) -> Any:
        columns = [self._column(codes) for codes in table.true.T]
        arity = len(symbol.arguments)
        if not arity:
            return bool(len(table.true)) if symbol.result is None else next(iter(columns[0]), None)
        arguments = columns[0] if arity == 1 else list(zip(*columns[:arity], strict=True))
        return arguments if symbol.result is None else dict(zip(arguments, columns[-1], strict=True))

    def _column(self, codes: Codes) -> list[Any]:
        return [code if code < SYMBOLIC else self._elements[code - SYMBOLIC] for code in codes.tolist()]

    def tables(self, model: Mapping[str, Any]) -> dict[Symbol, Table]:
        """From values as a `Model` or the JSON output has them."""
        symbols = {name: symbol for symbol, name in self._names.items()}
        for name in model:
            if name not in symbols:
                raise InputError(f"the problem has no symbol {name}", hint=suggestion(str(name), symbols))
        return {symbols[name]: self._table(symbols[name], value) for name, value in model.items()}

    def _table(self, symbol: Symbol, value: Any) -> Table:
        width = len(symbol.columns)
        if not width and isinstance(value, bool):
            return Table(relation([()] * value, 0))
        if width and not symbol.arguments:
            rows = [] if value is None else [[value]]
        elif width and isinstance(value, Iterable) and not isinstance(value, str):
            rows = _rows(value)
        else:
            raise InputError(f"{value!r} is no value for {symbol.name}")
        for row in rows:
            if len(row) != width:
                raise InputError(f"a row of {symbol.name} has {width} elements, and {row} has {len(row)}")
        return Table(
            relation([[self._code(symbol, *entry) for entry in enumerate(row)] for row in rows], width)
        )

    @cached_property
    def _codes(self) -> dict[str | Fraction | float, list[int]]:
        """The codes for each spelling: the string "a" and the constructor `a` are both written a.

        JSON has a fraction as the nearest float.
        """
        codes: dict[str | Fraction | float, list[int]] = {}
        for index, element in enumerate(self._elements):
            codes.setdefault(element, []).append(SYMBOLIC + index)
            if isinstance(element, Ratio):
                codes.setdefault(float(element), []).append(SYMBOLIC + index)
        return codes

    def _code(self, symbol: Symbol, column: int, element: Any) -> int:
        type_ = symbol.columns[column]
        if isinstance(element, str | Fraction | float):
            codes = self._codes.get(element, [])
        else:
            codes = [int(element)] if hasattr(element, "__index__") and element < SYMBOLIC else []
        for code in codes:
            if code in type_.domain:
                return code
        raise InputError(f"{symbol.name} has {element!r}, which is not in {type_.name}")


def _with_signature(symbol: Symbol) -> str:
    result = symbol.result.name if symbol.result else None
    return signature(symbol.name, (type_.name for type_ in symbol.arguments), result)
