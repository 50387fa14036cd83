import json

import numpy as np
import pandas as pd
import pytest

from ldsymc import frontends
from ldsymc.errors import InputError
from ldsymc.limits import Limits
from tests.helpers.problems import specification, symbol

SPECIFICATION = specification(
    """type Node = {1..3} isa int; type City = {york; bath}; type Bit = {0..1} isa int; type Other
    type Move constructed from {stay, go(Node)}
    Edge(Node, Node); Big(City); Flip(Bit, Bit); Plan(Move); Has(Other); Size(City) : int
    Dist(Node, Node) : int; n : int; open"""
)
EDGES = [(1, 2), (1, 3)]
MATRIX = [[0, 5, 6], [5, 0, 7], [6, 7, 0]]
DISTANCES = [(i + 1, j + 1, MATRIX[i][j]) for i in range(3) for j in range(3)]


def table(problem, name):
    rows = problem.structure[symbol(problem, name)].true.tolist()
    return [
        tuple(e if isinstance(e, int) else str(e) for e in map(problem.universe.element, r)) for r in rows
    ]


def with_data(**data):
    return frontends.load(
        [frontends.Source("test.idp", SPECIFICATION)], frontends.Choices(data=data), Limits()
    )


def with_files(**files):
    sources = [frontends.Source(f"data.{suffix}", text) for suffix, text in files.items()]
    return frontends.load(
        [frontends.Source("test.idp", SPECIFICATION), *sources], frontends.Choices(), Limits()
    )


@pytest.mark.parametrize(
    ("name", "value", "rows"),
    [
        ("Edge", EDGES, EDGES),
        ("Edge", set(EDGES), EDGES),
        ("Dist", pd.DataFrame(DISTANCES), DISTANCES),
        ("Edge", np.array(EDGES, np.uint8), EDGES),
        ("Edge", np.array(EDGES, float), EDGES),
        ("Edge", {1: [2, 3], 2: []}, EDGES),
        ("Edge", {(1, 2): True, (1, 3): True, (2, 3): False}, EDGES),
        ("Edge", {"from": [1, 1], "to": [2, 3]}, EDGES),
        ("Edge", [{"u": 1, "v": 2}, {"v": 3, "u": 1}], EDGES),
        ("Edge", np.array([[0, 1, 1], [0, 0, 0], [0, 0, 0]], bool), EDGES),
        ("Edge", pd.DataFrame(EDGES), EDGES),
        ("Edge", [], []),
        ("Big", ["york"], [("york",)]),
        ("Big", [False, True], [("bath",)]),
        ("Big", pd.Series({"york": True, "bath": False}), [("york",)]),
        ("Has", range(2, 4), [(2,), (3,)]),
        ("Has", ["1", 1], [(1,), ("1",)]),
        ("Size", {"york": 2, "bath": np.int64(1)}, [("bath", 1), ("york", 2)]),
        ("Size", [2, 1], [("bath", 1), ("york", 2)]),
        ("Size", pd.Series({"york": 2, "bath": 1}), [("bath", 1), ("york", 2)]),
        (
            "Size",
            pd.DataFrame({"size": [2, 1], "note": "", "city": ["york", "bath"]}),
            [("bath", 1), ("york", 2)],
        ),
        ("Size", pd.DataFrame({"people": [2, 1]}, index=["york", "bath"]), [("bath", 1), ("york", 2)]),
        ("Dist", MATRIX, DISTANCES),
        ("Dist", np.array(MATRIX), DISTANCES),
        ("Dist", DISTANCES, DISTANCES),
        ("Dist", pd.DataFrame(MATRIX, index=[1, 2, 3], columns=[1, 2, 3]), DISTANCES),
        ("Dist", {i + 1: dict(enumerate(row, 1)) for i, row in enumerate(MATRIX)}, DISTANCES),
        ("Plan", ["stay", "go(2)"], [("go(2)",), ("stay",)]),
        ("n", np.int32(4), [(4,)]),
        ("open", True, [()]),
        ("open", False, []),
    ],
)
def test_python_values_become_tables(name, value, rows):
    assert table(with_data(**{name: value}), name) == rows


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("Edge", [(1, 2), (3,)], "row 2 has 1"),
        ("Edge", [(1, 2.5)], "not an integer"),
        ("Edge", pd.DataFrame({"u": [1, 2], "v": [2, None]}), "empty cell"),
        ("Edge", [(1, True)], "cannot be an element"),
        ("Edge", 3, "needs a table"),
        ("Flip", [[0, 1], [1, 1]], "list of tuples or a matrix"),
        ("Size", [1, 2, 3], "2 cells, but its data is 3"),
        ("Size", {"york": [1], "bath": {"a": {}}, "x": object()}, "Size"),
    ],
)
def test_unfit_values_are_refused(name, value, message):
    with pytest.raises(InputError, match=message):
        with_data(**{name: value})


def test_a_json_file_gives_the_symbols_that_it_names():
    problem = with_files(json=json.dumps({"Edge": {"1": [2, 3]}, "n": 3, "comment": "x"}))
    assert (table(problem, "Edge"), table(problem, "n")) == (EDGES, [(3,)])
    assert sum("comment" in notice.message for notice in problem.notices) == 1


@pytest.mark.parametrize("text", ["[[1, 2], [1, 3]]", '{"Edge": [[1, 2], [1, 3]], "n": 1}'])
def test_a_json_file_may_be_for_one_symbol(write, text):
    problem = with_data(Edge=f"@{write(text, 'e.json')}")
    assert table(problem, "Edge") == EDGES


def test_facts_fill_the_symbols_whatever_their_capitals():
    problem = with_files(
        lp='% a graph\nedge(1, 2..n). %* x *% #const n = 3.\nbig("york"). plan(stay;go(1)). open.'
    )
    assert [table(problem, name) for name in ("Edge", "Big", "Plan", "n", "open")] == [
        EDGES,
        [("york",)],
        [("go(1)",), ("stay",)],
        [(3,)],
        [()],
    ]
    assert symbol(problem, "Flip") not in problem.structure


def test_undeclared_facts_get_one_warning():
    problem = with_files(asp="edge(1,2). clique(1,1). clique(2,1). edge(1,3). maxnode(3). edge(1).")
    [notice] = [notice for notice in problem.notices if "ignored" in notice.message]
    assert all(name in notice.message for name in ("clique/2", "maxnode/1", "edge/1"))
    assert table(problem, "Edge") == EDGES


@pytest.mark.parametrize(
    ("suffix", "text", "message"),
    [
        ("lp", "edge(1,2).\nedge(2,1) :- edge(1,2).", "a rule"),
        ("lp", "edge(1,2).\nedge(1,4).", "not an element of Node"),
        ("lp", "edge(1,2).\nbig(York).", "quote it"),
        ("lp", 'edge(1,2).\n#include "more.lp".', "not a fact"),
        ("json", '{"n": 1,\n}', "no comma after"),
        ("json", '{\n"n": 1, "n": 2}', "twice"),
        ("json", '{"Edge": [],\n"n": NaN}', "not an integer"),
    ],
)
def test_bad_files_are_located(suffix, text, message):
    with pytest.raises(InputError, match=message) as caught:
        with_files(**{suffix: text})
    assert caught.value.place.line == 2
