import os
from pathlib import Path

import numpy as np
import pytest
from ldsymc_backends import clause_text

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
