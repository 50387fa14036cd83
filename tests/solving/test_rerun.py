"""A solver that misbehaves gives an error or `unknown`, never a wrong answer."""

import json
import os
import shlex

import pytest

from tests.helpers.programs import cli
from tests.solving.samples import KNAPSACK, TRIANGLE, script

A_COLOURING = "print('s SATISFIABLE\\nv 1 -2 -3 -4 5 -6 -7 -8 9 0')"


@pytest.mark.parametrize(
    ("body", "complaint"),
    [
        ("print('s UNSATISFIABLE', flush=True); os.kill(os.getpid(), signal.SIGKILL)", "crashed (signal 9"),
        ("print('s UNSATISFIABLE'); sys.exit(1)", "failed (exit status 1)"),
        ("sys.exit('no licence')", "no licence"),
        ("print('s SATISFIABLE\\nv 1 -2')", "cut short"),
        ("print('s SATISFIABLE\\nv 1 4 7 0')", "test.idp:4:5: error: the solver's answer is not a model"),
        ("print('s SATISFIABLE\\nv 1 2 5 9 0')", "more than one value"),
        ("os.kill(os.getppid(), signal.SIGKILL)", "lack of memory"),
    ],
)
def test_a_failure_is_reported_and_prints_no_answer(write, body, complaint):
    outcome = cli("solve", write(TRIANGLE), "--solver", script(write, body))
    assert (outcome.status, outcome.stdout) == (3, "")
    assert complaint in outcome.stderr


def test_giving_up_is_unknown_and_no_count(write):
    words = write(TRIANGLE), "--solver", script(write, "print('s UNKNOWN')")
    solved, counted = cli("solve", *words, "--json"), cli("count", *words)
    assert (solved.status, json.loads(solved.stdout)["status"]) == (3, "unknown")
    assert (counted.status, counted.stdout) == (3, "")


def test_a_solver_that_repeats_itself_does_not_loop(write):
    outcome = cli("count", write(TRIANGLE), "--solver", script(write, A_COLOURING))
    assert (outcome.status, outcome.stdout) == (3, "")
    assert "told to exclude" in outcome.stderr


def test_a_model_that_is_not_proved_optimal_is_not_called_so(write):
    solver = script(write, "print('s SATISFIABLE\\nv x1 -x2 -x3 -x4 -x5')")
    words = "-t", "opb", "--maximize", "Worth", "--solver", solver, "--json"
    outcome = cli("solve", write(KNAPSACK), *words)
    assert (outcome.status, json.loads(outcome.stdout)) == (
        3,
        {"status": "sat", "objective": 2, "bound": 20, "models": [{"Taken": [[1]]}]},
    )


def test_a_command_line_reaches_no_shell_and_may_place_the_file(write):
    check = "assert sys.argv[1].endswith('.cnf') and sys.argv[2:] == ['$HOME; x', '>']\n"
    solver = script(write, check + A_COLOURING) + " --in={} " + shlex.quote("$HOME; x") + " >"
    assert cli("solve", write(TRIANGLE), "--solver", solver).status == 0


def test_a_missing_solver_comes_with_the_command_that_installs_it(write, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    for words, install in [
        (("--solver", "cadical"), "apt install cadical"),
        (("-t", "opb"), "apt install clasp"),
    ]:
        outcome = cli("solve", write(TRIANGLE), *words)
        assert outcome.status == 3
        assert install in outcome.stderr


ON_SIGTERM = """
def stop(*_):
    time.sleep(0.1)
    print({answer!r})
    sys.exit(0)
signal.signal(signal.SIGTERM, stop)
os.kill({caller}, signal.SIGINT)
time.sleep(100)
"""


@pytest.mark.parametrize("claim", ["SATISFIABLE", "UNKNOWN", "OPTIMUM FOUND"])
def test_a_solver_that_is_stopped_gets_to_print_its_best_model(write, claim):
    body = ON_SIGTERM.format(answer=f"s {claim}\nv x1 x2 -x3 -x4 -x5", caller=os.getpid())
    outcome = cli(
        "solve", write(KNAPSACK), "-t", "opb", "--maximize", "Worth", "--solver", script(write, body)
    )
    assert outcome.status == 130
    assert outcome.stdout.endswith("// satisfiable, objective 5, bound 20 (gap 75.0%), stopped early\n")


@pytest.mark.parametrize(
    ("values", "status", "objective"),
    [("x1 x2 -x3 -x4 -x5\n", "sat", 5), ("x1 x2 x3 x4 x5\n", "unknown", None), ("x1 x2 -x", "unknown", None)],
)
def test_values_after_unknown_count_if_they_are_a_model(write, values, status, objective):
    words, said = (write(KNAPSACK), "-t", "opb", "--maximize", "Worth", "--json"), f"s UNKNOWN\nv {values}"
    solver = script(write, f"print({said!r}, end='')")
    for outcome in (cli("decode", *words, stdin=said), cli("solve", *words, "--solver", solver)):
        answer = json.loads(outcome.stdout)
        assert (answer["status"], answer["objective"]) == (status, objective)
