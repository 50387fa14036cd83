"""Clauses as DIMACS text, and the parts of a file that the DIMACS, WCNF and OPB writers share."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from tempfile import TemporaryFile
from typing import BinaryIO, Self

import numpy as np
from ldsymc_backends.literal_text import LiteralText, as_table, table_text

from ldsymc.backend import Block, Clauses, Cost, Instance
from ldsymc.support.byte_matrices import CHUNK
from ldsymc.support.resources import temporary_space

COMPACT = {
    "compact": "give a function with many values the bits of its value as atoms; `decode` needs it too"
}
"""The option that these writers share."""

_SPOOLED_IN_MEMORY = 1 << 26
_COPIED_AT_ONCE = 1 << 18


class Spool:
    """Holds the body of a file until its header is known: in memory, then in a file without a name.

    So the header is exact on a pipe too, and a grounding that fails has written nothing.
    """

    def __init__(self, in_memory: int = _SPOOLED_IN_MEMORY) -> None:
        self._first, self._filled = np.empty(0, np.uint8).data, 0
        # The system backs a large array only as it is filled, and with huge pages, which saves page faults.
        with suppress(MemoryError):  # under a tight `ulimit -v`, all goes to the file
            self._first = np.empty(in_memory, np.uint8).data
        self._rest: BinaryIO | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._rest:
            with suppress(OSError):  # on a full disk, closing fails as the last write did
                self._rest.close()

    def write(self, text: bytes) -> None:
        end = self._filled + len(text)
        if not self._rest and end <= len(self._first):
            self._first[self._filled : end], self._filled = text, end
            return
        with temporary_space():
            self._rest = self._rest or TemporaryFile()  # noqa: SIM115
            self._rest.write(text)
            self._rest.flush()

    def chunks(self) -> Iterator[bytes]:
        for start in range(0, self._filled, _COPIED_AT_ONCE):
            yield bytes(self._first[start : min(start + _COPIED_AT_ONCE, self._filled)])
        if self._rest:
            self._rest.seek(0)
            yield from iter(partial(self._rest.read, _COPIED_AT_ONCE), b"")


class ClauseSpool(Spool):
    """The lines of the clauses that are given to `add`."""

    def __init__(self, in_memory: int = _SPOOLED_IN_MEMORY) -> None:
        super().__init__(in_memory)
        self.count = self.highest_variable = 0
        self._text = LiteralText()

    def add(self, block: Block) -> None:
        assert isinstance(block, Clauses)
        self.count += block.count
        highest = int(max(block.literals.max(initial=0), -block.literals.min(initial=0)))
        self.highest_variable = max(self.highest_variable, highest)
        if (table := as_table(block)) is not None:
            for text in table_text(table):
                self.write(text)
            return
        for start in range(0, len(block.literals), CHUNK):
            self.write(self._text.of(block.literals[start : start + CHUNK], highest))

    def add_clause(self, *literals: int) -> None:
        self.add(Clauses(np.array([*literals, 0], np.int32), 1))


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
