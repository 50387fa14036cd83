"""Finding the tuples of a relation that have given elements in given columns."""

from collections.abc import Sequence

import numpy as np

from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.structure import Relation
from ldsymc.support.arrays import Indices, counts_of, stable_order, starts_of


def _cover(codes: Codes, slack: int) -> Domain:
    """A domain with these codes in it: an interval, which needs no search, unless that wastes too much."""
    low, high = (int(codes.min()), int(codes.max())) if len(codes) else (0, -1)
    return Domain(low, high) if high - low <= slack * len(codes) + 1024 else Domain.of(codes)


class Index:
    """`tuples` is the relation sorted on the key columns, so that the matches of a key are consecutive."""

    def __init__(self, relation: Relation, key_columns: Sequence[int]) -> None:
        # A key is numbered column by column; renumbering the prefix after each keeps the numbers small.
        self._stages: list[tuple[Domain, Domain]] = []
        keys, space = np.zeros(len(relation), np.int64), 1
        for column in key_columns:
            elements = _cover(relation[:, column], slack=4)
            keys = keys * elements.size + elements.index(relation[:, column])
            prefixes = _cover(keys, slack=24)
            keys, space = prefixes.index(keys), prefixes.size
            self._stages.append((elements, prefixes))
        is_sorted = bool((keys[1:] >= keys[:-1]).all())
        self.tuples = relation if is_sorted else relation[stable_order(keys)]
        self._missing = space
        self._starts = starts_of(counts_of(keys, space + 1))

    def find(self, key: Sequence[Codes], count: int) -> tuple[Indices, Indices]:
        """For each of `count` keys, given by column: its first match in `tuples` and how many there are."""
        keys, found = np.zeros(count, np.int64), np.ones(count, bool)
        for codes, (elements, prefixes) in zip(key, self._stages, strict=True):
            keys = keys * elements.size + elements.index(codes)
            found &= elements.contains(codes) & prefixes.contains(keys)
            keys = prefixes.index(keys)
        keys = np.where(found, keys, self._missing)
        firsts = self._starts[keys]
        return firsts, self._starts[keys + 1] - firsts
