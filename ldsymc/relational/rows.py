"""Many bindings of the same variables, as one column of codes per variable."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Variable
from ldsymc.support.arrays import Indices, distinct_keys, join_arrays, row_keys


class Rows:
    def __init__(self, columns: Mapping[Variable, Codes] | None = None, count: int = 1) -> None:
        """Without arguments: the one binding of no variables, under which a sentence is read."""
        self.columns = columns or {}
        self.count = count

    @staticmethod
    def join(pieces: Sequence[Rows], variables: Iterable[Variable]) -> Rows:
        columns = {v: join_arrays([piece[v] for piece in pieces], np.int64) for v in variables}
        return Rows(columns, sum(piece.count for piece in pieces))

    def __getitem__(self, variable: Variable) -> Codes:
        return self.columns[variable]

    def take(self, indices: Indices) -> Rows:
        return Rows({v: column[indices] for v, column in self.columns.items()}, len(indices))

    def slice(self, start: int, stop: int) -> Rows:
        return Rows({v: c[start:stop] for v, c in self.columns.items()}, min(stop, self.count) - start)

    def extend(self, columns: Mapping[Variable, Codes]) -> Rows:
        return Rows({**self.columns, **columns}, self.count)

    def only(self, variables: Iterable[Variable]) -> Rows:
        return Rows({v: self.columns[v] for v in variables}, self.count)

    def distinct(self, variables: Sequence[Variable]) -> tuple[Rows, Indices]:
        """The distinct bindings of some of the variables, and which of them each row has."""
        narrow = self.only(variables)
        if self.count < 2 or not variables:
            return narrow.slice(0, 1), np.zeros(self.count, np.int64)
        firsts, numbers = distinct_keys(row_keys(list(narrow.columns.values()), self.count))
        return narrow.take(firsts), numbers

    def matrix(self, variables: Sequence[Variable]) -> Codes:
        """Shape (rows, variables)."""
        return np.array([self[v] for v in variables], np.int64).reshape(len(variables), self.count).T
