"""Brute force for a problem with one definition, whose symbols are computed and not enumerated."""

from dataclasses import replace

from ldsymc.ir.evaluator import Evaluator
from ldsymc.ir.evaluator.meaning import Meaning
from ldsymc.ir.evaluator.well_founded import WellFounded
from ldsymc.ir.structure import Table, relation
from tests.helpers import brute_force
from tests.helpers.compiled import compilation, compiled_models


def defined_models(problem):
    (definition,) = problem.definitions
    meaning, evaluator = Meaning(), Evaluator(problem)
    well_founded = WellFounded(meaning, definition, definition.defined)
    empty = {symbol: Table(relation([], len(symbol.columns))) for symbol in definition.defined}
    for structure in brute_force.structures(replace(problem, structure={**problem.structure, **empty})):
        meaning.forget()
        for symbol, table in structure.items():
            meaning.tables[symbol].replace([*map(tuple, table.true.tolist())])
        for symbol, outcome in well_founded.model().items():
            structure[symbol] = Table(relation(outcome.true, len(symbol.columns)))
        if evaluator.violation(structure) is None:
            yield structure


def assert_defines_right(problem, *changes):
    """The CNF has the problem's models, and so it has after each change to the lowered problem."""
    expected = brute_force.projections(problem, list(defined_models(problem)))
    for change in (lambda lowered: lowered), *changes:
        compiled = compilation(problem)
        compiled.lowered = change(compiled.lowered)
        assert brute_force.projections(problem, compiled_models(compiled)) == expected
    return len(expected)
