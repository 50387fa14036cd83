"""What the operators, comparisons and folds compute, on exact numbers. `None` is the undefined value."""

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import prod
from typing import TypeAlias

from ldsymc.errors import LimitError
from ldsymc.ir.formulas import Comparison, Fold, Operator

Number: TypeAlias = int | Fraction
"""An element's code, or a fraction. A whole number is always an `int`."""

_MAX_EXPONENT = 4096


def whole_if_possible(number: Number | None) -> Number | None:
    return number.numerator if type(number) is Fraction and number.denominator == 1 else number


def _divide(a: Number, b: Number) -> Number | None:
    return Fraction(a, b) if b else None


def _power(base: Number, exponent: Number) -> Number | None:
    if not isinstance(exponent, int) or (base == 0 and exponent < 0):
        return None
    if abs(exponent) > _MAX_EXPONENT and base not in (-1, 0, 1):
        raise LimitError(f"{base}^{exponent} is too large to compute")
    return Fraction(base) ** exponent


def _natural_power(base: int, exponent: int) -> Number | None:
    return _power(base, exponent) if exponent >= 0 else None


def _remainder(a: int, b: int) -> int | None:
    return a % abs(b) if b else None


def _quotient(a: int, b: int) -> int | None:
    return (a - a % abs(b)) // b if b else None


def _modulo(a: int, b: int) -> int | None:
    if not b:
        return None
    c_remainder = abs(a) % abs(b) * (-1 if a < 0 else 1)
    return c_remainder + b if c_remainder < 0 else c_remainder


def _exact_quotient(a: int, b: int) -> int | None:
    return a // b if b and a % b == 0 else None


def _of_integers(operation: Callable[[int, int], Number | None]) -> Callable[[Number, Number], Number | None]:
    return lambda a, b: operation(a, b) if isinstance(a, int) and isinstance(b, int) else None


OPERATORS: dict[Operator, Callable[..., Number | None]] = {
    Operator.ADD: lambda *operands: sum(operands),
    Operator.MULTIPLY: lambda *operands: prod(operands),
    Operator.NEGATE: lambda *operands: -operands[0],
    Operator.ABS: lambda *operands: abs(operands[0]),
    Operator.DIVIDE: _divide,
    Operator.POWER: _power,
    Operator.NATURAL_POWER: _of_integers(_natural_power),
    Operator.QUOTIENT: _of_integers(_quotient),
    Operator.REMAINDER: _of_integers(_remainder),
    Operator.MODULO: _of_integers(_modulo),
    Operator.EXACT_QUOTIENT: _of_integers(_exact_quotient),
}

COMPARISONS: dict[Comparison, Callable[[Number | float, Number | float], bool]] = {
    Comparison.EQUAL: operator.eq,
    Comparison.LESS: operator.lt,
    Comparison.AT_MOST: operator.le,
}

FOLDS: dict[Fold, Callable[[Sequence[Number]], Number | None]] = {
    Fold.SUM: sum,
    Fold.PRODUCT: prod,
    Fold.MIN: lambda weights: min(weights, default=None),
    Fold.MAX: lambda weights: max(weights, default=None),
}

EMPTY_OPERAND = {Fold.MIN: float("inf"), Fold.MAX: float("-inf")}
"""What an empty aggregate stands for as an operand of a comparison."""
