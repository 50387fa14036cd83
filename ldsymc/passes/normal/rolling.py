"""Rolling up: statements of one outline become one sentence over a table of their values.

`f(a) ~= f(b). f(b) ~= f(c).` is `!x y: T(x, y) => f(x) ~= f(y)` with `T = {a, b; b, c}`. That is ground at
array speed, and its symmetry is that of the table. A *statement* is a conjunct of a sentence.

Needs a prepared problem, and returns one. Preserves all models, up to the names of the merged symbols.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, cast

import numpy as np

from ldsymc.ir.build import conjunction, disjunction, exists, forall, negation, plus
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    And,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Exists,
    Fold,
    Forall,
    Formula,
    Member,
    Node,
    Operator,
    Or,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.problem import Objective, Problem, Sentence
from ldsymc.ir.rewriting import N, implication, map_problem, map_rule
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.traversal import map_children
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.passes.normal.merging import Merged, merged_symbols
from ldsymc.passes.normal.outlines import Outlines, Place, Set, Slot, Values, operands
from ldsymc.tuning.analysis import Wordings


class _Statement(NamedTuple):
    formula: Formula
    holds: bool
    sentence: int


class Rolled(NamedTuple):
    problem: Problem
    merged: Merged
    statements: int
    """How many statements and members of sets the tables stand for."""
    renamed: Callable[[Formula], Formula]
    """Says a formula about the user's symbols in the merged ones."""


def roll_up(problem: Problem, wide: Collection[Symbol] = (), merges: bool = True) -> Rolled | None:
    """None if no two statements or operands are alike. `wide` constants are merged only with one another."""
    statements = [
        _Statement(formula, holds, number)
        for number, sentence in enumerate(problem.sentences)
        for formula, holds in operands(sentence.formula, True, And)
    ]
    merged = merged_symbols(problem, [statement.formula for statement in statements], wide) if merges else {}
    roller = _Roller(problem, statements, merged)
    rolled = roller.rolled()
    if rolled and len(statements) <= Wordings.current().sorted_statements:
        # Constants that never take each other's place gain nothing, and would have to share one renaming.
        alike = roller.alike_types()
        useful = {s: members for s, members in merged.items() if not s.result or s.arguments[0] in alike}
        if len(useful) < len(merged):
            return _Roller(problem, statements, useful).rolled()
    return rolled


