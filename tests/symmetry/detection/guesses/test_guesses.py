from math import factorial

import pytest

from ldsymc.errors import LimitError
from ldsymc.limits import Limits
from ldsymc.symmetry.detection import detect
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.detection import Detection
from tests.symmetry.detection.groups import checked_order, detected, members, table

ROWS_AND_COLUMNS = "!x: ?1 y: Q(x, y). !y: ?1 x: Q(x, y)."
QUEENS = [
    "!x[N] y[N] u[N] v[N]: Q(x, y) & Q(u, v) & x < u => abs(x - u) ~= abs(y - v).",
    "!x[N] y[N] u[N] v[N]: Q(x, y) & Q(u, v) & x ~= u => x + y ~= u + v & x - y ~= u - v.",
    "!d[D]: #{x[N] y[N]: Q(x, y) & x + y = d} =< 1. !d[D]: #{x[N] y[N]: Q(x, y) & x - y = d} =< 1.",
]
GRACEFUL = {
    "pairs of edges": (
        "",
        """!x[V] y[V] u[V] v[V]: E(x, y) & E(u, v) & (x ~= u | y ~= v)
            => abs(f(x) - f(y)) ~= abs(f(u) - f(v)).""",
    ),
    "counting": ("", "!d[L]: d > 0 => ?1 x[V] y[V]: E(x, y) & abs(f(x) - f(y)) = d."),
    "edge labels": (
        "; partial g(V, V) : L",
        """!x[V] y[V]: E(x, y) => g(x, y) = abs(f(x) - f(y)).
        !x y d: g(x, y) = d => E(x, y).
        !d[L]: d > 0 => ?1 x[V] y[V]: g(x, y) = d.""",
    ),
}


def board(size):
    return f"type N = {{1..{size}}} isa int; type D = {{-{size}..{2 * size}}} isa int"


@pytest.mark.parametrize("size", [5, 30])
@pytest.mark.parametrize("diagonals", QUEENS)
def test_queens_as_a_relation_has_the_symmetries_of_the_board(diagonals, size):
    assert detected(f"{board(size)}; Q(N, N)", ROWS_AND_COLUMNS + diagonals).group.order() == 8


@pytest.mark.parametrize("size", [5, 100])
def test_queens_as_a_function_has_two_reflections(size):
    theory = "!x[N] y[N]: x < y => q(x) ~= q(y) & abs(q(x) - q(y)) ~= y - x."
    assert detected(f"{board(size)}; q(N) : N", theory).group.order() == 4


def test_one_diagonal_leaves_half_of_the_symmetries_of_the_board():
    diagonal = "!x[N] y[N] u[N] v[N]: Q(x, y) & Q(u, v) & x ~= u => x + y ~= u + v."
    assert checked_order(detected(f"{board(3)}; Q(N, N)", ROWS_AND_COLUMNS + diagonal)) == 4


@pytest.mark.parametrize("style", GRACEFUL)
def test_graceful_labelling_has_the_automorphisms_of_the_graph_and_the_reflection(style):
    more, theory = GRACEFUL[style]
    wheel = table([(0, 1), (0, 2), (3, 0), (0, 4), (1, 2), (3, 2), (3, 4), (1, 4)])
    vocabulary = f"type V = {{0..4}}; type L = {{0..8}} isa int; E(V, V); f(V) : L{more}"
    compiled = detected(vocabulary, f"!x y: x ~= y => f(x) ~= f(y). {theory}", f"E = {wheel}")
    assert compiled.group.order() == len(members(compiled)) == 8 * 2


@pytest.mark.parametrize(
    ("colour", "theory"),
    [
        ("c(N) : K", "!x y: E(x, y) => c(x) ~= c(y)."),
        ("C(N, K)", "!x: ?1 k: C(x, k). !x y k: E(x, y) => ~(C(x, k) & C(y, k))."),
        ("C(N, K)", "!x: ?k: C(x, k). !x y k l: E(x, y) & C(x, k) & C(y, l) => k ~= l."),
        ("C(N, K)", "!x: ?1 k: C(x, k). !x k: C(x, k) => ~?y: E(x, y) & C(y, k)."),
    ],
)
def test_a_colouring_ignores_the_direction_of_edges(colour, theory):
    vocabulary = f"type N = {{1..5}}; type K = {{1..2}}; E(N, N); {colour}"
    assert checked_order(detected(vocabulary, theory, "E = {1,2; 2,3; 3,4; 4,5; 1,5}")) == 10 * 2


def test_a_latin_square_permutes_rows_columns_and_symbols_among_themselves():
    theory = "!x y: ?1 z: L(x, y, z). !x z: ?1 y: L(x, y, z). !y z: ?1 x: L(x, y, z)."
    assert detected("type N = {1..12}; L(N, N, N)", theory).group.order() == factorial(12) ** 3 * 6


