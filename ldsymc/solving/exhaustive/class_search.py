"""Listing one model of each class with CaDiCaL, which learns the lex-leader constraints that it lacks.

Static breaking posts a few symmetries of a large group. Here every model is checked for being the leader of
its class, and so are some partial assignments while the solver finds no models. Each that fails yields a
clause, which cuts off all assignments that the same symmetry beats for the same reason.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from math import inf
from types import SimpleNamespace

import numpy as np
import pysolvers
from pysat.solvers import Cadical195

from ldsymc.pipeline.compilation import Compilation
from ldsymc.sat.encodings import encoder
from ldsymc.sat.variables import Variables
from ldsymc.solving.exhaustive.sampling import Sampler
from ldsymc.solving.feeding import feed
from ldsymc.solving.session import Abandoned, Assignment
from ldsymc.support.arrays import Mask
from ldsymc.support.events import Numbered, stage
from ldsymc.symmetry.breaking.completeness import Completeness
from ldsymc.symmetry.breaking.lex_leader import break_symmetry
from ldsymc.symmetry.classes.leaders import Leaders
from ldsymc.tuning.exhaustive import Exhaustive


def leaders_of(compilation: Compilation) -> Leaders:
    atoms, group, plan = compilation.atoms, compilation.group, compilation.plan
    is_complete = group.is_trivial or Completeness(plan, atoms).of_group(group)
    return Leaders(compilation.prepared, atoms, group, plan, is_complete)


class ClassSearch:
    """The classes under a compilation's group. An objective plays no part: restrict the compilation to a value.

    It can be asked any number of times, and keeps what it has learnt.
    """

    def __init__(self, compilation: Compilation, leaders: Leaders | None = None) -> None:
        self._tuning, self._atoms = Exhaustive.current(), compilation.atoms
        self._leaders = leaders or leaders_of(compilation)
        self._solver = Cadical195()
        self._solver.configure({"lucky": 0})  # its guesses would cost every call several propagations
        self._add = partial(pysolvers.cadical195_add_cl, self._solver.cadical)
        self._sampler: Sampler | None = None
        self._variables = self._load(compilation)
        self._rest = 0
        order = self._leaders.plan.order
        self.order = order if len(order) else np.arange(1, self._atoms.count + 1, dtype=np.int32)
        """All atoms, the output first. Checks prune most in cubes over a prefix of this."""
        self._telling = np.ones(self._atoms.shown, bool)
        """The output atoms that tell two models apart when they are false. A total function needs none."""
        for symbol, table in self._atoms.symbols.items():
            self._telling[table.first - 1 :][: table.count] = symbol.result is None or symbol.partial

    def _load(self, compilation: Compilation) -> Variables:
        emit = partial(feed, SimpleNamespace(add_clause=self._add))
        variables = Variables(compilation.unbroken().ground(emit).variables)
        if not self._leaders.plan.is_empty:
            with stage("breaking symmetry", compilation.observe):
                encode = encoder((), variables, compilation.counted("symmetry breaking", emit))
                break_symmetry(self._leaders.plan, self._atoms, variables, encode)
            compilation.observe(Numbered(variables.count))
        return variables

    def classes(self, assumed: Sequence[int] = (), budget: float = inf) -> Iterator[tuple[Assignment, bytes]]:
        """A solution and the key for each class whose leader has the assumed literals, and perhaps for more.

        No key comes twice in one call, and calls do not depend on one another. After about `budget`
        conflicts and models it raises `Abandoned`. Only one call may be under way at a time.
        """
        (active,) = self._variables.fresh(1).tolist()  # this call's models are excluded only while it is true
        seen: set[bytes] = set()
        found, is_finished, last_conflict = 0, False, self._conflicts + budget
        try:
            while not is_finished:
                left = last_conflict - self._conflicts - found
                if left <= 0:
                    raise Abandoned("the search used up its budget")
                wanted = int(min(1 + found // 8, self._tuning.batch, max(1, left)))
                solutions, is_finished = self._solutions([active, *map(int, assumed)], wanted, left)
                found += len(solutions)
                keys, clauses = self._leaders.sift(solutions)
                self._learn(clauses)
                for number, key in keys.items():
                    if key not in seen:
                        seen.add(key)
                        yield solutions[number], key
        finally:
            self._add([-active])

    def solution(self) -> Assignment | None:
        """Any, or None if there is none. Raises `Abandoned` once checks have long been of no use."""
        active = self._variables.fresh(1).tolist()
        while self._rest < self._tuning.longest_rest:
            solutions, is_finished = self._solutions(active, 1, inf)
            if is_finished or len(solutions):
                return None if is_finished else solutions[0]
        raise Abandoned("checks for minimality prune too little")

    @property
    def _conflicts(self) -> int:
        return int(self._solver.accum_stats()["conflicts"])

    def _solutions(self, assumed: list[int], wanted: int, left: float) -> tuple[Mask, bool]:
        """The next few, fewer if one is slow to come, and whether they are the last.

        Each is excluded from then on while the first assumed literal holds.
        """
        solver = self._solver
        solutions = np.zeros((wanted, self._atoms.count + 1), bool)
        for number, solution in enumerate(solutions):
            spells = 1 if self._sampler else 1 + self._rest
            solver.conf_budget(int(max(1, min(left, spells * self._tuning.conflicts_per_spell))))
            verdict = solver.solve_limited(assumed)
            if not verdict:
                if verdict is None:
                    self._after_a_spell()
                return solutions[:number], verdict is False
            literals = np.array(solver.get_model()[: self._atoms.count], np.int32)
            solution[1 : len(literals) + 1] = literals > 0
            shown = literals[: self._atoms.shown]
            self._add([-assumed[0], *(-shown[self._telling | (shown > 0)]).tolist()])
            self._stop_sampling()
        return solutions, False

    def _after_a_spell(self) -> None:
        """The solver has found no model for a while, so partial assignments are worth checking.

        Watching slows it down, so it rests ever longer while the checks refute little.
        """
        if self._sampler:
            true, false = self._sampler.take()
            clauses = self._leaders.refuting(true, false)
            self._learn(clauses)
            if len(clauses) * self._tuning.samples_per_clause > len(true):
                self._rest //= 2
            else:
                self._rest = min(2 * self._rest + 1, self._tuning.longest_rest)
                self._stop_sampling()
        elif self._leaders.can_prune:
            self._sampler = Sampler(self._atoms.shown, self._tuning.backtracks_per_sample)
            self._solver.connect_propagator(self._sampler)
            for atom in range(1, self._atoms.shown + 1):
                self._solver.observe(atom)

    def _stop_sampling(self) -> None:
        """Even a propagator that is disabled doubles the cost of a model."""
        if self._sampler:
            self._solver.disconnect_propagator()
            self._sampler = None

    def _learn(self, clauses: list[list[int]]) -> None:
        for clause in clauses:
            self._add(clause)
