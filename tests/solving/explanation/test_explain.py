import json
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest

import ldsymc
from ldsymc.ir.vocabulary import INT, NAT
from ldsymc.solving.explanation import explainer
from ldsymc.solving.explanation.narrowing import GroundJob, Narrowed
from ldsymc.solving.explanation.shrinking import Shrinking, Undecided
from ldsymc.tuning.explanation import Explaining
from tests.helpers.problems import specification
from tests.helpers.programs import cli

DUTY = """vocabulary V { type P := {ann, bob, cy}
 on: P -> Bool }
theory T:V {
 [two on duty] #{p in P: on(p)} >= 2.
 [ann is away] ~on(ann).
 [not both] ~(on(bob) & on(cy)).
 [harmless] on(ann) => on(bob).
}"""


def explained(*blocks, **how):
    return ldsymc.load(text=specification(*blocks), **how).explain()


def texts(explanation):
    return [culprit.text for culprit in explanation.conflict]


def test_the_command_names_the_sentences_with_place_and_annotation(write):
    path = write(DUTY)
    said = json.loads(cli("explain", path, "--json").stdout)
    assert (said["status"], said["minimal"], said["facts"]) == ("unsat", True, [])
    assert [(each["file"], each["line"], each["annotation"]) for each in said["conflict"]] == [
        (str(path), 4, "two on duty"),
        (str(path), 5, "ann is away"),
        (str(path), 6, "not both"),
    ]
    assert f"{path}:5  ann is away\n    ~on(ann)." in cli("explain", path).stdout


def test_a_problem_with_a_model_has_no_conflict(examples):
    found = ldsymc.load(examples / "queens.idp").explain().json()
    assert (found["status"], found["conflict"], found["facts"]) == ("sat", [], [])


@pytest.mark.parametrize("count", ["Count", "int"])
def test_instances_and_facts_are_in_the_users_names(count):
    found = explained(
        f"type N; type D; type Count = {{0..3}} isa int; Needed(D) : {count}; Away(N, D); Works(N, D)",
        "!d: #{n: Works(n, d)} >= Needed(d).\n!n d: Away(n, d) => ~Works(n, d).\n!n: ?d: Works(n, d).",
        "N = {Ann; Bob} D = {Mon; Tue; Wed} Needed = {Mon->2; Tue->1; Wed->1} Away = {Ann,Mon; Bob,Tue}",
    )
    assert [culprit.instances for culprit in found.conflict] == [[{"d": "Mon"}], [{"n": "Ann", "d": "Mon"}]]
    assert (found.facts, found.minimal) == (["Needed(Mon) = 2", "Away(Ann, Mon)"], True)


def test_a_fact_can_be_that_something_is_not_so():
    found = explained("type N; Skilled(N); On(N)", "?n: On(n) & Skilled(n).", "N = {a; b} Skilled = {}")
    assert found.facts == ["~Skilled(a)", "~Skilled(b)"]


def test_a_hundred_pigeons_are_explained_without_their_instances():
    with Explaining(narrowing_seconds=0.1).applied():
        found = explained(
            "type P; type H; f(P) : H; q", "q.\n!x y: x ~= y => f(x) ~= f(y).", "P = {1..100} H = {1..99}"
        )
    assert [(culprit.line, culprit.instances) for culprit in found.conflict] == [(9, None)]
    assert found.minimal


def test_definitions_and_three_valued_tables_take_part():
    found = explained(
        "type N; e(N, N); r(N); s : N",
        "{ r(s). !x y: r(y) <- r(x) & e(x, y). }\n!x: r(x).\n?x: e(x, x).",
        "N = {a; b} s = a e<cf> = {a,b; b,a}",
    )
    assert [text[:6] for text in texts(found)] == ["{ r(s)", "!x: r("]
    assert (found.facts, found.minimal) == (["~e(a, b)", "s = a"], True)


