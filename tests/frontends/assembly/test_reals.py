"""Reals that the input or the theory decides are exact fractions."""

import itertools
import json
import random
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import ldsymc
from ldsymc.errors import InputError, LimitError
from tests.helpers.problems import specification
from tests.helpers.programs import cli, solver_options

SHOP = """vocabulary V { type Item := {a, b}  price: Item -> Real  pick: () -> Item }
theory T:V { price(pick()) < 2.0. }"""
PRICES = "structure S:V { price := {a -> 2.5, b -> 1.25}. }"
BASKET = """vocabulary V { type Item := {a, b, c}  price: Item -> Real  take: Item -> Bool }
theory T:V { #{i in take} = 2. }
structure S:V { price := {a -> 0.1, b -> 0.2, c -> 0.35}. }"""
COST = "sum{{price(i) | i in Item: take(i)}}"


def fodot(vocabulary, theory="", structure=""):
    return f"vocabulary V {{\n{vocabulary}\n}}\ntheory T:V {{ {theory} }}\nstructure S:V {{ {structure} }}"


def models(text, **keywords):
    return [dict(model) for model in ldsymc.load(text=text, **keywords).models()]


def test_prices_in_a_structure_decide_the_pick():
    assert models(SHOP + PRICES) == [{"pick": "b"}]


@pytest.mark.parametrize(
    "prices",
    [
        "a->2.5; b->1.25",
        "a->5/2; b->-1",
        {"a": 2.5, "b": 1.25},
        {"a": Fraction(7, 3), "b": Decimal("1.99")},
        [("a", 2), ("b", "1.9")],
        np.array([2.1, 1.9], np.float32),
    ],
    ids=str,
)
def test_prices_may_come_as_text_or_as_values(prices):
    assert models(SHOP, data={"price": prices}) == [{"pick": "b"}]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("p.csv", "item,price\na,2.500\nb,1.250\n"),
        ("p.csv", "item;price\na;2,5\nb;1,250\n"),
        ("p.csv", "a;2,5\nb;1,25\n"),
        ("p.csv", "item;price\na;2,50\xa0€\nb;€1,250\n"),
        ("p.csv", "item,price\na,250%\nb,125 %\n"),
        ("p.json", '{"a": 2.5, "b": 1.25}'),
    ],
)
def test_prices_may_come_from_files(write, name, content):
    [model] = ldsymc.load(text=SHOP, data={"price": write(content, name)}).models()
    assert "price = { a->2.5; b->1.25 }" in model.text()


def test_amounts_in_two_currencies_are_refused(write):
    with pytest.raises(InputError, match="amounts in"):
        ldsymc.load(text=SHOP, data={"price": write("item,price\na,$2\nb,€1\n", "p.csv")})


def test_a_mark_that_may_be_for_thousands_is_not_guessed(write):
    with pytest.raises(InputError, match="thousands or decimals"):
        ldsymc.load(text=SHOP, data={"price": write("item;price\na;2.500\nb;1\n", "p.csv")})


@pytest.mark.parametrize(
    ("vocabulary", "theory", "structure", "count"),
    [
        ("r: () -> Real  n: () -> Int", "r() = 0.25. 0 < n() * r() < 1.", "", 3),
        ("r: () -> Real", "r() = 1 | -0.5 = r().", "", 2),
        ("r: () -> Real", "r() = 0.5. r() = 0.25.", "", 0),
        ("r: () -> Real  p: () -> Bool", "{ r() = 0.1 <- p(). r() = 2 <- ~p(). } r() < 1.", "", 1),
        ("r: () -> Real  p: () -> Bool", "r() = (if p() then 1e-1 else 0.2).", "", 2),
        ("r, s: () -> Real", "s() = 3 * r(). r() = 0.1. s() = 0.3.", "", 1),
        ("type I := {a, b}  f: I -> Real", "f(a) = 1.5. f(b) = 2.5 | f(b) = 3.", "", 2),
        ("type I := {a, b}  f: I -> Real", "f(b) = 2.5.", "f :> {a -> 1.5}.", 1),
        ("type I := {a, b}  f, g: I -> Real", "!i in I: g(i) = f(i) * 1.21.", "f := {a -> 1} else 0.5.", 1),
        ("type R := {0.5, 1, 1.5}  c: () -> R", "c() / 2 > 0.25.", "", 2),
        ("type R := {0.5, 1.5} <: Real  p: R -> Bool", "p(0.5). ~p(1 + 0.5). ~p(0.7).", "", 1),
        ("ok: Real -> Bool  type N := {0..8}  n: () -> N", "ok(n() / 4.0).", "ok := {0.25, 1, 0.3}.", 2),
        ("ok: Real -> Bool  p: () -> Bool", "p() <=> ?x in ok: x > 0.5.  p().", "ok := {0.25, 0.75}.", 1),
        ("ok: Real -> Bool", "{ ok(0.5). }", "ok := {}.", 0),
        ("r: () -> Real", "r() / 2 = 1.5.", "r := 3.", 1),
    ],
)
def test_fodot_has_these_models(vocabulary, theory, structure, count):
    assert ldsymc.load(text=fodot(vocabulary, theory, structure)).count() == count


