"""Formulas about two terms that only say that they are equal, or that they differ.

`abs(a - b) > 0`, `a < b | b < a` and `#{k: a = k | b = k} = 2` all mean `a ~= b`. No spelling is listed here:
the formula is evaluated on every pair of values, which is a proof where both terms always have one.
"""

from collections.abc import Iterator
from math import prod

import numpy as np

from ldsymc.analysis.values.ranges import Intervals
from ldsymc.errors import LimitError
from ldsymc.ir.build import equal
from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import And, Apply, Atom, Compare, Formula, Node, Not, Or, Variable
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import replaced
from ldsymc.ir.traversal import bound_variables, children, free_variables, walk
from ldsymc.limits import Limits
from ldsymc.relational import Database, Rows
from ldsymc.tuning.analysis import Wordings

_FEW = 4
"""Nearly every other formula fails on the first few values already."""


class Equalities:
    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._database, self._intervals = Database(problem.structure, limits), Intervals(problem)

    def plain(self, formula: Formula) -> Formula:
        """Keeps negation normal form. Of a connective, it tries the parts about each two terms."""
        if not isinstance(formula, And | Or):
            return self._as_equality(formula) or formula
        alike: dict[frozenset[Node], list[Formula]] = {}
        for part in formula.parts:
            alike.setdefault(frozenset(self._unknowns(part)), []).append(part)
        kept = list(formula.parts)
        for parts in alike.values():
            if len(parts) > 1 and (found := self._as_equality(type(formula)(tuple(parts)))):
                kept = [*(part for part in kept if part not in parts), found]
        return kept[0] if len(kept) == 1 else type(formula)(tuple(kept))

    def _unknowns(self, node: Node) -> Iterator[Atom | Apply]:
        if isinstance(node, Atom | Apply) and not self._database.is_input(node.symbol):
            yield node
        else:
            for child in children(node):
                yield from self._unknowns(child)

    def _as_equality(self, formula: Formula) -> Formula | None:
        atom = formula.body if isinstance(formula, Not) else formula
        if isinstance(atom, Compare) and isinstance(atom.left, Apply) and isinstance(atom.right, Apply):
            return None
        match list(dict.fromkeys(self._unknowns(formula))):
            case [Apply() as one, Apply() as other] if all(map(self._intervals.is_total, (one, other))):
                a, b = (Variable("value", term.symbol.columns[-1]) for term in (one, other))
            case _:
                return None
        inner = [variable for node in walk(formula) for variable in bound_variables(node)]
        is_outer = set(inner).isdisjoint((*free_variables(one), *free_variables(other)))
        skeleton = replaced(replaced(formula, one, a), other, b)
        work = prod(variable.type.domain.size for variable in (a, b, *inner))
        if not is_outer or set(free_variables(skeleton)) != {a, b} or not self._database.is_known(skeleton):
            return None
        if min(a.type.domain.size, b.type.domain.size) < 3 or work > Wordings.current().compared_values:
            return None  # with two values, a sum or a parity is an equality by chance
        for count in _FEW, None:
            holds = self._agrees(skeleton, {v: v.type.domain.codes[:count] for v in (a, b)})
            if holds is None:
                return None
        return equal(one, other) if holds else Not(equal(one, other))

    def _agrees(self, skeleton: Formula, values: dict[Variable, Codes]) -> bool | None:
        """True if the skeleton holds on just the equal pairs of these values, False if on just the rest."""
        left, right = (grid.ravel() for grid in np.meshgrid(*values.values()))
        try:
            holds = self._database.holds(
                skeleton, Rows(dict(zip(values, (left, right), strict=True)), len(left))
            )
        except LimitError:
            return None
        is_same = holds == (left == right)
        return bool(is_same[0]) if (is_same == is_same[0]).all() else None
