"""The evaluator on cases whose answers are known from the language's definition."""

from dataclasses import replace
from fractions import Fraction

import pytest

from ldsymc.errors import LimitError
from ldsymc.ir.build import equal
from ldsymc.ir.evaluator import Evaluator, objective_value, violation
from ldsymc.ir.evaluator.operators import OPERATORS
from ldsymc.ir.formulas import TRUE, Apply, Atom, Distinct, Operator, Variable
from ldsymc.ir.problem import Sentence
from tests.helpers import brute_force
from tests.helpers.problems import load, specification, structure, symbol

GIVEN = (
    "type N isa int; type E; P(N); f(N) : N; partial c : N",
    "N = { 1..3 } E = {} P = { 1; 2 } f = { 1->2; 2->3; 3->3 } c = {}",
)


def problem_of(*blocks, **choices):
    return load(specification(*blocks), **choices)


@pytest.mark.parametrize(
    "sentence",
    [
        "7/2 = 3.5 & 7/2 ~= 3 & (7/2) * 2 = 7 & ~P(3/2) & P(4/2)",
        "-7 % 3 = 2 & 7 % -3 = 1 & -7 % -3 = -4",
        "2 ^ -1 = 0.5 & 0 ^ 0 = 1 & ~(0 ^ -1 = 0 ^ -1) & ~(4 ^ 0.5 = 2)",
        "~(1/0 = 1/0) & ~(1 % 0 < 5) & ~(1.5 % 1 < 5)",
        "~P(c) & ~(c = c) & c ~= 1 & ~(c < 2) & ~(c >= 2) & ~(0 * c = 0)",
        "~P(7) & ~(f(4) = f(4)) & f(f(1)) = 3 & ~N(c) & N(f(3))",
        "(!x[E]: false) & ~(?x[E]: true) & (!x[N] y[E]: P(x))",
        "#{x[E]: true} = 0 & sum{x[E]: true: 5} = 0 & prod{x[E]: true: 5} = 1",
        "min{x[E]: true: 1} > 99 & max{x[E]: true: 1} < -99 & ~(min{x[E]: true: 1} + 1 > 0)",
        "sum{x[N]: true: f(x + 1)} = 6 & sum{x[N] y[N]: P(x): 1} = 6 & sum(1, c, 1) = 2",
        "#{x[N]: ?y[N]: f(y) = x} = 2 & #{x[N] y[N]: P(x) | P(y)} = 8",
        "?2 x[N]: f(x) = 3",
    ],
)
def test_a_true_sentence_holds_and_its_negation_does_not(sentence):
    assert violation(problem_of(GIVEN[0], f"{sentence}.", GIVEN[1]), {}) is None
    assert violation(problem_of(GIVEN[0], f"~({sentence}).", GIVEN[1]), {}) is not None


def test_integer_division_rounds_so_that_the_remainder_is_not_negative():
    pairs = [(7, 2), (-7, 2), (7, -2), (-7, -2), (-6, 2), (7, 0), (Fraction(1, 2), 1)]
    assert [OPERATORS[Operator.QUOTIENT](*pair) for pair in pairs] == [3, -4, -3, 4, -3, None, None]
    assert [OPERATORS[Operator.REMAINDER](*pair) for pair in pairs] == [1, 1, 1, 1, 0, None, None]
    assert [OPERATORS[Operator.EXACT_QUOTIENT](*pair) for pair in pairs] == [None] * 4 + [-3, None, None]
    assert [OPERATORS[Operator.NATURAL_POWER](*pair) for pair in pairs[1:3]] == [49, None]


def test_a_power_that_would_not_fit_in_memory_is_refused():
    with pytest.raises(LimitError):
        OPERATORS[Operator.POWER](2, 10**15)


def test_a_violation_has_the_sentence_and_a_witness():
    theory = "?x: P(x).\n!x: P(x) => !y: E(x, y) => P(y)."
    problem = problem_of("type T; P(T); E(T, T)", theory, "T = { a; b; c } E = { a,b; b,c }")
    found = violation(problem, structure(problem, P=["a", "b"]))
    assert (found.place, found.text) == (problem.sentences[1].place, problem.sentences[1].text)
    assert str(found) == "the sentence is false for x = b, y = c"


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"f": [(1, 1)]}, "f(2) has no value"),
        ({"f": [(1, 1), (2, 1), (2, 2)]}, "f(2) has more than one value"),
        ({"f": [(1, 1), (2, 5)]}, "in f(2) = 5, 5 is not in T"),
        ({"P": []}, "P(1) is false, but the input says that it is true"),
        ({"P": [1, 2]}, "P(2) is true, but the input says that it is false"),
        ({"Q": [1, 2]}, "Q(1) is true, but the input says that it is false"),
    ],
)
def test_a_model_has_to_fit_the_vocabulary_and_the_input(tables, message):
    given = "T = { 1; 2 } U = { 1..3 } P<ct> = { 1 } P<cf> = { 2 } Q = { 2 }"
    problem = problem_of("type T; type U; f(T) : T; P(U); Q(T)", "", given)
    evaluator, model = Evaluator(problem), structure(problem, f=[(1, 1), (2, 1)], P=[1, 3])
    assert evaluator.violation(model) is None
    assert str(evaluator.violation(structure(replace(problem, structure=model), **tables))) == message
    assert evaluator.violation(model) is None