@pytest.mark.parametrize(
    ("vocabulary", "theory", "structure", "count"),
    [
        ("type I; w(I) : float; p(I)", "sum{i: p(i): w(i)} = 0.3.", "w = {a->0.1; b->0.2; c->.3}", 2),
        ("type I; w(I) : float; p(I)", "!i x: w(i) = x & x < 0.25 => p(i).", "w = {a->0.1; b->0.3}", 2),
        (
            "type R isa float; c : R",
            "c > MIN[:R] & c < MAX[:R] & c = SUCC(MIN[:R]).",
            "R = {2; -0.5; 1.5}",
            1,
        ),
        ("type R isa float; p(R)", "!r: p(r) <=> r * r < 1.", "R = {0.5; 1.5; -0.25}", 1),
        ("type I = {a; b}; partial w(I) : float; c : I", "?y: w(c) = y.", "w = {a->0.5}", 1),
        ("rate : float; n : int", "0 < n & n / rate =< 10.", "rate = 0.3", 3),
        ("c : int", "0.5 < c * 0.25 < 1.5.", "", 3),
        ("c : int", "-1 =< c / 2.5 =< 1.", "", 5),
        ("c : nat", "~(0.1 * c + 0.05 > 0.3).", "", 3),
        ("p", "p <=> #{x[int]: 0 < x * 0.5 < 2} = 3.  p.", "", 1),
    ],
)
@pytest.mark.filterwarnings("ignore:.*SUCC is partial")
def test_idp3_has_these_models(vocabulary, theory, structure, count):
    assert ldsymc.load(text=specification(vocabulary, theory, structure)).count() == count


@pytest.mark.parametrize(
    ("vocabulary", "theory", "structure", "message"),
    [
        ("type I := {a, b}  f: I -> Real", "f(a) = 1.5.", "", "f is over all real numbers"),
        ("r: () -> Real  p: () -> Bool", "p() => r() = 0.5.", "", "r is over all real numbers"),
        ("r, s: () -> Real", "r() = s().", "", "all real numbers"),
        ("type E := {}  r: () -> Real", "!e in E: r() = 0.5.", "", "all real numbers"),
        ("type I := {a, b}  f: I * I -> Real", "!i in I: f(i, i) = 0.5.", "", "all real numbers"),
        ("r: () -> Real", "", "r := many.", "many stands where a number belongs"),
        ("n: () -> Int", "", "n := 0.5.", "not an element of int"),
    ],
)
def test_what_is_not_decided_is_refused_at_its_place(vocabulary, theory, structure, message):
    with pytest.raises(InputError, match=message) as caught:
        ldsymc.load(text=fodot(vocabulary, theory, structure))
    assert caught.value.place


def test_too_many_decimals_are_refused():
    with pytest.raises(LimitError, match="decimals"):
        ldsymc.load(text=SHOP, data={"price": {"a": 1e-30, "b": 1}})


def test_a_bound_that_was_found_without_the_fractions_keeps_its_atoms():
    text = specification("c : int", "0 =< c =< 20.  c * 0.25 < 1.5.")
    assert ldsymc.load(text=text)._source.symbols[0].result.domain.size == 21


@pytest.mark.parametrize(
    ("divisor", "warns"), [("0.5", False), ("(c + 0.5)", False), ("(-1 / 3)", False), ("(c * 0.5)", True)]
)
def test_only_a_divisor_that_may_be_zero_gets_a_warning(divisor, warns):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ldsymc.load(text=specification("type N = {-1..3} isa int; c : N", f"c / {divisor} < 4."))
    assert bool(caught) == warns


@pytest.mark.parametrize("solver", ["embedded", "rc2", "clasp", "minizinc", "z3"])
def test_the_objective_has_its_exact_value_on_every_target(solver):
    result = ldsymc.load(text=BASKET, minimize=COST).solve(**solver_options(solver))
    assert (result.objective, result.models) == (Fraction(3, 10), [{"take": ["a", "b"]}])


def test_the_objective_is_printed_as_a_decimal_and_a_whole_one_stays_an_integer(write):
    assert cli("solve", write(BASKET), "--maximize", COST).stdout.endswith("objective 0.55\n")
    assert json.loads(cli("solve", write(BASKET), "--maximize", COST, "--json").stdout)["objective"] == 0.55
    assert repr(ldsymc.load(text=BASKET, minimize=f"10 * {COST} + 1").solve().objective) == "4"


def test_a_fraction_in_a_model_is_read_back(write):
    spec = write(fodot("type R := {0.1, 1/3, 2}  c, d: () -> R", "c() < d() < 1."))
    [model] = ldsymc.load(spec).models()
    assert model == {"c": Fraction(1, 10), "d": Fraction(1, 3)}
    ldsymc.load(spec).check(model)
    for flags in ([], ["--json"]):
        printed = write(cli("solve", spec, *flags).stdout, "model.txt")
        assert cli("check", spec, "--model", printed).status == 0


@pytest.mark.parametrize("seed", range(12))
def test_sums_of_random_prices_agree_with_fractions(seed):
    draw = random.Random(seed)
    prices = {i: Fraction(draw.randint(-20, 40), draw.choice([1, 2, 3, 10])) for i in "abcd"}
    limit, rate = Fraction(draw.randint(0, 60), 4), Fraction(draw.choice([-3, 1, 7]), 5)
    text = fodot(
        "type Item := {a, b, c, d}  price: Item -> Real  take: Item -> Bool  total, rate: () -> Real",
        f"total() = {COST}.  total() * rate() =< {float(limit)}.",
    )
    subsets = (chosen for size in range(5) for chosen in itertools.combinations(prices, size))
    totals = {chosen: sum(map(prices.get, chosen)) for chosen in subsets}
    expected = {chosen: total for chosen, total in totals.items() if total * rate <= limit}
    data = {"price": prices, "rate": rate}
    assert {tuple(model["take"]): model["total"] for model in models(text, data=data)} == expected
    best = ldsymc.load(text=text, data=data, maximize="total() / 3").solve().objective
    assert best == Fraction(max(expected.values()), 3)
