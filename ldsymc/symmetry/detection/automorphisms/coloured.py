"""The input as symmetry sees it: coloured vertices, labelled tuples over them, and colour refinement.

A vertex is an element of one class of positions. Colours and labels are exact ranks that do not depend on
how the vertices are numbered. Hashing only ever splits colours, so a collision costs speed, not soundness.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ldsymc.support.arrays import (
    Indices,
    Mask,
    chunks,
    distinct_keys,
    inverse,
    row_keys,
    row_ranks,
)
from ldsymc.support.hashing import Hashes, as_keys, salt, scramble
from ldsymc.support.records import entity
from ldsymc.tuning.detection import Detection


class LabelledTuples(NamedTuple):
    """Distinct labelled tuples of vertices. Shapes (tuples,) and (tuples, width)."""

    labels: Indices
    rows: Indices

    @property
    def columns(self) -> list[Indices]:
        return list(self.rows.T)

    def take(self, which: Indices | Mask) -> LabelledTuples:
        return LabelledTuples(self.labels[which], self.rows[which])

    def touching(self, vertices: Mask) -> LabelledTuples:
        """The tuples that have one of these vertices."""
        is_kept = np.zeros(len(self.labels), bool)
        for part in chunks(len(is_kept)):
            for column in self.rows[part].T:
                is_kept[part] |= vertices.take(column)
        return self if is_kept.all() else self.take(is_kept)


def _neighbourhoods(table: LabelledTuples, own: Hashes) -> Hashes:
    """Shape (width, vertices): a hash of the tuples that have the vertex there. `own` hashes each vertex."""
    salted = [own * salt(place) for place in range(table.rows.shape[1])]
    totals = np.zeros((len(salted), len(own)), np.uint64)
    for part in chunks(len(table.labels)):
        columns, hashes = (
            table.rows[part].T.astype(np.int64, copy=False),
            table.labels[part].astype(np.uint64),
        )
        for of_vertices, column in zip(salted, columns, strict=True):
            hashes += of_vertices[column]
        hashes = scramble(hashes)
        for total, column in zip(totals, columns, strict=True):
            np.add.at(total, column, hashes)
    return totals


def repeats(tuples: LabelledTuples) -> list[Indices]:
    """For each pair of columns, 1 in the rows that have the same vertex in both."""
    return [(left == right).astype(np.int64) for left, right in combinations(tuples.columns, 2)]


def is_uniform(tuples: LabelledTuples, parts: Indices) -> Mask:
    """The tuples whose whole orbit, under all permutations within each part, is listed with the same label.

    An orbit's size is a product of falling factorials, so it is enough to count the tuples of each kind.
    """
    columns = tuples.columns
    in_parts = [parts[column] for column in columns]
    firsts, kinds = distinct_keys(row_keys([tuples.labels, *in_parts, *repeats(tuples)], len(tuples.labels)))
    sizes, images = np.bincount(parts), np.ones(len(firsts))
    earlier: list[tuple[Indices, Mask]] = []
    for column in tuples.rows[firsts].T:
        is_new, choices = np.ones(len(firsts), bool), sizes[parts[column]]
        for other, other_is_new in earlier:
            is_new &= column != other
            choices = choices - (other_is_new & (parts[column] == parts[other]))
        images *= np.where(is_new, choices, 1)
        earlier.append((column, is_new))
    uniform: Mask = (np.bincount(kinds) == images)[kinds]
    return uniform


def by_width(tables: Sequence[LabelledTuples]) -> tuple[LabelledTuples, ...]:
    """One table per width, narrowest first. Labels of different tables are kept apart."""
    merged = []
    for width in sorted({table.rows.shape[1] for table in tables if table.rows.size}):
        alike = [table for table in tables if table.rows.size and table.rows.shape[1] == width]
        offsets = np.cumsum([0] + [int(table.labels.max()) + 1 for table in alike])
        if len(alike) > 1:
            narrow = offsets.astype(np.min_scalar_type(-offsets[-1] - 1))
            labels = [table.labels + offset for table, offset in zip(alike, narrow, strict=False)]
            alike = [LabelledTuples(np.concatenate(labels), np.concatenate([table.rows for table in alike]))]
        merged += alike
    return tuple(merged)


@entity
class Coloured:
    """A coloured structure. Its automorphisms are the permutations that keep the colours and every table."""

    colours: Indices
    tables: tuple[LabelledTuples, ...]

    @property
    def size(self) -> int:
        return len(self.colours)

    @property
    def is_alone(self) -> Mask:
        """The vertices that share their colour with no other, which every automorphism fixes."""
        alone: Mask = np.bincount(self.colours)[self.colours] == 1
        return alone

    def fixing(self, vertices: Indices | Mask) -> Coloured:
        """With a colour of its own for each of these vertices."""
        marks = np.zeros(self.size, np.int64)
        marks[vertices] = np.arange(1, self.size + 1)[vertices]
        return replace(self, colours=row_ranks([self.colours, marks]))

    def refined(self) -> Coloured:
        """The same automorphisms, with colours split by the colours that their vertices occur with."""
        colours, tables, shared = row_ranks([self.colours]), self.tables, self.size
        for _ in range(Detection.current().refinement_rounds if self.size else 0):
            count = int(colours.max()) + 1
            if count == self.size:
                break
            is_shared = np.bincount(colours)[colours] > 1
            if 4 * np.count_nonzero(is_shared) <= shared:  # tuples of fixed vertices split nothing
                tables, shared = tuple(t.touching(is_shared) for t in tables), int(is_shared.sum())
            own, seen = scramble(colours), np.zeros(self.size, np.uint64)
            for table in tables:
                for place, totals in enumerate(_neighbourhoods(table, own)):
                    seen += scramble(totals) * salt(place)
                seen = scramble(seen)
            colours = row_ranks([colours, as_keys(seen)])
            if colours.max() + 1 == count:
                break
        return replace(self, colours=colours)

    def simplified(self) -> Coloured:
        """Smaller tables with the same automorphisms.

        A fixed vertex `a` turns `R(a, x)` into `R_a(x)`, and tuples that every permutation keeps are dropped.
        """
        is_alone, pieces = self.is_alone, []
        for whole in self.tables if not is_alone.all() else ():
            table = LabelledTuples(*(each.astype(np.int64, copy=False) for each in whole.touching(~is_alone)))
            is_fixed = [is_alone[column] for column in table.columns]
            firsts, patterns = distinct_keys(
                row_keys([f.astype(np.int64) for f in is_fixed], len(table.labels))
            )
            for pattern, first in enumerate(firsts):
                piece, fixed = table.take(patterns == pattern), is_alone[table.rows[first]]
                labels = row_ranks([piece.labels, *self.colours[piece.rows[:, fixed]].T])
                piece = LabelledTuples(labels, piece.rows[:, ~fixed])
                pieces.append(piece.take(~is_uniform(piece, self.colours)))
        return replace(self, tables=by_width(pieces))

    def certificate(self, labelling: Indices) -> bytes:
        """Equal for two structures exactly if listing their vertices in these orders is an isomorphism."""
        numbers = inverse(labelling)
        pieces = [np.array([self.size]), self.colours[labelling]]
        for table in self.tables:
            rows = np.column_stack([table.labels, numbers[table.rows]])
            pieces += [np.array(rows.shape), rows[np.lexsort(rows.T)].ravel()]
        return np.concatenate(pieces).tobytes()
