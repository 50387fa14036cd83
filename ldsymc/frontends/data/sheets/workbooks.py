"""The sheets of an Excel workbook as text cells, as they would be in a CSV file."""

import io
import re
import warnings
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import openpyxl
from openpyxl.utils import get_column_letter

from ldsymc.errors import Error, InputError, Place
from ldsymc.frontends.assembly.tuples import check_listing
from ldsymc.frontends.data.cell_text import MARK, PADDING, Numeral, needs_mark
from ldsymc.frontends.data.frames import Column, Frame
from ldsymc.frontends.data.options import Options
from ldsymc.frontends.text.sources import read_bytes
from ldsymc.limits import Limits
from ldsymc.support.arrays import Indices

NAME_STYLE = "Exact name"
"""The cell style that stands for `MARK` in a saved workbook. Other numbers stored as text are numbers."""
DIGITS = 15
"""Spreadsheets keep and show this many, so 0.1 + 0.2 is 0.3 there."""

_BETWEEN = " | "


@dataclass(frozen=True)
class CellPlace(Place):
    """`line` is the row, and `source_line` its cells."""

    cell: str = ""
    """With its sheet: `Staff!B3`."""

    def __str__(self) -> str:
        return f"{self.file}:{self.cell}"


class Workbook:
    def __init__(self, path: str) -> None:
        self.path, self._content = path, read_bytes(path)
        self._written = self._load(data_only=False)
        self.titles: list[str] = [sheet.title for sheet in self._written.worksheets]

    @cached_property
    def _computed(self) -> Any:
        """The workbook again, with the values that its formulas had when it was saved."""
        return self._load(data_only=True)

    def _load(self, data_only: bool) -> Any:
        try:
            with warnings.catch_warnings(
                action="ignore"
            ):  # about charts and styles, which do not matter here
                return openpyxl.load_workbook(
                    io.BytesIO(self._content), data_only=data_only, keep_links=False
                )
        except (Error, MemoryError):
            raise
        except Exception:  # openpyxl passes on whatever its ZIP and XML readers raise
            hint = "it may be damaged, have a password or be in another format: save it again as .xlsx"
            raise InputError(f"{self.path} cannot be read as a workbook", hint=hint) from None

    def is_empty(self, title: str) -> bool:
        return all(cell.value is None for cell in _stored(self._written[title]))

    def place(self, title: str, row: int = 1, column: int = 1, cells: dict[int, str] | None = None) -> Place:
        """`cells` has the texts of the row, by column."""
        texts = [(cells or {}).get(at, "") for at in range(1, max([column, *(cells or ())]) + 1)]
        before = sum(len(text + _BETWEEN) for text in texts[: column - 1])
        cell = f"{title}!{get_column_letter(column)}{row}"
        return CellPlace(self.path, row, before + 1, _BETWEEN.join(texts) if cells else "", cell)

    def table(self, title: str, options: Options, limits: Limits) -> tuple[Frame, Indices]:
        """The rows that are not empty, with their numbers."""
        rows = self._rows(title, options)
        numbers, width = sorted(rows), max(map(max, rows.values()), default=0)
        check_listing(f"the sheet {title}", width * len(rows), self.place(title), limits)
        columns = [Column.of([rows[row].get(at + 1) for row in numbers], is_text=True) for at in range(width)]
        frame = Frame(
            columns, None, lambda row, at: self.place(title, numbers[row], at + 1, rows[numbers[row]])
        )
        return frame, np.array(numbers, np.int64)

    def _rows(self, title: str, options: Options) -> dict[int, dict[int, str]]:
        sheet, (first, last) = self._written[title], options.line_range
        rows: dict[int, dict[int, str]] = {}
        for cell in _stored(sheet):
            if first <= cell.row <= (last or cell.row) and (text := self._text(title, cell)):
                rows.setdefault(cell.row, {})[cell.column] = text
        banners = {row for row, cells in rows.items() if len(cells) == 1}
        for merged in sheet.merged_cells.ranges:
            is_banner = merged.min_row in banners and merged.max_col > merged.min_col  # a title, said once
            if not is_banner and (text := self._text(title, sheet.cell(merged.min_row, merged.min_col))):
                for row in rows.keys() & range(merged.min_row, merged.max_row + 1):
                    rows[row] |= dict.fromkeys(range(merged.min_col, merged.max_col + 1), text)
        return rows

    def _text(self, title: str, cell: Any) -> str:
        if cell.data_type == "f":
            cell = self._computed[title].cell(cell.row, cell.column)
            if cell.value is None and cell.data_type != "str":  # "str" is the type of a computed ""
                raise InputError(
                    "this cell has a formula, but the workbook does not hold its value",
                    self.place(title, cell.row, cell.column),
                    "open the workbook in a spreadsheet program and save it, which computes its formulas",
                )
        if not isinstance(cell.value, str):
            return _value_text(cell.value, cell.number_format)
        text = cell.value.replace("_x000D_", "").replace("\r\n", "\n").strip(PADDING)
        return MARK + text if cell.has_style and cell.style == NAME_STYLE and needs_mark(text) else text


def _stored(sheet: Any) -> list[Any]:
    """`iter_rows` would make every cell up to the last one with a colour, which may be billions."""
    return list(sheet._cells.values())  # noqa: SLF001


def _value_text(value: object, number_format: str) -> str:
    """Dates and times as in ISO 8601, whatever their format, so that they are the same names everywhere."""
    match value:
        case bool():
            return str(value).lower()
        case int() if re.fullmatch("00+", number_format):  # a code, shown as 007
            return Numeral(str(value).zfill(len(number_format)))
        case int():
            return Numeral(value)
        case float():
            return Numeral(int(value) if value.is_integer() else f"{value:.{DIGITS}g}")
        case datetime():
            day = value.date().isoformat()
            return day if value.time() == time() else f"{day} {_value_text(value.time(), '')}"
        case date():
            return value.isoformat()
        case time():
            return value.isoformat("seconds").removesuffix(":00")
        case timedelta():
            minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
            return f"{'-' * (value.days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}".removesuffix(
                ":00"
            )
    return ""
