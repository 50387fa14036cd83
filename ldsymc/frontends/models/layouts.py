"""Each symbol of a model as people would lay it out: a value, a list, a grid, or a grid of lists."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ldsymc.frontends.data.table_names import Heading
from ldsymc.ir.elements import Codes, Domain, Element, Universe
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import Relation, Table, relation
from ldsymc.ir.vocabulary import Symbol, Type

_TICK = "x"
_SMALL_GRID = 2500
_CELLS_PER_TUPLE = 10
"""A grid with more cells than the first is shown as rows if it is emptier than this, as a large graph is."""


class Layout(NamedTuple):
    title: str
    rows: list[list[str]]
    header: list[str] | None = None
    has_labels: bool = False
    """Whether the first cell of each row is its label, as in a grid."""


def heading(problem: Problem, symbol: Symbol) -> Heading:
    """A type that is not the user's stands for a built-in one, such as the bounds found for `int`."""
    types = [type_.name if type_ in problem.types else None for type_ in symbol.arguments]
    return Heading.of(symbol.name, types, symbol.result is not None)


def in_listed_order(symbol: Symbol, true: Relation) -> Codes:
    """The rows, sorted by the order in which the user listed the elements."""
    ranks = [_ranks(type_, codes) for type_, codes in zip(symbol.columns, true.T, strict=True)]
    return true[np.lexsort(ranks[::-1])] if ranks else true


def _ranks(type_: Type, codes: Codes) -> Codes:
    indices = type_.domain.index(codes)
    return indices if type_.order is None else np.argsort(type_.order)[indices]


def lay_out(problem: Problem, names: Mapping[Symbol, str], tables: Mapping[Symbol, Table]) -> list[Layout]:
    """A layout per symbol, but functions of the same one argument are the columns of a single table."""
    groups: dict[Symbol | Type, list[Symbol]] = {}
    for symbol, table in tables.items():
        is_column = symbol.result is not None and len(symbol.arguments) == 1 and len(table.true)
        groups.setdefault(symbol.arguments[0] if is_column else symbol, []).append(symbol)
    return [
        _side_by_side(problem, first, [(names[symbol], tables[symbol].true) for symbol in (first, *others)])
        if others
        else _alone(problem, names[first], first, tables[first].true)
        for first, *others in groups.values()
    ]


def _side_by_side(problem: Problem, first: Symbol, graphs: Sequence[tuple[str, Relation]]) -> Layout:
    """A row for each argument at which some function has a value."""
    universe, names = problem.universe, [name for name, _ in graphs]
    keys = Domain.of(np.concatenate([true[:, 0] for _, true in graphs])).codes
    keys = keys[np.argsort(_ranks(first.arguments[0], keys))]
    columns = [
        dict(zip(true[:, 0].tolist(), _texts(true[:, 1], universe), strict=True)) for _, true in graphs
    ]
    rows = [
        [label, *(column.get(key, "") for column in columns)]
        for key, label in zip(keys.tolist(), _texts(keys, universe), strict=True)
    ]
    return Layout(", ".join(names), rows, [heading(problem, first).titles[0], *names], has_labels=True)


def _alone(problem: Problem, name: str, symbol: Symbol, true: Relation) -> Layout:
    universe, titles = problem.universe, heading(problem, symbol).titles
    rows, arity = in_listed_order(symbol, true), len(symbol.arguments)
    cells = [list(row) for row in zip(*(_texts(column, universe) for column in rows.T), strict=True)]
    if not arity:
        value = str(bool(len(rows))).lower() if symbol.result is None else cells[0][0] if cells else "(none)"
        return Layout(f"{name} = {value}", [])
    if not cells:
        return Layout(name, [["(none)"]])
    if len(symbol.columns) == 1:
        return Layout(name, cells)
    if arity == 2 or (arity == 3 and symbol.result is None):
        inner = 2 if arity == 2 else _listed_column(symbol, rows)
        down, across = (column for column in range(3) if column != inner)
        if symbol.shape[down] * symbol.shape[across] <= max(_SMALL_GRID, _CELLS_PER_TUPLE * len(rows)):
            header = [
                f"{titles[down]} \\ {titles[across]}",
                *_texts(symbol.columns[across].as_listed, universe),
            ]
            contents = [row[inner] for row in cells] if inner < len(symbol.columns) else [_TICK] * len(cells)
            labels = _texts(symbol.columns[down].as_listed, universe)
            places = [_ranks(symbol.columns[column], rows[:, column]) for column in (down, across)]
            return Layout(name, _grid(labels, len(header) - 1, places, contents), header, has_labels=True)
    return Layout(name, cells, list(titles))


def _listed_column(symbol: Symbol, rows: Codes) -> int:
    """Which of three arguments goes in the cells: the first or the last, whichever leaves fewer empty.

    So `Works(Nurse, Day, Shift)` and `Works(Day, Shift, Nurse)` both list the nurses of each shift. A tie
    goes to the first, unless the last is a function of the others, as in a Latin square.
    """
    first, middle, last = symbol.shape
    by_last_two, by_first_two = len(relation(rows[:, 1:], 2)), len(relation(rows[:, :2], 2))
    is_function = by_first_two == len(rows) == first * middle
    return 2 if is_function or by_first_two * last > by_last_two * first else 0


def _grid(
    labels: Sequence[str], width: int, places: Sequence[Codes], contents: Sequence[str]
) -> list[list[str]]:
    lists: list[list[list[str]]] = [[[] for _ in range(width)] for _ in labels]
    for row, column, content in zip(places[0].tolist(), places[1].tolist(), contents, strict=True):
        lists[row][column].append(content)
    between = "; " if any("," in content for content in set(contents)) else ", "
    return [[label, *map(between.join, row)] for label, row in zip(labels, lists, strict=True)]


def _texts(codes: Codes, universe: Universe) -> list[str]:
    distinct = Domain.of(codes)
    texts = [shown(universe.element(code)) for code in distinct.codes.tolist()]
    return [texts[index] for index in distinct.index(codes).tolist()]


def shown(element: Element) -> str:
    """Without quotes, unless it would be invisible or could move the cursor."""
    text = str(element)
    return text if text.strip() and text.isprintable() else repr(text)
