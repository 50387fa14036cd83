"""The bounds that sentences give to the cells of functions."""

import pytest

from tests.helpers.compiled import cnf, compilation
from tests.helpers.problems import load, specification, symbol

VOCABULARY = "type I isa int; type N isa int; w(I) : int; f(I) : N; partial g(I) : N; P(I)"


def compiled(theory, tables=""):
    structure = f"I = {{1..3}} N = {{-10..100}} w = {{1->2; 2->3; 3->-5}} {tables}"
    return compilation(load(specification(VOCABULARY, theory, structure)))


def bounds(name, theory, tables=""):
    problem = compiled(theory, tables)
    return list(
        zip(*(ends.tolist() for ends in problem.bounds.of(symbol(problem.source, name))), strict=True)
    )


@pytest.mark.parametrize(
    ("theory", "expected"),
    [
        ("!i j: j = i + 1 => f(i) + w(i) =< f(j).", [(-10, 95), (-8, 97), (-5, 100)]),
        ("!i j: j = i + 1 => ~(f(j) < f(i) + w(i)).", [(-10, 95), (-8, 97), (-5, 100)]),
        ("!i: f(i) >= 0. sum{i: true: f(i)} = 7.", [(0, 7)] * 3),
        ("!i: w(i) * f(i) =< 11.", [(-10, 5), (-10, 3), (-2, 100)]),
        ("f(1) = #{i: P(i)} + 4.", [(4, 7), (-10, 100), (-10, 100)]),
        ("!i[I]: i > 1 => abs(f(i)) < 3 | f(i) = 8.", [(-10, 100), (-2, 8), (-2, 8)]),
        ("!i: P(i) => f(i) < 3.", [(-10, 100)] * 3),
        ("sum{i: P(i): f(i)} = 7.", [(-10, 100)] * 3),
    ],
)
def test_each_cell_gets_the_bounds_that_its_sentences_imply(theory, expected):
    assert bounds("f", theory) == expected


def test_a_given_cell_bounds_the_others():
    assert bounds("f", "!i j: i < j => f(i) < f(j).", "f<ct> = {2->50}") == [(-10, 49), (50, 50), (51, 100)]


def test_a_term_that_may_be_undefined_does_not_bound_another():
    assert bounds("f", "!i: ~(g(i) - 50 < f(i)).") == [(-10, 100)] * 3
    assert bounds("g", "!i: g(i) < 6.") == [(-10, 5)] * 3


def test_bounds_that_creep_end_with_the_budget():
    text = specification("type N isa int; a : N; b : N", "a < b. b < a.", "N = {0..1000000000}")
    problem = compilation(load(text))
    (low,), (high,) = problem.bounds.of(symbol(problem.source, "a"))
    assert 0 < low < high


def test_narrowing_shrinks_the_clauses_and_keeps_the_atoms():
    loose, tight = (compiled(f"!i j: i < j => f(i) + f(j) ~= 9. !i: f(i) < {n}.") for n in (101, 5))
    assert loose.atoms.count == tight.atoms.count
    assert len(cnf(tight)[0]) < len(cnf(loose)[0])
