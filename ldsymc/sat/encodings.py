"""Encodings of the blocks that a backend does not take. All keep the models, projected on their literals."""

from collections.abc import Collection
from dataclasses import replace
from itertools import combinations

import numpy as np

from ldsymc.ir.literals import BOTTOM, TOP, Literals
from ldsymc.sat.adders import add_up, bits_of, require_at_most
from ldsymc.sat.blocks import AtMostOne, Block, Clauses, Linear, Weights
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emit, Emitter
from ldsymc.sat.variables import Variables
from ldsymc.support.arrays import CHUNK, Indices, batches, owners_of, ranks_of, running_sums, spans, starts_of
from ldsymc.tuning.encodings import Encodings


def encoder(native: Collection[type[Block]], variables: Variables, emit: Emit) -> Emit:
    """An `emit` that takes every block, and passes on only clauses and the native kinds."""
    emitter = Emitter(variables, emit)

    def encode(block: Block) -> None:
        if isinstance(block, Clauses) or type(block) in native:
            emit(block)
        elif isinstance(block, Linear):
            _encode_linear(emitter, block)
        else:
            _encode_at_most_one(emitter, block)

    return encode


def _encode_at_most_one(emitter: Emitter, block: AtMostOne) -> None:
    firsts, sizes, tuning = block.starts[:-1], np.diff(block.starts), Encodings.current()
    for size in range(2, tuning.pairwise + 1):
        if (sizes == size).any():
            denials = -block.literals[firsts[sizes == size, None] + np.arange(size)]
            left, right = np.array(list(combinations(range(size), 2))).T
            emitter.add(denials[:, left], denials[:, right])
    firsts, sizes = firsts[sizes > tuning.pairwise], sizes[sizes > tuning.pairwise]
    for batch in batches(sizes, CHUNK):
        _product(emitter, block.literals[spans(firsts[batch], sizes[batch])], sizes[batch])


def _product(emitter: Emitter, literals: Literals, sizes: Indices) -> None:
    """Chen (2010). The literals are laid out as a grid, in which at most one row and one column are used."""
    widths = np.ceil(np.sqrt(sizes)).astype(np.int64)
    starts = starts_of(np.column_stack([-(-sizes // widths), widths]).ravel())  # rows and columns in turn
    lines = emitter.fresh(int(starts[-1]))
    rows, columns = np.divmod(ranks_of(sizes), np.repeat(widths, sizes))
    emitter.add(-literals, lines[np.repeat(starts[:-1:2], sizes) + rows])
    emitter.add(-literals, lines[np.repeat(starts[1::2], sizes) + columns])
    _encode_at_most_one(emitter, AtMostOne(lines, starts))


def _select(block: Linear, chosen: Indices) -> Linear:
    sizes = np.diff(block.starts)[chosen]
    entries = spans(block.starts[chosen], sizes)
    bounds = block.lower[chosen], block.upper[chosen], block.conditions[chosen]
    return Linear(block.literals[entries], block.weights[entries], starts_of(sizes), *bounds)


def _totals(block: Linear) -> Weights:
    return np.add.reduceat(block.weights, block.starts[:-1])


def _encode_linear(emitter: Emitter, block: Linear) -> None:
    totals, sizes, tuning = _totals(block), np.diff(block.starts), Encodings.current()
    width = np.maximum(
        np.minimum(block.upper + 1, totals - block.upper), np.minimum(block.lower, totals - block.lower + 1)
    )
    nodes = width * sizes.astype(float)
    is_small = (nodes.sum() <= tuning.counter_variables) & (width <= tuning.counter_mean_weight * sizes)
    is_unary = (width <= tuning.counter_width) | is_small
    if not is_unary.all():
        _binary(emitter, _select(block, np.flatnonzero(~is_unary)))
    lower, upper = totals - block.upper, totals - block.lower
    at_least = replace(block, literals=-block.literals, lower=lower, upper=upper)
    for side in block, at_least:
        chosen = np.flatnonzero(is_unary & (side.upper < totals))
        for batch in batches(nodes[chosen].astype(np.int64), 4 * CHUNK):
            _counter(emitter, _select(side, chosen[batch]))


def _binary(emitter: Emitter, block: Linear) -> None:
    width = int(_totals(block).max()).bit_length()
    bags = Bags(owners_of(np.diff(block.starts)), block.literals, len(block.upper))
    bits = add_up(emitter, bags, block.weights, width)
    require_at_most(emitter, bits, bits_of(block.upper, width), -block.conditions)
    require_at_most(emitter, -bits, -bits_of(block.lower, width), -block.conditions)


def _counter(emitter: Emitter, block: Linear) -> None:
    """The upper bounds, by sequential weight counters (Hölldobler, Manthey and Steinke 2012).

    Node (i, j) is true if the literals up to the i-th weigh j or more. Only the nodes exist that can be
    reached and can still lead to an overflow; the node of the overflow itself denies the condition.
    """
    sizes = np.diff(block.starts)
    owners = owners_of(sizes)  # from here on, one entry per literal
    overflow, reached = block.upper[owners] + 1, running_sums(block.weights, sizes)
    lowest = np.maximum(1, overflow - (_totals(block)[owners] - reached))
    counts = np.maximum(0, np.minimum(overflow, reached) - lowest + 1)
    origins = starts_of(counts)[:-1] - lowest

    items = owners_of(counts)  # from here on, one entry per node
    levels = lowest[items] + ranks_of(counts)
    nodes = -block.conditions[owners[items]]
    is_inner = levels < overflow[items]
    nodes[is_inner] = emitter.fresh(int(is_inner.sum()))
    reached_before = (reached - block.weights)[items]

    def before(level: Weights) -> Literals:
        found = nodes.take(origins[items - 1] + level, mode="clip")
        return np.where(level <= 0, TOP, np.where(level > reached_before, BOTTOM, found)).astype(np.int32)

    emitter.add(-before(levels)[is_inner], nodes[is_inner])
    emitter.add(-before(levels - block.weights[items]), -block.literals[items], nodes)
