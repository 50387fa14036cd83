"""Searching a cube within a budget, for models or for classes."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from pysat.solvers import Cadical195

from ldsymc.ir.literals import Literals
from ldsymc.pipeline.compilation import Compilation
from ldsymc.pipeline.instance import Recording, compilation_of
from ldsymc.sat.blocks import Block
from ldsymc.solving.cubes.orders import Cube, Order
from ldsymc.solving.cubes.splitting import Splitter
from ldsymc.solving.loops import pursue
from ldsymc.solving.sat_session import SatSession, assignment_of
from ldsymc.solving.session import Abandoned, Assignment, Goal
from ldsymc.solving.verification import verified
from ldsymc.tuning.cubes import Cubing


class Searched(NamedTuple):
    left: list[Cube]
    solutions: list[Assignment]
    keys: list[bytes]


class CubeSearch(ABC):
    """Goes depth first through ever smaller parts of a cube, so that most of what it finds lies in finished
    ones and nobody has to find it again.

    Solutions are excluded only for a *round* of so many parts, since the clauses slow the solver down. None
    is excluded from one order to the next, as an outcome may never arrive.
    """

    def __init__(self, blocks: Sequence[Block], order: Literals, last: int, keeps_order: bool) -> None:
        self.blocks, self.order, self._splitter = blocks, order, Splitter(blocks, order, last, keeps_order)
        self._solutions: list[Assignment] = []
        """Those of this round."""

    def search(self, whole: Cube, order: Order) -> Searched:
        deadline, searched = time.monotonic() + order.seconds, Searched([whole], [], [])
        while searched.left:
            is_over = self._round(searched.left, whole, deadline - order.seconds / 2, deadline)
            self._end_round(searched)
            self._solutions = []
            if is_over:
                break
        return searched._replace(left=self._splitter.in_pieces(searched.left, order.pieces))

    def _round(self, left: list[Cube], whole: Cube, halfway: float, deadline: float) -> bool:
        """Works on the stack of open parts. Returns whether the order is carried out."""
        for _ in range(Cubing.current().parts_per_round):
            cube, since = left.pop(), time.monotonic()
            if not self._finish(cube, deadline):
                if cube != whole and halfway < since and deadline < time.monotonic():  # it had little time
                    left.append(cube)
                elif halves := self._splitter.halves(cube):
                    left += sorted(halves, key=self._holds_latest)
                else:
                    self._finish(cube, inf)
            if not left or self._is_answered or time.monotonic() > deadline:
                return True
        return False

    def _holds_latest(self, half: Cube) -> bool:
        """A solver's next solutions are near its last, so most that it has found are in that half."""
        return bool(self._solutions) and bool(self._solutions[-1][abs(half[-1])]) == (half[-1] > 0)

    @property
    def _is_answered(self) -> bool:
        return False

    @abstractmethod
    def _finish(self, cube: Cube, deadline: float) -> bool:
        """False if the time is up, or if the cube has many solutions and the deadline is finite."""

    @abstractmethod
    def _end_round(self, searched: Searched) -> None:
        """Adds the round's results, and forgets its exclusions."""


