"""The facts of the input that a conflict rests on: first those that it reads, then those that it needs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import prod
from typing import NamedTuple, TypeAlias

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.frontends.text.spelling import spell
from ldsymc.ir.build import conjunction, conjuncts, forall, graph_atom
from ldsymc.ir.formulas import (
    Apply,
    Atom,
    Compare,
    Comparison,
    Exists,
    Forall,
    Formula,
    Implies,
    Member,
    Node,
    Not,
    Variable,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem, Sentence
from ldsymc.ir.rewriting import rules_of
from ldsymc.ir.structure import Relation, Table
from ldsymc.ir.traversal import children, symbols_in
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.limits import Limits
from ldsymc.relational import Database, Rows
from ldsymc.solving.explanation.assumptions import Assuming
from ldsymc.solving.explanation.subtheories import computable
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
        if facts is None:
            lines.append(f"the table of {symbol.name}")
        else:
            lines += [fact(*each) for each in sorted(facts, key=_as_listed)]
    return lines


def _as_listed(fact: InputFact) -> list[int]:
    """Sorts facts by the order in which the user listed their arguments: Monday before Friday."""
    return [
        code if type_.order is None else int(np.argmax(type_.as_listed == code))
        for type_, code in zip(fact.symbol.arguments, fact.row, strict=False)
    ]


def facts_read(problem: Problem, limits: Limits) -> Listing:
    """Of each table, the true tuples at which the theory looks. A partly known one counts whole."""
    most = Explaining.current().listed_facts
    database = Database(problem.structure, replace(limits, atoms=Explaining.current().selectors))
    reading = _Reading(database)
    formulas = [sentence.formula for sentence in problem.sentences]
    formulas += [Exists(rule.variables, rule.body) for rule in rules_of(problem)]
    for formula in computable(formulas, problem, limits):
        reading.visit(nnf(formula), Rows())
    for rule in rules_of(problem):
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
                    parts = [part for part in conjuncts(nnf(condition)) if not _tests_values(part)]
                    rows = self._database.all_bindings(variables, conjunction(parts), rows)[1]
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


def _tests_values(part: Formula) -> bool:
    """In `?x: Buy(x) & Price(x) < 5`, the prices that fail the test are what leaves no witness."""
    match part:
        case Compare(Comparison.EQUAL, Variable(), _) | Compare(Comparison.EQUAL, _, Variable()):
            return False
    return any(symbol.result for symbol in symbols_in(part)) and not isinstance(part, Atom)


def needed_facts(
    problem: Problem, read: Listing, symbols: Sequence[Symbol], limits: Limits
) -> Iterator[tuple[Listing, bool]]:
    """Ever fewer facts, and whether they are minimal.

    These symbols are opened, and their facts become instances of sentences like `!x y: Chosen(x, y) =>
    f(x) = y`. So a function with many values needs no atom for each.
    """
    symbols = [symbol for symbol in symbols if _can_list(symbol, problem.structure[symbol])]
    structure = {symbol: table for symbol, table in problem.structure.items() if symbol not in symbols}
    chosen, sentences = {}, list(problem.sentences)
    for symbol in symbols:
        for tuples, truth in _said(symbol, problem.structure[symbol]):
            if len(tuples):
                selector, sentence = _selected(symbol, tuples.shape[1], truth)
                structure[selector] = Table(tuples[:0], unknown=tuples)
                chosen[selector] = tuples, _facts(symbol, tuples, truth)
                sentences.append(sentence)
    opened = replace(
        problem, symbols=(*problem.symbols, *chosen), structure=structure, sentences=tuple(sentences)
    )
    assuming = Assuming[InputFact](opened, limits)
    parts = {
        fact: literal
        for selector, (tuples, facts) in chosen.items()
        for fact, literal in zip(facts, assuming.literals(selector, tuples), strict=True)
    }
    for found in assuming.conflicts(parts) if parts else ():
        needed = {symbol: sorted(f for f in found.kept if f.symbol is symbol) for symbol in symbols}
        listing = {**read, **needed}
        yield {symbol: listing[symbol] for symbol in problem.symbols if symbol in listing}, found.is_minimal


def _can_list(symbol: Symbol, table: Table) -> bool:
    columns = symbol.arguments if table.unknown is None else symbol.columns
    return prod(type_.domain.size for type_ in columns) <= Explaining.current().selectors


def _said(symbol: Symbol, table: Table) -> Iterator[tuple[Relation, bool]]:
    """The rows of the true and of the false facts. A function's value excludes all others by itself."""
    yield table.true, True
    if table.false is not None:
        false = table.false
    elif table.unknown is not None:
        false = _all_but(symbol.columns, np.concatenate([table.true, table.unknown]))
    else:
        false = _all_but(symbol.arguments, table.true)
    arity = len(symbol.arguments)
    yield false[~rows_among(false[:, :arity], table.true[:, :arity])], False


def _all_but(columns: Sequence[Type], tuples: Relation) -> Relation:
    domains = [type_.domain for type_ in columns]
    every = unpack(domains, np.arange(prod(domain.size for domain in domains)))
    return every[~rows_among(every, tuples[:, : len(columns)])]


def _selected(symbol: Symbol, width: int, truth: bool) -> tuple[Symbol, Sentence]:
    """A new predicate, and the sentence that each of its tuples is the row of a fact."""
    selector = Symbol("chosen", symbol.columns[:width], role=Role.HIDDEN)
    row = tuple(Variable("x", type_) for type_ in selector.arguments)
    is_atom = width == len(symbol.columns)
    claim = graph_atom(symbol, row) if is_atom else Member(symbol.columns[-1], Apply(symbol, row))
    return selector, Sentence(forall(row, Implies(Atom(selector, row), claim if truth else Not(claim))))


def _facts(symbol: Symbol, tuples: Relation, truth: bool) -> list[InputFact]:
    return [InputFact(symbol, tuple(row), truth) for row in tuples.tolist()]
