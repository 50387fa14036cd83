"""A term as a sum of multiples of other terms, for solving and comparing equations."""

from typing import NamedTuple

from ldsymc.ir.build import negative, plus, times
from ldsymc.ir.formulas import Arithmetic, Operator, Term, Value


class LinearForm(NamedTuple):
    """A term that cancels keeps the coefficient 0, because the sum is still undefined where that term is."""

    coefficients: dict[Term, int]
    constant: int

    def as_term(self) -> Term:
        summands = [
            negative(term) if coefficient == -1 else times(Value(coefficient), term)
            for term, coefficient in self.coefficients.items()
        ]
        return plus(*summands, Value(self.constant)) if self.constant else plus(*summands)


def linear_form(term: Term) -> LinearForm:
    coefficients: dict[Term, int] = {}
    constant = 0
    stack = [(term, 1)]
    while stack:
        term, factor = stack.pop()
        match term:
            case Value(code):
                constant += factor * code
            case Arithmetic(Operator.ADD, operands):
                stack += [(operand, factor) for operand in reversed(operands)]
            case Arithmetic(Operator.NEGATE, (operand,)):
                stack.append((operand, -factor))
            case Arithmetic(Operator.MULTIPLY, operands) if any(isinstance(o, Value) for o in operands):
                for operand in operands:
                    factor *= operand.code if isinstance(operand, Value) else 1
                stack.append((times(*[o for o in operands if not isinstance(o, Value)]), factor))
            case _:
                coefficients[term] = coefficients.get(term, 0) + factor
    return LinearForm(coefficients, constant)
