import os
from pathlib import Path

import numpy as np
import pytest
from ldsymc_backends import clause_text
from ldsymc_backends.literal_text import MANY_CLAUSES

from ldsymc import LimitError
from ldsymc.backend import Clauses


@pytest.mark.parametrize("in_memory", [1000, 1 << 26])
def test_clauses_of_small_and_huge_variables_come_back_as_written(in_memory):
    random, expected = np.random.default_rng(1), []
    with clause_text.ClauseSpool(in_memory) as spool:
        for highest in (1, 9, 3, 999, 1000, 12345, 999_999, 1_000_000, 2**31 - 2, 10):
            clauses = [
                [],
                [highest],
                [-highest],
                *(random.integers(1, highest + 1, (50, 3)) * [1, -1, 1]).tolist(),
            ]
            spool.add(Clauses(np.array([x for c in clauses for x in (*c, 0)], np.int32), len(clauses)))
            expected += [" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses]
        assert b"".join(spool.chunks()).decode() == "".join(expected)
        assert spool.count == len(expected)


@pytest.mark.skipif(not os.access("/dev/full", os.W_OK), reason="needs /dev/full")
def test_a_full_temporary_disk_is_told_from_a_full_output_disk(monkeypatch):
    monkeypatch.setattr(clause_text, "TemporaryFile", lambda: Path("/dev/full").open("wb"))  # noqa: SIM115
    with pytest.raises(LimitError, match="TMPDIR"), clause_text.ClauseSpool(in_memory=0) as spool:
        spool.add_clause(1, -2)


@pytest.mark.parametrize("length", [1, 2, 3, 8, 9])
@pytest.mark.parametrize("highest", [9, 10_000, 999_999, 10**7, 10**8, 2**31 - 2])
def test_many_clauses_of_one_length_come_back_as_written(length, highest):
    random = np.random.default_rng(length)
    for lowest, signs in (1, [1, -1]), (highest // 2, [-1]), (highest // 2, [1]):
        shape = (MANY_CLAUSES, length + 1)
        table = random.integers(lowest, highest + 1, shape) * random.choice(signs, shape)
        table[:, -1] = 0
        with clause_text.ClauseSpool() as spool:
            spool.add(Clauses(table.astype(np.int32).ravel(), len(table)))
            lines = b"".join(spool.chunks()).decode().splitlines()
        assert lines == [" ".join(map(str, row)) for row in table.tolist()]


def test_clauses_whose_mean_length_is_whole_are_not_cut_to_it():
    literals = np.tile(np.array([1, 0, 1, 2, 3, 0], np.int32), MANY_CLAUSES)
    with clause_text.ClauseSpool() as spool:
        spool.add(Clauses(literals, 2 * MANY_CLAUSES))
        assert b"".join(spool.chunks()) == b"1 0\n1 2 3 0\n" * MANY_CLAUSES


def test_a_spool_that_is_refused_its_memory_uses_the_file():
    with clause_text.Spool(2**60) as spool:
        spool.write(b"1 0\n")
        assert b"".join(spool.chunks()) == b"1 0\n"
