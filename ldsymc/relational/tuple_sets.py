"""Growing sets of tuples, where adding some costs time for those alone and not for the whole set.

A set is kept as a few *runs*, each searched by itself and at least twice as long as the next. So there are
logarithmically many, and each tuple is indexed again only logarithmically often.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ldsymc.ir.elements import MAX_INTEGER, Codes
from ldsymc.ir.formulas import Term
from ldsymc.ir.structure import Relation
from ldsymc.ir.vocabulary import Symbol
from ldsymc.relational import Database, Rows
from ldsymc.relational.index import Index
from ldsymc.support import arrays
from ldsymc.support.arrays import Indices, Mask, is_first, unpack
from ldsymc.tuning.encodings import Encodings

Keys: TypeAlias = NDArray[Any]
"""Each tuple's rank among all of its symbol's types: 64-bit integers where they suffice, else Python's."""
Run = TypeVar("Run")


def _key_type(symbol: Symbol) -> type:
    return np.int64 if symbol.atom_count <= MAX_INTEGER else object


def pack(symbol: Symbol, columns: Sequence[Codes], count: int) -> Keys:
    return arrays.pack([type_.domain for type_ in symbol.columns], columns, count, _key_type(symbol))


def pack_terms(symbol: Symbol, terms: Sequence[Term], rows: Rows, database: Database) -> tuple[Keys, Mask]:
    """The key of the terms' values in each row, and where they are defined and fit the symbol's types."""
    columns, fits = database.columns(terms, rows)
    for type_, codes in zip(symbol.columns, columns, strict=True):
        fits &= type_.domain.contains(codes)
    return pack(symbol, columns, rows.count), fits


def distinct(keys: Keys) -> Keys:
    ordered = np.sort(keys)
    return ordered[is_first(ordered)]


def _with_short_runs(new: NDArray[Any], runs: list[Run], entries: Callable[[Run], Keys]) -> NDArray[Any]:
    """The entries of the next run: the new ones, and those of the runs too short to stay, which it pops."""
    while runs and len(entries(runs[-1])) < 2 * len(new):
        new = np.concatenate([entries(runs.pop()), new])
    return new


class NumberedTuples:
    """Tuples of any elements, numbered as they came."""

    def __init__(self) -> None:
        self.count = 0
        self._runs: list[Index] = []

    def numbers(self, columns: Sequence[Codes], count: int) -> Indices:
        """-1 for a tuple that is new."""
        numbers = np.full(count, -1)
        for run in self._runs:
            firsts, counts = run.find(columns, count)
            numbers[counts > 0] = run.tuples[firsts[counts > 0], -1]
        return numbers

    def add(self, new: Relation) -> None:
        numbered = np.column_stack([new, self.count + np.arange(len(new))])
        merged = _with_short_runs(numbered, self._runs, lambda run: run.tuples)
        self._runs.append(Index(merged, range(new.shape[1])))
        self.count += len(new)


class TupleSet:
    """Tuples of one symbol, as sorted runs of keys. With a bitmap no run is searched, so none is merged.

    Once the runs, at 8 bytes a key, would take more memory than the bitmap, only the bitmap is kept.
    """

    def __init__(self, symbol: Symbol) -> None:
        self.symbol, self.count = symbol, 0
        self._runs: list[Keys] = []
        self._latest: list[Keys] | None = None
        is_small = symbol.atom_count <= Encodings.current().bitmap_atoms
        self._bitmap = np.zeros(symbol.atom_count, bool) if is_small else None

    def contains(self, keys: Keys) -> Mask:
        if self._bitmap is not None:
            return self._bitmap[keys]
        found = np.zeros(len(keys), bool)
        for run in self._runs:
            found |= run.take(np.searchsorted(run, keys), mode="clip") == keys
        return found

    def add(self, keys: Keys) -> None:
        if self._bitmap is None:
            keys = np.sort(keys)  # searching is several times as fast in order
        if not len(new := distinct(keys[~self.contains(keys)])):
            return
        self.count += len(new)
        if self._latest is not None:
            self._latest.append(new)
        if self._bitmap is not None:
            self._bitmap[new] = True
        else:
            new = np.sort(_with_short_runs(new, self._runs, np.asarray), kind="stable")
        self._runs.append(new)
        if self._is_dense:
            self._runs.clear()

    @property
    def _is_dense(self) -> bool:
        return self._bitmap is not None and 8 * self.count > len(self._bitmap)

    def keys(self) -> Keys:
        if self._bitmap is not None and self._is_dense:
            return np.flatnonzero(self._bitmap)
        self._runs = [self._merged(self._runs)] if self._runs else []
        return self._merged(self._runs)

    def _merged(self, runs: list[Keys]) -> Keys:
        keys = arrays.join_arrays(runs, _key_type(self.symbol))
        if len(runs) > 1:
            keys.sort()
        return keys

    def tuples(self) -> Relation:
        return unpack(self.symbol.domains, self.keys())

    def take_latest(self) -> Relation:
        """The tuples added since the last call. The first call gives none."""
        latest, self._latest = self._latest or [], []
        return unpack(self.symbol.domains, self._merged(latest))
