"""Derived relations: the parts of a formula that the input decides, as tables.

A symmetry need only preserve what such a part says, not the tables and arithmetic that it is made of. The
size of a table is bounded before it is made, so that a huge type under arithmetic costs nothing.
"""

from collections.abc import Sequence
from math import prod

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.ir.build import conjuncts
from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import (
    Atom,
    Compare,
    Comparison,
    Exists,
    Forall,
    Formula,
    Node,
    Or,
    Term,
    Variable,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.traversal import children, free_variables
from ldsymc.ir.vocabulary import Symbol
from ldsymc.relational import Database
from ldsymc.relational.guards import as_tuple
from ldsymc.support.arrays import distinct_keys, row_keys, sums_by, unique_rows
from ldsymc.support.records import record


@record
class TableQuery:
    """The values of `columns` under the bindings of `variables` that satisfy a known condition."""

    variables: tuple[Variable, ...]
    condition: Formula
    columns: tuple[Term, ...]
    weight: Term | None = None
    """If given, a last column holds each tuple's total weight, and tuples without weight are left out."""
    arrangements: tuple[tuple[int, ...], ...] = ()
    """Permutations of the columns, closed under composition. Each tuple counts in all these arrangements."""


def work_of(query: TableQuery, database: Database) -> int:
    """An upper bound on the rows that answering the query goes through."""
    terms = (*query.columns, *([query.weight] if query.weight else []))
    rows = _work(database, query.variables, query.condition, terms)
    return rows * max(1, len(query.arrangements))


def answer(query: TableQuery, database: Database) -> Codes | None:
    """The distinct tuples, or `None` if the arithmetic overflows on bindings that may never be needed."""
    if symbol := _listed_whole(query):
        return database.structure[symbol].true
    try:
        tuples = _with_repeats(query, database)
    except LimitError:
        return None
    if query.weight is None:
        return unique_rows(tuples)
    if np.abs(tuples[:, -1]).sum(dtype=float) >= 2**62:
        return None
    firsts, numbers = distinct_keys(row_keys(list(tuples[:, :-1].T), len(tuples)))
    totals = sums_by(numbers, tuples[:, -1], len(firsts))
    weighted: Codes = np.column_stack([tuples[firsts, :-1], totals])[totals != 0]
    return weighted


def _with_repeats(query: TableQuery, database: Database) -> Codes:
    """A row for each binding and arrangement, with the weight last."""
    terms, width = (*query.columns, *([query.weight] if query.weight else [])), len(query.columns)
    orders = [[*order, *range(width, len(terms))] for order in query.arrangements or [range(width)]]
    pieces = [np.empty((len(terms), 0), np.int64)]
    for _, rows in database.few_bindings(query.variables, query.condition):
        columns, defined = database.columns(terms, rows)
        piece = np.array(columns, np.int64).reshape(len(terms), rows.count).compress(defined, axis=1)
        pieces += [piece[order] for order in orders]
    return np.concatenate(pieces, axis=1).T


def _listed_whole(query: TableQuery) -> Symbol | None:
    """The symbol whose table is the answer as it stands."""
    atom = query.condition
    if not isinstance(atom, Atom) or query.weight or len(query.arrangements) > 1:
        return None
    is_whole = atom.arguments == query.columns == query.variables and all(
        variable.type.domain.includes(column.domain)
        for variable, column in zip(query.variables, atom.symbol.columns, strict=True)
    )
    return atom.symbol if is_whole else None


def _work(
    database: Database, variables: Sequence[Variable], condition: Formula, terms: Sequence[Term]
) -> int:
    nested = sum(_nested_work(database, node) for node in (condition, *terms))
    return _bindings(database, variables, nnf(condition)) * (1 + nested)


def _nested_work(database: Database, node: Node) -> int:
    match node:
        case Exists(variables, body):
            return _work(database, variables, body, ())
        case Forall(variables, body):
            return _work(database, variables, nnf(body, False), ())
        case WeightedSet(variables, condition, weight):
            return _work(database, variables, condition, (weight,))
    return sum(_nested_work(database, child) for child in children(node))


def _bindings(database: Database, variables: Sequence[Variable], condition: Formula) -> int:
    """An upper bound on the number of bindings of the variables, for one binding of all others."""
    count, unbound = 1, list(variables)
    for part in conjuncts(condition):
        new = [variable for variable in free_variables(part) if variable in unbound]
        if new and (rows := _generated(database, new, part)) < _space(new):
            count *= rows
            unbound = [variable for variable in unbound if variable not in new]
    return count * _space(unbound)


def _space(variables: Sequence[Variable]) -> int:
    return prod(variable.type.domain.size for variable in variables)


def _generated(database: Database, new: Sequence[Variable], part: Formula) -> int:
    bounds = [_space(new), *(_matches(database, new, *each) for each in as_tuple(part))]
    match part:
        case Or(alternatives):
            return sum(_bindings(database, new, alternative) for alternative in alternatives)
        case Compare(Comparison.EQUAL, left, right):
            for one, other in (left, right), (right, left):
                if isinstance(one, Variable) and one in new and one not in free_variables(other):
                    bounds.append(_space([variable for variable in new if variable is not one]))
    return min(bounds)


def _matches(database: Database, new: Sequence[Variable], symbol: Symbol, terms: Sequence[Term]) -> int:
    tuples = database.structure[symbol].true
    rows = len(tuples)
    for column, term in enumerate(terms):
        if rows and isinstance(term, Variable) and term not in new:
            rows = min(rows, int(np.bincount(distinct_keys(tuples[:, column])[1]).max()))
    return rows * _space([variable for variable in new if variable not in terms])
