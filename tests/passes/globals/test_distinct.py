from itertools import combinations, combinations_with_replacement, product
from random import Random

import pytest

from ldsymc.ir.evaluator import Evaluator
from ldsymc.ir.formulas import Distinct
from tests.helpers.problems import structure
from tests.passes.agreement import assert_same_models, lowered, nodes, problem_of

SEEDS = 120

FUNCTION = "type N isa int; f(N) : N", "N = {1..4}"
PARTIAL = "type N isa int; partial f(N) : N; Big(N)", "N = {1..3} Big = {2; 3}"
BOARD = "type N isa int; Q(N, N)", "N = {1..3}"
SQUARE = (
    "type N isa int; type B isa int; S(N, N) : B; Block(N, N) : N",
    ("N = {1..2} B = {1..3} Block = {1,1->1; 1,2->1; 2,1->1; 2,2->2}"),
)
SQUARES = "type N isa int; A(N, N) : N; B(N, N) : N", "N = {1..2}"
GRACEFUL = "type V; type N isa int; E(V, V); L(V) : N", "V = {a; b; c} N = {0..3} E = {a,b; b,c; a,c}"
GOLFERS = "type P isa int; type W isa int; type G; In(P, W) : G", "P = {1..3} W = {1..2} G = {a; b}"
PLAYS = "type P; type W; type G; Plays(P, W, G)", "P = {p; q} W = {v; w} G = {a; b}"
TWO_QUEENS = "!a b c d: Q(a, b) & Q(c, d) & "

RECOGNISED = [
    (FUNCTION, "!x y: x ~= y => f(x) ~= f(y).", 1),
    (FUNCTION, "!x y: x < y => f(x) ~= f(y).", 1),
    (FUNCTION, "!x y: f(x) = f(y) => x = y.", 1),
    (FUNCTION, "!x: !y: y >= x | ~(f(y) = f(x)).", 1),
    (FUNCTION, "~?x y: x ~= y & f(x) = f(y).", 1),
    (FUNCTION, "!x y v: f(x) = v & f(y) = v => x = y.", 1),
    (FUNCTION, "!v[N]: ?1 x[N]: f(x) = v.", 1),
    (FUNCTION, "!v[N]: ?=<1 x[N]: v = f(x) + 1.", 1),
    (FUNCTION, "!x[N] y[N]: x ~= y => f(x) + x ~= y + f(y).", 1),
    (FUNCTION, "!x[N] y[N]: x < y => abs(f(x) - f(y)) ~= abs(x - y).", 2),
    (FUNCTION, "!x[N] y[N]: x < y => abs(f(x) - f(y)) ~= y - x.", 2),
    (FUNCTION, "!x[N] y[N]: x ~= y => f(x) ~= f(y) & f(x) - f(y) ~= x - y & f(x) - f(y) ~= y - x.", 3),
    (FUNCTION, "!x[N] y[N]: x ~= y => f(x) ~= f(y) & f(x) + f(y) > x.", 1),
    (FUNCTION, "!x[int] y[int]: 0 < x < y < 5 & 0 < y & x < 5 => f(x) ~= f(y).", 1),
    (PARTIAL, "!x y: Big(x) & Big(y) & x ~= y => f(x) ~= f(y).", 1),
    (PARTIAL, "!x[N] y[N]: x ~= y => f(f(x)) ~= f(f(y)).", 1),
    (BOARD, "!x y h: Q(x, h) & Q(y, h) => x = y.", 1),
    (BOARD, "!x y: x ~= y => !h: ~Q(x, h) | ~Q(y, h).", 1),
    (BOARD, "!x y: (?h: Q(x, h)) & (?h: Q(y, h)) => x = y.", 1),
    (BOARD, "!x y: (!h: Q(x, h)) & (!k: Q(y, k)) => x = y.", 1),
    (BOARD, "!x[N] y[N]: x < y => #{h[N] : Q(x, h)} ~= #{k[N] : Q(y, k)}.", 1),
    (BOARD, TWO_QUEENS + "a < c => abs(a - c) ~= abs(b - d).", 2),
    (BOARD, TWO_QUEENS + "a ~= c & b ~= d => a - b ~= c - d.", 1),
    (BOARD, TWO_QUEENS + "a + b = c + d => a = c & b = d.", 1),
    (BOARD, TWO_QUEENS + "a < c & b < d => c - a ~= d - b.", 1),
    (BOARD, TWO_QUEENS + "(a ~= c | b ~= d) => a ~= c & b ~= d & abs(a - c) ~= abs(b - d).", 4),
    (BOARD, TWO_QUEENS + "(a = c | b = d | a + b = c + d | a - b = c - d) => a = c & b = d.", 4),
    (BOARD, "!x y d[N]: Q(x, y) => ~Q(x + d, y + d) & ~Q(x + d, y - d).", 2),
    (SQUARE, "!r c d: c ~= d => S(r, c) ~= S(r, d).", 1),
    (SQUARE, "!r c s d: (r ~= s | c ~= d) & Block(r, c) = Block(s, d) => S(r, c) ~= S(s, d).", 1),
    (SQUARE, "!r c s d: (r < s | r = s & c < d) & Block(r, c) = Block(s, d) => S(r, c) ~= S(s, d).", 1),
    (SQUARE, "!r c s d: (r ~= s | c ~= d) & (r = s | c = d) => S(r, c) ~= S(s, d).", 2),
    (SQUARE, "!r[N] c[N] s[N] d[N]: (r - r%2)/2 = (s - s%2)/2 & S(r, c) = S(s, d) => r = s & c = d.", 1),
    (SQUARES, "!r c s d: A(r, c) = A(s, d) & B(r, c) = B(s, d) => r = s & c = d.", 1),
    (GRACEFUL, "!a b c d: E(a,b) & E(c,d) & (a ~= c | b ~= d) => abs(L(a)-L(b)) ~= abs(L(c)-L(d)).", 1),
    (GOLFERS, "!p q v w: p < q & v < w & In(p, v) = In(q, v) => In(p, w) ~= In(q, w).", 1),
    (PLAYS, "!p q v w g h: p ~= q & Plays(p,v,g) & Plays(q,v,g) & Plays(p,w,h) & Plays(q,w,h) => v = w.", 1),
]

