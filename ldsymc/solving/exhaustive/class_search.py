"""One model of each class. Each model is checked for being a leader, and the solver learns from the rest."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from ldsymc.pipeline.compilation import Compilation
from ldsymc.sat.blocks import Block
from ldsymc.solving.exhaustive.pruning import PruningSolver
from ldsymc.solving.loops import ShortBlocking
from ldsymc.solving.session import Abandoned, Assignment
from ldsymc.support.arrays import Mask
from ldsymc.symmetry.breaking.completeness import Completeness
from ldsymc.symmetry.classes.leaders import Leaders
from ldsymc.tuning.exhaustive import Exhaustive


def leaders_of(compilation: Compilation) -> Leaders:
    atoms, group, plan = compilation.atoms, compilation.group, compilation.plan
    is_complete = group.is_trivial or Completeness(plan, atoms).of_group(group)
    return Leaders(compilation.prepared, atoms, group, plan, is_complete)


def pruned_solutions(compilation: Compilation) -> Iterator[Assignment]:
    """A solution if there is one. Raises `Abandoned` where static breaking alone would do as well."""
    leaders = leaders_of(compilation)
    solver = PruningSolver(compilation, leaders) if leaders.relates_rows and leaders.can_prune else None
    solution = np.zeros(compilation.atoms.count + 1, bool)
    while solver and solver.is_pruning:
        if verdict := solver.spell([], solution):
            yield solution
        if verdict is not None:
            return
    raise Abandoned("checks for minimality prune too little")


class ClassSearch:
    """The classes under a compilation's group. With an objective, first restrict the compilation to a value.

    It can be asked any number of times, and keeps what it has learnt.
    """

    def __init__(self, compilation: Compilation, blocks: list[Block] | None = None) -> None:
        """The clauses that it starts from are also appended to `blocks`."""
        self._atoms, self._leaders = compilation.atoms, leaders_of(compilation)
        self._solver = PruningSolver(compilation, self._leaders, blocks)
        self._batch = 1 if self._solver.is_heavy else Exhaustive.current().batch
        order = self._leaders.plan.order
        self.order = order if len(order) else np.arange(1, self._atoms.count + 1, dtype=np.int32)
        """All atoms, the output first. Checks prune most in cubes over a prefix of this."""
        self._blocking, self._found = ShortBlocking(self._atoms), 0
        self._guards: list[int] = []
        """At most one variable. The models that were found are excluded for as long as it is assumed."""

    def classes(
        self, assumed: Sequence[int] = (), most: float = inf, deadline: float = inf
    ) -> Iterator[tuple[Assignment, bytes]]:
        """A solution and the key for each class whose leader has the assumed literals, and perhaps for more.

        It leaves out those that it has given since `forget_exclusions`, so each call must be read to its
        end. After `most` models, or once `time.monotonic` has passed the deadline, it raises `Abandoned`.
        """
        self._guards = self._guards or self._solver.variables.fresh(1).tolist()
        return self._listed([*self._guards, *map(int, assumed)], most, deadline)

    def forget_exclusions(self) -> None:
        if self._guards:
            self._solver.add_clause([-self._guards.pop()])

    def all_classes(self) -> Iterator[tuple[Assignment, bytes]]:
        """As `classes()`, but it uses the search up. Without assumptions CaDiCaL keeps its trail between
        models, which halves its work."""
        return self._listed([], inf, inf)

    def _listed(self, assumed: list[int], most: float, deadline: float) -> Iterator[tuple[Assignment, bytes]]:
        seen: set[bytes] = set()
        end = self._found + most
        while True:
            wanted = min(1 + self._found // 8, self._batch, end - self._found)  # the first models teach most
            solutions, is_finished = self._next_solutions(assumed, int(wanted), deadline)
            self._found += len(solutions)
            keys, witnesses = self._leaders.sift(solutions)
            self._solver.learn(witnesses)
            for number, key in keys.items():
                if key not in seen:
                    seen.add(key)
                    yield solutions[number], key
            if is_finished:
                return
            if self._found >= end or time.monotonic() > deadline:
                raise Abandoned("the search used up its budget")

    def _next_solutions(self, assumed: list[int], wanted: int, deadline: float) -> tuple[Mask, bool]:
        """Fewer than are wanted if one is slow to come, and whether they are the last."""
        unguarded = [-guard for guard in self._guards]
        solutions = np.zeros((wanted, self._atoms.count + 1), bool)
        for number, solution in enumerate(solutions):
            if not (verdict := self._solver.spell(assumed, solution)):
                return solutions[:number], verdict is False
            self._solver.add_clause(unguarded + self._blocking.clause(solution))
            if time.monotonic() > deadline:
                return solutions[: number + 1], False
        return solutions, False
