"""Resolving on a helper, and grounding it for half the pairs, keeps the models."""

import pytest

from ldsymc.tuning.analysis import Wordings
from tests.passes.agreement import assert_compiles_right, problem_of


@pytest.mark.parametrize("function", ["c(N) : K", "partial c(N) : K"])
@pytest.mark.parametrize(
    "theory",
    [
        "!x y: c(x) = c(y) => S(x, y). !x y: x < y => ~S(x, y).",
        "!x y: c(x) = c(y) => S(y, x). !x y: x = 1 & y = 2 => ~S(x, y). !x y: x = 1 & y > 1 => ~S(x, y).",
        "!x y: S(x, y) => c(x) = c(y). !x y: (?z[N]: x < z & z =< y) => S(y, x).",
        "!x y: c(x) = c(y) + 1 => S(x, y). !x y: x < y => ~S(x, y).",
        "!x y: x =< y & c(x) = c(y) => S(x, y). !x y: y < x => ~S(x, y).",
        "!x y: c(x) = c(y) => S(x, y). !x y: x < y => S(x, y).",
    ],
)
def test_the_models_stay(function, theory):
    vocabulary = f"type N = {{1..2}} isa int; type K = {{1..3}} isa int; S(N, N); {function}"
    with Wordings(mirrored_elements=2).applied():
        assert_compiles_right(problem_of(vocabulary, theory))
