"""Keys, negations, tours and rulers in the ways that people write them: their orders, and their reports."""

from math import factorial

import pytest

import ldsymc
from ldsymc.limits import Limits
from ldsymc.tuning.detection import Detection
from tests.helpers.compiled import compiled_models
from tests.helpers.problems import load, specification
from tests.symmetry.detection.groups import checked_order, detected


def ranges(**sizes):
    return "".join(f"type {name} = {{1..{size}}} isa int; " for name, size in sizes.items())


def problem(*texts):
    return ldsymc.Problem(load(specification(*texts)), Limits(), lambda _: None)


def report(*texts):
    return problem(*texts).symmetries()


GOLFERS = "!w g: #{p: f(p, w) = g} = 3. !p q: p ~= q => #{w: f(p, w) = f(q, w)} =< 1."
GAMES = """!t w: #{p: H(w, p) = t} + #{p: A(w, p) = t} = 1. !t p: #{w: H(w, p) = t | A(w, p) = t} =< 2.
    !s t: s ~= t => ?1 w p: (H(w, p) = s & A(w, p) = t) | (H(w, p) = t & A(w, p) = s)."""
RAMSEY = """!x: ~E(x, x). !x y: E(x, y) <=> E(y, x).
    !a b c: a < b < c => ~(E(a, b) & E(b, c) & E(a, c)). !a b c: a < b < c => E(a, b) | E(b, c) | E(a, c)."""
RULER = """At(1) = 0. !i j: i < j => At(i) < At(j).
    !i j k l: i < j & k < l & (i ~= k | j ~= l) => At(j) - At(i) ~= At(l) - At(k)."""
RING = "E = {1,2; 2,1; 2,3; 3,2; 3,4; 4,3; 4,5; 5,4; 5,1; 1,5; 1,3; 3,1} s = 1"


@pytest.mark.parametrize(
    "vocabulary, theory",
    [
        ("f(P, W) : G", GOLFERS),
        (
            "In(W, G, P)",
            "!g: !w: ?=3 p: In(w, g, p). !p w: ?1 g: In(w, g, p). "
            "!w v g h p q: w < v & p < q => ~(In(w, g, p) & In(w, g, q) & In(v, h, p) & In(v, h, q)).",
        ),
    ],
)
def test_each_week_renames_its_groups_which_refutes_too_many_weeks(vocabulary, theory):
    compiled = detected(ranges(P=12, G=4, W=5) + vocabulary, theory)
    assert compiled.group.order() == factorial(12) * factorial(5) * factorial(4) ** 5
    assert not compiled_models(compiled)


@pytest.mark.parametrize(
    "vocabulary, distance",
    [
        ("type B = {0..1} isa int; L(R, C) : B", "#{i: L(v, i) ~= L(w, i)}"),
        ("type B = {0..1} isa int; L(R, C) : B", "sum{i[C]: true: abs(L(v, i) - L(w, i))}"),
        ("L(R, C)", "#{i: ~(L(v, i) <=> L(w, i))}"),
        ("L(R, C)", "#{i: L(v, i) & ~L(w, i)} + #{i: ~L(v, i) & L(w, i)}"),
    ],
)
def test_each_position_of_a_code_is_flipped(vocabulary, distance):
    compiled = detected(ranges(R=20, C=30) + vocabulary, f"!v w: v ~= w => {distance} >= 2.")
    assert compiled.group.order() == factorial(20) * factorial(30) * 2**30


@pytest.mark.parametrize(
    "vocabulary, theory",
    [
        ("H(W, P) : T; A(W, P) : T", GAMES),
        (
            "type S constructed from {h, a}; f(W, P, S) : T",
            GAMES.replace("H(w, p)", "f(w, p, h)").replace("A(w, p)", "f(w, p, a)"),
        ),
        (
            "Plays(W, P, T, T)",
            "!w p: ?1 a b: Plays(w, p, a, b). !a b: a < b => ?1 w p: Plays(w, p, a, b) | Plays(w, p, b, a). "
            "!w t: #{p u: Plays(w, p, t, u) | Plays(w, p, u, t)} = 1. "
            "!t p: #{w u: Plays(w, p, t, u)} + #{w u: Plays(w, p, u, t)} =< 2.",
        ),
    ],
)
def test_home_and_away_are_exchanged_in_each_game(vocabulary, theory):
    compiled = detected(ranges(T=6, W=5, P=3) + vocabulary, theory)
    assert compiled.group.order() == factorial(6) * factorial(5) * factorial(3) * 2**15


def test_three_symbols_are_permuted_at_each_key():
    compiled = detected(ranges(T=40) + "P(T); Q(T); R(T)", "!x: P(x) | Q(x) | R(x).")
    assert compiled.group.order() == factorial(40) * 6**40


def test_the_input_is_tested_for_each_key_unless_it_tells_too_many_apart():
    texts = ranges(P=12, G=4, W=3) + "f(P, W) : G; Shut(W, G)", f"{GOLFERS} !p w: ~Shut(w, f(p, w))."
    keyed = report(*texts, "Shut = {2,1; 2,4}").json()["keyed"]
    assert [(each["keys"], each["order"]) for each in keyed] == [([[1], [3]], 24), ([[2]], 4)]
    assert keyed[0]["key"] == [{"type": "W", "positions": ["f(_, *)"]}]
    with Detection(key_profiles=1).applied():
        assert not detected(*texts, "Shut = {2,1; 2,4}").group.keyed


