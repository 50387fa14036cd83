from itertools import product

import pytest

import ldsymc
from ldsymc import passes
from ldsymc.errors import InputError
from ldsymc.ir.formulas import Exists, Forall
from ldsymc.limits import Limits
from tests.helpers import brute_force
from tests.helpers.problems import symbol
from tests.passes.agreement import nodes, problem_of

VOCABULARY = "type N isa int; type Name isa string; p(N); f(N) : N; partial g : N; named(Name)"
STRUCTURE = "N = {1..3} Name = {a; b}"


def elements(type_):
    return type_.domain.codes.tolist()


@pytest.mark.parametrize(
    ("theory", "expected"),
    [
        ("?x[int]: p(x).", [1, 2, 3]),
        ("!x[int]: f(x) = 1 => x < 3.", [3]),
        ("?x[int]: p(x + 10).", [-9, -8, -7]),
        ("?x[int]: p(-x).", [-3, -2, -1]),
        ("?x[int]: x = 10 | x = 20.", [10, 20]),
        ("!x[nat]: x > 4 | p(x).", [0, 1, 2, 3, 4]),
        ("?x[int]: ?y[int]: x = y + 5 & p(y).", [6, 7, 8]),
        ("?x[int] y[int]: 10 < x & x < y & y < 14.", [11, 12]),
        ("?x[int]: abs(x - 10) =< 1.", [9, 10, 11]),
        ("?x[nat]: x < max{y[N] : p(y) : y + 4}.", [0, 1, 2, 3, 4, 5, 6]),
        ("?x[int]: x / 2 = 7.", [14]),
        ("?x[int]: 3 * x = 30.", [10]),
        ("?x[int]: x = #{y[int] : p(y)} + 10.", [10, 11, 12, 13]),
        ("?x[int]: ?z[N]: x = #{y[N] : y ~= z & p(y)} + 10.", [10, 11, 12]),
        ("?x[int]: ?z[N]: x = sum{y[N] : ~(y >= z - 1 | p(y)) : -f(y)}.", [-3, -2, -1, 0]),
        ("!x[int]: p(x) <=> x = 7.", [1, 2, 3, 7]),
        ("?x[int]: p(x) & x > 5.", []),
    ],
)
def test_a_variable_gets_the_values_that_can_matter(theory, expected):
    problem = problem_of(VOCABULARY, theory, STRUCTURE)
    assert elements(nodes(problem, Forall | Exists)[0].variables[0].type) == expected


@pytest.mark.parametrize(
    "theory",
    [
        "?x[int]: x > 3.",
        "!x[int]: p(x).",
        "?x[nat]: ~(x > g).",
        "?x[nat]: x < min{y[N] : p(y) : y}.",
        "?x[int]: x * (f(1) - 1) = 0.",
        '?x[string]: "a" < x & x < "b".',
        "#{x[nat] : true} > 1.",
    ],
)
def test_a_variable_without_bounds_is_named_with_a_way_out(theory):
    with pytest.raises(InputError, match="the variable x ranges over all of") as caught:
        problem_of(VOCABULARY, theory, STRUCTURE)
    assert caught.value.place.source_line == theory
    assert "x[T]" in caught.value.hint


def test_a_string_variable_takes_the_type_of_its_atom():
    problem = problem_of(VOCABULARY, "?x[string]: named(x).", STRUCTURE)
    assert nodes(problem, Exists)[0].variables[0].type.name == "Name"


def test_a_huge_interval_is_not_listed():
    problem = problem_of(VOCABULARY, "?x[int]: x = f(1) * 1000000000.", STRUCTURE)
    assert nodes(problem, Exists)[0].variables[0].type.domain.size == 2 * 10**9 + 1


def test_a_finite_problem_is_returned_as_it_is():
    problem = problem_of(VOCABULARY, "!x[N]: p(x).", STRUCTURE)
    assert passes.make_finite(problem, Limits()) is problem


