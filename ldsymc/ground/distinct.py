"""All-different as one at-most-one group per value, and not as a clause per pair."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Distinct
from ldsymc.ir.literals import BOTTOM, TOP
from ldsymc.relational import Rows
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Polarity
from ldsymc.support.arrays import any_by, counts_of, group, is_first, row_keys, stable_order

if TYPE_CHECKING:
    from ldsymc.ground.formulas import Grounder


def require_distinct(grounder: Grounder, distinct: Distinct, rows: Rows) -> None:
    circuit, variables = grounder.circuit, distinct.variables + distinct.witnesses
    parents, bindings, conditions = grounder.members(variables, distinct.condition, rows, Polarity.NEGATIVE)
    if not bindings.count:
        return
    is_certain = (conditions == TOP) & (not distinct.witnesses)

    owners, literals = np.arange(bindings.count), conditions  # one entry per binding and tuple of keys
    keys: list[Codes] = []
    for key in distinct.keys:
        if not len(owners):
            return
        cases, values, selectors = grounder.narrow.cases(key, bindings.take(owners))
        owners, keys = owners[cases], [*(column[cases] for column in keys), values]
        literals = selectors if (literals == TOP).all() else circuit.both([literals[cases], selectors])
        is_certain &= grounder.narrow.defined(key, bindings) == TOP
    if (literals == BOTTOM).any():
        kept = literals != BOTTOM
        owners, literals, keys = owners[kept], literals[kept], [column[kept] for column in keys]

    identities = group(row_keys([parents, *(bindings[v] for v in distinct.variables)], bindings.count))[1][
        owners
    ]
    groups = row_keys([parents[owners], *keys], len(owners))
    order = stable_order(row_keys([groups, identities], len(owners)))
    starts_group = is_first(groups[order])
    starts_member = starts_group | is_first(identities[order])
    literals = literals[order]
    if not starts_member.all():  # a binding that has a tuple of keys in several ways counts once
        literals = circuit.any_of(Bags(np.cumsum(starts_member) - 1, literals, int(starts_member.sum())))
    members = Bags(np.cumsum(starts_group[starts_member]) - 1, literals, int(starts_group.sum()))
    circuit.at_most_one(members)

    # An injection between sets of one size is onto: implied, but exponentially hard to derive.
    group_parents = parents[owners[order[starts_group]]]
    is_onto = counts_of(group_parents, rows.count) == counts_of(parents, rows.count)
    is_onto &= ~any_by(parents[~is_certain], rows.count)
    if distinct.keys and is_onto.any():
        exempt = np.where(is_onto[group_parents], BOTTOM, TOP).astype(np.int32)
        circuit.add_bags(members, *([] if is_onto.all() else [exempt]))
