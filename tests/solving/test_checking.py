import pytest

from tests.helpers.programs import cli
from tests.solving.samples import TRIANGLE

HIDDEN_ORDER = """
vocabulary Shown { type T isa int  Edge(T, T) }
vocabulary V { extern vocabulary Shown  Rank(T) : T }
theory Acyclic : V {
    ?x y: Edge(x, y).
    Rank(1) ~= Rank(2).
    !x y: Edge(x, y) => Rank(x) < Rank(y).
    Rank(1) ~= Rank(3).
}
structure S : V { T = {1..3} }
"""


def check(write, specification, tables, *flags):
    model = write(f"structure M : V {{ {tables} }}", "model.idp")
    return cli("check", write(specification), "--model", model, *flags)


@pytest.mark.parametrize("form", [("-n", 3), ("--json", "-n", 3)])
@pytest.mark.parametrize("problem", [(TRIANGLE,), (HIDDEN_ORDER, "--output-vocabulary", "Shown")])
def test_what_solve_prints_is_accepted(write, problem, form):
    words = write(problem[0]), *problem[1:]
    model = write(cli("solve", *words, *form).stdout, "model")
    assert cli("check", *words, "--model", model)[:2] == (0, "the structure is a model\n")


@pytest.mark.parametrize(
    ("tables", "complaint"),
    [
        (
            "Colouring = {1->red; 2->red; 3->blue}",
            "test.idp:4:5: error: not a model: the sentence is false for x = 1, y = 2",
        ),
        ("Colouring = {1->red; 2->red; 3->red}  Edge = {}", "Edge"),
        ("Colouring = {1->red; 2->green}", "Colouring(3)"),
        ("Colouring<ct> = {1->red}", "unknown"),
        ("", "does not interpret Colouring"),
    ],
)
def test_what_is_no_model_fails_with_its_cause(write, tables, complaint):
    outcome = check(write, TRIANGLE, tables)
    assert outcome.status == 1
    assert complaint in outcome.stderr


@pytest.mark.parametrize(("edges", "line"), [("{}", 5), ("{1,2; 2,1}", 7)])
def test_with_hidden_symbols_the_first_sentence_that_cannot_hold_is_named(write, edges, line):
    outcome = check(write, HIDDEN_ORDER, f"Edge = {edges}", "--output-vocabulary", "Shown")
    assert outcome.status == 1
    assert f"test.idp:{line}:5: error: not a model" in outcome.stderr
