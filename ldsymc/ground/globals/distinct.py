"""All-different as one at-most-one group (`amo`) per value, and not as a clause per pair."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeGuard

import numpy as np

from ldsymc.ground.combinations import all_combinations
from ldsymc.ir.decompositions import decomposition
from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Arithmetic, Distinct, Term
from ldsymc.ir.literals import BOTTOM, TOP, Literals
from ldsymc.relational import Rows
from ldsymc.relational.joins import binding_space
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Polarity
from ldsymc.support.arrays import Indices, any_by, counts_of, distinct_keys, is_first, row_keys, stable_order
from ldsymc.tuning.globals import Globals

if TYPE_CHECKING:
    from ldsymc.ground.formulas import Grounder


def require_distinct(grounder: Grounder, distinct: Distinct, rows: Rows) -> None:
    if any(_is_sparse(grounder, key, distinct) for key in distinct.keys):
        grounder.require(grounder.arrange(decomposition(distinct)), rows, [])
        return
    emitter, variables = grounder.emitter, distinct.variables + distinct.witnesses
    parents, bindings, conditions = grounder.members(variables, distinct.condition, rows, Polarity.NEGATIVE)
    if not bindings.count:
        return
    is_certain = (conditions == TOP) & (not distinct.witnesses)

    owners, literals = np.arange(bindings.count), conditions  # one entry per binding and tuple of keys
    keys: list[Codes] = []
    for key in distinct.keys:
        if not len(owners):
            return
        is_exact = _may_be_onto(grounder, key, int(counts_of(parents, rows.count).max()))
        cases, values, selectors = _cases(grounder, key, distinct.sign, bindings.take(owners), is_exact)
        owners, keys = owners[cases], [*(column[cases] for column in keys), values]
        literals = selectors if (literals == TOP).all() else emitter.both([literals[cases], selectors])
        is_certain &= is_exact and grounder.choice_terms.defined(key, bindings) == TOP
    if (literals == BOTTOM).any():
        kept = literals != BOTTOM
        owners, literals, keys = owners[kept], literals[kept], [column[kept] for column in keys]

    _, identities = distinct_keys(
        row_keys([parents, *(bindings[v] for v in distinct.variables)], bindings.count)
    )
    is_ordered = bool((identities[1:] >= identities[:-1]).all() and (owners[1:] >= owners[:-1]).all())
    identities = identities[owners]
    amo_keys = row_keys([parents[owners], *keys], len(owners))
    order = stable_order(amo_keys if is_ordered else row_keys([amo_keys, identities], len(owners)))
    starts_amo = is_first(amo_keys[order])
    starts_member = starts_amo | is_first(identities[order])
    literals = literals[order]
    if not starts_member.all():  # a binding that has a tuple of keys in several ways counts once
        literals = emitter.any_of(Bags(np.cumsum(starts_member) - 1, literals, int(starts_member.sum())))
    members = Bags(np.cumsum(starts_amo[starts_member]) - 1, literals, int(starts_amo.sum()))
    emitter.at_most_one(members)

    # An injection between sets of one size is onto: implied, but exponentially hard to derive.
    amo_parents = parents[owners[order[starts_amo]]]
    is_onto = counts_of(amo_parents, rows.count) == counts_of(parents, rows.count)
    is_onto &= ~any_by(parents[~is_certain], rows.count)
    if distinct.keys and is_onto.any():
        exempt = np.where(is_onto[amo_parents], BOTTOM, TOP).astype(np.int32)
        emitter.add_bags(members, *([] if is_onto.all() else [exempt]))


def _is_sparse(grounder: Grounder, key: Term, distinct: Distinct) -> bool:
    """A number with far more values than there are members is better compared in pairs."""
    most = Globals.current().values_per_member * binding_space(distinct.variables)
    return not grounder.skeletons.is_choice(key) and grounder.skeletons.ranges.domain(key).size > most


def _has_two_unknowns(key: Term, grounder: Grounder) -> TypeGuard[Arithmetic]:
    skeletons = grounder.skeletons
    return (
        isinstance(key, Arithmetic) and skeletons.is_choice(key) and len(skeletons.skeleton(key).leaves) == 2
    )


def _may_be_onto(grounder: Grounder, key: Term, members: int) -> bool:
    """False only of an operator on two unknowns with so many values that some must stay unused."""
    return not _has_two_unknowns(key, grounder) or grounder.skeletons.ranges.domain(key).size <= members + 1


def _cases(
    grounder: Grounder, key: Term, sign: int, rows: Rows, is_exact: bool
) -> tuple[Indices, Codes, Literals]:
    """The values of the key with this sign, if any. Unless `is_exact`, each only implies its literal."""
    if is_exact or not _has_two_unknowns(key, grounder):
        owners, values, literals = grounder.choice_terms.cases(key, rows)
        kept = sign * values > 0 if sign else slice(None)
        return owners[kept], values[kept], literals[kept]
    root, leaves = grounder.skeletons.skeleton(key)
    choices = grounder.choice_terms.choices(leaves, rows)
    found = all_combinations(choices, rows.count, list(choices))
    values, defined = grounder.database.values(root, found.rows(rows))
    chosen = np.flatnonzero(defined & (sign * values > 0) if sign else defined)
    found, values = found.where(chosen), values[chosen]
    firsts, numbers = distinct_keys(row_keys([found.owners, values], len(values)))
    literals = grounder.emitter.fresh(len(firsts))
    grounder.emitter.add(*found.denials(), literals[numbers])
    return found.owners[firsts], values[firsts], literals
