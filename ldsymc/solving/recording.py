"""An instance that is grounded once and kept, to be looked into or asked again with more constraints."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ldsymc.backend import Block, Grounding, Instance, Linear
from ldsymc.sat.encodings import encoder
from ldsymc.sat.variables import Variables
from ldsymc.support.arrays import Indices


class Recording(Instance):
    def __init__(self, instance: Instance, blocks: Sequence[Block], grounding: Grounding) -> None:
        super().__init__(instance._compilation, instance._native)
        self._blocks, self.grounding = blocks, grounding

    @staticmethod
    def of(instance: Instance) -> Recording:
        blocks: list[Block] = []
        return Recording(instance, blocks, instance.ground(blocks.append))

    def ground(self, emit: Callable[[Block], None]) -> Grounding:
        for block in self._blocks:
            emit(block)
        return self.grounding

    def extended(self, block: Block) -> Recording:
        """The same with one more block, of any kind."""
        blocks, variables = list(self._blocks), Variables(self.grounding.variables)
        encoder(self._native, variables, blocks.append)(block)
        return Recording(self, blocks, Grounding(variables.count, self.grounding.cost))

    def unconstrained_atoms(self) -> Indices:
        """The shown atoms that no block mentions."""
        is_free = np.ones(self.shown_count + 2, bool)  # the last entry stands for all other variables
        for block in self._blocks:
            for literals in (
                (block.literals, block.conditions) if isinstance(block, Linear) else (block.literals,)
            ):
                is_free[np.minimum(np.abs(literals), self.shown_count + 1)] = False
        return np.flatnonzero(is_free[1:-1]) + 1
