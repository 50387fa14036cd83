"""However a run ends, it leaves no process and no temporary file."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest

from ldsymc.ir.vocabulary import INT
from ldsymc.solving.worker import ready, start_worker
from tests.solving.samples import HOPELESS, PIGEONS, script

RAMSEY = """
vocabulary V { type N = {1..55} isa int  type Colour = {1..4}  C(N, N) : Colour }
theory T : V { !x y z: x < y & y < z => ~(C(x, y) = C(y, z) & C(y, z) = C(x, z)). }
"""
"""Whether there is a model is an open problem."""
STUBBORN_SOLVER = """
signal.signal(signal.SIGTERM, signal.SIG_IGN)
if os.fork() == 0:
    os.setsid()
    open({started!r}, "w").close()
time.sleep(100)
"""


def processes_of(directory):
    """Those whose command line mentions the directory."""
    found = []
    for command_line in Path("/proc").glob("[0-9]*/cmdline"):
        try:
            found += [command_line.parent.name] * (os.fsencode(directory) in command_line.read_bytes())
        except OSError:
            continue
    return found


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def start(write, tmp_path):
    (tmp_path / "tmp").mkdir()

    def started(*flags):
        command = [sys.executable, "-m", "ldsymc", "solve", write(PIGEONS), *HOPELESS, *flags]
        environment = {**os.environ, "TMPDIR": str(tmp_path / "tmp")}
        return subprocess.Popen(
            command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )

    return started


def is_clean(directory):
    return not processes_of(directory) and not list((directory / "tmp").iterdir())


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_a_solver_that_ignores_signals_and_its_detached_child(start, write, tmp_path, number):
    started = tmp_path / "started"
    with start("--solver", script(write, STUBBORN_SOLVER.format(started=str(started)))) as process:
        wait_for(started.exists)
        assert len(processes_of(tmp_path)) >= 3
        process.send_signal(number)
        status = process.wait(60)
        if number == signal.SIGKILL:
            wait_for(partial(is_clean, tmp_path))
        else:
            assert status == 128 + number
            assert is_clean(tmp_path)
        assert "Traceback" not in process.stderr.read()


def test_the_time_limit_ends_the_embedded_solver(start, tmp_path):
    with start("--time-limit", "1", "--json") as process:
        out, err = process.communicate(timeout=60)
    assert (process.returncode, out) == (
        3,
        '{"status": "unknown", "objective": null, "bound": null, "models": []}\n',
    )
    assert "time limit" in err
    assert is_clean(tmp_path)


def send_whether_it_is_int(type_, send):
    send(type_ is INT)
    send(b"x" * 3_000_000)


def messages_of(job):
    worker, messages = start_worker(job, None), []
    while not worker.has_ended:
        ready([worker], None)
        messages += worker.receive()
    worker.stop()
    return messages


def test_a_job_means_the_same_when_threads_forbid_a_fork():
    job, results = partial(send_whether_it_is_int, INT), []
    thread = threading.Thread(target=lambda: results.append(messages_of(job)))
    thread.start()
    thread.join()
    assert results == [messages_of(job)] == [[True, b"x" * 3_000_000]]


def is_paused(process):
    with suppress(OSError):
        return Path("/proc", process, "stat").read_text().rpartition(")")[2].split()[0] == "T"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_members_take_turns_on_one_core_and_a_paused_one_is_not_left_behind(write, tmp_path, number):
    (tmp_path / "tmp").mkdir()
    command = [sys.executable, "-m", "ldsymc", "solve", write(RAMSEY)]
    with subprocess.Popen(
        command,
        env={**os.environ, "TMPDIR": str(tmp_path / "tmp")},
        stdout=subprocess.DEVNULL,
        preexec_fn=lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]),
    ) as process:
        try:
            wait_for(lambda: sum(map(is_paused, processes_of(tmp_path))) >= 2)
        finally:
            process.send_signal(number)
    wait_for(partial(is_clean, tmp_path))
