"""Python values as data: scalars, collections, dicts, NumPy arrays and data frames.

Data frames are recognised by what they can do, so pandas is never imported.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from itertools import chain
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.data.cell_text import truth
from ldsymc.frontends.data.frames import Column, Frame
from ldsymc.frontends.data.grids import heads_grid
from ldsymc.frontends.data.layouts import from_records, from_table
from ldsymc.frontends.data.targets import DataTarget
from ldsymc.ir.elements import MAX_INTEGER

_PLAIN_TITLES = ({"from", "to"}, {"source", "target"})


def read_value(value: Any, target: DataTarget) -> RawTuples:
    if hasattr(value, "columns") and hasattr(value, "to_numpy"):
        return from_table(_from_data_frame(value, target), target)
    if hasattr(value, "to_numpy") and hasattr(value, "items"):
        return _from_series(value, target)
    if isinstance(value, Mapping):
        return _from_mapping(value, target)
    if hasattr(value, "__array__") and np.ndim(value):
        return _from_array(np.asanyarray(value), target)
    if isinstance(value, range) and value.step == 1 and target.width == 1 and target.arity:
        return RawTuples.interval(value.start, value.stop - 1, target.place)
    if _is_collection(value):
        return _from_items(_listed(value), target)
    return _from_scalar(value.item() if isinstance(value, np.generic | np.ndarray) else value, target)


def _is_collection(value: object) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0
    )


def _listed(collection: Iterable[Any]) -> list[Any]:
    if not isinstance(collection, set | frozenset):
        return list(collection)
    return sorted(collection, key=None if set(map(type, collection)) <= {int, float} else repr)


def _from_scalar(value: object, target: DataTarget) -> RawTuples:
    if target.is_type and type(value) is int and value >= 0:
        return RawTuples.interval(1, value, target.place)
    if not target.width and value in (True, False):
        return RawTuples.of([()] * bool(value), 0, target.place)
    if target.arity or not target.width:
        wanted = (
            "a size or its elements" if target.is_type else "a table" if target.arity else "true or false"
        )
        raise InputError(f"{target.name} needs {wanted}, not {value!r:.60}", target.place)
    return target.from_rows(Frame([_column([value], target)]))


def _column(cells: Sequence[object], target: DataTarget) -> Column:
    try:
        column = Column.of(cells)
    except TypeError:
        nested = next(cell for cell in cells if _is_collection(cell) or type(cell).__hash__ is None)
        raise InputError(f"{target.name} has {nested!r:.60} where an element belongs", target.place) from None
    return column._replace(labels=[None if _is_blank(label) else label for label in column.labels])


def _is_blank(cell: object) -> bool:
    """The marks that NumPy and pandas have for a missing value."""
    return cell != cell if isinstance(cell, float) else type(cell).__name__ in ("NAType", "NaTType")


def _from_items(items: Sequence[Any], target: DataTarget) -> RawTuples:
    if not items or not target.width:
        if any(not _is_collection(item) or len(item) for item in items):
            raise InputError(f"{target.name} needs true or false", target.place)
        return RawTuples.of([()] * len(items), target.width, target.place)
    kinds = set(map(type, items))
    if all(issubclass(kind, Mapping) for kind in kinds):
        titles = list(dict.fromkeys(chain.from_iterable(items)))
        columns = [_column([item.get(title) for item in items], target) for title in titles]
        return from_records(Frame(columns, titles), target)
    if not any(issubclass(kind, Sequence | Set | np.ndarray) and kind is not str for kind in kinds):
        if target.width == 1 and (target.is_type or not kinds <= {bool, np.bool_}):
            return target.from_rows(Frame([_column(items, target)]))
        return target.from_array(_column(items, target), target.axes_for((len(items),)))
    if not kinds <= {tuple, list}:
        items = [_listed(item) if _is_collection(item) else [item] for item in items]
    if len(lengths := set(map(len, items))) > 1:
        row = next(i for i, item in enumerate(items) if len(item) != target.width)
        raise InputError(f"{target}, but row {row + 1} has {len(items[row])}", target.place)
    if lengths == {target.width} and not _is_collection(items[0][0]):
        columns = [_column(list(map(itemgetter(at), items)), target) for at in range(target.width)]
        if not _is_matrix(columns, target):
            return target.from_rows(Frame(columns))
    return _from_cells(np.array(items, dtype=object), target)


def _from_array(array: NDArray[Any], target: DataTarget) -> RawTuples:
    if hasattr(array, "mask") or array.dtype.kind not in "iub":
        return _from_items(array.tolist(), target)
    rows = np.asarray(array[:, None] if array.ndim == 1 and target.width == 1 else array)
    if array.dtype.kind == "b" or rows.shape[1:] != (target.width,):
        return _from_cells(np.asarray(array), target) if len(array) else _from_items([], target)
    if len(rows) and max(-int(rows.min()), int(rows.max())) > MAX_INTEGER:
        return _from_items(array.tolist(), target)
    columns = [_integer_column(column) for column in rows.T]
    return _from_cells(rows, target) if _is_matrix(columns, target) else target.from_rows(Frame(columns))


def _integer_column(cells: NDArray[Any]) -> Column:
    labels, indices = np.unique(cells, return_inverse=True)
    return Column(labels.tolist(), indices)


def _from_cells(array: NDArray[Any], target: DataTarget) -> RawTuples:
    axes, cells = target.axes_for(array.shape), array.ravel()
    column = _column(cells.tolist(), target) if array.dtype == object else _integer_column(cells)
    return target.from_array(column, axes)


def _is_matrix(columns: Sequence[Column], target: DataTarget) -> bool:
    """Whether the data is a matrix by two arguments: for `d(A, B) : int`, 3 by 3 may also be three rows."""
    if target.arity != 2 or len(columns[0].indices) > 10**6:
        return False
    is_ticked = all(truth(label) is not None for column in columns for label in column.labels)
    if not (target.is_function or is_ticked) or not (axes := target.axes()):
        return False
    if [len(columns[0].indices), len(columns)] != list(map(len, axes)):
        return False
    arguments = zip(columns[:2], target.types, strict=False)
    could_be_rows = all(label in known for column, known in arguments for label in column.labels)
    if could_be_rows and (target.is_partial or not target.is_function):
        raise InputError(
            f"cannot tell whether the data for {target.name} is a list of tuples or a matrix",
            target.place,
            "give a dict with the pairs of arguments as its keys",
        )
    return True


def _from_mapping(mapping: Mapping[Any, Any], target: DataTarget) -> RawTuples:
    keys, values = list(mapping), list(mapping.values())
    if not keys:
        return _from_items([], target)
    if _has_columns(mapping, target):
        return from_records(Frame([_column(list(cells), target) for cells in values], keys), target)
    width, kinds = target.arity + 1, set(map(type, values))
    if kinds <= {int, str, float, bool} and not any(issubclass(k, tuple) for k in set(map(type, keys))):
        rows: Sequence[Sequence[object]] = list(mapping.items())
    else:
        rows = list(_flattened(mapping, (), target))
    lengths = set(map(len, rows))
    if not rows or lengths == {target.width}:
        width = target.width
    elif lengths != {width}:
        wrong = next(row for row in rows if len(row) != target.width)
        raise InputError(f"{target}, but its data has the entry {wrong!r:.60}", target.place)
    return target.from_rows(Frame([_column(list(map(itemgetter(at), rows)), target) for at in range(width)]))


def _has_columns(mapping: Mapping[Any, Any], target: DataTarget) -> bool:
    """Whether the keys are titles of columns, as in `{"nurse": [...], "shift": [...]}`."""
    if not all(isinstance(cells, list | tuple | np.ndarray) for cells in mapping.values()):
        return False
    is_titled = set(mapping) in _PLAIN_TITLES or sum(map(target.is_named, mapping)) >= target.width
    has_elements = any(key in known for key in mapping for known in target.types[:1])
    return is_titled and not has_elements and len(set(map(len, mapping.values()))) == 1


def _flattened(value: Any, start: tuple[object, ...], target: DataTarget) -> Iterator[tuple[object, ...]]:
    """The rows of nested dicts. For a predicate, `{"a": [1, 2]}` gives `("a", 1)` and `("a", 2)`."""
    if len(start) > target.arity or not _is_collection(value):
        yield (*start, value)
    elif isinstance(value, Mapping):
        for key, rest in value.items():
            yield from _flattened(rest, (*start, *key) if isinstance(key, tuple) else (*start, key), target)
    else:
        for item in _listed(value):
            yield (*start, *item) if _is_collection(item) else (*start, item)


def _series_column(series: Any, target: DataTarget) -> Column:
    cells = series.to_numpy()
    is_plain = cells.dtype.kind in "iu"
    listed = series.to_list() if hasattr(series, "to_list") and not is_plain else None
    return _integer_column(cells) if is_plain else _column(listed or cells.tolist(), target)


def _from_series(series: Any, target: DataTarget) -> RawTuples:
    if target.width == 1 and series.dtype != bool:
        return target.from_rows(Frame([_series_column(series, target)]))
    if not series.index.is_unique:
        return from_table(_from_data_frame(series.to_frame(), target), target)
    return _from_mapping(dict(series.items()), target)


def _from_data_frame(table: Any, target: DataTarget) -> Frame:
    """An index counts as columns if it has a name, holds names, or labels the rows of a grid."""
    titles = list(table.columns)
    if hasattr(table, "iloc"):
        columns = [_series_column(table.iloc[:, at], target) for at in range(len(titles))]
        index, names = table.index, list(table.index.names)
        is_grid = heads_grid([None, *titles], target) and target.types[1].is_listed
        if is_grid and type(index).__name__ == "RangeIndex" and titles == list(range(len(titles))):
            raise InputError(f"the data frame for {target.name} has no labels", hint="give its `to_numpy()`")
        if is_grid or any(names) or index.dtype.kind not in "iu":
            levels = [_series_column(index.get_level_values(at), target) for at in range(len(names))]
            return Frame([*levels, *columns], [*names, *titles])
        return Frame(columns, titles)
    return Frame([_series_column(table[title], target) for title in titles], titles)
