"""Helper symbols, which a definition or an equivalence fixes, replaced by what they stand for.

With `!x y: Same(x, y) <=> c(x) = c(y)`, the sentence `!x y: Edge(x, y) => ~Same(x, y)` becomes
`!x y: Edge(x, y) => c(x) ~= c(y)`. What fixes the helper stays, so its atoms keep their values.

People also write helpers to share a large formula, and a copy would undo that. So a helper is replaced only
if it is a new name for an atom or a value, or where it is the one open part of a clause.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import prod
from typing import NamedTuple, cast

import numpy as np

from ldsymc.analysis.clauses import GuardedClause, guarded_clauses, partition
from ldsymc.analysis.shapes import same_elements
from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.build import conjunction, conjuncts, disjunction, forall
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import (
    Aggregate,
    Apply,
    Atom,
    Compare,
    Comparison,
    Conditional,
    Forall,
    Formula,
    Iff,
    Node,
    Not,
    Term,
    Value,
    Variable,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Definition, Problem, Sentence
from ldsymc.ir.rewriting import (
    compares_extreme,
    is_extreme,
    is_recursive,
    replaced,
    rules_of,
    symbols_read,
    with_fresh_variables,
)
from ldsymc.ir.structure import Structure, Table
from ldsymc.ir.traversal import (
    children,
    free_variables,
    map_children,
    mentioning,
    substitute,
    symbols_in,
    walk,
)
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.limits import Limits
from ldsymc.relational import Database, Rows
from ldsymc.relational.guards import as_tuple
from ldsymc.support.arrays import unpack
from ldsymc.tuning.analysis import Wordings


class _Helper(NamedTuple):
    """`symbol(variables)` is the body, for all tuples of its argument types."""

    symbol: Symbol
    variables: tuple[Variable, ...]
    body: Formula | Term
    source: Sentence | Definition


class NormalForm(NamedTuple):
    problem: Problem
    settled: Structure
    """The helpers that have one value throughout, such as `Clash` after `!x y: ~Clash(x, y)`."""


def without_helpers(problem: Problem, limits: Limits, plain: Callable[[Formula], Formula]) -> NormalForm:
    """Needs a prepared problem, and keeps its atoms and models. `plain` simplifies a changed sentence."""
    helpers = {helper.symbol: helper for helper in reversed(list(_helpers(problem, limits)))}
    if any(map(is_recursive, problem.definitions)):  # what is said about a rule's body makes it cheaper
        for symbol in symbols_read(rules_of(problem)):
            helpers.pop(symbol, None)
    if not helpers:
        return NormalForm(problem, {})
    inliner = _Inliner(problem, limits, helpers, plain)
    for _ in range(Wordings.current().helper_depth):
        if not inliner.round():
            break
    definitions = tuple(d for d in problem.definitions if id(d) not in inliner.spent)
    sentences = tuple(s for s in inliner.sentences if id(s) not in inliner.spent)
    return NormalForm(replace(problem, sentences=sentences, definitions=definitions), inliner.settled)


def _helpers(problem: Problem, limits: Limits) -> Iterator[_Helper]:
    """At most one for each sentence or definition."""
    read = mentioning([sentence.formula for sentence in problem.sentences])
    for definition in problem.definitions:
        if definition.defined[0] in read and not is_recursive(definition):
            from ldsymc.passes.definitions.clark_completion import remove_definitions

            alone = replace(problem, sentences=(), definitions=(definition,))
            match remove_definitions(alone, limits).sentences:
                case (only,) if not any(map(compares_extreme, walk(only.formula))):
                    found = _readings(problem, only.formula, definition)
                    yield from [helper for helper in found if helper.symbol is definition.defined[0]][:1]
    for sentence in problem.sentences:
        if len(found := _readings(problem, sentence.formula, sentence)) == 1:
            yield found[0]  # in `Red(x) <=> ~Blue(x)` neither is a helper, and they may be symmetric


def _readings(problem: Problem, formula: Formula, source: Sentence | Definition) -> list[_Helper]:
    """The ways to read `!variables: left <=> right`, or `left = right`, as fixing one side."""
    variables: tuple[Variable, ...] = ()
    while isinstance(formula, Forall):
        variables, formula = variables + formula.variables, formula.body
    is_equation = isinstance(formula, Compare) and formula.comparison is Comparison.EQUAL
    sides = cast(tuple[Formula | Term, ...], children(formula))
    found = []
    for head, body in (sides, sides[::-1]) if is_equation or isinstance(formula, Iff) else ():
        if isinstance(head, Not):
            head, body = head.body, Not(cast(Formula, body))
        if isinstance(head, Compare) and isinstance(formula, Iff):
            head, body = _as_indicator(head, cast(Formula, body))
        if isinstance(head, Atom | Apply) and covers(head, variables) and not is_extreme(body):
            searched = [symbol for symbol in symbols_in(body) if not problem.is_input(symbol)]
            if searched and head.symbol not in searched and not problem.is_input(head.symbol):
                found.append(_Helper(head.symbol, cast(tuple[Variable, ...], head.arguments), body, source))
    return found


def _as_indicator(head: Compare, condition: Formula) -> tuple[Formula | Term, Formula | Term]:
    """`d(x) = 1 <=> P(x)` as `d(x) = if P(x) then 1 else 0`, where `d` has just these two values."""
    for symbol, (*arguments, value) in as_tuple(head):
        values = symbol.domains[-1]
        if isinstance(value, Value) and values.size == 2 and value.code in values and not symbol.partial:
            other = Value(values.high if value.code == values.low else values.low)
            return Apply(symbol, tuple(arguments)), Conditional(condition, value, other)
    return head, condition


class _Inliner:
    """Each step keeps the models, because it uses a source that is still there, and rewrites no source."""

    def __init__(
        self,
        problem: Problem,
        limits: Limits,
        helpers: dict[Symbol, _Helper],
        plain: Callable[[Formula], Formula],
    ) -> None:
        self._problem, self._helpers, self._plain = problem, helpers, plain
        self._database = Database(problem.structure, limits)
        self._is_known, self._intervals = self._database.is_known, Intervals(replace(problem, definitions=()))
        self._sources = {id(helper.source): helper.source for helper in helpers.values()}
        self.sentences = list(problem.sentences)
        self._done: set[Formula] = set()
        self.settled: dict[Symbol, Table] = {}
        self.spent: set[int] = set()
        """The sources whose helpers have one value throughout, and which other sentences now say in full."""

    def round(self) -> bool:
        before = self.sentences
        self.sentences = [s if id(s) in self._sources else self._sentence(s) for s in before]
        return any(new is not old for new, old in zip(self.sentences, before, strict=True))

    def _sentence(self, sentence: Sentence) -> Sentence:
        if not any(symbol in self._helpers for symbol in symbols_in(sentence.formula)):
            return sentence
        formula = cast(Formula, self._renamed(sentence.formula))
        clauses = guarded_clauses(formula, self._is_known)
        found = [self._clause(clause) for clause in clauses]
        if any(found):
            formula = conjunction(new or _stated(c, c.parts) for new, c in zip(found, clauses, strict=True))
        return sentence if formula == sentence.formula else replace(sentence, formula=self._plain(formula))

    def _renamed(self, node: Node) -> Node:
        node = map_children(node, self._renamed)
        if not isinstance(node, Atom | Apply) or node.symbol not in self._helpers:
            return node
        return (self._is_new_name(self._helpers[node.symbol].body) and self._meaning(node)) or node

    def _is_new_name(self, body: Formula | Term) -> bool:
        """Whether it needs no gate: one atom under known guards, one value, or an indicator of one atom."""
        if isinstance(body, Conditional):
            return all(map(self._is_known, (body.then, body.otherwise))) and self._is_new_name(body.condition)
        if isinstance(body, Term):
            return isinstance(body, Apply) and all(map(self._is_known, body.arguments))
        first, *others = partition(conjuncts(nnf(body)), self._is_known)[1] or [body]
        tuples = as_tuple(first.body if isinstance(first, Not) else first)
        return not others and any(all(map(self._is_known, terms)) for _, terms in tuples)

    def _meaning(self, use: Atom | Apply) -> Formula | Term | None:
        """What a helper stands for at known arguments."""
        helper = self._helpers.get(use.symbol)
        if not helper or not all(map(self._is_known, use.arguments)):
            return None
        fits = list(map(self._intervals.membership, use.arguments, use.symbol.arguments))
        names = dict(zip(helper.variables, use.arguments, strict=True))
        body = substitute(with_fresh_variables(helper.body), names)
        if isinstance(body, Term):
            return None if conjuncts(conjunction(fits)) else body
        return conjunction([*fits, body])

    def _clause(self, clause: GuardedClause) -> Formula | None:
        """The clause about what its one open part stands for, if that part is about a helper."""
        if len(clause.parts) != 1 or clause.parts[0] in self._done:
            return None
        (part,) = clause.parts
        atom = part.body if isinstance(part, Not) else part
        uses = [atom] if isinstance(atom, Atom) else [c for c in children(atom) if not self._is_known(c)]
        if len(uses) != 1 or not isinstance(use := uses[0], Atom | Apply) or not (body := self._meaning(use)):
            return None
        if isinstance(atom, Atom):
            if isinstance(body, Term):
                return None
            meant = nnf(body, atom is part)
        elif isinstance(atom, Compare):
            spelt = nnf(map_children(atom, lambda side: body if side is use else side), atom is part)
            meant = self._plain(spelt)
            is_sum = meant is spelt or any(isinstance(node, Aggregate) for node in walk(meant))
            if is_sum and not _is_at_most_one(meant):
                return None  # the helper is a sum, which is better computed once
        else:
            return None
        if table := self._table(clause, use, body):
            self.spent.add(id(self._helpers.pop(use.symbol).source))
            self.settled[use.symbol] = table
        elif any(len(free_variables(guard)) > 1 for guard in clause.guards):
            return _stated(clause, [meant])  # about the helper, the guard `x < y` would still order x and y
        self._done.add(part)
        return conjunction([_stated(clause, [meant]), _stated(clause, [part])])

    def _table(self, clause: GuardedClause, use: Atom | Apply, body: Formula | Term) -> Table | None:
        """The helper's table, if the clause leaves it one value everywhere, as `!x y: ~Clash(x, y)` does."""
        symbol, (part,) = use.symbol, clause.parts
        if clause.guards or symbol in self._problem.structure or not covers(use, clause.variables):
            return None
        domains = [type_.domain for type_ in symbol.arguments]
        if isinstance(body, Term):
            if (value := self._only_value(part, use, body)) is None:
                return None
            domains.append(Domain(value, value))
        is_empty = isinstance(part, Not) and not symbol.result
        return Table(unpack(domains, np.arange(0 if is_empty else prod(d.size for d in domains))))

    def _only_value(self, part: Formula, use: Atom | Apply, body: Term) -> int | None:
        """The one value that a comparison allows, both to the helper and to what it stands for."""
        declared, most = use.symbol.domains[-1], Wordings.current().compared_values
        values = declared.around(self._intervals.domain(body), most)
        if values.size > most or not self._intervals.is_total(body):
            return None
        value = Variable("value", Type("values", values))
        if free_variables(tested := replaced(part, use, value)) != (value,):
            return None
        allowed = values.codes[self._database.holds(tested, Rows({value: values.codes}, values.size))]
        return int(allowed[0]) if len(allowed) == 1 and allowed[0] in declared else None


def covers(use: Atom | Apply, variables: Sequence[Variable]) -> bool:
    """Whether the arguments take each tuple of their types once as the variables range."""
    types = (term.type for term in use.arguments if isinstance(term, Variable))
    is_each_once = len(use.arguments) == len(variables) and set(use.arguments) == set(variables)
    return is_each_once and all(map(same_elements, types, use.symbol.arguments))


def _stated(clause: GuardedClause, parts: Sequence[Formula]) -> Formula:
    return forall(clause.variables, disjunction([*(nnf(guard, False) for guard in clause.guards), *parts]))


def _is_at_most_one(formula: Formula) -> bool:
    return isinstance(formula, Compare) and formula.right == Value(1)
