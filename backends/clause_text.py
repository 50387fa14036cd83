"""Clauses as DIMACS text, and the parts of a file that the DIMACS, WCNF and OPB writers share."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from tempfile import SpooledTemporaryFile
from typing import BinaryIO, Self

import numpy as np
from numpy.typing import NDArray

from ldsymc.backend import Block, Clauses, Cost, Instance
from ldsymc.cells import CHUNK, Cells, beside, choice, digits, squeeze
from ldsymc.ir.literals import Literals
from ldsymc.resources import temporary_space

_SPOOLED_IN_MEMORY = 1 << 26
_COPIED_AT_ONCE = 1 << 20
_TABLE_VARIABLES = 999_999
"""With a sign and a space, a literal up to this fits the eight bytes that one look-up moves."""
_HEAD_AND_TAIL = np.dtype([("head", np.uint64), ("tail", np.uint32)])


class Spool:
    """Holds the body of a file until its header is known: in memory, then in a file without a name.

    So the header is exact on a pipe too, and a grounding that fails has written nothing.
    """

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_SPOOLED_IN_MEMORY)  # noqa: SIM115

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        with suppress(OSError):  # on a full disk, closing fails as the last write did
            self._file.close()

    def write(self, text: bytes) -> None:
        with temporary_space():
            self._file.write(text)
            self._file.flush()

    def chunks(self) -> Iterator[bytes]:
        self._file.seek(0)
        return iter(lambda: self._file.read(_COPIED_AT_ONCE), b"")


def literal_cells(literals: Literals) -> Cells:
    """Each literal and a space; the 0 that closes a clause ends its line."""
    return beside(
        choice(literals < 0, b"-", b""), digits(np.abs(literals)), choice(literals == 0, b"\n", b" ")
    )


def _heads(highest: int) -> NDArray[np.uint64]:
    """The eight bytes of each number of thousands, without a sign and then with one. Zero is blank."""
    thousands = digits(np.arange(highest + 1))
    cells = np.zeros((highest + 1, 2, 8), np.uint8)
    cells[1:, :, -thousands.shape[1] :] = thousands[1:, None]
    cells[:, 1, 0] = ord("-")
    return cells.view(np.uint64).ravel()


@cache
def _tails() -> NDArray[np.uint32]:
    """The four bytes that end each literal below 2,000: beyond the first thousand they have leading zeros."""
    return literal_cells(np.arange(2000, dtype=np.int32))[:, -4:].copy().view(np.uint32).ravel()


class ClauseSpool(Spool):
    """The lines of the clauses that are given to `add`."""

    def __init__(self) -> None:
        super().__init__()
        self.count = self.highest_variable = 0
        self._table = np.empty(0, np.uint64)  # indexed by literal, so the negative ones come last
        self._heads = np.empty(0, np.uint64)

    def add(self, block: Block) -> None:
        assert isinstance(block, Clauses)
        self.count += block.count
        for start in range(0, len(block.literals), CHUNK):
            self.write(self._text(block.literals[start : start + CHUNK]))

    def add_clause(self, *literals: int) -> None:
        self.add(Clauses(np.array([*literals, 0], np.int32), 1))

    def _text(self, literals: Literals) -> bytes:
        highest = int(max(literals.max(), -literals.min()))
        self.highest_variable = max(self.highest_variable, highest)
        if highest > _TABLE_VARIABLES:
            return squeeze(self._in_two_parts(literals, highest))
        if 2 * highest >= len(self._table):
            self._tabulate(min(2 * highest + 1, _TABLE_VARIABLES))
        return squeeze(self._table.take(literals))

    def _in_two_parts(self, literals: Literals, highest: int) -> NDArray[np.void]:
        """One look-up for a literal's sign and thousands, and one for the rest."""
        if 2 * (highest // 1000) >= len(self._heads):
            self._heads = _heads(highest // 500)
        variables = np.abs(literals)
        thousands = variables // 1000
        cells = np.empty(len(literals), _HEAD_AND_TAIL)
        cells["head"] = self._heads.take(2 * thousands + (literals < 0))
        cells["tail"] = _tails().take(variables - 1000 * np.maximum(thousands - 1, 0))
        return cells

    def _tabulate(self, variables: int) -> None:
        positive = literal_cells(np.arange(variables + 1, dtype=np.int32))
        cells = np.zeros((2 * variables + 1, 8), np.uint8)
        cells[: variables + 1, -positive.shape[1] :] = positive
        self._table = cells.view(np.uint64).ravel()
        self._table[variables + 1 :] = self._table[variables:0:-1]
        cells[variables + 1 :, 0] = ord("-")


def write_legend(instance: Instance, out: BinaryIO, comment: bytes, variable: bytes = b"") -> None:
    """Comments that say whether models were removed and name the atoms. They belong after the header."""
    if instance.breaks_symmetry:
        out.write(comment + b" symmetry breaking removed models: to keep all, compile with symmetry none\n")
    else:
        out.write(comment + b" no symmetry breaking: every model is kept\n")
    out.writelines(instance.atom_names(comment + b" " + variable))


def objective_comment(cost: Cost, offset: int, comment: bytes) -> bytes:
    """How to get the user's objective from the solver's cost, which lacks a sign and this offset."""
    operator = b"+" if cost.sign > 0 else b"-"
    return b"%s objective = %d %s cost\n" % (comment, cost.sign * offset, operator)
