"""Tables as readers deliver them: in arrays, but before the elements of all tables share one numbering."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from typing import NamedTuple, TypeVar

import numpy as np

from ldsymc.errors import LimitError, Place
from ldsymc.ir.elements import MAX_INTEGER, SYMBOLIC, Codes, Domain, Element, Universe
from ldsymc.limits import Limits

T = TypeVar("T")

OBJECT_COST = 50
"""An element that is made as a Python object counts as this many towards `Limits.atoms`."""


class RawTuples(NamedTuple):
    """Rows of elements in the order written, perhaps with repeats. A function's rows end in its value."""

    codes: Codes
    """Shape (rows, columns). An integer stands for itself, and `SYMBOLIC + i` for `names[i]`."""
    names: Sequence[Element] = ()
    intervals: tuple[Domain, ...] = ()
    """More rows of a table with one column: ranges of integers, which are listed only if they must be."""
    place: Place | None = None
    locate: Callable[[int], Place] | None = None
    """Finds a row in its file. Only an error calls it, so it may be slow."""
    locate_cell: Callable[[int, int], Place] | None = None
    """Finds a row's element in a given column, where the file has cells."""

    @staticmethod
    def of(rows: Iterable[Sequence[Element]], width: int, place: Place | None = None) -> RawTuples:
        """Each row must have `width` elements."""
        listed = list(rows)
        codes, names = encode_repeats(list(chain.from_iterable(listed)), lambda element: element, place)
        return RawTuples(codes.reshape(len(listed), width), names, place=place)

    @staticmethod
    def interval(low: int, high: int, place: Place | None = None) -> RawTuples:
        domain = Domain(checked_integer(low, place), checked_integer(high, place))
        return RawTuples(np.empty((0, 1), np.int64), intervals=(domain,), place=place)

    def with_width(self, width: int) -> RawTuples:
        """An empty table fits any symbol."""
        is_empty = not len(self.codes) and not self.intervals
        return self._replace(codes=np.empty((0, width), np.int64)) if is_empty else self

    def element(self, code: int) -> Element:
        return self.names[code - SYMBOLIC] if code >= SYMBOLIC else int(code)

    def row(self, index: int) -> list[Element]:
        return [self.element(code) for code in self.codes[index].tolist()]

    def place_of(self, row: int, column: int = 0) -> Place | None:
        if self.locate_cell:
            return self.locate_cell(row, column)
        return self.locate(row) if self.locate else self.place

    def listed(self, name: str, limits: Limits, cost: int = 1) -> RawTuples:
        """The same table with its intervals as rows."""
        if not self.intervals:
            return self
        check_listing(name, sum(interval.size for interval in self.intervals), self.place, limits, cost)
        written, place_of, place = len(self.codes), self.locate, self.place
        codes = np.concatenate([self.codes, *(interval.codes[:, None] for interval in self.intervals)])
        if place_of is None or place is None:
            return RawTuples(codes, self.names, place=place)
        return RawTuples(codes, self.names, (), place, lambda row: place_of(row) if row < written else place)

    def converted(self, column: int, convert: Callable[[Element], Element]) -> RawTuples:
        """The table with `convert` applied to a column, at one call per distinct element."""
        distinct = Domain.of(self.codes[:, column])
        elements = [convert(self.element(code)) for code in distinct.codes.tolist()]
        new_codes, names = encode(elements, self.place, first=len(self.names))
        codes = self.codes.copy()
        codes[:, column] = np.array(new_codes, np.int64)[distinct.index(codes[:, column])]
        return self._replace(codes=codes, names=[*self.names, *names])

    def in_universe(self, universe: Universe) -> Codes:
        """The rows in the universe's codes. An element that it lacks gets a code that no type has."""
        if not self.names:
            return self.codes
        known = np.array([universe.code(e) if e in universe else SYMBOLIC - 1 for e in self.names], np.int64)
        is_name = self.codes >= SYMBOLIC
        return np.where(is_name, known[np.where(is_name, self.codes - SYMBOLIC, 0)], self.codes)


def encode(
    elements: Iterable[Element], place: Place | None, first: int = 0
) -> tuple[list[int], list[Element]]:
    """A code for each element, and the names that the codes from `SYMBOLIC + first` upwards stand for."""
    codes: list[int] = []
    names: list[Element] = []
    for element in elements:
        if isinstance(element, int):
            codes.append(checked_integer(element, place))
        else:
            codes.append(SYMBOLIC + first + len(names))
            names.append(element)
    return codes, names


def encode_repeats(
    items: Sequence[T], element_of: Callable[[T], Element], place: Place | None = None
) -> tuple[Codes, list[Element]]:
    """`encode` for a long list, with one call of `element_of` per distinct item."""
    distinct = list(dict.fromkeys(items))
    codes, names = encode(map(element_of, distinct), place)
    code_of = dict(zip(distinct, codes, strict=True))
    return np.fromiter(map(code_of.__getitem__, items), np.int64, len(items)), names


def checked_integer(value: int, place: Place | None) -> int:
    if abs(value) > MAX_INTEGER:
        raise LimitError(f"this integer is too large: the limit is {MAX_INTEGER:,} (2^61)", place)
    return value


def parse_integer(digits: str, place: Place | None) -> int:
    """Digits with an optional sign. Python itself refuses to convert thousands of them."""
    significant = digits.lstrip("+-").lstrip("0")[: len(str(MAX_INTEGER)) + 1]
    value = checked_integer(int(significant or "0"), place)
    return -value if digits.startswith("-") else value


def check_listing(name: str, count: int, place: Place | None, limits: Limits, cost: int = 1) -> None:
    """Refuse to list `count` entries, of `cost` atoms each, if that would pass the limit on atoms."""
    if count * cost > limits.atoms:
        raise LimitError(
            f"{name} would list {count:,} entries, which passes the limit of {limits.atoms // cost:,}",
            place,
            f"make it smaller, or raise the limit with --max-atoms {count * cost}",
        )
