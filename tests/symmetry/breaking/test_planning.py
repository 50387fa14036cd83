import random
from itertools import combinations

import numpy as np
import pytest
from pysat.solvers import Solver

from ldsymc.symmetry.breaking.completeness import Completeness
from ldsymc.symmetry.groups.group import Generator, Group, Mode
from tests.helpers.orbits import group_orbits
from tests.symmetry.handmade import Case, random_free_case

DIFFERENT = "!x y: E(x, y) => f(x) ~= f(y)."
EXCLUDED = "!x y c: E(x, y) => ~(R(x, c) & R(y, c))."
SOME = "!x: ?c: R(x, c)."

# A declaration, the position of the colours, a theory, and whether a clique needs a colour per vertex.
COLOURINGS = [
    ("f(X) : C", "f.1", DIFFERENT, True),
    ("f(X) : C", "f.1", "!x y: f(x) = f(y) => ~E(x, y).", True),
    ("f(X) : C", "f.1", "!x y c: E(x, y) & f(x) = c => f(y) ~= c.", True),
    ("partial f(X) : C", "f.1", DIFFERENT + "!x: ?c: f(x) = c.", True),
    ("R(X, C)", "R.1", EXCLUDED + SOME, True),
    ("R(X, C)", "R.1", EXCLUDED + "!x: ?1 c: R(x, c).", True),
    ("R(X, C)", "R.1", EXCLUDED + "!x: #{c: R(x, c)} >= 2.", True),
    ("R(X, C)", "R.1", "!x c: R(x, c) => !y: E(x, y) => ~R(y, c)." + SOME, True),
    ("R(C, X)", "R.0", "!x y c: E(x, y) & R(c, x) => ~R(c, y). !x: #{c: R(c, x)} = 1.", True),
    ("partial f(X) : C", "f.1", DIFFERENT, False),
    ("partial f(X) : C", "f.1", DIFFERENT + "!x[X]: x > 2 => ?c: f(x) = c.", False),
    ("f(X) : C; p", "f.1", "!x y: E(x, y) => f(x) ~= f(y) | p.", False),
    ("f(X) : C", "f.1", "?x y: E(x, y) & f(x) ~= f(y).", False),
    ("R(X, C)", "R.1", EXCLUDED, False),
    ("R(X, C)", "R.1", "!c: #{x: R(x, c)} =< 2." + SOME, False),
    ("R(X, C)", "R.1", "!c: ~(#{x: R(x, c)} >= 3). !x[X]: #{c: R(x, c)} < x.", False),
    ("R(X, C)", "R.1", EXCLUDED + "!x: ?=<1 c: R(x, c).", False),
    ("R(X, C)", "R.1", EXCLUDED + "!c: ?x: R(x, c).", False),
    ("R(X, C)", "R.1", EXCLUDED + "!x: #{c: R(x, c)} >= x - 2.", False),
    ("R(X, C)", "R.1", "!x y c d: E(x, y) & c ~= d => ~(R(x, c) & R(y, d))." + SOME, False),
    ("R(X, C)", "R.1", "!c: ?=<1 x: ?y: E(x, y) & R(y, c)." + SOME, False),
    ("R(X, C)", "R.1", "!x c: ?=<1 y: E(x, y) & R(y, c). !x: ?1 c: R(x, c).", False),
]


def colouring(declaration, theory, vertices, edges, colours, structure=""):
    vocabulary = (
        f"type X = {{1..{vertices}}} isa int; type C = {{1..{colours}}} isa int; E(X, X); {declaration}"
    )
    return Case.of(vocabulary, theory, f"E = {{{'; '.join(f'{x},{y}' for x, y in edges)}}}\n{structure}")


def propagation_refutes(clauses):
    with Solver("minisat22", bootstrap_with=clauses) as solver:
        solver.conf_budget(1)
        return solver.solve_limited() is False and solver.accum_stats()["decisions"] == 0


