"""All-different as one at-most-one group (`amo`) per value, and not as a clause per pair."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Distinct
from ldsymc.ir.literals import BOTTOM, TOP
from ldsymc.relational import Rows
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Polarity
from ldsymc.support.arrays import any_by, counts_of, distinct_keys, is_first, row_keys, stable_order

if TYPE_CHECKING:
    from ldsymc.ground.formulas import Grounder


def require_distinct(grounder: Grounder, distinct: Distinct, rows: Rows) -> None:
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
        cases, values, selectors = grounder.choice_terms.cases(key, bindings.take(owners))
        owners, keys = owners[cases], [*(column[cases] for column in keys), values]
        literals = selectors if (literals == TOP).all() else emitter.both([literals[cases], selectors])
        is_certain &= grounder.choice_terms.defined(key, bindings) == TOP
    if (literals == BOTTOM).any():
        kept = literals != BOTTOM
        owners, literals, keys = owners[kept], literals[kept], [column[kept] for column in keys]

    _, identities = distinct_keys(
        row_keys([parents, *(bindings[v] for v in distinct.variables)], bindings.count)
    )
    identities = identities[owners]
    amo_keys = row_keys([parents[owners], *keys], len(owners))
    order = stable_order(row_keys([amo_keys, identities], len(owners)))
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
