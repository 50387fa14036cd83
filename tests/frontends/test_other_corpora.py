"""Other people's FO-dot, SMT-LIB and ASP files, and our own examples of those ways in."""

import csv
import json

import pytest

from tests.helpers.programs import cli

REFUSED = {
    "grid.idp": "is infinite",
}


def answer(*arguments):
    done = cli("solve", "--json", *arguments)
    assert done.status == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("folder", ["fodot", "smtlib"])
def test_the_corpus_gives_its_answers_or_a_stated_refusal(corpus, folder):
    expected, found = {}, {}
    for case in csv.DictReader((corpus / folder / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        name, is_count = case["file"], case["task"] == "count"
        options = [*case["options"].split(), *([] if is_count else ["--json"])]
        done = cli(case["task"], corpus / folder / name, *options)
        expected[name] = "refused" if name in REFUSED else case["expected"]
        if done.status == 0:
            found[name] = done.stdout.strip() if is_count else json.loads(done.stdout)["status"]
        else:
            is_stated = name in REFUSED and REFUSED[name] in done.stderr and f"{name}:" in done.stderr
            found[name] = "refused" if done.status == 1 and is_stated else done.stderr
    assert len(found) > 10
    assert found == expected


def test_the_graceful_instances_are_read_as_they_are(corpus, write):
    spec = write("vocabulary V {\n type Node\n Edge(Node, Node)\n}\ntheory T : V { ?x y : Edge(x, y). }")
    for path in sorted((corpus / "graceful").glob("*.asp")):
        done = cli("count", spec, path)
        assert done.stdout == "1\n"
        assert done.stderr.count("warning") == (path.name[:4] in ("0012", "0014"))


def test_the_roster_meets_its_spreadsheets(examples):
    folder = examples / "roster"
    files = {"MaxShifts": "staff", "Away": "leave", "Needed": "needed"}
    [model] = answer(folder / "roster.idp", *(f"-D{n}=@{folder / f}.csv" for n, f in files.items()))["models"]
    nurses = [nurse for nurse, _, _ in model["Works"]]
    assert {n: nurses.count(n) for n in nurses} == {"Ann": 4, "Bob": 4, "Chloé": 3, "De Wit, Dirk": 3}
    assert not any(row[:2] in (["Ann", "Mon"], ["Chloé", "Fri"]) for row in model["Works"])


def test_the_timetable_takes_three_slots(examples):
    assert answer(examples / "timetable.idp", "--minimize", "max{slot(e) | e in Exam}")["objective"] == 3


def test_the_smallest_group_that_is_not_commutative_has_six_elements(examples):
    [model] = answer(examples / "group.smt2", "--size", "1..8")["models"]
    assert len(model["inv"]) == 6


@pytest.mark.parametrize("arguments", [["timetable.idp"], ["group.smt2", "--size", "6"]])
def test_a_printed_model_is_read_back(examples, write, arguments):
    problem = [examples / arguments[0], *arguments[1:]]
    model = write(cli("solve", *problem).stdout, "model.idp")
    assert cli("count", model, *problem).stdout == "1\n"
    assert cli("check", *problem, "--model", model).status == 0
