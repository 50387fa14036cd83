"""The facts of the input that a conflict rests on: first those that it reads, then those that it needs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.frontends.text.spelling import spell
from ldsymc.ir.formulas import Apply, Atom, Exists, Forall, Node, WeightedSet
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import rules_of
from ldsymc.ir.structure import Relation, Table
from ldsymc.ir.traversal import children, symbols_in
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.limits import Limits
from ldsymc.relational import Database, Rows
from ldsymc.solving.explanation.assumptions import Assuming
from ldsymc.support.arrays import Mask, rows_among, unpack
from ldsymc.tuning.explanation import Explaining


class InputFact(NamedTuple):
    """That an atom is true or false. For a partial function, a row without a value says that it has none."""

    symbol: Symbol
    row: tuple[int, ...]
    truth: bool


Listing: TypeAlias = Mapping[Symbol, Sequence[InputFact] | None]
"""None stands for a whole table."""


def described(problem: Problem, listing: Listing) -> list[str]:
    def fact(symbol: Symbol, row: tuple[int, ...], truth: bool) -> str:
        elements, arity = [spell(problem.universe.element(code)) for code in row], len(symbol.arguments)
        applied = f"{symbol.name}({', '.join(elements[:arity])})" if arity else symbol.name
        if symbol.result is None:
            return applied if truth else f"~{applied}"
        if len(row) == arity:
            return f"{applied} has no value"
        return f"{applied} {'=' if truth else '~='} {elements[-1]}"

    lines = []
    for symbol, facts in listing.items():
        lines += [f"the table of {symbol.name}"] if facts is None else [fact(*each) for each in facts]
    return lines


def facts_read(problem: Problem, limits: Limits) -> Listing:
    """Of each table, the true tuples at which the theory looks. A partly known one counts whole."""
    most = Explaining.current().listed_facts
    database = Database(problem.structure, replace(limits, atoms=Explaining.current().selectors))
    reading = _Reading(database)
    for sentence in problem.sentences:
        reading.visit(sentence.formula, Rows())
    for rule in rules_of(problem):
        reading.visit(Exists(rule.variables, rule.body), Rows())
        reading.visit_all(rule.symbol, *(s for term in rule.head for s in symbols_in(term)))
    listing: dict[Symbol, list[InputFact] | None] = {}
    for symbol, is_read in reading.tuples.items():
        if symbol.role is Role.USER:
            table = problem.structure[symbol]
            is_listed = table.is_two_valued and is_read.sum() <= most
            listing[symbol] = _facts(symbol, table.true[is_read], True) if is_listed else None
    return {symbol: listing[symbol] for symbol in problem.symbols if symbol in listing}


class _Reading:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.tuples: dict[Symbol, Mask] = {}

    def visit(self, node: Node, rows: Rows) -> None:
        try:
            match node:
                case Forall(variables, body):
                    rows = self._database.all_bindings(variables, nnf(body, False), rows)[1]
                case Exists(variables, condition) | WeightedSet(variables, condition):
                    rows = self._database.all_bindings(variables, condition, rows)[1]
                case Atom() | Apply() if node.symbol in self._database.structure:
                    self._look_up(node, rows)
        except LimitError:
            self.visit_all(*symbols_in(node))
            return
        for child in children(node):
            self.visit(child, rows)

    def visit_all(self, *symbols: Symbol) -> None:
        for symbol in symbols:
            if table := self._database.structure.get(symbol):
                self.tuples[symbol] = np.ones(len(table.true), bool)

    def _look_up(self, node: Atom | Apply, rows: Rows) -> None:
        """An open argument can be anything."""
        true = self._database.structure[node.symbol].true
        known = [i for i, argument in enumerate(node.arguments) if self._database.is_known(argument)]
        is_read = np.full(len(true), bool(rows.count))
        if known and rows.count:
            columns, defined = self._database.columns([node.arguments[i] for i in known], rows)
            is_read = rows_among(true[:, known], np.column_stack(columns)[defined])
        self.tuples[node.symbol] = self.tuples.get(node.symbol, is_read) | is_read


def needed_facts(
    problem: Problem, read: Listing, symbols: Sequence[Symbol], limits: Limits
) -> Iterator[tuple[Listing, bool]]:
    """Ever fewer facts, and whether they are minimal. These symbols are opened, and their facts assumed."""
    symbols = [s for s in symbols if s.atom_count <= Explaining.current().selectors]
    structure = {symbol: table for symbol, table in problem.structure.items() if symbol not in symbols}
    assuming = Assuming[InputFact](replace(problem, structure=structure), limits)
    parts: dict[InputFact, list[int]] = {}
    for symbol in symbols:
        parts |= _assumed(symbol, problem.structure[symbol], assuming)
    for found in assuming.conflicts(parts) if parts else ():
        needed = {symbol: sorted(f for f in found.kept if f.symbol is symbol) for symbol in symbols}
        listing = {**read, **needed}
        yield {symbol: listing[symbol] for symbol in problem.symbols if symbol in listing}, found.is_minimal


def _assumed(symbol: Symbol, table: Table, assuming: Assuming[InputFact]) -> dict[InputFact, list[int]]:
    every = unpack(symbol.domains, np.arange(symbol.atom_count))
    if table.false is not None:
        false = table.false
    else:
        possible = table.true if table.unknown is None else np.concatenate([table.true, table.unknown])
        false = every[~rows_among(every, possible)]
    if symbol.result is not None:  # a value excludes all others by itself
        false = false[~rows_among(false[:, :-1], table.true[:, :-1])]
    parts: dict[InputFact, list[int]] = {}
    for tuples, truth in (table.true, True), (false, False):
        for fact, literal in zip(
            _facts(symbol, tuples, truth), assuming.literals(symbol, tuples), strict=True
        ):
            if symbol.result is not None and table.is_two_valued and not truth:
                fact = fact._replace(row=fact.row[:-1])
            parts.setdefault(fact, []).append(literal if truth else -literal)
    return parts


def _facts(symbol: Symbol, tuples: Relation, truth: bool) -> list[InputFact]:
    return [InputFact(symbol, tuple(row), truth) for row in tuples.tolist()]
