"""Definitions that the input decides become tables, which may decide further definitions.

Needs definitions as `splitting` leaves them, in integer arithmetic. Returns a problem in which each
remaining definition reads an open symbol. Preserves all models: a definition that is not total, gives a
function no value or two, or disagrees with the structure becomes a false sentence.
"""

from dataclasses import replace
from math import prod

from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.formulas import FALSE
from ldsymc.ir.problem import Definition, Problem, Sentence
from ldsymc.ir.rewriting import symbols_read
from ldsymc.ir.structure import Relation, Table
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.passes.definitions.doubling import linearised
from ldsymc.passes.definitions.fixpoint import well_founded_model
from ldsymc.relational import Database
from ldsymc.relational.tuple_sets import TupleSet, pack
from ldsymc.support.arrays import is_first


def evaluate_definitions(problem: Problem, limits: Limits) -> Problem:
    database, intervals = Database(problem.structure, limits), Intervals(problem)
    sentences, waiting = list(problem.sentences), list(problem.definitions)
    while True:
        candidates, waiting = waiting, []
        for definition in candidates:
            if not _is_decided(definition, database):
                waiting.append(definition)
                continue
            known = Theory(replace(problem, structure=database.structure, sentences=()), limits)
            model = well_founded_model(linearised(definition, known), database, intervals)
            if model and all(_is_allowed(tuples, database.structure.get(s)) for s, tuples in model.items()):
                database = database.with_tables({s: Table(tuples.tuples()) for s, tuples in model.items()})
            else:
                sentences.append(Sentence(FALSE, definition.place, definition.text))
                database = database.with_tables(_placeholders(definition, database))
        if len(waiting) == len(candidates):
            break
    return replace(
        problem, structure=database.structure, sentences=tuple(sentences), definitions=tuple(waiting)
    )


def _is_decided(definition: Definition, database: Database) -> bool:
    defined = definition.defined
    return all(symbol in defined or database.is_input(symbol) for symbol in symbols_read(definition.rules))


def _placeholders(definition: Definition, database: Database) -> dict[Symbol, Table]:
    """Empty tables, so that a problem without models is not refused for the number of its atoms."""
    symbols = [s for s in definition.defined if not database.is_input(s) and (s.partial or not s.result)]
    return {symbol: Table(TupleSet(symbol).tuples()) for symbol in symbols}


def _is_allowed(tuples: TupleSet, given: Table | None) -> bool:
    symbol = tuples.symbol
    if symbol.result is not None and not _is_function(tuples):
        return False
    if given is None:
        return True

    def derived(relation: Relation | None) -> int:
        if relation is None:
            return 0
        return int(tuples.contains(pack(symbol, list(relation.T), len(relation))).sum())

    if derived(given.true) < len(given.true) or derived(given.false):
        return False
    return given.false is not None or len(given.true) + derived(given.unknown) == tuples.count


def _is_function(tuples: TupleSet) -> bool:
    *arguments, values = tuples.symbol.shape
    has_one_value = bool(is_first(tuples.keys() // max(1, values)).all())
    return has_one_value and (tuples.symbol.partial or tuples.count == prod(arguments))
