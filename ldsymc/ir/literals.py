"""Propositional literals, as in DIMACS, with two extra values for the constants."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Literals: TypeAlias = NDArray[np.int32]

TOP = 2**31 - 1
"""The literal that is always true."""
BOTTOM = -TOP


def constants(count: int, literal: int) -> Literals:
    return np.full(count, literal, np.int32)


def from_truth(truth: NDArray[np.bool_]) -> Literals:
    return np.where(truth, np.int32(TOP), np.int32(BOTTOM))
