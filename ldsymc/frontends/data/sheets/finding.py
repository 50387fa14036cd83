"""Finding the table in a saved spreadsheet: below its title and its header, above its totals.

A row is set aside only on evidence. Where the evidence is missing or mixed, the user is told.
"""

import re
from dataclasses import replace

import numpy as np

from ldsymc.errors import InputError, Notice, Place
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.data.cell_text import (
    TOTAL,
    is_missing,
    is_number,
    is_usual_title,
    marked_name,
    simplified,
    truth,
)
from ldsymc.frontends.data.frames import Frame
from ldsymc.frontends.data.grids import find_grid, heads_grid, numbers_columns, with_labels_first
from ldsymc.frontends.data.layouts import from_table
from ldsymc.frontends.data.options import to_add
from ldsymc.frontends.data.sheets.delimited import split_table
from ldsymc.frontends.data.targets import DataTarget
from ldsymc.frontends.text.sources import Source
from ldsymc.support.arrays import Indices
from ldsymc.support.wording import suggestion

_TOP_ROWS = 20
_SAMPLE = 200


def read_delimited(source: Source, target: DataTarget) -> RawTuples:
    frame, lines, separator = split_table(source, target)
    if separator == ";":  # which goes with decimal commas
        target.options = replace(target.options, separator="semicolon")
    return read_cells(frame, lines, target)


def read_cells(frame: Frame, lines: Indices, target: DataTarget) -> RawTuples:
    """`frame` has the rows that are not empty, and `lines` their numbers."""
    if not frame.height:
        hint = f"to say that {target.name} is empty, give it a header"
        raise InputError(f"the table for {target.name} has no rows", target.place, hint)
    sheet = _Sheet(frame, lines, target)
    is_as_saved = sheet.is_as_saved()
    start = 0 if is_as_saved else sheet.first_row()
    has_header = is_as_saved or sheet.is_header(start)
    if target.options.line_range[1] is None:
        sheet.refuse_totals(start + has_header)
    table = sheet.table(start, has_header, frame.height)
    if is_as_saved:
        return target.from_rows(table)
    if target.options.columns is None and (has_header or target.options.layout != "grid"):
        table = _without_index(table.select(_used_columns(table, target.width)), target)
    return from_table(table, target)


def _used_columns(table: Frame, needed: int) -> list[int]:
    """The columns that have a title or a value, and as many empty ones after them as make up `needed`."""
    titles = table.header or [None] * len(table.columns)
    used = [at for at, column in enumerate(table.columns) if titles[at] or any(column.labels)]
    spare = range(used[-1] + 1, len(titles))
    return [*used, *spare[: max(0, needed - len(used))]]


def _without_index(table: Frame, target: DataTarget) -> Frame:
    """pandas and R write the numbers of the rows, without a title, before the columns."""
    header, (first, *rest) = table.header, table.columns
    if not header or header[0] is not None or len(rest) != target.width or target.options.layout == "grid":
        return table
    if len(first.labels) < table.height or not all(str(label).isdecimal() for label in first.labels):
        return table
    ticked = [not target.is_function and all(truth(cell) is not None for cell in c.labels) for c in rest]
    if target.arity == 2 and target.options.layout is None:
        second, could_be_cells = target.types[1], target.is_function or all(ticked)
        is_grid = heads_grid(header, target) or (second.is_listed and find_grid(table, target) is not None)
        if is_grid and (not numbers_columns(header) or len(second.in_order() or ()) == len(rest)):
            return table
        if is_grid or (could_be_cells and not second.is_listed and not any(map(target.is_named, header))):
            message = "cannot tell whether this line heads a grid, or rows with an index"
            raise InputError(
                message, table.locate and table.locate(-1, 0), to_add("layout=rows", "layout=grid")
            )
    may_end_in_ticks = any(ticked[-1:]) and not numbers_columns(header)
    return table if may_end_in_ticks else table.select(range(1, len(header)))


def _shape(cell: object) -> str:
    """The pattern of capitals, small letters and digits in a cell: `Aa a` for `Staff list`."""
    classes = ("A" if c.isupper() else "a" if c.isalpha() else "0" if c.isdigit() else c for c in str(cell))
    return re.sub(r"(.)\1+", r"\1", "".join(classes))


