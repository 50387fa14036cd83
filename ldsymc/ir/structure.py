"""What is known about the symbols: tables of tuples, two- or three-valued."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from ldsymc.ir.elements import Codes
from ldsymc.ir.vocabulary import Symbol
from ldsymc.support.records import entity

Relation: TypeAlias = Codes
"""Shape (tuples, columns), sorted, without repeats, within the symbol's types. Made by `relation`."""


def relation(tuples: Codes | Iterable[Sequence[int]], width: int) -> Relation:
    listed = tuples if isinstance(tuples, np.ndarray) else list(tuples)
    rows = np.asarray(listed, np.int64).reshape(len(listed), width)
    if not width or len(rows) < 2:
        return rows[:1]
    rows = rows[np.lexsort(rows.T[::-1])]
    distinct: Relation = rows[np.append(True, (rows[1:] != rows[:-1]).any(axis=1))]
    return distinct


@entity
class Table:
    """The atoms of a symbol that are true, and what is known of the others.

    With `false` the unlisted atoms are unknown. Otherwise they are false, apart from those in `unknown`.
    At most one of the two is given, and it shares no tuple with `true`. A function has at most one true atom
    per tuple of arguments, and a total one whose table is two-valued has exactly one.
    """

    true: Relation
    false: Relation | None = None
    unknown: Relation | None = None

    @property
    def is_two_valued(self) -> bool:
        return self.false is None and self.unknown is None


Structure: TypeAlias = Mapping[Symbol, Table]
"""A symbol without a table is wholly unknown. A model is a structure with a two-valued table for each."""
