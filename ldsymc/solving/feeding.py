"""Handing blocks to a python-sat solver, which takes one clause per call, at the speed of `map`."""

from collections import deque
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import repeat
from types import SimpleNamespace
from typing import Any, Protocol

import numpy as np

from ldsymc.sat.blocks import Block, Clauses

_CLAUSES_AT_ONCE = 4096
_ADDERS = {"cadical": "cadical195_add_cl", "kissat": "kissat404_add_cl", "minisat": "minisat22_add_cl"}
"""For the attribute in which a wrapper keeps its solver, the function that adds a clause to that."""


class ClauseSink(Protocol):
    """A solver or a formula of python-sat."""

    def add_clause(self, clause: Sequence[int], /) -> object: ...


def direct(solver: Any) -> ClauseSink:
    """The `add_clause` of a solver without its wrapper, which is a Python call for each clause."""
    import pysolvers

    handle = next(name for name in _ADDERS if hasattr(solver, name))
    return SimpleNamespace(add_clause=partial(getattr(pysolvers, _ADDERS[handle]), getattr(solver, handle)))


def feed(solver: ClauseSink, block: Block) -> None:
    assert isinstance(block, Clauses)
    ends = np.flatnonzero(block.literals == 0)
    lengths = np.diff(ends, prepend=-1) - 1
    for first in range(0, len(ends), _CLAUSES_AT_ONCE):
        part = slice(first, first + _CLAUSES_AT_ONCE)
        for length in np.flatnonzero(np.bincount(lengths[part])).tolist():
            starts = ends[part][lengths[part] == length] - length
            columns = block.literals[np.arange(length)[:, None] + starts].tolist()
            clauses: Iterable[Sequence[int]] = (
                zip(*columns, strict=True) if columns else repeat((), len(starts))
            )
            deque(map(solver.add_clause, clauses), maxlen=0)
