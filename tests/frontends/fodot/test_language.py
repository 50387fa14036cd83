"""Where IDP-Z3 0.12 or SLI 0.6 accepts a case, its count is the one that is expected here."""

import pytest

import ldsymc
from ldsymc.errors import InputError, LimitError
from ldsymc.frontends import Source
from ldsymc.frontends.text.dialects import is_fodot
from tests.helpers.problems import load

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PQR = "p, q, r: () -> Bool"
C = "type N := {0..2}  c: () -> N"
P = "type N := {0..2}  p: N -> Bool"
F = "type N := {0..2}  f: N -> N"
DOMAIN = "type N := {1, 2}  p: N -> Bool  f: N -> N (domain: p)"
BUILT = "type B := {1, 2}  type N := constructed from {none, some(value: B)}  c: () -> N"


def text(vocabulary, theory="", structure=""):
    return (
        f"vocabulary V {{\n{vocabulary}\n}}\ntheory T:V {{\n{theory}\n}}\nstructure S:V {{\n{structure}\n}}"
    )


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("7/2", 3),
        ("-7/2", -4),
        ("a()/-2", 4),
        ("(7/2)*2", 6),
        ("7/2.0*2", 7),
        ("-7%3", 2),
        ("a()%-3", 2),
        ("2*5%3", 1),
        ("7-3+2", 6),
        ("2^3", 8),
        ("abs(a()) - |a()+1|", 1),
        ("if a()<-1 then 1 else 2 + 1", 1),
        ("sum{{x | x in N: 0 < x < 4}}", 6),
        ("sum{{a(), 2}}", -5),
        ("the maximum of x for all x in N such that x is strictly less than 3", 2),
    ],
)
def test_arithmetic_is_that_of_idp_z3(term, value):
    spec = text("type N := {-9..9}  a, c: () -> N", f"a() = -7. c() = {term}.")
    assert [model["c"] for model in ldsymc.load(text=spec).models()] == [value]


@pytest.mark.parametrize(
    ("vocabulary", "theory", "structure", "count"),
    [
        (PQR, "p() => q() => r(). ~p(). ~r().", "", 2),
        (PQR, "p() <= q() <= r(). ~p(). ~q(). ~r().", "", 1),
        (PQR, "p() <=> q() => r(). r().", "", 2),
        (PQR, "p() <= q() <=> r(). p().", "", 4),
        (PQR, "not p() and q() or r().", "", 5),
        (PQR, "p() ~= q() & r().", "", 2),
        (PQR, "if p() then q() else r() & ~p().", "", 4),
        (PQR, "if p(), then q(). [a note] /* one */ r(). /* two */", "", 3),
        (C, "~c() in {0, 1}.", "", 1),
        (C, "if c() > 0 then 1 else 2 + 1 = 1.", "", 2),
        (P, "?=1 x in N: p(x).", "", 3),
        (P, "∃≠1 x ∈ N: p(x).", "", 5),
        (P, "#{x in p} = 2.", "", 3),
        (P, "!N x: p(x).", "", 1),
        (P + "  var x in N", "?x1, x2: x1 < x2 & p(x1) & p(x2).", "", 4),
        (P, "min{x | x in N: p(x)} > 1.", "", 1),
        (P, "!x in N: <<p(x+1)>>.", "", 2),
        (P, "?x in N: [[~p(x+1)]].", "", 6),
        (P, "!x in N: ifdef p(x+1) else true.", "", 2),
        (P, "", "p :> {0}. p :> {1}.", 2),
        (P, "", "p :> {0 -> true, 1 -> false}.", 2),
        (P, "~p(0) & p(1) & p(2).", "p := {0 -> false} else true.", 1),
        (P, "p := {0..1}. p(1) & ~p(2).", "", 1),
        (F, "distinct{{f(x) | x in N}}.", "", 6),
        (F, "", "f :> {0 -> 1}.", 9),
        (F, "f(0) = 1 & f(2) = 2.", "f := {0 -> 1} else 2.", 1),
        (F, "!x in N: f(x) is enumerated | f(x) = 0.", "f :> {0 -> 1}.", 1),
        (F, "{f(1) = 1.}", "", 0),
        (F, "{!x in N: f(x) := 2 - x.} f(0) = 2.", "", 1),
        ("type N := {1, 2}  p: N * N -> Bool", "?(x, y) in p: x < y.", "", 8),
        ("type N := {1, 2}  p: N * N -> Bool", "p(1, 2) & ~p(1, 1).", "p := {\n1 2\n2 2\n}.", 1),
        ("type N := {1, 2}  p, q: N -> Bool", "{!x in q: p(x).}", "", 4),
        ("type N := {1, 2}  f: partial N -> N", "!x in dom_f: f(x) = 1.", "", 4),
        ("type N := {1, 2}  p: N -> Bool  f: N -> N (codomain: p)", "", "", 6),
        ("type N := {1, 2}  p: N -> Bool  q: N -> Bool (domain: p)", "", "", 9),
        (DOMAIN, "", "", 9),
        (DOMAIN, "", "f := {1 -> 1}.", 1),
        (DOMAIN, "f(1) = 2.", "p := {1}. f := {} else 2.", 1),
        ("type N := {a, 'b c'}  type M := {a} <: N  c: () -> N", "~M(c()) & c() = 'b c'.", "", 1),
        ("type N  c: () -> N", "c() ~= a.", "N := {a, b, d}.", 2),
        (BUILT, "is_some(c()) & value(c()) = 1.", "", 1),
        ("type S := {a} <: T  type T := constructed from {a, b, f(S)}  c: () -> T", "", "", 3),
        (BUILT, "c() ~= none.", "c := some(2).", 1),
        ("type N := {1, 2}  f: Bool -> N", "f(1 < 2) = 1.", "", 2),
        ("p: Bool -> Bool", "!x in Bool: x | p(x).", "", 2),
        (P + "  n: () -> Int", "{n() = #{x in p}.}", "", 8),
    ],
)
def test_constructs_have_their_models(vocabulary, theory, structure, count):
    assert ldsymc.load(text=text(vocabulary, theory, structure)).count() == count


