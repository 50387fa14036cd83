"""What the clauses so far say about how literals relate, so that a later sum of them can be made smaller."""

import numpy as np
from numpy.typing import NDArray

from ldsymc.ir.literals import TOP, Literals
from ldsymc.support.arrays import Indices, Mask, Scalar, counts_of, row_ranks

_RANK_BITS = 31


class Relations:
    """Remembers one ladder and one at-most-one group for each variable. Forgetting others loses nothing true.

    A *ladder* is a sequence of literals of which each implies the one before, as `x >= 3` implies `x >= 2`.
    """

    def __init__(self) -> None:
        self._rungs = np.zeros(0, np.int64)
        """Per variable: its ladder and its rank there, negated if the ladder has the variable's negation."""
        self._groups = np.zeros(0, np.int32)
        """Per variable: its group, negated likewise. Both count from 1."""
        self._exact_sizes = np.zeros(1, np.int32)
        """Per group: its size if one of its literals has to be true, or else 0."""
        self._ladder_count = self._group_count = 0

    def note_ladders(self, owners: Indices, literals: Literals) -> None:
        """The literals of each owner, in their order, are a ladder. None is a constant."""
        if len(literals):
            variables = np.abs(literals)
            self._rungs = _with_index(self._rungs, int(variables.max()))
            rungs = (owners + self._ladder_count + 1) << _RANK_BITS | np.arange(len(literals))
            self._rungs[variables] = rungs * np.sign(literals)
            self._ladder_count += int(owners.max()) + 1

    def note_alike(self, owners: Indices, literals: Literals, gates: Literals) -> None:
        """Each gate is its literal and a condition of its owner, so those of a ladder are a ladder."""
        ladders, ranks = self.ladders(literals)
        chosen = np.flatnonzero((ladders != 0) & (gates != literals) & (np.abs(gates) != TOP))
        chosen = chosen[np.argsort(ranks[chosen])]
        self.note_ladders(row_ranks([owners[chosen], ladders[chosen]]), gates[chosen])

    def note_groups(self, owners: Indices, literals: Literals, is_exact: Mask) -> None:
        """At most one literal of each owner is true, and exactly one where `is_exact[owner]`.

        A variable stays in its earlier group, unless only the new one is exact.
        """
        if not len(literals):
            return
        variables, first = np.abs(literals), self._group_count + 1
        self._group_count += len(is_exact)
        self._groups = _with_index(self._groups, int(variables.max()))
        self._exact_sizes = _with_index(self._exact_sizes, self._group_count)
        earlier = np.abs(self._groups.take(variables))
        moves = earlier == 0
        if is_exact.any():
            self._exact_sizes[first : first + len(is_exact)] = counts_of(owners, len(is_exact)) * is_exact
            moves |= is_exact[owners] & (self._exact_sizes.take(earlier) == 0)
        moved = slice(None) if moves.all() else np.flatnonzero(moves)
        self._groups[variables[moved]] = (owners[moved] + first) * np.sign(literals[moved])

    def renumber(self, numbers: Literals) -> None:
        """Each of the first variables `v` becomes `numbers[v]`."""
        self._rungs, self._groups = _permuted(self._rungs, numbers), _permuted(self._groups, numbers)

    def ladders(self, literals: Literals) -> tuple[Indices, Indices]:
        """Each literal's ladder, or 0, and its rank there. The negations of a ladder are one too."""
        rungs = _looked_up(self._rungs, literals)
        return (np.abs(rungs) >> _RANK_BITS) * np.sign(rungs), rungs

    def groups(self, literals: Literals) -> Indices:
        """Each literal's group, or 0. It is negated if the group has the literal's negation."""
        return _looked_up(self._groups, literals)

    def exact_sizes(self, groups: Indices) -> Indices:
        """How many literals each group has, if one of them is always true, and otherwise 0."""
        return self._exact_sizes[groups].astype(np.int64)


def _with_index(table: NDArray[Scalar], index: int) -> NDArray[Scalar]:
    return table if index < len(table) else np.pad(table, (0, max(index + 1 - len(table), len(table) // 2)))


def _permuted(table: NDArray[Scalar], numbers: Literals) -> NDArray[Scalar]:
    table = _with_index(table, len(numbers))
    return np.concatenate([table[np.argsort(numbers)], table[len(numbers) :]])


def _looked_up(table: NDArray[Scalar], literals: Literals) -> Indices:
    found, is_known = np.zeros(len(literals), np.int64), np.abs(literals) < len(table)
    found[is_known] = table[np.abs(literals[is_known])]
    return found * np.sign(literals)
