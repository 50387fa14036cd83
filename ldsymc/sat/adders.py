"""Binary arithmetic on literals: the compact fallback for sums and ranges too large to count in unary.

A number is a row of a matrix of literals, least significant bit first.
"""

import numpy as np

from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants, from_truth
from ldsymc.sat.blocks import Weights
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.support.arrays import Indices, counts_of, distinct_keys, ranks_of, row_keys


def add_up(emitter: Emitter, bags: Bags, weights: Weights, width: int) -> Literals:
    """The weight of the true literals of each bag, modulo `2**width` (Warners 1998)."""
    bits = np.full((bags.size, width), BOTTOM, np.int32)
    carries: list[Bags] = []
    for bit in range(width):
        addends = Bags.union([bags.where(weights >> bit & 1 == 1), *carries], bags.size)
        addends, carries = addends.where(addends.literals != BOTTOM).by_owner(), []
        while (counts := counts_of(addends.owners, bags.size)).max(initial=0) > 1:
            addends, carry = _add_in_threes(emitter, addends, ranks_of(counts) % 3, carry=bit + 1 < width)
            carries.append(carry)
        bits[addends.owners, bit] = addends.literals
    return bits


def _add_in_threes(emitter: Emitter, addends: Bags, places: Weights, carry: bool) -> tuple[Bags, Bags]:
    owners = addends.owners[places == 0]
    inputs = np.full((3, len(owners)), BOTTOM, np.int32)
    inputs[places, np.cumsum(places == 0) - 1] = addends.literals
    sums, adders = inputs[0].copy(), np.flatnonzero(inputs[1] != BOTTOM)
    a, b, c = inputs[:, adders]
    sums[adders] = parity = emitter.fresh(len(adders))
    majority = emitter.fresh(len(adders)) if carry else constants(len(adders), BOTTOM)
    for x, y, z, odd, most in (a, b, c, parity, majority), (-a, -b, -c, -parity, -majority):
        emitter.add(x, y, z, -odd)
        for first, second, third in (x, y, z), (y, z, x), (z, x, y):
            if carry:  # with these, propagation finds all that follows
                emitter.add(-first, -second, most)
                emitter.add(first, -odd, -most)
            else:
                emitter.add(first, -second, -third, -odd)
    return Bags(owners, sums, addends.size), Bags(owners[adders], majority, addends.size)


def bits_of(numbers: Weights, width: int) -> Literals:
    return from_truth(numbers[:, None] >> np.arange(width) & 1 == 1)


def decoded(emitter: Emitter, bits: Literals, defined: Literals, rows: Indices, numbers: Weights) -> Literals:
    """Is each of these rows defined, and do its bits spell this number? The halves' gates are shared."""

    def spells(first: int, last: int, rows: Indices, numbers: Weights) -> Literals:
        if first == last:
            return defined[rows] if first < 0 else np.where(numbers >> first & 1, 1, -1) * bits[rows, first]
        digits = numbers >> max(first, 0) & (1 << last + 1 - max(first, 0)) - 1
        firsts, places = distinct_keys(row_keys([rows, digits], len(rows)))
        middle = (first + last) // 2
        halves = [
            spells(*half, rows[firsts], numbers[firsts]) for half in ((first, middle), (middle + 1, last))
        ]
        return emitter.both([half.astype(np.int32) for half in halves])[places]

    return spells(-1, bits.shape[1] - 1, rows, numbers)  # `defined` counts as bit -1


def require_at_most(emitter: Emitter, bits: Literals, bounds: Literals, unless: Literals) -> None:
    """`bits <= bounds`, for constant bounds: a bit above its bound needs a higher one below its own."""
    below = np.where(bounds == TOP, -bits, BOTTOM).astype(np.int32)
    for bit in range(bits.shape[1]):
        emitter.add(unless, bounds[:, bit], -bits[:, bit], *below[:, bit + 1 :].T)


def require_below(
    emitter: Emitter, left: Literals, right: Literals, strict: bool, unless: list[Literals]
) -> None:
    """`left < right`, or `left <= right`, from the highest bit down, with three clauses a bit."""
    count, width = left.shape
    for bit in reversed(range(width)):
        rest = emitter.fresh(count) if bit else constants(count, BOTTOM if strict else TOP)
        emitter.add(*unless, -left[:, bit], right[:, bit])
        emitter.add(*unless, -left[:, bit], rest)
        emitter.add(*unless, right[:, bit], rest)
        unless = [-rest]
