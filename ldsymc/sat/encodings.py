"""Encodings of the blocks that a backend does not take. All keep the models, projected on their literals."""

from collections.abc import Collection
from itertools import combinations

import numpy as np

from ldsymc.ir.literals import Literals
from ldsymc.sat.blocks import AtMostOne, Block, Clauses, Linear
from ldsymc.sat.gates import Emit, Emitter
from ldsymc.sat.linear.encoder import LinearEncoder
from ldsymc.sat.variables import Variables
from ldsymc.support.arrays import CHUNK, Indices, batches, ranks_of, spans, starts_of
from ldsymc.tuning.encodings import Encodings


def encoder(native: Collection[type[Block]], variables: Variables, emit: Emit) -> Emit:
    """An `emit` that takes every block, and passes on only clauses and the native kinds."""
    emitter = Emitter(variables, emit)
    linear = LinearEncoder(emitter)

    def encode(block: Block) -> None:
        if isinstance(block, Clauses) or type(block) in native:
            emit(block)
        elif isinstance(block, Linear):
            linear.encode(block)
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
