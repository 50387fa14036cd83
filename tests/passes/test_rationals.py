import pytest

from ldsymc.errors import LimitError
from ldsymc.ir.evaluator import objective_value
from ldsymc.ir.rewriting import can_be_fractional, nodes_of
from tests.helpers import brute_force
from tests.passes.agreement import assert_same_models, prepared, problem_of

VOCABULARY = "type N isa int; a : N; partial b : N; p(N); w(N) : N"
STRUCTURE = "N = {-2..2} p = {-1; 2} w = {-2->1; -1->2; 0->0; 1->-2; 2->2}"


@pytest.mark.parametrize(
    "theory",
    [
        "a / b = 1.",
        "a / b < 0.5.",
        "~(a / b =< -1).",
        "a / b = a / b.",
        "1 / a + 1 / b > 0.25.",
        "a / b - 1 / b >= 1.",
        "(a / 2) / (b / 3) = 3.",
        "a / (b - b) = 0 | a = 1.",
        "a / 0 = 0 | a = 1.",
        "0 * (1 / a) = 0.",
        "abs(a / -2) = 0.5.",
        "p(a / b).",
        "w(a / 2) = 2.",
        "(a / 2) % 2 = 1.",
        "a ^ b = 0.25.",
        "a ^ b < 1.",
        "(a / 2) ^ 2 > 0.5.",
        "2 ^ (a / 2) = 2.",
        "a ^ (-1) = -0.5.",
        "sum{x[N] : x < a : x / 2} < -1.",
        "sum{x[N] : x < a : 1 / w(x)} = 1.5.",
        "sum{x[N] : x < a : x / b} = 0.",
        "sum{x[N] : p(x) : x / (a + 3)} = 0.5.",
        "sum{x[N] : p(x) : 1 / (x + a)} > 0.",
        "prod{x[N] : x < a : b / x} = 0.5.",
        "min{x[N] : x < a : 1 / x} < b / 2.",
        "max{x[N] : x < a : x / 3} + 0 < 0.",
        "min{x[N] : x < a : x} / 1 > -3.",
    ],
)
def test_fractions_disappear_and_the_models_stay(theory):
    problem = problem_of(VOCABULARY, theory, STRUCTURE)
    result = prepared(problem)
    assert not any(map(can_be_fractional, nodes_of(result)))
    assert 0 < assert_same_models(problem, result) < brute_force.search_space(problem)


def test_an_objective_whose_divisors_cancel_keeps_its_values():
    problem = problem_of(VOCABULARY, "", STRUCTURE, minimize="20 * (0.25 * a + 0.1 * b)")
    models, result = brute_force.models(problem), prepared(problem)
    assert [objective_value(result, m) for m in models] == [objective_value(problem, m) for m in models]


@pytest.mark.parametrize(("term", "denominator"), [("a / 4", 4), ("a * 0.5 + 1 / 3", 6), ("a / 2 * 4", 1)])
def test_a_fractional_objective_counts_in_a_unit_that_makes_it_whole(term, denominator):
    assert problem_of(VOCABULARY, "", STRUCTURE, minimize=term).objective.denominator == denominator


def test_a_common_denominator_beyond_the_integers_is_refused_at_its_sentence():
    with pytest.raises(LimitError, match="beyond 2") as caught:
        prepared(problem_of("type N isa int; p(N)", "sum{x[N] : p(x) : 1 / x} > 1.", "N = {1..100}"))
    assert caught.value.place is not None
