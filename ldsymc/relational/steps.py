"""The two elementary ways to bind variables: scanning part of a domain, and matching tuples of a table.

Either gives each row a range of positions, in the domain or in an index, and turns positions into columns.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ldsymc.ir.build import equal, minus
from ldsymc.ir.elements import MAX_INTEGER, Codes
from ldsymc.ir.formulas import Compare, Comparison, Formula, Member, Term, Variable
from ldsymc.ir.linear import LinearForm, linear_form
from ldsymc.ir.traversal import free_variables
from ldsymc.ir.vocabulary import Symbol
from ldsymc.relational.rows import Rows
from ldsymc.support.arrays import Indices

if TYPE_CHECKING:
    from ldsymc.relational.database import Database


def mentions(node: Term | Formula, variables: Collection[Variable]) -> bool:
    return any(variable in variables for variable in free_variables(node))


class _Bound(NamedTuple):
    """`coefficient * variable` lies in `term + low .. term + high`, with `None` for no limit."""

    coefficient: int
    term: Term
    low: int | None
    high: int | None


def _solve(guard: Compare, variable: Variable, unbound: Collection[Variable]) -> _Bound | None:
    if guard.left is variable and not mentions(guard.right, unbound):
        coefficient, term = 1, guard.right
    elif guard.right is variable and not mentions(guard.left, unbound):
        coefficient, term = -1, guard.left
    else:
        others, constant = linear_form(minus(guard.left, guard.right))
        coefficient = others.pop(variable, 0)
        if not coefficient or any(mentions(other, unbound) for other in others):
            return None
        if max(map(abs, [coefficient, constant, *others.values()])) > MAX_INTEGER:
            return None
        sign = -1 if coefficient > 0 else 1
        term = LinearForm({t: sign * c for t, c in others.items()}, sign * constant).as_term()
    if guard.comparison is Comparison.EQUAL:
        return _Bound(abs(coefficient), term, 0, 0)
    gap = int(guard.comparison is Comparison.LESS)
    return _Bound(coefficient, term, None, -gap) if coefficient > 0 else _Bound(-coefficient, term, gap, None)


class Scan:
    """Binds one variable to the part of its domain that linear equalities and inequalities allow."""

    def __init__(
        self, database: Database, variable: Variable, unbound: Collection[Variable], guards: Sequence[Formula]
    ) -> None:
        self._database = database
        self.binds = (variable,)
        self.remaining: list[Formula] = []
        self._bounds: list[_Bound] = []
        smallest = variable.type
        for guard in guards:
            is_relevant = variable in free_variables(guard)
            if is_relevant and isinstance(guard, Compare) and (bound := _solve(guard, variable, unbound)):
                self._bounds.append(bound)
                continue
            if isinstance(guard, Member) and guard.term is variable:
                smallest = min(smallest, guard.type, key=lambda type_: type_.domain.size)
            self.remaining.append(guard)
        if smallest is not variable.type:
            self.remaining.append(Member(variable.type, variable))
        self._domain = smallest.domain

    def ranges(self, rows: Rows) -> tuple[Indices, Indices]:
        firsts, ends = np.zeros(rows.count, np.int64), np.full(rows.count, self._domain.size, np.int64)
        for coefficient, term, low, high in self._bounds:
            values, defined = self._database.values(term, rows)
            if low is not None:
                least = values + low if coefficient == 1 else -(-(values + low) // coefficient)
                firsts = np.maximum(firsts, self._domain.count_below(least))
            if high is not None:
                most = values + high if coefficient == 1 else (values + high) // coefficient
                ends = np.minimum(ends, self._domain.count_below(most + 1))
            ends *= defined
        return firsts, np.maximum(ends - firsts, 0)

    def columns(self, positions: Indices) -> dict[Variable, Codes]:
        return {self.binds[0]: self._domain.at(positions)}


class Match:
    """Binds variables to the tuples of a table that agree with what is bound already.

    A column with any other term than a new variable gets a temporary one, and an equality to solve later.
    """

    def __init__(
        self,
        database: Database,
        symbol: Symbol,
        terms: Sequence[Term],
        unbound: Collection[Variable],
        other_guards: Sequence[Formula],
    ) -> None:
        self._database = database
        self.remaining = list(other_guards)
        self._outputs: dict[Variable, int] = {}
        key: dict[int, Term] = {}
        for column, (term, type_) in enumerate(zip(terms, symbol.columns, strict=True)):
            if not mentions(term, unbound):
                key[column] = term
            elif isinstance(term, Variable) and term not in self._outputs:
                self._outputs[term] = column
                if not term.type.domain.includes(type_.domain):
                    self.remaining.insert(0, Member(term.type, term))
            else:
                temporary = Variable("column", type_)
                self._outputs[temporary] = column
                self.remaining.append(equal(term, temporary))
        self.binds = tuple(variable for variable in self._outputs if variable in unbound)
        self._key = tuple(key.values())
        self._index = database.index(symbol, tuple(key))

    def ranges(self, rows: Rows) -> tuple[Indices, Indices]:
        key, defined = self._database.columns(self._key, rows)
        firsts, counts = self._index.find(key, rows.count)
        return firsts, counts * defined

    def columns(self, positions: Indices) -> dict[Variable, Codes]:
        return {v: self._index.tuples[:, column][positions] for v, column in self._outputs.items()}
