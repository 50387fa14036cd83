"""A problem as a backend sees it: numbered atoms with names, and a stream of ground blocks."""

from __future__ import annotations

from collections.abc import Callable, Collection

from ldsymc.compilation import Compilation, Grounding
from ldsymc.ground.blocks import Block


class Instance:
    """Atoms are the variables `1..atom_count`, whatever symmetry is broken. Auxiliary variables follow."""

    def __init__(self, compilation: Compilation, native: Collection[type[Block]] = ()) -> None:
        self._compilation, self._native = compilation, native

    @property
    def atom_count(self) -> int:
        return self._compilation.atoms.count

    @property
    def shown_count(self) -> int:
        """The atoms `1..shown_count` are the output: solutions that agree on them are one model."""
        return self._compilation.atoms.shown

    @property
    def has_objective(self) -> bool:
        return self._compilation.lowered.objective is not None

    @property
    def breaks_symmetry(self) -> bool:
        """Whether constraints are added that remove models, though never all of a class of symmetric ones."""
        return self._compilation.breaks_symmetry

    def ground(self, emit: Callable[[Block], None]) -> Grounding:
        """Push every constraint into `emit`, as clauses and as blocks that the backend takes natively."""
        return self._compilation.ground(emit, self._native)
