"""Guards that sentences put on open atoms, as the aggregates of other sentences use them."""

import pytest

from tests.helpers.compiled import cnf, compilation
from tests.passes.agreement import assert_compiles_right, problem_of

VOCABULARY = "type T isa int; E(T, T); In(T, T); partial next(T) : T"


@pytest.mark.parametrize(
    "theory",
    [
        "!x y: In(x, y) => E(x, y).  !x[T]: #{y[T]: In(x, y) | In(y, x)} = 1.",
        "!x y: In(x, y) => E(x, y).  #{x[T] y[T]: ~In(x + 1, y)} = 3.",
        "!x y: In(x, y) => E(x, y).  !x y: In(x, y) => x < y.  #{x y: In(x, y) <=> next(x) = y} < 3.",
        "!x[T]: E(x, next(x)) | x = 2.  #{x[T]: next(x) = x | next(x) = 2} = 1.",
        "!x v: ?=<1 y[T]: next(x) = v & E(y, x).  #{x[T]: next(x) = 2} = 1.",
        "!x y: #{z[T]: In(x, y) & ~E(x, y)} = 0.  ?2 x y: In(x, y).",
        "!x y: #{z[T]: In(x, y) & x < y} = 0.  !x y: #{z[T]: In(x, y) & x ~= y} = 0.  ?1 x y: In(x, y).",
    ],
)
def test_guards_in_aggregates_keep_the_models(theory):
    assert assert_compiles_right(problem_of(VOCABULARY, theory, "T = {1..2} E = {1,2; 2,2}"))


def test_a_count_is_over_the_edges_that_another_sentence_allows():
    edges = "; ".join(f"{i},{(i + 1) % 100}; {i},{(i + 7) % 100}" for i in range(100))
    theory = "!x y: In(x, y) => E(x, y).  !x[T]: #{y[T]: In(x, y) | In(y, x)} = 2."
    problem = problem_of("type T; E(T, T); In(T, T)", theory, f"E = {{{edges}}}")
    assert cnf(compilation(problem))[1].variables < 100 * 100 + 100 * 20