@pytest.mark.parametrize(
    ("vocabulary", "structure", "facts"),
    [
        ("type A; type B; f(A) : B", "A = {a} B = {}", ["B has no elements"]),
        ("type A; f(A) : A", "A = {a; b} f<cf> = {a->a; a->b; b->b}", ["f(a) ~= a", "f(a) ~= b"]),
    ],
)
def test_the_input_alone_can_allow_no_model(vocabulary, structure, facts):
    found = explained(f"{vocabulary}; p", "p.", structure)
    assert (found.status, found.conflict, found.facts) == ("unsat", [], facts)


@pytest.mark.parametrize("many", [24, 0], ids=["by searches", "on the grounding"])
def test_the_bounds_that_a_sentence_gives_leave_with_it(many):
    with Explaining(many_sentences=many).applied():
        found = explained("c : int; d : int", "0 =< c =< 3.\n0 =< d =< 9.\nc ~= 1.\nc * c = 25.")
    assert (texts(found), found.minimal) == (["0 =< c =< 3.", "c * c = 25."], True)


def test_a_refutation_within_made_up_bounds_proves_nothing():
    found = explained("c : int; d : int", "0 =< c =< d =< 3.\n2 * c = 2 * d + 1.")
    assert (texts(found), found.minimal) == (["0 =< c =< d =< 3.", "2 * c = 2 * d + 1."], False)
    assert "may not be minimal" in found.text()


@pytest.mark.filterwarnings("ignore:.*is partial")
def test_an_objective_without_a_value_is_a_part():
    found = explained("type A isa int; partial c : A", "!x: c ~= x.", "A = {1..2}", minimize="c")
    assert sorted(texts(found)) == ["!x: c ~= x.", "c"]


def test_the_hidden_symbols_of_a_script_are_no_part_of_its_conflict():
    shared = "(and p (or q r) (or (not q) r) (or q (not r)))"
    script = "".join(f"(declare-const {name} Bool)\n" for name in "pqr")
    script += f"(assert (let ((s {shared})) (and s (or s p))))\n(assert p)\n(assert (not q))\n(check-sat)"
    assert [culprit.line for culprit in ldsymc.load(text=script).explain().conflict] == [4, 6]


def test_a_long_chain_among_many_sentences():
    chain = [f"p({i}) => p({i + 1})." for i in range(1, 60)]
    found = explained("type A isa int; p(A)", "\n".join([*chain, "p(10).", "~p(40)."]), "A = {1..60}")
    assert (texts(found), found.minimal) == ([*chain[9:39], "p(10).", "~p(40)."], True)


def test_out_of_time_it_gives_the_smallest_conflict_so_far():
    """Once `1 = 2` is out, R(4, 4) = 18 is left, which no solver proves in time without breaking."""
    edges = " + ".join(f"#(e({x}, {y}))" for x, y in combinations("abcd", 2))
    ramsey = f"!a[N] b[N] c[N] d[N]: a < b < c < d => 0 < {edges} < 6."
    text = specification("type N isa int; e(N, N)", f"{ramsey}\n1 = 2.", "N = {1..18}")
    with Explaining(first_seconds=1000).applied():
        found = ldsymc.load(text=text).explain(symmetry="none", time_limit=2)
    assert (found.status, found.minimal, len(found.conflict)) == ("unsat", False, 2)
    assert "time limit" in found.stopped


def test_an_undecided_test_keeps_its_part():
    def refute(parts):
        if 5 not in parts:
            raise Undecided
        return parts if 2 in parts else None

    shrinking = Shrinking(range(8))
    assert len(list(shrinking.steps(refute))) > 1
    assert (shrinking.kept, shrinking.needed, shrinking.is_minimal) == ([2, 5], {2}, False)


def test_an_equation_that_gives_a_real_its_value_is_part_of_the_conflict():
    text = "vocabulary V { rate: () -> Real }\ntheory T:V { rate() = 0.21.\n rate() < 7.\n rate() > 0.5. }"
    assert texts(ldsymc.load(text=text).explain()) == ["rate() = 0.21.", "rate() > 0.5."]


