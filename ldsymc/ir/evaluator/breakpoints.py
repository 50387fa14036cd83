"""The few values that stand for all those of a variable that is only ever compared.

`sum{j: Start(j) =< t < End(j): Needs(j)} > 3` changes its truth only where one of its comparisons does. So
whether some `t` satisfies it is settled by the least `t` and those at the starts and ends, of ten million.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import floor, prod
from typing import TYPE_CHECKING

from ldsymc.ir.evaluator.goals import Binding
from ldsymc.ir.formulas import Arithmetic, Compare, Formula, Node, Operator, Term, Variable
from ldsymc.ir.traversal import bound_variables, children, free_variables

if TYPE_CHECKING:
    from ldsymc.ir.evaluator.meaning import Meaning

_Comparison = tuple[Compare, tuple[Variable, ...]]
"""With those of its other variables that the binding does not hold."""


class Breakpoints:
    def __init__(self, meaning: Meaning, variable: Variable, comparisons: Sequence[_Comparison]) -> None:
        self._meaning, self._variable, self._comparisons = meaning, variable, comparisons
        self.most = 1 + sum(2 * prod(v.type.domain.size for v in others) for _, others in comparisons)

    @staticmethod
    def of(
        meaning: Meaning, variable: Variable, formulas: Sequence[Formula], unbound: tuple[Variable, ...]
    ) -> Breakpoints | None:
        """None unless the type is an interval, and the variable occurs in linear comparisons only."""
        found = [each for formula in formulas for each in _comparisons(formula, variable, unbound)]
        if not variable.type.domain.is_interval or None in found:
            return None
        return Breakpoints(meaning, variable, [each for each in found if each])

    def values(self, binding: Binding) -> Iterator[int]:
        """The first value of each stretch on which no comparison changes, and some more."""
        yield self._variable.type.domain.low
        for comparison, others in self._comparisons:
            left, right = self._meaning.term(comparison.left), self._meaning.term(comparison.right)
            for codes in product(*(self._meaning.tables.elements(v.type) for v in others)):
                points = (
                    {**binding, **dict(zip(others, codes, strict=True)), self._variable: t} for t in (0, 1)
                )
                gaps = [
                    a - b for at in points if (a := left(at)) is not None and (b := right(at)) is not None
                ]
                if gaps and gaps[0] != gaps[1]:
                    crossing = floor(Fraction(gaps[0]) / (gaps[0] - gaps[1]))
                    yield from (crossing, crossing + 1)


def _comparisons(
    node: Node, variable: Variable, unbound: tuple[Variable, ...]
) -> Iterator[_Comparison | None]:
    """None for each other use of the variable."""
    if node is variable:
        yield None
    elif variable in (free := free_variables(node)):
        if isinstance(node, Compare) and _is_linear(node.left, variable) and _is_linear(node.right, variable):
            yield node, tuple(other for other in free if other in unbound and other is not variable)
        else:
            for child in children(node):
                yield from _comparisons(child, variable, unbound + bound_variables(node))


def _is_linear(term: Term, variable: Variable) -> bool:
    if term is variable or variable not in free_variables(term):
        return True
    if not isinstance(term, Arithmetic):
        return False
    varying = [operand for operand in term.operands if variable in free_variables(operand)]
    is_scaled = term.operator is Operator.MULTIPLY and len(varying) == 1
    is_sum = term.operator in (Operator.ADD, Operator.NEGATE)
    return (is_sum or is_scaled) and all(_is_linear(operand, variable) for operand in varying)
