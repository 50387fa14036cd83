"""Running a search in a process that can be killed, since the embedded solvers cannot be interrupted.

The caller starts a *guardian*, and the guardian forks the *worker*. The guardian only waits: for the worker
to end, for the deadline, or for a pipe from the caller to close, as it does however the caller dies. Then it
ends every process that the worker started and removes the worker's temporary directory.
"""

from __future__ import annotations

import ctypes
import gc
import io
import os
import pickle
import select
import shutil
import signal
import struct
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

from ldsymc.ir.vocabulary import INT, NAT

Send: TypeAlias = Callable[[object], None]
Job: TypeAlias = Callable[[Send], None]
"""Can be pickled, as can the messages that it sends."""

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_GRACE_SECONDS = 0.5
"""Between SIGTERM and SIGKILL: time for a launcher such as mpirun to cancel what it runs elsewhere."""
_LONGEST_POLL_SECONDS = 3600.0
_LENGTH = struct.Struct("Q")
_PR_SET_CHILD_SUBREAPER = 36
_SINGLETONS = (INT, NAT)
_BOOTSTRAP = """
import pickle, sys
sys.path[:], recursion_limit, arguments = pickle.load(sys.stdin.buffer)
sys.setrecursionlimit(recursion_limit)
from ldsymc.solving.worker import guard_pickled_job
guard_pickled_job(*arguments)
"""


class Worker:
    """A job that runs elsewhere until it ends, `stop` is called, or `time.monotonic` passes the deadline."""

    def __init__(self, job: Job, deadline: float | None) -> None:
        self._messages, sending = os.pipe()
        watching, self._lifeline = os.pipe()
        self._unread = bytearray()
        self._wait: Callable[[], int] | None = None
        self.has_ended = False
        self.fatal_signal = 0
        """After `stop`: the signal that ended the worker, or 0."""
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)  # the guardian keeps them blocked
        try:
            # A fork is far quicker, but would copy any lock that another thread holds, held for ever.
            can_fork = sys.platform == "linux" and threading.active_count() == 1
            self._wait = (_fork if can_fork else _spawn)(job, deadline, sending, watching)
        except BaseException:
            os.close(self._messages)
            os.close(self._lifeline)
            raise
        finally:
            os.close(sending)
            os.close(watching)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def fileno(self) -> int:
        return self._messages

    def receive(self) -> Iterator[object]:
        """The messages that have arrived. Call it when `readable` says so."""
        data = os.read(self._messages, 1 << 20)
        self.has_ended = not data
        self._unread += data
        while len(self._unread) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(self._unread)[0]
            if len(self._unread) < end:
                break
            message = pickle.loads(self._unread[_LENGTH.size : end])
            del self._unread[:end]
            yield message

    def stop(self) -> None:
        """When this returns, no process and no temporary file of the job is left."""
        wait, self._wait = self._wait, None
        if wait is not None:
            with suppress(BrokenPipeError):
                os.write(self._lifeline, b".")  # closing is not enough if the caller has forked since
            os.close(self._lifeline)
            with suppress(ChildProcessError):  # if the caller ignores SIGCHLD
                self.fatal_signal = abs(wait())
            os.close(self._messages)


def readable(descriptors: Collection[int], until: float | None) -> list[int]:
    """Wait for some of the descriptors to have data or to close. None has if the time has come."""
    poll = select.poll()
    for descriptor in descriptors:
        poll.register(descriptor, select.POLLIN)
    while (left := _LONGEST_POLL_SECONDS if until is None else until - time.monotonic()) > 0:
        if events := poll.poll(1000 * min(left, _LONGEST_POLL_SECONDS)):
            return [descriptor for descriptor, _ in events]
    return []


def _fork(job: Job, deadline: float | None, sending: int, watching: int) -> Callable[[], int]:
    guardian = os.fork()
    if not guardian:
        _guard(job, deadline, sending, watching)
    return lambda: os.waitstatus_to_exitcode(os.waitpid(guardian, 0)[1])


class _JobPickler(pickle.Pickler):
    """Keeps the built-in types themselves, as they compare by identity."""

    def persistent_id(self, obj: object) -> int | None:
        return next((i for i, singleton in enumerate(_SINGLETONS) if obj is singleton), None)


