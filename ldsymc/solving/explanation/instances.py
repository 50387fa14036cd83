"""The instances of sentences that a conflict needs.

`!x: F` becomes `!x: Chosen(x) => F`, and the solver assumes the atoms of the new predicate.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.ir.build import forall
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Atom, Exists, Forall, Formula, Implies, Not, Value, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import Relation, Table, relation
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.limits import Limits
from ldsymc.relational import Database
from ldsymc.solving.explanation.assumptions import Assuming
from ldsymc.solving.explanation.subtheories import computable
from ldsymc.tuning.explanation import Explaining


class Chosen(NamedTuple):
    """For the number of a sentence, the values of its `outer_variables` that the conflict keeps."""

    bindings: Mapping[int, Relation]
    is_minimal: bool


def outer_variables(formula: Formula) -> tuple[tuple[Variable, ...], Formula]:
    """Those of the leading universal quantifiers, and what they quantify. `~?x: F` is `!x: ~F`."""
    match formula:
        case Forall(variables, body):
            inner, rest = outer_variables(body)
        case Not(Exists(variables, body)):
            inner, rest = outer_variables(Not(body))
        case _:
            return (), formula
    return variables + inner, rest


def needed_sentences(problem: Problem, numbers: Collection[int], limits: Limits) -> Iterator[Chosen]:
    """Ever fewer of these sentences that still conflict with the rest. Each has one empty binding."""
    chosen = Symbol("chosen", (Type("sentence", Domain.of(numbers)),), role=Role.HIDDEN)
    sentences = list(problem.sentences)
    for number in numbers:
        formula = Implies(Atom(chosen, (Value(number),)), sentences[number].formula)
        sentences[number] = replace(sentences[number], formula=formula)
    guarded = replace(problem, symbols=(*problem.symbols, chosen), sentences=tuple(sentences))
    assuming = Assuming[int](guarded, limits)
    literals = assuming.literals(chosen, np.array(list(numbers), np.int64)[:, None])
    for found in assuming.conflicts(dict(zip(numbers, literals, strict=True))):
        yield Chosen(dict.fromkeys(found.kept, relation([()], 0)), found.is_minimal)


def needed_instances(problem: Problem, numbers: Collection[int], limits: Limits) -> Iterator[Chosen]:
    """Ever fewer instances of these sentences that still conflict with the rest."""
    database = Database(problem.structure, replace(limits, atoms=Explaining.current().selectors))
    outer = {number: outer_variables(problem.sentences[number].formula) for number in numbers}
    bodies = computable((body for _, body in outer.values()), problem, limits)
    candidates = {
        number: found
        for (number, (variables, _)), body in zip(outer.items(), bodies, strict=True)
        if (found := _open_instances(variables, body, database)) is not None
    }
    tables = {n: Table(found[:0], unknown=found) for n, found in candidates.items()}
    guarded, chosen = _guarded(problem, tables)
    assuming = Assuming[tuple[int, int]](guarded, limits)
    parts = {
        (number, row): literal
        for number, found in candidates.items()
        for row, literal in enumerate(assuming.literals(chosen[number], found))
    }
    for conflict in assuming.conflicts(parts) if parts else ():
        rows: dict[int, list[int]] = {number: [] for number in candidates}
        for number, row in conflict.kept:
            rows[number].append(row)
        yield Chosen({number: candidates[number][own] for number, own in rows.items()}, conflict.is_minimal)


def _open_instances(variables: tuple[Variable, ...], body: Formula, database: Database) -> Relation | None:
    """Those that the input does not make true. None if there are no variables, or too many instances."""
    try:
        rows = database.all_bindings(variables, nnf(body, False))[1]
    except LimitError:
        return None
    return relation(rows.matrix(variables), len(variables)) if variables and rows.count else None


def with_instances(problem: Problem, bindings: Mapping[int, Relation]) -> Problem:
    """Some of the sentences hold only for these values of their outer variables."""
    return _guarded(problem, {number: Table(tuples) for number, tuples in bindings.items()})[0]


def _guarded(problem: Problem, tables: Mapping[int, Table]) -> tuple[Problem, dict[int, Symbol]]:
    sentences, chosen = list(problem.sentences), {}
    for number in tables:
        variables, body = outer_variables(sentences[number].formula)
        chosen[number] = Symbol("chosen", tuple(variable.type for variable in variables), role=Role.HIDDEN)
        formula = forall(variables, Implies(Atom(chosen[number], variables), body))
        sentences[number] = replace(sentences[number], formula=formula)
    structure = {**problem.structure, **{chosen[number]: table for number, table in tables.items()}}
    symbols = (*problem.symbols, *chosen.values())
    return replace(problem, symbols=symbols, structure=structure, sentences=tuple(sentences)), chosen
