"""What a symmetry must preserve in FO(·), and what it need not."""

from math import factorial

import pytest

from ldsymc.symmetry.groups.group import Mode
from tests.symmetry.detection.groups import checked_order, detected, subdomains

T = "type T = {a; b; c; d} isa string"
N = "type N = {1..4} isa int"
M = "type M = {1..3} isa int"
NO_TRIANGLE = "~?x y z: x < y & y < z & E(x, y) & E(x, z) & E(y, z)."
COST = "term cost : V { sum{x: P(x): w(x)} }"

CASES = {  # vocabulary, theory, structure; the orders under paper, auto and isomorphism
    "free": (f"{T}; P(T)", "", "", 24, 24, 24),
    "named elements": (f"{T}; P(T)", 'P("a") & ~P("b").', "", 2, 2, 2),
    "elements named alike": (f"{T}; P(T)", '!x: x = "a" | x = "b" => P(x).', "", 2, 4, 2),
    "an input constant": (f"{T}; k : T; P(T)", "P(k).", "k = a", 6, 6, 6),
    "input that is not mentioned": (f"{T}; Q(T); P(T)", "", "Q = {a}", 24, 24, 6),
    "a variable's subtype": (f"{T}; type S isa T; P(T)", "!x[S]: P(x).", "S = {a; b}", 4, 4, 4),
    "a column's subtype": (f"{T}; type S isa T; P(T); Q(S)", "!x[T]: P(x) => Q(x).", "S = {a}", 6, 6, 6),
    "a type as a predicate": (f"{T}; type S isa T; k : T", "S(k).", "S = {a; b}", 4, 4, 4),
    "known atoms": (f"{T}; P(T)", "?2 x: P(x).", "P<ct> = {a} P<cf> = {b}", 2, 2, 2),
    "decided elements": (f"{T}; P(T)", "", "P<ct> = {a; b; c}", 1, 1, 1),
    "unknown atoms": (f"{T}; R(T, T)", "", "R<u> = {a,b; c,d} R<ct> = {}", 1, 2, 2),
    "order": (f"{N}; P(N)", "!x[N] y[N]: x < y & P(x) => P(y).", "", 1, 1, 1),
    "a threshold": (f"{N}; k : N", "k < 3.", "", 4, 4, 1),
    "parity": (f"{N}; P(N)", "!x: P(x) => x % 2 = 0.", "", 4, 4, 1),
    "order that only avoids repeats": (f"{N}; P(N)", "!x[N] y[N]: x < y => ~(P(x) & P(y)).", "", 1, 24, 1),
    "a chain that avoids repeats": (f"{N}; P(N)", "~?x y z: x < y < z & P(x) & P(y) & P(z).", "", 1, 24, 1),
    "a chain that matters": (f"{N}; P(N)", "~?x y z: x < y < z & P(x) & P(y) & ~P(z).", "", 1, 2, 1),
    "triangles of a graph": (f"{M}; E(M, M)", f"!x y: E(x, y) <=> E(y, x). {NO_TRIANGLE}", "", 1, 6, 1),
    "triangles of a digraph": (f"{M}; E(M, M)", NO_TRIANGLE, "", 1, 2, 1),
    "a graph that is undirected in part": (
        f"{M}; type S isa M; E(M, M)",
        f"!x[S] y[S]: E(x, y) => E(y, x). {NO_TRIANGLE}",
        "S = {1; 2}",
        1,
        1,
        1,
    ),
    "a commutative function": (
        f"{M}; type B = {{u; v}}; f(M, M) : B",
        "!x y: f(x, y) = f(y, x). !x y z: x < y < z => f(x, y) ~= f(y, z) | f(y, z) ~= f(x, z).",
        "",
        2,
        4,
        2,
    ),
    "weights": (
        f"{T}; {N}; w(T) : N; P(T)",
        "sum{x: P(x): w(x)} = 3.",
        "w = {a->1; b->1; c->2; d->3}",
        2,
        2,
        2,
    ),
    "elements as weights": (f"{N}; P(N)", "sum{x: P(x): x} = 3.", "", 1, 1, 1),
    "a minimum": (f"{N}; P(N)", "min{x: P(x): x} = 2.", "", 2, 2, 1),
    "a count as a value": (f"{N}; type U = {{u; v}}; P(U); k : N", "k = #{x: P(x)}.", "", 2, 2, 2),
    "input that is only compared": (
        f"{T}; {N}; age(T) : N; P(T)",
        "!x: P(x) => age(x) >= 3.",
        "age = {a->1; b->2; c->3; d->4}",
        1,
        4,
        1,
    ),
    "a definition": (
        "type T = {a; b; c}; k : T; E(T, T); R(T)",
        "{ R(k). !x y: R(y) <- R(x) & E(x, y). }",
        "E = {a,b; b,c; c,a}",
        3,
        3,
        3,
    ),
    "a given symbol that is defined": (
        f"{T}; P(T); Q(T)",
        "{ !x: Q(x) <- P(x) | Q(x). }",
        "Q = {a}",
        6,
        6,
        6,
    ),
    "constructors": (
        "type U = {u; v}; type M constructed from {stay, go(U)}; k : U; m : M",
        "m = go(k).",
        "",
        1,
        2,
        2,
    ),
    "constructors that are not mentioned": (
        "type U = {u; v}; type M constructed from {stay, wait, go(U)}; m : M",
        "",
        "",
        24,
        24,
        2,
    ),
    "a function into its own type": ("type T = {a; b; c}; f(T) : T", "", "", 36, 36, 6),
    "two types with the same elements": ("type A = {1..3}; type B = {1..3}; f(A) : B", "", "", 36, 36, 36),
    "types that the theory connects": (
        "type A = {1..3} isa int; type B = {1..3} isa int; P(A); Q(B)",
        "!x[A]: P(x) => Q(x).",
        "",
        6,
        6,
        6,
    ),
    "machines and jobs together": (
        "type M = {m; n}; type J = {i; j}; Can(M, J); Does(M, J)",
        "!m j: Does(m, j) => Can(m, j).",
        "Can = {m,i; n,j}",
        1,
        2,
        2,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_group_is_sound_and_has_its_order_in_each_mode(name):
    *texts, paper, auto, isomorphism = CASES[name]
    orders = [
        checked_order(detected(*texts, mode=mode)) for mode in (Mode.PAPER, Mode.AUTO, Mode.ISOMORPHISM)
    ]
    assert orders == [paper, auto, isomorphism]


@pytest.mark.parametrize("mode", [Mode.PAPER, Mode.AUTO, Mode.ISOMORPHISM])
def test_the_objective_is_preserved(mode):
    vocabulary, weights = f"{T}; {N}; w(T) : N; P(T)", "w = {a->1; b->1; c->2; d->2}"
    assert checked_order(detected(vocabulary, "?2 x: P(x).", weights, COST, mode, minimize="cost")) == 4


def test_a_cut_counts_each_edge_whichever_way_it_is_listed():
    cut = "term cut : V { #{x y: E(x, y) & ~(P(x) <=> P(y))} }"
    texts = f"{T}; E(T, T); P(T)", ""
    assert (
        checked_order(detected(*texts, "E = {a,b; b,c; c,d; a,d}", cut, maximize="cut")) == 8 * 2
    )  # and the two sides are swapped
    assert checked_order(detected(*texts, "E = {a,b; b,a; b,c; c,d; a,d}", cut, maximize="cut")) == 2 * 2


def test_a_huge_type_under_arithmetic_is_never_listed():
    vocabulary = f"{T}; type Big = {{0..2000000000}} isa int; size(T) : Big; P(T)"
    theory = "!x: P(x) => ?n[Big]: n + n = size(x)."
    compiled = detected(vocabulary, theory, "size = {a->2; b->2; c->1000000001; d->7}")
    assert ([("P", 0)], "ab") in subdomains(compiled)
    assert not compiled.group.out_of_budget


def test_a_hundred_thousand_interchangeable_elements_are_one_subdomain():
    group = detected("type N = {1..100000} isa int; P(N)", "!x[N] y[N]: x < y => ~(P(x) & P(y)).").group
    assert [subdomain.size for subdomain in group.subdomains] == [100_000]


def test_isomorphic_components_are_blocks_in_the_default_mode_and_generators_in_the_paper():
    texts = "type N = {1..6}; E(N, N); P(N)", "!x y: E(x, y) & P(x) => P(y).", "E = {1,2; 4,3; 5,6}"
    auto, paper = detected(*texts), detected(*texts, mode=Mode.PAPER)
    assert [s.layers[0].elements.tolist() for s in auto.group.subdomains] in (
        [[[1, 2], [4, 3], [5, 6]]],
        [[[2, 1], [3, 4], [6, 5]]],
    )
    assert (len(paper.group.subdomains), len(paper.group.generators)) == (0, 2)
    assert checked_order(auto) == checked_order(paper) == factorial(3)