@pytest.mark.parametrize(
    ("vocabulary", "theory", "structure", "message"),
    [
        ("c: () -> Real", "0 < c() < 1.", "", "all real numbers"),
        ("type T := {0.5, a}", "", "", "both fractions and names"),
        ("c: () -> Date", "", "", "dates cannot"),
        (C, "c() < #2024-01-01.", "", "dates cannot"),
        ("c: () -> Concept[() -> Bool]", "", "", "concepts"),
        (PQR, "$(`p)().", "", "concepts"),
        (PQR, "{ (co-induction) p() <- p(). }", "", "co-induction semantics"),
        (P, "{ (stable) p(0) <- #{x in p} < 2. }", "", "through terms"),
        (C, "cc() = 1.", "", "did you mean c"),
        (C, "c(1) = 1.", "", "takes 0 arguments"),
        (C, "c() <= 1.", "", "expected a formula"),
        ("type A := {a}  type B := {b}  c: () -> A", "c() = b.", "", "cannot compare"),
        ("type A := {a, b}  c: () -> A", "c() < b.", "", "only numbers"),
        (P, "!x in {0, 1}: p(x).", "", "a type or predicate"),
        (F, "", "f := {0 -> 1}.", "has no value"),
        (P, "", "p := {0, 3}.", "not an element of N"),
    ],
)
def test_refusals_name_the_construct_and_its_place(vocabulary, theory, structure, message):
    with pytest.raises(InputError, match=message) as caught:
        load(text(vocabulary, theory, structure))
    assert caught.value.place


@pytest.mark.parametrize("theory", ["c() / 2 = 1.", "c() = 1 <=> c() = 2 => c() = 0."])
def test_there_is_a_warning_where_the_two_systems_differ(theory):
    assert ["SLI" in notice.message for notice in load(text(C, theory)).notices] == [True]


def test_a_term_that_may_be_undefined_gets_a_warning_unless_it_is_guarded():
    theories = ["!x in N: f(x) > 1.", "!x in p: f(x) > 1.", "!x in N: <<f(x) > 1>>."]
    assert [len(load(text(DOMAIN, theory)).notices) for theory in theories] == [1, 0, 0]


