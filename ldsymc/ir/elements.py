"""Domain elements, and the 64-bit codes that stand for them everywhere after the frontends.

An integer is its own code. Strings and constructed elements are numbered from `SYMBOLIC` upwards in the
language's order, so `<` on codes is `<` on elements and no pass needs to know what an element is. Fractions
have such codes too, but in no order: the frontends compare their numerators.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ldsymc.ir.ratios import Ratio
from ldsymc.support.arrays import Indices, Mask
from ldsymc.support.overflow import LARGEST
from ldsymc.support.records import record

Codes: TypeAlias = NDArray[np.int64]

MAX_INTEGER = LARGEST
"""No integer, in the input or computed, is larger in magnitude."""
SYMBOLIC = 2**62


@record
class Constructed:
    """An element of a constructed type, such as `stay` or `go(hall, 3)`."""

    name: str
    arguments: tuple[Element, ...] = ()

    def __str__(self) -> str:
        return f"{self.name}({', '.join(map(str, self.arguments))})" if self.arguments else self.name


Element: TypeAlias = int | str | Constructed | Ratio


def _rank(element: Element) -> tuple[object, ...]:
    if isinstance(element, Constructed):
        return (2, element.name, tuple(map(_rank, element.arguments)))
    return (isinstance(element, str), element)


class Universe:
    """Translates between elements and codes. Numbers sort before strings, and those before constructors."""

    def __init__(self, elements: Iterable[Element] = ()) -> None:
        self.symbolic = tuple(sorted({e for e in elements if not isinstance(e, int)}, key=_rank))
        self._codes = {element: SYMBOLIC + i for i, element in enumerate(self.symbolic)}

    def extended(self, ratios: Iterable[Ratio]) -> Universe:
        """With codes for these too, and the same codes for all else."""
        larger = Universe()
        larger.symbolic = tuple(dict.fromkeys([*self.symbolic, *ratios]))
        larger._codes = {element: SYMBOLIC + i for i, element in enumerate(larger.symbolic)}
        return larger

    def __contains__(self, element: Element) -> bool:
        return isinstance(element, int) or element in self._codes

    def code(self, element: Element) -> int:
        return element if isinstance(element, int) else self._codes[element]

    def element(self, code: int) -> Element:
        return self.symbolic[code - SYMBOLIC] if code >= SYMBOLIC else int(code)


class Domain:
    """A set of codes in ascending order. An interval takes no memory until `codes` lists it."""

    def __init__(self, low: int, high: int, listed: Codes | None = None) -> None:
        """The interval `low..high`, both included. `Domain.of` makes any other set."""
        self.low, self.high, self._listed = low, high, listed
        self.size = max(0, high - low + 1) if listed is None else len(listed)

    @staticmethod
    def of(codes: Codes | Iterable[int]) -> Domain:
        ordered = np.sort(np.asarray(codes if isinstance(codes, np.ndarray) else list(codes), np.int64))
        if not len(ordered):
            return Domain(0, -1)
        listed = ordered[np.append(True, ordered[1:] != ordered[:-1])]
        low, high = int(listed[0]), int(listed[-1])
        return Domain(low, high, None if high - low + 1 == len(listed) else listed)

    @property
    def is_interval(self) -> bool:
        return self._listed is None

    @property
    def is_finite(self) -> bool:
        """False for `int`, `nat` and `string`, which reach to the end of the codes."""
        return self.size <= MAX_INTEGER // 2

    @property
    def codes(self) -> Codes:
        return np.arange(self.low, self.high + 1, dtype=np.int64) if self._listed is None else self._listed

    def at(self, indices: Indices) -> Codes:
        return indices + self.low if self._listed is None else self._listed[indices]

    def index(self, codes: Codes) -> Indices:
        """Where each code stands. For one outside the domain the result means nothing."""
        return codes - self.low if self._listed is None else np.searchsorted(self._listed, codes)

    def count_below(self, codes: Codes) -> Indices:
        if self._listed is None:
            return np.minimum(np.maximum(codes, self.low), self.low + self.size) - self.low
        return np.searchsorted(self._listed, codes)

    def contains(self, codes: Codes) -> Mask:
        if self._listed is None:
            return (codes >= self.low) & (codes <= self.high)
        found: Mask = self._listed.take(self.index(codes), mode="clip") == codes
        return found

    def includes(self, other: Domain) -> bool:
        if other is self or not other.size:
            return True
        if other.size > self.size or other.low < self.low or other.high > self.high:
            return False
        return self.is_interval or bool(self.contains(other.codes).all())

    def around(self, other: Domain, most_listed: int) -> Domain:
        """The union, or an interval that covers it if it could take more than `most_listed` codes to list."""
        if self.includes(other) or other.includes(self):
            return self if self.size >= other.size else other
        if self.size + other.size <= most_listed:
            return Domain.of(np.concatenate([self.codes, other.codes]))
        return Domain(min(self.low, other.low), max(self.high, other.high))

    def __contains__(self, code: int) -> bool:
        return self.low <= code <= self.high and (
            self.is_interval or bool(self.contains(np.array([code]))[0])
        )

    def __repr__(self) -> str:
        return f"Domain({self.low}, {self.high})" if self.is_interval else f"Domain.of({self.codes.tolist()})"
