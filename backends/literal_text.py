"""Literals as DIMACS or OPB text, by table look-up.

A literal is a *head*, its sign and thousands, and a *tail* of three digits and a space. The 0 that closes a
clause ends its line. Below a million, both fit the eight bytes that one look-up moves.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ldsymc.ir.literals import Literals
from ldsymc.support.arrays import Indices
from ldsymc.support.byte_matrices import CHUNK, ByteMatrix, beside, choice, digits, squeeze

_WHOLE = 1_000_000
_HEAD_AND_TAIL = np.dtype([("head", np.uint64), ("tail", np.uint32)])

SHORT_CLAUSE, FEW_VARIABLES = 8, 10_000_000
"""What `TermText` takes: a variable and its space, or a bound and its line's end, fit eight bytes."""
_SIGN_AND_NUMBER = np.dtype([("sign", np.uint32), ("number", np.uint64)])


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


class TermText:
    """Clauses as OPB: `+1 x` or `-1 x` and a variable for each literal, and `>= ` and a bound for each 0."""

    def __init__(self) -> None:
        self._signs = np.array([b">= ", b"+1 x", b"-1 x"], "S4").view(np.uint32)
        self._bounds = np.array([b"%d ;\n" % (1 - n) for n in range(SHORT_CLAUSE + 1)], "S8").view(np.uint64)
        self._variables = np.empty(0, np.uint64)

    def of(self, literals: Literals, ends: Indices, bounds: Indices) -> Iterator[bytes]:
        """`ends` are the places of the zeros."""
        variables = np.abs(literals)
        if (highest := int(variables.max())) >= len(self._variables):
            numbers = beside(
                digits(np.arange(len(self._variables), min(highest * 5 // 4 + 1, FEW_VARIABLES))), b" "
            )
            padded = np.pad(numbers, ((0, 0), (0, 8 - numbers.shape[1])))
            self._variables = np.append(self._variables, padded.view(np.uint64))
        for start in range(0, len(literals), CHUNK):
            part, own = slice(start, start + CHUNK), slice(*np.searchsorted(ends, (start, start + CHUNK)))
            matrix = np.empty(len(literals[part]), _SIGN_AND_NUMBER)
            matrix["sign"] = self._signs.take(np.sign(literals[part]))
            matrix["number"] = self._variables.take(variables[part])
            matrix["number"][ends[own] - start] = self._bounds.take(1 - bounds[own])
            yield squeeze(matrix)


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
