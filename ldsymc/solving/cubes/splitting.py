"""Which atom to split a cube on: one of the next in the breaking order, chosen by a short look-ahead."""

from collections import deque
from collections.abc import Iterable
from functools import cached_property
from itertools import islice
from typing import Any

from pysat.solvers import Minisat22

from ldsymc.ir.literals import Literals
from ldsymc.sat.blocks import Block
from ldsymc.solving.cubes.orders import Cube
from ldsymc.solving.feeding import feed
from ldsymc.tuning.cubes import Cubing


class Splitter:
    """Any choice is sound, as both halves are always kept. It only propagates, in a solver of its own."""

    def __init__(self, blocks: Iterable[Block], order: Literals, last: int) -> None:
        """It splits on the atoms of the order up to the number `last`."""
        self._blocks, self._atoms = blocks, abs(order)[abs(order) <= last].tolist()

    @cached_property
    def _solver(self) -> Any:
        solver = Minisat22()
        for block in self._blocks:
            feed(solver, block)
        for atom in self._atoms:  # so that it knows those that no clause mentions
            solver.add_clause([atom, -atom])
        return solver

    @cached_property
    def _undecided(self) -> list[int]:
        return [atom for atom in self._atoms if self._weight((), atom)]

    def halves(self, cube: Cube) -> tuple[Cube, Cube] | None:
        """None if propagation leaves no choice."""
        implied = set(map(abs, (*cube, *self._solver.propagate(cube)[1])))
        weighed = (
            (self._weight(cube, atom), -rank, atom)
            for rank, atom in enumerate(self._undecided)
            if atom not in implied
        )
        best = max(islice((each for each in weighed if each[0]), Cubing.current().lookahead), default=None)
        return best and ((*cube, best[2]), (*cube, -best[2]))

    def in_pieces(self, cubes: list[Cube], pieces: int) -> list[Cube]:
        """The largest are split first."""
        whole, waiting = list[Cube](), deque(sorted(cubes, key=len))
        while waiting and len(whole) + len(waiting) < pieces:
            if halves := self.halves(cube := waiting.popleft()):
                waiting += halves
            else:
                whole.append(cube)
        return [*whole, *waiting]

    def _weight(self, cube: Cube, atom: int) -> int:
        """Large if both values imply much, and 0 if one of them fails."""
        weight = 1
        for literal in atom, -atom:
            is_consistent, implied = self._solver.propagate([*cube, literal])
            weight *= is_consistent * (1 + len(implied))
        return weight
