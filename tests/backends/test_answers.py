"""Solvers' output as it really looks, and as it looks when something went wrong."""

import pytest

import ldsymc

SPECIFICATION = "vocabulary V { p q r } theory T : V { p | q. ~(p & q). }"
P_AND_R = {"p": True, "q": False, "r": True}


@pytest.fixture(scope="module")
def problem():
    return ldsymc.load(text=SPECIFICATION)


@pytest.mark.parametrize(
    ("target", "output"),
    [
        ("dimacs", "c hello\ns SATISFIABLE\nv 1 -2\nv 3 4 0\n"),
        ("dimacs", "v 1 -2 3 0\r\ns SATISFIABLE\r\n"),
        ("dimacs", "v -1 2 3 0\nv 1 -2 3 0\ns SATISFIABLE"),
        ("dimacs", "SAT\n1 -2 3 0\n"),
        ("dimacs", "\x1b[32ms SATISFIABLE\x1b[0m\nv 1 3 0\n"),
        ("wcnf", "o 0\ns OPTIMUM FOUND\nv 101\n"),
        ("wcnf", "s OPTIMUM FOUND\nv 1 0 1\n"),
        ("wcnf", "v 011\nv 101\ns OPTIMUM FOUND\n"),
        ("wcnf", "s OPTIMUM FOUND\nv 10\nv 1\n"),
        ("wcnf", "s OPTIMUM FOUND\nv 1 -2 3\n"),
        ("wcnf", "v -1 2 3 0\nv 1 -2 3 0\ns OPTIMUM FOUND\n"),
        ("opb", "s SATISFIABLE\nv x3 x1\n"),
        ("opb", "v -x1 x2\nv -x3\nv x1 -x2\nv x3\ns OPTIMUM FOUND\n"),
    ],
)
def test_the_last_model_is_read(problem, target, output):
    result = problem.decode(output, target=target)
    assert (result.status, result.models) == ("sat", [P_AND_R])


@pytest.mark.parametrize("output", ["s UNKNOWN\n", "c UNKNOWN\n", "INDET\n"])
def test_a_solver_that_gave_up_proves_nothing(problem, output):
    result = problem.decode(output)
    assert (result.status, result.models) == ("unknown", [])
    assert result.stopped


@pytest.mark.parametrize(
    ("target", "output", "complaint"),
    [
        ("dimacs", "", "is empty"),
        ("dimacs", "v 1 -2 3 0\n", "no `s` line"),
        ("dimacs", "s SATISFIABLE\n", "no `v` lines"),
        ("dimacs", "s SATISFIABLE\nv 1 -2\n", "cut short"),
        ("dimacs", "s SATISFIABLE\nv 1 -2 3 0\nv -1\n", "cut short"),
        ("dimacs", "s SATISFIABLE\nv 1 -2 - 0\n", "other than literals"),
        ("dimacs", "s SATISFIABLE\nv 1 -1 0\n", "both values"),
        ("dimacs", "s SATISFIABLE\nv 1 2 3 0\n", "not a model"),
        ("dimacs", "s UNSATISFIABLE\ns SATISFIABLE\nv 1 0\n", "says both"),
        ("dimacs", "s UNSATISF", "answered 'UNSATISF'"),
        ("opb", "s UNSUPPORTED\n", "answered 'UNSUPPORTED'"),
        ("opb", "s SATISFIABLE\nv x1 -x2", "cut short"),
        ("wcnf", "s OPTIMUM FOUND\nv 10", "cut short"),
    ],
)
def test_broken_output_is_refused(problem, target, output, complaint):
    with pytest.raises(ldsymc.SolverError, match=complaint):
        problem.decode(output, target=target)


@pytest.mark.parametrize(("target", "values"), [("opb", "v x1 -x2\n"), ("wcnf", "v 1 -2\n")])
def test_an_optimum_that_lost_its_last_line_is_not_called_optimal(target, values):
    problem = ldsymc.load(text=SPECIFICATION, maximize="#{x[nat]: x < 1 & r}")
    with pytest.raises(ldsymc.SolverError, match="cut short"):
        problem.decode("s OPTIMUM FOUND\n" + values, target=target)
