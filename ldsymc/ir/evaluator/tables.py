"""The structure under evaluation, as sets that compiled formulas keep while their contents change."""

from collections.abc import Callable, Collection, Iterable
from operator import itemgetter
from typing import TypeAlias

from ldsymc.ir.vocabulary import Symbol, Type

Row: TypeAlias = tuple[int, ...]
ColumnIndex: TypeAlias = dict[object, set[int]]


class TrueAtoms:
    """The true atoms of one symbol. A function's `values` map its arguments to the last column."""

    def __init__(self, is_function: bool) -> None:
        self.rows: set[Row] = set()
        self.values: dict[Row, int] = {}
        self._is_function = is_function
        self._indexes: dict[tuple[Row, int], tuple[Callable[[Row], object], ColumnIndex]] = {}

    def index(self, keys: Row, column: int) -> ColumnIndex:
        """What stands in `column`, by what stands in the `keys` columns (a bare value if there is one)."""
        if (keys, column) not in self._indexes:
            self._indexes[keys, column] = (itemgetter(*keys) if keys else lambda _: (), {})
            _enter(self.rows, column, *self._indexes[keys, column])
        return self._indexes[keys, column][1]

    def extend(self, rows: Collection[Row]) -> None:
        self.rows.update(rows)
        if self._is_function:
            self.values.update({row[:-1]: row[-1] for row in rows})
        for (_, column), (key, index) in self._indexes.items():
            _enter(rows, column, key, index)

    def replace(self, rows: Collection[Row]) -> None:
        self.rows.clear()
        self.values.clear()
        for _, index in self._indexes.values():
            index.clear()
        self.extend(rows)


def _enter(rows: Iterable[Row], column: int, key: Callable[[Row], object], index: ColumnIndex) -> None:
    for row in rows:
        if (found := index.get(key(row))) is None:
            index[key(row)] = {row[column]}
        else:
            found.add(row[column])


class Tables:
    """The tuples of every symbol and the elements of every type."""

    def __init__(self) -> None:
        self._tuples: dict[Symbol, TrueAtoms] = {}
        self._elements: dict[Type, range | frozenset[int]] = {}

    def __getitem__(self, symbol: Symbol) -> TrueAtoms:
        if symbol not in self._tuples:
            self._tuples[symbol] = TrueAtoms(symbol.result is not None)
        return self._tuples[symbol]

    def elements(self, type_: Type) -> range | frozenset[int]:
        """Ask only whether an `int` is among them: a range compares anything else with every element."""
        if type_ not in self._elements:
            domain = type_.domain
            self._elements[type_] = (
                range(domain.low, domain.high + 1) if domain.is_interval else frozenset(domain.codes.tolist())
            )
        return self._elements[type_]
