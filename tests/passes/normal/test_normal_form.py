"""What the normal form rewrites, and what it must leave alone."""

import pytest

from ldsymc import passes
from ldsymc.ir.formulas import Aggregate, Arithmetic
from ldsymc.ir.traversal import symbols_in
from ldsymc.limits import Limits
from ldsymc.tuning.analysis import Wordings
from tests.helpers.problems import symbol
from tests.passes.agreement import assert_same_models, nodes, prepared, problem_of

TYPES = "type A = {1..3} isa int; type B = {1..3} isa int; "


def normal(vocabulary, theory):
    problem = prepared(problem_of(TYPES + vocabulary, theory))
    changed = passes.normalise(problem, Limits()).problem
    assert_same_models(problem, changed)
    return changed


@pytest.mark.parametrize("partial", ["", "partial "])
@pytest.mark.parametrize(
    "theory",
    [
        "#{x: f(x) = 1} = 0.",
        "~(0 < #{x: f(x) = 1}).",
        "sum{x: f(x) = 1: x} < 1.",
        "#{x: f(x) = 1} >= 3.",
        "#{x: x > 1 & f(x) = 1} = #{x[A]: x > 1}.",
        "!x: #{y: f(y) = f(x)} = 1.",
        "!x: #{y: f(y) = f(x)} =< 1.",
        "!x v: f(x) = v => #{y: f(y) = v} = 1.",
    ],
)
def test_a_count_that_only_forbids_becomes_a_quantifier(theory, partial):
    assert not nodes(normal(f"{partial}f(A) : B", theory), Aggregate)


def test_a_sum_with_negative_weights_stays_a_sum():
    assert nodes(normal("P(A)", "sum{x: P(x): x - 2} =< 0."), Aggregate)


@pytest.mark.parametrize(
    "test", ["abs(f(1) - f(2)) > 0", "f(1) - f(2) ~= 0", "(f(1) - f(2)) * (f(2) - f(1)) < 0"]
)
def test_a_roundabout_disequality_is_plain_unless_a_term_can_be_undefined(test):
    assert not nodes(normal("f(A) : B", f"{test}."), Arithmetic)
    assert nodes(normal("partial f(A) : B", f"{test}."), Arithmetic)


def test_a_plain_sentence_stays_as_it_is_written():
    problem = prepared(problem_of(TYPES + "f(A) : B", "!x y: x < y => f(x) ~= f(y). #{x: f(x) = 1} >= 2."))
    assert passes.normalise(problem, Limits()).problem.sentences == problem.sentences


@pytest.mark.parametrize("fixed", ["!x: H(x) <=> f(x) = 1.", "{ !x: H(x) <- f(x) = 1. }"])
def test_a_helper_is_replaced_and_is_false_outside_its_type(fixed):
    problem = normal("f(A) : B; H(A)", f"{fixed} !x[A]: H(x) | ~H(x + 1).")
    assert symbols_in(problem.sentences[-1].formula) == (symbol(problem, "f"),)


def test_a_large_formula_that_a_helper_shares_is_not_copied():
    problem = normal("f(A) : B; Used(B)", "!v: Used(v) <=> ?x: f(x) = v. Used(1) | Used(2).")
    assert symbols_in(problem.sentences[-1].formula) == (symbol(problem, "Used"),)


def test_helpers_that_are_defined_by_one_another_keep_both_constraints():
    normal("P(A); Q(A)", "!x: P(x) <=> Q(x) & x > 1. !x: Q(x) <=> P(x) & x < 3. !x: ~P(x).")


@pytest.mark.parametrize(("body", "halves"), [("f(x) = f(y)", True), ("f(x) < f(y)", False)])
def test_a_symmetric_helper_is_ground_for_half_the_pairs(body, halves):
    problem = problem_of("type A = {1..2} isa int; partial f(A) : A; H(A, A)", f"!x y: H(x, y) <=> {body}.")
    with Wordings(mirrored_elements=2).applied():
        changed = passes.for_grounding(problem, Limits())
    assert (changed.sentences != problem.sentences) == halves
    assert assert_same_models(problem, changed) == 9


def test_a_helper_with_one_value_is_settled():
    problem = prepared(problem_of(TYPES + "P(A); n : B", "n = 1 + #{x: P(x)}. n =< 1."))
    changed, settled = passes.normalise(problem, Limits())
    assert assert_same_models(problem, changed) == 1
    assert settled[symbol(problem, "n")].true.tolist() == [[1]]
