"""The lex-leader constraints of a plan, over the solver's own variables.

A plan compares atoms. Where a run of links compares all atoms of one integer cell with those of another, it
becomes one link that compares the two integers, so that their values are not listed.
"""

from typing import NamedTuple

import numpy as np

from ldsymc.ground.integers.arithmetic import Arithmetic, constant
from ldsymc.ground.integers.unknowns import Unknowns
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.literals import TOP, Literals, constants
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import (
    Indices,
    any_by,
    counts_of,
    inverse,
    is_first,
    running_sums,
    stable_order,
)
from ldsymc.symmetry.breaking.chains import Chains, chains
from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.plan import Plan


class _Places(NamedTuple):
    """Where some atoms stand. Those of a symbol that is not numeric have -1 as their `function`."""

    function: Indices
    cell: Indices
    slot: Indices
    """The place of the atom's value in its type, or that of its bit."""


class Breaker:
    def __init__(self, atoms: AtomTable, unknowns: Unknowns, arithmetic: Arithmetic, is_exact: bool) -> None:
        self._atoms, self._unknowns, self._arithmetic, self._is_exact = atoms, unknowns, arithmetic, is_exact
        self._tables = list(atoms.symbols.values())
        bits = atoms.bits_by_predicate
        self._symbols = atoms.open_symbols
        self._has_bits = np.array([s in bits for s in atoms.symbols])
        self._is_numeric = np.array([symbol in unknowns.numeric for symbol in self._symbols])
        self._widths = np.array([(table.symbol.shape or (1,))[-1] for table in self._tables])
        self._is_regular = np.array(
            [not s.partial and bool(s.result and s.result.domain.is_interval) for s in self._symbols]
        )
        self._firsts = np.array([table.first for table in self._tables])
        self._shifts = (
            np.array([0 if s in unknowns.numeric else unknowns.atoms[s].first for s in self._symbols])
            - self._firsts
        )

    def require(self, plan: Plan) -> None:
        units = plan.units[~self._has_bits[self._numbers(plan.units)]]
        self._arithmetic.emitter.add(self._literals(units))
        for some in chains(plan, Action(self._atoms)):
            if len(some.owners):
                self._require_chains(*self._links(some, 1 if plan.preferred else -1))

    def _numbers(self, literals: Literals) -> Indices:
        """The number of each atom's symbol."""
        return np.searchsorted(self._firsts, np.abs(literals), side="right") - 1

    def _places(self, literals: Literals) -> _Places:
        numbers, offsets = self._numbers(literals), np.zeros(len(literals), np.int64)
        for number in np.unique(numbers[self._is_numeric[numbers]]):
            table = self._tables[number]
            offsets[numbers == number] = table.undecided.at(np.abs(literals[numbers == number]) - table.first)
        return _Places(numbers, *np.divmod(offsets, self._widths[numbers]))

    def _positions(self, numbers: Indices, cells: Indices) -> Sum:
        """For each cell, the place of its value in its type's interval."""
        pieces = [constant(0, 0)]
        for number in np.unique(numbers):
            symbol = self._symbols[number]
            value = self._unknowns.number(symbol, cells[numbers == number])
            pieces.append(value.minus(constant(value.size, symbol.domains[-1].low)))
        return Sum.stack(pieces).take(inverse(stable_order(numbers)))

    def _literals(self, literals: Literals) -> Literals:
        """The solver's literals for those of atoms, which are no bits."""
        numbers, cells, slots = self._places(literals)
        results = np.abs(literals) + self._shifts[numbers]
        for number in np.unique(numbers[self._is_numeric[numbers]]):
            symbol, own = self._symbols[number], numbers == number
            values = Sum.known(symbol.domains[-1].at(slots[own]))
            results[own] = self._arithmetic.is_zero(self._unknowns.number(symbol, cells[own]).minus(values))
        return np.where(literals > 0, results, -results).astype(np.int32)

    def _links(self, some: Chains, sign: int) -> tuple[Indices, Literals, Literals]:
        """Each link's chain and two sides. At the first link whose sides differ, the left one is true."""
        left, right = self._places(some.left), self._places(some.right)
        starts_run = np.any([is_first(column) for column in (some.owners, *left[:2], *right[:2])], axis=0)
        starts_run |= ~self._is_numeric[left.function]
        firsts, runs = np.flatnonzero(starts_run), np.cumsum(starts_run) - 1
        lengths, ranks = counts_of(runs, len(firsts)), np.arange(len(runs)) - firsts[runs]
        widths = self._widths[left.function]
        directions = []
        fits = self._is_numeric[left.function] & self._is_numeric[right.function]
        fits &= (widths == self._widths[right.function]) & (some.left > 0) & (some.right > 0)
        is_bit = self._has_bits[left.function] | self._has_bits[right.function]
        for side in left, right:
            descends = side.slot[firsts][runs] > 0
            fits &= side.slot == np.where(descends, widths - 1 - ranks, ranks)
            fits &= np.where(
                is_bit, self._has_bits[side.function] & ~descends, self._is_regular[side.function]
            )
            directions.append(np.where(descends, -1, 1))
        is_mirror = (left.function == right.function) & (left.cell == right.cell) & ~is_bit
        fits &= lengths[runs] >= np.where(is_mirror, widths // 2, widths)
        is_whole = ~any_by(runs[~fits], len(firsts))[runs]

        is_stuck = (is_bit & ~is_whole).astype(np.int64)  # any prefix of a chain is implied by it
        is_kept = (running_sums(is_stuck, counts_of(some.owners, 0)) == 0) & (starts_run | ~is_whole)
        lefts, rights = np.zeros((2, len(runs)), np.int32)
        plain, whole = np.flatnonzero(is_kept & ~is_whole), np.flatnonzero(is_kept & is_whole)
        lefts[plain], rights[plain] = (sign * self._literals(side[plain]) for side in (some.left, some.right))
        ranked = [
            self._positions(side.function[whole], side.cell[whole])
            .times(direction[whole])
            .plus(Sum.known((direction[whole] < 0) * (widths[whole] - 1)))
            for side, direction in zip((left, right), directions, strict=True)
        ]
        zeros = np.array([symbol.partial for symbol in self._symbols], np.int64)
        shift = Sum.known(zeros[left.function[whole]] - zeros[right.function[whole]])
        lead = ranked[0].minus(ranked[1]).plus(shift).times(np.where(is_bit[whole], sign, -sign))
        lefts[whole], rights[whole] = (-self._arithmetic.is_negative(lead.times(s)) for s in (1, -1))
        return some.owners[is_kept], lefts[is_kept], rights[is_kept]

    def _require_chains(self, owners: Indices, left: Literals, right: Literals) -> None:
        emitter, later = self._arithmetic.emitter, np.flatnonzero(~is_first(owners))
        reached = constants(len(owners), TOP)  # all links before this one have equal sides
        reached[later] = emitter.fresh(len(later))
        emitter.add(-reached, left, -right)
        before, after, left, right = reached[later - 1], reached[later], left[later - 1], right[later - 1]
        emitter.add(-before, left, after)
        emitter.add(-before, -right, after)
        if self._is_exact:
            emitter.add(-after, before)
            emitter.add(-after, -left, right)
