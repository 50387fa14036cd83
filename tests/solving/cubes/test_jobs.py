import json
import os
import signal
import subprocess
import sys
import time

import pytest

import ldsymc
from ldsymc.solving.cubes import processes
from tests.helpers.problems import specification
from tests.helpers.programs import cli
from tests.properties import checks
from tests.properties.drawing import draw

QUEENS = {"Index": 7}


@pytest.mark.parametrize("theme", ["plain", "logic", "aggregates", "definitions", "objectives"])
def test_cubes_have_the_models_optima_and_classes_of_brute_force(theme, tiny_cubes):
    checks.solver_agrees(draw(theme, 300, 60), jobs=2)
    checks.one_model_per_class(draw(theme, 302, 60), "symmetry", jobs=2)


def test_models_and_classes_are_neither_lost_nor_repeated_between_rounds(examples, short_rounds):
    assert ldsymc.load(examples / "queens.idp", data=QUEENS).count(jobs=1) == 40
    digraphs = ldsymc.load(text=specification("type T = {1..4} isa int; E(T, T)", "!x: ~E(x, x)."))
    assert digraphs.count(up_to="isomorphism", jobs=1) == 218


def test_the_flags_count_list_refute_and_rank(examples, tiny_cubes):
    queens = [examples / "queens.idp", "-DIndex=6", "--jobs=2"]
    assert cli("count", *queens).stdout == "4\n"
    assert cli("count", *queens, "--up-to=symmetry").stdout == "2\n"
    pigeons = [examples / "pigeons.idp", "-DPigeon=5", "-DHole=4", "--symmetry=none", "--jobs=2", "--json"]
    assert json.loads(cli("solve", *pigeons).stdout)["status"] == "unsat"
    ranked = json.loads(cli("solve", *queens, "--minimize=Queen(1)", "--best=3", "--json").stdout)
    assert ranked["objectives"] == [2, 3, 4]


def test_a_process_that_dies_costs_only_its_cube(examples, tiny_cubes, monkeypatch):
    give, given = processes.CubeProcess.give, []

    def give_and_kill(process, order):
        give(process, order)
        if pid := process.worker._pid:
            given.append(order)
            if len(given) in (3, 7):
                os.kill(pid, signal.SIGKILL)

    monkeypatch.setattr(processes.CubeProcess, "give", give_and_kill)
    with pytest.warns(UserWarning, match="a worker has died"):
        assert ldsymc.load(examples / "queens.idp", data=QUEENS).count(jobs=2) == 40


def test_the_time_limit_ends_it_without_an_answer(examples):
    done = cli("count", examples / "queens.idp", "-DIndex=20", "--jobs=2", "--time-limit=1")
    assert (done.status, done.stdout) == (3, "")


@pytest.mark.parametrize("how", [{"jobs": 0}, {"jobs": 2, "scheduler": "x"}, {"jobs": 2, "solver": "kissat"}])
def test_options_that_do_not_go_together_are_refused(examples, how):
    with pytest.raises(ldsymc.UsageError):
        ldsymc.load(examples / "queens.idp").count(**how)


def test_a_killed_run_resumes_from_its_checkpoint(examples, tmp_path):
    path = tmp_path / "run.ckpt"
    arguments = ["count", examples / "queens.idp", "-DIndex=10", "--jobs=2", f"--checkpoint={path}"]
    with subprocess.Popen([sys.executable, "-m", "ldsymc", *arguments]) as run:
        while not path.exists() or path.read_bytes().count(b"\n") < 3:
            assert run.poll() is None
            time.sleep(0.01)
        run.kill()
    earlier = path.read_bytes()
    assert cli(*arguments).stdout == "724\n"
    assert path.read_bytes().startswith(earlier[: earlier.rindex(b"\n")])
    assert path.read_bytes().count(b'"cube":[]') == 1


@pytest.mark.parametrize("how", [{}, {"up_to": "symmetry"}, {"minimize": "Queen(1) * Queen(2)"}])
def test_any_prefix_of_a_checkpoint_gives_the_same_models(examples, tmp_path, tiny_cubes, how):
    how, path = dict(how), tmp_path / "run.ckpt"
    problem = ldsymc.load(examples / "queens.idp", data={"Index": 5}, minimize=how.pop("minimize", None))
    expected = len(list(problem.models(**how)))
    assert len(list(problem.models(checkpoint=path, **how))) == expected
    whole = path.read_bytes()
    for length in 20, len(whole) // 2, len(whole):
        path.write_bytes(whole[:length])
        models = list(problem.models(checkpoint=path, jobs=2, **how))
        assert len(models) == len({model.text() for model in models}) == expected
        problem.check(models[0])
    assert path.read_bytes() == whole


@pytest.mark.parametrize(
    ("arguments", "edit", "complaint"),
    [
        (["count", "-DIndex=6"], ("", ""), "of another problem"),
        (["solve", "-DIndex=5"], ("", ""), "of a search for the number of models"),
        (["count", "-DIndex=5"], ('"version":1', '"version":2'), "format version 2"),
        (["count", "-DIndex=5"], ('"format"', "vocabulary"), "is not a checkpoint"),
        (["count", "-DIndex=5"], ('"count":', '"count":[],"x":'), "line 2 of the checkpoint"),
    ],
)
def test_a_foreign_checkpoint_is_refused_by_name_and_kept(examples, tmp_path, arguments, edit, complaint):
    path = tmp_path / "run.ckpt"
    assert cli("count", examples / "queens.idp", "-DIndex=5", "--checkpoint", path).stdout == "10\n"
    path.write_text(text := path.read_text().replace(*edit))
    done = cli(*arguments, examples / "queens.idp", "--checkpoint", path)
    assert (done.status, done.stdout, path.read_text()) == (1, "", text)
    assert complaint in done.stderr
    assert str(path) in done.stderr


def test_cubes_of_other_clauses_are_not_trusted(examples, tmp_path):
    arguments = ["solve", examples / "queens.idp", "--checkpoint", tmp_path / "run.ckpt"]
    assert not cli(*arguments).stderr
    assert "starts anew" in cli(*arguments, "--symmetry=none").stderr