class _JobUnpickler(pickle.Unpickler):
    def persistent_load(self, pid: Any) -> object:
        return _SINGLETONS[pid]


def _spawn(job: Job, deadline: float | None, sending: int, watching: int) -> Callable[[], int]:
    pickled = io.BytesIO()
    _JobPickler(pickled).dump(job)
    guardian = subprocess.Popen(
        [sys.executable, "-P", "-c", _BOOTSTRAP],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        pass_fds=(sending, watching),
        start_new_session=True,
    )
    assert guardian.stdin is not None
    with suppress(BrokenPipeError), guardian.stdin as pipe:
        arguments = (pickled.getvalue(), deadline, sending, watching)
        pickle.dump((sys.path, sys.getrecursionlimit(), arguments), pipe)
    return guardian.wait


def guard_pickled_job(pickled: bytes, deadline: float | None, sending: int, watching: int) -> NoReturn:
    _guard(lambda send: _JobUnpickler(io.BytesIO(pickled)).load()(send), deadline, sending, watching)


def _guard(job: Job, deadline: float | None, sending: int, watching: int) -> NoReturn:
    """Be the guardian. Its exit status is the number of the signal that ended the worker."""
    fatal_signal = 0
    try:
        _detach(keep=sorted((sending, watching)))
        try:
            directory = tempfile.mkdtemp(prefix="ldsymc-")
        except OSError:  # only some jobs need one, and they will meet the error themselves
            directory = None
        try:
            worker_ended, worker_lives = os.pipe()
            worker = os.fork()
            if not worker:
                _work(job, sending, directory)
            with suppress(OSError):
                os.setpgid(worker, worker)  # as the worker does, since either may run first
            os.close(sending)
            os.close(worker_lives)
            readable([watching, worker_ended], deadline)
            fatal_signal = _end_descendants(worker)
        finally:
            if directory:
                shutil.rmtree(directory, ignore_errors=True)
    finally:
        os._exit(fatal_signal)


def _detach(keep: list[int]) -> None:
    """Let go of the caller's terminal and files, except standard error and `keep`."""
    with suppress(PermissionError):
        os.setsid()
    gc.freeze()  # so that no file object of the caller's closes a descriptor that is reused here
    signal.set_wakeup_fd(-1)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for below, above in zip([2, *keep], [*keep, os.sysconf("SC_OPEN_MAX")], strict=True):
        os.closerange(max(2, below) + 1, above)
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in {0, 1}.difference(keep):
        os.dup2(nothing, descriptor)
    if sys.platform == "linux":  # orphans become our children, whatever process group they have moved to
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def _work(job: Job, sending: int, directory: str | None) -> NoReturn:
    try:
        os.setpgid(0, 0)
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        if directory:
            os.environ["TMPDIR"] = tempfile.tempdir = directory
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
        with os.fdopen(sending, "wb") as pipe:

            def send(message: object) -> None:
                data = pickle.dumps(message)
                pipe.write(_LENGTH.pack(len(data)) + data)
                pipe.flush()

            job(send)
    finally:
        os._exit(0)


def _end_descendants(worker: int) -> int:
    """Returns the signal that ended the worker, or 0."""
    fatal_signal, pause, patience = 0, 0.0002, time.monotonic() + _GRACE_SECONDS
    _signal_process_group(worker, signal.SIGTERM)
    while True:
        try:
            child, status = os.waitpid(-1, os.WNOHANG)
        except ChildProcessError:
            _signal_process_group(worker, signal.SIGKILL)  # where orphans do not become our children
            return fatal_signal
        if child == worker and os.WIFSIGNALED(status):
            fatal_signal = os.WTERMSIG(status)
        if not child:
            if time.monotonic() > patience:
                _signal_process_group(worker, signal.SIGKILL)
                _kill_children()
            time.sleep(pause)
            pause = min(2 * pause, 0.02)


def _signal_process_group(leader: int, number: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, number)


def _kill_children() -> None:
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, IndexError):
            parent = int(stat.read_bytes().rpartition(b")")[2].split()[1])
            if parent == os.getpid():
                os.kill(int(stat.parent.name), signal.SIGKILL)
