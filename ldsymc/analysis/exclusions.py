"""What single sentences say about one symbol: which of its atoms exclude each other, and where one must hold.

One position of the symbol is taken as its *value*. Interchangeable values all behave alike, so the atoms of
one or two values tell all, at a small part of the cost of grounding. Everything found here is true in every
model, but not everything true is found.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TypeAlias

import numpy as np

from ldsymc.analysis.clauses import GuardedClause, guarded_clauses, partition
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.build import at_most, conjunction, conjuncts, disjunction, equal
from ldsymc.ir.formulas import (
    Aggregate,
    Compare,
    Comparison,
    Distinct,
    Exists,
    Fold,
    Formula,
    Not,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import replaced
from ldsymc.ir.traversal import free_variables, mentioning
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.limits import Limits
from ldsymc.relational import Database
from ldsymc.relational.guards import as_tuple
from ldsymc.relational.rows import Rows
from ldsymc.support.arrays import Indices, Mask, distinct_keys, join_arrays, row_keys
from ldsymc.support.records import entity
from ldsymc.tuning.analysis import Effort

Terms: TypeAlias = tuple[Term, ...]
Formulas: TypeAlias = tuple[Formula, ...]


@entity
class AtMostOneGroups:
    """At-most-one groups: the atom at `offsets[i]` is in number `owners[i]`."""

    owners: Indices
    offsets: Indices


class Exclusions:
    def __init__(self, problem: Problem, atoms: AtomTable, limits: Limits) -> None:
        self._problem, self._atoms = problem, atoms
        self._database = Database(problem.structure, limits)
        self._about = mentioning([sentence.formula for sentence in problem.sentences])
        self._clauses: dict[int, list[GuardedClause]] = {}

    def groups(self, position: Position, values: Sequence[int]) -> AtMostOneGroups:
        """The exclusions among the atoms that have one of these values."""
        owners, offsets, count = [], [], 0
        for clause in self._clauses_about(position.symbol):
            for found in self._groups(clause, position, values):
                owners.append(found.owners + count)
                offsets.append(found.offsets)
                count += int(found.owners.max(initial=-1)) + 1
        return AtMostOneGroups(join_arrays(owners, np.int64), join_arrays(offsets, np.int64))

    def covered(self, position: Position, value: int) -> tuple[Indices, Indices]:
        """Where some value must hold, as for each `x` in `!x: ?v: P(x, v)`, and a guess at how many must.

        Each such tuple of the other positions is given by the offset of its atom for this value.
        """
        found, amounts = [], []
        for clause in self._clauses_about(position.symbol):
            for guards, witnesses, body, amount in self._demands(clause):
                for part in conjuncts(nnf(body)):
                    terms = self._terms(part, position.symbol)
                    atom = (*terms[: position.column], Value(value), *terms[position.column + 1 :])
                    if terms and not any(v in witnesses for t in atom for v in free_variables(t)):
                        rows = self._rows(clause.variables, guards)
                        offsets, exists = self._offsets(position.symbol, atom, rows)
                        found.append(offsets[exists])
                        amounts.append(self._database.values(amount, rows)[0][exists].clip(min=1))
        return join_arrays(found, np.int64), join_arrays(amounts, np.int64)

    def _clauses_about(self, symbol: Symbol) -> Iterator[GuardedClause]:
        for number in self._about.get(symbol, ()):
            if number not in self._clauses:
                formula = self._problem.sentences[number].formula
                self._clauses[number] = guarded_clauses(formula, self._database.is_known, "multiply")
            yield from self._clauses[number]

    def _groups(
        self, clause: GuardedClause, position: Position, values: Sequence[int]
    ) -> Iterator[AtMostOneGroups]:
        symbol = position.symbol
        is_result = position.column == len(symbol.arguments)
        clause = self._counting_to_one(clause) or clause
        match clause.parts:
            case (Distinct() as distinct,):
                yield from self._distinct(clause, distinct, position, values)
            case (Not(Compare(Comparison.EQUAL, left, right)),) if is_result:
                for value in values:
                    pair = [self._terms(equal(side, Value(value)), symbol) for side in (left, right)]
                    if all(pair):
                        yield self._pairs(clause.variables, clause.guards, symbol, *pair)
            case (Not(one), Not(other)):
                first, second = self._terms(one, symbol), self._terms(other, symbol)
                for a, b in product(values, repeat=2) if first and second else ():
                    fixed = equal(first[position.column], Value(a)), equal(second[position.column], Value(b))
                    yield self._pairs(clause.variables, (*fixed, *clause.guards), symbol, first, second)

    def _counting_to_one(self, clause: GuardedClause) -> GuardedClause | None:
        """A bound on a cardinality is a `Distinct` wherever the input makes it 1."""
        count: Term
        match clause.parts:
            case (Compare(Comparison.EQUAL, bound, Aggregate() as count),) | (
                Not(Compare(Comparison.LESS, bound, count)),
            ):
                most = 1
            case (Compare(comparison, count, bound),):
                most = 2 if comparison is Comparison.LESS else 1
            case (Not(Compare(Comparison.AT_MOST, bound, count)),):
                most = 2
            case _:
                return None
        match count:
            case Aggregate(Fold.SUM, (WeightedSet(own, condition, Value(1)),)) if clause.is_known(bound):
                guards = (*clause.guards, at_most(bound, Value(most)))
                return clause._replace(violation=(*guards, Not(Distinct(own, (), condition, ()))))
        return None

    def _pairs(
        self, variables: Sequence[Variable], guards: Sequence[Formula], symbol: Symbol, *pair: Terms
    ) -> AtMostOneGroups:
        rows = self._rows(variables, guards)
        ends, exist = zip(*(self._offsets(symbol, terms, rows) for terms in pair), strict=True)
        offsets = np.column_stack(ends)[exist[0] & exist[1]].ravel()
        return AtMostOneGroups(np.arange(len(offsets)) // 2, offsets)

    def _distinct(
        self, clause: GuardedClause, distinct: Distinct, position: Position, values: Sequence[int]
    ) -> Iterator[AtMostOneGroups]:
        """Recognises one atom as the only open conjunct, and one application as the only open key."""
        is_known, symbol = self._database.is_known, position.symbol
        known, open_parts = partition(conjuncts(nnf(distinct.condition)), is_known)
        guards = (*clause.guards, *known)
        variables = (*clause.variables, *distinct.variables, *distinct.witnesses)
        open_keys = [key for key in distinct.keys if not is_known(key)]
        keys = (*clause.variables, *filter(is_known, distinct.keys))
        if len(open_parts) == 1 and not open_keys and (terms := self._terms(open_parts[0], symbol)):
            slices = [
                self._rows(variables, (equal(terms[position.column], Value(v)), *guards)) for v in values
            ]
            yield self._by_key(Rows.join(slices, variables), keys, distinct.variables, symbol, terms)
        elif len(open_keys) == 1 and not open_parts and position.column == len(symbol.arguments):
            for value in values:
                if terms := self._terms(equal(open_keys[0], Value(value)), symbol):
                    yield self._by_key(self._rows(variables, guards), keys, distinct.variables, symbol, terms)

    def _by_key(
        self, rows: Rows, keys: Terms, variables: Sequence[Variable], symbol: Symbol, terms: Terms
    ) -> AtMostOneGroups:
        """An at-most-one group for each tuple of keys, with one atom for each binding of the variables.

        Rows that differ only in the witnesses of a `Distinct` may hold together, so just the first is kept.
        """
        offsets, exists = self._offsets(symbol, terms, rows)
        columns, defined = self._database.columns(keys, rows)
        usable = np.flatnonzero(exists & defined)
        owners = distinct_keys(row_keys([column[usable] for column in columns], len(usable)))[1]
        kept = distinct_keys(row_keys([owners, *(rows[v][usable] for v in variables)], len(usable)))[0]
        return AtMostOneGroups(owners[kept], offsets[usable[kept]])

    def _demands(self, clause: GuardedClause) -> Iterator[tuple[Formulas, Terms, Formula, Term]]:
        """Where the guards hold, about `amount` bindings of the witnesses satisfy the body, at least one."""
        part = disjunction(clause.parts)
        if isinstance(part, Exists):
            yield clause.guards, part.variables, part.body, Value(1)
        elif isinstance(comparison := part.body if isinstance(part, Not) else part, Compare):
            for side, bound in (comparison.left, comparison.right), (comparison.right, comparison.left):
                match side:
                    case Aggregate(Fold.SUM, (WeightedSet(own, condition),)) if clause.is_known(bound):
                        fails_if_empty = nnf(replaced(part, side, Value(0)), False)
                        yield (*clause.guards, fails_if_empty), own, condition, bound

    def _terms(self, formula: Formula, symbol: Symbol) -> Terms:
        """The columns of the symbol's atom that a formula is, if the input decides them. Else empty."""
        tuples = (terms for applied, terms in as_tuple(formula) if applied is symbol)
        return next((terms for terms in tuples if all(map(self._database.is_known, terms))), ())

    def _rows(self, variables: Sequence[Variable], guards: Sequence[Formula]) -> Rows:
        chunks, count = [], 0
        for _, rows in self._database.bindings(variables, conjunction(guards)):
            chunks.append(rows)
            count += rows.count
            if count > Effort.current().exclusion_bindings:
                break
        return Rows.join(chunks, variables)

    def _offsets(self, symbol: Symbol, terms: Terms, rows: Rows) -> tuple[Indices, Mask]:
        """The atom in each row, and whether there is one."""
        columns, exists = self._database.columns(terms, rows)
        for type_, codes in zip(symbol.columns, columns, strict=True):
            exists &= type_.domain.contains(codes)
        return self._atoms[symbol].offsets(columns, rows.count), exists
