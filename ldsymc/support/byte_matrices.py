"""Formatting millions of numbers and names without running Python code for each.

Text is laid out as a matrix of bytes, one row per item and padded with zeros anywhere. Look-ups and stacking
are then plain array operations, and `squeeze` drops the padding at the end.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

ByteMatrix: TypeAlias = NDArray[np.uint8]
"""Shape (items, width)."""
Column: TypeAlias = ByteMatrix | bytes
"""Bytes are the same in every row."""

CHUNK = 1 << 15
"""Items to format at a time, so that the matrix stays in the processor's cache."""

_QUAD = 10_000
_LISTED = 150_000
"""In a long column, a number below this is looked up whole. A larger table would not stay in the cache."""
_WORD = np.dtype("<u8")
"""NumPy moves eight bytes to any address as fast as one, and other short rows several times as slowly."""
_NARROW = 32
"""Rows up to this width are copied one column of words at a time."""
_BYTES_PER_GAP = 16
"""With less padding than one byte in so many, it is faster to copy what lies between than to test each."""


@cache
def _digit_quads(zero: bytes) -> NDArray[np.uint32]:
    """The four bytes of each number below 10,000: without leading zeros, then with them."""
    padded = np.indices((10,) * 4, np.uint8).reshape(4, _QUAD) + np.uint8(ord("0"))
    bare = padded * (np.arange(_QUAD) >= [[1000], [100], [10], [1]])
    bare[-1, 0] = ord(zero)
    return np.hstack([bare, padded]).T.copy().view(np.uint32).ravel()


def _quads(numbers: NDArray[np.integer[Any]], count: int) -> NDArray[np.uint32]:
    """Shape (numbers, count): the digits in fours, with the padding first."""
    quads = np.empty((len(numbers), count), np.uint32)
    rest, table = numbers, _digit_quads(b"0")
    for column in range(count - 1, 0, -1):
        higher = rest // _QUAD
        # The last four digits, plus 10,000 if there are more. Clipping is faster than a check of bounds.
        quads[:, column] = table.take(np.minimum(rest, rest - (higher - 1) * _QUAD), mode="clip")
        rest, table = higher, _digit_quads(b"\0")
    quads[:, 0] = table.take(rest, mode="clip")
    return quads


@cache
def _listed_words() -> NDArray[np.uint64]:
    return _quads(np.arange(_LISTED, dtype=np.int32), 2).view(_WORD).ravel()


def digits(numbers: NDArray[np.integer[Any]]) -> ByteMatrix:
    """Numbers that are not negative, in decimal. Up to eight digits, a row is one word."""
    highest = int(numbers.max(initial=0))
    width = len(str(highest))
    if width > 8:
        return _quads(numbers, -(-width // 4)).view(np.uint8)[:, -width:]
    if highest < _LISTED and len(numbers) >= CHUNK // 2:
        words = _listed_words().take(numbers, mode="clip")[:, None]
    else:
        words = _quads(numbers.astype(np.int32, copy=False), 2).view(_WORD)
    words >>= 8 * (8 - width)  # the padding that all rows share goes last, where `beside` drops it
    return words.view(np.uint8)


def integers(numbers: NDArray[np.integer[Any]]) -> ByteMatrix:
    if numbers.min(initial=0) >= 0:
        return digits(numbers)
    return beside(choice(numbers < 0, b"-", b""), digits(np.abs(numbers)))


def texts(items: Sequence[bytes]) -> ByteMatrix:
    """None of the items may hold a zero byte."""
    listed = np.array(items, np.bytes_)
    return listed.view(np.uint8).reshape(len(items), listed.itemsize)


def choice(condition: NDArray[np.bool_], then: bytes, otherwise: bytes) -> Column:
    if not condition.any():
        return otherwise
    return then if condition.all() else texts([otherwise, then]).take(condition.view(np.uint8), axis=0)


def beside(*columns: Column) -> ByteMatrix:
    """Join columns row by row. At least one of them is a matrix."""
    count = next(len(column) for column in columns if not isinstance(column, bytes))
    blanks = [column if isinstance(column, bytes) else bytes(_used_width(column)) for column in columns]
    row = bytearray().join(blanks)
    matrix = np.frombuffer(row * count, np.uint8).reshape(count, len(row))
    for column, (start, end) in zip(columns, pairwise(accumulate(map(len, blanks), initial=0)), strict=True):
        if not isinstance(column, bytes):
            _copy(column, matrix, start, end)
    return matrix


def _used_width(matrix: ByteMatrix) -> int:
    if matrix.shape[1] != 8:
        return int(matrix.shape[1])
    return (int(_words(matrix, 0).max(initial=1)).bit_length() + 7) // 8


def _words(matrix: ByteMatrix, start: int) -> NDArray[np.uint64]:
    """A view of eight bytes of each row."""
    return matrix[:, start : start + 8].view(_WORD)[:, 0]


def _copy(source: ByteMatrix, target: ByteMatrix, start: int, end: int) -> None:
    """Into the columns `start..end - 1` of the target, before any further right is filled."""
    width = end - start
    if width > _NARROW:
        target[:, start:end] = source
    elif width >= 8:
        for place in (*range(0, width - 8, 8), width - 8):
            _words(target, start + place)[:] = _words(source, place)
    elif width > 2 and source.shape[1] == 8 <= target.shape[1]:
        first = min(start, target.shape[1] - 8)
        words = _words(target, first)
        if first == start:  # so far, all rows have the same bytes here
            words[:] = _words(source, 0) | words[:1]
        else:
            words[:] = words.copy() | _words(source, 0) << 8 * (start - first)
    else:
        for place in range(width):
            target[:, start + place] = source[:, place]


def inserted(matrix: ByteMatrix, places: NDArray[np.integer[Any]], items: ByteMatrix) -> ByteMatrix:
    """The matrix with `items[i]` before its row `places[i]`. An item takes as many rows as it needs."""
    width = matrix.shape[1]
    height = -(-items.shape[1] // width)
    padded = np.zeros((len(items), height * width), np.uint8)
    padded[:, : items.shape[1]] = items
    rows = np.insert(
        matrix.view(f"V{width}").ravel(), places.repeat(height), padded.view(f"V{width}").ravel()
    )
    return rows.view(np.uint8).reshape(-1, width)


def squeeze(matrix: NDArray[Any]) -> bytes:
    text = matrix.tobytes()
    gaps = len(text) - np.count_nonzero(np.frombuffer(text, np.uint8))
    if gaps * _BYTES_PER_GAP > len(text):
        return text.translate(None, b"\0")
    return text.replace(b"\0", b"", gaps)


def in_chunks(count: int, lay_out: Callable[[slice], ByteMatrix]) -> Iterator[bytes]:
    """The text of `count` items, where `lay_out` gives the matrix of a slice of them."""
    for start in range(0, count, CHUNK):
        yield squeeze(lay_out(slice(start, min(count, start + CHUNK))))
