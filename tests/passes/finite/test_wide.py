"""Functions with too many values for an atom each: their atoms, their symmetry and their wordings."""

import pytest
from pysat.solvers import Solver

import ldsymc
from ldsymc.errors import SolverError
from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.symmetry.groups.group import Mode
from tests.helpers.compiled import cnf, compiled_models
from tests.helpers.problems import load, specification, structure

JOBS = "type Job; type Time isa int; Length(Job) : int; Start(Job) : Time; Closed(Time)"
APART = "!j k: j ~= k => Start(j) + Length(j) =< Start(k) | Start(k) + Length(k) =< Start(j)."
NAMED = "!j k s t: j ~= k & Start(j) = s & Start(k) = t => s + Length(j) =< t | t + Length(k) =< s."


def jobs(theory, horizon=10_000_000, tables="", vocabulary=""):
    given = f"Job = {{a; b; c}} Time = {{0..{horizon}}} Length = {{a->20; b->20; c->7}} Closed = {{0; 1}}"
    last = "term last : V { max{j[Job]: true: Start(j) + Length(j)} }"
    return specification(f"{JOBS}; {vocabulary}", theory, f"{given} {tables}", last)


def compiled(text, mode=Mode.NONE, compact=True):
    return Compilation(load(text), mode, Limits(), compact=compact)


def test_a_range_that_passes_the_limit_on_atoms_gets_bits():
    text = specification("type Id isa int; id : Id", "id > 399999997.", "Id = {-400000000..400000000}")
    problem = ldsymc.load(text=text)
    assert sorted(model["id"] for model in problem.models()) == [399_999_998, 399_999_999, 400_000_000]
    assert compiled(text, compact=False).atoms.count == 30


def test_the_default_numbering_keeps_an_atom_per_value_where_those_fit():
    assert compiled(jobs(APART), compact=False).atoms.count == 3 * 10_000_001
    assert compiled(jobs(APART)).atoms.count == 3 * 24


@pytest.mark.parametrize(
    ("theory", "size", "is_wide"),
    [
        ("!x: f(x) < g(x).", 256, False),
        ("!x: f(x) < g(x).", 257, True),
        ("!x v: f(x) = v => v < g(x).", 257, True),
        ("!x: f(x) ~= g(x).", 65536, False),
        ("!x: f(x) ~= g(x).", 65537, True),
    ],
)
def test_which_functions_have_bits_is_stored_data(theory, size, is_wide):
    text = specification("type T; type N isa int; f(T) : N; g(T) : N", theory, f"T = {{a}} N = {{1..{size}}}")
    assert len(compiled(text).atoms.wide) == 2 * is_wide


def test_bits_come_cell_by_cell_with_the_most_significant_first():
    text = specification("type T; type N isa int; partial f(T) : N", "", "T = {a; b} N = {-5..70000}")
    problem = compiled(text)
    true = problem.atoms.assignment(structure(problem.source, f=[("b", 0)]))
    assert "".join(str(int(bit)) for bit in true[1:]) == f"{0:017b}{6:017b}"


def test_a_value_outside_the_type_is_no_assignment():
    problem = compiled(jobs(APART, 1000))
    with pytest.raises(SolverError, match="outside its types"):
        problem.atoms.assignment(structure(problem.source, Start=[("a", 0), ("b", 1001), ("c", 50)]))


@pytest.mark.parametrize("theory", [APART, NAMED])
def test_jobs_of_one_length_are_still_interchangeable(theory):
    early = f"{theory} !j: Start(j) + Length(j) =< 47."
    counts = [len(compiled_models(compiled(jobs(early), mode))) for mode in (Mode.NONE, Mode.AUTO)]
    assert counts == [6, 3]


@pytest.mark.parametrize(
    ("theory", "vocabulary", "tables", "optimum"),
    [
        (APART, "", "", 47),
        (NAMED, "", "", 47),
        (f"{APART} !j: ~Closed(Start(j)).", "", "", 49),
        (APART, "", "Start<ct> = {a->3} Start<cf> = {b->23; c->23}", 51),
        (f"{APART} Start(First) = 5000000.", "First : Job", "", 5_000_007),
        (
            f"{APART} define {{ !j t: End(j) = t <- t = Start(j) + 9. }} !j: End(j) > 99.",
            "End(Job) : Time",
            "",
            138,
        ),
    ],
)
def test_start_times_over_ten_million_are_optimised(theory, vocabulary, tables, optimum):
    problem = ldsymc.load(text=jobs(theory, tables=tables, vocabulary=vocabulary), minimize="last")
    assert problem.solve(target="dimacs").objective == optimum


def test_a_compact_file_decodes_under_the_same_option():
    problem = ldsymc.load(text=jobs(f"{APART} !j: Length(j) = 7 => Start(j) = 987654."))
    lines = problem.compile(options=["compact"]).splitlines()
    clauses = [list(map(int, line.split()[:-1])) for line in lines if line[0] not in "cp"]
    with Solver("minisat22", clauses) as solver:
        assert solver.solve()
        (model,) = problem.decode(solver.get_model(), options=["compact"]).models
    assert model["Start"]["c"] == 987654


def test_named_values_of_a_short_range_are_compared_by_order_literals():
    sizes = [len(cnf(compiled(jobs(theory, 200)))[0]) for theory in (APART, NAMED)]
    assert sizes[0] == sizes[1]
