"""Finds the bounds of `cell_bounds`: reads the sentences that bound a value, and propagates them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import prod
from typing import NamedTuple

import numpy as np

from ldsymc.analysis.clauses import GuardedClause, guarded_clauses
from ldsymc.analysis.values.known_values import KnownValues
from ldsymc.analysis.values.narrowing import Box, domain_in
from ldsymc.errors import LimitError
from ldsymc.ir.build import conjunction, disjunction, minus
from ldsymc.ir.elements import MAX_INTEGER, Codes
from ldsymc.ir.formulas import (
    Aggregate,
    Apply,
    Arithmetic,
    Compare,
    Comparison,
    Fold,
    Formula,
    Not,
    Operator,
    Term,
    Variable,
)
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import reads
from ldsymc.ir.traversal import free_variables, walk
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.relational import Rows
from ldsymc.relational.joins import binding_space
from ldsymc.support.arrays import Indices, Mask, join_arrays, pack, sums_by
from ldsymc.support.overflow import check_magnitude, multiply
from ldsymc.tuning.encodings import Narrowing


class _Addends(NamedTuple):
    """Row `rows[i]` has the addend `factors[i] * x`, for the unknown `x` with the number `unknowns[i]`."""

    rows: Indices
    unknowns: Indices
    factors: Codes

    @staticmethod
    def join(pieces: Sequence["_Addends"]) -> "_Addends":
        return _Addends(*(join_arrays([piece[field] for piece in pieces], np.int64) for field in range(3)))


def propagated(
    problem: Problem, functions: Sequence[Symbol], limits: Limits
) -> dict[Symbol, tuple[Codes, Codes]]:
    """The lowest and highest values of the cells, for those of the functions where that is news."""
    system = _System(problem, functions, limits)
    relevant = set(functions)
    for sentence in problem.sentences:
        if system.entries_left > 0 and reads(sentence.formula, relevant):
            for clause in guarded_clauses(sentence.formula, system.database.is_known, "multiply"):
                with suppress(LimitError):  # too large to list, or to add up
                    system.read(clause)
    system.propagate()
    found = {function: system.bounds(function) for function in functions}
    return {
        function: (low, high)
        for function, (low, high) in found.items()
        if low.max() > function.domains[-1].low or high.min() < function.domains[-1].high
    }


class _System:
    """Inequalities `sum of addends =< 0`. The unknowns are the number 1, the cells, and other subterms."""

    def __init__(self, problem: Problem, functions: Sequence[Symbol], limits: Limits) -> None:
        known, self._tuning = KnownValues(problem, limits), Narrowing.current()
        self.database = known.database
        self._box = Box(problem, known, {function: function.domains for function in functions})
        self._first: dict[Symbol, int] = {}
        self._low, self._high = np.ones((2, 1), np.int64)
        for function in functions:
            values = function.domains[-1]
            self._first[function] = self._new_unknowns(prod(function.shape[:-1]), values.low, values.high)
            if table := problem.structure.get(function):
                given = self._first[function] + pack(
                    function.domains[:-1], table.true.T[:-1], len(table.true)
                )
                self._low[given] = self._high[given] = table.true[:, -1]
        self._addends: list[_Addends] = []
        self._rows, self.entries_left = 0, self._tuning.entries

    def _new_unknowns(self, count: int, low: int, high: int) -> int:
        self._low = np.append(self._low, np.full(count, low))
        self._high = np.append(self._high, np.full(count, high))
        return len(self._low) - count

    def bounds(self, function: Symbol) -> tuple[Codes, Codes]:
        cells = slice(self._first[function], self._first[function] + prod(function.shape[:-1]))
        return self._low[cells], self._high[cells]

    def read(self, clause: GuardedClause) -> None:
        formula, guard = disjunction(clause.parts), conjunction(clause.guards)
        if not reads(formula, self._first) or (isinstance(formula, Not) and not self._is_order(formula.body)):
            return
        self.entries_left -= self._tuning.clause_overhead
        differences = list(self._differences(formula))
        is_linear = bool(differences) and self._is_linear(differences[0][0])
        domains = {} if is_linear else self._by_intervals(formula, clause.variables)
        differences = [(term, gap) for term, gap in differences if self._adds_cells(term)]
        if not (differences or domains):
            return
        rows = self._bindings(clause.variables, guard, Rows())[1]
        for use, (low, high) in domains.items():
            cells, exists = self._cells(use, rows)
            np.maximum.at(self._low, cells[exists], low)
            np.minimum.at(self._high, cells[exists], high)
        for term, gap in differences:
            ones = np.ones(rows.count, np.int64)
            own = _Addends.join([*self._addends_of(term, rows, ones), _constants(gap * ones)])
            sizes = np.maximum(-self._low[own.unknowns], self._high[own.unknowns]).astype(float)
            check_magnitude(sums_by(own.rows, (sizes + 1) * np.abs(own.factors), rows.count))
            self._addends.append(own._replace(rows=own.rows + self._rows))
            self._rows += rows.count

    def _is_order(self, formula: Formula) -> bool:
        return isinstance(formula, Compare) and formula.comparison is not Comparison.EQUAL

    def _differences(self, formula: Formula) -> Iterator[tuple[Term, int]]:
        """Terms that are defined where the formula holds, each with a gap such that `term + gap =< 0`."""
        match formula:
            case Compare(comparison, left, right):
                yield minus(left, right), int(comparison is Comparison.LESS)
                if comparison is Comparison.EQUAL:
                    yield minus(right, left), 0
            case Not(Compare(comparison, left, right)) if all(map(self._box.is_total, (left, right))):
                yield minus(right, left), int(comparison is Comparison.AT_MOST)

    def _by_intervals(self, formula: Formula, bound: Sequence[Variable]) -> dict[Apply, tuple[int, int]]:
        """What the formula says of each application, under all bindings alike."""
        found = {}
        for use in dict.fromkeys(node for node in walk(formula) if isinstance(node, Apply)):
            if self._is_cell(use) and all(variable in bound for variable in free_variables(use)):
                declared = self._box.domain(use)
                values = domain_in(self._box.given(formula, True, [(use, declared)]), use)
                if values.size < declared.size:
                    found[use] = (
                        (values.low, values.high) if values.size else (declared.high, declared.low - 1)
                    )
        return found

    def _is_cell(self, term: Term) -> bool:
        return (
            isinstance(term, Apply)
            and term.symbol in self._first
            and all(map(self.database.is_known, term.arguments))
        )

    def _is_linear(self, term: Term) -> bool:
        return all(
            self.database.is_known(node) or not isinstance(node, Arithmetic) or self._operands(node)
            for node in walk(term)
        )

    def _adds_cells(self, term: Term) -> bool:
        if isinstance(term, Aggregate):
            return self._has_known_members(term) and any(self._adds_cells(each.weight) for each in term.sets)
        return (
            any(map(self._adds_cells, self._operands(term)))
            if isinstance(term, Arithmetic)
            else self._is_cell(term)
        )

    def _operands(self, term: Arithmetic) -> list[Term]:
        """The unknown operands, if the term is linear in them."""
        unknown = [operand for operand in term.operands if not self.database.is_known(operand)]
        is_scaled = term.operator is Operator.MULTIPLY and len(unknown) == 1
        return unknown if is_scaled or term.operator in (Operator.ADD, Operator.NEGATE) else []

    def _addends_of(self, term: Term, rows: Rows, factors: Codes) -> Iterator[_Addends]:
        """`factors * term`, for a term that is defined. A row in which it is not has no model to lose."""
        database, every = self.database, np.arange(rows.count)
        if database.is_known(term):
            values = database.values(term, rows)[0]
            check_magnitude(values)
            yield _constants(multiply(factors, values))
        elif isinstance(term, Apply) and self._is_cell(term):
            yield _Addends(every, self._cells(term, rows)[0], factors)
        elif isinstance(term, Arithmetic) and term.operator is Operator.ADD:
            for operand in term.operands:
                yield from self._addends_of(operand, rows, factors)
        elif isinstance(term, Arithmetic) and self._operands(term):
            for known in filter(database.is_known, term.operands):
                factors = multiply(factors, database.values(known, rows)[0])
            sign = -1 if term.operator is Operator.NEGATE else 1
            yield from self._addends_of(self._operands(term)[0], rows, sign * factors)
        elif isinstance(term, Aggregate) and self._has_known_members(term):
            for members in term.sets:
                parents, inner = self._bindings(members.variables, members.condition, rows)
                for addends in self._addends_of(members.weight, inner, factors[parents]):
                    yield addends._replace(rows=parents[addends.rows])
        else:
            low, high = self._box.bounds(term)
            if max(abs(low), abs(high)) > MAX_INTEGER:
                raise LimitError("a term is too large to bound")
            yield _Addends(every, self._new_unknowns(rows.count, low, high) + every, factors)

    def _has_known_members(self, aggregate: Aggregate) -> bool:
        return aggregate.fold is Fold.SUM and all(
            self.database.is_known(each.condition) and self._box.is_total(each.weight)
            for each in aggregate.sets
        )

    def _bindings(self, variables: Sequence[Variable], guard: Formula, rows: Rows) -> tuple[Indices, Rows]:
        pieces = []
        if binding_space(variables) <= self._tuning.bindings_per_entry * self._tuning.entries:
            for piece in self.database.bindings(variables, guard, rows):
                pieces.append(piece)
                self.entries_left -= piece[1].count
                if self.entries_left < 0:
                    break
            else:
                parents = join_arrays([parents for parents, _ in pieces], np.int64)
                return parents, Rows.join([inner for _, inner in pieces], (*rows.columns, *variables))
        raise LimitError("there are too many bindings to propagate")

    def _cells(self, use: Apply, rows: Rows) -> tuple[Indices, Mask]:
        """The unknown of the application in each row, and where its arguments lie in their types."""
        columns, exists = self.database.columns(use.arguments, rows)
        axes = use.symbol.domains[:-1]
        for axis, codes in zip(axes, columns, strict=True):
            exists &= axis.contains(codes)
        return self._first[use.symbol] + pack(axes, columns, rows.count) * exists, exists

    def propagate(self) -> None:
        addends = _Addends.join(self._addends)
        rows, unknowns, factors = (column[addends.factors != 0] for column in addends)
        low, high, is_rising = self._low, self._high, factors > 0
        rounds = self._tuning.propagation_work // (len(rows) + self._tuning.round_overhead)
        for _ in range(max(1, rounds) if len(rows) else 0):
            least = factors * np.where(is_rising, low[unknowns], high[unknowns])
            room = -sums_by(rows, least, self._rows)[rows] // np.abs(factors)  # how far each may move
            if (room < 0).any():  # no model exists, which the solver will find at once
                return
            is_cut = room < (high - low)[unknowns]
            if not is_cut.any():
                return
            up, down = is_cut & is_rising, is_cut & ~is_rising
            highest, lowest = low[unknowns[up]] + room[up], high[unknowns[down]] - room[down]
            np.minimum.at(high, unknowns[up], highest)
            np.maximum.at(low, unknowns[down], lowest)


def _constants(values: Codes) -> _Addends:
    return _Addends(np.arange(len(values)), np.zeros(len(values), np.int64), values)
