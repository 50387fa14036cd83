"""The plug-in interface. A target is a `Backend` listed in the entry-point group `ldsymc.backends`.

A backend writes an `Instance` in its solver's language and reads the solver's answer back, as an assignment
to the atoms. ldsymc turns assignments into models and checks them, so a backend never handles a model.
docs/backends.md has a complete example.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO, ClassVar

from ldsymc.pipeline.compilation import Grounding
from ldsymc.pipeline.instance import Instance
from ldsymc.sat.blocks import AtMostOne, Block, Clauses, Cost, Linear
from ldsymc.solving.session import Answer, Assignment, FirstOrder, GaveUp, Goal, Status
from ldsymc.support.programs import Program

__all__ = [
    "Answer",
    "Assignment",
    "AtMostOne",
    "Backend",
    "Block",
    "Clauses",
    "Cost",
    "GaveUp",
    "Goal",
    "Grounding",
    "Instance",
    "Linear",
    "Program",
    "Status",
]


class Backend(ABC):
    """One target. `write` and `read` are enough for `compile`, `solve`, `count` and `decode`."""

    suffixes: ClassVar[tuple[str, ...]] = ()
    """Of the files that it writes, the usual one first: `-o` infers the target from them."""
    native: ClassVar[tuple[type[Block], ...]] = ()
    """The blocks that it takes besides `Clauses`. All others reach it as clauses."""
    keeps_objective: bool = False
    """Whether `write` hands `Grounding.cost` on. If not, ldsymc optimises by tightening a bound on it."""
    options: ClassVar[Mapping[str, str]] = {}
    """The switches that `-O NAME` may set, each with a line of help."""
    programs: ClassVar[Mapping[str, Program]] = {}
    """The solvers that `--solver` knows by name. The first one that is installed is the default."""

    def __init__(self, chosen: Collection[str] = ()) -> None:
        self.chosen = frozenset(chosen)
        """The `options` that are set."""

    @abstractmethod
    def write(self, instance: Instance, out: BinaryIO) -> None:
        """Write the instance as one self-contained file. `out` may be a pipe."""

    @abstractmethod
    def read(self, output: str, instance: Instance) -> Answer:
        """Read a solver's output for what `write` wrote. Raise `SolverError` if it is cut or garbled."""

    def files(self, instance: Instance, path: Path) -> Mapping[Path, Callable[[BinaryIO], None]]:
        """The files that `-o path` stands for, each with its writer. None appears unless all were written."""
        return {path: lambda out: self.write(instance, out)}

    def solutions(self, instance: Instance, goal: Goal, solver: str | None) -> Iterator[Assignment]:
        """Search, with the text of `--solver`. To return is to say that nothing more, or better, exists.

        Raise `GaveUp` otherwise. Repeats do no harm. This runs in a process of its own, which is killed with
        its children when the time is up, and whose temporary files are then removed. By default a program is
        run once for each solution, on an instance that excludes the earlier ones.
        """
        from ldsymc.solving.rerun import rerun

        return rerun(self, instance, goal, solver)

    def _is_compact(self, solving: bool) -> bool:
        """Private: whether a function with many values may have bits as its atoms. Never for a plug-in."""
        return False


class FirstOrderBackend(Backend, FirstOrder):
    """Private: a bundled backend that reads `compilation_of(instance)` and not the ground blocks.

    It overrides `solutions`, as the default excludes solutions by adding blocks.
    """

    keeps_objective = True
