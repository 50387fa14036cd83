"""Combinations of values for the leaves of a skeleton, found by joins, and clauses about them."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import NamedTuple

import numpy as np

from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Formula, Variable
from ldsymc.ir.literals import BOTTOM, Literals
from ldsymc.ir.traversal import free_variables, substitute
from ldsymc.ir.vocabulary import Type
from ldsymc.relational import Database, Rows
from ldsymc.sat.choices import Choice
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.support.arrays import Indices, counts_of, owners_of, spans, stable_order, starts_of


class Combinations(NamedTuple):
    """Each has a row of the choices, its `owner`, and one slot of each choice."""

    choices: dict[Variable, Choice]
    owners: Indices
    slots: dict[Variable, Indices]

    def where(self, chosen: Indices) -> Combinations:
        return Combinations(self.choices, self.owners[chosen], {v: s[chosen] for v, s in self.slots.items()})

    def literals(self) -> list[Literals]:
        """One column per leaf; their conjunction says that the leaves have these values."""
        return [self.choices[leaf].literal_at(self.owners, slots) for leaf, slots in self.slots.items()]

    def denials(self) -> list[Literals]:
        return [-literals for literals in self.literals()]

    def rows(self, rows: Rows) -> Rows:
        values = {leaf: self.choices[leaf].value_at(self.owners, slots) for leaf, slots in self.slots.items()}
        return rows.take(self.owners).extend(values)


def all_combinations(choices: dict[Variable, Choice], size: int, leaves: Sequence[Variable]) -> Combinations:
    """The product of the used slots of some leaves."""
    found = Combinations(choices, np.arange(size), {})
    for leaf in leaves:
        extended, slots = np.nonzero(choices[leaf].literals[found.owners] != BOTTOM)
        found = found.where(extended)
        found.slots[leaf] = slots
    return found


def combinations(
    database: Database, choices: dict[Variable, Choice], condition: Formula, rows: Rows
) -> Combinations:
    """The combinations under which the condition can hold; exactly those, if it is known.

    The join runs once per distinct binding of the condition's other variables, so just once for `a = b`.
    """
    domains = _common_values(choices)
    joined = {leaf: Variable(leaf.name, Type("values", domain)) for leaf, domain in domains.items()}
    found = all_combinations(choices, rows.count, [leaf for leaf in choices if leaf not in joined])
    others = [variable for variable in free_variables(condition) if variable not in joined]
    distinct, numbers = found.rows(rows.only(v for v in others if v not in choices)).distinct(others)
    parents, matches = database.all_bindings(list(joined.values()), substitute(condition, joined), distinct)
    order, counts = stable_order(parents), counts_of(parents, distinct.count)
    if distinct.count == 1:
        picks = np.tile(np.arange(len(order)), len(numbers))
    else:
        picks = spans(starts_of(counts)[numbers], counts[numbers])
    found = found.where(owners_of(counts[numbers]))
    for leaf, variable in joined.items():
        found.slots[leaf] = domains[leaf].index(matches[variable][order])[picks]
    return found


def _common_values(choices: dict[Variable, Choice]) -> dict[Variable, Domain]:
    """Of each leaf whose slots stand for distinct values, and for the same ones in every row."""
    domains = {leaf: Domain.of(choice.values[0]) for leaf, choice in choices.items() if choice.is_regular}
    return {leaf: domain for leaf, domain in domains.items() if domain.size == choices[leaf].width}


def forbid(
    emitter: Emitter,
    database: Database,
    choices: dict[Variable, Choice],
    condition: Formula,
    rows: Rows,
    unless: Sequence[Literals],
) -> None:
    """A conflict clause for each combination under which the condition, which is known, holds."""
    if _common_values(choices).keys() >= {*choices, *free_variables(condition)}:
        # All rows have the combinations of the first, so whole columns of the choices are in conflict.
        slots = combinations(database, choices, condition, rows.slice(0, 1)).slots
        denials = [(-choices[leaf].literals).take(own, axis=1) for leaf, own in slots.items()]
        emitter.add(*(column[:, None] for column in unless), *denials)
    else:
        found = combinations(database, choices, condition, rows)
        emitter.add(*(column[found.owners] for column in unless), *found.denials())


def require_support(
    emitter: Emitter, allowed: Combinations, leaf: Variable, unless: Sequence[Literals]
) -> None:
    """Whatever values the other leaves have, this one completes them to an allowed combination."""
    choice = allowed.choices[leaf]
    others = {other: each for other, each in allowed.choices.items() if other is not leaf}
    shape = (choice.size, *(other.width for other in others.values()))
    if not prod(shape):
        return
    clause_numbers = np.ravel_multi_index(
        (allowed.owners, *(allowed.slots[other] for other in others)), shape
    )
    supports = Bags(clause_numbers, choice.literal_at(allowed.owners, allowed.slots[leaf]), prod(shape))
    owners, *slots = np.unravel_index(np.arange(prod(shape)), shape)
    denials = [-other.literal_at(owners, slot) for other, slot in zip(others.values(), slots, strict=True)]
    emitter.add_bags(supports, *(column[owners] for column in unless), *denials)
