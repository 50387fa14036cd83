"""Workers where there are `fork`, signals and process groups.

The caller starts a *guardian*, and the guardian forks the worker. The guardian only waits: for the worker
to end, for the deadline, or for a pipe from the caller to close, as it does however the caller dies. Then it
ends every process that the worker started and removes the worker's temporary directory.
"""

from __future__ import annotations

import ctypes
import gc
import os
import pickle
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, NamedTuple, NoReturn, cast

from ldsymc.support.system.lines import GRACE_SECONDS, Job, Line, Pid, Worker, close, new_interpreter

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_LONGEST_POLL_SECONDS = 3600.0
_PR_SET_CHILD_SUBREAPER = 36


class _Pipes(NamedTuple):
    """The descriptors of one end of a line."""

    messages: int
    replies: int

    def files(self) -> tuple[IO[bytes], IO[bytes]]:
        """Of the worker's end."""
        return os.fdopen(self.messages, "wb"), os.fdopen(self.replies, "rb")

    def close(self) -> None:
        os.close(self.messages)
        os.close(self.replies)


class _Process(Worker):
    """The worker, or one of its spares."""

    def __init__(self, pipes: _Pipes) -> None:
        super().__init__(os.fdopen(pipes.replies, "wb"))
        self.messages = os.fdopen(pipes.messages, "rb", buffering=0)
        self._is_asleep = self._is_paused = False

    def adopt(self, pid: int | None) -> Worker:
        """For a spare, once its process is there."""
        self._pid, self._is_asleep = pid, True
        return self

    def _read(self) -> bytes:
        return self.messages.read(1 << 20)

    def cpu_seconds(self) -> float | None:
        if self._pid is not None and sys.platform == "linux":
            with suppress(OSError):
                return time.clock_gettime(~self._pid << 3 | 2)  # as C's `clock_getcpuclockid` makes it
        return None

    def pause(self) -> None:
        if not self._is_paused:
            self._is_paused = self._signal(signal.SIGSTOP)

    def resume(self) -> None:
        if self._is_asleep:
            self._is_asleep = False
            self.reply(None)
        elif self._is_paused:
            self._is_paused = False
            self._signal(signal.SIGCONT)

    def _signal(self, number: int) -> bool:
        if self._pid is None or self.has_ended:
            return False
        with suppress(ProcessLookupError):
            os.kill(self._pid, number)
        return True

    def interrupt(self) -> None:
        """A spare is interrupted with its worker."""

    def stop(self) -> None:
        self.has_ended = True
        close(self.messages, self._replies)


class _Guarded(_Process):
    def __init__(self, pipes: Sequence[_Pipes], lifeline: int, wait: Callable[[], int]) -> None:
        super().__init__(pipes[0])
        self._spare_lines = [_Process(own) for own in pipes[1:]]
        self._lifeline = os.fdopen(lifeline, "wb", buffering=0)
        self._wait: Callable[[], int] | None = wait

    def _note(self, message: Pid) -> None:
        if message.spare is None:
            super()._note(message)
        else:
            self.spares[message.spare] = self._spare_lines[message.spare].adopt(message.pid)

    def interrupt(self) -> None:
        if not self._lifeline.closed:
            with suppress(BrokenPipeError):
                self._lifeline.write(b".")  # closing is not enough if the caller has forked since
            self._lifeline.close()

    def stop(self) -> None:
        self.interrupt()
        super().stop()
        for spare in self._spare_lines:
            spare.stop()
        wait, self._wait = self._wait, None
        if wait is not None:
            with suppress(ChildProcessError):  # if the caller ignores SIGCHLD
                self.fatal_signal = abs(wait())


def start(job: Job, deadline: float | None, spares: int) -> Worker:
    with ExitStack() as theirs, ExitStack() as ours:

        def pipe(reader: ExitStack, writer: ExitStack) -> tuple[int, int]:
            reading, writing = os.pipe()
            reader.callback(os.close, reading)
            writer.callback(os.close, writing)
            return reading, writing

        lines = [(pipe(ours, theirs), pipe(theirs, ours)) for _ in range(1 + spares)]
        watching, lifeline = pipe(theirs, ours)
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)  # the guardian keeps them blocked
        theirs.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        # A fork is far quicker, but would copy any lock that another thread holds, held for ever.
        can_fork = sys.platform == "linux" and threading.active_count() == 1
        far_ends = [_Pipes(messages[1], replies[0]) for messages, replies in lines]
        wait = (_fork if can_fork else _spawn)(job, deadline, far_ends, watching)
        ours.pop_all()
        return _Guarded([_Pipes(messages[0], replies[1]) for messages, replies in lines], lifeline, wait)


