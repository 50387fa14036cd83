"""Sharing: a subformula or term is grounded once per binding of its free variables, wherever it occurs."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

import numpy as np

from ldsymc.analysis.shapes import written_shape
from ldsymc.ir.formulas import Node
from ldsymc.ir.traversal import free_variables
from ldsymc.relational import Rows
from ldsymc.relational.tuple_sets import NumberedTuples
from ldsymc.support.arrays import Indices
from ldsymc.tuning.encodings import Encodings

T = TypeVar("T")


class Memo:
    def __init__(self) -> None:
        self._entries: dict[Hashable, tuple[NumberedTuples, list[Any]]] = {}
        """For each purpose and shape, the bindings so far and, in pieces, their results."""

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
        key = purpose, written_shape(node)
        bindings, results = self._entries.pop(key, (NumberedTuples(), []))
        places = bindings.numbers([distinct[variable] for variable in variables], distinct.count)
        is_new = places < 0
        if is_new.any() or not results:
            new = distinct.take(np.flatnonzero(is_new))
            places[is_new] = bindings.count + np.arange(new.count)
            results.append(compute(new))
            bindings.add(new.matrix(variables))
        if bindings.count <= Encodings.current().memo_bindings:
            self._entries[key] = bindings, results
        if distinct.count and is_new.all():
            return take(results[-1], numbers)
        if len(results) > 1:
            results[:] = [stack(results)]
        return take(results[0], places[numbers])
