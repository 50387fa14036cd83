"""Stabiliser chains of permutation groups, by the Schreier-Sims algorithm on whole arrays of permutations.

The base is the points in ascending order, so a caller chooses it by how it numbers them. A permutation is an
array of images, and `a[b]` is `b` followed by `a`.
"""

from collections.abc import Sequence
from math import prod

import numpy as np

from ldsymc.support.arrays import Indices, inverse
from ldsymc.support.records import entity

_OVERHEAD = 1_000
"""The work that one operation on arrays costs however small they are."""


@entity
class Stabiliser:
    """A level of the chain: the subgroup that fixes all points before `point`, and the orbit of `point`."""

    point: int
    generators: list[Indices]
    returns: Indices
    """Shape (orbit, points). The transversal: for each point of the orbit, a member taking it to `point`."""
    rows: Indices
    """The row of `returns` for each point, or 0 outside the orbit."""


class _OutOfBudgetError(Exception):
    """Unwinds the construction."""


class StabiliserChain:
    """Without `is_complete`, the budget ran out: the levels hold members of the group, but not enough."""

    def __init__(self, generators: Sequence[Indices], budget: int) -> None:
        self._budget = budget
        self._strong: list[tuple[int, Indices]] = []
        self._inverses: dict[int, Indices] = {}  # by the identity of a strong generator
        self._levels: dict[int, Stabiliser] = {}
        self.is_complete = False
        try:
            self._build(generators)
            self.is_complete = True
        except _OutOfBudgetError:
            pass

    @property
    def levels(self) -> list[Stabiliser]:
        return [self._levels[point] for point in sorted(self._levels)]

    @property
    def order(self) -> int:
        return prod(len(level.returns) for level in self.levels)

    def members(self) -> Indices:
        """Shape (order, points), with the identity first. The group must not be trivial."""
        members, *deeper = (level.returns for level in self.levels)
        for returns in deeper:
            members = returns[:, members].reshape(-1, members.shape[1])
        return members

    def _spend(self, work: int) -> None:
        self._budget -= work + _OVERHEAD
        if self._budget < 0:
            raise _OutOfBudgetError

    def _build(self, generators: Sequence[Indices]) -> None:
        """Check the levels from the last to the first. A new strong generator reopens those that it joins."""
        for generator in generators:
            self._add(generator)
        unchecked = sorted({point for point, _ in self._strong})
        for point in unchecked:
            self._levels[point] = self._level(point)
        while unchecked:
            point = unchecked.pop()
            self._levels[point] = self._level(point)
            missing = self._missing_member(self._levels[point])
            if missing is not None:
                moved = self._add(missing)
                unchecked = sorted({first for first, _ in self._strong if first <= moved})

    def _add(self, member: Indices) -> int:
        """Make a member a strong generator, and return the first point that it moves."""
        moved = np.flatnonzero(member != np.arange(len(member)))
        if len(moved):
            self._strong.append((int(moved[0]), member))
            self._inverses[id(member)] = inverse(member)
        return int(moved[0]) if len(moved) else len(member)

    def _level(self, point: int) -> Stabiliser:
        generators = [member for first, member in self._strong if first >= point]
        if point in self._levels and len(self._levels[point].generators) == len(generators):
            return self._levels[point]
        degree = len(generators[0])
        self._spend(degree * len(generators))
        steps = [(member, self._inverses[id(member)]) for member in generators]
        orbit, returns = [point], {point: np.arange(degree)}
        for source in orbit:
            self._spend(degree + 10 * len(steps))
            for forth, back in steps:
                if (target := forth.item(source)) not in returns:
                    returns[target] = returns[source][back]
                    orbit.append(target)
        rows = np.zeros(degree, np.int64)
        rows[orbit] = np.arange(len(orbit))
        return Stabiliser(point, generators, np.array(list(returns.values())), rows)

    def _missing_member(self, level: Stabiliser) -> Indices | None:
        """A member that fixes the level's point and that the later levels lack (Schreier's lemma)."""
        identity = level.returns[0]
        later = [other for other in self.levels if other.point >= level.point]
        leaves = np.argsort(level.returns, axis=1)
        for generator in level.generators:
            residues = generator[leaves]
            for other in later:
                self._spend(residues.size)
                residues = other.returns[other.rows[residues[:, other.point]][:, None], residues]
                residues = residues[(residues != identity).any(axis=1)]
                if not len(residues):
                    break
            else:
                missing: Indices = residues[0]
                return missing
        return None
