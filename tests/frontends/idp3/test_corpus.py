"""IDP's own test files give their known answers, and keep their status and optimum when symmetry is broken.

The slow cases are only read here. `benchmarks/conformance.py` solves them.
"""

import csv
import os
from pathlib import Path

import pytest
from pysat.solvers import Solver

import ldsymc
from ldsymc.errors import InputError, LimitError

SLOW = ("satmxlongrunning/",)
REFUSED = {"satmx/constructed_lists.idp": InputError, "satmx/constructed_type.idp": LimitError}

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def cases(is_wanted):
    """Without a corpus there is one case, which the `corpus` fixture skips."""
    if not os.environ.get("LDSYMC_CORPUS"):
        return [None]
    with (Path(os.environ["LDSYMC_CORPUS"]) / "idp3" / "expected.tsv").open(encoding="utf-8") as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    return [pytest.param(row, id=row["file"]) for row in rows if is_wanted(row["file"])]


def load(corpus, case):
    words = case["options"].split()
    options = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    return ldsymc.load(corpus / "idp3" / case["file"], **options)


def status_with_breaking(problem):
    with Solver("cadical153") as solver:
        problem.add_clauses(solver, symmetry="auto")
        return "sat" if solver.solve() else "unsat"


@pytest.mark.parametrize("case", cases(lambda file: not file.startswith(SLOW) and file not in REFUSED))
def test_the_known_answer_with_and_without_breaking(corpus, case):
    problem, expected = load(corpus, case), case["expected"]
    if case["task"] == "count":
        assert problem.count() == int(expected)
        assert status_with_breaking(problem) == ("sat" if int(expected) else "unsat")
    elif case["task"] == "solve":
        assert problem.solve(symmetry="none").status == status_with_breaking(problem) == expected
    else:
        answers = [problem.solve(symmetry=mode) for mode in ("none", "auto")]
        assert [(answer.status, answer.objective) for answer in answers] == [("optimal", int(expected))] * 2


@pytest.mark.parametrize("case", cases(lambda file: file.startswith(SLOW)))
def test_a_slow_case_is_read_and_finite(corpus, case):
    assert load(corpus, case).sizes


@pytest.mark.parametrize(("file", "refusal"), REFUSED.items())
def test_an_infinite_or_huge_constructed_type_is_refused(corpus, file, refusal):
    with pytest.raises(refusal, match="constructed type"):
        ldsymc.load(corpus / "idp3" / file)
