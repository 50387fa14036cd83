"""All that differs between operating systems. Each function has a path that needs nothing POSIX-only.

A facility is used if Python has its name, so the portable paths can be tested by taking the names away.
"""

import _thread
import errno
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

IS_WINDOWS = os.name == "nt"
BROKEN_PIPE = 13
"""The number of SIGPIPE, for an exit status that is the same on every system."""
_STACK_BYTES = 1 << 27

on_running: ContextVar[Callable[[int | None], None]] = ContextVar("on_running", default=lambda pid: None)
"""Is told a program's process id when it starts, and None when it has ended."""


def named_signals(*names: str) -> list[signal.Signals]:
    """Those of them that this system has."""
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


def hardest_signal() -> signal.Signals:
    """On Windows, no process survives SIGTERM."""
    return named_signals("SIGKILL", "SIGTERM")[0]


def cores() -> int:
    """How many this process may keep busy."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # a container's quota; the file says `max` if there is none
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        count = min(count, int(quota) // int(period))
    return max(1, count)


def enlarge_stack() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_STACK)
        if 0 <= soft < _STACK_BYTES:
            resource.setrlimit(resource.RLIMIT_STACK, (_STACK_BYTES, hard))


def is_broken_pipe(error: OSError) -> bool:
    """Windows calls a write to a pipe without a reader an invalid argument."""
    return isinstance(error, BrokenPipeError) or (IS_WINDOWS and error.errno == errno.EINVAL)


def split_command(command_line: str) -> list[str]:
    """As the system's shell would. On Windows a backslash is part of a path, and escapes nothing."""
    import shlex

    lexer = shlex.shlex(command_line, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if IS_WINDOWS:
        lexer.escape = ""
    return list(lexer)


def line_eraser() -> str:
    """Clears the line of the terminal on standard error. The older Windows console knows no escape codes."""
    if not IS_WINDOWS:
        return "\r\x1b[K"
    return "\r" + " " * (os.get_terminal_size(sys.stderr.fileno()).columns - 1) + "\r"


@contextmanager
def handling(number: int, handle: Callable[[], None]) -> Iterator[None]:
    """Python lets only the main thread handle signals, so in any other this does nothing."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    outer = signal.signal(number, lambda number, frame: handle())
    try:
        yield
    finally:
        signal.signal(number, signal.SIG_DFL if outer is None else outer)


@contextmanager
def outliving(pid: int) -> Iterator[None]:
    """While a worker reads from this program, a request to stop ends the program and not yet the worker."""
    on_running.get()(pid)
    try:
        with handling(signal.SIGTERM, lambda: None):
            yield
    finally:
        on_running.get()(None)


@contextmanager
def ticking(tick: Callable[[], None], seconds: float) -> Iterator[None]:
    """Interrupt the main thread, if this is it, to call `tick` every so many seconds. `tick` may raise."""
    if threading.current_thread() is not threading.main_thread():
        yield
    elif hasattr(signal, "setitimer") and hasattr(signal, "SIGALRM"):  # a thread would forbid forking
        with handling(signal.SIGALRM, tick):
            outer = signal.setitimer(signal.ITIMER_REAL, seconds, seconds)
            try:
                yield
            finally:
                signal.setitimer(signal.ITIMER_REAL, *outer)
    else:
        with handling(signal.SIGABRT, tick), _simulating(signal.SIGABRT, seconds):
            yield


@contextmanager
def _simulating(number: signal.Signals, seconds: float) -> Iterator[None]:
    """Run the signal's Python handler again and again. No signal is sent."""
    is_over = threading.Event()

    def run() -> None:
        while not is_over.wait(seconds):
            _thread.interrupt_main(number)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()
