"""Bounds on a function that different sentences give for different arguments, as in `f(a) < 3. f(b) < 9.`"""

from collections.abc import Iterable
from math import prod
from typing import NamedTuple

import numpy as np

from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Apply, Formula, Variable
from ldsymc.ir.vocabulary import Symbol
from ldsymc.relational import Database
from ldsymc.relational.tuple_sets import pack, pack_terms


class Piece(NamedTuple):
    """Wherever the guard holds, the application has its value in the domain. The input decides the rest."""

    variables: tuple[Variable, ...]
    guard: Formula
    application: Apply
    domain: Domain


def bound_from_pieces(function: Symbol, pieces: Iterable[Piece], database: Database) -> Domain:
    """The hull, over all tuples of arguments, of the tightest bounds on each."""
    whole, count = function.columns[-1].domain, prod(function.shape[:-1])
    if not 0 < count <= database.limits.atoms:
        return whole
    arguments = Symbol(function.name, function.arguments)
    lows, highs = np.full(count, whole.low), np.full(count, whole.high)
    if table := database.structure.get(function):
        given = pack(arguments, list(table.true.T[:-1]), len(table.true))
        lows[given] = highs[given] = table.true[:, -1]
    for variables, guard, application, domain in pieces:
        for _, rows in database.bindings(variables, guard):
            keys, fits = pack_terms(arguments, application.arguments, rows, database)
            cells = keys[fits]
            lows[cells] = np.maximum(lows[cells], domain.low)
            highs[cells] = np.minimum(highs[cells], domain.high)
    return Domain(int(lows.min()), int(highs.max()))
