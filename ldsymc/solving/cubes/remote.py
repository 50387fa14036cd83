"""What runs on a Dask worker. Each of its threads has a solver in a process of its own, to kill it by.

Arguments are bytes and plain values, so that the scheduler between us needs no ldsymc to read them.
"""

import pickle
import threading
import time
from collections import defaultdict

from ldsymc.errors import Error
from ldsymc.solving.cubes.processes import CubeProcess
from ldsymc.support.system import workers

_POLL_SECONDS = 0.1
_IDLE_SECONDS = 120
"""A caller that was killed cannot say that its search is over."""

_lock = threading.Lock()
_idle: defaultdict[str, list[CubeProcess]] = defaultdict(list)
_last_used: dict[str, float] = {}
_ended: set[str] = set()


def conquer(search: str, job: bytes, order: bytes) -> bytes:
    """The outcome, or the error that ends the search. If the process dies, Dask gets that and tries again."""
    with _lock:
        process = _idle[search].pop() if _idle[search] else None
        if search not in _last_used:
            threading.Thread(target=_end_when_idle, args=[search], daemon=True).start()
        _last_used[search] = time.monotonic()
    process = process or CubeProcess(workers.start(pickle.loads(job), None))
    outcome: object = None
    try:
        process.give(pickle.loads(order))
        while outcome is None and search not in _ended:
            _last_used[search] = time.monotonic()
            if workers.ready([process.worker], time.monotonic() + _POLL_SECONDS):
                outcome = process.receive()
    except (Error, RuntimeError) as error:
        outcome = error
    finally:
        with _lock:
            if is_kept := process.order is None and search not in _ended:
                _idle[search].append(process)
        if not is_kept:
            process.worker.stop()
    return pickle.dumps(outcome)


def end(search: str) -> None:
    """Orders that are running stop at once."""
    _ended.add(search)
    _stop_idle(search)


def _stop_idle(search: str) -> None:
    with _lock:
        processes = _idle.pop(search, [])
        _last_used.pop(search, None)
    for process in processes:
        process.worker.stop()


def _end_when_idle(search: str) -> None:
    while (left := _last_used.get(search, 0) + _IDLE_SECONDS - time.monotonic()) > 0:
        time.sleep(left)
    _stop_idle(search)
