"""The peers get the same problems as ldsymc, and the benchmark notices answers that disagree."""

import pytest
from pysat.formula import CNF
from pysat.solvers import Cadical195

import ldsymc
from benchmarks.answers.plain_cnf import ENCODINGS, Cnf
from benchmarks.answers.suite import contradictions
from benchmarks.families.instances import Case


@pytest.mark.parametrize(
    ("family", "data"),
    [
        ("bibd", {"Point": 4, "Block": 4, "r": 3, "k": 3, "lambda": 2}),
        ("golfers", {"Golfer": 4, "Group": 2, "size": 2, "Week": 3}),
        ("covering", {"Row": 4, "Column": 3, "Value": 2}),
        ("steiner", {"Point": 5, "Triple": 2}),
        ("codes", {"Word": 3, "Position": 3, "d": 2}),
        ("ramsey35", {"Vertex": 4}),
        ("ramsey44", {"Vertex": 4}),
        ("schur", {"Number": 6, "Box": 3}),
        ("allinterval", {"Index": 6, "Note": range(6)}),
    ],
)
def test_a_plain_cnf_has_as_many_models_as_the_specification(family, data, tmp_path):
    cnf = Cnf()
    ENCODINGS[family](cnf, data)
    cnf.write(tmp_path / "plain.cnf")
    with Cadical195(bootstrap_with=CNF(from_file=tmp_path / "plain.cnf").clauses) as solver:
        count = sum(1 for _ in solver.enum_models())
    files = Case(family, "small", data, None).stated(tmp_path).arguments
    assert 0 < count == ldsymc.load(*files).count()


def said(status, objective=None, bound=None):
    return {"name": "x", "expected": None, "status": status, "objective": objective, "bound": bound}


@pytest.mark.parametrize(
    ("one", "other", "disagree"),
    [
        (said("sat"), said("unsat"), True),
        (said("sat"), said("unknown"), False),
        (said("optimal", 5), said("optimal", 6), True),
        (said("optimal", 5), said("sat", 4), True),
        (said("optimal", 5), said("sat", 7, bound=6), True),
        (said("optimal", 5), said("sat", 7, bound=3), False),
        (said("unsat"), said("sat", 7), True),
    ],
)
def test_answers_are_cross_checked(one, other, disagree):
    assert contradictions([one, other]) == ["x"] * disagree
