"""Which atom to split a cube on, chosen by a short look-ahead (Heule, Kullmann, Wieringa and Biere, 2011).

A split on an atom that hardly matters doubles the work, as both halves need the same refutation. The
candidates are the next atoms in the breaking order, and those that occur in the most short clauses.
"""

import heapq
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pysat.solvers import Minisat22

from ldsymc.ir.literals import Literals
from ldsymc.sat.blocks import Block
from ldsymc.solving.cubes.orders import Cube
from ldsymc.solving.feeding import direct, feed
from ldsymc.support.arrays import join_arrays
from ldsymc.tuning.cubes import Cubing


class Splitter:
    """Any choice is sound, as both halves are always kept. It only propagates, in a solver of its own."""

    def __init__(self, blocks: Sequence[Block], order: Literals, last: int, keeps_order: bool) -> None:
        """It splits on the atoms of the order up to the number `last`, or with `keeps_order` on its next."""
        self._blocks, self._keeps_order = blocks, keeps_order
        self._atoms: list[int] = abs(order)[abs(order) <= last].tolist()
        self._is_open = cache(lambda atom: self._weight((), atom, 0) > 0)
        """Without any cube. Propagation does not list the atoms that the clauses alone decide."""

    @cached_property
    def _solver(self) -> Any:
        solver = Minisat22()
        for block in self._blocks:
            feed(direct(solver), block)
        for atom in self._atoms:  # so that it knows those that no clause mentions
            solver.add_clause([atom, -atom])
        return solver

    @cached_property
    def _gains(self) -> NDArray[np.float64]:
        """What it is worth to make each literal true. Negative ones count from the end.

        A literal gains 2^-k from each clause of length k that it shortens. In later passes, a clause counts
        more if its literals are likely to be made false, which is when their negations gain much.
        """
        literals = join_arrays([block.literals for block in self._blocks], np.int32)
        size = 2 * max([int(abs(literals).max(initial=0)), *self._atoms]) + 1
        lengths = np.diff(np.flatnonzero(literals == 0), prepend=-1) - 1
        owners, negations = np.repeat(np.arange(len(lengths)), lengths), -literals[literals != 0] % size
        gains, tuning = np.ones(size), Cubing.current()
        for _ in range(tuning.gain_passes):
            means = np.bincount(owners, gains[negations], len(lengths)) / lengths.clip(min=1)
            sums = np.bincount(negations, (0.5**lengths * means**2)[owners], size)
            gains = sums / (sums.mean() or 1) + tuning.least_gain
        return gains

    @cached_property
    def _rankings(self) -> list[list[int]]:
        atoms = np.array(self._atoms, np.int64)
        by_gain = atoms[np.argsort(-self._gains[atoms] * self._gains[-atoms], kind="stable")]
        return [self._atoms] if self._keeps_order else [self._atoms, by_gain.tolist()]

    def halves(self, cube: Cube) -> tuple[Cube, Cube] | None:
        """None if propagation leaves no choice."""
        is_consistent, implied = self._solver.propagate(cube)
        taken, gained = set(map(abs, (*cube, *implied))), float(self._gains[implied].sum())

        def weighed(atoms: list[int]) -> Iterator[tuple[float, int]]:
            for atom in atoms:
                if atom not in taken and self._is_open(atom) and (weight := self._weight(cube, atom, gained)):
                    taken.add(atom)
                    yield weight, atom

        rankings = self._rankings if is_consistent else []
        candidates = [
            each for atoms in rankings for each in islice(weighed(atoms), Cubing.current().lookahead)
        ]
        if not candidates:
            return None
        _, atom = max(candidates, key=lambda each: each[0])
        return (*cube, atom), (*cube, -atom)

    def in_pieces(self, cubes: list[Cube], pieces: int) -> list[Cube]:
        """Splits the largest, and returns the largest first: those that imply the least.

        The length of a cube would not do: `f(1) ~= 1` leaves nearly all, and `f(1) = 1` little.
        """
        whole, waiting = list[Cube](), sorted((self._gain(cube), cube) for cube in cubes)
        while waiting and len(whole) + len(waiting) < pieces:
            _, cube = heapq.heappop(waiting)
            if not (halves := self.halves(cube)):
                whole.append(cube)
            for half in halves or ():
                heapq.heappush(waiting, (self._gain(half), half))
        return [*(cube for _, cube in sorted(waiting)), *whole]

    def _gain(self, cube: Cube) -> float:
        """Of all that it implies, or infinite if that is a conflict."""
        is_consistent, implied = self._solver.propagate(cube)
        return float(self._gains[implied].sum()) if is_consistent else np.inf

    def _weight(self, cube: Cube, atom: int, gained: float) -> float:
        """Large if both values gain much beyond the cube, and 0 if one of them fails."""
        weight = (self._gain((*cube, atom)) - gained) * (self._gain((*cube, -atom)) - gained)
        return weight if weight < np.inf else 0
