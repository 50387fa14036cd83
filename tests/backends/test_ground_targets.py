"""DIMACS, WCNF and OPB, each through the real solvers that read it."""

import json
import re

import pytest
from ldsymc_backends.wcnf import _marked
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver

import ldsymc
from tests.helpers.programs import cli, needs, run
from tests.solving.samples import KNAPSACK, PIGEONS, TRIANGLE

WAYS = [
    ("dimacs", None),
    ("dimacs", "kissat"),
    ("dimacs", "cadical"),
    ("dimacs", "clasp"),
    ("wcnf", None),
    ("wcnf", "clasp"),
    ("opb", "clasp"),
    ("opb", "minisat+"),
]
POWERS = """
vocabulary V { type Item isa int  type Weight isa int  Weighs(Item) : Weight  Taken(Item) }
theory T : V { ?i: Taken(i). }
"""


@pytest.fixture(params=WAYS, ids=str)
def way(request):
    target, solver = request.param
    needs(*filter(None, [solver]))
    return {"target": target, "solver": solver}


def test_models_are_found_refuted_and_counted(way):
    assert ldsymc.load(text=TRIANGLE).count(**way) == 6
    for holes, status in [(5, "sat"), (4, "unsat")]:
        assert ldsymc.load(text=PIGEONS, data={"Pigeon": 5, "Hole": holes}).solve(**way).status == status


def test_optimal_models_are_found_and_listed(way):
    result = ldsymc.load(text=KNAPSACK, maximize="Worth").solve(**way)
    assert (result.status, result.objective, result.models) == ("optimal", 10, [{"Taken": [1, 2, 4]}])
    result = ldsymc.load(text=KNAPSACK, minimize="3 - sum{i: Taken(i): i}").solve(None, **way)
    assert (result.status, result.objective) == ("optimal", -4)
    assert sorted(model["Taken"] for model in result.models) == [[1, 2, 4], [2, 5], [3, 4]]


def test_huge_weights_take_few_steps(way):
    weights, steps = {i: 2**i for i in range(30)}, []
    data = {"Item": range(30), "Weight": list(weights.values()), "Weighs": weights}
    problem = ldsymc.load(text=POWERS, data=data, minimize="sum{i: Taken(i): Weighs(i)}")
    assert problem.solve(on_improvement=steps.append, **way).objective == 1
    assert len(steps) < 100


@pytest.mark.parametrize(("theory", "count"), [("true.", 1), ("false.", 0)])
def test_a_problem_without_atoms_is_decided(way, theory, count):
    text = f"vocabulary V {{ }} theory T : V {{ {theory} }}"
    assert len(ldsymc.load(text=text).solve(**way).models) == ldsymc.load(text=text).count(**way) == count
    result = ldsymc.load(text=text, maximize="7").solve(**way)
    assert (result.status, result.objective) == (("optimal", 7) if count else ("unsat", None))


def test_sat4j_reads_the_opb():
    needs("sat4j", "java")
    assert ldsymc.load(text=KNAPSACK, maximize="Worth").solve(target="opb", solver="sat4j").objective == 10


@pytest.mark.parametrize("symmetry", ["auto", "paper", "none"])
@pytest.mark.parametrize(
    ("flags", "solver"), [((), "kissat"), (("-t", "opb"), "clasp"), (("-t", "wcnf", "-O", "old"), "clasp")]
)
def test_decode_reads_the_answer_whatever_symmetry_was_broken(write, flags, solver, symmetry):
    needs(solver)
    answer = run(solver, stdin=cli(write(TRIANGLE), *flags, "--symmetry", symmetry).stdout).stdout
    decoded = json.loads(cli("decode", write(TRIANGLE), *flags, "--json", stdin=answer).stdout)
    assert sorted(colour for _, colour in decoded["models"][0]["Colouring"]) == ["blue", "green", "red"]


def shown_variables(text, keyword="c p show"):
    lines = re.findall(rf"^{keyword} (.*) 0$", text, re.MULTILINE)
    return [int(word) for line in lines for word in line.split()]


def test_dimacs_has_an_exact_header_and_names_and_shows_its_atoms():
    problem = ldsymc.load(text=PIGEONS, data={"Pigeon": ["a", "b", 7], "Hole": range(-1, 10)})
    text = problem.compile()
    cnf = CNF(from_string=text)
    assert text.startswith(f"c t pmc\np cnf {cnf.nv} {len(cnf.clauses)}\n")
    assert (
        shown_variables(text) == shown_variables(problem.compile(options=["ind"]), "c ind") == [*range(1, 34)]
    )
    assert {"c 1 In(7, -1)", "c 13 In(a, 0)", "c 33 In(b, 9)"} <= set(text.splitlines())
    assert "removed models" in text
    assert "removed models" not in problem.compile(symmetry="none")


def test_an_empty_output_vocabulary_still_projects():
    text = "vocabulary O { } vocabulary V { p q } theory T : V { p | q. }"
    compiled = ldsymc.load(text=text, output_vocabulary="O").compile(symmetry="none")
    (shown,) = shown_variables(compiled)
    with Solver(bootstrap_with=CNF(from_string=compiled)) as solver:
        assert {model[shown - 1] for model in solver.enum_models()} == {shown}


def test_names_cannot_leave_their_comments():
    needs("cadical")
    text = ldsymc.load(text=TRIANGLE, data={"Colour": ["a\n0\n", "b\r0", "--quiet=0 \0é"]}).compile()
    assert run("cadical", "-q", stdin=text).stdout.startswith("s SATISFIABLE\n")


def test_dimacs_says_that_it_loses_the_objective(write):
    compiled = cli(write(KNAPSACK), "--maximize", "Worth")
    assert (compiled.status, compiled.stdout[:13]) == (0, "c t pmc\np cnf")
    assert re.search("objective.*\n(.*\n)*.*opb.*wcnf", compiled.stderr)


@pytest.mark.parametrize("options", [[], ["old"]])
def test_the_cost_of_wcnf_gives_the_objective_as_its_comment_says(options):
    text = ldsymc.load(text=KNAPSACK, maximize="Worth").compile(target="wcnf", options=options)
    assert text.startswith("p wcnf") == bool(options)
    with RC2(WCNF(from_string=text)) as solver:
        solver.compute()
        assert int(re.search(r"c objective = (\d+) - cost", text)[1]) - solver.cost == 10


def test_hard_clauses_are_marked_wherever_a_chunk_ends():
    text = b"1 -2 0\n0\n3 0\n"
    for cut in range(1, len(text)):
        assert b"".join(_marked([text[:cut], text[cut:]], b"h ")) == b"h 1 -2 0\nh 0\nh 3 0\n"
