"""Ground constraints as a set, and the test whether a permutation of the atoms maps that set onto itself.

The permutation says nothing about auxiliary variables. To extend it, the constraints are coloured twice, with
each atom's colour given once to itself and once to its image, and both colourings are refined until they tell
the auxiliary literals apart. Literals of equal colour are matched, and that guess is then confirmed exactly.

Here the literal `v` is the *node* `2v` and its negation `2v + 1`. Constraints have any width and no order
inside, so they are refined end to end. On the tables of `Coloured`, that would take twice as long.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from ldsymc.ir.literals import TOP, Literals
from ldsymc.sat.blocks import AtMostOne, Block, Clauses, Cost, Linear
from ldsymc.support.arrays import (
    Indices,
    Mask,
    any_by,
    counts_of,
    distinct_keys,
    is_first,
    join_arrays,
    owners_of,
    row_ranks,
    spans,
    starts_of,
    sums_by,
)
from ldsymc.support.hashing import Hashes, scramble

Spend: TypeAlias = Callable[[int], bool]
"""Takes an amount of work, and says whether the budget allows it."""

_CLAUSE, _AT_MOST_ONE, _COST, _FIRST_LINEAR = range(4)
_CONDITION = -1
"""The weight that marks the condition of a linear constraint among its literals."""
_OVERHEAD = 2_000
"""The work that a round of refinement costs however small it is."""


class _Piece(NamedTuple):
    kinds: Indices
    counts: Indices
    literals: Literals
    weights: Indices | None = None


def _unweighted(block: Clauses | AtMostOne) -> _Piece:
    if isinstance(block, Clauses):
        counts = np.diff(np.flatnonzero(block.literals == 0), prepend=-1) - 1
        return _Piece(np.full(len(counts), _CLAUSE), counts, block.literals[block.literals != 0])
    counts = np.diff(block.starts)
    is_clause = counts == 2
    literals = np.where(np.repeat(is_clause, counts), -block.literals, block.literals)
    return _Piece(np.where(is_clause, _CLAUSE, _AT_MOST_ONE), counts, literals)


def _linear(blocks: Sequence[Linear]) -> _Piece:
    """Constraints with the same bounds get the same kind."""
    bounds = [np.concatenate([b.lower for b in blocks]), np.concatenate([b.upper for b in blocks])]
    counts, literals, weights = [], [], []
    for block in blocks:
        has_condition = block.conditions != TOP
        places = block.starts[:-1][has_condition]
        counts.append(np.diff(block.starts) + has_condition)
        literals.append(np.insert(block.literals, places, block.conditions[has_condition]))
        weights.append(np.insert(block.weights, places, _CONDITION))
    kinds = _FIRST_LINEAR + row_ranks(bounds)
    return _Piece(kinds, np.concatenate(counts), np.concatenate(literals), np.concatenate(weights))


class _Constraints:
    """Constraints end to end. An *entry* is a node and the number of its weight, packed into one integer."""

    def __init__(self, kinds: Indices, counts: Indices, entries: Indices, weight_bits: int) -> None:
        self.kinds, self.counts, self.entries, self.weight_bits = kinds, counts, entries, weight_bits

    @cached_property
    def starts(self) -> Indices:
        return starts_of(self.counts)

    @cached_property
    def owners(self) -> Indices:
        return owners_of(self.counts)

    @cached_property
    def nodes(self) -> Indices:
        return self.entries >> self.weight_bits

    @cached_property
    def weights(self) -> Indices:
        return self.entries & ((1 << self.weight_bits) - 1)

    @cached_property
    def factors(self) -> Hashes | np.uint64:
        return scramble(self.weights) | np.uint64(1) if self.weight_bits else np.uint64(1)

    def hashes(self, colours: Hashes) -> Hashes:
        """One hash per constraint, from the colours of its nodes."""
        totals = np.zeros(len(self.entries) + 1, np.uint64)
        np.cumsum(colours[self.nodes] * self.factors, out=totals[1:])
        return scramble(np.diff(totals[self.starts]) + self.kinds.view(np.uint64))

    def refine(self, colours: Hashes) -> Hashes:
        """Each node's colour, joined with those of its constraints and its negation."""
        seen = np.repeat(self.hashes(colours), self.counts) * self.factors
        own = scramble(colours + sums_by(self.nodes, seen, len(colours)))
        return scramble(own * np.uint64(3) + own.reshape(-1, 2)[:, ::-1].ravel())

    def take(self, chosen: Indices) -> "_Constraints":
        entries = self.entries[spans(self.starts[chosen], self.counts[chosen])]
        return _Constraints(self.kinds[chosen], self.counts[chosen], entries, self.weight_bits)

    def with_entries(self, entries: Indices) -> "_Constraints":
        """The same constraints over other entries, which are sorted within each constraint."""
        bits = int(entries.max(initial=0)).bit_length()
        if bits + len(self.counts).bit_length() > 63:
            entries = entries[np.lexsort((entries, self.owners))]
        else:
            entries = np.sort(self.owners << bits | entries) & ((1 << bits) - 1)
        return _Constraints(self.kinds, self.counts, entries, self.weight_bits)

    def without_entries(self, dropped: Mask) -> "_Constraints":
        counts = self.counts - counts_of(self.owners[dropped], len(self.counts))
        return _Constraints(self.kinds, counts, self.entries[~dropped], self.weight_bits)

    def equals(self, other: "_Constraints") -> bool:
        pairs = (self.kinds, other.kinds), (self.counts, other.counts), (self.entries, other.entries)
        return all(np.array_equal(mine, theirs) for mine, theirs in pairs)


