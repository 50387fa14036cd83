"""A CaDiCaL propagator that only watches: it copies some of the partial assignments that the search meets.

They are checked many at a time between two calls of the solver, since one check alone costs as much as fifty
together. What a check learns holds for any assignment, so a copy that is out of date does no harm.
"""

import numpy as np

from ldsymc.support.arrays import Mask


class Sampler:
    """Has the methods of python-sat's `Propagator`. Those that run most often are built-ins."""

    is_lazy = False
    decide = staticmethod(int)
    propagate = add_clause = staticmethod(list)

    def __init__(self, atom_count: int, interval: int) -> None:
        """It copies the assignment at one in `interval` backtracks."""
        self._atom_count, self._interval, self._backtracks = atom_count, interval, 0
        self._trail: dict[int, bool] = {}  # the literals in their turn, and whether each is there for good
        self._level_starts: list[int] = []
        self._fixed: set[int] = set()
        self._samples: list[list[int]] = []
        self.on_assignment = self._trail.__setitem__

    def on_new_level(self) -> None:
        self._level_starts.append(len(self._trail))

    def on_backtrack(self, level: int) -> None:
        self._backtracks += 1
        if not self._backtracks % self._interval:
            self._samples.append([*self._fixed, *self._trail])
        if level < len(self._level_starts):
            for _ in range(len(self._trail) - self._level_starts[level]):
                literal, is_fixed = self._trail.popitem()
                if is_fixed:
                    self._fixed.add(literal)
            del self._level_starts[level:]

    def check_model(self, model: list[int]) -> bool:
        return True

    def take(self) -> tuple[Mask, Mask]:
        """What is true and what is false in the samples since the last call. Shape (samples, variables)."""
        atoms, samples, self._samples = np.arange(self._atom_count + 1), self._samples, []
        holds = np.zeros((len(samples), 2 * self._atom_count + 1), bool)  # negative literals from the end
        for row, literals in zip(holds, samples, strict=True):
            row[literals] = True
        return holds[:, atoms], holds[:, -atoms]
