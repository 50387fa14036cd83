"""Grids: tables with one argument down the side, the other across the top, and a value or tick in each cell.

    Day, early, late            Day, Shift, Needed
    Mon,     2,    1            Mon, early,      2

The titles of a grid are data, and those of rows are not. If the type across is listed, the titles tell which
of the two a table is. If it is not, the corner and the cells may, and otherwise the user has to.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ldsymc.errors import InputError, Notice, Place
from ldsymc.frontends.data.cell_reading import Known
from ldsymc.frontends.data.cell_text import TOTAL, is_missing, is_number, is_usual_title, simplified, truth
from ldsymc.frontends.data.frames import Column, Frame, coordinates
from ldsymc.frontends.data.options import to_add
from ldsymc.frontends.data.targets import DataTarget, is_title
from ldsymc.support.wording import suggestion

_REMARKS = re.compile("(?:remark|note|comment|description|info|memo|opmerking|bemerkung|remarque)(?:s|en)?")
_QUANTITY = re.compile("(?:value|weight|cost|count|amount)s?")


class Grid(NamedTuple):
    """A way to read a table whose first column labels the rows."""

    across: dict[int, object]
    """For each column of cells, the element that heads it. Other columns are remarks."""
    is_transposed: bool = False
    """Whether the first argument is the one across."""
    is_sure: bool = True
    """False if the table can be read as rows too."""


def numbers_columns(header: Sequence[object]) -> bool:
    """Whether it is `0,1,2`, as pandas has it for columns without names, perhaps after an index."""
    titles = header[header[0] is None :]
    return all(str(title) == str(number) for number, title in enumerate(titles))


def heads_grid(header: Sequence[object] | None, target: DataTarget) -> bool:
    """Whether the header alone shows a grid: elements of the second argument, after a corner that is none."""
    if header is None or len(header) < 3 or target.arity != 2:
        return False
    if header[0] is not None and numbers_columns(header):
        return False
    first, second = target.types[:2]
    if second.is_listed:
        return header[0] not in first and all(title in second for title in header[1:])
    return header[0] is None and len(header) > target.width + 1 and not any(map(target.is_named, header))


def find_grid(table: Frame, target: DataTarget) -> Grid | None:
    """The reading as a grid, if there is one or the options ask for one."""
    layout = target.options.layout
    if not table.header or len(table.header) < 2 or target.arity != 2 or layout == "rows":
        return None
    finder = _Finder(table, table.header, target)
    if layout == "grid" or heads_grid(table.header, target):
        return finder.transposed() or Grid(finder.across(target.types[1]))
    corner, is_pandas = table.header[0], numbers_columns(table.header)
    if corner in target.types[0] or (is_pandas and (corner is not None or len(table.header) != target.width)):
        return None
    if grid := finder.transposed():
        return grid
    return finder.by_elements(target.types[1]) if target.types[1].is_listed else finder.by_cells()


def with_labels_first(table: Frame, target: DataTarget) -> Frame:
    """The table, but if it is a grid whose labels stand further to the right, with those in front."""
    header = table.header
    if not header or header[0] is None or target.arity != 2 or is_title(header[0], target.types[0].type.name):
        return table
    first, second = target.types[:2]
    is_element = header[0] in second or second.spelt_like(header[0])
    for at, title in enumerate(header):
        if (is_element and title is None) or (is_title(title, first.type.name) and title not in second):
            moved = table.select([at, *(other for other in range(len(header)) if other != at)])
            if (grid := find_grid(moved, target)) and grid.is_sure and not grid.is_transposed:
                return moved
    return table


class _Finder:
    def __init__(self, table: Frame, header: Sequence[object], target: DataTarget) -> None:
        self._columns, self._target = table.columns, target
        self._corner, self._titles = header[0], dict(enumerate(header[1:], 1))

    def _is_value(self, cell: object) -> bool:
        if not self._target.is_function:
            return truth(cell) is not None
        values = self._target.types[-1]
        if values.is_numeric:
            return is_number(cell) or is_missing(str(cell))
        return cell in values or not values.is_listed

    def _filled(self, at: int) -> list[object]:
        return [cell for cell in self._columns[at].labels if cell is not None]

    def _is_remarks(self, at: int) -> bool:
        title, cells = self._titles[at], self._filled(at)
        if title is not None and (_REMARKS.fullmatch(simplified(title)) or TOTAL.fullmatch(str(title))):
            return True
        return not any(map(self._is_value, cells)) and (bool(cells) or title is None)

    def _matched(self, known: Known) -> dict[int, object]:
        """The columns that are titled with an element, whatever the capitals and spaces."""
        found = {
            at: title if title in known else None if self._names_rest(title) else known.spelt_like(title)
            for at, title in self._titles.items()
        }
        return {at: element for at, element in found.items() if element is not None}

    def across(self, known: Known) -> dict[int, object]:
        matched = self._matched(known)
        kept = (at for at in self._titles if at in matched or not self._is_remarks(at))
        return {at: matched.get(at, self._titles[at]) for at in kept}

    def transposed(self) -> Grid | None:
        first, second = self._target.types[:2]
        if self._matched(second) or any(label in first for label in self._filled(0)):
            return None
        grid = self.by_elements(first)
        return grid and grid._replace(is_transposed=True)

    def by_elements(self, known: Known) -> Grid | None:
        """A first row of data has an element in it too, but above more elements and not above values."""
        matched, corner = self._matched(known), self._corner
        others = [at for at in self._titles if at not in matched]
        if not matched or any(is_title(self._titles[at], known.type.name) for at in others):
            return None
        cells = [cell for at in matched for cell in self._filled(at)]
        if cells and not any(map(self._is_value, cells)):
            return None
        is_titled = corner is None or self._target.is_named(corner) or is_usual_title(corner)
        if not is_titled and (len(matched) < 2 or (cells and all(cell in known for cell in cells))):
            return None
        listings = (self._filled(at) for at in others)
        if len(matched) == 1 and any(listed and all(e in known for e in listed) for listed in listings):
            return None
        return Grid(self.across(known))

    def by_cells(self) -> Grid | None:
        """Any title could be an element. So the labels should differ, and the cells be values."""
        target, corner, labels = self._target, self._corner, self._columns[0]
        first, second = (known.type for known in target.types[:2])
        fits_rows = len(self._columns) in (target.width, 3 if target.options.columns else 0)
        across = self._titles if fits_rows else self.across(target.types[1])
        titles, repeats = list(across.values()), len(labels.labels) < len(labels.indices)
        if self._names_columns() or None in titles or len(set(titles)) < len(titles):
            return None
        if not labels.labels or not all(map(self._holds_values, across)):
            return None
        is_square = first is not second or not {*map(str, titles)}.isdisjoint(map(str, labels.labels))
        if corner is not None and (repeats or not is_square):
            return None
        if not fits_rows and (corner is None or len(across) >= target.width):
            is_titled = corner is None or target.is_named(corner) or not any(map(self._is_value, titles))
            return Grid(across) if is_titled and across and not repeats else None
        if len(across) != target.width - 1:
            return None
        if not target.is_function and any(is_number(cell) for at in across for cell in self._filled(at)):
            return None
        if corner is None:
            is_usual = repeats or numbers_columns([corner, *titles]) or any(map(is_usual_title, titles))
            return Grid(across, is_sure=is_square and not is_usual)
        names_both = all(simplified(type_.name) in simplified(corner) for type_ in (first, second))
        return Grid(across, is_sure=names_both and first is not second)

    def _holds_values(self, at: int) -> bool:
        """Most of its cells do. A slip in one must not turn a grid into rows."""
        column = self._columns[at]
        strays = column.where(lambda cell: cell is not None and not self._is_value(cell))
        return bool(2 * strays.sum() <= (~column.is_empty).sum())

    def _names_columns(self) -> bool:
        """Whether the titles say what the columns of rows hold."""
        first, second = (known.type for known in self._target.types[:2])
        titles = self._titles.values()
        is_swapped = is_title(self._corner, second.name) and any(is_title(t, first.name) for t in titles)
        if is_swapped or any(map(self._names_rest, titles)):
            return True
        if _QUANTITY.fullmatch(simplified(self._titles[1])):  # `item, cost, weight` has two properties across
            return False
        return any(map(is_usual_title, [self._titles[1]] if self._corner is None else titles))

    def _names_rest(self, title: object) -> bool:
        """Whether it names the symbol or a type other than the first. A shift may well be called `day`."""
        names = [self._target.name, *(known.type.name for known in self._target.types[1:])]
        return any(is_title(title, name) for name in names)


def check_grid(table: Frame, grid: Grid, target: DataTarget) -> None:
    """Stops at a column whose cells would be lost, and warns of a grid that could be rows of data."""
    assert table.header
    known = target.types[not grid.is_transposed]
    for at, title in grid.across.items():
        if known.is_listed and title not in known and any(table.columns[at].labels):
            kept = "+".join(str(c + 1) for c in (0, *grid.across) if c == 0 or grid.across[c] in known)
            leave_out = f"to leave out the column, {to_add(f'columns={kept}')}" if table.locate else None
            raise InputError(
                f"{target.name} has {title or 'no title'}, which is not an element of {known.type.name}",
                target.place_in(table, -1, at),
                suggestion(str(title), sorted(known.names)[:10_000]) or leave_out,
            )
    corner, options = table.header[0], target.options
    is_titled = corner is None or target.is_named(corner) or is_usual_title(corner)
    if len(table.columns) == target.width and not (is_titled or target.types[0].is_listed or options.layout):
        cells = zip(table.columns[1:], target.types[1:], strict=True)
        if options.header is None and all(cell in type_ for column, type_ in cells for cell in column.labels):
            message = "this line could be data, but it is read as the header of a grid"
            target.notices.append(
                Notice(message, target.place_in(table, -1, 0), to_add("layout=grid", "layout=rows"))
            )


def unpivoted(table: Frame, grid: Grid | None, target: DataTarget) -> Frame:
    """A row for each cell. Without a `grid` there are no labels, and the cells follow the listed types."""
    if grid:
        inner = list(grid.across)
        axes = [Column.of(list(grid.across.values()), table.columns[0].is_text), table.columns[0]]
    else:
        inner = list(range(len(table.columns)))
        axes = [Column.of(axis) for axis in reversed(target.axes_for((table.height, len(inner))))]
    cells = [table.columns[at].labels[i] for at in inner for i in table.columns[at].indices.tolist()]
    values = Column.of(cells, any(table.columns[at].is_text for at in inner))
    order = [0, 1, 2] if grid and grid.is_transposed else [1, 0, 2]
    locate, height = table.locate, max(1, table.height)

    def place(row: int, at: int) -> Place:
        """`at` is 0 for the cell's title, 1 for its label and 2 for the cell."""
        assert locate
        return locate(
            -1 if grid and at == 0 else row % height, 0 if grid and at == 1 else inner[row // height]
        )

    return Frame([*coordinates(axes), values], locate=locate and place).select(order)