@pytest.mark.parametrize(
    ("theory", "warnings"),
    [
        ("c() % d() = 1.", 1),
        ("c() / d() = 1.", 1),
        ("d() ~= 0 => c() % d() = 1.", 0),
        ("(if d() = 0 then 0 else c() % d()) > 0.", 0),
        ("(if d() = 0 then 0 else h(c())) > 0.", 1),
        ("(ifdef h(c()) else 0) > 0.", 0),
        ("(ifdef h(c()) else h(d())) > 0.", 1),
        ("<<h(c()) > 0>> & h(d()) > 0.", 1),
        ("<<h(c()) > 0>>. h(c()) > 0.", 1),
        ("{ !x in N: g(x) = h(x). }", 1),
        ("{ !x in N: g(x) = h(x) <- dom_h(x). }", 0),
        ("g(c() / 2) > g(c() % 2) + g(if c() = 0 then 0 else 2).", 0),
    ],
)
def test_each_term_that_may_be_undefined_needs_a_guard_of_its_own(theory, warnings):
    notices = load(text(f"{C}  d: () -> N  g: N -> N  h: partial N -> N", theory)).notices
    assert sum("undefined" in notice.message for notice in notices) == warnings


def test_all_blocks_hold_together_unless_one_is_chosen():
    spec = """vocabulary A { p: () -> Bool }  vocabulary B { import A  q: () -> Bool }
        theory T:A { p(). }  theory U:B { q(). }  display { expand := {`p}. }
        procedure main() { pretty_print(f"{1} }") }"""
    assert ldsymc.load(text=spec).count() == 1
    assert ldsymc.load(text=spec, theory="U").count() == 2
    assert ldsymc.load(text=spec, theory="U", output_vocabulary="A").count() == 2


def test_data_replaces_a_listing_and_its_default():
    problem = ldsymc.load(text=text(F, "f(2) = 0.", "f := {0 -> 1} else 2."), data={"f": [0, 0, 0]})
    assert problem.count() == 1


def test_deep_nesting_is_refused():
    with pytest.raises(LimitError, match="nested"):
        ldsymc.load(text=text(PQR, "(" * 5000 + "p()" + ")" * 5000 + "."))


def test_comments_and_tables_do_not_make_idp3_look_like_fodot():
    idp3 = 'vocabulary V {\n type T = {"a:=b"} // f: T -> T\n f(T) : T -- x := 1\n}\n'
    idp3 += "structure S : V { f = {a->a} }"
    assert not is_fodot(Source("a.idp", idp3))
    assert is_fodot(Source("a.idp", "vocabulary { p: () → Bool }"))


@pytest.mark.parametrize(
    ("vocabulary", "theory", "count"),
    [
        (PQR, "{ (completion) p() <- p(). } q() & r().", 2),
        (PQR, "{ (completion) p() <- ~q(). q() <- ~p(). r() <- p(). }", 2),
        (PQR, "{ (completion) p() <- ~p(). }", 0),
        (PQR, "{ (completion) p() <- p() | ~p(). } q() & r().", 1),
        (P, "{ (completion) p(0). !x in N: p(x) <- p(3 - x). }", 2),
        (F, "{ (completion) f(0) = 1. f(1) = f(2). f(2) = f(1). }", 3),
        ("n: () -> Int  p: () -> Bool", "{ (completion) n() = 1 <- p(). n() = 2 <- ~p(). }", 2),
        (PQR, "{ (stable) p() <- ~q(). r() <- p(). }", 2),
        (PQR, "{ (stable) p() <- ~q(). q() <- ~p(). r() <- r(). }", 2),
        (PQR, "{ (stable) p() <- p() | ~p(). }", 0),
        (PQR, "{ (stable) p() <- (p() <=> q()). } r().", 1),
        (P, "{ (stable) !x in N: p(x) <- ~?y in N: y ~= x & p(y). }", 3),
        (PQR, "{ (Kripke-Kleene) p() <- q(). } { (co-induction) r() <- p(). }", 2),
    ],
)
def test_a_definition_has_the_semantics_that_it_names(vocabulary, theory, count):
    problem = ldsymc.load(text=text(vocabulary, theory))
    models = list(problem.models())
    assert len(models) == count
    for model in models:
        problem.check(model)


def test_an_annotation_stays_with_its_sentence_or_definition():
    problem = load(text(PQR, "[two on\n duty] // [not this]\n [Mondays] p(). q(). [why] { r() <- p(). }"))
    assert [sentence.annotation for sentence in problem.sentences] == ["two on duty; Mondays", ""]
    assert problem.definitions[0].annotation == "why"
