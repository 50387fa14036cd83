"""A worker's side: it compiles the problem once, and then takes cube after cube in one incremental solver."""

from __future__ import annotations

import time
import traceback
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from hashlib import blake2b
from importlib.metadata import distributions
from itertools import islice
from typing import Any

import numpy as np
from pysat.solvers import Cadical195

from ldsymc.errors import Error
from ldsymc.pipeline.compilation import Compilation
from ldsymc.pipeline.instance import Instance, Recording
from ldsymc.sat.blocks import Block
from ldsymc.sat.clauses import clauses
from ldsymc.sat.costs import CostBounds
from ldsymc.sat.variables import Variables
from ldsymc.solving.cubes.orders import Cube, Order, Outcome
from ldsymc.solving.cubes.splitting import Splitter
from ldsymc.solving.feeding import feed
from ldsymc.solving.free_symbols import without_free_symbols
from ldsymc.solving.loops import blocking_clause, pursue
from ldsymc.solving.session import Assignment, Goal, Session
from ldsymc.solving.tasks import Task
from ldsymc.solving.verification import verified
from ldsymc.solving.worker import Line
from ldsymc.support.resources import within_resources
from ldsymc.tuning.cubes import Cubing
from ldsymc.tuning.solving import Solving


@dataclass(frozen=True)
class CubeJob:
    """Sends events, and asks for each order with the outcome of the one before, or with None at first."""

    task: Task
    tuning: Cubing

    def __call__(self, line: Line) -> None:
        try:
            with within_resources(self.task.limits), self.tuning.applied():
                order = line.ask(None)
                conqueror = _Conqueror(self.task, line)
                while True:
                    order = line.ask(conqueror.carry_out(order))
        except Error as error:
            line(error)
        except Exception:
            line(RuntimeError(f"the search failed, which is a bug:\n{traceback.format_exc()}"))


class _OverBudget(Exception):
    pass


class _CubeSession(Session):
    """Nothing of one order stays in the solver but what it learnt, since an outcome may never arrive."""

    def __init__(self, instance: Recording, blocks: Sequence[Block]) -> None:
        super().__init__(instance)
        self._solver: Any = Cadical195()
        self._variables, emit = Variables(instance.grounding.variables), partial(feed, self._solver)
        for block in blocks:
            emit(block)
        if cost := instance.grounding.cost:
            bounds = CostBounds(cost, self._variables, emit)
            self.least_cost, self._at_most = bounds.least, cache(bounds.at_most)
        self._switch = int(self._variables.fresh(1)[0])
        self.cube: Cube = ()
        self.bound: int | None = None
        self.deadline: float | None = None

    def ask(self, bound: int | None = None, is_leap: bool = False) -> Assignment | None:
        bound = min((each for each in (bound, self.bound) if each is not None), default=None)
        assumed = [self._switch] if bound is None else [self._switch, self._at_most(bound)]
        while True:
            self._solver.conf_budget(Cubing.current().conflicts)
            if (verdict := self._solver.solve_limited([*assumed, *self.cube])) is not None:
                return self.instance.assignment(self._solver.get_model()) if verdict else None
            if self.deadline is not None and time.monotonic() > self.deadline:
                raise _OverBudget

    def exclude(self, solution: Assignment) -> None:
        self._solver.add_clause(
            [-self._switch, *blocking_clause(solution, self.instance.shown_count).tolist()]
        )

    def forget_exclusions(self) -> None:
        self._solver.add_clause([-self._switch])
        self._switch = int(self._variables.fresh(1)[0])


