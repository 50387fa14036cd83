"""Reachability: circuits and routes from one root, and closures between all pairs."""

import pytest

from ldsymc.ir.formulas import Arcs, Circuit, Routes
from ldsymc.ir.vocabulary import Role
from ldsymc.passes.globals import taking
from ldsymc.tuning.globals import Globals
from tests.helpers.paths import assert_defines_right
from tests.passes.agreement import lowered, nodes, problem_of

FUNCTION = "type N isa int; next(N) : N; r(N); root : N", "N = {1..4} root = 2"
PARTIAL = "type N isa int; partial next(N) : N; r(N); root : N", "N = {1..3}"
RELATION = "type N isa int; e(N, N); r(N); root : N", "N = {1..3} root = 2"
MARKED = "type N isa int; e(N, N); r(N); home(N)", "N = {1..3} home = {3}"
FLEET = (
    "type N isa int; type V; e(V, N, N); r(V, N)",
    ("N = {1..3} V = {a; b} e<cf> = {a,1,1; a,2,2; a,3,3; b,1,1; b,2,2; b,3,3; b,1,3; b,3,1}"),
)
PAIRS = "type N isa int; next(N) : N; t(N, N)", "N = {1..4}"
ONTO, ALL = "!y[N]: ?1 x: next(x) = y. ", " !x: r(x)."
FOLLOW = "{ r(root). !x: r(next(x)) <- r(x). }"
REACH = "{ r(root). !x y: r(y) <- r(x) & e(x, y). }"
OUT, IN = "!x: ?=<1 y: e(x, y). ", "!y: ?=<1 x: e(x, y). "
ONE_OUT, ONE_IN = OUT.replace("=<", ""), IN.replace("=<", "")
BUT_ROOT = "!x: x ~= root => (?1 y: e(x, y)) & (?1 y: e(y, x)). "
CLOSURE = "{ !x: t(x, next(x)). !x y z: t(x, y) <- t(x, z) & t(z, y). } "

ROUTING = [
    (FUNCTION, ONTO + FOLLOW + ALL, Circuit),
    (FUNCTION, "!x y: x < y => next(x) ~= next(y). " + FOLLOW + ALL, Circuit),
    (FUNCTION, "!y[N]: ?x: next(x) = y. { r(root). !x y: r(y) <- r(x) & next(x) = y. }" + ALL, Circuit),
    (FUNCTION, "{ r(next(root)). !x: r(next(x)) <- r(x). }" + ALL, Circuit),
    (FUNCTION, ONTO + "{ r(root). !x: r(x) <- r(next(x)). }" + ALL, Circuit),
    (FUNCTION, ONTO + "{ !y: r(y) <- y = 1 | ?x: r(x) & next(x) = y. } ~?x: ~r(x).", Circuit),
    (FUNCTION, ONTO + FOLLOW + " !x: next(x) ~= x => r(x).", Circuit),
    (FUNCTION, ONTO + FOLLOW, Circuit),
    (PARTIAL, "!y[N]: ?=<1 x: next(x) = y. " + FOLLOW + ALL, Circuit),
    (PARTIAL, "!y[N]: ?=<1 x: next(x) = y. { r(next(root)). !x: r(next(x)) <- r(x). }", Circuit),
    (RELATION, ONE_OUT + ONE_IN + REACH + ALL, Circuit),
    (RELATION, OUT + IN + REACH + ALL, Circuit),
    (RELATION, OUT + IN + REACH, Circuit),
    (RELATION, OUT + "!x: #{y: e(x, y)} = #{y: e(y, x)}. " + REACH + " !x y: e(x, y) => r(x).", Circuit),
    (
        RELATION,
        "!x y z: e(x, y) & e(x, z) => y = z. { !y: r(y) <- e(root, y) | ?x: r(x) & e(x, y). }" + ALL,
        Circuit,
    ),
    (MARKED, ONE_OUT + ONE_IN + "{ !x: r(x) <- home(x). !x y: r(y) <- r(x) & e(x, y). }" + ALL, Circuit),
    (
        FLEET,
        "!v x: #{y: e(v, x, y)} = #{y: e(v, y, x)}. !v: ?=<1 y: e(v, 1, y). "
        "!y: y ~= 1 => ?1 v x: e(v, x, y). "
        "{ !v: r(v, 1). !v x y: r(v, y) <- r(v, x) & e(v, x, y). } !v x y: e(v, x, y) => r(v, x).",
        Circuit,
    ),
    (PAIRS, CLOSURE + "!x y: t(x, y).", Circuit),
    (PAIRS, CLOSURE + "!x y: x ~= y => t(x, y).", Circuit),
    (PAIRS, CLOSURE + "!y[N]: ?1 x: next(x) = y. !y: t(1, y).", Circuit),
    (RELATION, BUT_ROOT + REACH + ALL, Routes),
    (RELATION, "!x: x ~= root => #{y: e(x, y)} =< 1 & #{y: e(y, x)} < 2. " + REACH + ALL, Routes),
    (FUNCTION, FOLLOW + ALL, None),
    (RELATION, IN + REACH + ALL, None),
    (RELATION, "!x: ?=<2 y: e(x, y). " + IN + REACH + ALL, None),
    (RELATION, "!x: x > 1 => ?=<1 y: e(x, y). " + IN + REACH, None),
    (RELATION, "!x: ?=<1 y: y > 1 & e(x, y). " + IN + REACH, None),
    (RELATION, BUT_ROOT + REACH, None),
    (RELATION, OUT + IN + "{ r(1). r(2). !x y: r(y) <- r(x) & e(x, y). }" + ALL, None),
    (PAIRS, CLOSURE + "!y: t(1, y).", None),
]


