"""`--best`: the best models in order."""

import json

import pytest

import ldsymc
from tests.helpers.programs import cli
from tests.solving.samples import TRIANGLE

ABOVE_ONE = "vocabulary V { type N := {1..5}\n a: () -> N }\ntheory T:V { a() > 1. }"
HIDDEN_END = """
vocabulary V { type T = {0..100000} isa int  type J = {1..2} isa int  Late(J)  partial Slot : J  end : T }
vocabulary Out { extern V::Late/1  extern V::Slot/0:1 }
theory U : V { end >= 1000 * sum{j: Late(j): j} + 10 * #{j: Slot = j}.  Slot = 2 => false. }
"""


def test_the_json_has_a_value_for_each_model(write):
    outcome = cli("solve", write(ABOVE_ONE), "--minimize", "a()", "--best", 3, "--json")
    models = [{"a": 2}, {"a": 3}, {"a": 4}]
    expected = {"status": "optimal", "objective": 2, "bound": 2, "objectives": [2, 3, 4], "models": models}
    assert (outcome.status, json.loads(outcome.stdout)) == (0, expected)


def test_there_may_be_fewer_models_than_are_asked_for(write):
    outcome = cli("solve", write(ABOVE_ONE), "--maximize", "a()", "--best", 9)
    assert outcome.stdout.splitlines()[-1] == "// optimal, objectives 5 4 3 2, 4 models"


def test_a_model_is_listed_once_at_its_best_value_though_it_has_thousands():
    result = ldsymc.load(text=HIDDEN_END, output_vocabulary="Out", minimize="end").solve(best=20)
    assert result.objectives == [0, 10, 1000, 1010, 2000, 2010, 3000, 3010]


def test_breaking_loses_no_model():
    problem = ldsymc.load(text=TRIANGLE, data={"Edge": [(1, 2)]}, minimize="#{c: ?x: Colouring(x) = c}")
    assert problem.solve(best=14).objectives == [2] * 12 + [3] * 2
    assert problem.solve(best=14, up_to="isomorphism").objectives == [2, 2, 3]


def test_it_needs_an_objective_and_no_other_number(write):
    outcome = cli("solve", write(ABOVE_ONE), "--best", 2)
    assert (outcome.status, outcome.stdout) == (2, "")
    assert "needs an objective" in outcome.stderr
    with pytest.raises(ldsymc.UsageError, match="cannot be combined"):
        ldsymc.load(text=ABOVE_ONE, minimize="a()").solve(None, best=2)
