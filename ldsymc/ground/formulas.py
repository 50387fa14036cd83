"""Grounds formulas in negation normal form, each subformula for all its bindings at once.

What must hold is written as clauses directly. Only a subformula that cannot be gets a Tseitin gate.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ldsymc.ground.atoms import Atoms
from ldsymc.ground.cells import Cells
from ldsymc.ground.globals import require_global
from ldsymc.ground.levels import Levels
from ldsymc.ground.memo import Memo
from ldsymc.ground.scopes import Scopes, has_iff
from ldsymc.ground.sizes import Sizes
from ldsymc.ground.skeletons import Skeletons
from ldsymc.ground.terms.choice_terms import ChoiceTerms
from ldsymc.ground.terms.sum_terms import SumTerms
from ldsymc.ground.terms.tallies import Tallies
from ldsymc.ir.build import conjunction, conjuncts, disjunction, disjuncts
from ldsymc.ir.formulas import (
    And,
    Atom,
    Compare,
    Exists,
    Forall,
    Formula,
    Global,
    Iff,
    Member,
    Not,
    Or,
    Variable,
)
from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants, from_truth
from ldsymc.ir.normal import nnf
from ldsymc.ir.traversal import bound_variables, free_variables, walk
from ldsymc.relational import Database, Rows
from ldsymc.sat.calculator import Calculator
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter, Polarity
from ldsymc.support.arrays import Indices
from ldsymc.tuning.encodings import Encodings


class Grounder:
    def __init__(
        self, database: Database, skeletons: Skeletons, cells: Cells, emitter: Emitter, levels: Levels
    ) -> None:
        self.database, self.cells, self.emitter, self.levels = database, cells, emitter, levels
        self.atoms = cells.atoms
        self.skeletons, self.memo, self.calculator = skeletons, Memo(), Calculator(emitter)
        self.choice_terms = ChoiceTerms(self)
        self.tallies, self.sum_terms = Tallies(self), SumTerms(self)
        self._atoms, self._sizes = Atoms(self), Sizes(database, self.skeletons)
        self._scopes, self._is_known = Scopes(self.skeletons), database.is_known

    def require(self, formula: Formula, rows: Rows, unless: list[Literals]) -> None:
        """In each row, the formula or one of the `unless` literals is true."""
        if unless and (is_done := np.max(unless, axis=0) == TOP).any():
            rows, unless = _select(np.flatnonzero(~is_done), rows, unless)
        if not rows.count:
            return
        if self._is_known(formula):
            failures = np.flatnonzero(~self.database.holds(formula, rows))
            self.emitter.add(
                *([column[failures] for column in unless] or [constants(min(1, len(failures)), BOTTOM)])
            )
        elif isinstance(formula, Or | Exists) or self._is_literal(formula):
            self._require_some(disjuncts(formula), rows, unless)
        else:
            if len(unless) > Encodings.current().repeated_literals:
                unless = [self.emitter.either(unless, Polarity.POSITIVE)]
            self._require_all(formula, rows, unless)

    def _require_all(self, formula: Formula, rows: Rows, unless: list[Literals]) -> None:
        match formula:
            case And(parts):
                for part in parts:
                    self.require(part, rows, unless)
            case Forall():
                self._require_forall(formula, rows, unless)
            case Iff(left, right):
                left, right = (right, left) if self._is_literal(right) else (left, right)
                lefts = self.literal(left, rows, Polarity.BOTH)
                if has_iff(right):
                    rights = self.literal(right, rows, Polarity.BOTH)
                    self.emitter.add(*unless, -lefts, rights)
                    self.emitter.add(*unless, lefts, -rights)
                else:
                    self.require(right, rows, [*unless, -lefts])
                    self.require(nnf(right, False), rows, [*unless, lefts])
            case Global():
                assert not unless, "a global constraint stands only where it must hold"
                require_global(self, formula, rows)
            case Atom() | Member() | Compare():
                self._atoms.require(formula, True, rows, unless)
            case Not(Atom() | Member() | Compare() as atom):
                self._atoms.require(atom, False, rows, unless)
            case _:
                raise AssertionError(f"not in negation normal form: {formula}")

    def _require_forall(self, formula: Forall, rows: Rows, unless: list[Literals]) -> None:
        rest = disjunction(part for part in disjuncts(formula.body) if not self._is_known(part))
        varying = disjunction(filter(free_variables, disjuncts(rest)))  # a closed part is ground only once
        size = float(min(self._sizes.bound(varying), 2**63))
        outer, batch_size = rows.only(free_variables(formula)), Encodings.current().batch_size
        for parents, inner in self.database.bindings(formula.variables, nnf(formula.body, False), outer):
            if size * inner.count > batch_size and any(map(bound_variables, walk(varying))):
                few = inner.take(np.linspace(0, inner.count - 1, min(inner.count, 64)).astype(np.int64))
                size = self._sizes.estimate(varying, few, few.count) / few.count
            step = max(1, int(batch_size / max(size, 1)))
            for start in range(0, inner.count, step):
                some = parents[start : start + step]
                self.require(rest, inner.slice(start, start + step), [column[some] for column in unless])

    def _require_some(self, parts: Sequence[Formula], rows: Rows, unless: list[Literals]) -> None:
        """A disjunction. If just one disjunct is itself many clauses, the others join each of them."""
        if known := [part for part in parts if self._is_known(part)]:
            rows, unless = _select(np.flatnonzero(~self.database.holds(Or(tuple(known)), rows)), rows, unless)
            parts = [part for part in parts if not self._is_known(part)]
        if not rows.count:
            return
        large = [part for part in parts if not self._is_literal(part) and not isinstance(part, Exists)]
        if len(large) == 1 and ((len(parts) == 1 and not unless) or not _repeats(large[0], rows)):
            others = [self.literal(part, rows, Polarity.POSITIVE) for part in parts if part is not large[0]]
            self.require(large[0], rows, [*unless, *others])
            return
        spread = [part for part in parts if isinstance(part, Exists) and not _repeats(part, rows)]
        columns = unless + [self.literal(p, rows, Polarity.POSITIVE) for p in parts if p not in spread]
        if spread:
            bags = [self._witnesses(part, rows, Polarity.POSITIVE) for part in spread]
            self.emitter.add_bags(Bags.union(bags, rows.count), *columns)
        else:
            self.emitter.add(*columns)

    def _is_literal(self, formula: Formula) -> bool:
        return self.skeletons.as_open_atom(formula.body if isinstance(formula, Not) else formula) is not None

    def literal(self, formula: Formula, rows: Rows, polarity: Polarity) -> Literals:
        """For each row, a literal that implies the formula, follows from it, or both."""
        if not rows.count:
            return constants(0, TOP)
        if self._is_known(formula):
            return from_truth(self.database.holds(formula, rows))
        if isinstance(formula, Not | And | Forall):
            return -self.literal(nnf(formula, False), rows, polarity.flipped)
        if atom := self.skeletons.as_open_atom(formula):
            return self.cells.atom_literals(*atom, rows)
        return self.memo.get(
            polarity, formula, rows, lambda new: self._gate(formula, new, polarity), np.take, np.concatenate
        )

    def _gate(self, formula: Formula, rows: Rows, polarity: Polarity) -> Literals:
        match formula:
            case Or(parts):
                results = from_truth(self.database.holds(Or(tuple(filter(self._is_known, parts))), rows))
                is_open = results == BOTTOM
                rows = rows.take(np.flatnonzero(is_open))
                columns = [self.literal(part, rows, polarity) for part in parts if not self._is_known(part)]
                results[is_open] = self.emitter.either(columns, polarity)
                return results
            case Exists():
                return self.emitter.any_of(self._witnesses(formula, rows, polarity), polarity)
            case Iff(left, right):
                lefts, rights = (self.literal(side, rows, Polarity.BOTH) for side in (left, right))
                return self.emitter.choose(lefts, rights, -rights, polarity)
        assert isinstance(formula, Atom | Member | Compare), formula
        return self._atoms.literal(formula, rows, polarity)

    def _witnesses(self, formula: Exists, rows: Rows, polarity: Polarity) -> Bags:
        parents, _, literals = self._instances(
            formula.variables, formula.body, rows.only(free_variables(formula)), polarity
        )
        return Bags(parents, literals, rows.count)

    def _instances(
        self, variables: Sequence[Variable], condition: Formula, rows: Rows, polarity: Polarity
    ) -> tuple[Indices, Rows, Literals]:
        parents, bindings = self.database.all_bindings(variables, condition, rows)
        rest = conjunction(part for part in conjuncts(condition) if not self._is_known(part))
        return parents, bindings, self.literal(rest, bindings, polarity)

    def arrange(self, formula: Formula) -> Formula:
        """Any formula in the form that `require` and `literal` take."""
        return self._scopes.arrange(nnf(formula))

    def condition(self, formula: Formula, rows: Rows) -> Literals:
        """The literal of a formula inside a term."""
        return self.literal(self.arrange(formula), rows, Polarity.BOTH)

    def members(
        self,
        variables: Sequence[Variable],
        condition: Formula,
        rows: Rows,
        polarity: Polarity = Polarity.BOTH,
    ) -> tuple[Indices, Rows, Literals]:
        """The bindings that can be in a set: the row that each extends, and the literal that puts it in."""
        return self._instances(variables, self.arrange(condition), rows, polarity)


def _select(chosen: Indices, rows: Rows, columns: list[Literals]) -> tuple[Rows, list[Literals]]:
    return rows.take(chosen), [column[chosen] for column in columns]


def _repeats(formula: Formula, rows: Rows) -> bool:
    """Do so many rows agree on the formula's variables that they had better share a gate?"""
    variables = free_variables(formula)
    return len(variables) < len(rows.columns) and 2 * rows.distinct(variables)[0].count <= rows.count
