"""The models of a small problem, by showing every structure to the evaluator.

Tests compare models as *projections*: the set of true atoms, each a `(symbol, codes)`, of the output symbols
that the problem leaves open.
"""

from itertools import product
from math import prod

from ldsymc.ir.evaluator import Evaluator
from ldsymc.ir.structure import Table, relation


def _rows(tuples):
    return set(map(tuple, tuples.tolist()))


def _choices(problem, symbol):
    """For each tuple of arguments, the lists of rows that a table of the symbol may have there."""
    given = problem.structure.get(symbol)
    atoms = set(product(*(column.domain.codes.tolist() for column in symbol.columns)))
    true = _rows(given.true) if given else set()
    if given and given.false is not None:
        atoms -= _rows(given.false)
    elif given:
        atoms = true if given.unknown is None else true | _rows(given.unknown)
    for arguments in product(*(type_.domain.codes.tolist() for type_ in symbol.arguments)):
        rows = sorted(row for row in atoms if row[: len(arguments)] == arguments)
        may_have_none = symbol.result is None or symbol.partial
        yield [[row] for row in rows if row in true] or [[row] for row in rows] + [[]] * may_have_none


def search_space(problem):
    """How many structures `structures` gives."""
    return prod(len(options) for symbol in problem.open_symbols for options in _choices(problem, symbol))


def _table(symbol, chosen):
    return Table(relation([row for rows in chosen for row in rows], len(symbol.columns)))


def neighbours(problem, structure, random):
    """Endless structures that differ from one at a single tuple of arguments, or not at all."""
    places = [
        (s, options) for s in problem.open_symbols for options in _choices(problem, s) if len(options) > 1
    ]
    while places:
        symbol, options = random.choice(places)
        others = _rows(structure[symbol].true).difference(*options)
        yield {**structure, symbol: _table(symbol, [others, random.choice(options)])}


def structures(problem):
    """Every two-valued expansion of the problem's structure in which functions are functions."""
    tables = [[_table(s, chosen) for chosen in product(*_choices(problem, s))] for s in problem.open_symbols]
    for chosen in product(*tables):
        yield {**problem.structure, **dict(zip(problem.open_symbols, chosen, strict=True))}


def models(problem):
    """All models, as structures."""
    evaluator = Evaluator(problem)
    return [model for model in structures(problem) if evaluator.violation(model) is None]


def true_atoms(model, symbols):
    return frozenset((symbol, row) for symbol in symbols for row in _rows(model[symbol].true))


def projection(problem, model):
    return true_atoms(model, [symbol for symbol in problem.output if not problem.is_input(symbol)])


def projections(problem, found=None):
    """The distinct projections of some models, by default of all."""
    return {projection(problem, model) for model in (models(problem) if found is None else found)}


def optimal(problem, found):
    """The best objective value among some models, and those that reach it. Without an objective, all do."""
    if problem.objective is None or not found:
        return None, list(found)
    values = list(map(Evaluator(problem).objective_value, found))
    best = max(values) if problem.objective.maximize else min(values)
    return best, [model for model, value in zip(found, values, strict=True) if value == best]
