"""Programs that were written against release 0.1.0 (commit 28337e7) keep working.

The names, keywords, flags and keys here are that release's. All may gain others, and none may go.
`plugin/ldsymc_asp.py` is the plug-in of its manual, word for word but for a `noqa`.
"""

import gzip
import inspect
import io
import json
import lzma
import re
import shutil
from pathlib import Path

import pytest
from pysat.solvers import Solver

import ldsymc
from ldsymc import backend

OF_EVERY_COMMAND = """-h --help --version -D --size --theory --structure --output-vocabulary --minimize
    --maximize --symmetry --stats --max-size --max-atoms --max-depth"""
FLAGS = {
    "compile": "-t --target -O -o",
    "solve": "-t --target -O --solver --up-to --time-limit -n --all --json",
    "count": "-t --target -O --solver --up-to --time-limit",
    "symmetries": "--json --dot",
    "decode": "-t --target -O --json",
    "check": "--model",
}
NAMES = {
    ldsymc: "Error InputError LimitError Limits Model Problem Result SolverError UsageError load",
    backend: """Answer Assignment AtMostOne Backend Block Clauses Cost GaveUp Goal Grounding Instance Linear
        Program Status""",
}
PARAMETERS = [
    # what is called, its positional parameters in order, and those that only go by keyword
    (ldsymc.load, "", "text formulas data size theory structure output_vocabulary minimize maximize limits"),
    (ldsymc.Limits, "size atoms depth", ""),
    (ldsymc.Result, "status models objective stopped", ""),
    (ldsymc.Error.__init__, "self message place hint", ""),
    (ldsymc.Model.text, "self name", ""),
    (ldsymc.Problem.solve, "self n", "on_improvement"),
    (ldsymc.Problem.compile, "self out", "target options symmetry"),
    (ldsymc.Problem.add_clauses, "self solver", "symmetry"),
    (ldsymc.Problem.decode, "self answer", "target options"),
    (ldsymc.Problem.check, "self model", ""),
    (ldsymc.Problem.symmetries, "self", "symmetry"),
    (backend.Answer, "status assignment", ""),
    (backend.Program, "command install", ""),
    (backend.Grounding, "variables cost", ""),
    (backend.Clauses, "literals count", ""),
    (backend.AtMostOne, "literals starts", ""),
    (backend.Linear, "literals weights starts lower upper conditions", ""),
    (backend.Cost, "literals weights offset sign", ""),
    (backend.Backend.__init__, "self chosen", ""),
    (backend.Backend.write, "self instance out", ""),
    (backend.Backend.read, "self output instance", ""),
    (backend.Backend.files, "self instance path", ""),
    (backend.Backend.solutions, "self instance goal solver", ""),
    (backend.Instance.ground, "self emit", ""),
    (backend.Instance.assignment, "self literals", ""),
    (backend.Instance.atom_names, "self prefix", ""),
]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def colouring():
    return ldsymc.load("colouring.idp")


@pytest.fixture
def knapsack():
    return ldsymc.load(Path("objective.idp"), maximize="Worth")


def key_paths(value, path=""):
    """Each key with the keys above it. The items of a list are taken together."""
    if isinstance(value, dict):
        return {
            p for key, item in value.items() for p in {f"{path}/{key}"} | key_paths(item, f"{path}/{key}")
        }
    return {p for item in value for p in key_paths(item, path)} if isinstance(value, list) else set()


def test_the_public_names():
    for module, names in NAMES.items():
        assert set(names.split()) <= set(module.__all__)
        assert all(hasattr(module, name) for name in names.split())
    for error in (ldsymc.InputError, ldsymc.UsageError, ldsymc.LimitError, ldsymc.SolverError):
        assert issubclass(error, ldsymc.Error)
    assert issubclass(backend.GaveUp, ldsymc.SolverError)
    assert all(backend.Status[status.upper()] == status for status in ("sat", "unsat", "optimal", "unknown"))
    assert {"ONE", "BEST", "ALL"} <= set(backend.Goal.__members__)


