"""Finding the symmetries of a problem on the first-order level, before anything is ground."""

from collections.abc import Callable

from ldsymc.errors import LimitError
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.detection.guesses.guessing import with_guesses
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis, product
from ldsymc.symmetry.groups.group import Generator, Group, Mode


def detect(
    prepared: Problem, atoms: AtomTable, mode: Mode, limits: Limits, invariant: Callable[[Generator], bool]
) -> Group:
    """The symmetries that the mode asks for. `invariant` decides exactly if a guess is one."""
    if mode is Mode.NONE or not atoms.count:
        return Group()
    analysis = LocalAnalysis(prepared, atoms, mode, limits)
    parts = analysis.symmetries(Budget.of(prepared))
    group = with_guesses(parts, analysis, invariant, limits) if mode is Mode.AUTO else product(parts)
    if mode is Mode.ISOMORPHISM and group.out_of_budget:
        raise LimitError(
            "finding all isomorphisms of this problem takes too much work",
            hint="use --up-to symmetry, which works with as much symmetry as can be found",
        )
    return group
