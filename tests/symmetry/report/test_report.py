import json
import sys
from math import factorial

from ldsymc.limits import Limits
from ldsymc.symmetry.groups.group import Mode
from ldsymc.symmetry.report import make_report
from ldsymc.symmetry.report.data import digits
from tests.helpers.compiled import cnf
from tests.symmetry.detection.groups import detected

ROSTER = (
    "type Nurse; type Day isa int; type Ward; Skill(Nurse, Ward); Works(Nurse, Day, Ward)",
    "!n d w: Works(n, d, w) => Skill(n, w).\n!n d[Day] e[Day] w: d < e & Works(n, d, w) => Works(n, e, w). "
    "?n w: Works(n, 1, w).",
    "Nurse = {ann; bob; cy} Day = {1..3} Ward = {icu} Skill = {bob,icu; cy,icu}",
)


def report(*texts, mode=Mode.AUTO):
    c = detected(*texts, mode=mode)
    return make_report(c.prepared, c.atoms, c.group, c.plan, c.mode, Limits())


def test_the_text_names_subdomains_and_what_keeps_elements_apart():
    text = report(*ROSTER).text()
    assert "Group order: 2\n" in text
    assert "{bob, cy} at Works(*, _, _) (2 elements, broken completely)" in text
    assert "Nurse: ann and bob differ only in Skill" in text
    assert "Day: 1 is named at line 10; ordered by `<` at line 10" in text


def test_sentences_on_one_line_give_their_obstacle_once():
    theory = "sum{x[T]: true: f(x)} = 5.  sum{x[T]: true: g(f(x))} = 6.  sum{x[T]: true: f(g(x))} = 7."
    found = report("type T isa int; f(T) : T; g(T) : T", theory, "T = {1..4}").json()
    assert {len(member["obstacles"]) for member in found["classes"]} == {1}


def test_the_cost_is_what_breaking_adds_to_the_cnf():
    texts = "type P = {1..5}; type H = {1..4}; In(P, H)", "!p: ?h: In(p, h)."
    for mode in Mode.PAPER, Mode.AUTO:
        added = len(cnf(detected(*texts, mode=mode))[0]) - len(cnf(detected(*texts, mode=Mode.NONE))[0])
        assert report(*texts, mode=mode).json()["clauses"] == added > 0


def test_rows_and_columns_are_each_complete_but_not_together():
    found = report("type A = {1..3}; type B = {1..3}; R(A, B)", mode=Mode.PAPER).json()
    assert [subdomain["complete"] for subdomain in found["subdomains"]] == [True, True]
    assert (found["order"], found["complete"], found["graph_vertices"]) == (36, False, 0)


def test_generators_are_shown_as_cycles_and_exchanges():
    texts = "type N = {1..4} isa int; low : N; high : N", "low < high."
    assert (
        "(1 4)(2 3) at low = *; high = *\n    together with high and low exchanged" in report(*texts).text()
    )
    assert "arguments 1 and 2 of R exchanged" in report("type N = {1..2}; R(N, N)").text()


def test_without_symmetry_the_report_says_so():
    shown = report("p")
    assert shown.text() == "Group order: 1\nNo symmetry was found, so there is nothing to break.\n"
    assert shown.json()["clauses"] == 0


def test_a_huge_order_is_exact_and_the_text_stays_short():
    shown = report("type N = {1..3000}; P(N)")
    assert "Group order: 3000! (about 4.1e9130)" in shown.text()
    assert len(shown.text()) < 500
    assert json.loads(json.dumps(shown.json()))["order"] == digits(factorial(3000))


def test_digits_agree_with_python():
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        assert digits(7**40_000) == str(7**40_000)
    finally:
        sys.set_int_max_str_digits(limit)


def test_the_drawing_has_classes_elements_positions_and_tuples():
    texts = "type N; E(N, N); P(N)", "!x y: E(x, y) & P(x) => P(y).", 'E = {"a\\",b; b,"{c}"}'
    dot = report(*texts, mode=Mode.PAPER).dot()
    for label in '"P(*)"', r'"a\\"', '"b.2"', '"E(b, {c})"':
        assert f"[label={label}," in dot
    assert dot.count(" -- ") == 1 + 4 + 4


def test_a_graph_that_is_too_large_to_draw_is_only_described():
    assert "too large to draw: 3,000 elements" in report("type N = {1..3000}; P(N)").dot()