class _Conqueror:
    def __init__(self, task: Task, line: Line) -> None:
        self._task, source, self._factor, self._counted = task, task.source, 1, 0
        if is_plain_count := task.counts and not task.classes:
            source, self._factor = without_free_symbols(source, task.limits)
        compilation = Compilation(source, task.breaking, task.limits, line, compact=not task.classes)
        self._compilation = task.restriction.applied(compilation) if task.restriction else compilation
        instance = Recording.of(Instance(self._compilation))
        if is_plain_count:
            free = instance.unconstrained_atoms()
            instance, self._factor = (
                instance.extended(clauses(-free.astype(np.int32))),
                self._factor * 2 ** len(free),
            )
        blocks: list[Block] = []
        instance.ground(blocks.append)
        self._session, self._splitter = _CubeSession(instance, blocks), Splitter(blocks, self._split_atoms())
        self._fingerprint = self._digest(instance, blocks)
        if task.classes:
            from ldsymc.symmetry.classes.keys import Classes

            self._key = Classes(compilation.prepared, compilation.atoms, compilation.group).key

    def _split_atoms(self) -> list[int]:
        """A model that is listed or counted must lie in one cube, so only shown atoms split those."""
        atoms, order = self._compilation.atoms, np.abs(self._compilation.plan.order)
        order = order if len(order) else np.arange(1, atoms.count + 1)
        chosen: list[int] = order[
            order <= (atoms.shown if self._task.goal is Goal.ALL else atoms.count)
        ].tolist()
        return chosen

    def _digest(self, instance: Recording, blocks: Sequence[Block]) -> str:
        task, cost = self._task, instance.grounding.cost
        question = task.goal.value, task.counts, task.classes and task.classes.value, instance.shown_count
        key_makers = task.classes and _versions("ldsymc", "pynauty", "igraph")
        words = f"{question} {key_makers} {self._factor:x} {cost and (cost.offset, cost.sign)}"
        digest = blake2b(words.encode(), digest_size=16)
        for array in (
            *(block.literals for block in blocks),
            *((cost.literals, cost.weights) if cost else ()),
        ):
            digest.update(array.astype("<i8").tobytes())
        return digest.hexdigest()

    def carry_out(self, order: Order) -> Outcome:
        if order.cube is None:
            return Outcome(self._fingerprint)
        began, solutions, left = time.monotonic(), list[Assignment](), [order.cube]
        self._session.bound = order.bound
        while left and not (solutions and self._task.goal is Goal.ONE):
            cube, since = left.pop(), time.monotonic()
            if not self._finish(cube, began + order.seconds, solutions):
                is_late = since > began + order.seconds / 2 and time.monotonic() > began + order.seconds
                if halves := (cube,) if is_late and cube != order.cube else self._splitter.halves(cube):
                    left += reversed(halves)
                else:
                    self._finish(cube, None, solutions)
            if time.monotonic() > began + order.seconds:
                break
        self._session.forget_exclusions()
        left = self._in_pieces(left, order.pieces)
        outcome = self._results(solutions, left)
        return outcome._replace(cube=order.cube, left=left, seconds=time.monotonic() - began)

    def _finish(self, cube: Cube, deadline: float | None, solutions: list[Assignment]) -> bool:
        """Whether the budget sufficed. Solutions are added either way."""
        session, goal = self._session, self._task.goal
        session.cube, session.deadline = cube, deadline
        try:
            for number, solution in enumerate(pursue(goal, session), 1):
                solutions.append(solution)
                if goal is Goal.BEST:
                    verified(self._compilation, solution)
                    session.bound = session.cost(solution) - 1
                is_full = goal is Goal.ALL and number >= Cubing.current().models
                if goal is not Goal.ONE and deadline is not None and (is_full or time.monotonic() > deadline):
                    if goal is Goal.ALL:
                        session.exclude(solution)
                    return False
        except _OverBudget:
            return False
        return True

    def _in_pieces(self, cubes: list[Cube], pieces: int) -> list[Cube]:
        """The largest are split first."""
        whole, waiting = list[Cube](), deque(sorted(cubes, key=len))
        while waiting and len(whole) + len(waiting) < pieces:
            if halves := self._splitter.halves(cube := waiting.popleft()):
                waiting += halves
            else:
                whole.append(cube)
        return [*whole, *waiting]

    def _results(self, solutions: list[Assignment], left: Sequence[Cube]) -> Outcome:
        task, outcome, check = self._task, Outcome(self._fingerprint), partial(verified, self._compilation)
        if task.goal is not Goal.ALL:
            return outcome._replace(models=list(map(check, solutions[-1:])))
        solutions, keys = list(_outside(solutions, left)), []
        if task.classes:
            by_key = {
                blake2b(repr(self._key(each)).encode(), digest_size=16).digest(): each for each in solutions
            }
            keys, solutions = list(by_key), list(by_key.values())
        if not task.counts:
            return outcome._replace(models=list(map(check, solutions)), keys=keys)
        per_check = Solving.current().counted_per_check
        for solution in solutions:
            self._counted += 1
            if self._counted < per_check or self._counted % per_check == 0:
                check(solution)
        return outcome._replace(counted=0 if task.classes else self._factor * len(solutions), keys=keys)


def _versions(*packages: str) -> list[str]:
    return [found.version for name in packages for found in islice(distributions(name=name), 1)]


def _outside(solutions: Sequence[Assignment], cubes: Sequence[Cube]) -> Iterator[Assignment]:
    """Those in a cube that is left will be found again by whoever takes it."""
    masks = [(np.abs(literals), literals > 0) for literals in (np.array(cube, np.int64) for cube in cubes)]
    return (s for s in solutions if not any((s[atoms] == values).all() for atoms, values in masks))
