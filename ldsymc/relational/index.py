"""Finding the tuples of a relation that have given elements in given columns."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.structure import Relation
from ldsymc.support.arrays import Indices, chunks, stable_order


def _cover(codes: Codes, slack: int) -> Domain:
    """A domain with these codes in it: an interval, which needs no search, unless that wastes too much."""
    low, high = (int(codes.min()), int(codes.max())) if len(codes) else (0, -1)
    return Domain(low, high) if high - low <= slack * len(codes) + 1024 else Domain.of(codes)


def _starts(keys: Indices, space: int) -> NDArray[np.signedinteger]:
    """How many keys are below each of `0..space`. It may outgrow the table, so its integers are narrow."""
    starts: NDArray[np.signedinteger] = np.zeros(space + 1, np.int32 if len(keys) < 2**31 else np.int64)
    np.add.at(starts[1:], keys, starts.dtype.type(1))
    for part in chunks(space):
        some = starts[part.start : part.stop + 1]
        some[:] = some.cumsum()
    return starts


class Index:
    """`tuples` is the relation sorted on the key columns, so that the matches of a key are consecutive."""

    def __init__(self, relation: Relation, key_columns: Sequence[int]) -> None:
        # A key is numbered column by column; renumbering the prefix after each keeps the numbers small.
        self._stages: list[tuple[Domain, Domain]] = []
        keys, space = np.zeros(len(relation), np.int64), 1
        for column in key_columns:
            elements = _cover(relation[:, column], slack=4)
            for part in chunks(len(keys)):
                keys[part] = keys[part] * elements.size + elements.index(relation[part, column])
            prefixes = _cover(keys, slack=24)
            for part in chunks(len(keys)):
                keys[part] = prefixes.index(keys[part])
            space = prefixes.size
            self._stages.append((elements, prefixes))
        self._missing, self._starts = space, _starts(keys, space + 1)
        order = slice(None) if (keys[1:] >= keys[:-1]).all() else stable_order(keys)
        del keys  # the sorted copy of a large table needs the room
        self.tuples = relation[order]

    def find(self, key: Sequence[Codes], count: int) -> tuple[Indices, Indices]:
        """For each of `count` keys, given by column: its first match in `tuples` and how many there are."""
        keys, found = np.zeros(count, np.int64), np.ones(count, bool)
        for codes, (elements, prefixes) in zip(key, self._stages, strict=True):
            keys = keys * elements.size + elements.index(codes)
            found &= elements.contains(codes) & prefixes.contains(keys)
            keys = prefixes.index(keys)
        keys = np.where(found, keys, self._missing)
        firsts = self._starts[keys].astype(np.int64)
        return firsts, self._starts[keys + 1] - firsts
