"""Sentences as guarded clauses."""

from dataclasses import replace

import pytest

from ldsymc.analysis.clauses import guarded_clauses
from ldsymc.ir.build import conjunction, disjunction, forall
from ldsymc.ir.formulas import Implies
from ldsymc.ir.problem import Sentence
from ldsymc.ir.traversal import symbols_in
from ldsymc.tuning.analysis import Effort
from tests.passes.agreement import assert_same_models, problem_of


def read(theory, depth):
    problem = problem_of("type T; E(T, T); P(T); Q(T)", theory, "T = {a; b} E = {a,b; b,b}")
    (sentence,) = problem.sentences
    return problem, guarded_clauses(
        sentence.formula, lambda node: all(map(problem.is_input, symbols_in(node))), depth
    )


def sizes(theory, depth):
    """The numbers of variables, guards and parts of each clause."""
    return [(len(c.variables), len(c.guards), len(c.parts)) for c in read(theory, depth)[1]]


@pytest.mark.parametrize(
    "theory",
    [
        "!x y: E(x, y) => ~(P(x) & P(y)).",
        "~?x y: P(x) & E(x, y) & P(y).",
        "!x: !y: ~P(x) | ~P(y) | ~E(x, y).",
        "!x: P(x) => ~?y: E(x, y) & P(y).",
    ],
)
def test_spellings_of_a_constraint_give_one_clause(theory):
    assert sizes(theory, "merge") == sizes(theory, "multiply") == [(2, 1, 2)]


def test_each_depth_opens_more():
    theory = "!x: P(x) => !y: E(x, y) => P(y) & Q(y)."
    assert sizes(theory, "split") == [(1, 0, 2)]
    assert sizes(theory, "merge") == [(2, 1, 2)]
    assert sizes(theory, "multiply") == [(2, 1, 2)] * 2


def test_multiplying_out_stops_at_the_threshold():
    theory = "!x y: (P(x) & Q(x)) | (P(y) & Q(y))."
    assert len(sizes(theory, "multiply")) == 4
    with Effort(multiplied_clauses=3).applied():
        assert len(sizes(theory, "multiply")) == 1


@pytest.mark.parametrize("depth", ["split", "merge", "multiply"])
@pytest.mark.parametrize(
    "theory",
    [
        "!x: (!y: E(x, y) => P(y)) | (!y: Q(y) & ~P(y)).",
        "!x: (?y: E(x, y)) & (P(x) <=> ~Q(x)) & (E(x, x) | !y: P(y) | Q(x)).",
        "~?x: P(x) & (Q(x) | ?y: E(y, x) & ~Q(y)).",
    ],
)
def test_the_clauses_have_the_models_of_the_sentence(theory, depth):
    problem, clauses = read(theory, depth)
    sentences = (forall(c.variables, Implies(conjunction(c.guards), disjunction(c.parts))) for c in clauses)
    assert 0 < assert_same_models(problem, replace(problem, sentences=tuple(map(Sentence, sentences)))) < 16
