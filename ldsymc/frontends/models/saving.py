"""A model as a workbook or as CSV files, with a row for each tuple, which read back as data."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TypeAlias

from ldsymc.errors import InputError, LimitError, UsageError
from ldsymc.frontends.data.cell_text import MARK, escaped, needs_escapes, needs_mark
from ldsymc.frontends.data.options import split_options
from ldsymc.frontends.data.table_names import table_names
from ldsymc.frontends.models.layouts import heading, in_listed_order
from ldsymc.frontends.text.sources import is_folder
from ldsymc.frontends.text.spelling import spell
from ldsymc.ir.elements import SYMBOLIC, Codes, Constructed, Domain, Universe
from ldsymc.ir.problem import Problem
from ldsymc.ir.ratios import Ratio
from ldsymc.ir.structure import Structure
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.support.files import write_error, write_files

_MOST_ROWS = 2**20
_LONGEST_CELL = 2**15 - 1
"""Excel's limits."""
_WIDEST_COLUMN = 60


class _Marked(NamedTuple):
    """A name that must not be read as a number or a formula."""

    name: str


Cell: TypeAlias = bool | int | Ratio | str | _Marked


def _is_workbook(path: str | os.PathLike[str]) -> bool:
    """Otherwise it is a folder."""
    name = os.fspath(path)
    if name.endswith(("/", os.sep)) or is_folder(name) or (name and not Path(name).suffix):
        return False
    if Path(name).suffix.lower() != ".xlsx":
        hint = "name a workbook, as out.xlsx, or a folder for a CSV file per symbol, as out/"
        raise UsageError(f"a model cannot be saved as {name or 'nothing'}", hint=hint)
    return True


def check_destination(path: str, inputs: Iterable[str]) -> None:
    """Before a long search: that a model can be saved there, and would not replace one of the inputs."""
    is_workbook, real = _is_workbook(path), os.path.realpath(path)
    if not is_folder(Path(real).parent):
        raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}")
    if is_workbook and any(os.path.realpath(split_options(name)[0]) == real for name in inputs):
        raise UsageError(f"saving to {path} would overwrite the data in it", hint="choose another name")


def save(problem: Problem, model: Structure, path: str | os.PathLike[str]) -> None:
    is_workbook, path = _is_workbook(path), Path(path)
    headings = {symbol: heading(problem, symbol) for symbol in problem.symbols if symbol.role is Role.USER}
    names = table_names(list(headings.values()), {type_.name for type_ in problem.types})
    tables = {
        name: [[_name_cell(title) for title in titles], *_rows(symbol, model[symbol].true, problem.universe)]
        for name, (symbol, (_, titles)) in zip(names, headings.items(), strict=True)
        if symbol in model
    }
    if is_workbook:
        write_files({path: partial(_write_workbook, tables)})
        return
    is_new = not is_folder(path)
    try:
        path.mkdir(exist_ok=True)
    except OSError as error:
        raise write_error(error, path) from None
    try:
        write_files({path / f"{name}.csv": partial(_write_csv, rows) for name, rows in tables.items()})
    except BaseException:
        if is_new:
            with suppress(OSError):
                path.rmdir()
        raise


def _rows(symbol: Symbol, true: Codes, universe: Universe) -> list[Sequence[Cell]]:
    if not symbol.columns:
        return [[bool(len(true))]]
    columns = zip(symbol.columns, in_listed_order(symbol, true).T, strict=True)
    return list(zip(*(_cells(type_, codes, universe) for type_, codes in columns), strict=True))


def _cells(type_: Type, codes: Codes, universe: Universe) -> list[Cell]:
    def has(name: str) -> bool:
        return name in universe and universe.code(name) in type_.domain

    def cell(code: int) -> Cell:
        element = universe.element(code)
        if isinstance(element, Constructed):
            element = spell(element) if element.arguments else element.name
        if not isinstance(element, str):
            return f"{element}.0" if has(str(element)) else element  # a type may have both 1 and "1"
        return escaped(element) if has(MARK + element) else _name_cell(element, type_.domain.low < SYMBOLIC)

    distinct = Domain.of(codes)
    cells = [*map(cell, distinct.codes.tolist())]
    return [cells[index] for index in distinct.index(codes).tolist()]


def _name_cell(name: str, among_numbers: bool = False) -> Cell:
    return (
        escaped(name) if needs_escapes(name) else _Marked(name) if needs_mark(name, among_numbers) else name
    )


def _text(cell: Cell) -> str:
    if isinstance(cell, _Marked):
        return MARK + cell.name
    if isinstance(cell, Ratio) and "/" in str(cell):  # a spreadsheet would take 1/3 for a date
        return MARK + str(cell)
    return str(cell).lower() if isinstance(cell, bool) else str(cell)


def _write_csv(rows: Sequence[Sequence[Cell]], file: BinaryIO) -> None:
    """Excel reads UTF-8 only after a byte-order mark. Quotes keep `;` from being taken for the separator."""
    texts, text = [[*map(_text, row)] for row in rows], io.StringIO()
    has_separators = any(";" in cell or "|" in cell for row in texts for cell in row)
    csv.writer(text, quoting=csv.QUOTE_ALL if has_separators else csv.QUOTE_MINIMAL).writerows(texts)
    file.write(text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig"))


def _write_workbook(tables: Mapping[str, Sequence[Sequence[Cell]]], file: BinaryIO) -> None:
    import openpyxl
    from openpyxl.styles import DEFAULT_FONT, Font, NamedStyle
    from openpyxl.utils import get_column_letter

    from ldsymc.frontends.data.sheets.workbooks import NAME_STYLE

    workbook = openpyxl.Workbook()
    workbook.add_named_style(NamedStyle(NAME_STYLE, font=DEFAULT_FONT, number_format="@"))
    if tables:  # a workbook must have a sheet
        workbook.remove(workbook.active)
    for name, rows in tables.items():
        widths = [max(len(_text(cell)) for cell in set(column)) for column in zip(*rows, strict=True)]
        if len(rows) > _MOST_ROWS or max(widths) > _LONGEST_CELL:
            raise LimitError(
                f"{name} is too large for a sheet", hint="save CSV files, in a folder such as out/"
            )
        sheet = workbook.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for at, cell in enumerate(row, 1):
                _fill(sheet.cell(number, at), cell)
        for at, width in enumerate(widths, 1):
            sheet.cell(1, at).font = Font(DEFAULT_FONT.name, DEFAULT_FONT.size, bold=True)
            sheet.column_dimensions[get_column_letter(at)].width = min(width + 3, _WIDEST_COLUMN)
        sheet.freeze_panes = "A2"
    workbook.save(file)


def _fill(target: Any, cell: Cell) -> None:
    """A number with more digits than a spreadsheet keeps is stored as text."""
    from ldsymc.frontends.data.sheets.workbooks import DIGITS, NAME_STYLE

    if isinstance(cell, int | Ratio) and len(str(cell)) <= DIGITS and "/" not in str(cell):
        target.value = cell if isinstance(cell, int) else float(cell)
        return
    target.value = cell.name if isinstance(cell, _Marked) else str(cell)
    target.data_type = "s"  # or openpyxl makes a formula of `=1+1`
    if isinstance(cell, _Marked):
        target.style, target.quotePrefix = NAME_STYLE, True
