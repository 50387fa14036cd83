"""The first-order targets keep an integer an integer, however many values it has."""

import pytest

import ldsymc
from ldsymc.backend import Goal, Instance
from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.symmetry.groups.group import Mode
from ldsymc.targets import find_backend
from ldsymc.tuning.encodings import Encodings
from ldsymc.tuning.writing import Writing
from tests.backends.minizinc.solutions import all_solutions
from tests.helpers import brute_force
from tests.helpers.compiled import compilation
from tests.helpers.problems import load, specification
from tests.helpers.programs import needs, run, solver_options

SCHEDULE = specification(
    "type Job; type Time isa int; Length(Job) : int; Start(Job) : Time; end : Time",
    "!j k: j ~= k => Start(j) + Length(j) =< Start(k) | Start(k) + Length(k) =< Start(j).\n"
    "!j: Start(j) + Length(j) =< end.",
    "Job = {a; b; c; d} Time = {0..10000000} Length = {a->1000003; b->1000003; c->1000003; d->2500000}",
)


@pytest.fixture(params=["minizinc", "z3"])
def how(request):
    return solver_options(request.param)


def test_start_times_over_millions_are_narrowed_and_sorted(how):
    text = ldsymc.load(text=SCHEDULE).compile(target=how["target"])
    wanted = {
        "minizinc": [
            "array[Job] of var 0..8999997: Start;",
            "Start[Job_alike[i]] <= Start[Job_alike[i + 1]]",
        ],
        "smtlib": ["(<= |Start(d)| 7500000)", "(assert (<= |Start(b)| |Start(a)|))"],
    }
    assert all(line in text for line in wanted[how["target"]]), text
    assert len(text) < 4000


@pytest.mark.parametrize(
    ("goal", "best"),
    [({"minimize": "end"}, 5500009), ({"maximize": "min{j[Job] : true : Start(j)}"}, 4499991)],
)
def test_their_optimum_is_proved(how, goal, best):
    result = ldsymc.load(text=SCHEDULE, **goal).solve(**how)
    assert (result.status, result.objective) == ("optimal", best)


def test_a_range_of_hundreds_of_millions_is_solved(how):
    text = "vocabulary V { type Id := {-400000000..400000000}\n id: () -> Id }\ntheory T:V { id() ~= 0. }"
    assert ldsymc.load(text=text).solve(**how).status == "sat"


SUBTYPES = "type N isa int; type Few isa N; type Odd isa N; a : N; b : N; f(Few) : N; R(int); P(Few)"
HOLES = [
    "a ~= 5. b ~= a.",
    "!x[Few] y[Few]: x ~= y => f(x) ~= f(y). f(2) = 77.",
    "~Few(a). ~Odd(b). ~P(f(2)). P(3).",
    "~R(a). #{x[Few] : f(x) = 9} = 0. (abs(b) = 4) <=> false.",
]


@pytest.mark.parametrize("theory", HOLES)
def test_minizinc_is_given_no_hole_to_list(tmp_path, theory):
    needs("minizinc")
    text = specification(SUBTYPES, theory, "N = {-100000..100000} Few = {2..3} Odd = {1; 5} R = {4; 8}")
    ldsymc.load(text=text).compile(tmp_path / "holes.mzn")
    assert run("minizinc", "--solver", "gecode", "--compile", tmp_path / "holes.mzn").status == 0
    assert (tmp_path / "holes.fzn").stat().st_size < 20_000


@pytest.mark.parametrize("theory", HOLES)
def test_inequalities_in_place_of_holes_have_the_same_models(theory):
    theory = theory.replace("77", "4").replace("9", "4")
    problem = load(
        specification(SUBTYPES, theory, "N = {2..5} Few = {2..3} Odd = {3; 5} R = {4; 8} P<cf> = {2}")
    )
    with Writing(punctured_values=0).applied():
        ((_, found),) = all_solutions("installed gecode", [compilation(problem)])
    assert brute_force.projections(problem, found) == brute_force.projections(problem)


def test_only_ranges_of_integers_are_halved():
    text = specification(
        "type A; type B; type N isa int; a : A; b : B; n : N", "", "A = {p; q} B = {r; s} N = {1..2}"
    )
    with Writing(bisected_values=1).applied():
        ((model, found),) = all_solutions("installed gecode", [compilation(load(text))])
    assert "int_search([n], anti_first_fail, indomain_split)" in model
    assert len(found) == 8


def test_the_result_bounds_the_partial_products():
    text = specification(
        "type I isa int; type D isa int; f(I) : D", "prod{i[I] : true : f(i)} = 6.", "I = {1..12} D = {1..9}"
    )
    assert ldsymc.load(text=text).count(**solver_options("minizinc")) == 144


SMALL = [
    ("f(A) : N; P(A)", "!x: P(x) => f(x) > 2. !x: f(x) < 4.", ""),
    ("partial f(A) : N", "!x: ~(f(x) < 3).", "f<ct> = {c->4} f<cf> = {a->3; b->3}"),
    ("f(A) : N; g(A) : N", "!x: f(x) + g(x) = 3.", ""),
    ("f(A) : N; c : A", "f(c) > 3. !x: f(x) > 2.", "f<ct> = {b->3}"),
]


@pytest.mark.parametrize(("symbols", "theory", "tables"), SMALL)
def test_functions_with_bits_keep_their_models_and_one_of_each_orbit(how, symbols, theory, tables):
    problem = load(
        specification(f"type A; type N isa int; {symbols}", theory, f"A = {{c; a; b}} N = {{1..4}} {tables}")
    )
    expected, found = brute_force.projections(problem), {}
    with Encodings(listed_values=1, unlisted_values=1).applied(), Writing(narrowed_values=1).applied():
        for mode in Mode.NONE, Mode.AUTO:
            compiled = Compilation(problem, mode, Limits(), compact=True)
            assert compiled.atoms.wide
            solutions = find_backend(how["target"], ()).solutions(Instance(compiled), Goal.ALL, how["solver"])
            found[mode] = brute_force.projections(problem, list(map(compiled.atoms.model, solutions)))
    assert found[Mode.NONE] == expected
    assert found[Mode.AUTO] < expected
    assert set(map(shape, found[Mode.AUTO])) == set(map(shape, expected))


def shape(model):
    """Equal for models that differ by a renaming of the first arguments, or by an exchange of f and g."""
    rows = {}
    for symbol, (first, *rest) in model:
        rows.setdefault(first, []).append((symbol.name.replace("g", "f"), *rest))
    return tuple(sorted(tuple(sorted(own)) for own in rows.values()))
