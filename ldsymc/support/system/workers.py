"""Starting workers and waiting for them, in the way that this system allows."""

import os
import select
import signal
from collections.abc import Collection
from importlib import import_module
from typing import Any

from ldsymc.support.system.lines import Job, Worker

_POSIX_NAMES = {
    os: ("fork", "killpg", "setpgid", "setsid", "sysconf", "WNOHANG"),
    select: ("poll",),
    signal: ("SIGCHLD", "SIGCONT", "SIGHUP", "SIGKILL", "SIGSTOP", "pthread_sigmask"),
}


def _kind() -> Any:
    is_posix = all(hasattr(module, name) for module, names in _POSIX_NAMES.items() for name in names)
    return import_module("ldsymc.support.system." + ("posix" if is_posix else "portable"))


def start(job: Job, deadline: float | None, spares: int = 0) -> Worker:
    """Run a job elsewhere until it ends, is stopped, or `time.monotonic` passes the deadline."""
    worker: Worker = _kind().start(job, deadline, spares)
    return worker


def ready(workers: Collection[Worker], until: float | None) -> list[Worker]:
    """Wait for some of the workers to have messages or to end. None has if the time has come."""
    return list(_kind().ready(workers, until))
