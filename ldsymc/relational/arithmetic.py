"""The integer operators on arrays."""

from collections.abc import Sequence

import numpy as np

from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Operator
from ldsymc.support.arrays import Mask
from ldsymc.support.overflow import add, check_magnitude, multiply


def compute(operator: Operator, operands: Sequence[Codes]) -> tuple[Codes, Mask | bool]:
    """The results, and where they are defined."""
    left, *others = operands
    match operator:
        case Operator.NEGATE:
            return -left, True
        case Operator.ABS:
            return np.abs(left), True
        case Operator.ADD | Operator.MULTIPLY:
            for right in others:
                left = add(left, right) if operator is Operator.ADD else multiply(left, right)
            return left, True
        case Operator.NATURAL_POWER:
            exponent = np.maximum(others[0], 0)
            with np.errstate(over="ignore"):
                check_magnitude(left.astype(float) ** exponent)
            return left**exponent, others[0] >= 0
    return _divide(operator, left, others[0])


def _divide(operator: Operator, dividend: Codes, divisor: Codes) -> tuple[Codes, Mask]:
    defined = divisor != 0
    divisor = np.where(defined, divisor, 1)
    remainder = dividend % np.abs(divisor)
    match operator:
        case Operator.REMAINDER:
            return remainder, defined
        case Operator.MODULO:
            truncated = np.fmod(dividend, divisor)
            return np.where(truncated < 0, truncated + divisor, truncated), defined
        case Operator.QUOTIENT:
            return (dividend - remainder) // divisor, defined
        case Operator.EXACT_QUOTIENT:
            return dividend // divisor, defined & (remainder == 0)
    raise AssertionError(f"passes.rationals removes {operator}")
