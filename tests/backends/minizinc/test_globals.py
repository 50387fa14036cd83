"""MiniZinc gets global constraints whole, and they mean there what the logic says, on each version."""

import pytest

from tests.backends.minizinc.solutions import all_solutions
from tests.helpers import brute_force
from tests.helpers.compiled import compilation
from tests.helpers.minizinc_versions import VERSIONS
from tests.helpers.problems import load, specification

JOBS = "type J; type T isa int; type M; D(J) : int; W(J) : int; S(J) : T"
APART = "S(j) + D(j) =< S(k) | S(k) + D(k) =< S(j)"
LOAD = "sum{j[J] : S(j) =< t < S(j) + D(j) : W(j)}"
TOUR = "{ r(a). !x y: r(y) <- r(x) & e(x, y). }"


def jobs(theory, more="", first=1):
    data = (
        f"J = {{c; a; b}} T = {{0..3}} M = {{m; n}} W = {{a->3; b->1; c->2}} D = {{a->{first}; b->2; c->1}}"
    )
    return f"{JOBS}; {more}", theory, data


CASES = [
    ("disjunctive_strict(", *jobs(f"!j k: j ~= k => {APART}.")),
    ("disjunctive(", *jobs(f"!j k: j ~= k => {APART}.", first=0)),
    ("disjunctive(", *jobs(f"!j k: j ~= k & On(j) = On(k) => {APART}.", "On(J) : M")),
    ("disjunctive_strict(", *jobs(f"!j k: j ~= k & 2 * D(j) = 2 * D(k) => {APART}.")),
    ("disjunctive_strict(", *jobs(f"(?j: W(j) > 2) => (!j k: j ~= k => {APART}).")),
    ("cumulative(", *jobs(f"!t[T]: {LOAD} =< 3.")),
    ("cumulative(", *jobs(f"!t[T]: {LOAD} =< 2.", first=0)),
    ("cumulative(", *jobs(f"!t[T]: {LOAD.replace(': S', ': Do(j) & S')} =< most.", "Do(J); most : T")),
    ("bin_packing_load(", *jobs("!m[M]: sum{j : On(j) = m : W(j)} =< 4. !j: S(j) = 0.", "On(J) : M")),
    ("global_cardinality(", *jobs("!t[T]: #{j : S(j) = t} ~= t.")),
    (
        "table(",
        "type T; R(T, T); f(T) : T",
        "!x: R(f(x), f(f(x))).",
        "T = {c; a; b} R = {a,b; b,c; c,c; b,a}",
    ),
    ("alldifferent(", *jobs("!j k: j ~= k => S(j) ~= S(k) | On(j) ~= On(k).", "On(J) : M")),
    (
        "circuit(n)",
        "type N; a : N; n(N) : N; r(N)",
        "!y: ?1 x: n(x) = y. { r(a). !x: r(n(x)) <- r(x). } !x: r(x).",
        "N = {c; a; d; b} a = a",
    ),
    (
        "subcircuit(successor",
        "type N; a : N; e(N, N); r(N)",
        f"!x: ?=<1 y: e(x, y). !x: #{{y: e(x, y)}} = #{{y: e(y, x)}}. {TOUR} !x y: e(x, y) => r(x).",
        "N = {c; a; b} a = a",
    ),
    (
        "circuit(successor",
        "type N isa int; a : N; e(N, N); r(N)",
        f"!x: ?1 y: e(x, y). !y: ?1 x: e(x, y). {TOUR} !x: r(x).",
        "N = {-1; 2; 7} a = 2",
    ),
]


@pytest.mark.parametrize(
    ("version", "cases"), [*zip(VERSIONS, (CASES, CASES[::2], CASES[1::2]), strict=True)], ids=VERSIONS
)
def test_each_global_is_whole_and_has_the_models_of_the_logic(version, cases):
    problems = [load(specification(*case[1:])) for case in cases]
    results = all_solutions(version, list(map(compilation, problems)))
    for (call, *_), problem, (text, found) in zip(cases, problems, results, strict=True):
        assert call in text, text
        assert brute_force.projections(problem, found) == brute_force.projections(problem), text
