"""From columns of cells, whatever they came from, to the tuples of one type or symbol.

This decides which column stands for which argument, and whether a table is a list of rows or a grid.
"""

from collections.abc import Callable, Sequence
from math import prod

import numpy as np

from ldsymc.errors import InputError, Place
from ldsymc.frontends.assembly.assembler import Assembly
from ldsymc.frontends.assembly.declarations import Declaration, SymbolDeclaration
from ldsymc.frontends.assembly.tuples import RawTuples, encode
from ldsymc.frontends.data.cell_reading import CellReader, Known, simplified, truth
from ldsymc.frontends.data.frames import Column, Frame
from ldsymc.frontends.data.options import Options, to_add
from ldsymc.ir.elements import Element
from ldsymc.support.arrays import Mask
from ldsymc.support.wording import counted, suggestion

_DIRECTIONS = (("from", "to"), ("source", "target"), ("src", "dst"), ("start", "end"))


class DataTarget:
    """The type or symbol that data is for. `place` is the file that the data is in, if there is one."""

    def __init__(
        self,
        declaration: Declaration,
        assembly: Assembly,
        options: Options | None = None,
        place: Place | None = None,
    ) -> None:
        self.name, self.notices = declaration.name, assembly.notices
        self.options, self.place = options or Options(), place
        symbol = declaration if isinstance(declaration, SymbolDeclaration) else None
        if symbol is None:  # what the type had before says nothing of what replaces it
            assembly.forget(declaration)
        self.types = [Known(type_, assembly) for type_ in declaration.columns]
        self.is_type = symbol is None
        self.is_function = bool(symbol and symbol.result)
        self.is_partial = bool(symbol and symbol.partial)
        self.width, self.arity = len(self.types), len(self.types) - self.is_function

    def __str__(self) -> str:
        names = ", ".join(known.type.name for known in self.types)
        return f"{self.name} takes {counted(self.width, 'column')}" + (f" ({names})" if names else "")

    def is_named(self, title: object) -> bool:
        """Whether a column's title is the name of the symbol or of one of its types."""
        return any(_is_title(title, name) for name in (self.name, *(k.type.name for k in self.types)))

    def axes(self) -> list[list[Element]] | None:
        """The elements along each axis of an array with a cell per tuple of arguments, if they are known."""
        axes = [known.in_order() for known in self.types[: self.arity]]
        return None if self.is_type or None in axes else [axis or [] for axis in axes]

    def from_table(self, frame: Frame) -> RawTuples:
        """A table as people lay it out: perhaps a grid, or with more columns, or in another order."""
        if self.options.layout == "grid" or (self.options.layout is None and self.is_grid(frame.header)):
            return self.from_rows(self._unpivoted(frame))
        return self.from_rows(frame.select(self._chosen_columns(frame)))

    def from_array(self, cells: Column, axes: Sequence[Sequence[object]]) -> RawTuples:
        """`cells` has a value or a truth for each combination of the axes, the last changing fastest."""
        return self.from_rows(Frame([*_coordinates([Column.of(axis) for axis in axes]), cells]))

    def from_rows(self, frame: Frame) -> RawTuples:
        """A column for each type, in order. For a predicate, one more may say whether the row is true."""
        if len(frame.columns) > self.width:
            frame = frame.rows(self._ticks(frame)).select(range(self.width))
        for at in reversed(range(self.width)):
            if (is_empty := frame.columns[at].is_empty).any():
                if self.options.empty is None and not (self.is_partial and at == self.arity):
                    raise self._empty_cell(frame, int(np.argmax(is_empty)), at)
                frame = frame.rows(~is_empty)
        codes, names = np.empty((frame.height, self.width), np.int64), list[Element]()
        for at, (column, known) in enumerate(zip(frame.columns, self.types, strict=True)):
            cells = CellReader(column, known, self.name, self.options, self._locator(frame, at), self.notices)
            label_codes, new_names = encode(cells.elements(), self.place, first=len(names))
            codes[:, at] = np.array(label_codes, np.int64)[column.indices]
            names += new_names
        locate = frame.locate
        return RawTuples(codes, names, place=self.place, locate=locate and (lambda row: locate(row, 0)))

    def _locator(self, frame: Frame, at: int) -> Callable[[int], Place | None]:
        return lambda row: frame.locate(row, at) if frame.locate else self.place

    def _empty_cell(self, frame: Frame, row: int, at: int) -> InputError:
        return InputError(
            f"{self.name} has an empty cell in its column for {self.types[at].type.name}"
            + ("" if frame.locate else f", in row {row + 1}"),
            self._locator(frame, at)(row),
            f"fill it in, or to leave out such rows {to_add('empty=skip')}" if frame.locate else None,
        )

    def _ticks(self, frame: Frame) -> Mask:
        column = frame.columns[-1]
        for index, label in enumerate(column.labels):
            if truth(label) is None:
                raise InputError(
                    f"{self.name} is a predicate, so {label!r:.60} should be yes or no, 1 or 0, x or nothing",
                    self._locator(frame, self.width)(column.first_row(index)),
                )
        return column.where(truth)

    def is_grid(self, header: Sequence[object] | None) -> bool:
        """Whether the titles are elements of the second argument, after a corner that is no element."""
        if header is None or len(header) < 3 or self.arity != 2:
            return False
        if header[0] is not None and numbers_columns(header):
            return False
        first, second = self.types[:2]
        if second.is_listed:
            return header[0] not in first and all(title in second for title in header[1:])
        return header[0] is None and len(header) > self.width + 1 and not any(map(self.is_named, header))

    def _unpivoted(self, frame: Frame) -> Frame:
        if self.arity != 2:
            raise InputError(
                f"a grid is for a symbol with two arguments, and {self.name} is none", self.place
            )
        first = 0 if frame.header is None else 1
        inner = frame.columns[first:]
        if frame.header is not None:
            axes = [frame.columns[0], Column.of(frame.header[1:], frame.columns[0].is_text)]
        else:
            axes = [Column.of(axis) for axis in self.axes_for((frame.height, len(inner)))]
        cells = [column.labels[i] for column in inner for i in column.indices.tolist()]
        values = Column.of(cells, any(column.is_text for column in inner))
        locate, height = frame.locate, max(1, frame.height)
        return Frame(
            [*_coordinates(axes[::-1])[::-1], values],
            locate=locate and (lambda row, _: locate(row % height, first + row // height)),
        )

    def axes_for(self, shape: tuple[int, ...]) -> list[list[Element]]:
        """The axes of cells that have no labels, which must fit the types."""
        axes, size = self.axes(), " by ".join(map(str, shape))
        if axes is None:
            hint = "to give a cell for each tuple of arguments, first give the elements of their types"
            raise InputError(f"{self}, but its data is {size}", self.place, hint)
        if tuple(map(len, axes)) != shape:
            expected = " by ".join(str(len(axis)) for axis in axes) or "1"
            raise InputError(f"{self}, or {expected} cells, but its data is {size}", self.place)
        return axes

    def _chosen_columns(self, frame: Frame) -> list[int]:
        if self.options.columns:
            chosen = [self._column(frame, title) for title in self.options.columns.split("+")]
            if not self.width <= len(chosen) <= self.arity + 1:
                raise InputError(f"{self}, but the option columns names {len(chosen)}", self.place)
            return chosen
        titles = frame.header or [None] * len(frame.columns)
        matched = self._matched_by_title(titles)
        rest = [at for at in range(len(titles)) if at not in matched]
        ticks = [at for at in rest if self._has_ticks(frame.columns[at])]
        if named_ticks := [at for at in ticks if _is_title(titles[at], self.name) and not self.is_type]:
            ticks, rest = named_ticks[:1], [at for at in rest if at != named_ticks[0]]
        if None in matched and len(rest) != matched.count(None):
            found = counted(len(titles), "column")
            raise self._in_doubt(frame, f"{self}, but the table has {found}")
        if None not in matched and ticks and not named_ticks and not self.is_type:
            title = titles[ticks[0]]
            raise self._in_doubt(frame, f"cannot tell whether the column {title} says which rows are true")
        chosen = [rest.pop(0) if at is None else at for at in matched]
        in_order = [simplified(titles[at]) for at in chosen]
        for start, end in _DIRECTIONS:
            if end in in_order and start in in_order[in_order.index(end) :]:
                raise self._in_doubt(
                    frame, f"the column {end} stands before {start}, so their order is in doubt"
                )
        return chosen + named_ticks[:1]

    def _has_ticks(self, column: Column) -> bool:
        return not self.is_function and all(truth(label) is not None for label in column.labels)

    def _matched_by_title(self, titles: Sequence[object]) -> list[int | None]:
        """For each of our columns, the table's column that is named for it."""
        matched: list[int | None] = [None] * self.width
        if self.is_function:
            matched[-1] = next((at for at, title in enumerate(titles) if _is_title(title, self.name)), None)
        for type_ in dict.fromkeys(known.type for known in self.types):
            ours = [i for i, known in enumerate(self.types) if known.type is type_ and matched[i] is None]
            theirs = [at for at, t in enumerate(titles) if _is_title(t, type_.name) and at not in matched]
            if len(ours) == len(theirs):
                for i, at in zip(ours, theirs, strict=True):
                    matched[i] = at
        return matched

    def _column(self, frame: Frame, title: str) -> int:
        titles = [simplified(t) for t in frame.header or ()]
        if title.isdecimal() and len(title) < 9 and 1 <= int(title) <= len(frame.columns):
            return int(title) - 1
        if titles.count(simplified(title)) != 1:
            problem = "more than one" if simplified(title) in titles else "no"
            hint = suggestion(title, map(str, frame.header or ()))
            raise InputError(f"the table has {problem} column {title}", self._locator(frame, 0)(-1), hint)
        return titles.index(simplified(title))

    def _in_doubt(self, frame: Frame, message: str) -> InputError:
        has_index = bool(frame.header and frame.header[0] is None and len(frame.columns) > self.width)
        numbers = "+".join(str(at + has_index) for at in range(1, self.width + 1))
        if frame.locate is None and self.options.columns is None and self.place is None:
            return InputError(
                message, hint="select the columns that are meant, in the order of the arguments"
            )
        if len(frame.columns) < self.width:
            return InputError(
                message, self._locator(frame, 0)(-1), f"if it is split wrongly, {to_add('separator=NAME')}"
            )
        others = ["layout=grid"] if self.arity == 2 else ["separator=none"] if self.width == 1 else []
        hint = f"say which columns are meant, by name or number: {to_add(f'columns={numbers}', *others)}"
        return InputError(message, self._locator(frame, 0)(-1), hint)


def numbers_columns(header: Sequence[object]) -> bool:
    """Whether it is `0,1,2`, as pandas has it for columns without names, perhaps after an index."""
    titles = header[header[0] is None :]
    return all(str(title) == str(number) for number, title in enumerate(titles))


def _is_title(title: object, name: str) -> bool:
    """`Nurses`, `nurse 2` and `nurse_id` are titles for `Nurse`."""
    if not isinstance(title, str):
        return False
    text, stem = simplified(title), simplified(name)
    endings = ("", "s", "es", "id", "name", "1", "2", "3") if len(stem) > 1 else ("",)
    return text.startswith(stem) and text[len(stem) :] in endings


def _coordinates(axes: Sequence[Column]) -> list[Column]:
    """The columns of all combinations of the axes' cells, the last changing fastest."""
    shape = [len(axis.indices) for axis in axes]
    positions = np.indices(shape).reshape(len(axes), prod(shape))
    return [axis.rows(position) for axis, position in zip(axes, positions, strict=True)]
