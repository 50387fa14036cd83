"""What a worker does: find a model or an optimal one, or list or count them, whatever the backend."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from itertools import islice
from typing import NamedTuple

from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.pipeline.instance import Instance, Recording, compilation_of
from ldsymc.sat.blocks import Block
from ldsymc.solving.free_symbols import without_free_atoms, without_free_symbols
from ldsymc.solving.loops import shown_key
from ldsymc.solving.restrictions import After, At
from ldsymc.solving.session import Assignment, FirstOrder, Goal, Target, is_compact
from ldsymc.solving.team import Engine, Hint, Member, Team, joined
from ldsymc.solving.verification import Found, verified, verify_if_sampled
from ldsymc.solving.worker import Line, sending_errors
from ldsymc.support.events import Began, Event, Observer, Working
from ldsymc.support.resources import temporary_space, within_resources
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.solving import Solving

_SECONDS_PER_REPORT = 0.1


@dataclass(frozen=True)
class Task:
    """What is asked for. With an objective, the models of a problem are its optimal ones."""

    source: Problem
    limits: Limits
    mode: Mode
    """What may be broken where any one model will do."""
    backend: Target
    solver: str | None = None
    wanted: int | None = 1
    """How many models; `None` for all."""
    counts: bool = False
    """Their number and not the models."""
    classes: Mode | None = None
    """One model for each class under this mode's symmetry group."""
    ranks: bool = False
    """Go on after the optimal models, in order of their objective values."""
    cpsat: Callable[[], Target] | None = None
    """For a portfolio: loads that backend, while `backend` has the SAT solvers."""
    restriction: At | After | None = None

    @property
    def goal(self) -> Goal:
        if self.wanted != 1:
            return Goal.ALL
        return Goal.BEST if self.source.objective else Goal.ONE

    @property
    def breaking(self) -> Mode:
        """What may be broken without losing a model that is asked for."""
        return (self.classes or Mode.NONE) if self.goal is Goal.ALL else self.mode

    @property
    def counts_models(self) -> bool:
        """And not classes, so that whatever is unconstrained can be multiplied in."""
        return self.counts and not self.classes

    def factored(self) -> tuple[Problem, int]:
        """The problem to search, and how many models each of its models stands for."""
        return without_free_symbols(self.source, self.limits) if self.counts_models else (self.source, 1)

    def compilation(self, source: Problem, mode: Mode, observe: Observer, is_compact: bool) -> Compilation:
        compilation = Compilation(source, mode, self.limits, observe, is_compact)
        return self.restriction.applied(compilation) if self.restriction else compilation


class Milestone(Enum):
    BREAKS = auto()
    BREAKS_NOTHING = auto()
    """The plan is empty, so a search without symmetry breaking would be the same search."""
    GROUND = auto()
    FINISHED = auto()
    """There are no more models, or no better ones than the team's best."""


class Better(NamedTuple):
    found: Found
    hint: Hint


class Listed(NamedTuple):
    found: Found
    key: Hashable
    """Of its class, if models are taken by class. It is the same for all members."""


class Counted(NamedTuple):
    models: int


@dataclass(frozen=True)
class Attempt:
    """The job of one member. It sends events, the messages above, and last an exception if it fails.

    The leader does the work that its `followers` need too, and forks each from the last point that they have
    in common. So this job may go on as that of a follower.
    """

    task: Task
    member: Member
    followers: Sequence[Member] = ()

    def __call__(self, line: Line) -> None:
        with sending_errors(line, "the search"):
            with within_resources(self.task.limits), temporary_space():
                _Run(self, line).run()
            line(Milestone.FINISHED)


