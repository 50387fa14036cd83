"""Aggregates as order literals: the models of brute force, and the sizes that they are there for."""

import pytest

from ldsymc.ground.terms.tallies import Tallies
from ldsymc.sat.blocks import AtMostOne, Linear
from ldsymc.tuning.encodings import Encodings
from tests.ground.test_grounding import compiled, size
from tests.helpers import brute_force
from tests.helpers.compiled import compiled_models

VOCABULARY = "type T isa int; type N isa int; P(T); partial f(T) : N; partial c : N"
STRUCTURE = "T = {1..3} N = {-1; 2} f<ct> = {3->2}"
COUNT, SUM = "#{x[T]: P(x)}", "sum{x[T]: P(x): f(x)}"
BELOW = "#{x[T]: x < y & P(x)}"


@pytest.fixture
def tallied(monkeypatch):
    """The terms that are made into sums of order literals."""
    terms, plain = [], Tallies._sum
    monkeypatch.setattr(
        Tallies, "_sum", lambda self, term, rows: terms.append(term) or plain(self, term, rows)
    )
    return terms


@pytest.mark.parametrize("batch_size", [1, 1 << 18])
@pytest.mark.parametrize("context", ["!y[T]: {}.", "!y[T]: ~({}).", "!y[T]: P(y) <=> {}."])
@pytest.mark.parametrize(
    "comparison",
    [
        f"{COUNT} = c",
        f"{SUM} < c + y",
        f"2 * {COUNT} >= 3 * {SUM} - y",
        f"{BELOW} = f(y + 1)",
        "sum{x[T]: x < y: f(x)} = c - 3",
        "sum{x[T]: x > y: f(x)} + y > #(P(y), c = 2)",
        f"abs({COUNT} - {SUM}) =< y - 1",
        f"abs({BELOW} - c) > 1",
        "sum{z[T]: P(z): #{x[T]: f(x) = c & x =< z}} = c",
        "max{z[T]: P(z): sum{x[T]: x < z: f(x)}} + 1 > c",
        "min{z[T]: z > y & P(z): sum{x[T]: x < z: f(x)}} + 0 = c",
        "min{z[T]: P(z): #{x[T]: x < z & f(x) = 2}} + max{z[T]: ~P(z): #{x[T]: f(x) = z}} = y - 1",
    ],
)
def test_tallies_keep_the_models(comparison, context, batch_size, tallied):
    problem = compiled(VOCABULARY, context.format(comparison), STRUCTURE)
    with Encodings(batch_size=batch_size, tally_ratio=100).applied():
        found = brute_force.projections(problem.source, compiled_models(problem))
    assert found == brute_force.projections(problem.source)
    assert tallied


FAIR = (
    "type N; type D; W(N, D)",
    "!n m: abs(#{d: W(n, d)} - #{d: W(m, d)}) =< 1.",
    "N = {1..20} D = {1..30}",
)


def test_a_count_is_made_once_for_all_its_comparisons():
    assert size(*FAIR)[1] < 20 * 30 * 5 + 1


def test_a_backend_that_takes_linear_constraints_gets_no_tallies():
    blocks = []
    problem = compiled("type T; P(T); Q(T)", "#{x: P(x)} < #{x: Q(x)}.", "T = {1..20}")
    problem.ground(blocks.append, native=(AtMostOne, Linear))
    assert [type(block) for block in blocks] == [Linear]


def test_a_count_is_not_tallied_for_a_term_with_far_fewer_values():
    clauses, _ = size("type T; type N isa int; P(T); c : N", "#{x: P(x)} =< c.", "T = {1..100} N = {0..2}")
    assert clauses < 1000
