"""The two ends of the connection between a caller and its worker, a process that runs one job."""

from __future__ import annotations

import pickle
import struct
import subprocess
import sys
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import IO, Any, NamedTuple, TypeAlias

GRACE_SECONDS = 2.0
"""Between asking a solver to end and killing it: for its best model, or for a launcher to cancel its jobs."""
_LENGTH = struct.Struct("Q")
_BOOTSTRAP = """
import importlib, pickle, sys
sys.path[:], recursion_limit, module, arguments = pickle.load(sys.stdin.buffer)
sys.setrecursionlimit(recursion_limit)
importlib.import_module(module).main(*arguments)
"""


class Line:
    """The worker's end. Calling it sends a message, which must pickle. Any thread may use it."""

    def __init__(self, messages: IO[bytes], replies: IO[bytes]) -> None:
        self._messages, self._replies = messages, replies
        self._sending, self._asking = threading.Lock(), threading.Lock()

    def __call__(self, message: object) -> None:
        data = pickle.dumps(message)
        with self._sending:
            self._messages.write(_LENGTH.pack(len(data)) + data)
            self._messages.flush()

    def ask(self, question: object) -> Any:
        """Send a message, and wait for the caller's `Worker.reply`."""
        with self._asking:
            self(question)
            return pickle.load(self._replies)

    def fork(self, spare: int) -> bool:
        """Leave a sleeping copy of this process as `Worker.spares[spare]`, if the system can.

        True in the copy, once the caller has resumed it. This line is then the copy's own.
        """
        return False


Job: TypeAlias = Callable[[Line], None]


class Pid(NamedTuple):
    """A message for the `Worker` itself: the process that it has to signal."""

    pid: int | None
    spare: int | None = None


class Worker(ABC):
    """The caller's end."""

    def __init__(self, replies: IO[bytes]) -> None:
        self._replies, self._unread = replies, bytearray()
        self._pid: int | None = None
        self.has_ended = False
        self.fatal_signal = 0
        """After `stop`: the signal that ended the worker, or 0."""
        self.spares: dict[int, Worker] = {}
        """The copies that `Line.fork` has left so far. They end when this worker is stopped."""

    def receive(self) -> Iterator[object]:
        """The messages that have arrived. Call it when `ready` says so."""
        data = self._read()
        self.has_ended = not data
        self._unread += data
        while len(self._unread) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(self._unread)[0]
            if len(self._unread) < end:
                break
            message = pickle.loads(self._unread[_LENGTH.size : end])
            del self._unread[:end]
            if isinstance(message, Pid):
                self._note(message)
            else:
                yield message

    def reply(self, answer: object) -> None:
        """To the job's `Line.ask`. That resumes it, as a long answer has to be read while it is written."""
        self.resume()
        with suppress(OSError):
            self._replies.write(pickle.dumps(answer))
            self._replies.flush()

    def cpu_seconds(self) -> float | None:
        """Of the worker's own process, if the system tells."""
        return None

    def pause(self) -> None:  # noqa: B027
        """Where the system cannot do this, it shares out the cores by itself."""

    def resume(self) -> None:  # noqa: B027
        """Undo `pause`, or wake a spare."""

    @abstractmethod
    def interrupt(self) -> None:
        """Ask the job to end. One that runs a program has `GRACE_SECONDS` to send its last messages."""

    @abstractmethod
    def stop(self) -> None:
        """When this returns, no process and no temporary file of the job is left."""

    @abstractmethod
    def _read(self) -> bytes:
        """What has arrived, or nothing at the end."""

    def _note(self, message: Pid) -> None:
        self._pid = message.pid


def new_interpreter(module: str, arguments: Sequence[object], **options: Any) -> subprocess.Popen[bytes]:
    """A Python like this one that calls `module.main(*arguments)`, out of the reach of Ctrl-C."""
    process = detached([sys.executable, "-P", "-c", _BOOTSTRAP], **options)
    assert process.stdin is not None
    with suppress(OSError):  # if it has died, its line says so
        pickle.dump((sys.path, sys.getrecursionlimit(), module, arguments), process.stdin)
        process.stdin.flush()
    return process


def detached(command: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, start_new_session=True, creationflags=flags, **options
    )


def close(*files: IO[bytes] | None) -> None:
    """Also those whose reader has gone before all was flushed."""
    for file in filter(None, files):
        with suppress(OSError):
            file.close()