def assert_sound_and_honest(case, group, mode):
    """Every orbit keeps a model, and only one wherever that is claimed."""
    plan, every = case.plan(group, mode), case.models()
    left, completeness = case.models(plan), Completeness(plan, case.atoms)
    counts = {len(orbit & left) for orbit in group_orbits(every, group)}
    assert left <= every
    assert 0 not in counts
    assert counts <= {1} or not completeness.of_group(group)
    for subdomain in filter(completeness.of_subdomain, plan.subdomains):
        assert all(len(orbit & left) == 1 for orbit in group_orbits(left, Group((subdomain,))))


@pytest.mark.parametrize("seed", range(90))
def test_any_group_is_broken_soundly_and_reported_honestly(seed):
    case, group = random_free_case(random.Random(seed))
    assert_sound_and_honest(case, group, [Mode.PAPER, Mode.AUTO, Mode.ISOMORPHISM][seed % 3])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("declaration", "position", "theory"), [entry[:3] for entry in COLOURINGS])
def test_units_lose_no_orbit(declaration, position, theory, seed):
    rng = random.Random(f"{theory}{seed}")
    edges = rng.sample(list(combinations(range(1, 5), 2)), rng.randint(2, 5))
    case = colouring(declaration, theory, 4, edges, 3)
    colours = rng.sample([1, 2, 3], 3 if seed else 2)
    assert_sound_and_honest(case, Group((case.subdomain(position, colours),)), Mode.AUTO)


@pytest.mark.parametrize("known", ["R<ct> = {1,3}", "R<cf> = {1,1; 1,2; 2,3}", "R<cf> = {1,3; 2,3; 3,3}"])
def test_units_respect_the_known_part_of_a_symbol(known):
    case = colouring("R(X, C)", EXCLUDED + SOME, 4, [(1, 2), (2, 3), (3, 4)], 3, known)
    assert_sound_and_honest(case, Group((case.subdomain("R.1", [1, 2]),)), Mode.AUTO)


def test_only_the_first_symbol_of_a_subdomain_gets_units():
    case = colouring("g : C; f(X) : C", DIFFERENT, 3, [(2, 3)], 3)
    assert_sound_and_honest(case, Group((case.subdomain("f.1 g.0"),)), Mode.AUTO)


@pytest.mark.parametrize(
    ("declaration", "position", "theory"), [entry[:3] for entry in COLOURINGS if entry[3]]
)
def test_a_hidden_clique_is_refuted_without_search(declaration, position, theory):
    rng = random.Random(1)
    pairs = list(combinations(range(1, 41), 2))
    edges = {*rng.sample(pairs, 150), *combinations(sorted(rng.sample(range(10, 41), 9)), 2)}
    case = colouring(declaration, theory, 40, sorted(edges), 8)
    assert propagation_refutes(case.clauses(case.plan(Group((case.subdomain(position),)))))


@pytest.mark.parametrize(
    ("declaration", "theory"),
    [
        ("In(P) : H", "!p q: p ~= q => In(p) ~= In(q)."),
        ("In(P) : H", "!h: #{p: In(p) = h} =< 1."),
        ("In(P, H)", "!p: ?h: In(p, h). !h: ?=<1 p: In(p, h)."),
        ("In(P, H)", "!p: #{h: In(p, h)} > 0. !h: ~(#{p: In(p, h)} > 1)."),
        ("In(P, H)", "!p: ?1 h: In(p, h). !p q h: In(p, h) & In(q, h) => p = q."),
    ],
)
def test_pigeons_are_refuted_without_search(declaration, theory):
    case = Case.of(f"type P = {{1..12}} isa int; type H = {{1..11}} isa int; {declaration}", theory)
    group = Group((case.subdomain("In.0"), case.subdomain("In.1")))
    assert propagation_refutes(case.clauses(case.plan(group)))


def test_the_order_starts_with_a_clique_and_grows_by_connectivity():
    edges = [(4, 5), (5, 6), (4, 6), (3, 5), (3, 2), (2, 1)]
    case = colouring("f(X) : C", DIFFERENT, 6, edges, 3)
    plan = case.plan(Group((case.subdomain("f.1"),)))
    (vertices,) = plan.layout.elements.values()
    assert sorted(vertices[:3]) == [4, 5, 6]
    assert vertices[3:].tolist() == [3, 2, 1]
    assert plan.order.tolist() == [3 * (vertex - 1) + colour for vertex in vertices for colour in (1, 2, 3)]


