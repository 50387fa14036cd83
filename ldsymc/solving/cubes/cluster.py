"""Workers on a Dask cluster. Dask schedules the orders, and runs again those of a worker that dies."""

import operator
import pickle
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from pkgutil import resolve_name
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

from ldsymc.errors import Error, Notice, SolverError, UsageError
from ldsymc.solving.cubes import remote
from ldsymc.solving.cubes.orders import Order, Outcome
from ldsymc.support.events import Observer
from ldsymc.tuning.cubes import Cubing

_CONNECT_SECONDS = 4
_ROLL_CALL_SECONDS = 2
"""How often to ask which workers there are, since they may come and go."""


@contextmanager
def connection(scheduler: Any) -> Iterator[Any]:
    """A client for an address, or the user's own, which is left open."""
    try:
        from distributed import Client
    except ImportError:
        hint = "install ldsymc with its extra `cluster`, or run `pip install dask distributed`"
        raise UsageError("--scheduler needs Dask", hint=hint) from None
    if isinstance(scheduler, Client):
        yield scheduler
        return
    if not (isinstance(scheduler, str) and scheduler.strip()):  # a client without an address starts a cluster
        raise UsageError(f"the scheduler is an address or a distributed.Client, not {scheduler!r:.60}")
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, AssertionError) as error:
        hint = "start one with `dask scheduler`, and give the address that it prints"
        raise SolverError(f"cannot reach a Dask scheduler at {scheduler}: {error}", hint=hint) from None
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=_CONNECT_SECONDS)


class ClusterPool:
    def __init__(self, client: Any, job: bytes, observe: Observer) -> None:
        self._client, self._observe, self._search = client, observe, uuid4().hex
        self._running: set[Any] = set()
        self._done: SimpleQueue[Any] = SimpleQueue()
        self._checked: set[str] = set()
        self._threads, self._next_roll_call = 0, 0.0
        self._roll_call()
        if not self._threads:
            observe(Notice("the cluster has no workers yet, so the search waits for some"))
        # As results of tasks these two reach each worker once, and Dask can make them again.
        with _talking(), warnings.catch_warnings(action="ignore"):
            self._job = client.submit(bytes, job, key=f"ldsymc-problem-{self._search}")
            name = f"{remote.__name__}:{remote.conquer.__name__}"
            self._conquer = client.submit(resolve_name, name, key=f"ldsymc-entry-{self._search}")

    @property
    def capacity(self) -> int:
        """Twice the threads, so that none waits for its next order to travel."""
        return max(1, 2 * self._threads)

    def _roll_call(self) -> None:
        self._next_roll_call, ours = time.monotonic() + _ROLL_CALL_SECONDS, version("ldsymc")
        with _talking():
            threads = self._client.nthreads()
            new = [address for address in threads if address not in self._checked]
            answers = self._client.run(version, "ldsymc", workers=new, on_error="return") if new else {}
        for address, theirs in answers.items():
            if theirs != ours and not isinstance(theirs, OSError):  # that worker has just died
                has = f"has ldsymc {theirs}" if isinstance(theirs, str) else "has no ldsymc"
                raise SolverError(
                    f"the worker at {address} {has}", hint=f"install ldsymc {ours} on every worker"
                )
        self._checked.update(new)
        self._threads = sum(threads.values())

    def submit(self, order: Order) -> None:
        arguments = self._conquer, self._search, self._job, pickle.dumps(order)
        with _talking():
            future = self._client.submit(
                operator.call, *arguments, key=f"cube-{uuid4().hex}", retries=Cubing.current().attempts - 1
            )
        self._running.add(future)
        future.add_done_callback(self._done.put)

    def outcomes(self, until: float) -> list[Outcome]:
        if time.monotonic() > self._next_roll_call:
            self._roll_call()
        try:
            future = self._done.get(timeout=max(0, until - time.monotonic()))
        except Empty:
            return []
        if future.status == "error":
            self._roll_call()
        with _talking():
            try:
                outcome = pickle.loads(future.result(timeout=_ROLL_CALL_SECONDS))
            except TimeoutError:  # its worker has died since, so Dask carries out the order again
                future.add_done_callback(self._done.put)
                return []
        self._running.remove(future)
        if isinstance(outcome, Exception):
            raise outcome
        return [outcome]

    def close(self) -> None:
        with suppress(Error), _talking():
            self._client.cancel([*self._running, self._job, self._conquer])
            self._client.run(remote.end, self._search, on_error="ignore")


@contextmanager
def _talking() -> Iterator[None]:
    """Dask's errors are of many kinds, and some are no `Exception`."""
    from asyncio import CancelledError

    try:
        yield
    except (Exception, CancelledError) as error:
        cause = error.__cause__.message if isinstance(error.__cause__, Error) else str(error)
        raise SolverError(f"the cluster failed: {cause or type(error).__name__}") from None