@pytest.mark.parametrize(
    "theory", [RAMSEY, RAMSEY.replace("a < b < c => ~", "~").replace("a < b < c", "a ~= b & b ~= c & a ~= c")]
)
def test_the_colours_of_a_loopless_graph_are_swapped(theory):
    group = detected(ranges(V=6) + "E(V, V)", theory).group
    assert len(group.negations) == 1
    assert group.order() == factorial(6) * 2 * 2 ** len(group.generators)


@pytest.mark.parametrize(
    "vocabulary, theory",
    [
        ("N(V) : V; R(V)", "!x: E(x, N(x)) & R(x). { R(N(s)). !x: R(N(x)) <- R(x). }"),
        (
            "N(V) : V; R(V)",
            "!x: E(x, N(x)) & R(x). !x y: N(x) = N(y) => x = y. { R(s). !x: R(N(x)) <- R(x). }",
        ),
        (
            "A(V, V); R(V)",
            "!x y: A(x, y) => E(x, y). !x: ?1 y: A(x, y). !y: ?1 x: A(x, y). !x: R(x). "
            "{ R(s). !x y: R(y) <- R(x) & A(x, y). }",
        ),
        (
            "A(V, V); R(V, V)",
            "!x y: A(x, y) => E(x, y). !x y z: A(x, y) & A(x, z) => y = z. !x y: R(x, y). R(s, s). "
            "{ !x y: R(x, y) <- A(x, y). !x y z: R(x, z) <- R(x, y) & R(y, z). }",
        ),
    ],
)
def test_a_tour_is_reversed_if_its_edges_are_undirected(vocabulary, theory):
    texts = ranges(V=5) + f"s : V; E(V, V); {vocabulary}", theory
    compiled = detected(*texts, RING)
    assert (compiled.group.order(), len(compiled_models(compiled))) == (2, 1)
    assert detected(*texts, RING.replace("; 3,1", "")).group.order() == 1


def test_a_magic_square_is_complemented_only_if_the_total_allows_it():
    texts = (
        ranges(I=3, N=9) + "total : int; f(I, I) : N",
        "!v: ?1 r c: f(r, c) = v. !r: sum{c: true: f(r, c)} = total. !c: sum{r: true: f(r, c)} = total.",
    )
    assert [detected(*texts, f"total = {total}").group.order() for total in (15, 14)] == [144, 72]


def test_a_ruler_and_its_mirror_image_are_one_class():
    ruler = problem(ranges(M=4) + "type N = {0..6} isa int; At(M) : N", RULER)
    assert (ruler.count(), ruler.count(up_to="symmetry")) == (2, 1)
    assert [model["At"][2] for model in ruler.solve(target="dimacs").models] == [1]


@pytest.mark.parametrize(
    "vocabulary, theory, line",
    [
        (ranges(P=6, G=2, W=3) + "f(P, W) : G", GOLFERS, "each W of {1, 2, 3} (3 keys):"),
        (ranges(T=4, W=3, P=2) + "H(W, P) : T; A(W, P) : T", GAMES, "each (W, P) of {(1, 1), (1, 2), (2, 1)"),
        (ranges(V=3) + "E(V, V)", RAMSEY, "true and false swapped in E, except at (1 1)(2 2)(3 3)"),
        (
            ranges(V=3) + "N(V) : V",
            "!x: N(x) ~= x. !y: ?x: N(x) = y.",
            "N inverted: argument 1 and the value",
        ),
        (ranges(M=4) + "type N = {0..6} isa int; At(M) : N", RULER, "At mirrored between its first and"),
    ],
)
def test_the_text_and_the_drawing_name_each_kind(vocabulary, theory, line):
    shown = report(vocabulary, theory)
    assert line in shown.text()
    assert line in shown.dot()


def test_the_columns_of_a_covering_array_are_alike_if_its_pairs_of_values_are_spelt_out():
    pairs = " & ".join(f"(?r: L(r, i) = {u} & L(r, j) = {v})" for u in (0, 1) for v in (0, 1))
    compiled = detected(ranges(R=5, C=4) + "type B = {0..1} isa int; L(R, C) : B", f"!i j: i < j => {pairs}.")
    assert compiled.group.order() == factorial(5) * factorial(4) * 2**4


@pytest.mark.parametrize(
    "claim, is_undirected",
    [
        ("E(x, y) => E(y, x) & x ~= y", True),
        ("x < y => (E(x, y) <=> E(y, x))", True),
        ("x ~= y => ~E(x, y) | E(y, x)", True),
        ("x < y => (E(x, y) => E(y, x))", False),
        ("x < 2 => (E(x, y) <=> E(y, x))", False),
    ],
)
def test_triangles_listed_in_order_keep_no_vertices_of_an_undirected_graph_apart(claim, is_undirected):
    theory = f"!x y: {claim}. !x y z: x < y & y < z => ~(E(x, y) & E(y, z) & E(x, z))."
    assert (checked_order(detected(ranges(N=3) + "E(N, N)", theory)) % 6 == 0) == is_undirected
