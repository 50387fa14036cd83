"""Finding the symmetries of a problem on the first-order level, before anything is ground."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from ldsymc.errors import LimitError
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.detection.guesses.guessing import Guesses, Invariant
from ldsymc.symmetry.detection.keys.keyed_classes import keyed_classes
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis, product
from ldsymc.symmetry.groups.group import Group, Mode
from ldsymc.tuning.detection import Detection

if TYPE_CHECKING:
    from ldsymc.symmetry.detection.group_order import Extension


def detect(prepared: Problem, atoms: AtomTable, mode: Mode, limits: Limits, invariant: Invariant) -> Group:
    """The symmetries that the mode asks for. `invariant` decides exactly if a guess is one."""
    if mode is Mode.NONE or not atoms.count:
        return Group()
    analysis = LocalAnalysis(prepared, atoms, mode, limits)
    parts = analysis.symmetries(Budget.of(prepared))
    group = _beyond_the_paper(parts, analysis, invariant, limits) if mode is Mode.AUTO else product(parts)
    if mode is Mode.ISOMORPHISM and group.out_of_budget:
        raise LimitError(
            "finding all isomorphisms of this problem takes too much work",
            hint="use --up-to symmetry, which works with as much symmetry as can be found",
        )
    return group


def _beyond_the_paper(
    parts: Sequence[Group], analysis: LocalAnalysis, invariant: Invariant, limits: Limits
) -> Group:
    """The local symmetries with those that depend on a key, and with the guesses that hold."""
    budget = Budget.of(analysis.problem, Detection.current().work_per_atom * analysis.atoms.count)
    split = keyed_classes(analysis, budget)
    local = product(parts)
    keyed = [each for member in split for each in member.keyed]
    positions = {position for member in split for position in member.positions}
    guesses = Guesses(analysis, invariant, limits, budget)
    guessed = guesses.that_hold(local, positions)
    group = replace(
        local,
        generators=(*local.generators, *guessed.generators),
        negations=guessed.negations,
        keyed=(*keyed, *guessed.keyed),
    )
    rulers = guesses.rulers(group)
    ran_out = local.out_of_budget or budget.ran_out or guessed.out_of_budget
    group = replace(group, rulers=rulers, out_of_budget=ran_out)
    if guessed.is_trivial and not (split or rulers):
        return group

    @cache
    def extension() -> Extension:
        from ldsymc.symmetry.detection.group_order import Extension

        return Extension(group, parts, split, guessed, analysis.atoms)

    return replace(group, order=lambda: extension().order(), is_layered=lambda: extension().is_layered)
