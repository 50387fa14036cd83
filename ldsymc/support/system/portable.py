"""Workers on any system: each is a new interpreter, with its standard input and output as its line.

Pipes cannot be waited for together, so a thread reads each. A solver holds the worker's interpreter, so it
takes a second small process, the watchdog, to end the worker if the caller dies.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Collection
from contextlib import suppress
from typing import NoReturn, cast

from ldsymc.support.system import IS_WINDOWS, enlarge_stack, on_running, watchdog
from ldsymc.support.system.lines import Job, Line, Pid, Worker, close, detached, new_interpreter

_LONGEST_WAIT_SECONDS = 0.1
"""On Windows, Ctrl-C does not end the wait for a lock."""
_change = threading.Condition()
"""Notified when data arrives for any worker, or is taken."""


class _Spawned(Worker):
    """`_pid` is that of the program that the job is running, if any."""

    def __init__(self, job: Job) -> None:
        pickled, directory = pickle.dumps(job), ""
        with suppress(OSError):  # only some jobs need one, and they will meet the error themselves
            directory = tempfile.mkdtemp(prefix="ldsymc-")
        self._process = new_interpreter(__name__, (pickled, directory), stdout=subprocess.PIPE)
        assert self._process.stdin is not None
        super().__init__(self._process.stdin)
        watch = [sys.executable, "-I", "-S", watchdog.__file__, str(self._process.pid), directory]
        self._watchdog = detached(watch, stdout=subprocess.DEVNULL, bufsize=0)
        self.arrived: bytes | None = None
        self._reader = threading.Thread(target=self._keep_reading, daemon=True)
        self._reader.start()

    def _keep_reading(self) -> None:
        """One piece at a time, so that the worker stays only a little ahead of the caller."""
        assert self._process.stdout is not None
        data = None
        while data != b"":
            data = os.read(self._process.stdout.fileno(), 1 << 20)
            with _change:
                _change.wait_for(lambda: self.arrived is None or self.has_ended)
                self.arrived = data
                _change.notify_all()

    def _read(self) -> bytes:
        with _change:
            data, self.arrived = self.arrived, None
            _change.notify_all()
        return data or b""

    def _note(self, message: Pid) -> None:
        super()._note(message)
        assert self._watchdog.stdin is not None
        with suppress(OSError, ValueError):
            self._watchdog.stdin.write(b"%d\n" % message.pid if message.pid else b"\n")

    def interrupt(self) -> None:
        if self._pid is None or IS_WINDOWS:  # where a program cannot be asked, and its children must go too
            close(self._watchdog.stdin)
            return
        with suppress(OSError):
            os.kill(self._pid, signal.SIGTERM)
        self._pid = None

    def stop(self) -> None:
        with _change:
            self.has_ended = True
            _change.notify_all()
        close(self._watchdog.stdin)
        self._watchdog.wait()
        self.fatal_signal = max(0, -self._process.wait())
        self._reader.join()
        close(self._replies, self._process.stdout)


def start(job: Job, deadline: float | None, spares: int) -> Worker:
    """There are no spares, and it is left to the caller to keep the deadline."""
    return _Spawned(job)


def ready(workers: Collection[Worker], until: float | None) -> list[Worker]:
    with _change:
        while True:
            left = _LONGEST_WAIT_SECONDS if until is None else until - time.monotonic()
            if (found := [w for w in workers if cast(_Spawned, w).arrived is not None]) or left <= 0:
                return found
            _change.wait(min(left, _LONGEST_WAIT_SECONDS))


def main(job: bytes, directory: str) -> NoReturn:
    try:
        line = Line(os.fdopen(os.dup(1), "wb"), sys.stdin.buffer)
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # for what a solver's library prints
        if directory:
            os.environ["TMPDIR"] = tempfile.tempdir = directory
        enlarge_stack()
        on_running.set(lambda pid: line(Pid(pid)))
        pickle.loads(job)(line)
    finally:
        os._exit(0)
