"""Bounds on each cell of the open functions, from the sentences: `Start(j) + 5 =< End(j)` narrows both.

They hold in every model, so using them loses none. The linear inequalities that must hold are grounded and
propagated, as a constraint solver does at its root. Any other sentence is read once by interval arithmetic.
Each round applies all inequalities to the bounds of the round before, so cells that the inequalities treat
alike keep equal bounds, wherever the budget ends it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from math import prod

import numpy as np

from ldsymc.analysis.values.numeric_use import has_integer_values
from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.problem import Problem
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.support.records import record
from ldsymc.tuning.encodings import Narrowing


@record
class CellBounds:
    """Where a cell has a value, that lies within its bounds. So if they cross, it has none."""

    narrowed: Mapping[Symbol, tuple[Codes, Codes]] = field(default_factory=dict)
    """The functions of which something is known beyond their types."""

    def of(self, function: Symbol) -> tuple[Codes, Codes]:
        """The lowest and the highest value of each cell, by its offset."""
        if function in self.narrowed:
            return self.narrowed[function]
        values, cells = function.domains[-1], prod(function.shape[:-1])
        return np.broadcast_to(np.int64(values.low), cells), np.broadcast_to(np.int64(values.high), cells)

    def values(self, function: Symbol) -> Domain:
        """The part of the function's type that some cell can reach."""
        declared = function.domains[-1]
        if function not in self.narrowed:
            return declared
        low, high = self.narrowed[function]
        if not (has_value := low <= high).any():
            return Domain(0, -1)
        reach = Domain(int(low[has_value].min()), int(high[has_value].max()))
        return reach if declared.is_interval else Domain.of(declared.codes[reach.contains(declared.codes)])


class NarrowedIntervals(Intervals):
    """Interval arithmetic that knows the bounds of the cells."""

    def __init__(self, problem: Problem, bounds: CellBounds) -> None:
        super().__init__(problem)
        self._narrowed = {function: bounds.values(function) for function in bounds.narrowed}

    def _range(self, function: Symbol) -> Domain:
        return self._narrowed[function] if function in self._narrowed else super()._range(function)


def narrowed(problem: Problem, limits: Limits) -> CellBounds:
    """The bounds for a prepared problem."""
    tuning = Narrowing.current()
    functions = [
        symbol
        for symbol in problem.open_symbols
        if has_integer_values(symbol)
        and symbol.shape[-1] >= tuning.fewest_values
        and 0 < prod(symbol.shape[:-1]) <= tuning.entries
    ]
    if not functions:
        return CellBounds()
    from ldsymc.analysis.values.propagation import propagated

    return CellBounds(propagated(problem, functions, limits))
