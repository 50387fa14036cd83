"""Checkpoints of format 1, as a run that was killed has left them, in this release and every later one."""

import json
import warnings
from pathlib import Path

import pytest

import ldsymc

STORED = Path(__file__).with_name("stored")


def rota(**choices):
    return ldsymc.load(STORED / "rota.idp", **choices)


def best(**how):
    return rota(maximize="sum{d[Day]: Away(Duty(d), 1): d}").solve(**how).objective


QUESTIONS = {
    "count": lambda **how: rota().count(**how),
    "list": lambda **how: sorted(model.text() for model in rota().models(**how)),
    "classes": lambda **how: rota().count(up_to="symmetry", **how),
    "optimum": best,
}


def read(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def store(path, lines):
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return path


@pytest.mark.parametrize("name", QUESTIONS)
def test_it_opens_whether_or_not_the_clauses_are_still_the_same(name, tmp_path):
    ask, stored, path = QUESTIONS[name], (STORED / f"{name}.ckpt").read_bytes(), tmp_path / "run.ckpt"
    path.write_bytes(stored)
    with warnings.catch_warnings(action="ignore"):
        assert ask(checkpoint=path) == ask()
    assert path.read_bytes().startswith(stored)


@pytest.mark.parametrize("name", ["count", "list", "optimum"])
def test_its_records_are_read_as_they_were_meant(name, tmp_path):
    """Their cubes are over the atoms, whose numbers stay, so they can be passed off as today's."""
    ask, (header, *records) = QUESTIONS[name], read(STORED / f"{name}.ckpt")
    expected = ask(checkpoint=tmp_path / "today.ckpt")
    search = read(tmp_path / "today.ckpt")[1]["search"]
    path = store(tmp_path / "run.ckpt", [header, *({**record, "search": search} for record in records)])
    assert ask(checkpoint=path) == expected
    added = read(path)[1 + len(records) :]
    assert added and not any(new["cube"] == old["cube"] for new in added for old in records)


@pytest.mark.parametrize("name", QUESTIONS)
def test_records_of_another_encoding_add_nothing_to_the_answer(name, tmp_path):
    ask, (header, *records) = QUESTIONS[name], read(STORED / f"{name}.ckpt")
    foreign = {**records[0], "search": "0" * 32, "left": [], "count": "ff", "keys": ["ab"]}
    with pytest.warns(UserWarning, match="starts anew"):
        assert ask(checkpoint=store(tmp_path / "run.ckpt", [header, foreign])) == ask()


def test_two_runs_that_share_a_file_lose_no_optimum(tmp_path):
    """The second found the optimum at once, and closed its other cubes with that bound."""
    optimum = best(checkpoint=tmp_path / "today.ckpt")
    header, *records = read(tmp_path / "today.ckpt")
    found = [model for record in records for model in record["models"]][-1:]
    root = {**records[0], "left": [[1], [-1]], "models": []}
    closed = [{**root, "cube": cube, "left": []} for cube in root["left"]]
    path = store(tmp_path / "run.ckpt", [header, root, {**root, "models": found}, *closed])
    assert best(checkpoint=path) == optimum == 6
