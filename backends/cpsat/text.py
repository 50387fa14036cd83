"""Blocks in the text format of CP-SAT's `CpModelProto`. Variable 0 is the constant true.

A list prints in Python as that format has it, so a block is one `map` of a template over its rows. That
runs no Python code per constraint, and is faster than the solver's reading of the text.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import compress, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldsymc.backend import AtMostOne, Clauses
from ldsymc.ground.integers.blocks import (
    AllDifferent,
    Among,
    ExactlyOne,
    IntegerBlock,
    Lists,
    Maximum,
    Product,
    Range,
    Schedules,
    Tours,
    variable_bounds,
)
from ldsymc.ir.literals import BOTTOM, TOP, Literals
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import Indices, counts_of, stable_order, starts_of, sums_by

_LEAST, _MOST = -(2**63), 2**63 - 1
"""What CP-SAT takes for no bound."""


def model_text(
    variables: int,
    blocks: Sequence[IntegerBlock],
    cost: Sum | None,
    names: Mapping[int, str] | None = None,
    negates: bool = False,
) -> str:
    """`names` are quoted strings. With `negates`, the solver reports the cost with the opposite sign."""
    low, high = variable_bounds(blocks, variables)
    labels = map({v: f"name: {name} " for v, name in (names or {}).items()}.get, range(len(low)), repeat(""))
    pieces = ["".join(_filled("variables { %sdomain: [%d, %d] }\n", labels, low.tolist(), high.tolist()))]
    pieces.append(constraints_text(blocks))
    if cost:
        scaling = " scaling_factor: -1" * negates
        pieces += _filled(f"objective {{ vars: %s coeffs: %s offset: %d{scaling} }}\n", *_linear(cost))
    return "".join(pieces)


def constraints_text(blocks: Sequence[IntegerBlock]) -> str:
    """If there is a schedule among the blocks, they must be a model's first ones."""
    pieces, count = [], 0
    for block in blocks:
        lines = list(_constraints(block, count))
        count += len(lines)
        pieces.append("".join(map("constraints { %s }\n".__mod__, lines)))
    return "".join(pieces)


def bound_text(variable: int, low: int | None, high: int | None) -> str:
    ends = [_LEAST if low is None else low, _MOST if high is None else high]
    return f"constraints {{ linear {{ vars: {variable} coeffs: 1 domain: {ends} }} }}\n"


def exclusion_text(variables: Literals, rows: Indices) -> str:
    """The variables have none of these rows of values."""
    table = f"vars: {variables.tolist()} values: {rows.ravel().tolist()} negated: true"
    return f"constraints {{ table {{ {table} }} }}\n" if len(rows) else ""


def references(literals: Literals) -> Indices:
    variables = np.where(np.abs(literals) == TOP, 0, np.abs(literals)).astype(np.int64)
    return np.where(literals > 0, variables, ~variables)


def _filled(template: str, *columns: Iterable[Any]) -> Iterator[str]:
    return map(template.__mod__, zip(*columns, strict=True))


def _cut(entries: list[Any], starts: Indices) -> Iterator[list[Any]]:
    ends = starts.tolist()
    return map(entries.__getitem__, map(slice, ends, ends[1:]))


def _lists(owners: Indices, entries: NDArray[Any], size: int) -> Iterator[list[Any]]:
    return _cut(entries[stable_order(owners)].tolist(), starts_of(counts_of(owners, size)))


def _offsets(number: Sum) -> Indices:
    return number.constant + sums_by(number.owners, number.weights * (number.literals < 0), number.size)


def _linear(number: Sum) -> tuple[Iterator[list[int]], Iterator[list[int]], list[int]]:
    """The variables, the coefficients and the constant of each row."""
    owners, literals, size = number.bags
    factors = number.weights * np.sign(literals)
    return _lists(owners, np.abs(literals), size), _lists(owners, factors, size), _offsets(number).tolist()


