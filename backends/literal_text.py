"""Clauses as text, in two ways.

Most large blocks are a *table*: short clauses of one length. A column of it tends to have one sign and one
number of digits, so text that is laid out by columns has next to no padding to drop.

Any other block goes literal by literal. A literal is a *head*, its sign and thousands, and a *tail* of three
digits and a space. The 0 that closes a clause ends its line. Below a million, both fit the eight bytes that
one look-up moves.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ldsymc.backend import Clauses
from ldsymc.ir.literals import Literals
from ldsymc.support.byte_matrices import ByteMatrix, Column, beside, choice, digits, in_chunks, squeeze

_WHOLE = 1_000_000
_HEAD_AND_TAIL = np.dtype([("head", np.uint64), ("tail", np.uint32)])

SHORT_CLAUSE, MANY_CLAUSES = 8, 500
"""A table's limits: each column costs some calls of NumPy, which its rows have to make up for."""


def as_table(block: Clauses) -> Literals | None:
    """Shape (clauses, length), if the block is a table."""
    if block.count < MANY_CLAUSES:
        return None
    width, rest = divmod(len(block.literals), block.count)
    if rest or not 0 < width - 1 <= SHORT_CLAUSE or np.count_nonzero(block.literals[width - 1 :: width]):
        return None
    return block.literals.reshape(-1, width)[:, :-1]


def signed(literals: Literals, negative: bytes, positive: bytes) -> tuple[Column, Column, Column]:
    """The columns of each literal's sign, its variable and a space."""
    return choice(literals < 0, negative, positive), digits(np.abs(literals)), b" "


def table_text(table: Literals) -> Iterator[bytes]:
    """In DIMACS."""

    def lay_out(part: slice) -> ByteMatrix:
        columns = (column for literals in table[part].T.copy() for column in signed(literals, b"-", b""))
        return beside(*columns, b"0\n")

    return in_chunks(len(table), lay_out)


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
    thousands = beside(digits(np.arange(count)))
    matrix = np.zeros((count, 2, width), np.uint8)
    matrix[1:, :, -thousands.shape[1] :] = thousands[1:, None]
    matrix[:, 1, 0] = ord("-")
    return matrix


@cache
def _tails() -> NDArray[np.uint32]:
    """Of the literals below 2,000. The first thousand have no leading zeros, and the second thousand do."""
    numbers = np.arange(2000)
    return beside(digits(numbers)[:, 1:4], choice(numbers == 0, b"\n", b" ")).view(np.uint32).ravel()


def _wholes(thousands: int) -> NDArray[np.uint64]:
    """Indexed by literal, so the negative ones come last."""
    tails = _tails().reshape(2, 1000)
    heads = _heads(thousands, 4).view(np.uint32)
    matrix = np.empty((2, thousands, 1000, 2), np.uint32)
    for half, of_sign in zip((matrix[0], matrix[1, ::-1, ::-1]), heads.swapaxes(0, 1), strict=True):
        half[..., 0] = of_sign
        half[:1, :, 1], half[1:, :, 1] = tails
    return matrix.view(np.uint64).ravel()[:-1]  # the last entry is -0
