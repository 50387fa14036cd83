from itertools import product

import pytest

from ldsymc.ir.rewriting import compares_extreme, nodes_of
from tests.passes.agreement import assert_same_models, prepared, problem_of

VOCABULARY = "type N isa int; p(N); partial c : N; none(N); partial w(N) : N"
STRUCTURE = "N = {1..2} none = {} w = {2->1}"
OPERANDS = [
    "c",
    "min{x[N] : p(x) : x}",
    "max{x[N] : p(x) : w(x)}",
    "min{x[N] : ~p(x) : c}",
    "max{x[N] : true : min{y[N] : p(y) & y > x : y}}",
    "min{x[N] : none(x) : x}",
    "max{x[N] : true : w(x)}",
]


@pytest.mark.parametrize("comparison", ["<", "=<", "="])
def test_every_pair_of_operands_keeps_its_models(comparison):
    for left, right in product(OPERANDS, repeat=2):
        problem = problem_of(VOCABULARY, f"{left} {comparison} {right}.", STRUCTURE)
        result = prepared(problem)
        assert not any(map(compares_extreme, nodes_of(result)))
        assert_same_models(problem, result)
