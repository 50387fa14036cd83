"""The two ways to search a cube within a budget: for models, and for classes."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from math import inf
from typing import Any, NamedTuple

import numpy as np
from pysat.solvers import Cadical195

from ldsymc.pipeline.compilation import Compilation
from ldsymc.pipeline.instance import Recording, compilation_of
from ldsymc.sat.blocks import Block
from ldsymc.sat.costs import CostBounds
from ldsymc.sat.variables import Variables
from ldsymc.solving.cubes.orders import Cube, Order
from ldsymc.solving.cubes.splitting import Splitter
from ldsymc.solving.feeding import feed
from ldsymc.solving.loops import blocking_clause, pursue
from ldsymc.solving.session import Abandoned, Assignment, Goal, Session
from ldsymc.solving.verification import verified
from ldsymc.tuning.cubes import Cubing


class Searched(NamedTuple):
    left: list[Cube]
    solutions: list[Assignment]
    keys: Sequence[bytes] = ()


class CubeModels:
    """Goes depth first through ever smaller cubes, so that most of what it finds lies in finished ones."""

    def __init__(self, instance: Recording, blocks: Sequence[Block], goal: Goal) -> None:
        self._session, self._goal = _CubeSession(instance), goal
        order = compilation_of(instance).plan.order
        # A model that is listed or counted must lie in one cube, so only shown atoms may split those.
        last = instance.shown_count if goal is Goal.ALL else instance.atom_count
        self._splitter = Splitter(
            blocks, order if len(order) else np.arange(1, last + 1, dtype=np.int32), last
        )

    def search(self, whole: Cube, order: Order) -> Searched:
        deadline, solutions, left = time.monotonic() + order.seconds, list[Assignment](), [whole]
        self._session.bound = order.bound
        while left and not (solutions and self._goal is Goal.ONE):
            cube, since = left.pop(), time.monotonic()
            if not self._finish(cube, deadline, solutions):
                had_little_time = cube != whole and deadline - order.seconds / 2 < since
                if had_little_time and time.monotonic() > deadline:
                    left.append(cube)
                elif halves := self._splitter.halves(cube):
                    left += reversed(halves)
                else:
                    self._finish(cube, inf, solutions)
            if time.monotonic() > deadline:
                break
        self._session.forget_exclusions()
        kept = _outside(solutions, left) if self._goal is Goal.ALL else solutions[-1:]
        return Searched(self._splitter.in_pieces(left, order.pieces), kept)

    def _finish(self, cube: Cube, deadline: float, solutions: list[Assignment]) -> bool:
        """Whether the budget sufficed. Solutions are added either way."""
        session, goal = self._session, self._goal
        session.cube, session.deadline = cube, deadline
        most = Cubing.current().models if goal is Goal.ALL and deadline < inf else inf
        try:
            for number, solution in enumerate(pursue(goal, session), 1):
                solutions.append(solution)
                if goal is Goal.BEST:
                    verified(compilation_of(session.instance), solution)
                    session.bound = session.cost(solution) - 1
                if goal is not Goal.ONE and (number >= most or time.monotonic() > deadline):
                    if goal is Goal.ALL:
                        session.exclude(solution)
                    return False
        except _OverBudget:
            return False
        return True


def _outside(solutions: Sequence[Assignment], cubes: Sequence[Cube]) -> list[Assignment]:
    """Those in a cube that is left will be found again by whoever takes it."""
    masks = [(np.abs(literals), literals > 0) for literals in (np.array(cube, np.int64) for cube in cubes)]
    return [s for s in solutions if not any((s[atoms] == values).all() for atoms, values in masks)]


class _OverBudget(Exception):
    pass


class _CubeSession(Session):
    """Nothing of one order stays in the solver but what it learnt, since an outcome may never arrive."""

    def __init__(self, instance: Recording) -> None:
        super().__init__(instance)
        self._solver: Any = Cadical195()
        self._variables, emit = Variables(instance.grounding.variables), partial(feed, self._solver)
        self._solver.configure({"lucky": 0})  # its guesses would cost every call several propagations
        instance.ground(emit)
        if cost := instance.grounding.cost:
            bounds = CostBounds(cost, self._variables, emit)
            self.least_cost, self._at_most = bounds.least, cache(bounds.at_most)
        self._switch = int(self._variables.fresh(1)[0])
        self.cube: Cube = ()
        self.bound: int | None = None
        self.deadline = inf

    def ask(self, bound: int | None = None, is_leap: bool = False) -> Assignment | None:
        bound = min((each for each in (bound, self.bound) if each is not None), default=None)
        assumed = [self._switch] if bound is None else [self._switch, self._at_most(bound)]
        while True:
            self._solver.conf_budget(Cubing.current().conflicts)
            if (verdict := self._solver.solve_limited([*assumed, *self.cube])) is not None:
                atoms = self._solver.get_model()[: self.instance.atom_count] if verdict else None
                return None if atoms is None else self.instance.assignment(atoms)
            if time.monotonic() > self.deadline:
                raise _OverBudget

    def exclude(self, solution: Assignment) -> None:
        self._solver.add_clause(
            [-self._switch, *blocking_clause(solution, self.instance.shown_count).tolist()]
        )

    def forget_exclusions(self) -> None:
        self._solver.add_clause([-self._switch])
        self._switch = int(self._variables.fresh(1)[0])


class CubeClasses:
    """A class may come up in several cubes, so the caller merges them by their keys."""

    def __init__(self, compilation: Compilation, blocks: Sequence[Block]) -> None:
        from ldsymc.solving.exhaustive.class_search import ClassSearch

        self._search = ClassSearch(compilation)
        self._splitter = Splitter(blocks, self._search.order, compilation.atoms.shown)

    def search(self, cube: Cube, order: Order) -> Searched:
        """The parts of a cube that is not finished start anew, so there are many, to make that rare."""
        tuning, found = Cubing.current(), dict[bytes, Assignment]()
        pieces, deadline = max(order.pieces, tuning.class_pieces), time.monotonic() + order.seconds
        is_limited = self._splitter.halves(cube) is not None
        budget = 1 + tuning.conflicts_per_second * order.seconds if is_limited else inf
        is_finished = False
        with suppress(Abandoned):
            for solution, key in self._search.classes(cube, budget):
                found[key] = solution
                if is_limited and time.monotonic() > deadline:
                    break
            else:
                is_finished = True
        left = [] if is_finished else self._splitter.in_pieces([cube], pieces)
        return Searched(left, list(found.values()), list(found))