def test_the_clique_that_needs_most_values_comes_before_a_larger_one():
    theory = EXCLUDED + "!x[X]: #{c: R(x, c)} >= x."
    case = colouring("R(X, C)", theory, 5, [(1, 2), (2, 3), (1, 3), (4, 5)], 9)
    (vertices,) = case.plan(Group((case.subdomain("R.1", [1, 2, 3]),))).layout.elements.values()
    assert vertices[:2].tolist() == [4, 5]


def test_a_generator_that_turns_the_clique_is_joined_with_a_renaming_of_its_values():
    triangle_with_legs = [(1, 2), (2, 3), (3, 1), (1, 4), (2, 5), (3, 6)]
    case = colouring("f(X) : C", DIFFERENT, 6, triangle_with_legs, 3)
    group = Group((case.subdomain("f.1"),), (Generator((case.move("f.0", [2, 3, 1, 5, 6, 4]),)),))
    assert_sound_and_honest(case, group, Mode.AUTO)
    assert len(case.models(case.plan(group))) == len(group_orbits(case.models(), group)) == 4


def test_a_latin_square_is_reduced():
    theory = "!r c d: c ~= d => L(r, c) ~= L(r, d). !c r s: r ~= s => L(r, c) ~= L(s, c)."
    case = Case.of("type N = {1..4} isa int; L(N, N) : N", theory)
    assert len(case.models(case.plan(Group(tuple(case.subdomain(f"L.{i}") for i in range(3)))))) == 4


def test_the_output_vocabulary_stays_first():
    case = Case.of(
        "type C = {1..3} isa int; f(C) : C; Used(C)",
        "!x y: x ~= y => f(x) ~= f(y).",
        extra="vocabulary Out { extern V::Used/1 }",
        output_vocabulary="Out",
    )
    plan = case.plan(Group((case.subdomain("f.1 Used.0"),)))
    assert sorted(plan.order[:3]) == [1, 2, 3]
    assert len({case.model(a, [case["Used"]]) for a in case.assignments(plan)}) == 4


def test_the_papers_plan_is_the_input_order_with_false_first():
    case = colouring("f(X) : C", DIFFERENT, 4, [(3, 4)], 3)
    group = Group((case.subdomain("f.1"),), (Generator((case.move("f.0", [2, 1, 4, 3]),)),))
    plan = case.plan(group, Mode.PAPER)
    assert plan.order.tolist() == list(range(1, 13))
    assert (plan.preferred, plan.generators, len(plan.units), plan.cut) == (False, group.generators, 0, None)


def test_all_transpositions_are_posted_where_adjacent_ones_leave_symmetry():
    case = Case.of("type T = {1..5} isa int; E(T, T)", "!x y: E(x, y) => E(y, x) & x ~= y.")
    group = Group((case.subdomain("E.0 E.1"),))
    plan = case.plan(group, Mode.ISOMORPHISM)
    assert len(plan.generators) == 6
    assert 34 <= len(case.models(plan)) < len(case.models(case.plan(group, Mode.PAPER)))


def test_transversals_bring_every_element_of_an_orbit_to_the_front():
    case = Case.of("type T = {1..7} isa int; f(T) : T", "!x y: x ~= y => f(x) ~= f(y).")
    generators = [case.move("f.0", images) for images in ([2, 3, 4, 5, 6, 7, 1], [7, 6])]
    plan = case.plan(Group(generators=tuple(Generator((move,)) for move in generators)))
    assert len(case.models(plan)) == 1


def test_long_chains_of_generators_are_cut_and_not_called_complete():
    case = Case.of("type T = {1..200} isa int; Q(T, T)")
    group = Group(
        generators=(
            Generator((case.move("Q.0", np.arange(200, 0, -1)),)),
            Generator(columns={case["Q"]: (1, 0)}),
        )
    )
    plan = case.plan(group)
    assert plan.cut * len(plan.generators) <= case.atoms.count
    assert not Completeness(plan, case.atoms).of_group(group)
