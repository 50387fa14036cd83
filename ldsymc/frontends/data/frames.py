"""Columns of cells, which every format of data is brought into.

A column holds each distinct cell once, so Python code runs per distinct cell and never per row.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from ldsymc.errors import Place
from ldsymc.support.arrays import Indices, Mask

INTEGER_TEXT = r"(?:0|-?[1-9][0-9]{0,17})"
"""An integer as programs write it. A leading zero makes a code, such as a postcode."""


class Column(NamedTuple):
    labels: list[object]
    """The distinct cells. An empty one is None."""
    indices: Indices
    """For each row, the index of its label."""
    is_text: bool = False
    """Whether the cells come from a format that writes numbers and names alike."""

    @staticmethod
    def of(cells: Sequence[object], is_text: bool = False) -> Column:
        index = dict.fromkeys(cells, 0)
        labels = list(index)
        index.update(zip(labels, range(len(labels)), strict=True))
        return Column(labels, np.fromiter(map(index.__getitem__, cells), np.int64, len(cells)), is_text)

    def cell(self, row: int) -> object:
        return self.labels[self.indices[row]]

    def rows(self, chosen: Mask | Indices | slice) -> Column:
        """Only these rows, and only the labels that they use."""
        indices = self.indices[chosen]
        is_used = np.bincount(indices, minlength=len(self.labels)) > 0
        labels = list(map(self.labels.__getitem__, np.flatnonzero(is_used).tolist()))
        return Column(labels, (np.cumsum(is_used) - 1)[indices], self.is_text)

    def where(self, test: Callable[[object], object]) -> Mask:
        return np.fromiter(map(test, self.labels), bool, len(self.labels))[self.indices]

    @property
    def is_empty(self) -> Mask:
        return self.where(lambda label: label is None)

    def first_row(self, label: int) -> int:
        return int(np.argmax(self.indices == label))


class Frame(NamedTuple):
    columns: list[Column]
    header: list[object] | None = None
    locate: Callable[[int, int], Place] | None = None
    """The place of the cell in a row and a column. Row -1 is the header."""

    @property
    def height(self) -> int:
        return len(self.columns[0].indices) if self.columns else 0

    def rows(self, kept: Mask) -> Frame:
        if kept.all():
            return self
        locate, origins = self.locate, np.append(np.flatnonzero(kept), -1)
        columns = [column.rows(kept) for column in self.columns]
        return Frame(columns, self.header, locate and (lambda row, at: locate(int(origins[row]), at)))

    def select(self, chosen: Sequence[int]) -> Frame:
        locate, header = self.locate, self.header and [self.header[i] for i in chosen]
        columns = [self.columns[i] for i in chosen]
        return Frame(columns, header, locate and (lambda row, at: locate(row, chosen[at])))


def coordinates(axes: Sequence[Column]) -> list[Column]:
    """The columns of all combinations of the axes' cells, the last changing fastest."""
    shape = [len(axis.indices) for axis in axes]
    positions = np.indices(shape).reshape(len(axes), prod(shape))
    return [axis.rows(position) for axis, position in zip(axes, positions, strict=True)]
