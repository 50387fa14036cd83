"""Running a job in a process that can be killed, since the embedded solvers cannot be interrupted."""

from __future__ import annotations

import io
import pickle
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from ldsymc.errors import Error, LimitError, SolverError
from ldsymc.ir.vocabulary import INT, NAT
from ldsymc.support.programs import describe_signal
from ldsymc.support.system import named_signals, workers
from ldsymc.support.system.lines import Job, Line, Worker
from ldsymc.support.system.workers import ready

__all__ = [
    "Job",
    "Line",
    "Send",
    "Travelling",
    "Worker",
    "death_of",
    "ready",
    "sending_errors",
    "start_worker",
]

Send: TypeAlias = Callable[[object], None]
_SINGLETONS = (INT, NAT)


def start_worker(job: Job, deadline: float | None, spares: int = 0) -> Worker:
    """The job must pickle, as must the messages that it sends. The caller has to `stop` the worker."""
    return workers.start(Travelling(job), deadline, spares)


@contextmanager
def sending_errors(send: Send, activity: str) -> Iterator[None]:
    """For the body of a job. Any exception but ours goes as text, since a traceback does not pickle."""
    try:
        yield
    except Error as error:
        send(error)
    except Exception:
        send(RuntimeError(f"{activity} failed, which is a bug:\n{traceback.format_exc()}"))


def death_of(worker: Worker) -> LimitError | SolverError:
    """For a worker that ended without a last word. Stops it."""
    worker.stop()
    if worker.fatal_signal in named_signals("SIGKILL", "SIGABRT"):
        cause = describe_signal(worker.fatal_signal)
        return LimitError(f"the search was ended ({cause}), most likely for lack of memory")
    cause = f" ({describe_signal(worker.fatal_signal)})" if worker.fatal_signal else ""
    return SolverError(f"the search ended without an answer{cause}")


@dataclass(frozen=True)
class Travelling:
    """A job whose pickle keeps the built-in types themselves, as they compare by identity."""

    job: Job

    def __call__(self, line: Line) -> None:
        self.job(line)

    def __reduce__(self) -> tuple[Any, ...]:
        _Pickler(pickled := io.BytesIO()).dump(self.job)
        return partial, (_run_pickled, pickled.getvalue())


def _run_pickled(pickled: bytes, line: Line) -> None:
    _Unpickler(io.BytesIO(pickled)).load()(line)


class _Pickler(pickle.Pickler):
    def persistent_id(self, obj: object) -> int | None:
        return next((i for i, singleton in enumerate(_SINGLETONS) if obj is singleton), None)


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, pid: Any) -> object:
        return _SINGLETONS[pid]