@pytest.mark.parametrize(("setting", "theory", "kind"), ROUTING, ids=[case[1] for case in ROUTING])
def test_reachability_along_single_arcs_is_a_circuit(setting, theory, kind):
    problem = problem_of(setting[0], theory, setting[1])
    assert [type(node) for node in nodes(lowered(problem), Arcs)] == ([kind] if kind else [])
    assert assert_defines_right(problem, lambda lowered: taking(lowered, ())) > 0


def test_a_function_that_is_a_circuit_is_offered_as_its_successor():
    (circuit,) = nodes(lowered(problem_of(FUNCTION[0], ROUTING[0][1], FUNCTION[1])), Circuit)
    assert (circuit.successor.symbol.name, circuit.skips) == ("next", False)


@pytest.mark.parametrize("demand", [ALL, ""], ids=["all", "some"])
def test_positions_as_residues_allow_no_second_cycle(demand):
    """A cycle of six passes the residues modulo 2 and 3."""
    given = "N = {1..8} root = 1 next<ct> = {3->4; 4->5; 5->6; 6->7}"
    problem = problem_of(FUNCTION[0], ONTO + FOLLOW + (demand or " !x: next(x) ~= x => r(x)."), given)
    with Globals(unary_positions=0).applied():
        assert assert_defines_right(problem) == (6 if demand else 11)


GRAPH = "type N isa int; e(N, N); on(N); t(N, N)", "N = {1..3} on = {1; 2; 3} e<cf> = {2,2; 3,3}"
GRID = (
    "type N isa int; e(N, N); on(N); t(N, N)",
    "N = {1..5} e = {1,2; 2,1; 2,3; 3,2; 3,4; 4,3; 4,5; 5,4; 3,5; 5,3}",
)
ONE_WAY = GRID[0], "N = {1..5} e = {1,2; 2,3; 3,1; 3,4; 4,5; 5,4; 5,3}"
EDGE = "!a b: t(a, b) <- e(a, b) & on(a) & on(b). "
DOUBLE, LINEAR = "!a m b: t(a, b) <- t(a, m) & t(m, b)", "!a m b: t(a, b) <- t(a, m) & e(m, b) & on(b)"
JOINED = " !a b: on(a) & on(b) & a ~= b => t(a, b)."
RULES = [
    EDGE + DOUBLE + ".",
    EDGE + DOUBLE + " & on(a) & on(m) & on(b).",
    EDGE + DOUBLE + " & a ~= b & a ~= m & m ~= b.",
    EDGE + LINEAR + ".",
    EDGE + LINEAR + " & on(a) & on(m) & a ~= b.",
    EDGE + "!a m b: t(a, b) <- on(a) & e(a, m) & t(m, b).",
    "!a: t(a, a) <- on(a). " + LINEAR + ".",
    "!a: t(a, a) <- on(a). " + EDGE + DOUBLE + ".",
    "!a b: t(a, b) <- on(a) & on(b) & (e(a, b) | ?m: t(a, m) & t(m, b)).",
]


def levels(problem):
    """The number of arguments of each level mapping."""
    return [len(symbol.arguments) for symbol in lowered(problem).symbols if symbol.role is Role.LEVEL]


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize(
    ("setting", "sentences", "expected"),
    [
        (GRID, "", [1]),
        (GRID, JOINED.replace("~=", "<"), [1]),
        (ONE_WAY, JOINED, [1, 1]),
        (ONE_WAY, "", [2]),
        (GRAPH, " !a b: e(a, b) => e(b, a).", [1]),
    ],
    ids=["undirected", "connected", "strongly", "directed", "by a sentence"],
)
def test_a_closure_has_one_level_per_node_where_that_is_enough(setting, sentences, expected, rules):
    problem = problem_of(setting[0], f"{{ {rules} }}{sentences}", setting[1])
    assert levels(problem) == expected
    assert assert_defines_right(problem) > 1


@pytest.mark.parametrize(
    ("rules", "sentences", "expected"),
    [
        (EDGE + DOUBLE + ". !a b: t(a, b) <- t(b, a).", "", [1]),
        ("!a b: t(a, b) <- e(a, b) | e(b, a). " + DOUBLE + ".", "", [1]),
        (EDGE + DOUBLE + ".", " !a: ~t(a, a).", []),
        (EDGE + DOUBLE + " & a ~= b.", " !a: ~t(a, a).", [2]),
        (EDGE + DOUBLE + " & m > 1.", JOINED, [2]),
        (EDGE + DOUBLE + " & b > 1.", "", [2]),
        (EDGE + DOUBLE + " & a < b.", "", [2]),
        (EDGE + DOUBLE + " & a > 1. !a b: t(a, b) <- t(b, a).", "", [2]),
        (EDGE + DOUBLE + ". !a b: t(a, b) <- t(b, a) & a < b.", "", [2]),
        (EDGE + LINEAR + ". !a b: t(a, b) <- t(b, a).", "", [2]),
        (EDGE + "!a m b: t(a, b) <- t(a, m) & e(b, m).", JOINED, [2]),
    ],
)
def test_other_rules_over_an_unknown_graph_keep_their_models(rules, sentences, expected):
    problem = problem_of(GRAPH[0], f"{{ {rules} }}{sentences}", GRAPH[1])
    assert levels(problem) == expected
    assert assert_defines_right(problem) > 1