def _expressions(number: Sum) -> Iterator[str]:
    return _filled("{ vars: %s coeffs: %s offset: %d }", *_linear(number.normalised()))


def _expression_lists(lists: Lists) -> Iterator[str]:
    texts = np.array(list(_expressions(lists.numbers)), object)
    return map(", ".join, _lists(lists.owners, texts, lists.size))


def _enforcements(size: int, *columns: Literals) -> Iterable[str]:
    table = np.array(columns, np.int32).reshape(len(columns), size).T
    owners, places = np.nonzero(table != TOP)
    lists = _lists(owners, references(table[owners, places]), size)
    return _filled("enforcement_literal: %s ", lists) if len(owners) else repeat("", size)


def _constraints(block: IntegerBlock, first: int) -> Iterable[str]:
    """`first` is the number of constraints so far, as a schedule refers to its intervals by their places."""
    match block:
        case Clauses(literals, count):
            starts = np.append(0, np.flatnonzero(literals == 0) - np.arange(count))
            return _filled(
                "bool_or { literals: %s }", _cut(references(literals[literals != 0]).tolist(), starts)
            )
        case AtMostOne(literals, starts):
            return _filled("at_most_one { literals: %s }", _cut(references(literals).tolist(), starts))
        case ExactlyOne(bags):
            owners, literals, size = bags.where(bags.literals != BOTTOM)
            return _filled("exactly_one { literals: %s }", _lists(owners, references(literals), size))
        case Among(variables, values):
            codes = values.codes
            gaps = np.flatnonzero(np.diff(codes) > 1)
            ends = np.sort(np.concatenate([codes[[0, -1]], codes[gaps], codes[gaps + 1]])).tolist()
            return _filled(f"linear {{ vars: %d coeffs: 1 domain: {ends} }}", variables.tolist())
        case Range():
            return _ranges(block)
        case Maximum(results, operands):
            texts = _filled(
                "lin_max { target %s exprs: [%s] }", _expressions(results), _expression_lists(operands)
            )
            return compress(texts, counts_of(operands.owners, operands.size).tolist())
        case Product(results, operands):
            return _filled(
                "int_prod { target %s exprs: [%s] }", _expressions(results), _expression_lists(operands)
            )
        case AllDifferent(operands):
            return _filled("all_diff { exprs: [%s] }", _expression_lists(operands))
        case Schedules():
            return _schedules(block, first)
        case Tours((owners, literals, size), tails, heads, has_depot):
            lists = (_lists(owners, column, size) for column in (tails, heads, references(literals)))
            return _filled(
                ("routes" if has_depot else "circuit") + " { tails: %s heads: %s literals: %s }", *lists
            )
    return ()


def _ranges(block: Range) -> Iterator[str]:
    number, low, high = block.number, block.low, block.high
    ends: list[int | None] = [low, high]
    if block.outside:
        ends = [*(() if low is None else (None, low - 1)), *(() if high is None else (high + 1, None))]
    offsets = _offsets(number)
    columns = [
        np.full(number.size, _MOST if place % 2 else _LEAST) if end is None else end - offsets
        for place, end in enumerate(ends)
    ]
    return _filled(
        "%slinear { vars: %s coeffs: %s domain: %s }",
        _enforcements(number.size, *block.conditions),
        *_linear(number)[:2],
        np.column_stack(columns).tolist(),
    )


def _schedules(block: Schedules, first: int) -> Iterator[str]:
    owners, starts, size = block.starts
    times = map(_expressions, (starts, block.durations, block.ends))
    yield from _filled(
        "%sinterval { start %s size %s end %s }", _enforcements(len(owners), block.present), *times
    )
    intervals = _lists(owners, first + np.arange(len(owners)), size)
    if block.demands is None or block.capacities is None:
        yield from _filled("no_overlap { intervals: %s }", intervals)
    else:
        yield from _filled(
            "cumulative { capacity %s intervals: %s demands: [%s] }",
            _expressions(block.capacities),
            intervals,
            _expression_lists(Lists(owners, block.demands, size)),
        )
