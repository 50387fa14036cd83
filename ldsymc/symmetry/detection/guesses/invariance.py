"""Does a proposed symmetry map the ground constraints onto themselves?

Reflections and swaps cannot be read off the syntax, so detection proposes them and this module decides. The
problem is grounded once, on the first question that needs it, with its at-most-one and linear constraints
whole, since their encodings are not symmetric. A yes is a proof. Hashes only guess where the auxiliary
variables go, and reject early.
"""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.ground.grounding import ground
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.literals import TOP, Literals
from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits
from ldsymc.sat.blocks import Block
from ldsymc.sat.variables import Variables
from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.group import Generator, Negation
from ldsymc.symmetry.groups.per_key import negating
from ldsymc.tuning.detection import Detection

if TYPE_CHECKING:
    from ldsymc.symmetry.detection.guesses.constraint_set import ConstraintSet


class _TooLargeError(Exception):
    """Stops the grounder."""


class GroundInvariance:
    """Call it with a guess. After `out_of_budget` has become true, a no may mean "not checked"."""

    def __init__(self, problem: Problem, atoms: AtomTable, limits: Limits) -> None:
        self._problem, self._atoms, self._limits = problem, atoms, limits
        self._action = Action(atoms)
        tuning = Detection.current()
        self._max_literals = tuning.ground_literals + tuning.ground_literals_per_atom * atoms.count
        self._work_left = tuning.ground_passes * self._max_literals
        self.out_of_budget = False

    def __call__(self, guess: Generator | Negation) -> bool:
        if not self._spend(self._atoms.count):
            return False
        if isinstance(guess, Negation):
            permutation = negating(guess, self._atoms)
        else:
            permutation = self._action.permutation(guess)
            if not (self._permutes_atoms(permutation) and self._keeps_true_atoms(guess)):
                return False
        if (permutation == np.arange(len(permutation))).all():
            return True
        return self._constraints is not None and self._constraints.is_invariant(permutation, self._spend)

    def _spend(self, work: int) -> bool:
        self._work_left -= work
        self.out_of_budget |= self._work_left < 0
        return not self.out_of_budget

    def _permutes_atoms(self, permutation: Literals) -> bool:
        shown = self._atoms.shown
        is_bijection = (np.bincount(permutation, minlength=len(permutation)) == 1).all()
        return bool(is_bijection and permutation[: shown + 1].max() == shown)

    def _keeps_true_atoms(self, generator: Generator) -> bool:
        return all(
            (self._action.images(generator, symbol, atoms.true.codes) == TOP).all()
            for symbol, atoms in self._atoms.symbols.items()
            if atoms.true.size
        )

    @cached_property
    def _constraints(self) -> ConstraintSet | None:
        from ldsymc.symmetry.detection.guesses.constraint_set import ConstraintSet

        blocks: list[Block] = []
        literals = 0

        def collect(block: Block) -> None:
            nonlocal literals
            literals += len(block.literals)
            if literals > self._max_literals:
                raise _TooLargeError
            blocks.append(block)

        variables = Variables(self._atoms.count)
        try:
            cost = ground(self._problem, self._atoms, variables, collect, self._limits, keeps_sums=True)
        except (_TooLargeError, LimitError):
            self.out_of_budget = True
            return None
        return ConstraintSet(blocks, cost, variables.count)