@pytest.mark.parametrize(("called", "positional", "keywords"), PARAMETERS)
def test_the_parameters(called, positional, keywords):
    signature, names = inspect.signature(called), positional.split()
    others = {name: name for name in keywords.split()}
    assert (
        signature.bind(*names, **others).arguments
        == signature.bind(**{n: n for n in names}, **others).arguments
    )


def test_searching(colouring, knapsack):
    how = {"target": "wcnf", "options": ["old"], "solver": None, "symmetry": "auto", "time_limit": 60}
    assert colouring.count(up_to="isomorphism", **how) == 2
    assert len(list(colouring.models(up_to="symmetry", **how))) == 2
    assert len(colouring.solve(None, up_to=None, **how).models) == 18
    values = []
    result = knapsack.solve(on_improvement=values.append)
    assert isinstance(result, ldsymc.Result)
    assert (result.status, result.objective, result.stopped, values[-1]) == ("optimal", 12, None, 12)
    [model] = result.models
    assert isinstance(model, ldsymc.Model) and isinstance(model, dict)
    assert model == {"taken": [1, 4]}
    knapsack.check(model.text())


def test_a_solver_of_ones_own(colouring):
    with Solver(name="cadical195") as solver:
        assert colouring.add_clauses(solver, symmetry="paper") >= 12
        assert solver.solve()
        colouring.check(colouring.decode(solver.get_model()).models[0])


def test_python_data_and_pysmt_formulas():
    from pysmt.shortcuts import Or, Symbol

    data = {"Edge": [(1, 2), (2, 3), (1, 3)], "Colour": ["r", "g", "b"]}
    assert ldsymc.load(text=Path("colouring.idp").read_text(), data=data, theory="T").count() == 6
    assert ldsymc.load(formulas=[Or(Symbol("released_p"), Symbol("released_q"))]).count() == 3


def test_the_suffixes_and_options_of_the_targets(knapsack, tmp_path):
    suffixes = {"cnf": "dimacs", "dimacs": "dimacs", "wcnf": "wcnf", "opb": "opb"}
    for suffix, target in (suffixes | {"mzn": "minizinc", "smt2": "smtlib"}).items():
        knapsack.compile(tmp_path / f"out.{suffix}")
        assert (tmp_path / f"out.{suffix}").read_text() == knapsack.compile(target=target)
    knapsack.compile(out := io.BytesIO())
    for suffix, module in {"gz": gzip, "xz": lzma}.items():
        knapsack.compile(str(tmp_path / f"out.cnf.{suffix}"))
        assert module.decompress((tmp_path / f"out.cnf.{suffix}").read_bytes()) == out.getvalue()
    knapsack.compile(tmp_path / "project.mzp")
    assert {path.suffix for path in tmp_path.glob("project.*")} >= {".mzp", ".mzn", ".dzn"}
    assert "c ind " in knapsack.compile(options=["ind"])
    assert "p wcnf " in knapsack.compile(target="wcnf", options=["old"])
    assert "intsize=" in knapsack.compile(target="opb", options=["2024"])
    assert "(maximize " in knapsack.compile(target="smtlib", options=["optimize"])


def test_the_errors(colouring):
    with pytest.raises(ldsymc.InputError):
        colouring.check({"Colouring": dict.fromkeys((1, 2, 3, 4), "red")})
    with pytest.raises(ldsymc.UsageError):
        colouring.compile(target="absent")
    with pytest.raises(ldsymc.SolverError):
        colouring.decode("s SATISFIABLE\nv 1 2")
    with pytest.raises(ldsymc.LimitError):
        ldsymc.load("colouring.idp", limits=ldsymc.Limits(atoms=5)).compile()


@pytest.mark.parametrize("name", FLAGS)
def test_the_flags(command, name):
    offered = re.findall(r"(?<![\w-])--?[A-Za-z][\w-]*", command(name, "--help"))
    assert {*FLAGS[name].split(), *OF_EVERY_COMMAND.split()} <= set(offered)


