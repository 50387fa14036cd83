"""The level mappings of recursive definitions: integers that are only ever compared with one another.

In unary, unit propagation finds every cycle, but a comparison costs a clause per level. So a mapping
with many levels and many comparisons is binary.
"""

from collections.abc import Mapping

import numpy as np

from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Apply, Compare, Comparison, Node
from ldsymc.ir.literals import BOTTOM, TOP, Literals, from_truth
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.relational import Database, Rows
from ldsymc.relational.index import Index
from ldsymc.sat.adders import require_below
from ldsymc.sat.gates import Emitter
from ldsymc.support.arrays import unique_rows
from ldsymc.tuning.encodings import Encodings


def level_type(node: Node) -> Type | None:
    """The type of the levels that this node compares, if that is what it does."""
    is_level = (
        isinstance(node, Compare) and isinstance(node.left, Apply) and node.left.symbol.role is Role.LEVEL
    )
    return node.left.symbol.result if is_level else None  # type: ignore[union-attr]


class Levels:
    def __init__(self, database: Database, emitter: Emitter, comparisons: Mapping[Type, float]) -> None:
        """`comparisons` estimates how many there are of each type."""
        self._database, self._emitter = database, emitter
        most = Encodings.current().unary_level_clauses
        self._unary = {t for t, count in comparisons.items() if count * t.domain.size <= most}
        self._cells: dict[Symbol, Codes] = {}
        """A row per tuple of arguments met so far: its elements, then the first variable of its level."""

    def require(self, comparison: Compare, positive: bool, rows: Rows, unless: list[Literals]) -> None:
        assert isinstance(comparison.left, Apply) and isinstance(comparison.right, Apply)
        low, low_defined = self._level(comparison.left, rows)
        high, high_defined = self._level(comparison.right, rows)
        strict = comparison.comparison is Comparison.LESS
        if positive:
            self._emitter.add(*unless, np.minimum(low_defined, high_defined))
        else:
            low, high, strict = high, low, not strict
        unless = [*unless, -np.minimum(low_defined, high_defined)]
        if comparison.left.symbol.result not in self._unary:
            require_below(self._emitter, low, high, strict, unless)
            return
        if strict:  # column j says that the level is above j
            low = np.pad(low, ((0, 0), (1, 0)), constant_values=TOP)
            high = np.pad(high, ((0, 0), (0, 1)), constant_values=BOTTOM)
        self._emitter.add(*(column[:, None] for column in unless), -low, high)

    def _level(self, term: Apply, rows: Rows) -> tuple[Literals, Literals]:
        symbol, levels = term.symbol, term.symbol.shape[-1]
        width = levels - 1 if symbol.result in self._unary else max(1, (levels - 1).bit_length())
        columns, defined = self._database.columns(term.arguments, rows)
        for codes, type_ in zip(columns, symbol.arguments, strict=True):
            defined &= type_.domain.contains(codes)
        key_columns = range(len(columns))
        cells = self._cells.get(symbol, np.empty((0, len(columns) + 1), np.int64))
        is_new = Index(cells, key_columns).find(columns, rows.count)[1] == 0
        new = unique_rows(np.column_stack([*columns, np.zeros(rows.count, np.int64)])[is_new])
        variables = self._emitter.fresh_matrix(len(new), width)
        if symbol.result in self._unary:
            self._emitter.add(-variables[:, 1:], variables[:, :-1])
        new[:, -1:] = variables[:, :1] if width else 0
        self._cells[symbol] = cells = np.concatenate([cells, new])
        index = Index(cells, key_columns)
        firsts = index.tuples[index.find(columns, rows.count)[0], -1]
        return (firsts[:, None] + np.arange(width)).astype(np.int32), from_truth(defined)
