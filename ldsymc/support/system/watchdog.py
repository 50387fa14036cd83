"""A script that ends a worker, and removes its directory, once standard input is closed.

That happens however the caller dies. Each line until then names the program that the worker is running, or
is empty. Only the standard library is imported, so that it starts at once.
"""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

_ATTEMPTS = 20
"""Windows cannot remove a file until the process that had it open is wholly gone."""


def _kill(pid: int) -> None:
    if os.name == "nt":  # with all that it has started
        with suppress(OSError):
            subprocess.run(["taskkill", "/T", "/F", "/PID", str(pid)], capture_output=True, check=False)
    with suppress(OSError):
        os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))


def _watch(worker: int, directory: str) -> None:
    running: list[int] = []
    for line in sys.stdin:
        running = [int(word) for word in line.split()]
    for pid in (worker, *running):
        _kill(pid)
    for _ in range(_ATTEMPTS if directory else 0):
        shutil.rmtree(directory, ignore_errors=True)
        if not Path(directory).exists():
            return
        time.sleep(0.05)


if __name__ == "__main__":
    _watch(int(sys.argv[1]), sys.argv[2])
