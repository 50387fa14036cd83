"""Growing sets of tuples, where adding some costs time for those alone and not for the whole set."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ldsymc.ir.atoms import unpack
from ldsymc.ir.elements import MAX_INTEGER, Codes
from ldsymc.ir.formulas import Term
from ldsymc.ir.structure import Relation
from ldsymc.ir.vocabulary import Symbol
from ldsymc.relational import Database, Rows
from ldsymc.support.arrays import Mask, is_first

Keys: TypeAlias = NDArray[Any]
"""Each tuple's rank among all of its symbol's types: 64-bit integers where they suffice, else Python's."""

_DENSE = 1 << 26
"""A symbol with at most this many atoms gets a byte for each."""


def _no_keys(symbol: Symbol, count: int = 0) -> Keys:
    return np.zeros(count, np.int64 if symbol.atom_count <= MAX_INTEGER else object)


def pack(symbol: Symbol, columns: Sequence[Codes], count: int) -> Keys:
    keys = _no_keys(symbol, count)
    for type_, codes in zip(symbol.columns, columns, strict=True):
        keys = keys * type_.domain.size + type_.domain.index(codes)
    return keys


def pack_terms(symbol: Symbol, terms: Sequence[Term], rows: Rows, database: Database) -> tuple[Keys, Mask]:
    """The key of the terms' values in each row, and where they are defined and fit the symbol's types."""
    columns, fits = database.columns(terms, rows)
    for type_, codes in zip(symbol.columns, columns, strict=True):
        fits &= type_.domain.contains(codes)
    return pack(symbol, columns, rows.count), fits


def distinct(keys: Keys) -> Keys:
    ordered = np.sort(keys)
    return ordered[is_first(ordered)]


class TupleSet:
    """Keeps sorted runs of keys. Without a bitmap it merges them, so that each is twice the next."""

    def __init__(self, symbol: Symbol) -> None:
        self.symbol, self.count = symbol, 0
        self._runs: list[Keys] = []
        self._latest: list[Keys] = []
        self._bitmap = np.zeros(symbol.atom_count, bool) if symbol.atom_count <= _DENSE else None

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
        self._latest.append(new)
        if self._bitmap is not None:
            self._bitmap[new] = True
        else:
            while self._runs and len(self._runs[-1]) < 2 * len(new):
                new = np.sort(np.concatenate([self._runs.pop(), new]), kind="stable")
        self._runs.append(new)

    def keys(self) -> Keys:
        self._runs = [self._merged(self._runs)] if self._runs else []
        return self._merged(self._runs)

    def _merged(self, runs: list[Keys]) -> Keys:
        return runs[0] if len(runs) == 1 else np.sort(np.concatenate([_no_keys(self.symbol), *runs]))

    def tuples(self) -> Relation:
        return unpack(self.symbol, self.keys())

    def take_latest(self) -> Relation:
        """The tuples added since the last call."""
        latest, self._latest = self._latest, []
        return unpack(self.symbol, self._merged(latest))
