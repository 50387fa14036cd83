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
    Mask,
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
    """Where some atoms stand. Only those of a numeric function have a cell and a slot."""

    symbol: Indices
    """Its number among the open symbols."""
    cell: Indices
    slot: Indices
    """The place of the atom's value in its type, or that of its bit."""

    def take(self, chosen: Indices) -> "_Places":
        return _Places(self.symbol[chosen], self.cell[chosen], self.slot[chosen])


class Breaker:
    def __init__(self, atoms: AtomTable, unknowns: Unknowns, arithmetic: Arithmetic, is_exact: bool) -> None:
        self._atoms, self._unknowns, self._arithmetic, self._is_exact = atoms, unknowns, arithmetic, is_exact
        self._symbols, self._tables = atoms.open_symbols, list(atoms.symbols.values())
        # The rest has an entry for each symbol.
        self._firsts = np.array([table.first for table in self._tables], np.int64)
        self._widths = np.array([(table.symbol.shape or (1,))[-1] for table in self._tables])
        self._has_bits = np.array([symbol in atoms.wide for symbol in self._symbols], bool)
        self._is_numeric = np.array([symbol in unknowns.numeric for symbol in self._symbols], bool)
        self._fills_interval = np.array(
            [not s.partial and bool(s.result and s.result.domain.is_interval) for s in self._symbols]
        )
        own_firsts = [0 if s in unknowns.numeric else unknowns.atoms[s].first for s in self._symbols]
        self._shifts = np.array(own_firsts, np.int64) - self._firsts

    def require(self, plan: Plan) -> None:
        """Units on bits are left out, and a chain ends where it would compare some bits of a cell."""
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

    def _literals(self, literals: Literals) -> Literals:
        """The solver's literals for those of atoms, which are no bits."""
        numbers, cells, slots = self._places(literals)
        results: Literals = (np.abs(literals) + self._shifts[numbers]).astype(np.int32)
        for number in np.unique(numbers[self._is_numeric[numbers]]):
            symbol, own = self._symbols[number], numbers == number
            values = Sum.known(symbol.domains[-1].at(slots[own]))
            results[own] = self._arithmetic.is_zero(self._unknowns.number(symbol, cells[own]).minus(values))
        return np.where(literals > 0, results, -results)

    def _links(self, some: Chains, sign: int) -> tuple[Indices, Literals, Literals]:
        """Each link's chain and two sides. At the first link whose sides differ, the left one is true."""
        left, right = self._places(some.left), self._places(some.right)
        starts_run = np.any([is_first(column) for column in (some.owners, *left[:2], *right[:2])], axis=0)
        is_whole = self._compares_cells(left, right, starts_run, (some.left > 0) & (some.right > 0))
        is_stuck = (self._has_bits[left.symbol] | self._has_bits[right.symbol]) & ~is_whole
        is_kept = running_sums(is_stuck.astype(np.int64), counts_of(some.owners, 0)) == 0
        is_kept &= starts_run | ~is_whole
        plain, whole = np.flatnonzero(is_kept & ~is_whole), np.flatnonzero(is_kept & is_whole)
        lefts, rights = np.zeros((2, len(is_kept)), np.int32)
        lefts[plain], rights[plain] = (sign * self._literals(side[plain]) for side in (some.left, some.right))
        lead = self._strength(left.take(whole)).minus(self._strength(right.take(whole))).times(sign)
        lefts[whole], rights[whole] = (-self._arithmetic.is_negative(lead.times(way)) for way in (1, -1))
        return some.owners[is_kept], lefts[is_kept], rights[is_kept]

    def _compares_cells(self, left: _Places, right: _Places, starts_run: Mask, is_positive: Mask) -> Mask:
        """Does each link's run go through all atoms of two integers, from one end to the other?

        Half of them will do where a cell is compared with its own mirror image.
        """
        firsts, runs = np.flatnonzero(starts_run), np.cumsum(starts_run) - 1
        ranks = np.arange(len(runs)) - firsts[runs]
        widths, has_bits = self._widths[left.symbol], self._has_bits[left.symbol]
        is_mirror = (left.symbol == right.symbol) & (left.cell == right.cell) & ~has_bits
        fits = is_positive & (counts_of(runs, 0)[runs] >= np.where(is_mirror, widths // 2, widths))
        fits &= (widths == self._widths[right.symbol]) & (has_bits == self._has_bits[right.symbol])
        for side in left, right:
            descends = side.slot[firsts][runs] > 0
            fits &= self._is_numeric[side.symbol] & (
                side.slot == np.where(descends, widths - 1 - ranks, ranks)
            )
            fits &= np.where(has_bits, ~descends, self._fills_interval[side.symbol])
        return np.isin(runs, runs[~fits], invert=True)

    def _strength(self, firsts: _Places) -> Sum:
        """For the runs that begin at these atoms, a number that orders them as `true > false` does.

        That is the value of the bits, or else minus the place in the run of the one true atom.
        """
        pieces = [constant(0, 0)]
        for number in np.unique(firsts.symbol):
            symbol, own = self._symbols[number], firsts.take(np.flatnonzero(firsts.symbol == number))
            value = self._unknowns.number(symbol, own.cell)
            if bits := self._atoms.wide.get(symbol):
                pieces.append(value.minus(constant(value.size, bits.zero)))
            else:
                beyond = value.minus(Sum.known(symbol.domains[-1].at(own.slot)))
                pieces.append(beyond.times(np.where(own.slot > 0, 1, -1)))
        return Sum.stack(pieces).take(inverse(stable_order(firsts.symbol)))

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
