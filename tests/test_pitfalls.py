"""Faults that similar tools have shipped, each as a small case on every target."""

import json
import tempfile
from dataclasses import replace
from itertools import product

import pytest

import ldsymc
from ldsymc import passes
from ldsymc.backend import Goal, Instance
from ldsymc.symmetry.groups.group import Mode
from ldsymc.targets import find_backend
from tests.helpers.compiled import assignments, cnf, compilation
from tests.helpers.problems import load, specification
from tests.helpers.programs import cli, needs, run, solver_options

pytestmark = pytest.mark.filterwarnings("ignore:.*warning:UserWarning")

FREE_SET = specification("type T; P(T)", "", "T = { a; b; c }")
FREE_RELATION = specification("type A; type B; R(A, B)", "", "A = { a; b; c } B = { x; y; z }")
CONTRADICTION = specification("type T; P(T)", "!x[T]: P(x) | ~P(x). false.", "T = { a; b }")


@pytest.fixture(params=["embedded", "rc2", "clasp", "minizinc", "z3"])
def how(request):
    """One solver for each target."""
    return solver_options(request.param)


@pytest.fixture
def survivors(how, tmp_path, monkeypatch):
    """Counts the models that the target's solver finds with the breaking constraints in place."""
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    def count(text):
        backend = find_backend(how["target"], ())
        instance = Instance(compilation(load(text), Mode.AUTO), backend.native)
        return len({found.tobytes() for found in backend.solutions(instance, Goal.ALL, how["solver"])})

    return count


def problem(*blocks, **choices):
    return ldsymc.load(text=specification(*blocks), **choices)


@pytest.mark.parametrize("theory", ["P(a) & ~P(b).", "~P(a) & P(b)."])
@pytest.mark.parametrize(
    ("vocabulary", "structure"),
    [("type T; a : T; b : T", "T = { x; y } a = x b = y"), ("type T constructed from { a, b }", "")],
    ids=["constants", "constructors"],
)
def test_elements_that_the_theory_names_are_not_interchangeable(survivors, vocabulary, structure, theory):
    assert survivors(specification(f"{vocabulary}; P(T)", theory, structure)) == 1


def test_a_free_set_keeps_one_model_of_each_size(how, survivors):
    assert len(list(ldsymc.load(text=FREE_SET).models(**how))) == 8
    assert survivors(FREE_SET) == 4


@pytest.mark.parametrize("mode", [Mode.PAPER, Mode.AUTO])
def test_no_free_auxiliary_variable_repeats_a_model(mode):
    clauses, grounding = cnf(compilation(load(FREE_SET), mode))
    assert len(list(assignments(clauses, grounding.variables))) == 4


@pytest.mark.parametrize(
    ("symbol", "theory"),
    [("R(A, B)", "!x: ?1 y: R(x, y). !y: ?1 x: R(x, y)."), ("f(A) : B", "!y: ?1 x: f(x) = y.")],
    ids=["relation", "function"],
)
def test_rows_and_columns_are_broken_in_one_order(survivors, symbol, theory):
    assert survivors(specification(f"type A; type B; {symbol}", theory, "A = { a; b } B = { x; y }")) == 1


def test_double_lex_is_not_taken_for_complete_breaking(how, survivors):
    relation = ldsymc.load(text=FREE_RELATION)
    assert relation.count(**how) == 512
    assert relation.count(up_to="symmetry", **how) == 36
    assert survivors(FREE_RELATION) > 36
    assert not relation.symmetries().json()["complete"]


def test_a_solution_of_a_wrong_encoding_is_never_printed(how, monkeypatch, write):
    lower = passes.lower
    monkeypatch.setattr(passes, "lower", lambda *arguments: replace(lower(*arguments), sentences=()))
    path = write(specification("type T; P(T)", "?1 x: P(x). ?2 x: P(x).", "T = { a; b; c }"))
    status, output, errors = cli("solve", path, "-t", how["target"])
    assert status == 3
    assert "P =" not in output
    assert "test.idp:" in errors


@pytest.mark.parametrize(
    ("function", "count"), [("f(E) : E", 1), ("f(E) : T", 1), ("f(T) : E", 0), ("partial f(T) : E", 1)]
)
def test_functions_from_and_into_an_empty_type(how, function, count):
    functions = problem(f"type E; type T; {function}", "", "E = {} T = { a }")
    assert len(list(functions.models(**how))) == functions.count(**how) == count


