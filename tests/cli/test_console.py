import os
import pty
import re
import subprocess
import sys
from contextlib import suppress

from tests.helpers.programs import cli
from tests.solving.samples import HOPELESS, KNAPSACK, PIGEONS, TRIANGLE


def test_progress_shows_on_a_terminal_and_is_erased(write):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "ldsymc", "solve", write(PIGEONS), *HOPELESS]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env={**os.environ, "TERM": "xterm"}
    ) as process:
        os.close(terminal)
        shown = b""
        while b" s  " not in shown:
            shown += os.read(screen, 1000)
        process.terminate()
        with suppress(OSError):
            while more := os.read(screen, 1000):
                shown += more
    os.close(screen)
    assert shown.endswith(b"\r\x1b[K")


def test_long_work_says_nothing_on_a_pipe(write):
    outcome = cli("count", write(PIGEONS), *HOPELESS, "--time-limit", 0.8)
    assert outcome == (3, "", "error: the time limit was reached\n")


def test_statistics_add_up_to_the_header_and_name_each_sentence(write):
    outcome = cli(write(TRIANGLE), "--stats")
    *rows, total = re.findall(r"^ +(\d+) +\d+  (.*)", outcome.stderr, re.MULTILINE)
    assert sum(int(count) for count, _ in rows) == int(total[0]) == int(outcome.stdout.split()[6])
    assert any("test.idp:4:5: !x y: Edge(x, y)" in origin for _, origin in rows)


def test_statistics_come_back_from_the_search(write):
    report = cli("solve", write(TRIANGLE), "--stats").stderr
    for line in ["s  reading", "s  detecting symmetry", "s  grounding", "s  solving", "  symmetry breaking"]:
        assert line in report


def test_statistics_name_the_winner_and_count_the_objective_and_the_variables(write):
    report = cli("solve", write(KNAPSACK), "--maximize", "Worth", "--stats").stderr
    for line in [r" +\d+ +\d+  the objective", r" +\d+ variables", "won by CaDiCaL without breaking"]:
        assert re.search(f"^{line}$", report, re.MULTILINE)