class _Run:
    def __init__(self, attempt: Attempt, line: Line) -> None:
        self._task, self._line = attempt.task, line
        self._become(attempt.member, attempt.followers)
        self._blocks: list[Block] = []
        self._unbroken_blocks: int | None = None

    def run(self) -> None:
        task, (source, factor) = self._task, self._task.factored()
        instance = self._instance(source)
        with joined(Team(self._line, self._member.engine)):
            if task.counts:
                self._line(Counted(factor * self._count(instance)))
            elif task.goal is Goal.ALL:
                for solution, key in islice(self._distinct(instance), task.wanted):
                    self._line(Listed(verified(compilation_of(instance), solution), task.classes and key))
            else:
                self._decide(instance)

    def _become(self, member: Member, followers: Sequence[Member] = ()) -> None:
        task, self._member, self._followers = self._task, member, followers
        self._backend = task.cpsat() if task.cpsat and member.engine is Engine.CPSAT else task.backend

    def _instance(self, source: Problem) -> Instance:
        """Of the member that this process is when it returns: each `_fork` may turn it into a follower."""
        compilation = self._compilation(source)
        plan = Milestone.BREAKS if compilation.breaks_symmetry else Milestone.BREAKS_NOTHING
        self._fork(lambda follower: not follower.takes_cnf, compilation)
        self._line(plan)
        if not any(follower.takes_cnf for follower in self._followers):
            return Instance(self._own(compilation), self._backend.native)
        grounding = compilation.ground(self._blocks.append)
        self._fork(lambda follower: follower.takes_cnf, compilation)
        self._line(Milestone.GROUND)
        instance, blocks, self._blocks = Instance(self._own(compilation)), self._blocks, []
        if self._member.breaks:
            return Recording(instance, blocks, grounding)
        if not compilation.breaks_last:
            return instance
        return Recording(instance, blocks[: self._unbroken_blocks], grounding)

    @property
    def _is_compact(self) -> bool:
        """Classes are also under permutations of values, which bits cannot follow."""
        return is_compact(self._backend, solving=True) and not self._task.classes

    def _compilation(self, source: Problem) -> Compilation:
        mode = self._task.breaking if self._member.breaks else Mode.NONE
        return self._task.compilation(source, mode, self._observe, self._is_compact)

    def _observe(self, event: Event) -> None:
        if isinstance(event, Began) and event.stage == "breaking symmetry":
            self._unbroken_blocks = len(self._blocks)
        self._line(event)

    def _fork(self, parts_here: Callable[[Member], bool], compilation: Compilation) -> None:
        """Leave a copy of this process for each follower whose way parts from the leader's here."""
        if time.process_time() < Solving.current().worth_sharing_seconds:
            return
        engines = [member.engine for member in (self._member, *self._followers)]
        for index, follower in enumerate(self._followers):
            is_new = compilation.breaks_symmetry or follower.engine not in engines[: index + 1]
            if is_new and parts_here(follower) and self._line.fork(index):
                self._become(follower)
                return

    def _own(self, compilation: Compilation) -> Compilation:
        """The member's, from the leader's."""
        if compilation.compact != self._is_compact:
            return self._compilation(compilation.source)
        return compilation if self._member.breaks else compilation.unbroken()

    def _decide(self, instance: Instance) -> None:
        compilation, goal = compilation_of(instance), self._task.goal
        if self._member.engine is Engine.PRUNING:
            from ldsymc.solving.exhaustive.class_search import pruned_solutions

            solutions = pruned_solutions(compilation)
        else:
            solutions = self._backend.solutions(instance, goal, self._task.solver)
        for solution in solutions:
            found = verified(compilation, solution)
            if goal is Goal.ONE:
                self._line(found)
                return
            model = compilation.atoms.model(solution)
            tables = tuple(model[symbol] for symbol in compilation.source.open_symbols)
            self._line(Better(found, Hint(tables, compilation.breaks_symmetry)))

    def _count(self, instance: Instance) -> int:
        if self._member.engine is Engine.GANAK:
            from ldsymc.solving.exhaustive.ganak import count_with_ganak

            return count_with_ganak(instance)
        asked, factor = instance, 1
        if self._task.counts_models and not isinstance(self._backend, FirstOrder):
            asked, factor = without_free_atoms(instance)
        count, reported = 0, time.monotonic()
        for count, (solution, _) in enumerate(self._distinct(asked), 1):
            verify_if_sampled(compilation_of(instance), solution, count)
            if time.monotonic() > reported + _SECONDS_PER_REPORT:
                reported = time.monotonic()
                self._line(Working(f"counting: {count:,} found"))
        return factor * count

    def _distinct(self, instance: Instance) -> Iterator[tuple[Assignment, Hashable]]:
        """One solution for each model, or each class, with the key that tells it from the others."""
        compilation, seen = compilation_of(instance), set()
        key_of: Callable[[Assignment], Hashable] = partial(shown_key, shown_count=instance.shown_count)
        if self._task.classes:
            from ldsymc.solving.exhaustive.class_search import ClassSearch, leaders_of
            from ldsymc.solving.exhaustive.ordered_types import notices_of_order
            from ldsymc.symmetry.classes.keys import Classes

            for notice in notices_of_order(compilation):
                self._line(notice)
            if self._member.engine is Engine.CADICAL:
                yield from ClassSearch(compilation).all_classes()
                return
            if self._task.cpsat:  # the members of a portfolio have to agree on the keys
                key_of = leaders_of(compilation).key
            else:
                key_of = Classes(compilation.prepared, compilation.atoms, compilation.group).key
        for solution in self._backend.solutions(instance, Goal.ALL, self._task.solver):
            key = key_of(solution)
            if key not in seen:
                seen.add(key)
                yield solution, key
