"""What single sentences say about one symbol: which of its atoms exclude each other, and where one must hold.

A symbol's *value* is its element at one chosen position, and a *cell* is a tuple at the others.
Interchangeable values all behave alike, so a slice of one or two values tells all, at a small part of the
cost of grounding. Everything found here is true in every model. What is written in a way not recognised here
is just not found.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import TypeAlias

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.build import at_most, conjunction, conjuncts, equal
from ldsymc.ir.formulas import (
    Aggregate,
    And,
    Apply,
    Atom,
    Compare,
    Comparison,
    Distinct,
    Exists,
    Fold,
    Forall,
    Formula,
    Not,
    Or,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import fresh_copies
from ldsymc.ir.traversal import free_variables, map_children, substitute, symbols_in
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.limits import Limits
from ldsymc.relational import Database
from ldsymc.relational.rows import Rows
from ldsymc.support.arrays import Indices, Mask, group, join_arrays, row_keys

_MAX_CLAUSES = 16
"""A disjunction of conjunctions is not multiplied out into more clauses than this."""
_MAX_BINDINGS = 1 << 21
"""For each slice of each clause."""

Terms: TypeAlias = tuple[Term, ...]


@dataclass(frozen=True)
class _Clause:
    """For every binding of the variables that satisfies the guards, one of the open parts holds."""

    variables: tuple[Variable, ...] = ()
    guards: tuple[Formula, ...] = ()
    parts: tuple[Formula, ...] = ()


@dataclass(frozen=True)
class _Demand:
    """Wherever the guards hold, some binding of the witnesses satisfies the body. About `amount` do."""

    guards: tuple[Formula, ...]
    witnesses: tuple[Variable, ...]
    body: Formula
    amount: Term


@dataclass(frozen=True, eq=False)
class Groups:
    """Atoms by their offsets, group after group. Two different atoms of a group are never both true."""

    owners: Indices
    offsets: Indices


class Exclusions:
    def __init__(self, problem: Problem, atoms: AtomTable, limits: Limits) -> None:
        self._problem, self._atoms = problem, atoms
        self._database = Database(problem.structure, limits)

    def groups(self, position: Position, values: Sequence[int]) -> Groups:
        """The exclusions among the atoms that have one of these values."""
        owners, offsets, count = [], [], 0
        for clause in self._clauses_about(position.symbol):
            for found in self._groups(clause, position, values):
                owners.append(found.owners + count)
                offsets.append(found.offsets)
                count += int(found.owners.max(initial=-1)) + 1
        return Groups(join_arrays(owners, np.int64), join_arrays(offsets, np.int64))

    def covered(self, position: Position, value: int) -> tuple[Indices, Indices]:
        """Cells that have at least one value, and a guess at how many each needs.

        A cell is given by the offset of its atom for this value.
        """
        cells, amounts = [], []
        for clause in self._clauses_about(position.symbol):
            for demand in self._demands(clause):
                for part in conjuncts(nnf(demand.body)):
                    terms = self._terms(part, position.symbol) or ()
                    cell = (*terms[: position.column], Value(value), *terms[position.column + 1 :])
                    if terms and not any(v in demand.witnesses for t in cell for v in free_variables(t)):
                        rows = self._rows(clause.variables, demand.guards)
                        offsets, exists = self._offsets(position.symbol, cell, rows)
                        cells.append(offsets[exists])
                        amounts.append(self._database.values(demand.amount, rows)[0][exists].clip(min=1))
        return join_arrays(cells, np.int64), join_arrays(amounts, np.int64)

    def _clauses_about(self, symbol: Symbol) -> Iterator[_Clause]:
        for sentence in self._problem.sentences:
            if symbol in symbols_in(sentence.formula):
                yield from self._clauses(nnf(sentence.formula))

    def _clauses(self, formula: Formula) -> list[_Clause]:
        """Clauses that follow from a formula in negation normal form."""
        if self._database.is_known(formula):
            return [_Clause(guards=(nnf(formula, False),))]
        match formula:
            case Forall(variables, body):
                fresh = fresh_copies(variables)  # their scope grows, and a sibling may bind the same ones
                outer = _Clause(tuple(fresh.values()))
                return [_either(outer, clause) for clause in self._clauses(substitute(body, fresh))]
            case And(parts):
                return [clause for part in parts for clause in self._clauses(part)]
            case Or(parts):
                choices = [self._clauses(part) for part in parts]
                if prod(map(len, choices)) <= max(_MAX_CLAUSES, *map(len, choices)):
                    return [_either(*chosen) for chosen in product(*choices)]
        return [_Clause(parts=(formula,))]

    def _groups(self, clause: _Clause, position: Position, values: Sequence[int]) -> Iterator[Groups]:
        symbol = position.symbol
        is_result = symbol.result is not None and position.column == len(symbol.arguments)
        clause = self._counting_to_one(clause) or clause
        match clause.parts:
            case (Distinct() as distinct,):
                yield from self._distinct(clause, distinct, position, values, is_result)
            case (Not(Compare(Comparison.EQUAL, left, right)),) if is_result:
                for value in values:
                    pair = [self._terms(equal(side, Value(value)), symbol) for side in (left, right)]
                    if pair[0] and pair[1]:
                        yield self._pairs(clause.variables, clause.guards, symbol, pair[0], pair[1])
            case (Not(one), Not(other)):
                first, second = self._terms(one, symbol), self._terms(other, symbol)
                for a, b in product(values, repeat=2) if first and second else ():
                    assert first and second
                    fixed = equal(first[position.column], Value(a)), equal(second[position.column], Value(b))
                    yield self._pairs(clause.variables, (*fixed, *clause.guards), symbol, first, second)

    def _counting_to_one(self, clause: _Clause) -> _Clause | None:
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
            case Aggregate(Fold.SUM, (WeightedSet(own, condition, Value(1)),)) if self._database.is_known(
                bound
            ):
                guards = (*clause.guards, at_most(bound, Value(most)))
                return _Clause(clause.variables, guards, (Distinct(own, (), condition, ()),))
        return None

    def _pairs(
        self, variables: Sequence[Variable], guards: Sequence[Formula], symbol: Symbol, *pair: Terms
    ) -> Groups:
        rows = self._rows(variables, guards)
        (first, first_exists), (second, second_exists) = (
            self._offsets(symbol, terms, rows) for terms in pair
        )
        offsets = np.column_stack([first, second])[first_exists & second_exists].ravel()
        return Groups(np.arange(len(offsets)) // 2, offsets)

    def _distinct(
        self, clause: _Clause, distinct: Distinct, position: Position, values: Sequence[int], is_result: bool
    ) -> Iterator[Groups]:
        """Recognises one atom as the only open conjunct, and one application as the only open key."""
        is_known, symbol = self._database.is_known, position.symbol
        parts = conjuncts(nnf(distinct.condition))
        guards = (*clause.guards, *filter(is_known, parts))
        variables = (*clause.variables, *distinct.variables, *distinct.witnesses)
        open_parts = [part for part in parts if not is_known(part)]
        open_keys = [key for key in distinct.keys if not is_known(key)]
        keys = (*clause.variables, *filter(is_known, distinct.keys))
        if len(open_parts) == 1 and not open_keys and (terms := self._terms(open_parts[0], symbol)):
            slices = [
                self._rows(variables, (equal(terms[position.column], Value(v)), *guards)) for v in values
            ]
            yield self._by_key(Rows.join(slices, variables), keys, distinct.variables, symbol, terms)
        elif len(open_keys) == 1 and not open_parts and is_result:
            for value in values:
                if terms := self._terms(equal(open_keys[0], Value(value)), symbol):
                    yield self._by_key(self._rows(variables, guards), keys, distinct.variables, symbol, terms)

    def _by_key(
        self, rows: Rows, keys: Terms, rivals: Sequence[Variable], symbol: Symbol, terms: Terms
    ) -> Groups:
        """One group per key, with one atom for each binding of the rivals: its witnesses are no rivals."""
        offsets, exists = self._offsets(symbol, terms, rows)
        columns, defined = self._database.columns(keys, rows)
        usable = np.flatnonzero(exists & defined)
        owners = group(row_keys([column[usable] for column in columns], len(usable)))[1]
        kept = group(row_keys([owners, *(rows[v][usable] for v in rivals)], len(usable)))[0]
        return Groups(owners[kept], offsets[usable[kept]])

    def _demands(self, clause: _Clause) -> Iterator[_Demand]:
        if len(clause.parts) != 1:
            return
        (part,) = clause.parts
        if isinstance(part, Exists):
            yield _Demand(clause.guards, part.variables, part.body, Value(1))
        elif isinstance(comparison := part.body if isinstance(part, Not) else part, Compare):
            for side, bound in (comparison.left, comparison.right), (comparison.right, comparison.left):
                if isinstance(side, Aggregate) and side.fold is Fold.SUM and len(side.sets) == 1:
                    if_empty = _with_zero_for(side, comparison)
                    if self._database.is_known(if_empty):
                        fails = if_empty if isinstance(part, Not) else Not(if_empty)
                        (members,) = side.sets
                        yield _Demand((*clause.guards, fails), members.variables, members.condition, bound)

    def _terms(self, formula: Formula, symbol: Symbol) -> Terms | None:
        """The columns of the symbol's atom that a formula is, if the input decides them."""
        match formula:
            case Atom(applied, terms) if applied is symbol:
                pass
            case Compare(Comparison.EQUAL, Apply(applied, arguments), value) if applied is symbol:
                terms = (*arguments, value)
            case Compare(Comparison.EQUAL, value, Apply(applied, arguments)) if applied is symbol:
                terms = (*arguments, value)
            case _:
                return None
        return terms if all(map(self._database.is_known, terms)) else None

    def _rows(self, variables: Sequence[Variable], guards: Sequence[Formula]) -> Rows:
        chunks, count = [], 0
        for _, rows in self._database.bindings(variables, conjunction(guards)):
            chunks.append(rows)
            count += rows.count
            if count > _MAX_BINDINGS:
                break
        return Rows.join(chunks, variables)

    def _offsets(self, symbol: Symbol, terms: Terms, rows: Rows) -> tuple[Indices, Mask]:
        """The atom in each row, and whether there is one."""
        columns, exists = self._database.columns(terms, rows)
        for type_, codes in zip(symbol.columns, columns, strict=True):
            exists &= type_.domain.contains(codes)
        return self._atoms[symbol].offsets(columns, rows.count), exists


def _either(*clauses: _Clause) -> _Clause:
    return _Clause(
        tuple(variable for clause in clauses for variable in clause.variables),
        tuple(guard for clause in clauses for guard in clause.guards),
        tuple(part for clause in clauses for part in clause.parts),
    )


def _with_zero_for(aggregate: Aggregate, comparison: Compare) -> Compare:
    return map_children(comparison, lambda side: Value(0) if side is aggregate else side)
