"""What users stored with release 0.1.0 (commit 28337e7) still opens, and means the same.

That release wrote each file in `stored/`, for a problem in `specs/`. Never edit them or write them anew.

- `printed` and `json` are the output of `solve` and `solve --json`, and `values` is that model in Python.
- `decoded_json` is the output of `decode --json` for the first OPB answer.
- `atoms`, `atom_count` and `shown_count` are what its `Instance` gave a plug-in.
- Each of `answers` is a real solver's output for its compiled file, with what its `decode` made of that.
  The comments of clasp and Sat4j, and MiniZinc's warnings, were left out.
"""

import json
import re
from ast import literal_eval
from pathlib import Path

import pytest

import ldsymc

STORED = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted((Path(__file__).parent / "stored").glob("*.json"))
}
SATISFIABLE = [name for name in STORED if name != "unsatisfiable"]
TARGETS = ("dimacs", "wcnf", "opb", "minizinc", "smtlib")

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def load(case, **more):
    return ldsymc.load(case["file"], **case["keywords"], **more)


@pytest.mark.parametrize("name", STORED)
def test_a_spec_has_the_same_types_and_number_of_models(name):
    case = STORED[name]
    problem = load(case)
    assert case["sizes"].items() <= problem.sizes.items()
    if case["count"] is not None:
        assert problem.count() == case["count"]


@pytest.mark.parametrize("form", ["printed", "json", "values"])
@pytest.mark.parametrize("name", SATISFIABLE)
def test_a_stored_model_passes_check(name, form):
    case = STORED[name]
    load(case).check(literal_eval(case[form])[0] if form == "values" else case[form])


@pytest.mark.parametrize("name", SATISFIABLE)
def test_a_printed_model_is_a_structure(name):

    case = STORED[name]
    problem = load(case, text=case["printed"], structure=None if name in ("fodot", "script") else "Model")
    assert problem.count() == 1


@pytest.mark.parametrize("symmetry", ["auto", "none"])
@pytest.mark.parametrize("name", STORED)
def test_the_atoms_keep_their_numbers(name, symmetry):
    case = STORED[name]
    problem = load(case)
    for target in ("dimacs", "wcnf", "opb"):
        text = problem.compile(target=target, symmetry=symmetry)
        assert re.findall(r"^[c*] (?:x(?=\d))?(\d+ .*)$", text, re.MULTILINE) == case["atoms"], target
        if target == "dimacs":
            shown = " ".join(re.findall(r"^c p show (.*)0$", text, re.MULTILINE)).split()
            assert list(map(int, shown)) == list(range(1, case["shown_count"] + 1))
    seen = json.loads(problem.compile(target="probe", symmetry=symmetry))
    assert seen["names"] == case["atoms"]
    assert (seen["atom_count"], seen["shown_count"]) == (case["atom_count"], case["shown_count"])


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        pytest.param(
            name, answer, id=" ".join([name, answer["target"], *answer["options"], answer["solver"]])
        )
        for name, case in STORED.items()
        for answer in case["answers"]
    ],
)
def test_an_answer_decodes_to_the_same_values(name, answer):
    result = load(STORED[name]).decode(answer["output"], target=answer["target"], options=answer["options"])
    assert (result.status, result.objective) == (answer["status"], answer["objective"])
    assert result.models == literal_eval(answer["values"])


@pytest.mark.parametrize("name", STORED)
def test_each_problem_has_an_answer_for_each_target(name):
    assert {answer["target"] for answer in STORED[name]["answers"]} >= set(TARGETS)


@pytest.mark.parametrize("name", ["symbols", "constructed", "strings", "objective", "unsatisfiable"])
def test_the_json_of_an_answer_keeps_its_keys_and_values(command, name):
    case = STORED[name]
    answer = next(answer for answer in case["answers"] if answer["target"] == "opb")
    printed = command("decode", case["file"], *case["flags"], "-t", "opb", "--json", stdin=answer["output"])
    assert json.loads(case["decoded_json"]).items() <= json.loads(printed).items()
