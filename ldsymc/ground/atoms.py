"""Grounds atoms and comparisons over unknown terms, each in the encoding that suits its terms."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ldsymc.ground.combinations import combinations, forbid, require_support
from ldsymc.ground.skeletons import Route, halves
from ldsymc.ground.terms.sum_terms import is_product
from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Arithmetic, Atom, Compare, Comparison, Member, Not, Term
from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants, from_truth
from ldsymc.ir.normal import nnf
from ldsymc.relational import Rows
from ldsymc.sat.choices import at_least
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Polarity
from ldsymc.sat.sums import Sum, require_between
from ldsymc.support.overflow import multiply

if TYPE_CHECKING:
    from ldsymc.ground.formulas import Grounder

_SATURATION = 1 << 29
"""Two factors up to this can be multiplied without overflow."""


class Atoms:
    def __init__(self, grounder: Grounder) -> None:
        self._grounder, self._database = grounder, grounder.database
        self._skeletons, self._emitter = grounder.skeletons, grounder.emitter
        self._choice_terms, self._tallies = grounder.choice_terms, grounder.tallies

    def literal(self, atom: Atom | Member | Compare, rows: Rows, polarity: Polarity) -> Literals:
        if self._skeletons.route(atom) is Route.TABLE:
            root, leaves = self._skeletons.skeleton(self._skeletons.as_relation(atom))
            if len(leaves) == 1 and self._skeletons.is_known(root):
                found = combinations(self._database, self._choice_terms.choices(leaves, rows), root, rows)
                return self._emitter.any_of(Bags(found.owners, found.literals()[0], rows.count), polarity)
        gates = self._emitter.fresh(rows.count)
        if Polarity.POSITIVE in polarity:
            self.require(atom, True, rows, [-gates])
        if Polarity.NEGATIVE in polarity:
            self.require(atom, False, rows, [gates])
        return gates

    def require(
        self, atom: Atom | Member | Compare, positive: bool, rows: Rows, unless: list[Literals]
    ) -> None:
        """In each row the atom has this truth value, or one of the `unless` literals is true."""
        route = self._skeletons.route(atom)
        if route is Route.TABLE:
            self._by_table(self._skeletons.as_relation(atom), positive, rows, unless)
        elif isinstance(atom, Compare) and route is Route.LEVELS:
            self._grounder.levels.require(atom, positive, rows, unless)
        elif isinstance(atom, Compare) and route is Route.TALLIES and (split := halves(atom)):
            self._grounder.require(nnf(split, positive), rows, unless)
        elif isinstance(atom, Compare) and route in (Route.LADDERS, Route.TALLIES):
            self._by_ladders(atom, positive, rows, unless)
        else:
            assert not isinstance(atom, Atom)
            self._by_sum(atom, positive, rows, unless)

    def _by_table(
        self, atom: Atom | Member | Compare, positive: bool, rows: Rows, unless: list[Literals]
    ) -> None:
        """A known relation gets support clauses where it must hold and conflict clauses where it must not."""
        root, leaves = self._skeletons.skeleton(atom)
        choices = self._choice_terms.choices(leaves, rows)
        is_known = self._skeletons.is_known(root)
        for leaf in leaves if positive else ():
            self._emitter.add(*unless, self._choice_terms.defined(leaf.term, rows, leaf.within))
        if is_known and positive and (unless or len(leaves) > 1):
            allowed = combinations(self._database, choices, root, rows)
            for leaf in leaves if len(leaves) <= 2 else leaves[-1:]:
                require_support(self._emitter, allowed, leaf.placeholder, unless)
            return
        violation = Not(root) if positive else root
        if is_known:
            forbid(self._emitter, self._database, choices, violation, rows, unless)
            return
        assert isinstance(root, Atom)
        risky = combinations(self._database, choices, violation, rows)
        literals = self._grounder.cells.atom_literals(root.symbol, root.arguments, risky.rows(rows))
        exceptions = (column[risky.owners] for column in unless)
        self._emitter.add(*exceptions, *risky.denials(), literals if positive else -literals)

    def _when_defined(
        self, defined: list[Literals], positive: bool, unless: list[Literals]
    ) -> list[Literals]:
        """A true atom needs defined terms; a false one is false already where one is undefined."""
        for literals in defined if positive else ():
            self._emitter.add(*unless, literals)
        return [*unless, *(-d for d in defined if (d != TOP).any())] if not positive else unless

    def _by_ladders(self, atom: Compare, positive: bool, rows: Rows, unless: list[Literals]) -> None:
        """`a * x + b * y + known <= 0`: each lower bound on `a * x` gives an upper bound on `b * y`."""
        difference = self._skeletons.difference(atom)
        known, known_defined = self._database.values(difference.known, rows)
        defined = [
            from_truth(known_defined),
            *(self._tallies.defined(term, rows) for term in difference.unknowns),
        ]
        unless = [column[:, None] for column in self._when_defined(defined, positive, unless)]
        sign, is_strict = (1 if positive else -1), (atom.comparison is Comparison.LESS) == positive
        slack = (-sign * known - is_strict)[:, None]
        (last, last_factor), *others = reversed([(t, sign * f) for t, f in difference.unknowns.items()])
        for term, factor in others:
            values = self._tallies.steps(term, rows).values
            if abs(factor) > 1:
                values = multiply(values.ravel(), np.array([factor])).reshape(values.shape)
            elif factor < 0:
                values = -values
            unless.append(self._is_at_most(term, factor, values - 1, rows))
            slack = slack - values
        self._emitter.add(*unless, self._is_at_most(last, last_factor, slack, rows))

    def _is_at_most(self, term: Term, factor: int, bounds: Codes, rows: Rows) -> Literals:
        """`factor * term <= bounds`, where the term is defined. Shape (rows, bounds)."""
        steps = self._tallies.steps(term, rows)
        return -at_least(steps, bounds // factor + 1) if factor > 0 else at_least(steps, -(bounds // -factor))

    def _by_sum(self, atom: Member | Compare, positive: bool, rows: Rows, unless: list[Literals]) -> None:
        low: int | None
        if isinstance(atom, Member):
            number = self._grounder.sum_terms.number(atom.term, rows)
            defined, low, high = [number.defined], atom.type.domain.low, atom.type.domain.high
        else:
            left, right = self._operands(atom, positive, rows)
            number, defined = left.minus(right), [left.defined, right.defined]
            low = 0 if atom.comparison is Comparison.EQUAL else None
            high = -1 if atom.comparison is Comparison.LESS else 0
        unless = self._when_defined(defined, positive, unless)
        if positive:
            conditions = -self._emitter.either([constants(rows.count, BOTTOM), *unless], Polarity.POSITIVE)
            require_between(self._emitter, number, low, high, conditions)
        else:
            self._grounder.calculator.require_outside(number, low, high, unless)

    def _operands(self, atom: Compare, positive: bool, rows: Rows) -> tuple[Sum, Sum]:
        sum_terms = self._grounder.sum_terms
        if self._is_open_product(atom.right) and not self._is_larger(atom.left, atom.right):
            left = sum_terms.number(atom.left, rows)
            return left, self._product(atom.right, left, rows)
        if self._is_open_product(atom.left):
            right = sum_terms.number(atom.right, rows)
            return self._product(atom.left, right, rows), right
        if atom.comparison is Comparison.EQUAL:
            return sum_terms.number(atom.left, rows), sum_terms.number(atom.right, rows)
        if self._skeletons.compares_digits(atom):
            return sum_terms.compared(atom.left, rows), sum_terms.compared(atom.right, rows)
        polarity = Polarity.POSITIVE if positive else Polarity.NEGATIVE
        return sum_terms.estimate(atom.left, rows, polarity.flipped), sum_terms.estimate(
            atom.right, rows, polarity
        )

    def _is_open_product(self, term: Term) -> bool:
        if isinstance(term, Arithmetic) and sum(not self._skeletons.is_known(t) for t in term.operands) < 2:
            return False
        return is_product(term) and not self._skeletons.is_known(term)

    def _is_larger(self, term: Term, other: Term) -> bool:
        bounds = self._skeletons.ranges.bounds
        return self._is_open_product(term) and bounds(term).magnitude > bounds(other).magnitude

    def _product(self, product: Term, other: Sum, rows: Rows) -> Sum:
        """A product is computed only as far as the other side can tell, since it soon overflows."""
        limit = int(max(other.high.max(), -other.low.min())) + 1
        return self._grounder.sum_terms.number(product, rows, limit if limit <= _SATURATION else None)
