"""What passes between ldsymc and a solver: goals, answers, and the session that `solving.loops` drives."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, StrEnum
from typing import BinaryIO, ClassVar, Protocol, TypeAlias

from ldsymc.errors import SolverError
from ldsymc.pipeline.instance import Instance, compilation_of
from ldsymc.sat.blocks import Block
from ldsymc.support.arrays import Mask
from ldsymc.support.programs import Program

Assignment: TypeAlias = Mask


class Status(StrEnum):
    SAT = "sat"
    UNSAT = "unsat"
    OPTIMAL = "optimal"
    UNKNOWN = "unknown"


@dataclass(frozen=True, eq=False)
class Answer:
    """What a solver said. `SAT` and `OPTIMAL` come with an assignment.

    So may `UNKNOWN`, if the solver printed one all the same. It counts if it proves to be a model.
    """

    status: Status
    assignment: Assignment | None = None
    """Atom `v` has the value `assignment[v]`. Index 0 is unused, and the length is `atom_count + 1`."""


class Goal(Enum):
    """What `Backend.solutions` is asked for."""

    ONE = "one"
    """Any solution. Only asked of an instance without an objective."""
    BEST = "best"
    """Solutions of which the last is optimal."""
    ALL = "all"
    """A solution for each assignment to the shown atoms that has one. Only asked without an objective."""


class GaveUp(SolverError):
    """The solver stopped without deciding. The run's status is `unknown`, or `sat` if it has a model."""


class Abandoned(GaveUp):
    """A leap took too much effort. It proves nothing, and the session can be asked again."""


class Session(ABC):
    """A solver that is asked about one instance again and again.

    The *cost* of a solution is its objective value, negated if that is maximised, so less is always better.
    """

    least_cost: int | None = None
    """No solution costs less, if such a bound is known."""
    resumes = False
    """Whether it gets further each time that it is asked an abandoned question. Then any may be a leap."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    @abstractmethod
    def ask(self, bound: int | None = None, is_leap: bool = False) -> Assignment | None:
        """A solution that costs at most `bound`, or None if there is none. Raises `GaveUp` if undecided.

        The bound holds for this question only. A *leap* is a question that the caller can do without, so
        the session may limit its effort and raise `Abandoned`.
        """

    @abstractmethod
    def exclude(self, solution: Assignment) -> None:
        """From now on, differ on some shown atom from this solution, which `ask` has just returned."""

    def tighten(self, bound: int) -> None:  # noqa: B027
        """No later question allows a higher cost than this. The session may assert so for good."""

    def cost(self, solution: Assignment) -> int:
        """By the evaluator, as a solver's auxiliary variables may overstate it."""
        compilation = compilation_of(self.instance)
        value = compilation.evaluator.objective_value(compilation.atoms.model(solution))
        objective = compilation.source.objective
        assert objective and value is not None, "each solution is checked before the search goes on"
        return -value if objective.maximize else value


class Target(Protocol):
    """What solving needs of a `ldsymc.backend.Backend`, where the members are explained."""

    suffixes: ClassVar[tuple[str, ...]]
    native: ClassVar[tuple[type[Block], ...]]
    keeps_objective: bool
    programs: ClassVar[Mapping[str, Program]]

    def _is_compact(self, solving: bool) -> bool: ...

    def write(self, instance: Instance, out: BinaryIO) -> None: ...

    def read(self, output: str, instance: Instance) -> Answer: ...

    def solutions(self, instance: Instance, goal: Goal, solver: str | None) -> Iterator[Assignment]: ...


def is_compact(backend: Target, solving: bool) -> bool:
    """For ldsymc alone: the member is no part of the interface of plug-ins."""
    return backend._is_compact(solving)  # noqa: SLF001


class FirstOrder:
    """Marks a target that translates the first-order IR, so that blocks added to an instance escape it."""
