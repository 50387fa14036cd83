"""One order for a search by classes, the constraints that it starts from, and the keys of the classes.

The first member of a class in that order is its *leader*. Where the minimality check proves that an
assignment is one, its own values are the key. Otherwise the key is a canonical form, which costs ten times as
much. Which of the two it is depends only on the class.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.literals import Literals
from ldsymc.ir.problem import Problem
from ldsymc.support.arrays import Mask, stable_order
from ldsymc.symmetry.classes.keys import Classes
from ldsymc.symmetry.classes.minimality import Minimality, Witness
from ldsymc.symmetry.groups.action import indices_at
from ldsymc.symmetry.groups.group import Group
from ldsymc.symmetry.groups.plan import Plan
from ldsymc.tuning.exhaustive import Exhaustive


class Sifted(NamedTuple):
    keys: dict[int, bytes]
    """Of the assignments that may be leaders, by their number."""
    witnesses: list[Witness]
    """Against the others."""


class Leaders:
    def __init__(
        self, problem: Problem, atoms: AtomTable, group: Group, plan: Plan, is_complete: bool
    ) -> None:
        """`is_complete` says that the plan by itself keeps only one model of each class."""
        self._problem, self._atoms, self._group, self._is_complete = problem, atoms, group, is_complete
        has_clique = np.count_nonzero(plan.units > 0) >= Exhaustive.current().kept_units
        if not (has_clique or (is_complete and plan.preferred)):
            order = _by_shells(plan, atoms)
            plan = replace(plan, order=order, preferred=True, units=plan.units[:0], ends={})
            self._is_complete = group.is_trivial
        self.plan = plan
        """Every leader satisfies its units and chains."""

    @cached_property
    def _minimality(self) -> Minimality:
        return Minimality(self._group, self._atoms, self.plan.order[: self._atoms.shown])

    @cached_property
    def _forms(self) -> Classes:
        return Classes(self._problem, self._atoms, self._group)

    @property
    def can_prune(self) -> bool:
        """Whether checks may exclude more than the plan does."""
        return not self._is_complete and self._minimality.can_prune

    @property
    def relates_rows(self) -> bool:
        """Whether an atom can hold two rows of one subdomain, as in a graph or an algebra.

        Static breaking is weakest there, and so checks gain most.
        """
        return any(len({p.symbol for p in s.rows_at}) < len(s.rows_at) for s in self._group.subdomains)

    def refuting(self, true: Mask, false: Mask) -> list[Witness]:
        """Against those of some partial assignments that a symmetry beats however they are completed."""
        return list(self._minimality.check(true, false).witnesses.values())

    def sift(self, solutions: Mask) -> Sifted:
        """For assignments that satisfy the plan, of shape (assignments, variables)."""
        if self._is_complete:
            return Sifted({number: self._key(each, True) for number, each in enumerate(solutions)}, [])
        witnesses, is_exhausted = self._minimality.check(solutions, ~solutions)
        kept = (number for number in range(len(solutions)) if number not in witnesses)
        keys = {number: self._key(solutions[number], is_exhausted[number]) for number in kept}
        return Sifted(keys, list(witnesses.values()))

    def key(self, solution: Mask) -> bytes:
        """What `sift` gives for the class of a solution, which has to satisfy the original plan."""
        image, order = solution[None].copy(), self.plan.order[: self._atoms.shown]
        while not self._is_complete:
            witnesses, is_exhausted = self._minimality.check(image, ~image)
            if not witnesses:
                return self._key(image[0], is_exhausted[0])
            sources = witnesses[0].sources
            image[0, order] = image[0, abs(sources)] == (sources > 0)
        return self._key(solution, True)

    def _key(self, solution: Mask, is_leader: bool) -> bytes:
        if is_leader:
            return b"=" + np.packbits(solution[1 : self._atoms.shown + 1]).tobytes()
        return b"~" + self._forms.key(solution)


def _by_shells(plan: Plan, atoms: AtomTable) -> Literals:
    """The plan's order, sorted by the last row of a subdomain that an atom mentions. Output atoms stay first.

    A graph then comes as `E(1, 2), E(1, 3), E(2, 3), E(1, 4), ...`, so that choosing which k vertices go
    first settles a prefix of the image. Row by row, nothing would be settled until all were chosen. Atoms
    that have the row only as their value lead, so that the next element is a value of earlier ones if it can
    be: the least number heuristic of finite model finders.
    """
    shells = np.zeros(atoms.count + 1, np.int64)
    for subdomain in plan.subdomains:
        for position, rows in subdomain.rows_at.items():
            table, domain = atoms[position.symbol], position.type.domain
            inside = domain.contains(rows)
            row_of = np.zeros(domain.size, np.int64)
            is_value = position.column == len(position.symbol.arguments)
            row_of[domain.index(rows[inside])] = 2 * np.nonzero(inside)[0] + (not is_value)
            own = shells[table.first : table.first + table.count]
            np.maximum(own, row_of[indices_at(position, table.undecided.codes)], out=own)
    shells[atoms.shown + 1 :] += shells.max() + 1
    return plan.order[stable_order(shells[plan.order])]
