"""Formatting millions of numbers and names without running Python code for each.

Text is laid out as a matrix of bytes, one row per item and padded with zeros anywhere. Look-ups and stacking
are then plain array operations, and `squeeze` drops the padding at the end.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

ByteMatrix: TypeAlias = NDArray[np.uint8]
"""Shape (items, width)."""

CHUNK = 1 << 15
"""Items to format at a time, so that the matrix stays in the processor's cache."""

_QUAD = 10_000
_NARROW = 12
"""NumPy copies rows up to this width several times as fast if it is given one column at a time."""


@cache
def _digit_quads() -> NDArray[np.uint32]:
    """The four bytes of each number below 10,000: without leading zeros (so 0 is blank), then with them."""
    numbers, powers = np.arange(_QUAD)[:, None], np.array([1000, 100, 10, 1])
    padded = (numbers // powers % 10 + ord("0")).astype(np.uint8)
    return np.concatenate([padded * (numbers >= powers), padded]).view(np.uint32).ravel()


def digits(numbers: NDArray[np.integer[Any]]) -> ByteMatrix:
    """Numbers that are not negative, in decimal."""
    width = len(str(numbers.max(initial=0)))
    quads = np.empty((len(numbers), -(-width // 4)), np.uint32)
    rest = numbers
    for column in range(quads.shape[1] - 1, 0, -1):
        higher = rest // _QUAD
        quads[:, column] = _digit_quads().take(rest - higher * _QUAD + (higher > 0) * _QUAD)
        rest = higher
    quads[:, 0] = _digit_quads().take(rest)
    matrix = quads.view(np.uint8)[:, -width:]
    matrix[numbers == 0, -1] = ord("0")
    return matrix


def integers(numbers: NDArray[np.integer[Any]]) -> ByteMatrix:
    return beside(choice(numbers < 0, b"-", b""), digits(np.abs(numbers)))


def texts(items: Sequence[bytes]) -> ByteMatrix:
    """None of the items may hold a zero byte."""
    listed = np.array(items, np.bytes_)
    return listed.view(np.uint8).reshape(len(items), listed.itemsize)


def choice(condition: NDArray[np.bool_], then: bytes, otherwise: bytes) -> ByteMatrix:
    return texts([otherwise, then]).take(condition.view(np.uint8), axis=0)


def beside(*columns: ByteMatrix | bytes) -> ByteMatrix:
    """Join columns row by row. Bytes are the same in every row; at least one column is a matrix."""
    count = next(len(column) for column in columns if not isinstance(column, bytes))
    blanks = [column if isinstance(column, bytes) else bytes(column.shape[1]) for column in columns]
    row = bytearray().join(blanks)
    matrix = np.frombuffer(row * count, np.uint8).reshape(count, len(row))
    for column, start in zip(columns, accumulate(map(len, blanks), initial=0), strict=False):
        if isinstance(column, bytes):
            continue
        if column.shape[1] > _NARROW:
            matrix[:, start : start + column.shape[1]] = column
        else:
            for place, entries in enumerate(column.T, start):
                matrix[:, place] = entries
    return matrix


def squeeze(matrix: NDArray[Any]) -> bytes:
    return matrix.tobytes().translate(None, b"\0")


def in_chunks(count: int, lay_out: Callable[[slice], ByteMatrix]) -> Iterator[bytes]:
    """The text of `count` items, where `lay_out` gives the matrix of a slice of them."""
    for start in range(0, count, CHUNK):
        yield squeeze(lay_out(slice(start, min(count, start + CHUNK))))
