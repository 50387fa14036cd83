"""One model of each class. Each model is checked for being a leader, and the solver learns from the rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from ldsymc.pipeline.compilation import Compilation
from ldsymc.solving.exhaustive.pruning import PruningSolver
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

    def __init__(self, compilation: Compilation) -> None:
        self._atoms, self._leaders = compilation.atoms, leaders_of(compilation)
        self._solver = PruningSolver(compilation, self._leaders)
        self._batch = 1 if self._solver.is_heavy else Exhaustive.current().batch
        order = self._leaders.plan.order
        self.order = order if len(order) else np.arange(1, self._atoms.count + 1, dtype=np.int32)
        """All atoms, the output first. Checks prune most in cubes over a prefix of this."""
        self._is_needed_false = np.ones(self._atoms.shown, bool)  # a total function's true atoms say it all
        for symbol, table in self._atoms.symbols.items():
            self._is_needed_false[table.first - 1 :][: table.count] = symbol.result is None or symbol.partial

    def classes(self, assumed: Sequence[int] = (), budget: float = inf) -> Iterator[tuple[Assignment, bytes]]:
        """A solution and the key for each class whose leader has the assumed literals, and perhaps for more.

        No key comes twice in one call, and calls do not depend on one another. After about `budget`
        conflicts and models it raises `Abandoned`. Only one call may be under way at a time.
        """
        (active,) = self._solver.variables.fresh(1).tolist()
        try:
            yield from self._listed([active], [*map(int, assumed)], budget)
        finally:
            self._solver.add_clause([-active])

    def all_classes(self) -> Iterator[tuple[Assignment, bytes]]:
        """As `classes()`, but it uses the search up. Without assumptions CaDiCaL keeps its trail between
        models, which halves its work."""
        return self._listed([], [], inf)

    def _listed(
        self, guards: list[int], assumed: list[int], budget: float
    ) -> Iterator[tuple[Assignment, bytes]]:
        """The models that it finds are excluded for as long as the `guards` hold."""
        solver, found, is_finished = self._solver, 0, False
        seen: set[bytes] = set()
        end = solver.conflicts + budget
        while not is_finished:
            if (left := end - solver.conflicts - found) <= 0:
                raise Abandoned("the search used up its budget")
            wanted = int(min(1 + found // 8, self._batch, left + 1))  # the first models teach most
            solutions, is_finished = self._next_solutions(guards, assumed, wanted, left)
            found += len(solutions)
            keys, witnesses = self._leaders.sift(solutions)
            solver.learn(witnesses)
            for number, key in keys.items():
                if key not in seen:
                    seen.add(key)
                    yield solutions[number], key

    def _next_solutions(
        self, guards: list[int], assumed: list[int], wanted: int, conflicts: float
    ) -> tuple[Mask, bool]:
        """Fewer than are wanted if one is slow to come, and whether they are the last."""
        literals, unguarded = guards + assumed, [-guard for guard in guards]
        solutions = np.zeros((wanted, self._atoms.count + 1), bool)
        atoms = np.arange(1, self._atoms.shown + 1)
        for number, solution in enumerate(solutions):
            if not (verdict := self._solver.spell(literals, solution, conflicts)):
                return solutions[:number], verdict is False
            shown = solution[1 : self._atoms.shown + 1]
            differences = np.where(shown, -atoms, atoms)[shown | self._is_needed_false]
            self._solver.add_clause(unguarded + differences.tolist())
        return solutions, False
