"""Lists of sentences are rolled up, and the user still sees their own sentences, names and atom numbers."""

from collections import Counter
from itertools import combinations

import pytest

import ldsymc
from benchmarks.wordings_problems import pigeons, small_sentences
from ldsymc import frontends, passes
from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.support.events import Grounded
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.analysis import Wordings
from tests.helpers.compiled import cnf, compilation
from tests.helpers.problems import load, specification
from tests.helpers.programs import solver_options
from tests.passes.agreement import assert_compiles_right, prepared, problem_of


def api(text):
    return ldsymc.Problem(load(text), Limits(), lambda _: None)


def clauses_by_origin(problem, mode):
    events, counts = [], Counter()
    Compilation(problem, mode, Limits(), events.append).ground(lambda _: None)
    for event in events:
        if isinstance(event, Grounded):
            counts[event.origin] += event.constraints
    return counts


@pytest.mark.parametrize("suffix", ["idp", "fodot", "smt2"])
def test_a_list_is_a_few_sentences_over_one_symbol_in_each_language(suffix):
    source = frontends.Source(f"list.{suffix}", small_sentences(200)[suffix])
    rolled = passes.roll_up(prepared(frontends.load([source], frontends.Choices(), Limits())))
    assert len(rolled.problem.sentences) == 3 + 4  # by the number of negations among two or three literals
    assert len(rolled.problem.open_symbols) == 1


def test_symbols_that_are_declared_in_turn_keep_their_atom_numbers():
    vocabulary = "type T = {1..2} isa int; " + "; ".join(f"p{i}; c{i} : T" for i in range(6))
    problem = problem_of(vocabulary, " ".join(f"p{i} => c{(i + 1) % 6} = 2." for i in range(6)))
    with Wordings(long_list=1, sorted_statements=0).applied():
        compiled = compilation(problem)
        clauses = [sorted(clause) for clause in cnf(compiled)[0]]
    assert compiled.rolled.is_long
    assert all([-(3 * i + 1), 3 * ((i + 1) % 6) + 3] in clauses for i in range(6))


@pytest.mark.parametrize("summands", ["f(1) + f(2) + f(3)", "f(1) + f(1) + f(2)", "f(1) + f(2) + f(4)"])
@pytest.mark.parametrize("partial", ["", "partial "])
def test_a_sum_keeps_its_repeated_and_undefined_summands(summands, partial):
    problem = problem_of(f"type T = {{1..3}} isa int; {partial}f(T) : T", f"~({summands} > 4).")
    with Wordings(long_list=1).applied():
        assert_compiles_right(problem)


def test_a_list_of_rules_is_rolled_up_too():
    rules = " ".join(f"P({i % 3 + 1}) <- Q({i}) & ~Q({i + 1})." for i in range(1, 5))
    problem = problem_of("type T = {1..4} isa int; P(T); Q(T)", f"{{ {rules} }} P(2) | P(3).")
    with Wordings(long_list=4).applied():
        assert not passes.roll_up(prepared(problem)).problem.definitions
        assert assert_compiles_right(problem)


def test_statistics_name_the_first_sentence_of_a_list():
    origins = clauses_by_origin(load(pigeons(13, 13)["constants"]), Mode.NONE)
    assert "test.idp:18:1: 78 sentences like p1 ~= p2." in origins


def test_the_report_has_the_names_of_the_user():
    report = api(pigeons(6, 6)["constants"]).symmetries().json()
    assert report["subdomains"][0]["layers"][0]["positions"] == [f"p{i} = *" for i in range(1, 7)]
    moved = {name for generator in report["generators"] for pair in generator["symbols"] for name in pair}
    assert moved == {f"p{i}" for i in range(1, 7)}


@pytest.mark.parametrize("solver", ["embedded", "minizinc", "z3"])
def test_each_target_breaks_the_symmetry_of_merged_symbols(solver):
    assert api(pigeons(3, 3)["propositions"]).count(up_to="symmetry", **solver_options(solver)) == 1


def test_unrelated_constants_keep_a_permutation_of_values_each():
    sentences = [f"{name}{i} ~= {name}{j}." for name in "ab" for i, j in combinations(range(3), 2)]
    vocabulary = "type T = {1..3} isa int; " + "; ".join(f"{name}{i} : T" for name in "ab" for i in range(3))
    assert len(compilation(problem_of(vocabulary, " ".join(sentences)), Mode.AUTO).group.subdomains) == 2


@pytest.mark.parametrize(
    ("theory", "cost", "order"),
    [("a | b. c => d. d => c.", "#(a, b)", 4), ("a | b. b | c. c | d. d | a.", "#(a, b, c, d)", 8)],
)
def test_merged_symbols_are_symmetric_within_one_sentence_and_in_the_objective(theory, cost, order):
    problem = problem_of("a; b; c; d", theory, extra=f"term cost : V {{ {cost} }}", minimize="cost")
    assert compilation(problem, Mode.AUTO).group.order() == order


def test_wide_constants_are_merged_too():
    vocabulary = "type T = {0..1000000000} isa int; " + "; ".join(f"t{i} : T; p{i}" for i in range(8))
    sentences = [
        f"t{i} + 100000000 =< t{j} | t{j} + 100000000 =< t{i}." for i, j in combinations(range(8), 2)
    ]
    text = specification(vocabulary, " ".join(sentences) + " t0 = 5. p0 | p1. p2 | p3.")
    with Wordings(long_list=1).applied():
        assert len(compilation(load(text)).rolled.atoms.wide) == 1
        assert api(text).solve().status == "sat"


def test_constants_that_breaking_fixes_are_input_for_the_grounder():
    names = [f"c{i}" for i in range(5)]
    sentences = [f"{a} ~= {b}." for a, b in combinations(names, 2)]
    sentences += [f"f({a}, {b}) ~= {a}." for a, b in combinations(names, 2)]
    vocabulary = "type T = {1..5} isa int; f(T, T) : T; " + "; ".join(f"{name} : T" for name in names)
    problem = problem_of(vocabulary, " ".join(sentences))
    broken, whole = (clauses_by_origin(problem, mode) for mode in (Mode.AUTO, Mode.NONE))
    del broken["symmetry breaking"]
    assert 2 * broken.total() < whole.total()


def test_constants_in_unconnected_columns_keep_a_renaming_each():
    vocabulary = "type T = {1..3} isa int; P(T, T); " + "; ".join(f"a{i} : T; b{i} : T" for i in range(4))
    theory = "P(a0, b0) | ~P(a1, b1). P(a1, b2) | ~P(a2, b3). P(a3, b3) | P(a0, b1) & ~P(a2, b2)."
    assert compilation(problem_of(vocabulary, theory), Mode.AUTO).group.order() % (6 * 6) == 0


def test_constants_that_never_take_each_others_place_are_not_merged():
    vocabulary = "type T = {1..9} isa int; a : T; b : T; c : T; d : T; P(T)"
    problem = problem_of(vocabulary, "P(1). P(2). b = a + 5. c ~= a + 3. d < a + 1.")
    assert not passes.roll_up(prepared(problem)).merged
