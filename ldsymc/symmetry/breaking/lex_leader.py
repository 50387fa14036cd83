"""Lex-leader constraints as clauses (Devriendt et al. 2016, section 4).

Each link of a chain costs three clauses and one variable, which is true if the chain is still undecided after
it. The variable is only ever forced to be true, so models have to be projected on the atoms. What the plan's
units decide is folded in first, which often leaves nothing of a chain.
"""

from collections.abc import Callable

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants, from_truth
from ldsymc.sat.blocks import Block
from ldsymc.sat.clauses import clauses
from ldsymc.sat.variables import Variables
from ldsymc.support.arrays import Indices, Mask, counts_of, is_first, running_sums
from ldsymc.symmetry.breaking.chains import chains
from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.plan import Plan


def break_symmetry(plan: Plan, atoms: AtomTable, variables: Variables, emit: Callable[[Block], None]) -> None:
    """Emit the plan's units and chains. At least one model of every orbit satisfies them."""
    known = np.arange(atoms.count + 1, dtype=np.int32)
    if len(plan.units):
        emit(clauses(plan.units))
        known[abs(plan.units)] = from_truth(plan.units > 0)
    preferred = known if plan.preferred else -known  # true where the atom has the preferred value
    for some in chains(plan, Action(atoms)):
        left, right = preferred[some.left], preferred[some.right]
        matters = _links_that_matter(some.owners, left, right)
        if matters.any():
            encode_chains(some.owners[matters], left[matters], right[matters], variables, emit)


def _links_that_matter(owners: Indices, left: Literals, right: Literals) -> Mask:
    """Leaves out links with equal sides, and all that follow a chain's last link that can fail."""
    is_decided = (abs(left) == TOP) & (left == -right)
    counts = counts_of(owners, 0)
    is_reached = running_sums(is_decided.astype(np.int64), counts) == is_decided
    can_fail = np.flatnonzero(is_reached & (left != TOP) & (right != BOTTOM))
    last = np.full(len(counts), -1)
    np.maximum.at(last, owners[can_fail], can_fail)
    matters: Mask = (left != right) & (np.arange(len(owners)) <= last[owners])
    return matters


def encode_chains(
    owners: Indices, left: Literals, right: Literals, variables: Variables, emit: Callable[[Block], None]
) -> None:
    """At the first link of a chain whose sides differ, `left` is true."""
    later = np.flatnonzero(~is_first(owners))
    earlier = later - 1
    reached = constants(len(owners), TOP)  # all links before this one have equal sides
    reached[later] = variables.fresh(len(later))
    emit(clauses(-reached, left, -right))
    if len(later):
        emit(clauses(-reached[earlier], left[earlier], reached[later]))
        emit(clauses(-reached[earlier], -right[earlier], reached[later]))