def ready(workers: Collection[Worker], until: float | None) -> list[Worker]:
    by_descriptor = {cast(_Process, worker).messages.fileno(): worker for worker in workers}
    return [by_descriptor[descriptor] for descriptor in _readable(by_descriptor, until)]


def _readable(descriptors: Collection[int], until: float | None) -> list[int]:
    poll = select.poll()
    for descriptor in descriptors:
        poll.register(descriptor, select.POLLIN)
    while True:
        left = _LONGEST_POLL_SECONDS if until is None else until - time.monotonic()
        if (events := poll.poll(1000 * min(max(0, left), _LONGEST_POLL_SECONDS))) or left <= 0:
            return [descriptor for descriptor, _ in events]


def _fork(job: Job, deadline: float | None, lines: list[_Pipes], watching: int) -> Callable[[], int]:
    guardian = os.fork()
    if not guardian:
        _guard(job, deadline, lines, watching)
    return lambda: os.waitstatus_to_exitcode(os.waitpid(guardian, 0)[1])


def _spawn(job: Job, deadline: float | None, lines: list[_Pipes], watching: int) -> Callable[[], int]:
    kept = [watching, *(descriptor for pipes in lines for descriptor in pipes)]
    arguments = (pickle.dumps(job), deadline, lines, watching)
    guardian = new_interpreter(__name__, arguments, stdout=subprocess.DEVNULL, pass_fds=kept)
    close(guardian.stdin)
    return guardian.wait


def main(job: bytes, deadline: float | None, lines: list[_Pipes], watching: int) -> NoReturn:
    """The job is unpickled in the worker, so the guardian forks before any library has started a thread."""
    _guard(lambda line: pickle.loads(job)(line), deadline, lines, watching)


def _guard(job: Job, deadline: float | None, lines: list[_Pipes], watching: int) -> NoReturn:
    """Be the guardian. Its exit status is the number of the signal that ended the worker."""
    fatal_signal, descriptors = 0, [descriptor for pipes in lines for descriptor in pipes]
    try:
        _detach(keep=sorted((*descriptors, watching)))
        try:
            directory = tempfile.mkdtemp(prefix="ldsymc-")
        except OSError:  # only some jobs need one, and they will meet the error themselves
            directory = None
        try:
            worker_ended, worker_lives = os.pipe()
            worker = os.fork()
            if not worker:
                _work(job, lines, directory)
            with suppress(OSError):
                os.setpgid(worker, worker)  # as the worker does, since either may run first
            for descriptor in (*descriptors, worker_lives):
                os.close(descriptor)
            _readable([watching, worker_ended], deadline)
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


def _work(job: Job, lines: list[_Pipes], directory: str | None) -> NoReturn:
    try:
        os.setpgid(0, 0)
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
        if directory:
            os.environ["TMPDIR"] = tempfile.tempdir = directory
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
        line = _ForkingLine(lines[0], lines[1:])
        line(Pid(os.getpid()))
        job(line)
    finally:
        os._exit(0)


class _ForkingLine(Line):
    def __init__(self, own: _Pipes, spares: Sequence[_Pipes]) -> None:
        super().__init__(*own.files())
        self._spares = dict(enumerate(spares))

    def fork(self, spare: int) -> bool:
        if spare not in self._spares or sys.platform != "linux" or threading.active_count() > 1:
            return False
        try:
            pid = os.fork()
        except OSError:
            return False
        pipes = self._spares.pop(spare)
        if pid:
            pipes.close()
            self(Pid(pid, spare))
            return False
        while self._spares:
            self._spares.popitem()[1].close()
        close(self._messages, self._replies)
        self._messages, self._replies = pipes.files()
        pickle.load(self._replies)  # sleeps
        return True


def _end_descendants(worker: int) -> int:
    """Returns the signal that ended the worker, or 0."""
    fatal_signal, pause, patience = 0, 0.0002, time.monotonic() + GRACE_SECONDS
    _signal_process_group(worker, signal.SIGTERM)
    _signal_process_group(worker, signal.SIGCONT)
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
