"""Sharing: a subformula or term is grounded once per binding of its free variables, wherever it occurs."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Node, Variable
from ldsymc.ir.traversal import free_variables
from ldsymc.relational import Rows
from ldsymc.relational.index import Index
from ldsymc.support.arrays import Indices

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


class _Entry:
    """The bindings that one node has been grounded for, numbered as they came, and their results."""

    def __init__(self) -> None:
        self.count = 0
        self.results: list[Any] = []
        self._runs: list[Index] = []
        """Each is at least twice the next, so that adding a few bindings does not index all of them again."""

    def numbers(self, columns: Sequence[Codes], count: int) -> Indices:
        """-1 for a binding that is new."""
        numbers = np.full(count, -1)
        for run in self._runs:
            firsts, counts = run.find(columns, count)
            numbers[counts > 0] = run.tuples[firsts[counts > 0], -1]
        return numbers

    def add(self, bindings: Codes, results: Any) -> None:
        numbered = np.column_stack([bindings, self.count + np.arange(len(bindings))])
        while self._runs and len(self._runs[-1].tuples) < 2 * len(numbered):
            numbered = np.concatenate([self._runs.pop().tuples, numbered])
        self._runs.append(Index(numbered, range(bindings.shape[1])))
        self.results.append(results)
        self.count += len(bindings)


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
        entry = self._entries.pop(key, None) or _Entry()
        places = entry.numbers([distinct[variable] for variable in variables], distinct.count)
        is_new = places < 0
        if is_new.any() or not entry.results:
            new = distinct.take(np.flatnonzero(is_new))
            places[is_new] = entry.count + np.arange(new.count)
            entry.add(new.matrix(variables), compute(new))
        if entry.count <= _CAPACITY:
            self._entries[key] = entry
        if distinct.count and is_new.all():
            return take(entry.results[-1], numbers)
        if len(entry.results) > 1:
            entry.results = [stack(entry.results)]
        return take(entry.results[0], places[numbers])
