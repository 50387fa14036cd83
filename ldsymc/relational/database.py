"""Terms and formulas that the input decides, evaluated for many bindings at once.

They must be as `passes.prepare` leaves them: integer arithmetic only, and an empty minimum just undefined.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import (
    Aggregate,
    And,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Conditional,
    Exists,
    Fold,
    Forall,
    Formula,
    Iff,
    Member,
    Node,
    Not,
    Or,
    Term,
    Value,
    Variable,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.structure import Structure, Table
from ldsymc.ir.traversal import free_variables, symbols_in
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.relational import joins
from ldsymc.relational.arithmetic import compute
from ldsymc.relational.index import Index
from ldsymc.relational.rows import Rows
from ldsymc.support.arrays import Indices, Mask, join_arrays
from ldsymc.support.overflow import check_magnitude

_COMPARISONS = {Comparison.EQUAL: np.equal, Comparison.LESS: np.less, Comparison.AT_MOST: np.less_equal}
_FOLDS: dict[Fold, tuple[np.ufunc, int]] = {
    Fold.SUM: (np.add, 0),
    Fold.PRODUCT: (np.multiply, 1),
    Fold.MIN: (np.minimum, 2**63 - 1),
    Fold.MAX: (np.maximum, -(2**63)),
}


class Database:
    """A structure, with the indices that its look-ups have needed so far."""

    def __init__(self, structure: Structure, limits: Limits) -> None:
        self.structure, self.limits = structure, limits
        self._indices: dict[tuple[Symbol, tuple[int, ...]], Index] = {}

    def with_tables(self, tables: Mapping[Symbol, Table]) -> Database:
        """A database with some tables added or replaced. It keeps the indices built for the others."""
        changed = Database({**self.structure, **tables}, self.limits)
        changed._indices = {key: index for key, index in self._indices.items() if key[0] not in tables}
        return changed

    def is_input(self, symbol: Symbol) -> bool:
        return symbol in self.structure and self.structure[symbol].is_two_valued

    def is_known(self, node: Node) -> bool:
        return all(map(self.is_input, symbols_in(node)))

    def is_listed(self, symbol: Symbol) -> bool:
        """Does the symbol's table list every atom that can be true?"""
        return symbol in self.structure and self.structure[symbol].false is None

    def index(self, symbol: Symbol, key_columns: tuple[int, ...]) -> Index:
        """An index on the atoms of a listed symbol that are true or unknown."""
        if (symbol, key_columns) not in self._indices:
            table = self.structure[symbol]
            tuples = table.true if table.unknown is None else np.concatenate([table.true, table.unknown])
            self._indices[symbol, key_columns] = Index(tuples, key_columns)
        return self._indices[symbol, key_columns]

    def bindings(
        self, variables: Sequence[Variable], condition: Formula, rows: Rows | None = None
    ) -> Iterator[tuple[Indices, Rows]]:
        """Each row extended in every way that can satisfy the condition, in chunks, with its parent row.

        The conjuncts of the condition that the input decides hold exactly; the others may turn out false.
        Each extension comes once, in no promised order.
        """
        return joins.bindings(self, tuple(variables), condition, rows or Rows())

    def few_bindings(
        self, variables: Sequence[Variable], condition: Formula, rows: Rows | None = None
    ) -> Iterator[tuple[Indices, Rows]]:
        """`bindings` for a caller that keeps them all, so that they have to fit in memory."""
        count = 0
        for chunk in self.bindings(variables, condition, rows):
            count += chunk[1].count
            if count > self.limits.atoms:
                raise LimitError(
                    f"a set here has more than {self.limits.atoms:,} tuples",
                    hint="guard its variables with a relation, or raise the limit with --max-atoms",
                )
            yield chunk

    def all_bindings(
        self, variables: Sequence[Variable], condition: Formula, rows: Rows | None = None
    ) -> tuple[Indices, Rows]:
        """`few_bindings` in one piece."""
        chunks = list(self.few_bindings(variables, condition, rows))
        columns = (*(rows.columns if rows else ()), *variables)
        return join_arrays([c[0] for c in chunks], np.int64), Rows.join([c[1] for c in chunks], columns)

    def holds(self, formula: Formula, rows: Rows) -> Mask:
        """Where a known formula is true. An atom of a listed open symbol counts as true if it can be."""
        match formula:
            case Atom(symbol, arguments):
                return self._look_up(symbol, arguments, rows)[2]
            case Member(type_, term):
                codes, defined = self.values(term, rows)
                return defined & type_.domain.contains(codes)
            case Compare(comparison, left, right):
                lefts, left_defined = self.values(left, rows)
                rights, right_defined = self.values(right, rows)
                compared: Mask = _COMPARISONS[comparison](lefts, rights)
                return compared & left_defined & right_defined
            case Not(body):
                return ~self.holds(body, rows)
            case And(parts):
                return self._all(parts, True, rows)
            case Or(parts):
                return ~self._all(parts, False, rows)
            case Iff(left_side, right_side):
                return ~(self.holds(left_side, rows) ^ self.holds(right_side, rows))
            case Exists(variables, body):
                distinct, numbers = rows.distinct(free_variables(formula))
                found = np.zeros(distinct.count, bool)
                for parents, _ in self.bindings(variables, body, distinct):
                    found[parents] = True
                    if found.all():
                        break
                return found[numbers]
            case Forall():
                return ~self.holds(nnf(formula, False), rows)
        return self.holds(nnf(formula), rows)

    def _all(self, parts: Sequence[Formula], truth: bool, rows: Rows) -> Mask:
        """Where all parts have this truth value. A part is evaluated only where the earlier ones have it."""
        result = np.ones(rows.count, bool)
        for part in parts:
            alive = np.flatnonzero(result)
            if not len(alive):
                break
            remaining = rows if len(alive) == rows.count else rows.only(free_variables(part)).take(alive)
            result[alive] = self.holds(part, remaining) == truth
        return result

    def values(self, term: Term, rows: Rows) -> tuple[Codes, Mask]:
        """The value of a known term in each row, or 0, and where it is defined."""
        match term:
            case Variable():
                return rows[term], np.ones(rows.count, bool)
            case Value(code):
                return np.full(rows.count, code, np.int64), np.ones(rows.count, bool)
            case Apply(symbol, arguments):
                index, firsts, defined = self._look_up(symbol, arguments, rows)
                codes = index.tuples[:, -1][np.where(defined, firsts, 0)] if len(index.tuples) else firsts
            case Arithmetic(operator, operands):
                columns, defined = self.columns(operands, rows)
                codes, has_result = compute(operator, columns)
                defined &= has_result
            case Conditional(condition, then, otherwise):
                codes, defined = np.zeros(rows.count, np.int64), np.zeros(rows.count, bool)
                taken = self.holds(condition, rows)
                for branch, where in (then, np.flatnonzero(taken)), (otherwise, np.flatnonzero(~taken)):
                    codes[where], defined[where] = self.values(branch, rows.take(where))
            case Aggregate():
                distinct, numbers = rows.distinct(free_variables(term))
                codes, defined = self._fold(term, distinct)
                codes, defined = codes[numbers], defined[numbers]
        return (codes if defined.all() else np.where(defined, codes, 0)), defined

    def columns(self, terms: Sequence[Term], rows: Rows) -> tuple[list[Codes], Mask]:
        """The values of several terms, and where all are defined."""
        columns, all_defined = [], np.ones(rows.count, bool)
        for term in terms:
            codes, defined = self.values(term, rows)
            columns.append(codes)
            all_defined &= defined
        return columns, all_defined

    def _look_up(self, symbol: Symbol, arguments: Sequence[Term], rows: Rows) -> tuple[Index, Indices, Mask]:
        index = self.index(symbol, tuple(range(len(arguments))))
        key, defined = self.columns(arguments, rows)
        firsts, counts = index.find(key, rows.count)
        return index, firsts, defined & (counts > 0)

    def _fold(self, aggregate: Aggregate, rows: Rows) -> tuple[Codes, Mask]:
        combine, neutral = _FOLDS[aggregate.fold]
        can_overflow = aggregate.fold in (Fold.SUM, Fold.PRODUCT)
        results, estimates = np.full(rows.count, neutral, np.int64), np.full(rows.count, float(neutral))
        defined = np.full(rows.count, can_overflow)
        for weighted in aggregate.sets:
            for parents, members in self.bindings(weighted.variables, weighted.condition, rows):
                weights, has_weight = self.values(weighted.weight, members)
                parents, weights = parents[has_weight], weights[has_weight]
                combine.at(results, parents, weights)
                defined[parents] = True
                if can_overflow:
                    with np.errstate(over="ignore", invalid="ignore"):
                        combine.at(estimates, parents, weights.astype(float))
        if can_overflow:
            check_magnitude(np.where(np.isnan(estimates), 0, estimates))  # infinity times zero
        return results, defined