def _gather(blocks: Sequence[Block], cost: Cost | None) -> _Constraints:
    pieces = [_unweighted(block) for block in blocks if not isinstance(block, Linear)]
    if linear := [block for block in blocks if isinstance(block, Linear)]:
        pieces.append(_linear(linear))
    if cost is not None:
        pieces.append(_Piece(np.array([_COST]), np.array([len(cost.literals)]), cost.literals, cost.weights))
    literals = join_arrays([piece.literals for piece in pieces], np.int32).astype(np.int64)
    weights = distinct_keys(join_arrays([p.weights for p in pieces if p.weights is not None], np.int64))[1]
    weight_bits = int(weights.max(initial=0)).bit_length()
    entries = (2 * abs(literals) + (literals < 0)) << weight_bits
    entries[len(entries) - len(weights) :] |= weights  # the weighted pieces are the last
    kinds = join_arrays([piece.kinds for piece in pieces], np.int64)
    return _Constraints(kinds, join_arrays([p.counts for p in pieces], np.int64), entries, weight_bits)


def _without_trivia(constraints: _Constraints) -> _Constraints:
    """Sorted, and with no clause that repeats a literal or is a tautology."""
    constraints = constraints.with_entries(constraints.entries)
    owners, nodes = constraints.owners, constraints.nodes
    repeats = np.flatnonzero(~is_first(nodes >> 1) & ~is_first(owners))
    repeats = repeats[constraints.kinds[owners[repeats]] == _CLAUSE]
    if not len(repeats):
        return constraints
    is_repeat, is_needed = np.zeros(len(nodes), bool), np.ones(len(constraints.kinds), bool)
    is_repeat[repeats] = True
    is_needed[owners[repeats[nodes[repeats] != nodes[repeats - 1]]]] = False
    return constraints.without_entries(is_repeat).take(np.flatnonzero(is_needed))


def _without_satisfied(constraints: _Constraints, node_count: int) -> _Constraints:
    """Without the longer clauses that a unit clause satisfies, such as those about a graph's loops."""
    is_clause = constraints.kinds == _CLAUSE
    is_unit = is_clause & (constraints.counts == 1)
    if not is_unit.any():
        return constraints
    is_true = any_by(constraints.nodes[constraints.starts[:-1][is_unit]], node_count)
    is_satisfied = any_by(constraints.owners[is_true[constraints.nodes]], len(is_unit))
    return constraints.take(np.flatnonzero(is_unit | ~(is_clause & is_satisfied)))


