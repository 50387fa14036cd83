"""The index tricks of vectorised grounding, kept here so that their users can read like logic.

A ragged array is a flat one cut into segments. It is described by the segments' `counts`, by their `starts`
(one more than there are segments), or by the `owners`: the segment of each entry.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Indices: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

CHUNK = 1 << 16
"""Rows at a time: enough to hide Python's overhead, few enough to stay in the cache."""

_FEW = 256
"""Fewer keys than this are sorted sooner than they are inspected."""

Scalar = TypeVar("Scalar", bound=np.generic)


def join_arrays(pieces: Sequence[NDArray[Scalar]], dtype: type[Scalar]) -> NDArray[Scalar]:
    """`np.concatenate` that takes no pieces too, and does not copy a single one."""
    return pieces[0] if len(pieces) == 1 else np.concatenate([np.empty(0, dtype), *pieces])


def chunks(count: int) -> Iterator[slice]:
    """Slices that cover this many rows, so that no temporary array is as long as a large table."""
    return (slice(start, start + CHUNK) for start in range(0, count, CHUNK))


def starts_of(counts: Indices) -> Indices:
    starts = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def owners_of(counts: Indices) -> Indices:
    return np.repeat(np.arange(len(counts)), counts)


def counts_of(owners: Indices, segments: int) -> Indices:
    return np.bincount(owners, minlength=segments)


def ranks_of(counts: Indices) -> Indices:
    """The place of each entry within its segment: `[2, 3]` gives `[0, 1, 0, 1, 2]`."""
    starts = starts_of(counts)
    return np.arange(starts[-1]) - np.repeat(starts[:-1], counts)


def spans(firsts: Indices, counts: Indices) -> Indices:
    """The ranges `firsts[i]..firsts[i] + counts[i] - 1`, end to end."""
    starts = starts_of(counts)
    return np.arange(starts[-1]) + np.repeat(firsts - starts[:-1], counts)


def chunked_spans(firsts: Indices, counts: Indices, chunk: int = CHUNK) -> Iterator[tuple[Indices, Indices]]:
    """`owners_of` and `spans` together, at most `chunk` entries at a time."""
    starts = starts_of(counts)
    shifts = firsts - starts[:-1]
    for begin in range(0, int(starts[-1]), chunk):
        end = min(begin + chunk, int(starts[-1]))
        first, last = np.searchsorted(starts, (begin, end - 1), side="right") - 1
        inside = np.diff(np.minimum(np.maximum(starts[first : last + 2], begin), end))
        owners = np.repeat(np.arange(first, last + 1), inside)
        yield owners, np.arange(begin, end) + shifts[owners]


def batches(sizes: Indices, budget: int) -> Iterator[slice]:
    """Consecutive runs of segments, each with a total size within the budget or with one segment alone."""
    starts, first = starts_of(sizes), 0
    while first < len(sizes):
        last = max(first + 1, int(np.searchsorted(starts, starts[first] + budget, side="right")) - 1)
        yield slice(first, last)
        first = last


def sums_by(owners: Indices, values: NDArray[Scalar], segments: int) -> NDArray[Scalar]:
    totals = np.zeros(segments, values.dtype)
    np.add.at(totals, owners, values)
    return totals


def any_by(owners: Indices, segments: int) -> Mask:
    """Which segments own an entry."""
    found = np.zeros(segments, bool)
    found[owners] = True
    return found


def running_sums(values: Indices, counts: Indices) -> Indices:
    """For each entry, the sum of its segment up to and including it."""
    totals = starts_of(values)
    return totals[1:] - np.repeat(totals[starts_of(counts)[:-1]], counts)


def is_first(ordered: NDArray[Any]) -> Mask:
    """Where each run of equal entries begins."""
    first = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=first[1:])
    return first


def stable_order(keys: Indices) -> Indices:
    """A stable `argsort`. Sorting each key with its index in the low bits is several times as fast."""
    index_bits = len(keys).bit_length()
    if len(keys) < _FEW or keys.min() < 0 or int(keys.max()).bit_length() + index_bits > 63:
        return np.argsort(keys, kind="stable")
    packed = np.arange(len(keys))
    for part in chunks(len(keys)):
        packed[part] |= keys[part].astype(np.int64, copy=False) << index_bits
    packed.sort()
    packed &= (1 << index_bits) - 1
    return packed


