"""Encodings of the blocks that a backend does not take. All keep the models, projected on their literals."""

from collections.abc import Collection
from itertools import combinations

import numpy as np

from ldsymc.ir.literals import BOTTOM, TOP, Literals
from ldsymc.sat.adders import add_up, bits_of, require_at_most
from ldsymc.sat.blocks import AtMostOne, Block, Clauses, Linear, Weights
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Circuit, Emit
from ldsymc.sat.variables import Variables
from ldsymc.support.arrays import CHUNK, Indices, batches, owners_of, ranks_of, running_sums, spans, starts_of

_PAIRWISE = 6
"""The largest at-most-one group that gets a clause per pair."""
_NARROW_COUNTER = 64
"""A unary counter propagates better than adders. It is used up to this many cells per literal..."""
_FEW_CELLS = 1 << 20
"""...and for all the constraints of a block that together need no more cells than this,..."""
_LIGHT = 16
"""...unless the bound is more than this many times the number of literals."""


def encoder(native: Collection[type[Block]], variables: Variables, emit: Emit) -> Emit:
    """An `emit` that takes every block, and passes on only clauses and the native kinds."""
    circuit = Circuit(variables, emit)

    def lower(block: Block) -> None:
        if isinstance(block, Clauses) or type(block) in native:
            emit(block)
        elif isinstance(block, Linear):
            _lower_linear(circuit, block)
        else:
            _lower_at_most_one(circuit, block)

    return lower


def _lower_at_most_one(circuit: Circuit, block: AtMostOne) -> None:
    firsts, sizes = block.starts[:-1], np.diff(block.starts)
    for size in range(2, _PAIRWISE + 1):
        if (sizes == size).any():
            groups = -block.literals[firsts[sizes == size, None] + np.arange(size)]
            left, right = np.array(list(combinations(range(size), 2))).T
            circuit.add(groups[:, left], groups[:, right])
    firsts, sizes = firsts[sizes > _PAIRWISE], sizes[sizes > _PAIRWISE]
    for batch in batches(sizes, CHUNK):
        _product(circuit, block.literals[spans(firsts[batch], sizes[batch])], sizes[batch])


def _product(circuit: Circuit, literals: Literals, sizes: Indices) -> None:
    """Chen (2010). A group is laid out as a grid, of which at most one row and one column are in use."""
    widths = np.ceil(np.sqrt(sizes)).astype(np.int64)
    starts = starts_of(np.column_stack([-(-sizes // widths), widths]).ravel())  # rows and columns in turn
    lines = circuit.fresh(int(starts[-1]))
    rows, columns = np.divmod(ranks_of(sizes), np.repeat(widths, sizes))
    circuit.add(-literals, lines[np.repeat(starts[:-1:2], sizes) + rows])
    circuit.add(-literals, lines[np.repeat(starts[1::2], sizes) + columns])
    _lower_at_most_one(circuit, AtMostOne(lines, starts))


def _select(block: Linear, chosen: Indices) -> Linear:
    sizes = np.diff(block.starts)[chosen]
    entries = spans(block.starts[chosen], sizes)
    bounds = block.lower[chosen], block.upper[chosen], block.conditions[chosen]
    return Linear(block.literals[entries], block.weights[entries], starts_of(sizes), *bounds)


def _totals(block: Linear) -> Weights:
    return np.add.reduceat(block.weights, block.starts[:-1])


def _lower_linear(circuit: Circuit, block: Linear) -> None:
    totals, sizes = _totals(block), np.diff(block.starts)
    width = np.maximum(
        np.minimum(block.upper + 1, totals - block.upper), np.minimum(block.lower, totals - block.lower + 1)
    )
    cells = width * sizes.astype(float)
    is_unary = (width <= _NARROW_COUNTER) | ((cells.sum() <= _FEW_CELLS) & (width <= _LIGHT * sizes))
    if not is_unary.all():
        _binary(circuit, _select(block, np.flatnonzero(~is_unary)))
    at_least = Linear(
        -block.literals,
        block.weights,
        block.starts,
        totals - block.upper,
        totals - block.lower,
        block.conditions,
    )
    for side in block, at_least:
        chosen = np.flatnonzero(is_unary & (side.upper < totals))
        for batch in batches(cells[chosen].astype(np.int64), 4 * CHUNK):
            _counter(circuit, _select(side, chosen[batch]))


def _binary(circuit: Circuit, block: Linear) -> None:
    width = int(_totals(block).max()).bit_length()
    bags = Bags(owners_of(np.diff(block.starts)), block.literals, len(block.upper))
    bits = add_up(circuit, bags, block.weights, width)
    require_at_most(circuit, bits, bits_of(block.upper, width), -block.conditions)
    require_at_most(circuit, -bits, -bits_of(block.lower, width), -block.conditions)


def _counter(circuit: Circuit, block: Linear) -> None:
    """The upper bounds, by sequential weight counters (Hölldobler, Manthey and Steinke 2012).

    Cell (i, j) is true if the literals up to the i-th weigh j or more. Only the cells exist that can be
    reached and can still lead to an overflow; the cell of the overflow itself denies the condition.
    """
    sizes = np.diff(block.starts)
    owners = owners_of(sizes)  # from here on, one entry per literal
    overflow, reached = block.upper[owners] + 1, running_sums(block.weights, sizes)
    lowest = np.maximum(1, overflow - (_totals(block)[owners] - reached))
    counts = np.maximum(0, np.minimum(overflow, reached) - lowest + 1)
    origins = starts_of(counts)[:-1] - lowest

    items = owners_of(counts)  # from here on, one entry per cell
    levels = lowest[items] + ranks_of(counts)
    cells = -block.conditions[owners[items]]
    is_inner = levels < overflow[items]
    cells[is_inner] = circuit.fresh(int(is_inner.sum()))
    reached_before = (reached - block.weights)[items]

    def before(level: Weights) -> Literals:
        found = cells.take(origins[items - 1] + level, mode="clip")
        return np.where(level <= 0, TOP, np.where(level > reached_before, BOTTOM, found)).astype(np.int32)

    circuit.add(-before(levels)[is_inner], cells[is_inner])
    circuit.add(-before(levels - block.weights[items]), -block.literals[items], cells)
