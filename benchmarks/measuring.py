"""Runs a command under limits, and keeps results in a file so that an interrupted run can go on."""

import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

LDSYMC = str(Path(sys.executable).with_name("ldsymc"))
_MEMORY_LIMIT = 10 << 30
_UNUSUAL = ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED")
"""Containers often set these, and they slow down every Python program that is measured."""
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name not in _UNUSUAL}

Result = dict[str, Any]


class Job(NamedTuple):
    key: str
    work: Callable[[], Result]
    is_alone: bool = True
    """Otherwise it takes one core, and two such jobs run at a time."""


class Run(NamedTuple):
    status: int
    output: str
    errors: str
    seconds: float
    """Elapsed, from start to exit."""
    cpu_seconds: float


def run(command: Sequence[object], limit: float, output: Path | None = None, elapsed: bool = False) -> Run:
    """Standard output goes to the file, if one is given. The limit is on CPU time, or on `elapsed` time."""
    with (
        output.open("wb") if output else tempfile.TemporaryFile() as out,
        tempfile.TemporaryFile() as errors,
    ):
        start = time.perf_counter()
        limited = [
            "prlimit",
            f"--as={_MEMORY_LIMIT}",
            f"--cpu={max(1, math.ceil(limit)) * (2 if elapsed else 1)}",
            *map(str, command),
        ]
        process = subprocess.Popen(
            limited, stdin=subprocess.DEVNULL, stdout=out, stderr=errors, process_group=0, env=_ENVIRONMENT
        )
        timer = threading.Timer(limit if elapsed else 10 * limit + 10, _stop, [process.pid])
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        texts = []
        for stream in out, errors:
            stream.seek(0)
            texts.append(stream.read().decode(errors="replace") if stream.readable() else "")
    return Run(process.returncode, texts[0], texts[1], seconds, usage.ru_utime + usage.ru_stime)


def _stop(group: int) -> None:
    """Asks first, because MiniZinc and `ldsymc solve` then end the solvers that they started."""
    with suppress(ProcessLookupError):
        os.killpg(group, signal.SIGTERM)
        time.sleep(0.5)
        os.killpg(group, signal.SIGKILL)


class Results:
    """One line of JSON per finished job."""

    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()
        lines = path.read_text().splitlines() if path.exists() else []
        self.by_key: dict[str, Result] = {result["key"]: result for result in map(json.loads, lines)}

    def complete(self, jobs: Sequence[Job], again: bool) -> None:
        """Runs the jobs that have no result yet, or all of them `again`."""
        self._path.parent.mkdir(parents=True, exist_ok=True)

        def finish(job: Job) -> None:
            result = {"key": job.key, **job.work()}
            with self._lock, self._path.open("a") as file:
                self.by_key[job.key] = result
                print(json.dumps(result), file=file)
                print(json.dumps(result), file=sys.stderr)

        due = [job for job in jobs if again or job.key not in self.by_key]
        for is_alone, workers in (True, 1), (False, 2):
            with ThreadPoolExecutor(workers) as pool:
                list(pool.map(finish, [job for job in due if job.is_alone == is_alone]))


def grouped(results: Iterable[Result], field: str) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result[field], []).append(result)
    return groups


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """In Markdown."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"
