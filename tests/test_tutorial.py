"""The commands of docs/tutorial.md run, and what the page shows is an answer that they could give.

A race decides which timetable or conflict is printed. So the page and the real output must agree on all that
is fixed, and the rest of both is checked against the problem.
"""

import csv
import os
import re
import shutil
import sys
from pathlib import Path

import openpyxl
import pytest

import ldsymc
from tests.helpers.programs import needs, run

ROOT = Path(__file__).parent.parent
PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
EXAMS = ROOT / "examples" / "exams"


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)


def load(**keywords):
    return ldsymc.load(EXAMS / "exams.idp", EXAMS / "exams.xlsx", **keywords)


def checked_timetable(output):
    """What all timetables share, once this one has kept the rules and has the objective that it claims."""
    title, header, _, *rows, _, status = (re.split(r"\s{2,}", line.strip()) for line in output.splitlines())
    model = {name: {row[0]: row[at] for row in rows} for at, name in enumerate(header) if at}
    load().check(model)
    if claim := re.search(r"objective (\d+)", status[0]):
        fixed = load(data=model, minimize="LongDays")
        assert fixed.solve(target="dimacs").objective == int(claim[1])
    return title, header, [row[0] for row in rows], status


def checked_conflict(output):
    """The sentences, once the facts have proved to be true, and enough to rule out a timetable."""
    sentences, facts = output.split("given that\n")
    with (EXAMS / "conference.csv").open(newline="") as file:
        given = {"Away": {*map(tuple, csv.reader(file))}}
    workbook = openpyxl.load_workbook(EXAMS / "exams.xlsx")
    given |= {name: {*workbook[name].values} for name in ("Takes", "Examiner")}
    named = {name: set() for name in given}
    for name, arguments, value in re.findall(r"^    (\w+)\((.*)\)(?: = (.*))?$", facts, re.MULTILINE):
        named[name].add(tuple(each.strip('"') for each in [*arguments.split(", "), value] if each))
    assert all(named[name] <= given[name] for name in given)
    assert load(data={"Takes": named["Takes"], "Away": named["Away"]}).solve().status == "unsat"
    return re.sub(r"^ +for .*\n", "", sentences, flags=re.MULTILINE), facts.splitlines()[-1]


def test_the_commands_print_what_the_page_shows(tmp_path):
    needs("bash", "minizinc")
    folder = shutil.copytree(EXAMS, tmp_path / "exams")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    steps = [step.partition("\n") for step in re.split(r"(?m)^\$ ", "".join(blocks("console")))[1:]]
    assert len(steps) == PAGE.count("\n$ ") > 0
    for command, _, shown in steps:
        done = run("bash", "-o", "pipefail", "-c", command, cwd=folder, env=environment)
        assert done.status == 0, (command, done.stderr)
        assert "warning" not in done.stderr or command.startswith("minizinc")
        fixed = (
            checked_timetable if "--table" in command else checked_conflict if "explain" in command else str
        )
        assert fixed(done.stdout) == fixed(shown), command
    model = (folder / "exams.mzn").read_text(encoding="utf-8")
    assert [excerpt in model for excerpt in blocks("minizinc")] == [True, True]


@pytest.mark.parametrize("excerpt", blocks("idp"), ids=lambda text: text.split()[0])
def test_the_page_quotes_the_specification(excerpt):
    assert excerpt in (EXAMS / "exams.idp").read_text(encoding="utf-8")
