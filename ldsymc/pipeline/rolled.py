"""A problem with lists of sentences is compiled rolled up, and the results are translated back."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from ldsymc.ir.bits import Bits
from ldsymc.ir.literals import Literals
from ldsymc.ir.problem import Sentence
from ldsymc.ir.vocabulary import Symbol
from ldsymc.passes.finite.wide import Integers
from ldsymc.passes.normal.rolling import Rolled
from ldsymc.pipeline.compilation import Compilation, Grounding
from ldsymc.pipeline.unrolling import Unrolling
from ldsymc.sat.blocks import Block, Linear
from ldsymc.sat.costs import KnownCost
from ldsymc.support.arrays import join_arrays
from ldsymc.symmetry.groups.group import Group
from ldsymc.symmetry.groups.plan import Plan
from ldsymc.tuning.analysis import Wordings


class RolledCompilation(Compilation):
    """Its stages are about the merged symbols. Only what it grounds is in the user's numbers of atoms."""

    def __init__(self, user: Compilation, rolled: Rolled) -> None:
        super().__init__(user.source, user.mode, user.limits, user.observe, user.compact)
        self._is_long = rolled.statements >= Wordings.current().long_list
        self._user_atoms, self._renamed = user.atoms, rolled.renamed
        wide = dict(user.atoms.wide)
        self._merged: dict[Symbol, Sequence[Symbol]] = {}
        """As for the atoms: of wide constants, it has the predicates of their bits."""
        for symbol, members in rolled.merged.items():
            if members[0] in wide:
                wide[symbol] = Bits(symbol)
                symbol, members = wide[symbol].predicate, [wide.pop(member).predicate for member in members]
            self._merged[symbol] = members
        self._integers, self.rolled = Integers(rolled.problem, tuple(wide.values())), None

    @cached_property
    def _numbers(self) -> Literals:
        """The user's variable for each atom. Index 0 is unused."""
        members = [self._user_atoms[m] for s in self.atoms.symbols for m in self._merged.get(s, [s])]
        return join_arrays(
            [np.zeros(1, int), *(np.arange(m.first, m.first + m.count) for m in members)], np.int32
        )

    @property
    def is_long(self) -> bool:
        """Whether to ground this form. Its breaking must then be the plan that the user's compilation has."""
        return self._is_long and (not self.atoms.wide or Unrolling(self._merged).can_say(self.plan))

    def user_group(self) -> Group:
        return Unrolling(self._merged).group(self.group)

    def user_plan(self) -> Plan | None:
        return Unrolling(self._merged).plan(self.plan, self._numbers)

    def restricted(self, sentences: Iterable[Sentence], keeps_objective: bool) -> Self:
        renamed = [replace(sentence, formula=self._renamed(sentence.formula)) for sentence in sentences]
        return super().restricted(renamed, keeps_objective)

    def ground(self, emit: Callable[[Block], None], native: Collection[type[Block]] = ()) -> Grounding:
        if (self._numbers == np.arange(len(self._numbers))).all():
            return super().ground(emit, native)
        grounding = super().ground(lambda block: emit(self._renumbered(block)), native)
        cost = grounding.cost
        assert cost is None or isinstance(cost, KnownCost)
        return replace(grounding, cost=cost and cost.renumbered(self._numbers))

    def _renumbered(self, block: Block) -> Block:
        def moved(literals: Literals) -> Literals:
            atoms = np.sign(literals) * self._numbers.take(abs(literals), mode="clip")
            return np.where(abs(literals) < len(self._numbers), atoms, literals)

        block = replace(block, literals=moved(block.literals))
        return replace(block, conditions=moved(block.conditions)) if isinstance(block, Linear) else block
