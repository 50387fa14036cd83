"""Sharing: a subformula or term is grounded once per binding of its free variables, wherever it occurs."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import fields
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ldsymc.ir.elements import Codes, Indices
from ldsymc.ir.formulas import Node, Variable
from ldsymc.ir.traversal import free_variables
from ldsymc.relational import Rows
from ldsymc.relational.index import Index

T = TypeVar("T")

_CAPACITY = 1 << 18
"""Bindings remembered per node. Forgetting the rest costs gates, but keeps memory flat."""


def _shape(part: object, numbers: dict[Variable, int]) -> Hashable:
    """Equal for nodes that differ only in the names of their variables."""
    if isinstance(part, Variable):
        return numbers.setdefault(part, len(numbers)), part.type if numbers[part] >= 0 else None
    if isinstance(part, tuple):
        return tuple([_shape(item, numbers) for item in part])
    if isinstance(part, Node):
        return type(part).__name__, *[_shape(getattr(part, field.name), numbers) for field in fields(part)]
    return part


class _Entry(NamedTuple):
    bindings: Codes
    """Shape (bindings, free variables + 1): the last column is the binding's row in `results`."""
    lookup: Index
    results: Any


class Memo:
    def __init__(self) -> None:
        self._entries: dict[Hashable, _Entry] = {}

    def get(
        self,
        purpose: Hashable,
        node: Node,
        rows: Rows,
        compute: Callable[[Rows], T],
        take: Callable[[T, Indices], T],
        stack: Callable[[Sequence[T]], T],
    ) -> T:
        """`compute(rows)`, called only for new bindings. `take` and `stack` select and join its results."""
        variables = free_variables(node)
        distinct, numbers = rows.distinct(variables)
        key = purpose, _shape(node, {variable: -1 - i for i, variable in enumerate(variables)})
        entry = self._entries.get(key)
        places, is_new = np.zeros(distinct.count, np.int64), np.ones(distinct.count, bool)
        if entry:
            firsts, counts = entry.lookup.find([distinct[variable] for variable in variables], distinct.count)
            is_new = counts == 0
            places[~is_new] = entry.lookup.tuples[firsts[~is_new], -1]
            if not is_new.any():
                return take(entry.results, places[numbers])
        new = distinct.take(np.flatnonzero(is_new))
        results = compute(new)
        places[is_new] = np.arange(new.count) + (len(entry.bindings) if entry else 0)
        bindings = np.column_stack([new.matrix(variables), places[is_new]])
        if entry:
            results, bindings = stack([entry.results, results]), np.concatenate([entry.bindings, bindings])
        self._entries.pop(key, None)
        if len(bindings) <= _CAPACITY:
            self._entries[key] = _Entry(bindings, Index(bindings, range(len(variables))), results)
        return take(results, places[numbers])