def test_the_commands(command, tmp_path):
    choices = ["--theory", "T", "--structure", "S", "-D", "Colour=2", "--symmetry", "paper", "--stats"]
    limits = ["--max-size", "5e9", "--max-atoms", "1000", "--max-depth", "50", "--time-limit", "60"]
    assert command("count", "colouring.idp", *choices, *limits, "--up-to", "symmetry") == "1\n"
    solved = command("solve", "objective.idp", "--maximize", "Worth", "--all", "--json")
    expected = {"status": "optimal", "objective": 12, "models": [{"taken": [[1], [4]]}]}
    assert expected.items() <= json.loads(solved).items()
    (tmp_path / "model.idp").write_text(command("solve", "script.smt2", "--size", "1..4"))
    command("check", "script.smt2", "--size", "3", "--model", tmp_path / "model.idp")
    assert "p cnf " in command("-", stdin=Path("colouring.idp").read_text())


def test_the_exit_statuses(command):
    command("absent.idp", status=1)
    command("check", "objective.idp", "--model", "-", stdin="structure M : V { taken = {3; 4} }", status=1)
    command("count", "colouring.idp", "--up-to", "symmetry", "--symmetry", "none", status=2)
    command("colouring.idp", "--max-atoms", "5", status=3)
    command("decode", "colouring.idp", stdin="s SATISFIABLE\nv 1 2", status=3)


def test_the_keys_of_the_symmetry_report(command):
    """`symmetry_keys.json` has the keys that the release's report had, for each of these specs."""
    stored = json.loads((Path(__file__).parent / "symmetry_keys.json").read_text())
    for file, keys in stored.items():
        report = ldsymc.load(file).symmetries()
        assert set(keys) <= key_paths(report.json()), file
        assert report.text() and "graph" in report.dot()
    printed = json.loads(command("symmetries", "colouring.idp", "--json"))
    assert set(stored["colouring.idp"]) <= key_paths(printed)
    assert printed["order"] == 48


@pytest.mark.skipif(not shutil.which("clingo"), reason="clingo is not installed")
def test_the_plug_in_of_the_manual(command, colouring, knapsack, tmp_path):
    assert command("count", "colouring.idp", "-t", "asp", "--up-to", "symmetry") == "2\n"
    result = knapsack.solve(target="asp", solver="clingo")
    assert (result.status, result.objective, result.models) == ("optimal", 12, [{"taken": [1, 4]}])
    colouring.compile(tmp_path / "ground.lp")
    assert "{ x(1.." in (tmp_path / "ground.lp").read_text()


def test_a_plug_in_with_native_blocks_options_and_files(colouring, knapsack, tmp_path):
    knapsack.compile(tmp_path / "out.probe", options=["loud"])
    assert (tmp_path / "out.note").read_text() == "note"
    seen = json.loads((tmp_path / "out.probe").read_text())
    assert (seen["chosen"], seen["has_objective"]) == (["loud"], True)
    assert "Linear" in {block["kind"] for block in seen["blocks"]}
    literals, weights, offset, sign = seen["cost"]
    model = [1, -2, -3, 4]
    assert sign * (offset + sum(w for x, w in zip(literals, weights, strict=True) if x in model)) == 12
    assert knapsack.decode(json.dumps(model), target="probe").objective == 12
    seen = json.loads(colouring.compile(target="probe"))
    assert (seen["breaks_symmetry"], seen["cost"]) == (True, None)
    assert seen["variables"] >= seen["atom_count"]


def test_a_plug_in_that_searches_by_itself(colouring):
    assert colouring.count(target="searcher") == 18
    assert colouring.solve(target="searcher").status == "sat"
    result = colouring.solve(target="searcher", solver="lazy")
    assert (result.status, result.models) == ("unknown", [])
    assert "not today" in result.stopped
