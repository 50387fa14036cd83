"""The worked examples of Devriendt et al. (2016), in their order."""

import pytest

from ldsymc.ir.evaluator import Evaluator
from ldsymc.limits import Limits
from ldsymc.symmetry.detection.automorphisms.local_symmetries import Layers
from ldsymc.symmetry.detection.automorphisms.permutation_graph import domain_permutation_graph
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis
from ldsymc.symmetry.groups.group import Mode
from tests.helpers import brute_force, orbits
from tests.helpers.compiled import compiled_models
from tests.helpers.problems import structure
from tests.symmetry.detection.groups import checked_order, cycle, detected, members, on_atoms, subdomains

VOCABULARY = "type D; Vertex(D); C(D); Edge(D, D); Color(D) : D"
THEORY = """
    !x y: Edge(x, y) => Color(x) ~= Color(y).
    !x y: Edge(x, y) => Vertex(x) & Vertex(y).
    !x: C(Color(x)).
"""
DOMAIN = "D = {t; u; v; w; r; g; b}"
INPUT = f"{DOMAIN} Vertex = {{t; u; v; w}} C = {{r; g; b}} Edge = {{t,u; u,v; v,w; w,t}}"
TABLES = {
    "Vertex": list("tuvw"),
    "C": list("rgb"),
    "Edge": [tuple(edge) for edge in ("tu", "uv", "vw", "wt")],
    "Color": [tuple(pair) for pair in ("tr", "ug", "vb", "wg", "rr", "gg", "bb")],
}
COLOURS = [("C", 0), ("Color", 1)]
VERTICES = [("Vertex", 0), ("Edge", 0), ("Edge", 1), ("Color", 0)]


@pytest.fixture(scope="module")
def colouring():
    return detected(VOCABULARY, THEORY, INPUT, mode=Mode.PAPER)


@pytest.fixture(scope="module")
def theory_alone():
    return detected(VOCABULARY, THEORY, DOMAIN, mode=Mode.PAPER)


@pytest.fixture(scope="module")
def colourings():
    """The 486 solutions, with the elements and symbols of a problem of their own."""
    plain = detected(VOCABULARY, THEORY, INPUT, mode=Mode.NONE)
    return plain, brute_force.projections(plain.source, compiled_models(plain))


def classes(compiled):
    return LocalAnalysis(compiled.prepared, compiled.atoms, Mode.PAPER, Limits()).classes


def names(member):
    return [(position.symbol.name, position.column) for position in member.positions]


def test_the_running_example_has_its_printed_solution_and_486_in_all(colouring, colourings):
    assert Evaluator(colouring.source).violation(structure(colouring.source, **TABLES)) is None
    assert len(colourings[1]) == 486


def test_the_theory_alone_has_two_connectively_closed_sets(theory_alone):
    assert [names(member) for member in classes(theory_alone)] == [VERTICES, COLOURS]


def test_without_input_the_whole_domain_is_interchangeable_in_each_set(theory_alone):
    assert subdomains(theory_alone) == [(COLOURS, "bgrtuvw"), (VERTICES, "bgrtuvw")]


@pytest.mark.parametrize("positions", [COLOURS + VERTICES, COLOURS, VERTICES], ids=["global", "A", "B"])
def test_swapping_v_and_r_on_a_closed_set_is_a_symmetry_of_the_theory(theory_alone, positions):
    problem = theory_alone.source
    model = brute_force.projection(problem, structure(problem, **TABLES))
    image = orbits.action(cycle(theory_alone, "vr", *positions))(model)
    tables = {
        name: [tuple(map(problem.universe.element, row)) for symbol, row in image if symbol.name == name]
        for name in TABLES
    }
    assert image != model
    assert Evaluator(problem).violation(structure(problem, **tables)) is None


def test_the_decomposition_leaves_the_vertices_connected_to_one_copy_of_edge(colouring):
    copies = {
        names(member)[0]: [symbol.name for copy, _ in member.copies for symbol in copy.cause.symbols]
        for member in classes(colouring)
    }
    assert copies == {("Color", 0): ["Edge"], ("Color", 1): ["C"]}


@pytest.mark.parametrize(
    ("elements", "is_found", "is_symmetry"),
    [
        ("tuvw", True, True),
        ("bg", True, True),
        ("vr", False, False),
        ("tu", False, False),
        ("tv", False, True),
    ],
)
def test_permutations_of_the_vertices(colouring, colourings, elements, is_found, is_symmetry):
    assert (on_atoms(colouring, cycle(colouring, elements, ("Color", 0))) in members(colouring)) == is_found
    plain, solutions = colourings
    assert (
        set(map(orbits.action(cycle(plain, elements, ("Color", 0))), solutions)) == solutions
    ) == is_symmetry


def test_the_interchangeable_subdomains(colouring):
    assert subdomains(colouring) == [
        ([("Color", 0)], "bgr"),
        ([("Color", 1)], "bgr"),
        ([("Color", 1)], "tuvw"),
    ]


def test_the_domain_permutation_graph_rotates_the_cycle_and_permutes_the_rest(colouring):
    classes, facts = LocalAnalysis(colouring.prepared, colouring.atoms, Mode.PAPER, Limits()).parts[0]
    graph = domain_permutation_graph(Layers(classes, facts, colouring.atoms).structure(facts))
    assert graph.size == 7 + 4 + 4  # elements, tuples, and elements at the second position
    assert graph.order() == 4 * 6
    assert colouring.group.order() == len(members(colouring)) == 4 * 6 * 6 * 24


def test_the_graph_is_skipped_where_a_class_has_one_position_per_symbol():
    vocabulary = "type Crew; type Flight; Skill(Crew, Flight); Flies(Crew, Flight)"
    tables = "Crew = {a; b; c} Flight = {f; g} Skill = {a,f; b,f; c,g}"
    crew = detected(vocabulary, "!c f: Flies(c, f) => Skill(c, f).", tables, mode=Mode.PAPER)
    assert (crew.group.graph_vertices, checked_order(crew)) == (0, 2)


def test_the_default_mode_swaps_t_and_v_which_the_paper_cannot():
    auto = detected(VOCABULARY, THEORY, INPUT)
    assert ([("Color", 0)], "tv") in subdomains(auto)
    assert auto.group.order() == 8 * 6 * 6 * 24


def test_two_occurrences_of_an_input_symbol_do_not_connect_their_arguments():
    vocabulary, theory = "type D; P(D); f : D; g : D", "P(f) | P(g)."
    given = detected(vocabulary, theory, "D = {a; b; c} P = {a; b}", mode=Mode.PAPER)
    assert subdomains(given) == [([("f", 0)], "ab"), ([("g", 0)], "ab")]
    assert checked_order(given) == 4
    searched = detected(vocabulary, theory, "D = {a; b; c}", mode=Mode.PAPER)
    assert subdomains(searched) == [([("P", 0), ("f", 0), ("g", 0)], "abc")]
