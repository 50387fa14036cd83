"""`-t cpsat` as users meet it: solving, counting, the file and the response to it."""

import json
from math import comb

import pytest
from ortools.sat.python import cp_model_helper as sat

import ldsymc
from ldsymc.errors import LimitError, SolverError, UsageError
from tests.helpers.problems import specification
from tests.helpers.programs import cli

pytestmark = pytest.mark.filterwarnings("ignore:.*is partial")

JOBS = specification(
    "type Job; type Time isa int; Length(Job) : int; Start(Job) : Time",
    "!j k: j ~= k => Start(j) + Length(j) =< Start(k) | Start(k) + Length(k) =< Start(j).",
    "Job = {a; b; c} Time = {0..10000000} Length = {a->700000; b->700000; c->900001}",
    "term span : V { max{j: true: Start(j) + Length(j)} }",
)
MIXED = specification(
    "type Item; type Box isa int; type N isa int; In(Item) : Box; "
    "partial Size(Item) : N; Tag(Box) : Item; Big(Item)",
    "!i: Big(i) <=> Size(i) > 2. !b: In(Tag(b)) = b. #{i: Big(i)} = 1.",
    r'Item = {"a \ b"; "é"; c} Box = {3; 7} N = {-2; 1; 5} Size<ct> = {c->1}',
    "term total : V { sum{i: true: Size(i)} + 10 }",
)


@pytest.fixture
def problem(tmp_path):
    def loaded(text, **choices):
        (tmp_path / "problem.idp").write_text(text, encoding="utf-8")
        return ldsymc.load(tmp_path / "problem.idp", **choices)

    return loaded


def response_to(text):
    model, solver, parameters = sat.CpModelProto(), sat.SolveWrapper(), sat.SatParameters()
    assert model.parse_text_format(text)
    parameters.num_workers = 1
    solver.set_parameters(parameters)
    return solver.solve(model)


def test_wide_integers_are_neither_listed_nor_left_unbroken(problem):
    jobs = problem(JOBS, minimize="span")
    text = jobs.compile(target="cpsat")
    assert text.count("variables {") < 20
    assert 'name: "Start(a)"' in text and "no_overlap" in text
    assert "symmetry breaking removed models" in text
    result = jobs.solve(target="cpsat")
    assert (result.status, result.objective) == ("optimal", 2_300_001)
    assert jobs.count(target="cpsat") == 6


def test_breaking_orders_equal_jobs_as_integers(problem):
    text = problem(JOBS).compile(target="cpsat")
    orders = [
        f"constraints {{ linear {{ vars: [1, 2] coeffs: [{sign}, {-sign}] domain: [1, 10000000] }} }}"
        for sign in (1, -1)
    ]
    assert sorted(response_to(text + order).status.name for order in orders) == ["INFEASIBLE", "OPTIMAL"]


@pytest.mark.parametrize(("direction", "optimum"), [("minimize", 14), ("maximize", 17)])
def test_the_response_to_a_file_decodes(problem, direction, optimum):
    mixed = problem(MIXED, **{direction: "total"})
    text = mixed.compile(target="cpsat")
    response = response_to(text)
    assert response.objective_value == optimum
    assert r'name: "In(a \\ b) = 3"' in text
    result = mixed.decode(str(response), target="cpsat")
    assert (result.status, result.objective) == ("optimal", optimum)


def test_a_stored_response_keeps_its_meaning(problem):
    """The constant, the atoms of `Tag` and `Big`, and the cells of `In` and `Size`, where -3 is none."""
    stored = "status: FEASIBLE\nsolution: [1,  1, 0, 0, 0, 1, 0,  1, 0, 0,  3, 7, 7,  5, 1, -3]\n"
    (model,) = problem(MIXED).decode(stored, target="cpsat").models
    assert model["Size"] == {"a \\ b": 5, "c": 1}
    assert model["In"] == {"a \\ b": 3, "c": 7, "é": 7}


