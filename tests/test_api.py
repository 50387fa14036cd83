import asyncio
import io
import pickle
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest
from pysat.solvers import Solver

import ldsymc
from tests.helpers.programs import run
from tests.solving.samples import KNAPSACK, PIGEONS, TRIANGLE

COLOURED = {"Colouring": {1: "red", 2: "green", 3: "blue"}}


@pytest.fixture(scope="module")
def triangle():
    return ldsymc.load(text=TRIANGLE)


def test_models_are_plain_values_that_go_back_in(triangle):
    models = triangle.solve(None).models
    assert COLOURED in models
    assert type(pickle.loads(pickle.dumps(models[0]))) is dict
    assert ldsymc.load(text=TRIANGLE, data=models[0]).count() == 1
    triangle.check(models[0].text())


def test_overloaded_names_and_constructed_elements_stay_apart():
    problem = ldsymc.load(
        text="""vocabulary V { type A isa int  type B constructed from {stay, go(A)}  P(A)  P(B) }
        theory T : V { !a[A]: P[A](a).  !b[B]: P[B](b). }  structure S : V { A = {1} }"""
    )
    (model,) = problem.solve().models
    assert model == {"P[A]": [1], "P[B]": ["go(1)", "stay"]}
    problem.check(model)


def test_models_come_lazily():
    models = ldsymc.load(text=PIGEONS, size=20).models()
    assert [len(model["In"]) for model in islice(models, 3)] == [20, 20, 20]
    models.close()


@pytest.mark.parametrize(
    ("model", "complaint"),
    [
        ({"Colouring": {1: "red", 2: "red", 3: "blue"}}, "x = 1, y = 2"),
        ({"Colouring": {1: "pink"}}, "'pink', which is not in Colour"),
        ({"Colouring": [(1, 2, 3)]}, "2 elements"),
        ({"Colouring": 3}, "no value for Colouring"),
        ({"Coloring": {}}, "did you mean Colouring"),
        ('{"Colouring": ', "not JSON"),
        ('{"status": "unsat", "models": []}', "holds no model"),
    ],
)
def test_check_says_what_is_wrong(triangle, model, complaint):
    with pytest.raises(ldsymc.InputError, match=complaint):
        triangle.check(model)


def test_text_file_and_stream_get_the_same_output(triangle, tmp_path):
    triangle.compile(tmp_path / "a.wcnf")
    triangle.compile(stream := io.BytesIO(), target="wcnf")
    assert (tmp_path / "a.wcnf").read_text() == stream.getvalue().decode() == triangle.compile(target="wcnf")


def test_the_cnf_goes_straight_into_a_solver(triangle):
    with Solver() as solver:
        variables = triangle.add_clauses(solver, symmetry="none")
        models = [triangle.decode(model).models[0] for model in solver.enum_models()]
        assert solver.nof_vars() == variables
    assert set(map(str, models)) == set(map(str, triangle.models()))


def test_warnings_are_pythons():
    with pytest.warns(UserWarning, match="cannot express the objective"):
        ldsymc.load(text=KNAPSACK, maximize="Worth").compile()


def test_wrong_options_are_refused_at_the_call(triangle):
    with pytest.raises(TypeError, match="timeout"):
        triangle.models(timeout=1)
    for options in [
        {"symmetry": "all"},
        {"up_to": "taste"},
        {"up_to": "symmetry", "symmetry": "none"},
        {"n": 0},
    ]:
        with pytest.raises(ldsymc.UsageError):
            triangle.solve(**options)


def test_it_works_inside_an_event_loop_and_from_several_threads(triangle):
    async def in_a_loop():
        return triangle.count()

    assert asyncio.run(in_a_loop()) == 6
    knapsack = ldsymc.load(text=KNAPSACK, maximize="Worth")
    with ThreadPoolExecutor() as threads:
        calls = [triangle.count, lambda: triangle.count(up_to="symmetry"), lambda: knapsack.solve().objective]
        assert list(threads.map(lambda call: call(), calls)) == [6, 1, 10]


def test_the_code_in_the_manual_runs(examples, monkeypatch):
    monkeypatch.chdir(examples.parent)
    blocks = re.findall(r"```python\n(.*?)```", (examples.parent / "docs/python.md").read_text(), re.DOTALL)
    exec("\n".join(blocks), names := {})
    assert names["result"].status == "sat"


def test_the_example_script_runs(examples):
    outcome = run(sys.executable, examples / "seating.py")
    assert outcome.stdout.startswith("optimal: 4 pairs"), outcome.stderr


@pytest.mark.parametrize("size", [2.5, "3", -1, range(1, 4)])
def test_a_size_is_a_natural_number(size):
    with pytest.raises(ldsymc.UsageError, match="number of elements"):
        ldsymc.load(text="vocabulary V { type T }\ntheory U : V { }", size=size)