class _Roller:
    def __init__(self, problem: Problem, statements: list[_Statement], merged: Merged) -> None:
        self._problem, self._statements, self._merged = problem, statements, merged
        self._places = {
            member: (symbol, symbol.arguments[0].domain.low + offset)
            for symbol, members in merged.items()
            for offset, member in enumerate(members)
        }
        self._outlines = Outlines(self._places)
        self._tables: dict[Symbol, Table] = {}
        self._listed: set[int] = set()
        """The outlines that several statements have."""
        self._name = ""
        """Of the tables that are made next, as the symmetry report shows it."""

    def rolled(self) -> Rolled | None:
        problem, outlines = self._problem, self._outlines
        lists: dict[int, dict[Values, _Statement]] = {}
        filled = [outlines.of(statement.formula, statement.holds) for statement in self._statements]
        for (outline, values), statement in zip(filled, self._statements, strict=True):
            lists.setdefault(outline, {}).setdefault(values, statement)
        self._listed = {outline for outline, rows in lists.items() if len(rows) > 1}
        lists = {o: rows for o, rows in lists.items() if o in self._listed or o in outlines.has_alike}
        objective = problem.objective and self._objective(problem.objective)
        if not lists and not objective:
            return None
        left: list[list[Formula]] = [[] for _ in problem.sentences]
        touched = set()
        for (outline, _), (formula, holds, number) in zip(filled, self._statements, strict=True):
            if outline in lists:
                touched.add(number)
            else:
                left[number].append(formula if holds else negation(formula))
        kept = [
            (number, replace(sentence, formula=conjunction(left[number])) if number in touched else sentence)
            for number, sentence in enumerate(problem.sentences)
            if left[number]
        ]
        problem = replace(problem, sentences=tuple(sentence for _, sentence in kept))
        problem = map_problem(problem, self._renamed, lambda r, _: map_rule(r, self._renamed), self._renamed)
        placed = [(number, sentence) for (number, _), sentence in zip(kept, problem.sentences, strict=True)]
        placed += [self._sentence(outline, rows) for outline, rows in lists.items()]
        problem = replace(
            problem,
            symbols=(*self._with_merged(problem.symbols), *self._tables),
            objective=objective or problem.objective,
            output=self._with_merged(problem.output),
            structure={**problem.structure, **self._tables},
            sentences=tuple(sentence for _, sentence in sorted(placed, key=lambda pair: pair[0])),
        )
        rows = sum(len(table.true) for table in self._tables.values())
        return Rolled(problem, self._merged, rows, self._renamed)

    def alike_types(self) -> set[Type | None]:
        """After rolling: the types of the slots in alike statements and alike operands."""
        outlines = self._outlines
        return {slot.type for number in self._listed | outlines.repeated for slot in outlines.slots[number]}

    def _with_merged(self, symbols: Sequence[Symbol]) -> tuple[Symbol, ...]:
        return tuple(dict.fromkeys(self._places[s][0] if s in self._places else s for s in symbols))

    def _renamed(self, node: N) -> N:
        if isinstance(node, Atom | Apply) and node.symbol in self._places:
            symbol, index = self._places[node.symbol]
            return cast(N, type(node)(symbol, (Value(index),)))
        return map_children(node, self._renamed) if self._places else node

    def _objective(self, objective: Objective) -> Objective | None:
        """With sets for its alike operands, if it has any. No quantifier could stand around a pair."""
        self._outlines.fewest_in_set, self._name = 2, "the objective"
        outline, values = self._outlines.of(objective.term)
        if outline not in self._outlines.has_alike:
            return None
        return replace(objective, term=self._built(outline, map(Value, values), ()))

    def _sentence(self, outline: int, rows: Mapping[Values, _Statement]) -> tuple[int, Sentence]:
        number, *others = dict.fromkeys(statement.sentence for statement in rows.values())
        first = self._problem.sentences[number]
        self._name = "the sentence" + "s like the one" * bool(others)
        self._name += f" at line {first.place.line}" if first.place else f" `{first.text}`"
        variables, guard, terms = self._table(list(rows), self._outlines.slots[outline])
        formula = forall(variables, implication(guard, self._built(outline, iter(terms), ())))
        text = f"{len(others) + 1:,} sentences like {first.text}" if others else first.text
        return number, Sentence(formula, first.place, text)

    def _table(
        self, rows: Sequence[Values], slots: Sequence[Place], key: Term | None = None
    ) -> tuple[tuple[Variable, ...], Formula, list[Term]]:
        """Variables, the atom that makes them range over the rows, and a term for each slot.

        An amount that is the same in all rows stays a number, and slots at one position that agree in all
        rows share a variable. With a `key`, that is in a last column.
        """
        columns: Codes = np.array(rows, np.int64).T
        found: dict[Hashable, Variable] = {}
        used: dict[Term, Codes] = {}
        terms: list[Term] = []
        for number, ((type_, position), column) in enumerate(zip(slots, columns, strict=False), 1):
            if type_ is None and (column == column[0]).all():
                terms.append(Value(int(column[0])))
            else:
                variable = Variable(f"v{number}", type_ or Type("amount", Domain.of(column)))
                terms.append(found.setdefault((position or number, column.tobytes()), variable))
                used[terms[-1]] = column
        if not (variables := tuple(found.values())):
            return (), TRUE, terms
        types = [variable.type for variable in variables]
        if key:
            used[key] = columns[-1]
            types.append(Type("set", Domain.of(columns[-1])))
        symbol = Symbol(self._name, tuple(types), role=Role.HIDDEN)
        self._tables[symbol] = Table(relation(np.column_stack(list(used.values())), len(used)))
        return variables, Atom(symbol, tuple(used)), terms

    def _built(self, outline: int, terms: Iterator[Term], scope: tuple[Variable, ...]) -> Any:
        kind, label, children = self._outlines.outlines[outline]
        if kind is Slot:
            return next(terms)
        if kind is Set:
            return self._set(outline, terms, scope)
        if kind is Variable:
            return scope[label]
        own = tuple(Variable("x", type_) for type_ in label) if kind in (Forall, Exists, WeightedSet) else ()
        parts = [self._built(child, terms, scope + own) for child in children]
        if kind in (Atom, Apply, Arithmetic, Aggregate):
            return plus(*parts) if label is Operator.ADD else kind(label, tuple(parts))
        if kind in (Compare, Member, Value):
            return kind(label, *parts)
        builders: dict[type, Any] = {And: conjunction, Or: disjunction}
        if kind in builders:
            return builders[kind](parts)
        return kind(own, *parts) if kind in (Forall, Exists, WeightedSet) else kind(*parts)

    def _set(self, outline: int, outer: Iterator[Term], scope: tuple[Variable, ...]) -> Node:
        _, (operator, is_shared), (member,) = self._outlines.outlines[outline]
        *shared, key = [next(outer) for _ in self._outlines.slots[outline]]
        slots = [slot for slot, same in zip(self._outlines.slots[member], is_shared, strict=True) if not same]
        wanted = Domain(key.code, key.code) if isinstance(key, Value) else cast(Variable, key).type.domain
        sets = self._outlines.sets[outline]
        rows = [(*row, number) for members, number in sets.items() if number in wanted for row in members]
        variables, guard, own = self._table(rows, slots, key if isinstance(key, Variable) else None)
        body = self._built(member, ((shared if same else own).pop(0) for same in is_shared), scope)
        if operator is And:
            return forall(variables, implication(guard, body))
        if operator is Or:
            return exists(variables, conjunction([guard, body]))
        if operator is Arithmetic:
            return Aggregate(Fold.SUM, (WeightedSet(variables, guard, body),))
        return WeightedSet(variables + body.variables, conjunction([guard, body.condition]), body.weight)
