"""A plan's lex-leader constraints: the clauses of the ground targets, or chains that compare integers."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from ldsymc_backends.smtlib.expressions import Expression, ScriptWriter
from ldsymc_backends.smtlib.symbols import Symbols

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.bits import Bits
from ldsymc.sat.blocks import Block, Clauses
from ldsymc.sat.variables import Variables
from ldsymc.support.arrays import counts_of, starts_of
from ldsymc.symmetry.breaking.chains import chains
from ldsymc.symmetry.breaking.lex_leader import break_symmetry
from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.plan import Plan


def state_plan(plan: Plan, atoms: AtomTable, symbols: Symbols, script: ScriptWriter) -> None:
    if atoms.wide:
        _IntegerChains(plan, atoms, symbols, script).state()
        return
    formulas: dict[int, Expression] = {}

    def state(block: Block) -> None:
        assert isinstance(block, Clauses)
        new = sorted(set(np.abs(block.literals).tolist()).difference(formulas, [0]))
        known = symbols.atoms(np.array([variable for variable in new if variable <= atoms.count], np.int64))
        formulas.update(zip(new, known + [script.fresh() for _ in new[len(known) :]], strict=True))
        clause: list[Expression] = []
        for literal in block.literals.tolist():
            if literal:
                clause.append(formulas[literal] if literal > 0 else script.negated(formulas[-literal]))
            else:
                script.require(script.any_of(clause))
                clause = []

    break_symmetry(plan, atoms, Variables(atoms.count), state)


class _IntegerChains:
    """The links over the bits of two cells become one comparison of their integers.

    The script has no bits. So a chain ends where its links are no such run, and units on bits are left out.
    Both only keep more models.
    """

    def __init__(self, plan: Plan, atoms: AtomTable, symbols: Symbols, script: ScriptWriter) -> None:
        self._plan, self._atoms, self._symbols, self._script = plan, atoms, symbols, script

    def state(self) -> None:
        script = self._script
        for literal in self._plan.units.tolist():
            if not self._bit(abs(literal)):
                atom = self._atom(abs(literal))
                script.require(atom if literal > 0 else script.negated(atom))
        for some in chains(self._plan, Action(self._atoms)):
            left, right = (some.left, some.right) if self._plan.preferred else (some.right, some.left)
            for start, end in pairwise(starts_of(counts_of(some.owners, 0)).tolist()):
                links = list(self._links(left[start:end].tolist(), right[start:end].tolist()))
                is_reached = script.true
                for number, (at_least, at_most) in enumerate(links, 1):
                    script.require(script.implies(is_reached, at_least))
                    if number < len(links):
                        is_tied, is_reached = script.all_of([is_reached, at_most]), script.fresh()
                        script.require(script.implies(is_tied, is_reached))

    def _links(self, left: list[int], right: list[int]) -> Iterator[tuple[Expression, Expression]]:
        """For each link, that its left side is at least the right one, and that it is at most that."""
        script, start = self._script, 0
        while start < len(left):
            one, other = self._bit(left[start]), self._bit(right[start])
            if not (one or other):
                a, b = self._atom(left[start]), self._atom(right[start])
                yield script.implies(b, a), script.implies(a, b)
                start += 1
                continue
            if not (one and other) or (one[0].zero, one[0].width) != (other[0].zero, other[0].width):
                return
            width = one[0].width
            runs = (
                side[start : start + width] == [*range(side[start], side[start] + width)]
                for side in (left, right)
            )
            if one[1] % width or other[1] % width or not all(runs):
                return
            a, b = (
                self._symbols.cells(bits.function, np.array([offset // width]))[0]
                for bits, offset in (one, other)
            )
            yield script.at_most(b, a), script.at_most(a, b)
            start += width

    def _atom(self, variable: int) -> Expression:
        return self._symbols.atoms(np.array([variable]))[0]

    def _bit(self, variable: int) -> tuple[Bits, int] | None:
        """The bits that the atom is one of, and its offset among them."""
        for bits in self._atoms.wide.values():
            own = self._atoms[bits.predicate]
            if own.first <= variable < own.first + own.count:
                return bits, int(own.undecided.at(np.array([variable - own.first]))[0])
        return None