@pytest.mark.parametrize(
    ("vocabulary", "theory", "structure", "count"),
    [
        ("c : int", "0 < c. c < 4.", "", 3),
        ("c : int; d : int", "c < d. d < 3. 0 =< c.", "", 3),
        ("c : nat; d : nat", "c + d = 3.", "", 4),
        ("c : int", "c * c = 9.", "", 2),
        ("c : int", "c < 1. c > 1.", "", 0),
        ("partial c : nat", "!x[nat]: c = x => x < 2.", "", 3),
        ("c : nat; n : int", "c < n.", "n = 5", 5),
        ("c : nat", "c < 3.", "c<cf> = {->7}", 3),
        ("type T; h(T) : nat", "!x: h(x) < 3.", "T = {a; b}", 9),
        ("type T; h(T) : nat", "sum{x[T] : true : h(x)} =< 2.", "T = {a; b}", 6),
        ("type T isa int; h(T) : nat", "h(1) < 2. h(2) < 3.", "T = {1; 2}", 6),
        ("type T; s(T); h(T) : nat", "!x: s(x) => h(x) < 2. !x: ~s(x) => h(x) = 9.", "T = {a; b} s = {a}", 2),
        ("q(int)", "!x: q(x) => 0 < x & x < 4.", "", 8),
        ("q(int)", "!x: q(x) => 0 < x & x < 4.", "q<ct> = {9}", 0),
        ("q(int); r(int)", "!x: q(x) => r(x + 1).", "r = {5; 9}", 4),
        ("q(int)", "{ q(0). !x: q(x + 2) <- q(x) & x < 7. } q(8).", "", 1),
        ("q(int); a", "{ q(1). q(9) <- a. } !x: q(x) => x < 5.", "", 1),
        ("q(int)", "{ q(1). } { q(1). q(2). }", "", 0),
        ("c : int", "{ c = 0. c = c + 1. }", "", 0),
        (
            "type T isa int; h(T) : int; a",
            "{ h(1) = 1. h(2) = h(1) + 1. h(1) = h(2) <- a. }",
            "T = {1; 2}",
            1,
        ),
        ("type T; s(T); c : int", "{ c = #{x[T] : s(x)}. }", "T = {a; b}", 4),
    ],
)
def test_a_symbol_is_narrowed_without_changing_the_models(vocabulary, theory, structure, count):
    assert len(brute_force.models(problem_of(vocabulary, theory, structure))) == count


@pytest.mark.parametrize(
    ("limit", "last"),
    [("#{u v : e(u, v)}", 3), ("#{u[int] : e(u, u + 1)}", 2), ("#{v : e(x, v)}", 2), ("m", 3)],
)
def test_an_aggregate_that_the_input_decides_bounds_exactly(limit, last):
    theory = f"!x[N]: h(x) =< {limit}. {{ m = #{{u v : e(u, v)}}. }}"
    problem = problem_of(
        "type N isa int; e(N, N); h(N) : nat; m : nat", theory, "N = {1..9} e = {1,2; 2,3; 1,5}"
    )
    assert elements(symbol(problem, "h").result) == list(range(last + 1))


def test_a_recurrence_is_bounded_by_the_number_of_its_arguments():
    text = """vocabulary V { type N = {0..30} isa int  fib(N) : int }
    theory T : V { { fib(0) = 0. fib(1) = 1. !n[N]: fib(n) = fib(n - 1) + fib(n - 2) <- n > 1. } }"""
    [model] = ldsymc.load(text=text).solve().models
    assert model["fib"][30] == 832040


def test_a_recurrence_over_unknowns_keeps_every_model():
    text = """vocabulary V { type T = {0..3} isa int  type Q = {0..3} isa int  buy(T) : Q  stock(T) : int }
    theory T : V { { stock(0) = 0. !t[T]: stock(t + 1) = stock(t) + buy(t) - 2. } !t: stock(t) >= 0. }"""
    plans = product(range(4), repeat=4)
    expected = sum(all(sum(plan[:t]) >= 2 * t for t in range(4)) for plan in plans)
    assert ldsymc.load(text=text).count() == expected


def test_a_recursive_definition_is_bounded_on_both_sides():
    problem = problem_of("q(int)", "{ q(0). !x: q(x + 1) <- q(x) & x < 1000. }")
    assert elements(symbol(problem, "q").arguments[0]) == list(range(1001))


@pytest.mark.parametrize(
    ("vocabulary", "theory", "message"),
    [
        ("c : int", "c > 3.", "the value of c"),
        ("type T isa int; h(T) : nat", "h(1) < 3.", "the value of h"),
        ("type T isa int; h(T) : nat", "?x: h(x) < 3.", "the value of h"),
        ("type T isa int; h(int) : T", "true.", "argument 1 of h"),
        ("q(nat)", "!x: x < 3 => q(x).", "argument 1 of q"),
        ("q(nat)", "{ q(0). !x: q(x + 1) <- q(x). } !x: q(x) => x < 9.", "argument 1 of q"),
    ],
)
def test_a_symbol_without_bounds_is_named(vocabulary, theory, message):
    with pytest.raises(InputError, match=message) as caught:
        problem_of(vocabulary, theory, "T = {1; 2}" if "type T" in vocabulary else "")
    assert "finite type" in caught.value.hint
