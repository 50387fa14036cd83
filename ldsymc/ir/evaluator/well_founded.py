"""Well-founded models by the alternating fixpoint (Van Gelder), one recursive component at a time.

The possible atoms are the least set closed under the bodies that are possibly true, and the certain atoms
the least set closed under those that are certainly true. Each is computed from the other until they settle.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ldsymc.ir.evaluator.goals import Binding, GoalQuery, Subgoal, alternatives
from ldsymc.ir.evaluator.kleene import ThreeValuedBodies
from ldsymc.ir.evaluator.meaning import Meaning
from ldsymc.ir.evaluator.search import BindingSearch
from ldsymc.ir.evaluator.tables import Row
from ldsymc.ir.formulas import And, Atom, Compare, Comparison, Formula, Member, Node, Not, Variable
from ldsymc.ir.problem import Definition, Rule
from ldsymc.ir.traversal import symbols_in
from ldsymc.ir.vocabulary import Symbol


class Outcome(NamedTuple):
    """A symbol's part of a well-founded model."""

    true: set[Row]
    unknown: set[Row]


def symbols_read(rule: Rule) -> tuple[Symbol, ...]:
    return tuple(symbol for node in (*rule.head, rule.body) for symbol in symbols_in(node))


def components(definition: Definition) -> list[tuple[Symbol, ...]]:
    """The sets of defined symbols that depend on one another, each after those that it reads."""
    reads: dict[Symbol, set[Symbol]] = {symbol: set() for symbol in definition.defined}
    for rule in definition.rules:
        reads[rule.symbol].update(symbol for symbol in symbols_read(rule) if symbol in reads)
    reaches: dict[Symbol, set[Symbol]] = {}
    for symbol in reads:
        reaches[symbol], frontier = {symbol}, {symbol}
        while frontier := set().union(*(reads[s] for s in frontier)) - reaches[symbol]:
            reaches[symbol] |= frontier
    ordered = sorted(reads, key=lambda symbol: len(reaches[symbol]))
    return list(
        dict.fromkeys(tuple(b for b in reads if b in reaches[a] and a in reaches[b]) for a in ordered)
    )


class WellFounded:
    """The well-founded model of one component, with every other symbol read from the tables.

    A structure satisfies a definition exactly if it agrees with this model of each component.
    """

    def __init__(self, meaning: Meaning, definition: Definition, symbols: tuple[Symbol, ...]) -> None:
        self._tables = meaning.tables
        self._certain, self._possible = _copies(meaning, symbols), _copies(meaning, symbols)
        kleene = ThreeValuedBodies(self._certain, self._possible)
        rules = [_with_variables_as_head(rule) for rule in definition.rules if rule.symbol in self._certain]
        possibly = [replace(rule, body=kleene.holds(rule.body, False)) for rule in rules]
        certainly = [replace(rule, body=kleene.holds(rule.body, True)) for rule in rules]
        self._grow_possible = _Saturation(meaning, possibly, self._possible)
        self._grow_certain = _Saturation(meaning, certainly, self._certain)
        self._is_positive = not any(_reads(rule.body, self._certain) for rule in possibly)

    def model(self) -> dict[Symbol, Outcome]:
        certain = {symbol: self._tables[copy] for symbol, copy in self._certain.items()}
        possible = {symbol: self._tables[copy] for symbol, copy in self._possible.items()}
        for tuples in certain.values():
            tuples.replace(())
        while True:
            for symbol, tuples in possible.items():
                tuples.replace(certain[symbol].rows)
            self._grow_possible.run()
            if self._is_positive:
                return {symbol: Outcome(tuples.rows, set()) for symbol, tuples in possible.items()}
            if not self._grow_certain.run():
                return {
                    s: Outcome(tuples.rows, possible[s].rows - tuples.rows) for s, tuples in certain.items()
                }


