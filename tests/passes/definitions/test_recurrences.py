import pytest

import ldsymc
from ldsymc.limits import Limits
from tests.passes.agreement import assert_compiles_right, prepared, problem_of

VOCABULARY = "type T isa int; type Q isa int; m(T) : Q; s(T) : Q"
FIRST = "s(1) = m(1). "
RECURRENCES = [
    FIRST + "!t[T]: s(t) = s(t - 1) + m(t) <- t > 1.",
    FIRST + "!t[T]: s(t + 1) = s(t) - m(t).",
    FIRST + "!t[T] q[Q]: s(t + 1) = q <- q = s(t) + m(t).",
    FIRST + "!t[T] p[Q]: s(t + 1) = p + 1 <- s(t) = p & p < 2.",
    FIRST + "!t[T]: s(t) = max(s(t - 1), m(t)) <- t > 1.",
    FIRST + "!t[T]: s(t) = min{u[T]: u < t & m(u) > 0: s(u)} <- t > 1.",
    FIRST + "!t[T]: s(t + 1) = s(t) / 2.",
    FIRST + "!t[T]: s(t + 1) = s(t) + 1 <- m(t) > 0. !t[T]: s(t + 1) = 0 <- s(t) ~= 1.",
    FIRST + "!t[T] u[T]: s(t) = s(u) + m(u) <- u < t.",
    FIRST + "s(3) = s(1).",
    "!t[T]: s(t) = sum{u[T]: u < t: s(u)} + m(t).",
]
LOOPS = [
    "!t[T]: s(t) = s(t) <- m(t) > 0. !t[T]: s(t) = 1 <- m(t) = 0.",
    FIRST + "!t[T]: s(t) = s(m(t) + 1) <- t > 1.",
]


@pytest.mark.parametrize("partial", ["", "partial "])
@pytest.mark.parametrize("rules", RECURRENCES + LOOPS)
def test_a_function_whose_cells_lie_on_no_loop_becomes_equations(rules, partial):
    vocabulary = VOCABULARY.replace("s(T)", f"{partial}s(T)")
    problem = problem_of(vocabulary, f"{{ {rules} }}", "T = {1..3} Q = {0..2} m<ct> = {3->0}")
    assert bool(prepared(problem).definitions) == (rules in LOOPS)
    assert_compiles_right(problem)


def test_a_recurrence_that_the_input_decides_still_becomes_a_table():
    problem = problem_of(VOCABULARY, f"{{ {RECURRENCES[0]} }}", "T = {1..2} Q = {0..2} m = {1->1; 2->1}")
    assert not prepared(problem).open_symbols


@pytest.mark.parametrize("target", ["dimacs", "cpsat"])
def test_the_values_of_a_recurrence_are_not_listed(target):
    theory = f"{{ {RECURRENCES[0]} }} s(9) = 777777. !t[T]: m(t) > 80000."
    problem = problem_of(VOCABULARY, theory, "T = {1..9} Q = {0..1000000}")
    assert ldsymc.Problem(problem, Limits(), lambda _: None).solve(target=target).status == "sat"