NEAR_MISSES = [
    (FUNCTION, "!x[N] y[N]: x =< y => f(x) ~= f(y)."),
    (FUNCTION, "!x[N] y[N]: x + 1 < y => f(x) ~= f(y)."),
    (FUNCTION, "!x[N] y[N]: x + 1 = y => f(x) ~= f(y)."),
    (FUNCTION, "!x[N] y[N]: x < y => f(x) ~= f(y) + 1."),
    (FUNCTION, "!x[N] y[N]: x < y => f(x) + f(y) ~= x + y."),
    (FUNCTION, "!x[N] y[N]: x < y => f(x) < f(y)."),
    (PARTIAL, "!x y: Big(x) & x < y => f(x) ~= f(y)."),
    (BOARD, "!x y h: Q(x, h) & Q(h, y) => x = y."),
    (BOARD, "!x y: (!h: Q(x, h)) & (!k: Q(k, y)) => x = y."),
    (BOARD, "!x y d[N]: d > 1 & Q(x, y) => ~Q(x + d, y + d)."),
]


@pytest.mark.parametrize(("setting", "theory", "count"), RECOGNISED, ids=[case[1] for case in RECOGNISED])
def test_a_usual_spelling_becomes_distinct(setting, theory, count):
    problem = problem_of(setting[0], theory, setting[1])
    result = lowered(problem)
    assert len(nodes(result, Distinct)) == count
    assert assert_same_models(problem, result) > 0
    assert [(s.place, s.text) for s in result.sentences] == [(s.place, s.text) for s in problem.sentences]


@pytest.mark.parametrize(("setting", "theory"), NEAR_MISSES, ids=[case[1] for case in NEAR_MISSES])
def test_a_near_miss_is_left_as_it_was_written(setting, theory):
    problem = problem_of(setting[0], theory, setting[1])
    assert lowered(problem).sentences == problem.sentences


@pytest.mark.parametrize("guard", ["a < c & b < d", "a ~= c & b ~= d", "a < c & b > d", "a =< c & b ~= d"])
def test_a_guard_that_skips_some_pairs_keeps_its_models(guard):
    problem = problem_of(*BOARD[:1], f"!a b c d: {guard} => ~(Q(a, b) & Q(c, d)).", BOARD[1])
    assert_same_models(problem, lowered(problem))


def test_a_value_that_two_atoms_share_becomes_the_key():
    problem = problem_of(FUNCTION[0], "!x y v: f(x) = v & f(y) = v => x = y.", FUNCTION[1])
    (distinct,) = (sentence.formula for sentence in lowered(problem).sentences)
    assert [key.symbol.name for key in distinct.keys] == ["f"]


@pytest.mark.parametrize(("skipped", "count"), [(None, 1), ((1, 2), 0)])
def test_a_large_clique_of_ground_disequalities_becomes_distinct(skipped, count):
    pairs = [pair for pair in combinations(range(1, 9), 2) if pair != skipped]
    theory = " & ".join(f"f({a}) ~= f({b})" for a, b in pairs) + " & f(1) ~= 1 & f(2) ~= 4."
    given = "; ".join(f"{x}->{x}" for x in range(4, 9))
    problem = problem_of("type N isa int; f(N) : N", theory, f"N = {{1..8}} f<ct> = {{{given}}}")
    result = lowered(problem)
    assert len(nodes(result, Distinct)) == count
    assert assert_same_models(problem, result) == (4 if count else 8)


def random_conflict(random):
    """Two queens under a few conditions, drawn so that many are all-different and many just miss."""

    def ordering():
        left, right = random.choice(["ac", "bd", "ca", "db"])
        offset = random.choice(["", "", "", " + 1", " - 1"])
        return f"{left}{offset} {random.choice(['<', '=<', '~=', '~=', '='])} {right}"

    equations = [
        "a + b = c + d",
        "a - c = b - d",
        "a + c = b + d",
        "abs(a - c) = abs(b - d)",
        "c - a = abs(b - d)",
    ]
    equations += ["2 * a + b = d + 2 * c", "a * b = c * d", "a % 2 = c % 2", "a + b = c + d + 1"]
    parts = [
        random.choice(
            [ordering(), f"({ordering()} | {ordering()})", f"({ordering()} | {ordering()} & {ordering()})"]
        )
        for _ in range(random.randint(1, 2))
    ]
    parts += random.sample(equations, random.randint(0, 1))
    return f"~?a[N] b[N] c[N] d[N]: Q(a, b) & Q(c, d) & {' & '.join(parts)}."


def test_random_constraints_on_two_queens_forbid_the_same_pairs():
    cells, recognised = list(product(range(1, 4), repeat=2)), 0
    for seed in range(SEEDS):
        theory = random_conflict(Random(seed))
        problem = problem_of(BOARD[0], theory, BOARD[1])
        result = lowered(problem)
        recognised += bool(nodes(result, Distinct))
        before, after = Evaluator(problem), Evaluator(result)
        for pair in combinations_with_replacement(cells, 2):
            board = structure(problem, Q=pair)
            assert (before.violation(board) is None) == (after.violation(board) is None), (theory, pair)
    assert 0.15 * SEEDS < recognised < 0.85 * SEEDS
