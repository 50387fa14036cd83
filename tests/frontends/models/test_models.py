"""Printed models are read back, as models and as structures."""

import pytest

from ldsymc.errors import InputError
from ldsymc.frontends import Source, format_model, read_model, read_models
from tests.helpers.problems import load, specification

VOCABULARY = """type A; type N isa int; type M constructed from {stay, go(A)}
p(A); p(N); A : N; f(A, N) : M; partial none : A; yes; no; open(N)"""
NAMES = [
    "a",
    "1",
    1,
    -2,
    "a b",
    "true",
    "procedure",
    'say "hi"',
    "line\r\n",
    "",
    "e\u0301",
    "é",
    "}",
    "//",
    "\\",
]
STRUCTURE = (
    """N = {-1..2; 7} p[N] = {7} A = 0 none = {} yes = true no = false open<ct> = {1} open<cf> = {2}"""
)
SMALL = specification("type A; f(A) : A; p(A)", "", "A = {1..3} p = {1}")


def contents(structure):
    return {(s.name, s.shape): (t.true.tolist(), t.is_two_valued) for s, t in structure.items()}


def test_every_name_and_table_survives_printing():
    text = specification(VOCABULARY.replace("f(A, N)", "partial f(A, N)"), "", STRUCTURE)
    problem = load(text, data={"A": NAMES, "p[A]": NAMES, "f": '"a b",7->go("}"); 1,0->stay'})
    printed = format_model(problem, problem.structure, "Model")
    assert contents(read_model(Source("model", printed), problem)) == contents(problem.structure)
    again = load(text + printed, structure="Model")
    assert again.universe.symbolic == problem.universe.symbolic
    assert contents(again.structure) == contents(problem.structure)


def test_an_overloaded_symbol_over_int_is_read_back_under_its_bounds():
    text = specification("type A = {a}; p(int); p(A)", "", "p[int] = {1; 2}")
    problem = load(text)
    again = load(text + format_model(problem, {}, "Model"), structure="Model")
    assert contents(again.structure) == contents(problem.structure)


def test_types_come_first_and_solved_symbols_last():
    problem = load(SMALL)
    model = read_model(Source("model", "f = {1->2; 2->3; 3->1}"), problem)
    lines = ["structure M : V {", "A = { 1..3 }", "p = { 1 }", "f = { 1->2; 2->3; 3->1 }", "}"]
    assert [line.strip() for line in format_model(problem, model, "M").splitlines()] == lines


def test_what_a_solver_prints_around_its_models_is_skipped():
    text = "% structure {\nModel 1\n====\nstructure : V { p = {1} }\n----------\nstructure M {p={}}\n===="
    models = read_models(Source("output", text), load(SMALL))
    assert [[len(table.true) for table in model.values()] for model in models] == [[1], [0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("=====UNSATISFIABLE=====", "no structure"),
        ("structure M : V { A = {1..2} }", "2 elements here, but 3"),
        ("structure M : V { A = {1; 2; 4} }", "has 4"),
        ("structure M : V { p = {4} }", "not an element of A"),
        ("structure M : V { f = {1->1} }", r"f\(2\) has no value"),
        ("structure M : V { g = {} }", "no type or symbol g"),
        ("structure M : V { p<ct> = {1} p<cf> = {1} }", "both true and false"),
        ("structure M : V { p = {1", "the end of the input"),
        ("structure M : V { } structure N : V { }", "2 structures"),
    ],
)
def test_a_model_that_does_not_fit_the_problem_is_rejected(text, message):
    with pytest.raises(InputError, match=message):
        read_model(Source("model", text), load(SMALL))
