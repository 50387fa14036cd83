"""Clauses from arrays of literals. One with `TOP` in it is dropped, and `BOTTOM` is left out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants
from ldsymc.sat.blocks import Clauses
from ldsymc.support.arrays import Indices, Mask, any_by, counts_of, join_arrays, stable_order


class Bags(NamedTuple):
    """Some literals for each of `size` rows: `literals[i]` belongs to row `owners[i]`."""

    owners: Indices
    literals: Literals
    size: int

    @staticmethod
    def of_column(literals: Literals) -> Bags:
        return Bags(np.arange(len(literals)), literals, len(literals))

    @staticmethod
    def of_matrix(literals: Literals) -> Bags:
        size, width = literals.shape
        return Bags(np.repeat(np.arange(size), width), literals.ravel(), size)

    @staticmethod
    def union(pieces: Sequence[Bags], size: int) -> Bags:
        owners = join_arrays([piece.owners for piece in pieces], np.int64)
        return Bags(owners, join_arrays([piece.literals for piece in pieces], np.int32), size)

    def where(self, selection: Indices | Mask) -> Bags:
        return Bags(self.owners[selection], self.literals[selection], self.size)

    def by_owner(self) -> Bags:
        is_sorted = bool((self.owners[1:] >= self.owners[:-1]).all())
        return self if is_sorted else self.where(stable_order(self.owners))

    def without_constants(self) -> tuple[Bags, Indices]:
        """The other literals, by owner, and the owner of each `TOP`."""
        if not has_constants(self.literals):
            return self.by_owner(), self.owners[:0]
        return self.where(np.abs(self.literals) != TOP).by_owner(), self.owners[self.literals == TOP]


def has_constants(literals: Literals) -> bool:
    return bool(literals.size and (literals.max() == TOP or literals.min() == BOTTOM))


def clauses(*columns: Literals) -> Clauses:
    """One clause per row, from one or more columns of the same shape."""
    table = np.zeros((*columns[0].shape, len(columns) + 1), np.int32)
    for number, column in enumerate(columns):
        table[..., number] = column
    table = table.reshape(-1, len(columns) + 1)
    if not has_constants(table):
        return Clauses(table.ravel(), len(table))
    satisfied = table[:, 0] == TOP
    for number in range(1, len(columns)):
        satisfied |= table[:, number] == TOP
    literals = (table.take(np.flatnonzero(~satisfied), axis=0) if satisfied.any() else table).ravel()
    return Clauses(literals[literals != BOTTOM], len(literals) // (len(columns) + 1))


def ragged_clauses(bags: Bags, *columns: Literals) -> Clauses:
    """One clause per row, from the columns and the row's bag."""
    if counts_of(bags.owners, 1).max() <= 1:
        single = constants(bags.size, BOTTOM)
        single[bags.owners] = bags.literals
        return clauses(*columns, single)
    bags, true_rows = Bags.union([*map(Bags.of_column, columns), bags], bags.size).without_constants()
    if len(true_rows):
        is_open = ~any_by(true_rows, bags.size)
        kept = bags.where(is_open[bags.owners])
        bags = Bags((np.cumsum(is_open) - 1)[kept.owners], kept.literals, int(is_open.sum()))
    literals = np.zeros(len(bags.literals) + bags.size, np.int32)
    literals[np.arange(len(bags.literals)) + bags.owners] = bags.literals  # each earlier row adds its 0
    return Clauses(literals, bags.size)