def _copies(meaning: Meaning, symbols: Sequence[Symbol]) -> dict[Symbol, Symbol]:
    copies = {symbol: replace(symbol) for symbol in symbols}
    meaning.scratch.update(copies.values())
    return copies


def _reads(node: Node, copies: Mapping[Symbol, Symbol]) -> bool:
    return any(symbol in copies.values() for symbol in symbols_in(node))


def _with_variables_as_head(rule: Rule) -> Rule:
    variables, head = list(rule.variables), []
    body: list[Formula] = [rule.body]
    for term, type_ in zip(rule.head, rule.symbol.columns, strict=True):
        if not isinstance(term, Variable):
            variables.append(Variable("head", type_))
            body.append(Compare(Comparison.EQUAL, variables[-1], term))
        elif term.type is not type_:
            body.append(Member(type_, term))
        head.append(term if isinstance(term, Variable) else variables[-1])
    return replace(rule, variables=tuple(variables), head=tuple(head), body=And(tuple(body)))


class _Saturation:
    """Extends the `growing` tables until they are closed under rules whose heads are variables.

    After the first round a body is tried only with an atom of the round before, if its form allows that.
    """

    def __init__(self, meaning: Meaning, rules: Sequence[Rule], growing: Mapping[Symbol, Symbol]) -> None:
        self._meaning, self._growing = meaning, growing
        self._latest = _copies(meaning, list(growing.values()))
        self._derived = _copies(meaning, list(growing))  # the growing tables and what this round adds to them
        self._first = [(rule, self._search(rule, rule.variables, rule.body)) for rule in rules]
        self._later = [(rule, search) for rule in rules for search in self._searches_for_news(rule)]

    def _search(self, rule: Rule, variables: tuple[Variable, ...], body: Formula) -> BindingSearch:
        if _reads(body, self._growing) or _reads(body, self._latest):
            body = And((Not(Atom(self._derived[rule.symbol], rule.head)), body))
        return BindingSearch(self._meaning, variables, body, tuple(v for v in variables if v in rule.head))

    def _searches_for_news(self, rule: Rule) -> Iterator[BindingSearch]:
        whole = GoalQuery(rule.variables, (Subgoal(rule.body),))
        for variables, goals in alternatives(whole, lambda _, goal: _reads(goal.formula, self._growing)):
            body = [goal.as_formula() for goal in goals]
            growing = {i: part for i, part in enumerate(body) if _reads(part, self._growing)}
            atoms = {
                i: part
                for i, part in growing.items()
                if isinstance(part, Atom) and not any(_reads(term, self._growing) for term in part.arguments)
            }
            if len(atoms) < len(growing):
                yield self._search(rule, variables, And(tuple(body)))
                continue
            for i, atom in atoms.items():
                latest = Atom(self._latest[atom.symbol], atom.arguments)
                yield self._search(rule, variables, And((latest, *body[:i], *body[i + 1 :])))

    def run(self) -> bool:
        """True if a table grew."""
        tables = self._meaning.tables
        for symbol, copy in self._growing.items():
            tables[self._derived[symbol]].replace(tables[copy].rows)
        searches, has_grown = self._first, False
        while True:
            news: dict[Symbol, list[Row]] = {symbol: [] for symbol in self._growing}
            for rule, search in searches:
                self._derive(rule, search, news[rule.symbol])
            if not any(news.values()):
                return has_grown
            for symbol, copy in self._growing.items():
                tables[copy].extend(news[symbol])
                tables[self._latest[copy]].replace(news[symbol])
            searches, has_grown = self._later, True

    def _derive(self, rule: Rule, search: BindingSearch, news: list[Row]) -> None:
        binding: Binding = {}
        head, derived = self._meaning.row(rule.head), self._meaning.tables[self._derived[rule.symbol]]

        def add() -> None:
            if (row := head(binding)) not in derived.rows:
                derived.extend((row,))
                news.append(row)

        search.each(binding, add)
