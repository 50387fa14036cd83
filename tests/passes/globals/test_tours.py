"""Tours that are written without reachability: by a number that grows along the arcs, or by position."""

from dataclasses import replace
from random import Random

import pytest

import ldsymc
from ldsymc.ir.formulas import Arcs, Circuit, Routes
from ldsymc.limits import Limits
from ldsymc.passes.globals import resolving, taking
from ldsymc.passes.globals.tours import with_legs
from tests.helpers import brute_force
from tests.helpers.compiled import compilation, compiled_models
from tests.passes.agreement import lowered, nodes, problem_of

RANKED = "type N isa int; next(N) : N; rank(N) : N; need(N) : int"
LOADED = "type N isa int; e(N, N); rank(N) : N; need(N) : int"
ONTO, ONCE = "!y[N]: ?1 x: next(x) = y. ", "!x: x ~= 1 => (?1 y: e(x, y)) & (?1 y: e(y, x)). "
GROWING = [
    (RANKED, ONTO + "!x: next(x) ~= 1 => rank(next(x)) = rank(x) + 1.", Circuit),
    (RANKED, ONTO + "!x[N]: x ~= 1 => rank(x) < rank(next(x)).", Circuit),
    (RANKED, ONTO + "!x y: next(x) = y & y ~= 1 => rank(y) >= rank(x) + need(y).", Circuit),
    (RANKED, "!x y: x ~= y => next(x) ~= next(y). ~?x y: next(x) = y & y > 1 & rank(y) =< rank(x).", Circuit),
    (LOADED, ONCE + "!x y: e(x, y) & x ~= 1 & y ~= 1 => rank(x) + need(y) =< rank(y).", Routes),
    (RANKED, ONTO + "!x y: next(x) = y & y ~= 1 => rank(y) >= rank(x).", None),
    (RANKED, ONTO + "!x y: next(x) = y & y ~= 2 => rank(y) >= rank(x) + need(y).", None),
    (RANKED, ONTO + "!x y: next(x) = y & y > 2 => rank(y) > rank(x).", None),
    (RANKED, ONTO + "!x y: next(x) = y & y ~= 1 & x ~= y => rank(y) > rank(x).", None),
    (RANKED, "!x y: next(x) = y & y ~= 1 => rank(y) > rank(x).", None),
]


@pytest.mark.parametrize(("vocabulary", "theory", "kind"), GROWING, ids=[case[1] for case in GROWING])
def test_a_number_that_grows_along_the_arcs_implies_routes(vocabulary, theory, kind):
    problem = problem_of(vocabulary, theory, "N = {1..4} need = {1->0; 2->1; 3->1; 4->1}")
    assert [(type(node), node.implied) for node in nodes(lowered(problem), Arcs)] == [(kind, True)] * bool(
        kind
    )
    plain, required = compilation(problem), compilation(problem)
    required.lowered = taking(resolving(required.lowered, lambda found: replace(found, implied=False)), ())
    assert len(compiled_models(required)) == len(compiled_models(plain)) > 0


CITIES = "type C; type P isa int; D(C, C) : int; "
AT, EACH = CITIES + "At(P) : C", "!c[C]: ?1 p[P]: At(p) = c."
PATH, BACK = "sum{p[P]: p < 4: D(At(p), At(p + 1))}", " + D(At(4), At(1))"
BY_POSITION = [
    (AT, EACH, PATH + BACK, True),
    (AT, EACH, PATH, True),
    (AT, EACH, "2 * sum{p[P]: true: D(At(p), At(p % 4 + 1))} + 1", True),
    (AT, "!p q: p ~= q => At(p) ~= At(q).", "sum{p[P] q[P]: q = p + 1: D(At(p), At(q))}" + BACK, True),
    (AT, "!c[C]: ?p[P]: At(p) = c.", "sum{p[P]: true: D(At(p - 1), At(p))} + D(At(1), At(1))", True),
    (AT, EACH, "D(At(1), At(2)) + D(At(2), At(3)) + D(At(3), At(4))" + BACK, True),
    (AT, EACH, "sum{p[P] x[C] y[C]: At(p) = x & At(p + 1) = y: D(x, y)}", True),
    (
        CITIES + "In(P, C)",
        "!p: ?1 c: In(p, c). !c: ?=<1 p: In(p, c).",
        "sum{p[P] x[C] y[C]: In(p, x) & In(p + 1, y): D(x, y)}",
        True,
    ),
    (
        CITIES + "When(C) : P",
        "!x y: x ~= y => When(x) ~= When(y).",
        "sum{x[C] y[C]: When(y) = When(x) + 1 | When(x) = 4 & When(y) = 1: D(x, y)}",
        True,
    ),
    (AT, "", PATH + BACK, False),
    (AT, EACH, "sum{p[P]: p < 3: D(At(p), At(p + 1))}", False),
    (AT, EACH, "sum{p[P]: true: D(At(p), At(5 - p))}", False),
    (AT, EACH, "sum{p[P]: p < 4: p * D(At(p), At(p + 1))}", False),
]


def assert_best_tours(problem):
    optimum, models = brute_force.optimal(problem, brute_force.models(problem))
    solved = ldsymc.Problem(problem, Limits(), lambda _: None)
    assert solved.solve(target="cpsat").objective == optimum
    assert solved.count(target="cpsat") == len(models)


def tour(vocabulary, theory, cost, cities="abcd"):
    random = Random(cost)
    distances = "; ".join(f"{a},{b}->{random.randrange(-2, 9)}" for a in cities for b in cities)
    structure = f"C = {{{'; '.join(cities)}}} P = {{1..4}} D = {{{distances}}}"
    if "In(" in vocabulary:
        structure += " In<cf> = {1,a; 1,b; 2,b; 2,c; 3,c; 3,d; 4,d; 4,a}"
    return problem_of(vocabulary, theory, structure, f"term cost : V {{ {cost} }}", minimize="cost")


@pytest.mark.parametrize("case", BY_POSITION, ids=[case[2] for case in BY_POSITION])
def test_a_tour_by_position_gets_legs_that_form_a_circuit(case):
    problem = tour(*case[:3])
    assert bool(nodes(with_legs(lowered(problem), Limits()), Circuit)) == case[3]
    assert_best_tours(problem)


@pytest.mark.parametrize("cost", [PATH, PATH + BACK])
def test_a_tour_may_leave_cities_out(cost):
    problem = tour(AT, "!p q: p < q => At(p) ~= At(q).", cost, "abcde")
    assert nodes(with_legs(lowered(problem), Limits()), Circuit)
    assert_best_tours(problem)