def test_symbols_are_exchanged_only_within_the_output_vocabulary():
    texts = "type T = {a; b}; P(T); Q(T); R(T)", "!x: P(x) | Q(x) | R(x).", ""
    shown = "vocabulary Out {\nextern V::P/1\nextern V::Q/1\n}"
    assert checked_order(detected(*texts)) == 2 * 6**2
    assert checked_order(detected(*texts, shown, output_vocabulary="Out")) == 2 * 2**2


def test_symbols_with_different_known_atoms_are_not_exchanged():
    texts = "type T = {a; b}; P(T); Q(T)", "?x: P(x) & Q(x)."
    assert checked_order(detected(*texts, "P<ct> = {a} Q<ct> = {a}")) == 2
    assert checked_order(detected(*texts, "P<ct> = {a} Q<cf> = {a}")) == 2  # at b alone


def test_two_symbols_are_exchanged_together_with_a_reversal():
    assert checked_order(detected("type N = {1..4} isa int; low : N; high : N", "low < high.")) == 2


@pytest.mark.parametrize(
    ("theory", "order"),
    [
        ("!x y: x ~= y => f(x) + 3 =< f(y) | f(y) + 3 =< f(x).", 2),
        ("!x y: x ~= y => f(x) + 3 =< f(y) | f(y) + 4 =< f(x). ?x: f(x) < 9. ?x: f(x) > 91.", 2),
        ("!x y: x ~= y => f(x) + 3 =< f(y) | f(y) + 4 =< f(x). ?x: f(x) < 9. ?x: f(x) >= 91.", 1),
    ],
)
def test_a_reflection_that_the_sentences_show_needs_no_grounding(theory, order):
    compiled = detected("type T = {a; b}; type N = {0..100} isa int; f(T) : N", theory)
    group = detect(compiled.prepared, compiled.atoms, Mode.AUTO, Limits(), lambda guess: False)
    assert group.order() == 2 * order


def test_an_exchange_under_many_variables_needs_no_grounding():
    compiled = detected("type T = {1..3}; P(T, T)", "!a b c d e f: P(a, b) | P(c, d) | P(e, f).")
    assert detect(compiled.prepared, compiled.atoms, Mode.AUTO, Limits(), lambda guess: False).order() == 72


def test_an_asymmetric_problem_is_not_ground_to_check_a_guess():
    vocabulary = "type N = {1..40} isa int; E(N, N); Next(N, N); time(N) : N"
    theory = "!x y: Next(x, y) => E(x, y). !x[N] y[N]: E(x, y) => time(x) + x < time(y)."
    compiled = detected(vocabulary, theory, f"E = {table((v, v * v % 37 + 1) for v in range(1, 41))}")
    asked = []
    detect(compiled.prepared, compiled.atoms, Mode.AUTO, Limits(), asked.append)
    assert not asked


@pytest.mark.parametrize(
    ("vocabulary", "theory"),
    [
        ("P(N, N)", "!x y z: P(x, y) & P(y, z) & P(x, z) & P(z, z) => P(y, y)."),
        ("f(N, N) : N; a : N; b : N; c : N", "f(f(a, b), c) ~= f(a, f(b, c))."),
    ],
)
def test_sentences_that_random_structures_rarely_tell_apart_are_not_ground_either(vocabulary, theory):
    compiled, asked = detected(f"type N = {{1..40}}; {vocabulary}", theory), []
    detect(compiled.prepared, compiled.atoms, Mode.AUTO, Limits(), asked.append)
    assert not asked


@Detection(base_work=1_000_000).applied()
def test_a_wrong_guess_costs_only_the_conjunct_that_it_fails_on():
    vocabulary = "type N = {1..3}; f(N) : N; " + "; ".join(f"c{i} : N" for i in range(60))
    group = detected(vocabulary, " & ".join(f"f(c{i}) ~= c{i + 1}" for i in range(59)) + ".").group
    assert (group.out_of_budget, group.order()) == (False, 6)


def test_arguments_that_tie_symbols_together_are_exchanged_together():
    assert checked_order(detected("type T = {a; b}; P(T, T); Q(T, T)", "!x y: P(x, y) => Q(x, y).")) == 8


@Detection(base_work=100).applied()
def test_out_of_budget_is_a_smaller_group_by_default_and_an_error_for_isomorphism():
    texts = "type A = {1..3}; type B = {1..50}; f(A) : B"
    group = detected(texts).group
    assert (group.out_of_budget, group.order()) == (True, 6)
    with pytest.raises(LimitError, match="isomorphisms"):
        _ = detected(texts, mode=Mode.ISOMORPHISM).group