def test_decimal_facts_do_not_hide_in_the_types_that_were_made_of_them():
    text = """vocabulary V { type I := {a, b}
     price: I -> Real
     budget: () -> Real
     buy: I -> Bool }
    theory T:V { ?i in I: buy(i) & price(i) =< budget(). }
    structure S:V { price := {a -> 2.5, b -> 1.25}. budget := 1.1. }"""
    assert ldsymc.load(text=text).explain().facts == ["price(a) = 2.5", "price(b) = 1.25", "budget = 1.1"]


def test_a_schedule_over_a_wide_range_of_times_is_narrowed_down():
    with Explaining(narrowing_seconds=60).applied():
        found = explained(
            "type J; type Time = {0..1000000} isa int; Start(J) : Time; Takes(J) : Time; Due(J) : Time",
            "!j: Start(j) + Takes(j) =< Due(j).",
            "J = {a; b} Takes = {a->3000; b->7000} Due = {a->90000; b->6000}",
        )
    assert found.conflict[0].instances == [{"j": "b"}]
    assert found.facts == ["Takes(b) = 7000", "Due(b) = 6000"]


def test_a_denied_existential_has_instances():
    found = explained("type N = {1..3} isa int; P(N)", "!x: P(x).\n~?y: P(y) & y > 2.")
    assert [culprit.instances for culprit in found.conflict] == [[{"x": 3}], [{"y": 3}]]


@pytest.mark.parametrize(
    "blocks",
    [
        ("type N; type C; f(N) : C; p", "p.\n~p.", "N = {} C = {}"),
        ("a : int; b : int", "0 =< a =< 9.\n0 =< b =< 9.\na < b.\nb < a."),
    ],
)
def test_an_empty_type_is_named_only_if_it_is_the_users_and_to_blame(blocks):
    assert explained(*blocks).facts == []


@pytest.mark.parametrize("guard", ["max{y: Link(x, y): y} < 2", "x / 2 < 1"])
def test_instances_are_found_under_a_guard_with_a_fraction_or_an_empty_maximum(guard):
    found = explained(
        "type N = {1..2} isa int; Link(N, N); P(N)", f"!x[N]: {guard} => P(x).\n!x: ~P(x).", "Link = {2,2}"
    )
    assert [culprit.instances for culprit in found.conflict] == [[{"x": 1}], [{"x": 1}]]


def test_the_values_that_leave_no_witness_are_facts():
    found = explained(
        "type I; Price(I) : int; Sold(I); Buy(I)",
        "?i: Buy(i) & Sold(i) & Price(i) < 5.",
        "I = {a; b; c} Price = {a->5; b->9; c->1} Sold = {a; b}",
    )
    assert found.facts == ["Price(a) = 5", "Price(b) = 9", "~Sold(c)"]


def test_the_table_of_a_defined_symbol_gives_the_fact_that_contradicts_the_rules():
    found = explained("type N = {1..2} isa int; P(N); Q(N)", "{ !x: P(x) <- Q(x). }\n!x: Q(x).", "P = {1}")
    assert found.facts == ["~P(2)"]


def test_a_symbol_over_int_hides_no_fact_that_its_bounds_do_not_depend_on():
    found = explained(
        "type N = {1..2} isa int; Late(N); start : int",
        "0 =< start =< 9.\n?n: Late(n) | start > 20.",
        "Late = {}",
    )
    assert found.facts == ["~Late(1)", "~Late(2)"]


def test_a_name_with_a_comma_is_quoted_in_the_text():
    found = explained("type N; P(N)", "!n: P(n).\n!n: ~P(n).", 'N = {"De Wit, Dirk"}')
    assert 'for n = "De Wit, Dirk"\n' in found.text()


class NamingBuiltInTypes(GroundJob):
    def messages(self, finite):
        types = [symbol.result for symbol in self.problem.symbols]
        yield Narrowed({}, [type_.name for type_ in types if type_ is INT or type_ is NAT], True)


def test_the_built_in_types_reach_a_worker_when_threads_forbid_a_fork(monkeypatch):
    monkeypatch.setattr(explainer, "FindInstances", NamingBuiltInTypes)
    with ThreadPoolExecutor(1) as thread:
        explanation = thread.submit(explained, "c : int; d : nat", "2 < c < d < 4.").result()
    assert explanation.facts == ["int", "nat"]
