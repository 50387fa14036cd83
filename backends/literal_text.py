"""Literals as DIMACS text, by table look-up.

A literal is a *head*, its sign and thousands, and a *tail* of three digits and a space. The 0 that closes a
clause ends its line. Below a million, both fit the eight bytes that one look-up moves.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ldsymc.ir.literals import Literals
from ldsymc.support.byte_matrices import ByteMatrix, beside, choice, digits, squeeze

_WHOLE = 1_000_000
_HEAD_AND_TAIL = np.dtype([("head", np.uint64), ("tail", np.uint32)])


class LiteralText:
    """Keeps the tables, which grow with the variables."""

    def __init__(self) -> None:
        self._wholes = self._heads = np.empty(0, np.uint64)

    def of(self, literals: Literals, highest: int) -> bytes:
        """`highest` is the largest variable among the literals."""
        if highest < _WHOLE:
            if 2 * highest >= len(self._wholes):
                self._wholes = _wholes(min(2 * highest + 1000, _WHOLE) // 1000)
            return squeeze(self._wholes.take(literals))
        if 2 * (highest // 1000) >= len(self._heads):
            self._heads = _heads(highest // 500, 8).view(np.uint64).ravel()
        variables = np.abs(literals)
        thousands = variables // 1000
        matrix = np.empty(len(literals), _HEAD_AND_TAIL)
        matrix["head"] = self._heads.take(2 * thousands + (literals < 0))
        matrix["tail"] = _tails().take(variables - 1000 * np.maximum(thousands - 1, 0))
        return squeeze(matrix)


def _heads(count: int, width: int) -> ByteMatrix:
    """Shape (count, 2, width): each number of thousands without a sign and with one. Zero is blank."""
    thousands = digits(np.arange(count))
    matrix = np.zeros((count, 2, width), np.uint8)
    matrix[1:, :, -thousands.shape[1] :] = thousands[1:, None]
    matrix[:, 1, 0] = ord("-")
    return matrix


@cache
def _tails() -> NDArray[np.uint32]:
    """Of the literals below 2,000. The first thousand have no leading zeros, and the second thousand do."""
    numbers = np.arange(2000)
    return beside(digits(numbers)[:, 1:], choice(numbers == 0, b"\n", b" ")).view(np.uint32).ravel()


def _wholes(thousands: int) -> NDArray[np.uint64]:
    """Indexed by literal, so the negative ones come last."""
    matrix = np.empty((2, thousands, 1000, 2), np.uint32)
    matrix[..., 0] = _heads(thousands, 4).view(np.uint32).swapaxes(0, 1)
    matrix[:, :1, :, 1], matrix[:, 1:, :, 1] = _tails().reshape(2, 1000)
    positive, negative = matrix.view(np.uint64).reshape(2, -1)
    return np.concatenate([positive, negative[:0:-1]])
