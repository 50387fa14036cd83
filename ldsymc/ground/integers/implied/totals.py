"""Loads that add up to a known total: what does not fit into the other bins has to go into this one.

If every item is in exactly one bin, the sum of all capacity constraints has no item left in it. It bounds
the bins or the makespan that are needed, and without any one constraint it bounds that bin's load from below.
A linear relaxation knows as much, but a search without one does not.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ldsymc.ground.integers.arithmetic import hull
from ldsymc.ground.integers.blocks import ExactlyOne, IntegerBlock, Maximum, Range
from ldsymc.ground.integers.implied.switches import bounded_sums
from ldsymc.ir.literals import BOTTOM, TOP
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import Indices, any_by, counts_of, distinct_keys, row_keys, sums_by
from ldsymc.support.components import connected
from ldsymc.tuning.integers import IntegerModels

_SAFE = 2**40
"""Sums of many numbers up to this do not overflow."""


def implied_by_totals(blocks: Sequence[IntegerBlock], variables: int) -> list[Range]:
    cell_of, sizes = _cells(blocks, variables)
    loads = [excess for block in blocks for excess in _excesses(block) if excess.size > 1]
    fitting = (excess for excess in loads if max(excess.high.max(), -excess.low.min()) <= _SAFE)
    return [block for excess in fitting for block in _implied(excess, cell_of, sizes) if block.number.size]


def _cells(blocks: Sequence[IntegerBlock], variables: int) -> tuple[Indices, Indices]:
    """The number of an exactly-one group for each literal, or -1, and the size of each group."""
    cell_of, sizes = np.full(2 * variables + 1, -1), np.empty(0, np.int64)
    for block in (block for block in blocks if isinstance(block, ExactlyOne)):
        bags = block.bags.where(block.bags.literals != BOTTOM)
        is_odd = any_by(bags.owners[(bags.literals < 0) | (bags.literals == TOP)], bags.size)
        owners, literals, size = bags.where(~is_odd[bags.owners])
        cell_of[literals] = len(sizes) + owners
        sizes = np.concatenate([sizes, counts_of(owners, size)])
    return cell_of, sizes


def _excesses(block: IntegerBlock) -> Iterator[Sum]:
    """Sums with positive weights that are always at most 0. An equation has its lower bound already."""
    if isinstance(block, Maximum):
        yield block.operands.numbers.minus(block.results.take(block.operands.owners)).normalised()
    elif isinstance(block, Range) and not block.conditions and block.low != block.high:
        yield from (excess for excess, _ in bounded_sums(block))


def _implied(excess: Sum, cell_of: Indices, sizes: Indices) -> Iterator[Range]:
    """The rows that share cells form a *family*, such as the bins of one day."""
    in_cell = np.flatnonzero(cell_of[excess.literals] >= 0)
    if not len(in_cell):
        return
    labels = connected(
        excess.size + len(sizes), excess.owners[in_cell], excess.size + cell_of[excess.literals[in_cell]]
    )
    firsts, families = distinct_keys(labels[: excess.size])
    total = excess.totals(families, len(firsts)).normalised()

    is_item = cell_of[total.literals] >= 0
    owners, cells, weights = total.owners[is_item], cell_of[total.literals[is_item]], total.weights[is_item]
    leads, items = distinct_keys(row_keys([owners, cells], len(owners)))
    lightest, heaviest = hull(items, weights, weights, len(leads))
    cancels = (counts_of(items, len(leads)) == sizes[cells[leads]]) & (lightest == heaviest)
    rest = total._replace(
        owners=total.owners[~is_item],
        literals=total.literals[~is_item],
        weights=total.weights[~is_item],
        constant=total.constant + sums_by(owners[leads], lightest, total.size),
    )

    members = counts_of(families, total.size)
    is_useful = (members > 1) & any_by(owners, total.size) & ~any_by(owners[leads[~cancels]], total.size)
    is_useful &= members * counts_of(rest.owners, total.size) <= IntegerModels.current().total_summands
    rows = np.flatnonzero(is_useful[families])
    yield Range(rest.take(np.flatnonzero(is_useful)), None, 0, ())
    yield Range(rest.take(families[rows]).minus(excess.take(rows)).normalised(), None, 0, ())