class _Sheet:
    def __init__(self, frame: Frame, lines: Indices, target: DataTarget) -> None:
        self._frame, self._lines, self._target = frame, lines, target
        self._options = target.options
        self._grids: dict[int, bool] = {}

    def row(self, index: int) -> list[object]:
        return [column.cell(index) for column in self._frame.columns]

    def _filled(self, index: int) -> list[str]:
        return [str(cell) for cell in self.row(index) if cell is not None]

    def place(self, index: int, at: int = 0) -> Place:
        assert self._frame.locate
        return self._frame.locate(index, at)

    def table(self, start: int, has_header: bool, end: int) -> Frame:
        numbers = np.arange(self._frame.height)
        body = self._frame.rows((numbers >= start + has_header) & (numbers < end))
        header, locate = self.row(start) if has_header else None, body.locate
        assert locate
        return Frame(
            body.columns, header, lambda row, at: self.place(start, at) if row < 0 else locate(row, at)
        )

    def is_as_saved(self) -> bool:
        """Whether it starts with just the header that `--save` writes, which leaves nothing to work out."""
        options = self._options
        titles = tuple(marked_name(str(cell)) or cell for cell in self.row(0))
        return (
            titles == self._target.titles
            and options.header != "no"
            and not (options.columns or options.layout)
        )

    def _below(self, index: int, at: int) -> list[str]:
        rows = range(index + 1, min(index + _SAMPLE, self._frame.height))
        return [str(cell) for cell in map(self._frame.columns[at].cell, rows) if cell is not None]

    def _is_element(self, cell: object) -> bool:
        return any(cell in known for known in self._target.types)

    def _is_title(self, cell: str) -> bool:
        chosen = (self._options.columns or "").split("+")
        if not cell.isdecimal() and simplified(cell) in map(simplified, chosen):
            return True
        is_usual = self._target.is_named(cell) or is_usual_title(cell)
        return is_usual and not self._is_element(cell)

    def _recurs(self, index: int) -> bool:
        """Whether a cell of this row comes again below it, as elements often do and titles do not."""
        return any(
            (column.indices[index + 1 :] == column.labels.index(cell)).any()
            for cell in self._filled(index)[:_TOP_ROWS]
            for column in self._frame.columns[:_TOP_ROWS]
            if cell in column.labels
        )

    def _looks_like_data(self, index: int) -> bool:
        return any(is_number(c) or self._is_element(c) for c in self._filled(index)) or self._recurs(index)

    def first_row(self) -> int:
        """The row after the title and whatever else stands above the table."""
        if self._options.lines and not self._options.lines.startswith("."):
            return 0
        top = range(min(_TOP_ROWS, self._frame.height))
        sizes = [len(self._filled(index)) for index in top]
        titles = [
            sum(map(self._is_title, self._filled(i))) if sizes[i] >= self._target.width else 0 for i in top
        ]
        best = max(top, key=lambda index: (titles[index], sizes[index]))
        is_set_apart = best and self._lines[best] > self._lines[best - 1] + 1
        is_clear = titles[best] and self._options.header != "no" and not self._looks_like_data(best)
        if is_clear and not any(map(self._is_element, (c for i in range(best) for c in self._filled(i)[:1]))):
            is_widest = all(size < sizes[best] for size in sizes[:best])
            is_named = all(map(self._target.is_named, self._filled(best)))
            if is_widest or (is_named and is_set_apart) or titles[best] > 1:
                return best
        start = next((index for index in top if sizes[index] > 1), 0)
        if start and self.row(start - 1)[0] is None and sizes[start] == 2 and self._heads_grid(start - 1):
            return start - 1  # a grid of one column has one cell in its header
        if (
            self._options.header != "no"
            and not self._options.layout
            and (below_more := self._grid_below_titles(start, sizes))
        ):
            return below_more
        return start if start and self._is_title_above(start) else 0

    def _grid_below_titles(self, start: int, sizes: list[int]) -> int | None:
        """The header of a grid that has several cells above it, as `Exported, Monday` or a merged title."""
        for index in range(start, len(sizes)):
            if sizes[index] > 1 and self._heads_grid(index):
                return index if index > start and self._has_corner(index) else None
            has_numbers = sizes[index] >= self._target.width and any(map(is_number, self._filled(index)))
            if has_numbers or any(map(self._is_element, self._filled(index))):
                break
        return None

    def _has_corner(self, index: int) -> bool:
        """Whether the row starts as no row of data does: with nothing, or with the title of the labels."""
        table = self.table(index, True, index + _SAMPLE)
        corner = self.row(index)[_used_columns(table, 0)[0]]
        return corner is None or self._is_title(str(corner))

    def _is_title_above(self, start: int) -> bool:
        """Whether the rows of one cell above `start` are a title, and not data with cells left empty."""
        if any(map(self._looks_like_data, range(start))):
            return False
        columns = range(len(self._frame.columns))
        has_titles = any(map(self._is_title, self._filled(start))) or self._options.header == "yes"
        if has_titles or self._heads_grid(start) or any(self._heads_numbers(start, at) for at in columns):
            return True
        is_set_apart = self._lines[start] > self._lines[start - 1] + 1
        is_bare = self.place(0).source_line.strip(' "') == self._filled(0)[0]
        if is_bare or (is_set_apart and not self._target.is_partial):
            if not is_set_apart:
                message = "this line has only one cell, so it is read as a title"
                self._target.notices.append(
                    Notice(message, self.place(0), to_add(f"lines={self._lines[start]}.."))
                )
            return True
        raise self._doubt(0, "a title or data", f"lines={self._lines[start]}..", "lines=1..")

    def _doubt(self, index: int, between: str, *options: str) -> InputError:
        return InputError(f"cannot tell whether this line is {between}", self.place(index), to_add(*options))

    def is_header(self, index: int) -> bool:
        if self._options.header:
            return self._options.header == "yes"
        row, filled, target = self.row(index), self._filled(index), self._target
        if self._options.layout == "grid" or (self._options.layout is None and self._heads_grid(index)):
            if row[0] is not None and is_number(row[0]):
                raise self._doubt(index, "a header or data", "header=yes", "header=no")
            return True
        if numbers_columns(row):
            return self._is_numbered_header(index)
        titles = sum(map(self._is_title, filled))
        if self._looks_like_data(index):
            if titles and (titles == len(filled) or not self._recurs(index)):
                raise self._doubt(index, "a header or data", "header=yes", "header=no")
            return False
        if titles or any(self._heads_numbers(index, at) for at in range(len(row))):
            return True
        if not target.arity and self._frame.height == 1:  # just the value of a constant
            return False
        if any(known.is_listed for known in target.types):
            return self._is_foreign(index)
        cells = [(cell, self._below(index, at)) for at, cell in enumerate(row) if cell is not None]
        if any(below and _shape(cell) not in map(_shape, below) for cell, below in cells):
            raise self._doubt(index, "a header or data", "header=yes", "header=no")
        message = f"nothing marks this line as a header, so it is read as data for {target.name}"
        target.notices.append(Notice(message, self.place(index), to_add("header=no", "header=yes")))
        return False

    def _is_numbered_header(self, index: int) -> bool:
        """`0,1` is how pandas titles columns without names, and also the first edge of many a graph."""
        row, target = self.row(index), self._target
        columns = [self._below(index, at) for at in range(len(row))]
        if row[0] is None or any(below and not any(map(is_number, below)) for below in columns):
            return True
        pairs = zip(row, target.types, strict=False)
        if len(row) == target.width and any(known.is_listed and cell not in known for cell, known in pairs):
            raise self._doubt(index, "a header or data", "header=yes", "header=no")
        message = (
            f"this line may number the columns, as pandas does, but it is read as data for {target.name}"
        )
        target.notices.append(Notice(message, self.place(index), to_add("header=no", "header=yes")))
        return False

    def _heads_grid(self, index: int) -> bool:
        if self._target.arity != 2:
            return False
        if index not in self._grids:
            table = self.table(index, True, index + _SAMPLE)
            table = with_labels_first(table.select(_used_columns(table, 0)), self._target)
            grid = find_grid(table, self._target)
            self._grids[index] = grid is not None and grid.is_sure
        return self._grids[index]

    def _heads_numbers(self, index: int, at: int) -> bool:
        cell, below = self._frame.columns[at].cell(index), self._below(index, at)
        if not isinstance(cell, str) or is_missing(cell) or re.search(r"\b\d", cell):
            return False
        is_numeric = any(known.is_numeric for known in self._target.types) or len(self._frame.columns) > 1
        return bool(below) and all(map(is_number, below)) and (is_numeric or len(below) > 1)

    def _is_foreign(self, index: int) -> bool:
        """A row without an element of the listed types is a header, unless it may be a misspelt one."""
        filled, types = self._filled(index), self._target.types
        names = sorted(name for known in types for name in known.names)[:10_000]
        if any(suggestion(cell, names) or is_missing(cell) for cell in filled):
            raise self._doubt(index, "a header or misspelt data", "header=yes", "header=no")
        if sum(known.is_listed for known in types) < 2:
            message = f"this line has no element that {self._target.name} takes, so it is read as a header"
            self._target.notices.append(Notice(message, self.place(index), to_add("header=yes")))
        return True

    def refuse_totals(self, start: int) -> None:
        last = self._frame.height - 1
        label = self._filled(last)[0]
        if last > start and TOTAL.fullmatch(label) and not self._is_element(label):
            line = self._lines[last]
            raise self._doubt(last, "a row of totals or data", f"lines=..{line - 1}", f"lines=..{line}")