class CubeModels(CubeSearch):
    def __init__(self, instance: Recording, goal: Goal) -> None:
        blocks: list[Block] = []
        instance.ground(blocks.append)
        # A model that is listed or counted must lie in one cube, so only shown atoms may split those.
        last = instance.shown_count if goal is Goal.ALL else instance.atom_count
        if not len(order := compilation_of(instance).plan.order):
            order = np.arange(1, last + 1, dtype=np.int32)
        super().__init__(blocks, order, last, keeps_order=False)
        self._session, self._goal = _CubeSession(instance), goal

    def search(self, whole: Cube, order: Order) -> Searched:
        self._session.bound = order.bound
        return super().search(whole, order)

    @property
    def _is_answered(self) -> bool:
        return self._goal is Goal.ONE and bool(self._solutions)

    def _finish(self, cube: Cube, deadline: float) -> bool:
        session, goal = self._session, self._goal
        session.cube, session.deadline = cube, deadline
        most = Cubing.current().models if goal is Goal.ALL and deadline < inf else inf
        try:
            for number, solution in enumerate(pursue(goal, session), 1):
                self._solutions.append(solution)
                if goal is Goal.BEST:
                    verified(compilation_of(session.instance), solution)
                    session.tighten(session.cost(solution) - 1)
                if goal is not Goal.ONE and (number >= most or time.monotonic() > deadline):
                    if goal is Goal.ALL:
                        session.exclude(solution)
                    return False
        except _OverBudget:
            return False
        return True

    def _end_round(self, searched: Searched) -> None:
        if self._solutions and self._goal is Goal.ALL:
            searched.solutions.extend(_outside(self._solutions, searched.left))
            self._session.forget_exclusions()
        elif self._solutions:
            searched.solutions[:] = self._solutions[-1:]


def _outside(solutions: Sequence[Assignment], cubes: Sequence[Cube]) -> list[Assignment]:
    """Those in a cube that is left will be found again by whoever takes it."""
    values, is_left = np.array(solutions), np.zeros(len(solutions), bool)
    for literals in (np.array(cube, np.int64) for cube in cubes):
        is_left |= (values[:, abs(literals)] == (literals > 0)).all(axis=1)
    return list(values[~is_left])


class _OverBudget(Exception):
    """No `Abandoned`, after which the search for an optimum would just ask again."""


class _CubeSession(SatSession):
    """The cube, the bound and the exclusions are all assumed, so that each can be taken back."""

    def __init__(self, instance: Recording) -> None:
        solver = Cadical195()
        solver.configure({"lucky": 0})  # its guesses would cost every call several propagations
        super().__init__(solver, instance)
        self._switch = int(self._variables.fresh(1)[0])
        self.cube: Cube = ()
        self.bound: int | None = None
        self.deadline = inf

    def ask(self, bound: int | None = None, is_leap: bool = False) -> Assignment | None:
        assumed = [self._switch, *self._assumed(self._least(bound)), *self.cube]
        while True:
            self._solver.conf_budget(Cubing.current().conflicts)
            if (verdict := self._solver.solve_limited(assumed)) is not None:
                return assignment_of(self._solver.get_model(), self.instance) if verdict else None
            if time.monotonic() > self.deadline:
                raise _OverBudget

    def _least(self, bound: int | None) -> int | None:
        return min((each for each in (bound, self.bound) if each is not None), default=None)

    def tighten(self, bound: int) -> None:
        self.bound = self._least(bound)

    def exclude(self, solution: Assignment) -> None:
        self._add_clause([-self._switch, *self._blocking.clause(solution)])

    def forget_exclusions(self) -> None:
        self._add_clause([-self._switch])
        self._switch = int(self._variables.fresh(1)[0])


class CubeClasses(CubeSearch):
    """A class may come up in several cubes, so the caller merges them by their keys."""

    def __init__(self, compilation: Compilation) -> None:
        from ldsymc.solving.exhaustive.class_search import ClassSearch

        blocks: list[Block] = []
        self._search = ClassSearch(compilation, blocks)
        super().__init__(blocks, self._search.order, compilation.atoms.shown, keeps_order=True)
        self._keys: list[bytes] = []

    def _finish(self, cube: Cube, deadline: float) -> bool:
        tuning = Cubing.current()
        most = min(
            max(tuning.models, len(self._solutions) // tuning.found_per_class_model), tuning.class_models
        )
        try:
            for solution, key in self._search.classes(cube, most if deadline < inf else inf, deadline):
                self._solutions.append(solution)
                self._keys.append(key)
        except Abandoned:
            return False
        return True

    def _end_round(self, searched: Searched) -> None:
        """Also those in parts that are left, as a solution that is no leader may stand for one elsewhere."""
        searched.solutions.extend(self._solutions)
        searched.keys.extend(self._keys)
        self._keys = []
        self._search.forget_exclusions()