def inverse(permutation: Indices) -> Indices:
    result = np.empty_like(permutation)
    result[permutation] = np.arange(len(permutation))
    return result


def distinct_keys(keys: Indices) -> tuple[Indices, Indices]:
    """The first entry of each distinct key, by ascending key, and each entry's number in that list."""
    if len(keys) >= _FEW and keys.min() >= 0 and (space := int(keys.max()) + 1) <= len(keys):
        firsts = np.full(space, len(keys))  # keys this dense need no sorting
        np.minimum.at(firsts, keys, np.arange(len(keys)))
        is_used = firsts < len(keys)
        return firsts[is_used], (np.cumsum(is_used) - 1)[keys]
    order = stable_order(keys)
    first = is_first(keys[order])
    numbers = np.empty(len(keys), np.int64)
    numbers[order] = np.cumsum(first) - 1
    return order[first], numbers


def row_keys(columns: Sequence[NDArray[np.int64]], count: int) -> Indices:
    """One natural number for each of `count` rows, equal and ordered as the rows are, within this call."""
    keys, space = np.zeros(count, np.int64), 1
    for column in columns if count else ():
        low = int(column.min())
        width = int(column.max()) - low + 1
        if space * width >= 2**62:
            keys, column = distinct_keys(keys)[1], distinct_keys(column)[1]
            space, width, low = count, count, 0
        for part in chunks(count):
            keys[part] = keys[part] * width + (column[part] - low)
        space *= width
    return keys


def row_ranks(columns: Sequence[Indices]) -> Indices:
    """Numbers the distinct rows from 0, in ascending order. There must be a column."""
    return distinct_keys(row_keys(columns, len(columns[0])))[1]


def lists_by(owners: Indices, values: Indices, segments: int) -> list[list[int]]:
    """The values of each segment, in their order. The owners need not ascend."""
    flat, starts = values[stable_order(owners)].tolist(), starts_of(counts_of(owners, segments)).tolist()
    return [flat[start:end] for start, end in pairwise(starts)]


def rows_among(rows: Indices, others: Indices) -> Mask:
    """Which rows of one matrix are rows of another."""
    firsts, numbers = distinct_keys(row_keys(list(np.concatenate([rows, others]).T), len(rows) + len(others)))
    return any_by(numbers[len(rows) :], len(firsts))[numbers[: len(rows)]]


def unique_rows(rows: NDArray[np.int64]) -> NDArray[np.int64]:
    """The distinct rows of a matrix, ascending. That may be the matrix itself."""
    keys = row_keys(list(rows.T), len(rows))
    return rows if (keys[1:] > keys[:-1]).all() else rows[distinct_keys(keys)[0]]


class Axis(Protocol):
    """The values that one column of a tuple can have, numbered from 0, such as a type's `Domain`."""

    @property
    def size(self) -> int: ...
    def index(self, values: Indices, /) -> Indices: ...
    def at(self, indices: Indices, /) -> Indices: ...


def pack(axes: Iterable[Axis], columns: Iterable[Indices], count: int, dtype: type = np.int64) -> Indices:
    """The *offsets* of `count` tuples: their places in the ascending list of all tuples over the axes.

    An offset means nothing if a value is not on its axis. Past 64 bits, `dtype` has to be `object`.
    """
    offsets: Indices = np.zeros(count, dtype)
    for axis, values in zip(axes, columns, strict=True):
        offsets *= axis.size
        offsets += axis.index(values)
    return offsets


def unpack(axes: Sequence[Axis], offsets: NDArray[Any]) -> Indices:
    """The inverse of `pack`, with shape (offsets, axes)."""
    columns = np.empty((len(axes), len(offsets)), np.int64)
    for part in chunks(len(offsets)):
        rest = offsets[part]
        for column, axis in reversed(list(enumerate(axes))):
            size = max(1, axis.size)
            leading = rest // size  # several times as fast as `divmod`
            columns[column, part] = axis.at((rest - leading * size).astype(np.int64, copy=False))
            rest = leading
    return columns.T
