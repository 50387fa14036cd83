"""Which atoms are tables and which are linear constraints, and the values of a number where a table asks."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from ldsymc.analysis.values.cell_bounds import CellBounds
from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ground.atoms import Atoms
from ldsymc.ground.cells import Cells
from ldsymc.ground.skeletons import Route, Skeletons
from ldsymc.ground.terms.choice_terms import ChoiceTerms
from ldsymc.ir.elements import MAX_INTEGER, Domain
from ldsymc.ir.formulas import (
    Aggregate,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Conditional,
    Fold,
    Member,
    Not,
    Term,
    Variable,
)
from ldsymc.ir.literals import BOTTOM, Literals
from ldsymc.ir.rewriting import replaced
from ldsymc.ir.traversal import children, free_variables, walk
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.relational import Database, Rows
from ldsymc.sat.choices import Choice, values_between
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.sat.sums import Sum

if TYPE_CHECKING:
    from ldsymc.ground.integers.grounding import IntegerGrounder

_SATURATION = 1 << 24
"""Products are cut off only up to this limit, as the solver needs room for the sum of all domains."""


class IntegerSkeletons(Skeletons):
    """A term is a choice if it has literals for its values anyway, or can be a named element."""

    def __init__(self, database: Database, ranges: Intervals, numeric: Collection[Symbol]) -> None:
        super().__init__(database, ranges, keeps_sums=True)
        self._numeric = numeric

    def has_names(self, term: Term) -> bool:
        match term:
            case Conditional(_, then, otherwise):
                return self.has_names(then) or self.has_names(otherwise)
            case Aggregate(fold, sets):
                return fold in (Fold.MIN, Fold.MAX) and any(self.has_names(each.weight) for each in sets)
        return not isinstance(term, Arithmetic) and self.ranges.domain(term).high > MAX_INTEGER

    def is_choice(self, term: Term) -> bool:
        if self.is_known(term) or self.has_names(term):
            return True
        match term:
            case Apply(symbol):
                return symbol not in self._numeric and symbol.role is not Role.LEVEL
            case Arithmetic():
                unknowns = self._unknowns(term)
                return len(unknowns) == 1 and self.is_choice(unknowns[0])
        return False

    def width(self, term: Term) -> int:
        return super().width(term) if self.is_choice(term) else 1

    def route(self, atom: Atom | Member | Compare) -> Route:
        if isinstance(atom, Atom):
            return Route.TABLE
        if isinstance(atom, Member):
            is_table = self.is_choice(atom.term) or not atom.type.domain.is_interval
        elif self.is_choice(atom.left) and self.is_choice(atom.right):
            is_simple = (
                self.is_known(atom.left) or self.is_known(atom.right) or len(self._unknowns(atom)) == 1
            )
            is_plain = self.is_plain(atom.left) or self.is_plain(atom.right) or len(self._unknowns(atom)) == 2
            is_table = is_simple or (atom.comparison is Comparison.EQUAL and is_plain)
        else:
            is_table = False
        is_table |= any(isinstance(term, Term) and self.has_names(term) for term in children(atom))
        return Route.TABLE if is_table else Route.SUM


class IntegerChoiceTerms(ChoiceTerms):
    def __init__(self, grounder: IntegerGrounder) -> None:
        super().__init__(grounder)
        self._owner, self._arithmetic = grounder, grounder.arithmetic

    def choice(self, term: Term, rows: Rows, within: Domain | None = None) -> Choice:
        if self._skeletons.is_choice(term):
            return super().choice(term, rows, within)
        return self._owner.memo.get(
            ("values", within),
            term,
            rows,
            lambda new: self._values(term, new, within),
            Choice.take,
            Choice.stack,
        )

    def _values(self, term: Term, rows: Rows, within: Domain | None) -> Choice:
        number = self._owner.terms.number(term, rows)
        owners, values = values_between(number.low, number.high, within, self._database.limits.atoms)
        literals = self._arithmetic.is_zero(
            self._arithmetic.affine(number).take(owners).minus(Sum.known(values))
        )
        return Choice.of_cases(
            owners, values, self._emitter.both([number.defined[owners], literals]), rows.count
        )

    def defined(self, term: Term, rows: Rows, within: Domain | None = None) -> Literals:
        if self._skeletons.is_choice(term):
            return super().defined(term, rows, within)
        number = self._owner.terms.number(term, rows)
        if within is None or within.includes(self._skeletons.ranges.domain(term)):
            return number.defined

        def compute(new: Rows) -> Literals:
            return self._emitter.any_of(Bags.of_matrix(self.choice(term, new, within).literals))

        return self._owner.memo.get(("has value", within), term, rows, compute, np.take, np.concatenate)


class IntegerCells(Cells):
    def __init__(self, grounder: IntegerGrounder, database: Database, emitter: Emitter) -> None:
        super().__init__(database, grounder.unknowns.atoms, CellBounds(), emitter)
        self._owner = grounder

    def atom_literals(self, symbol: Symbol, terms: tuple[Term, ...], rows: Rows) -> Literals:
        if symbol not in self._owner.unknowns.numeric:
            return super().atom_literals(symbol, terms, rows)
        number = self._owner.terms.number(Apply(symbol, terms[:-1]), rows)
        values, fits = self._database.values(terms[-1], rows)
        fits &= symbol.domains[-1].contains(values) & (number.defined != BOTTOM)
        return self._owner.arithmetic.is_zero(
            number.minus(Sum.known(np.where(fits, values, number.high + 1)))
        )


class IntegerAtoms(Atoms):
    def __init__(self, grounder: IntegerGrounder) -> None:
        super().__init__(grounder)
        self._terms, self._arithmetic = grounder.terms, grounder.arithmetic

    def require(
        self, atom: Atom | Member | Compare, positive: bool, rows: Rows, unless: list[Literals]
    ) -> None:
        if isinstance(atom, Atom) or self._skeletons.route(atom) is Route.TABLE:
            super().require(atom, positive, rows, unless)
            return
        if index := self._index(atom):
            self._by_cases(atom, index, positive, rows, unless)
            return
        low: int | None
        if isinstance(atom, Member):
            number = self._terms.number(atom.term, rows)
            defined, low, high = [number.defined], atom.type.domain.low, atom.type.domain.high
        else:
            left, right = self._sides(atom.left, atom.right, rows)
            number, defined = left.minus(right), [left.defined, right.defined]
            low = 0 if atom.comparison is Comparison.EQUAL else None
            high = -1 if atom.comparison is Comparison.LESS else 0
        for literals in defined if positive else ():
            self._emitter.add(*unless, literals)
        conditions = [-column for column in unless] + ([] if positive else defined)
        if low is None and not positive:
            self._arithmetic.require(number, high + 1, None, *conditions)
        else:
            self._arithmetic.require(number, low, high, *conditions, outside=not positive)

    def _index(self, atom: Member | Compare) -> Apply | None:
        """The one unknown argument of the atom's numeric functions, if the atom has no variable beside."""
        nodes, skeletons = list(walk(atom)), self._skeletons
        elements = [node for node in nodes if isinstance(node, Apply) and not skeletons.is_choice(node)]
        elements = [element for element in elements if not skeletons.is_plain(element)]
        indices = {
            argument for each in elements for argument in each.arguments if not skeletons.is_known(argument)
        }
        if len(indices) != 1 or any(isinstance(node, Aggregate | Conditional) for node in nodes):
            return None
        (index,) = indices
        is_own = set(free_variables(atom)) <= {v for element in elements for v in free_variables(element)}
        return index if isinstance(index, Apply) and skeletons.is_choice(index) and is_own else None

    def _by_cases(
        self, atom: Member | Compare, index: Apply, positive: bool, rows: Rows, unless: list[Literals]
    ) -> None:
        """`Time(Next(x)) > Time(x)` is `Time(y) > Time(x)` where `Next(x) = y`: it needs no new integer."""
        if positive:
            self._emitter.add(*unless, self._choice_terms.defined(index, rows))
        owners, values, literals = self._choice_terms.choice(index, rows).cases()
        value = Variable("index", index.symbol.columns[-1])
        case = replaced(atom, index, value)
        self._grounder.require(
            case if positive else Not(case),
            rows.take(owners).extend({value: values}),
            [*(column[owners] for column in unless), -literals],
        )

    def _sides(self, left: Term, right: Term, rows: Rows) -> tuple[Sum, Sum]:
        """A product is computed only as far as the other side can tell, since it soon overflows."""
        if _is_product(left) and not _is_product(right):
            return self._sides(right, left, rows)[::-1]
        first = self._terms.number(left, rows)
        limit = int(max(first.high.max(), -first.low.min())) + 1
        is_cut = _is_product(right) and limit <= _SATURATION
        return first, self._terms.number(right, rows, limit if is_cut else None)


def _is_product(term: Term) -> bool:
    return isinstance(term, Aggregate) and term.fold is Fold.PRODUCT