def test_a_structure_that_leaves_a_symbol_out_is_no_model():
    assert str(violation(problem_of("p"), {})) == "the structure leaves p unknown"


def test_a_structure_with_an_undefined_objective_is_no_solution():
    problem = problem_of("type N isa int; c : N", "", "N = { 0..3 }", minimize="5 % c")
    assert [objective_value(problem, model) for model in brute_force.models(problem)] == [0, 1, 2]


@pytest.mark.parametrize(
    ("theory", "models"),
    [
        ("{ a <- b. b <- a. }", [""]),
        ("{ a <- b. } { b <- a. }", ["", "ab"]),
        ("{ a <- ~b. b <- ~a. }", []),
        ("{ a <- a | ~a. }", []),
        ("{ a <- ~a & b. }", [""]),
        ("{ a <- ~b. b <- b & ~a. }", ["a"]),
        ("{ a <- (a <=> b). }", ["b"]),
        ("{ a <- #(a, b) >= 1. }", ["", "ab"]),
        ("{ a <- #(a, b) ~= 1. }", ["b"]),
        ("{ a <- -2 * #(a) < 1. b. }", ["ab"]),
        ("{ a <- abs(#(a)) >= 0. b. }", []),
        ("{ a <- min{ : a : 1 } > 0. b <- max{ : b : 1 } > 0. }", ["a"]),
    ],
)
def test_definitions_have_the_well_founded_semantics(theory, models):
    found = brute_force.projections(problem_of("a; b", theory))
    assert sorted("".join(sorted(symbol.name for symbol, _ in model)) for model in found) == models


@pytest.mark.parametrize(
    ("rules", "count"),
    [
        ("f(1) = 1. !x[N]: f(x + 1) = f(x) + 1.", 1),
        ("!x[N]: f(x + 1) = f(x).", 0),
        ("!x[N]: f(x) = 1. f(2) = 2.", 0),
    ],
)
def test_a_defined_graph_has_to_be_a_function(rules, count):
    assert (
        len(brute_force.models(problem_of("type N isa int; f(N) : N", f"{{ {rules} }}", "N = { 1..3 }")))
        == count
    )


def test_a_cycle_does_not_support_itself():
    rules = "{ R(1). !x y: R(y) <- R(x) & E(x, y). }"
    problem = problem_of("type N isa int; R(N); E(N, N)", rules, "N = { 1..4 } E = { 1,2; 3,4; 4,3 }")
    assert violation(problem, structure(problem, R=[1, 2])) is None
    assert str(violation(problem, structure(problem, R=[1]))) == "the definition derives R(2), which is false"
    assert "does not derive R(3)" in str(violation(problem, structure(problem, R=[1, 2, 3, 4])))


def test_distinct_forbids_two_bindings_with_one_key():
    def count(declaration, distinct):
        problem = problem_of(f"type T; {declaration}", "", "T = { a; b; c }")
        x, y = (Variable(name, problem.types[0]) for name in "xy")
        sentence = Sentence(distinct(symbol(problem, "s"), x, y))
        return len(brute_force.models(replace(problem, sentences=(sentence,))))

    assert count("s(T) : T", lambda s, x, _: Distinct((x,), (), TRUE, (Apply(s, (x,)),))) == 6
    assert count("partial s(T) : T", lambda s, x, _: Distinct((x,), (), TRUE, (Apply(s, (x,)),))) == 34
    assert count("s(T) : T", lambda s, x, y: Distinct((x,), (y,), equal(Apply(s, (x,)), y), (y,))) == 6
    assert count("s(T, T)", lambda s, x, y: Distinct((x,), (y,), Atom(s, (x, y)), ())) == 1 + 3 * 7


def test_bindings_come_from_tables_and_equalities_and_not_from_huge_types():
    theory = """
        !a b c d: E(a, b) & E(c, d) & a < c => b < d.
        !x[N] y[N]: (E(x, y) | E(y, x)) => x ~= y.
        !x[N] y[N]: E(x + 1, y) => ?z[N]: z + x = y & z = 2.
        #{x[N]: 5 < x & x =< 9} = 4.
        { !x y: R(x, y) <- E(x, y) | ?z: R(x, z) & R(z, y). }
    """
    given = "N = { 1..1000000000 } E = { 7,8; 8,9 } R = { 7,8; 7,9; 8,9 }"
    assert violation(problem_of("type N isa int; E(N, N); R(N, N)", theory, given), {}) is None