def test_the_remainder_of_negative_numbers_follows_the_input_language(how):
    structure = "A = { -7; -6; 7 } B = { -3; 0; 3 } R = { -5..5 }"
    vocabulary = "type A isa int; type B isa int; type R isa int; a : A; b : B; r : R"
    models = problem(vocabulary, "r = a % b.", structure).models(**how)
    assert {(m["a"], m["b"]): m["r"] for m in models} == {
        (-7, -3): -4,
        (-7, 3): 2,
        (-6, -3): 0,
        (-6, 3): 0,
        (7, -3): 1,
        (7, 3): 1,
    }


@pytest.mark.parametrize(
    ("sentence", "pairs"),
    [("a / b = -3", [(-6, 2)]), ("a / b < -3", [(-7, 2), (7, -2)]), ("a / b = 3.5", [(-7, -2), (7, 2)])],
)
def test_the_division_of_negative_numbers_is_exact(how, sentence, pairs):
    vocabulary, structure = (
        "type A isa int; type B isa int; a : A; b : B",
        "A = { -7; -6; 7 } B = { -2; 0; 2 }",
    )
    models = problem(vocabulary, f"{sentence}.", structure).models(**how)
    assert sorted((m["a"], m["b"]) for m in models) == pairs


@pytest.mark.parametrize(
    ("sentence", "holds"),
    [
        ("~(t = u)", lambda t, u: t is None or t != u),
        ("t ~= u", lambda t, u: t is None or t != u),
        ("~(t < u)", lambda t, u: t is None or t >= u),
        ("t >= u", lambda t, u: t is not None and t >= u),
        ("~(t = t)", lambda t, _: t is None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_atom_with_an_undefined_term_is_false_and_its_negation_true(how, sentence, holds):
    models = problem("type N isa int; partial t : N; u : N", f"{sentence}.", "N = { 1..2 }").models(**how)
    assert {(m["t"], m["u"]) for m in models} == {
        pair for pair in product((None, 1, 2), (1, 2)) if holds(*pair)
    }


def test_a_division_by_zero_only_makes_its_atom_false(how):
    models = problem("type N isa int; x : N; p", "p => 2 / x = 1.", "N = { 0..2 }").models(**how)
    assert sorted((m["p"], m["x"]) for m in models) == [(False, 0), (False, 1), (False, 2), (True, 2)]


def test_names_that_a_target_reserves_or_confuses_are_printed_as_given(how, write):
    names = ["a b", "a_b", "+", "domain", "int"]
    elements = "; ".join(f'"{name}"' for name in names)
    path = write(specification("type T; output : T", "", f"T = {{ {elements} }}"), "regular.idp")
    status, output, _ = cli("solve", path, "--all", "--json", "-t", how["target"])
    assert status == 0
    assert sorted(model["output"] for model in json.loads(output)["models"]) == sorted(names)


def test_exactly_one_in_each_row_and_column(how):
    theory = "!x: ?1 y: R(x, y). !y: ?1 x: R(x, y)."
    assert problem("type T; R(T, T)", theory, "T = { 1..3 }").count(**how) == 6


@pytest.mark.parametrize("sentence", ["?10 x: P(x).", "#{x[T]: P(x)} = 10."])
def test_a_cardinality_beyond_the_atoms_is_unsatisfiable(how, sentence):
    assert problem("type T; P(T)", sentence, "T = { 1..3 }").solve(**how).status == "unsat"


def test_a_tautology_beside_an_empty_clause_is_unsatisfiable(how):
    assert ldsymc.load(text=CONTRADICTION).solve(**how).status == "unsat"


def test_the_header_counts_the_clauses_that_are_written():
    needs("kissat")
    text = ldsymc.load(text=CONTRADICTION).compile()
    header, *clauses = (line for line in text.splitlines() if not line.startswith("c"))
    assert int(header.split()[3]) == len(clauses)
    assert run("kissat", stdin=text).status == 20


def test_an_objective_over_a_huge_range_has_one_term_per_item(how):
    weights = "; ".join(f"{i} -> {2**i}" for i in range(30))
    text = specification(
        "type Item; type Weight isa int; weight(Item) : Weight; Take(Item)",
        "?i: Take(i).",
        f"Item = {{ 0..29 }} weight = {{ {weights} }}",
        "term cost : V { sum{i[Item] : Take(i) : weight(i)} }",
    )
    result = ldsymc.load(text=text, minimize="cost").solve(**how)
    assert (result.status, result.objective, result.models) == ("optimal", 1, [{"Take": [0]}])
    _, grounding = cnf(compilation(load(text, minimize="cost")))
    assert sorted(grounding.cost.weights.tolist()) == [2**i for i in range(30)]
