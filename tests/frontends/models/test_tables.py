"""Models as lists and grids, in the user's order."""

import sys
from html.parser import HTMLParser

import pytest

import ldsymc
from tests.helpers.problems import specification
from tests.helpers.programs import cli, run

WEEK = """type Nurse = {Bob; Ann} isa string; type Day = {Tue; Mon} isa string
    type Shift = {late; early} isa string"""
DUTY = '(d = "Mon" & s = "early" | n = "Ann")'
ROSTER = """Works
  Day \\ Shift  late  early
  -----------  ----  --------
  Tue          Ann   Ann
  Mon          Ann   Bob, Ann
"""


def model_of(vocabulary, theory="", structure="", **keywords):
    return ldsymc.load(text=specification(vocabulary, theory, structure), **keywords).solve().models[0]


@pytest.mark.parametrize(
    ("types", "variables"), [("Nurse, Day, Shift", "n, d, s"), ("Day, Shift, Nurse", "d, s, n")]
)
def test_a_roster_is_a_grid_of_lists(types, variables):
    model = model_of(f"{WEEK}; Works({types})", f"!{variables}: Works({variables}) <=> {DUTY}.")
    assert model.table() == ROSTER


def test_each_kind_of_symbol_has_its_layout():
    model = model_of(
        """type N = {10; 2} isa int; p; c : N; partial d : N; q(N); e(N); f(N) : N; r(N, N)
        partial g(N, N) : N""",
        """p. c = 2. ~?x[N]: d = x. !x: q(x) & ~e(x) & f(x) = 2. !x y: r(x, y) <=> x < y.
        { !x[N]: g(x, x) = x. }""",
    )
    assert model.table().split("\n\n") == [
        "p = true\nc = 2\nd = (none)",
        "q\n  10\n   2",
        "e\n  (none)",
        "f\n   N  f\n  --  -\n  10  2\n   2  2",
        "r\n  N 1 \\ N 2  10  2\n  ---------  --  -\n         10\n          2  x",
        "g\n  N 1 \\ N 2  10  2\n  ---------  --  -\n         10  10\n          2      2\n",
    ]


def test_functions_of_the_same_argument_share_a_table():
    model = model_of(
        f"{WEEK}; on(Nurse) : Day; first(Day) : Shift; partial at(Nurse) : Shift",
        """!n: on(n) = "Mon" <=> n = "Ann".  !d: first(d) = "late".  { at("Ann") = "early". }""",
    )
    assert model.table().split("\n\n") == [
        "on, at\n  Nurse  on   at\n  -----  ---  -----\n  Bob    Tue\n  Ann    Mon  early",
        "first\n  Day  first\n  ---  -----\n  Tue  late\n  Mon  late\n",
    ]


def test_a_large_sparse_relation_is_a_list_of_rows():
    model = model_of("type N = {1..100} isa int; r(N, N)", "!x y: r(x, y) <=> x = 1 & y = 7.")
    assert model.table() == "r\n  N 1  N 2\n  ---  ---\n    1    7\n"


@pytest.mark.parametrize(
    ("vocabulary", "structure", "data", "order"),
    [
        ("type T", "T = {c; a; 3; b}", {}, ["c", "a", 3, "b"]),
        ("type T", "T = {3; 1; 2}", {}, [3, 1, 2]),
        ("type T", "T = {z; 1..2; y}", {}, [1, 2, "z", "y"]),
        ("type R = {y; x}; type T constructed from {stay, go(R)}", "", {}, ["stay", "go(y)", "go(x)"]),
        ("type C constructed from {a, b, c}; type T isa C", "T = {c; a}", {}, ["c", "a"]),
        ("type T", "", {"T": "wed,mon"}, ["wed", "mon"]),
        ("type T", "", {"T": {10, 9, 8}}, [8, 9, 10]),
        ("type T; few(T); many(T)", "few = {a}", {"many": ["c", "b", "a"]}, ["c", "b", "a"]),
        ("type A = {z; y}; type B = {b}; type T contains A, B", "", {}, ["z", "y", "b"]),
    ],
)
def test_elements_come_as_they_were_listed(vocabulary, structure, data, order):
    model = model_of(f"{vocabulary}; all(T)", "!x: all(x).", structure, data=data)
    assert model.table().split()[1:] == list(map(str, order))
    assert model.frames()["all"]["T"].tolist() == order


def test_a_name_stays_text_on_a_terminal_and_in_a_page():
    names = ["<b>x</b>", "a&amp;b", "\x1b[2J"]
    model = model_of("type T; r(T, T)", "!x y: r(x, y).", data={"T": names})
    assert "\x1b" not in model.table()
    tags, texts, parser = set(), set(), HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.add
    parser.feed(model._repr_html_())
    assert tags == {"div", "table", "caption", "thead", "tbody", "tr", "th", "td"}
    assert texts >= set(names[:2])


def test_data_frames_are_data_again():
    vocabulary = (
        "type N = {1..2} isa int; type M constructed from {go(N)}; p; partial c : N; e(N); f(N, N) : M"
    )
    model = model_of(vocabulary, "~p.  ~?x[N]: c = x.")
    problem = ldsymc.load(text=specification(vocabulary), data=model.frames())
    assert [found.text() for found in problem.models()] == [model.text()]


def test_pandas_and_openpyxl_are_imported_only_when_they_are_used(examples):
    code = f"""import sys, ldsymc
ldsymc.load({str(examples / "queens.idp")!r}).solve(target="dimacs").models[0].table()
print("pandas" in sys.modules, "openpyxl" in sys.modules)"""
    assert run(sys.executable, "-c", code).stdout == "False False\n"


def test_the_command_prints_the_week_in_order(examples):
    done = cli("solve", examples / "roster/roster.idp", examples / "roster/ward.xlsx", "--table")
    assert [line.split()[0] for line in done.stdout.splitlines()[3:8]] == ["Mon", "Tue", "Wed", "Thu", "Fri"]
    assert done.stdout.endswith("// satisfiable\n")
