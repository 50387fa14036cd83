"""A CaDiCaL solver that learns the lex-leader constraints which static breaking lacks.

While it finds no model, some of its partial assignments are checked for minimality. Each that fails yields a
constraint, which cuts off all assignments that the same symmetry beats for the same reason. A *spell* is a
stretch of search between two rounds of checks.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import partial

import numpy as np
from pysat.solvers import Cadical195

from ldsymc.pipeline.compilation import Compilation
from ldsymc.sat.blocks import Block
from ldsymc.sat.encodings import encoder
from ldsymc.sat.variables import Variables
from ldsymc.solving.exhaustive.sampling import Sampler, SteeringSampler
from ldsymc.solving.feeding import direct, feed
from ldsymc.solving.session import Assignment
from ldsymc.support.events import Numbered, stage
from ldsymc.symmetry.breaking.lex_leader import break_symmetry, encode_chains
from ldsymc.symmetry.classes.leaders import Leaders
from ldsymc.symmetry.classes.minimality import Witness
from ldsymc.tuning.exhaustive import Exhaustive


class PruningSolver:
    """It never loses the leader of a class."""

    def __init__(self, compilation: Compilation, leaders: Leaders, blocks: list[Block] | None = None) -> None:
        """The clauses that it starts from are also appended to `blocks`."""
        self._tuning, self._atoms, self._leaders = Exhaustive.current(), compilation.atoms, leaders
        self._solver = Cadical195()
        self._solver.configure({"lucky": 0})  # its guesses would cost every call several propagations
        sink = direct(self._solver)
        self.add_clause, self._emit = sink.add_clause, partial(feed, sink)

        def emit(block: Block) -> None:
            self._emit(block)
            if blocks is not None:
                blocks.append(block)

        self.variables = Variables(compilation.unbroken().ground(emit).variables)
        if not leaders.plan.is_empty:
            with stage("breaking symmetry", compilation.observe):
                encode = encoder((), self.variables, compilation.counted("symmetry breaking", emit))
                break_symmetry(leaders.plan, self._atoms, self.variables, encode)
            compilation.observe(Numbered(self.variables.count))
        size, tuning = self.variables.count, self._tuning
        heavy = max(tuning.heavy_variables, tuning.heavy_per_atom * self._atoms.shown)
        self.is_heavy = leaders.relates_rows and size >= heavy
        """A conflict costs far more than a check, so the search is watched and steered from the start."""
        self._spare_links = size // tuning.variables_per_link if self.is_heavy else 0
        self._sampler: Sampler | None = None
        self._rest = 0
        if self.is_heavy:
            self._watch()

    @property
    def is_pruning(self) -> bool:
        """False once checks have long been of no use."""
        return self._rest < self._tuning.longest_rest

    def spell(self, assumed: list[int], solution: Assignment) -> bool | None:
        """Whether there is a solution, or None if that takes another spell. `solution` is filled in."""
        length = self._tuning.spell * (1 + self._rest)
        if self._sampler:
            length = self._tuning.heavy_spell if self.is_heavy else self._tuning.spell
        self._solver.conf_budget(length)
        verdict: bool | None = self._solver.solve_limited(assumed)
        if verdict:  # its model lists the variables in order, up to the highest that it has seen
            literals = np.array(self._solver.get_model()[: self._atoms.count], np.int32)
            solution[1 : len(literals) + 1] = literals > 0
            if self._sampler and not self.is_heavy:
                self._stop_watching()
        elif verdict is None and self._sampler:
            self._check(self._sampler)
        elif verdict is None:
            self._watch()
        return verdict

    def learn(self, witnesses: Iterable[Witness]) -> int:
        """Returns how many differ. A chain prunes more than a clause, but each model must set its links."""
        learnt: set[Hashable] = set()
        for _, left, right, clause in witnesses:
            if (chain := (left.tobytes(), right.tobytes())) in learnt or clause in learnt:
                continue
            if len(left) <= self._spare_links:
                self._spare_links -= len(left)
                encode_chains(np.zeros(len(left), np.int64), left, right, self.variables, self._emit)
                learnt.add(chain)
            else:
                self.add_clause(list(clause))
                learnt.add(clause)
        return len(learnt)

    def _check(self, sampler: Sampler) -> None:
        """Watching slows the solver down, so it rests for ever more spells while the checks refute little."""
        true, false = sampler.take()
        true, false = true[-self._tuning.batch :], false[-self._tuning.batch :]
        if self.learn(self._leaders.refuting(true, false)) * self._tuning.samples_per_witness > len(true):
            self._rest //= 2
        else:
            self._rest = min(2 * self._rest + 1, self._tuning.longest_rest)
            self._stop_watching()

    def _watch(self) -> None:
        if not self._leaders.can_prune:
            return
        atoms = self._leaders.plan.order[: self._atoms.shown].tolist()
        if self.is_heavy:
            self._sampler = SteeringSampler(atoms, 1)
            self._solver.configure({"restart": 0, "inprocessing": 0})
        else:
            self._sampler = Sampler(atoms, self._tuning.backtracks_per_sample)
        self._solver.connect_propagator(self._sampler)
        for atom in atoms:
            self._solver.observe(atom)

    def _stop_watching(self) -> None:
        """It is disconnected, since even a propagator that is disabled makes each model cost more."""
        self._solver.disconnect_propagator()
        self._solver.configure({"restart": 1, "inprocessing": 1})
        self._sampler = None
