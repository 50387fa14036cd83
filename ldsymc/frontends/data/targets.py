"""The type or symbol that data is for, which makes tuples from a column of cells for each type."""

from collections.abc import Callable, Sequence

import numpy as np

from ldsymc.errors import InputError, Place
from ldsymc.frontends.assembly.assembler import Assembly
from ldsymc.frontends.assembly.declarations import Declaration, SymbolDeclaration
from ldsymc.frontends.assembly.tuples import RawTuples, encode
from ldsymc.frontends.data.cell_reading import CellReader, Known
from ldsymc.frontends.data.cell_text import marked_name, simplified, truth
from ldsymc.frontends.data.frames import Column, Frame, coordinates
from ldsymc.frontends.data.options import Options, to_add
from ldsymc.frontends.data.table_names import Heading
from ldsymc.ir.elements import Element
from ldsymc.support.arrays import Mask
from ldsymc.support.wording import counted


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
        self.limits, self.titles = assembly.limits, Heading.declared(declaration).titles
        self._unticked = assembly.unticked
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
        return any(is_title(title, name) for name in (self.name, *(k.type.name for k in self.types)))

    def axes(self) -> list[list[Element]] | None:
        """The elements along each axis of an array with a cell per tuple of arguments, if they are known."""
        axes = [known.in_order() for known in self.types[: self.arity]]
        return None if self.is_type or None in axes else [axis or [] for axis in axes]

    def from_array(self, cells: Column, axes: Sequence[Sequence[object]]) -> RawTuples:
        """`cells` has a value or a truth for each combination of the axes, the last changing fastest."""
        return self.from_rows(Frame([*coordinates([Column.of(axis) for axis in axes]), cells]))

    def from_rows(self, frame: Frame) -> RawTuples:
        """A column for each type, in order. For a predicate, one more may say whether the row is true."""
        if not self.width:
            if (len(frame.columns), frame.height) != (1, 1):
                raise InputError(f"{self.name} needs one cell, with true or false", self.place)
            return RawTuples.of([()] * int(self._ticks(frame)[0]), 0, self.place)
        if len(frame.columns) > self.width:
            ticked = frame.rows(self._ticks(frame))
            self._note_unticked(frame, ticked)
            frame = ticked.select(range(self.width))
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
        return RawTuples(codes, names, place=self.place, locate_cell=frame.locate)

    def _note_unticked(self, frame: Frame, ticked: Frame) -> None:
        for known, column, kept in zip(self.types, frame.columns, ticked.columns, strict=False):
            if not (known.is_listed or self.is_type):
                lost = set(column.labels).difference(kept.labels, [None])
                labels = (marked_name(str(label)) or str(label) for label in column.labels if label in lost)
                self._unticked.setdefault(known.type, {}).update(dict.fromkeys(labels, self.place))

    def place_in(self, frame: Frame, row: int, at: int) -> Place | None:
        return frame.locate(row, at) if frame.locate else self.place

    def _locator(self, frame: Frame, at: int) -> Callable[[int], Place | None]:
        return lambda row: self.place_in(frame, row, at)

    def _empty_cell(self, frame: Frame, row: int, at: int) -> InputError:
        return InputError(
            f"{self.name} has an empty cell in its column for {self.types[at].type.name}"
            + ("" if frame.locate else f", in row {row + 1}"),
            self.place_in(frame, row, at),
            f"fill it in, or to leave out such rows {to_add('empty=skip')}" if frame.locate else None,
        )

    def _ticks(self, frame: Frame) -> Mask:
        column = frame.columns[-1]
        for index, label in enumerate(column.labels):
            if truth(label) is None:
                raise InputError(
                    f"{self.name} is a predicate, so {label!r:.60} should be yes or no, 1 or 0, x or nothing",
                    self.place_in(frame, column.first_row(index), self.width),
                )
        return column.where(truth)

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


def is_title(title: object, name: str) -> bool:
    """`Nurses`, `nurse 2` and `nurse_id` are titles for `Nurse`."""
    if not isinstance(title, str):
        return False
    text, stem = simplified(title), simplified(name)
    endings = ("", "s", "es", "id", "name", "1", "2", "3") if len(stem) > 1 else ("",)
    return text.startswith(stem) and text[len(stem) :] in endings
