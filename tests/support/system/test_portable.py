"""The command as on Windows: in every interpreter that it starts, what is POSIX-only has been taken away."""

import json
import os
import signal
import subprocess
import sys
from functools import partial

import pytest

from tests.helpers.programs import run_ldsymc
from tests.solving.samples import HOPELESS, KNAPSACK, PIGEONS, TRIANGLE, script
from tests.solving.test_worker import is_clean, processes_of, wait_for

SITE = """
import os, select, signal, subprocess, sys
for module, names in {
    os: "fork forkpty killpg setsid setpgid getpgid sysconf sched_getaffinity nice mkfifo getuid pipe2",
    select: "poll epoll",
    signal: "SIGHUP SIGPIPE SIGALRM SIGKILL SIGSTOP SIGCONT SIGCHLD SIGQUIT SIGUSR1 ITIMER_REAL setitimer "
    "alarm pause pthread_sigmask pthread_kill",
}.items():
    for name in names.split():
        delattr(module, name)
for name in "resource fcntl termios pty pwd pynauty".split():
    sys.modules[name] = None

def refuse(event, arguments):
    if event == "open" and str(arguments[0]).startswith(("/proc", "/dev/std", "/dev/fd")):
        raise FileNotFoundError(arguments[0])
sys.addaudithook(refuse)

class Popen(subprocess.Popen):
    def __init__(self, *arguments, **options):
        assert not {"pass_fds", "preexec_fn"} & options.keys()
        super().__init__(*arguments, **options)
subprocess.Popen = Popen
"""


@pytest.fixture
def environment(tmp_path):
    (tmp_path / "tmp").mkdir()
    (tmp_path / "sitecustomize.py").write_text(SITE)
    return {**os.environ, "PYTHONPATH": str(tmp_path), "TMPDIR": str(tmp_path / "tmp")}


@pytest.fixture
def command(environment):
    return partial(run_ldsymc, env=environment)


def test_compiling_from_standard_input_gives_the_same_output(command):
    outcome = command("-", stdin=TRIANGLE)
    assert (outcome.status, outcome.stderr) == (0, "")
    assert "p cnf" in outcome.stdout and outcome.stdout == run_ldsymc("-", stdin=TRIANGLE).stdout


def test_solving_ranking_and_counting_classes(command, write, tmp_path):
    ranked = command("solve", write(KNAPSACK), "--maximize", "Worth", "--best", 2, "--json")
    assert json.loads(ranked.stdout)["objectives"] == [10, 9]
    assert command("count", write(TRIANGLE), "--up-to", "isomorphism") == (0, "1\n", "")
    assert is_clean(tmp_path)


def test_another_member_answers_what_the_leader_cannot(command, write):
    words = "-D", "Pigeon=20", "-D", "Hole=19", "--symmetry", "none", "--stats"
    outcome = command("solve", write(PIGEONS), *words, "--minimize", "#{p h: In(p, h)}", "--time-limit", 60)
    assert outcome.stdout.startswith("// unsatisfiable")
    assert "won by CP-SAT" in outcome.stderr


def test_the_time_limit_ends_the_embedded_solver(command, write, tmp_path):
    outcome = command("solve", write(PIGEONS), *HOPELESS, "--time-limit", 1.5)
    assert outcome == (3, "// unknown\n", "error: the time limit was reached\n")
    assert is_clean(tmp_path)


def test_the_time_limit_ends_reading(command, write):
    sentences = "\n".join(f"!x: Colouring(x) = red | x = {i % 3 + 1}." for i in range(100_000))
    outcome = command(
        "solve", write(TRIANGLE.replace("!x y:", sentences + "!x y:")), "--time-limit", 0.1, "--stats"
    )
    assert (outcome.status, outcome.stdout) == (3, "// unknown\n")
    assert "solving" not in outcome.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_solver_outlives_the_command(environment, write, tmp_path, number):
    started = tmp_path / "started"
    solver = script(write, f"time.sleep(0.2); open({str(started)!r}, 'w').close(); time.sleep(100)")
    words = [sys.executable, "-m", "ldsymc", "solve", write(TRIANGLE), "--solver", solver]
    with subprocess.Popen(
        words, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    ) as process:
        wait_for(started.exists)
        assert len(processes_of(tmp_path)) >= 3
        process.send_signal(number)
        wait_for(partial(is_clean, tmp_path))
        assert b"Traceback" not in process.stderr.read()
