"""The well-founded model of a definition whose parameters are known.

A definition without recursion through negation is one least fixpoint, computed semi-naively: each round
joins only with the tuples that the round before derived. Any other alternates between the least fixpoints
of what is possible and of what is certain (Van Gelder 1993).
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from ldsymc.analysis.values.ranges import INFINITY, Intervals
from ldsymc.errors import LimitError, blaming
from ldsymc.ir.build import conjunction, conjuncts
from ldsymc.ir.formulas import And, Atom, Exists, Forall, Formula, Or, Term, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Definition, Rule
from ldsymc.ir.rewriting import fresh_copies, reads, symbols_read
from ldsymc.ir.structure import Table
from ldsymc.ir.traversal import substitute
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.passes.definitions.kleene import KleeneTranslation
from ldsymc.relational import Database, Rows
from ldsymc.relational.tuple_sets import TupleSet, pack_terms

TupleSets: TypeAlias = dict[Symbol, TupleSet]


def well_founded_model(definition: Definition, database: Database, intervals: Intervals) -> TupleSets | None:
    """The true tuples of each defined symbol, or None if some stay undecided."""
    copies = {certainly: _scratch(definition.defined) for certainly in (True, False)}

    def read(symbol: Symbol, terms: tuple[Term, ...], certainly: bool) -> Formula:
        return Atom(copies[certainly][symbol], terms)

    def closure(certainly: bool) -> _LeastFixpoint:
        kleene = KleeneTranslation(copies[certainly], read, intervals)
        rules = [replace(rule, body=kleene.holds(rule.body, certainly)) for rule in definition.rules]
        return _LeastFixpoint(rules, copies[certainly])

    def count(tuples: TupleSets) -> int:
        return sum(each.count for each in tuples.values())

    certain = {symbol: TupleSet(symbol) for symbol in definition.defined}
    grow_certain = closure(True)
    if set(copies[False].values()).isdisjoint(symbols_read(grow_certain.rules)):
        grow_certain.run(certain, database)
        return certain
    grow_possible = closure(False)
    while True:
        possible = {symbol: TupleSet(symbol) for symbol in certain}
        for symbol, tuples in certain.items():
            possible[symbol].add(tuples.keys())
        before = count(certain)
        database = grow_possible.run(possible, database.with_tables(_tables(copies[True], certain)))
        database = grow_certain.run(certain, database.with_tables(_tables(copies[False], possible)))
        if count(certain) in (before, count(possible)):
            return certain if count(certain) == count(possible) else None


def _scratch(symbols: Sequence[Symbol]) -> dict[Symbol, Symbol]:
    return {symbol: Symbol(symbol.name, symbol.columns, role=Role.HIDDEN) for symbol in symbols}


def _tables(copies: Mapping[Symbol, Symbol], tuples: TupleSets) -> dict[Symbol, Table]:
    return {copy: Table(tuples[symbol].tuples()) for symbol, copy in copies.items()}


class _LeastFixpoint:
    """The least fixpoint of rules whose bodies are monotone in the `growing` copies of their heads."""

    def __init__(self, rules: Sequence[Rule], growing: Mapping[Symbol, Symbol]) -> None:
        self.rules, self._growing = rules, growing
        self._latest = _scratch(list(growing))
        self._latest_of = {growing[symbol]: latest for symbol, latest in self._latest.items()}
        self._incremental = [
            replace(rule, variables=rule.variables + variables, body=body)
            for rule in rules
            for variables, body in self._becomes_true(nnf(rule.body))
        ]
        needed = symbols_read(self._incremental)
        self._read_whole = {symbol: copy for symbol, copy in growing.items() if copy in needed}

    def _becomes_true(self, formula: Formula) -> Iterator[tuple[tuple[Variable, ...], Formula]]:
        """Conditions that imply the formula, of which one holds wherever the last round made it true.

        For `R(x) & R(y)` they are `latest(x) & R(y)` and `latest(y) & R(x)`.
        """
        if not reads(formula, self._latest_of):
            return
        match formula:
            case Atom(symbol, arguments) if not any(reads(term, self._latest_of) for term in arguments):
                yield (), Atom(self._latest_of[symbol], arguments)
            case And(parts):
                for i, part in enumerate(parts):
                    for variables, condition in self._becomes_true(part):
                        yield variables, conjunction([condition, *parts[:i], *parts[i + 1 :]])
            case Or(parts):
                were_false = [nnf(part, False) for part in parts if not reads(part, self._latest_of)]
                for part in parts:
                    for variables, condition in self._becomes_true(part):
                        yield variables, conjunction([condition, *were_false])
            case Exists(own, body) | Forall(own, body):
                fresh = fresh_copies(own)
                for variables, condition in self._becomes_true(substitute(body, fresh)):
                    whole = conjunction([condition, formula]) if isinstance(formula, Forall) else condition
                    yield (*fresh.values(), *variables), whole
            case _:
                yield (), formula

    def run(self, tuples: TupleSets, database: Database) -> Database:
        """Adds to the tuples until nothing follows. Returns the database with the indices that it built."""
        for each in tuples.values() if self._incremental else ():
            each.take_latest()
        limits = database.limits
        rules, tables = self.rules, _tables(self._growing, tuples)
        news = checked = 0
        while True:
            database = database.with_tables(tables)
            # Estimating a join costs as much as a small round, so it is repeated only as rounds get larger.
            database.limits = limits if news >= 2 * checked else replace(limits, size=INFINITY)
            checked = news if news >= 2 * checked else checked
            for rule in rules:
                with blaming(rule.place):
                    self._derive(rule, database, tuples[rule.symbol])
            database.limits = limits
            if not self._incremental:
                return database
            tables = {latest: Table(tuples[symbol].take_latest()) for symbol, latest in self._latest.items()}
            if not (news := sum(len(table.true) for table in tables.values())):
                return database
            rules, tables = self._incremental, tables | _tables(self._read_whole, tuples)

    def _derive(self, rule: Rule, database: Database, tuples: TupleSet) -> None:
        start, body = self._start(rule.body, database)
        unbound = [variable for variable in rule.variables if variable not in start.columns]
        for _, rows in database.bindings(unbound, body, start):
            keys, fits = pack_terms(rule.symbol, rule.head, rows, database)
            tuples.add(keys[fits])
            if tuples.count > database.limits.atoms:
                raise LimitError(
                    f"the rules for {rule.symbol.name} derive more than {database.limits.atoms:,} tuples",
                    hint="restrict its rules, or raise the limit with --max-atoms",
                )

    def _start(self, body: Formula, database: Database) -> tuple[Rows, Formula]:
        """For `latest(x, y) & rest`, the latest tuples as bindings and `rest`. That saves a join."""
        match conjuncts(body):
            case Atom(symbol, arguments), *rest if symbol in self._latest.values():
                latest = database.structure[symbol].true
                columns = {
                    term: codes
                    for term, type_, codes in zip(arguments, symbol.arguments, latest.T, strict=True)
                    if isinstance(term, Variable) and term.type.domain.includes(type_.domain)
                }
                if len(columns) == len(arguments):
                    return Rows(columns, len(latest)), conjunction(rest)
        return Rows(), body