@pytest.mark.parametrize(
    ("output", "complaint"),
    [
        ("", "no `status`"),
        ('solve_log: "status: OPTIMAL"', "no `status`"),
        ("status: MODEL_INVALID\n", "MODEL_INVALID"),
        ("status: OPTIMAL\nsolution: [1, 0, 700000, 14", "integers|cut short"),
        ("status: OPTIMAL\nsolution: 1\nsolution: 0\nsolution: 700000\nsolution: 140", "cut short"),
        ("status: OPTIMAL\nsolution: [1, 0, x, 0]", "other than integers"),
        ("status: OPTIMAL\nsolution: [1, 0, 0, 0]", "not a model"),
        ("status: OPTIMAL\nsolution: [1, -5, 700000, 1400000]", "outside its types"),
        ("status: INFEASIBLE\nsolution: [1, 0, 700000, 1400000]", "both"),
    ],
)
def test_a_bad_response_is_refused(problem, output, complaint):
    with pytest.raises(SolverError, match=complaint):
        problem(JOBS).decode(output, target="cpsat")


@pytest.mark.parametrize(("output", "status"), [("status: INFEASIBLE", "unsat"), ("wall_time: 3", "unknown")])
def test_a_response_without_a_model(problem, output, status):
    assert problem(JOBS).decode(output, target="cpsat").status == status


def test_numbers_beyond_its_range_are_refused_and_leave_no_file(problem, tmp_path):
    text = specification(
        "type I; type N isa int; X(I) : N", "!i: X(i) ~= 5.", f"I = {{1..40}} N = {{0..{2**59}}}"
    )
    with pytest.raises(LimitError, match="overflow"):
        problem(text).compile(tmp_path / "out.pbtxt", symmetry="none")
    assert not (tmp_path / "out.pbtxt").exists()


def test_costs_that_are_equal_as_floats_are_told_apart(problem):
    cost = f"term cost : V {{ {2**55} + sum{{i: P(i): i}} }}"
    text = specification("type I isa int; P(I)", "sum{i: P(i): i * i} >= 50.", "I = {1..9}", cost)
    assert problem(text, minimize="cost").solve(target="cpsat").objective == 2**55 + 8


def test_a_product_is_computed_only_as_far_as_it_is_compared(problem):
    text = specification(
        "type I; type N isa int; X(I) : N", "prod{i: true: X(i)} = 6.", "I = {1..30} N = {1..9}"
    )
    assert problem(text).count(target="cpsat") == 30 * 30


def test_models_with_many_extensions_are_counted_once(problem):
    shown = "vocabulary Out { extern V::P/1 }"
    text = specification(
        "type I; P(I); Q(I, I)", "#{i: P(i)} = 2. !i: P(i) => ?j: Q(i, j).", "I = {1..7}", shown
    )
    assert problem(text, output_vocabulary="Out").count(target="cpsat") == comb(7, 2)


def test_the_solver_option_gives_parameters(problem):
    jobs = problem(JOBS, minimize="span")
    assert jobs.solve(target="cpsat", solver="num_workers: 1 relative_gap_limit: 1").objective == 2_300_001
    assert jobs.solve(target="cpsat", solver="max_time_in_seconds: 0").status == "unknown"
    with pytest.raises(UsageError, match="parameters"):
        jobs.solve(target="cpsat", solver="kissat")


def test_the_command_line_infers_the_target_and_reports_the_bound(tmp_path):
    (source := tmp_path / "jobs.idp").write_text(JOBS)
    assert cli(source, "-o", tmp_path / "jobs.pbtxt").status == 0
    assert (tmp_path / "jobs.pbtxt").read_text().startswith("# proto-file")
    said = json.loads(cli("solve", source, "--minimize=span", "-t", "cpsat", "--json").stdout)
    assert said["objective"] == said["bound"] == 2_300_001
