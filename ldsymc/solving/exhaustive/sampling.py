"""CaDiCaL propagators that copy some of the partial assignments that the search meets.

These are checked many at a time between two calls of the solver, since one check alone costs as much as ten
together. What a check learns holds for any assignment, so a copy that is out of date does no harm.
"""

from collections.abc import Callable

import numpy as np

from ldsymc.support.arrays import Mask


class Sampler:
    """Has the methods of python-sat's `Propagator`. Those that run most often are built-ins."""

    is_lazy = False
    propagate: Callable[[], list[int]] = list
    add_clause: Callable[[], list[int]] = list

    def __init__(self, atoms: list[int], interval: int) -> None:
        """For the variables 1..k in some order. It copies their values at one in `interval` backtracks."""
        self._atoms, self._interval, self._backtracks = atoms, interval, 0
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

    def decide(self) -> int:
        return 0

    def check_model(self, model: list[int]) -> bool:
        return True

    def take(self) -> tuple[Mask, Mask]:
        """What is true and what is false in the samples since the last call. Shape (samples, variables)."""
        variables, samples, self._samples = np.arange(len(self._atoms) + 1), self._samples, []
        holds = np.zeros((len(samples), 2 * len(self._atoms) + 1), bool)  # negative literals from the end
        for row, literals in zip(holds, samples, strict=True):
            row[literals] = True
        return holds[:, variables], holds[:, -variables]


class SteeringSampler(Sampler):
    """Also makes the first open atom true at each decision, as in orderly generation (Read, 1978).

    The search then meets a leader before the rest of its class, and its samples are prefixes of the order.
    """

    _settled = 0
    """So many atoms at the start of the order are known to have a value."""

    def on_backtrack(self, level: int) -> None:
        super().on_backtrack(level)
        self._settled = 0

    def decide(self) -> int:
        trail, fixed = self._trail, self._fixed
        while self._settled < len(self._atoms):
            atom = self._atoms[self._settled]
            self._settled += 1
            if not (atom in trail or -atom in trail or atom in fixed or -atom in fixed):
                return atom
        return 0