class ConstraintSet:
    """The constraints and the cost of a grounding over `variables` variables, each constraint once."""

    def __init__(self, blocks: Sequence[Block], cost: Cost | None, variables: int) -> None:
        self._identities = scramble(np.arange(2 * variables + 2))
        constraints = _without_satisfied(_without_trivia(_gather(blocks, cost)), 2 * variables + 2)
        hashes = constraints.hashes(self._identities)
        order = np.argsort(hashes)
        is_new = is_first(hashes[order])
        repeats = np.flatnonzero(~is_new)
        if constraints.take(order[repeats]).equals(constraints.take(order[repeats - 1])):
            order = order[is_new]
        self._constraints = constraints.take(order)  # by ascending hash

    def is_invariant(self, permutation: Literals, spend: Spend) -> bool:
        """Whether a permutation of all literals that extends this signed one of the atoms keeps the set."""
        images = ((2 * abs(permutation).astype(np.int64) + (permutation < 0))[:, None] ^ (0, 1)).ravel()
        if (self._roles[images] != self._roles[: len(images)]).any():
            return False
        before = self._roles.copy()
        before[: len(images)] = self._identities[: len(images)]
        after = before.copy()
        after[images] = before[: len(images)]
        return self._extends(images, before, after, spend)

    @cached_property
    def _roles(self) -> Hashes:
        """Colours that every symmetry keeps. They refute most candidates without a look at a constraint."""
        return self._constraints.refine(np.ones(len(self._identities), np.uint64))

    def _extends(self, images: Indices, before: Hashes, after: Hashes, spend: Spend) -> bool:
        """Search depth first: where refinement leaves a tie, try each way to match one tied literal."""
        first = len(images)
        branches = [iter([(before, after)])]
        while branches:
            colourings = next(branches[-1], None)
            if colourings is None:
                branches.pop()
            elif not spend(len(self._constraints.entries) + _OVERHEAD):
                return False
            elif refined := self._refine(first, *colourings, spend):
                before, after = refined
                sources, targets = (first + np.argsort(side[first:], kind="stable") for side in refined)
                extended = np.concatenate([images, np.empty(len(sources), np.int64)])
                extended[sources] = targets
                if self._is_kept_by(extended):
                    return True
                tied = sources[~is_first(before[sources]) & self._is_used[sources]]
                if len(tied):
                    branches.append(_ways_to_match(int(tied.min()), before, after))
        return False

    @cached_property
    def _is_used(self) -> Mask:
        return any_by(self._constraints.nodes, len(self._identities))

    def _refine(
        self, first: int, before: Hashes, after: Hashes, spend: Spend
    ) -> tuple[Hashes, Hashes] | None:
        """Refine until the nodes from `first` on split no further. None if the colourings come to differ."""
        classes = -1
        while True:
            palette = np.sort(before[first:])
            if before.sum() != after.sum() or not np.array_equal(palette, np.sort(after[first:])):
                return None
            previous, classes = classes, int(is_first(palette).sum())
            if classes in (previous, len(palette)):
                return before, after
            if not spend(2 * len(self._constraints.entries) + _OVERHEAD):
                return None
            before, after = self._constraints.refine(before), self._constraints.refine(after)

    def _is_kept_by(self, images: Indices) -> bool:
        """The exact test, for a bijection of the nodes."""
        if (images[0::2] != images[1::2] ^ 1).any():
            return False
        constraints = self._constraints
        order = np.argsort(constraints.hashes(self._identities[images]))
        moved = images[constraints.nodes] << constraints.weight_bits | constraints.weights
        return constraints.with_entries(moved).take(order).equals(constraints)


def _ways_to_match(node: int, before: Hashes, after: Hashes) -> Iterator[tuple[Hashes, Hashes]]:
    """The colourings in which `node` and one of its possible images have a colour of their own."""
    colour = scramble(before[[node]] + np.uint64(node))[0]
    for image in np.flatnonzero(after == before[node]):
        marked = before.copy(), after.copy()
        marked[0][node] = marked[1][image] = colour
        yield marked
