"""Cube and conquer: one job against two by the clock, and many workers simulated from the cubes' times."""

import heapq
import json
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import ldsymc
from benchmarks.instances import EXAMPLES
from benchmarks.measuring import Result, table
from ldsymc.tuning.cubes import Cubing

_QUEENS, _SOLUTIONS = 13, 73_712
_SIMULATED = (64, 1000)
_LATENCY = 0.01
"""Seconds for an order to reach a worker and for its outcome to return."""


def _search(jobs: int, checkpoint: Path) -> Result:
    problem, began = ldsymc.load(EXAMPLES / "queens.idp", data={"Index": _QUEENS}), time.perf_counter()
    count = problem.count(jobs=jobs, checkpoint=checkpoint)
    seconds, cubes = time.perf_counter() - began, len(checkpoint.read_bytes().splitlines()) - 1
    return {"workers": jobs, "count": count, "seconds": round(seconds, 1), "cubes": cubes}


def _as_for_many(checkpoint: Path) -> Result:
    """With workers idle, budgets stay short and what is left of a cube comes back in many pieces."""
    with Cubing(longest_seconds=Cubing.shortest_seconds, least_pieces=Cubing.most_pieces).applied():
        result = _search(2, checkpoint)
    records = {tuple(r["cube"]): r for r in map(json.loads, checkpoint.read_text().splitlines()[1:])}
    return {**result, "simulated": [[n, round(_simulated(records, n), 2)] for n in _SIMULATED]}


def _simulated(records: dict[tuple[int, ...], Result], workers: int) -> float:
    """When the last cube ends, if each takes its measured time and the oldest go first."""
    now, waiting = 0.0, deque[tuple[int, ...]]([()])
    running: list[tuple[float, tuple[int, ...]]] = []
    while waiting or running:
        while waiting and len(running) < workers:
            cube = waiting.popleft()
            heapq.heappush(running, (now + _LATENCY + records[cube]["seconds"], cube))
        now, cube = heapq.heappop(running)
        waiting += map(tuple, records[cube]["left"])
    return now


def jobs(scratch: Path) -> Iterator[tuple[str, Callable[[], Result]]]:
    for count in 1, 2:
        yield f"{count} jobs", partial(_search, count, scratch / f"{count}.ckpt")
    yield "simulation", partial(_as_for_many, scratch / "many.ckpt")


def contradictions(results: Sequence[Result]) -> list[str]:
    return [result["key"] for result in results if result["count"] != _SOLUTIONS]


def report(results: Sequence[Result]) -> str:
    rows = []
    for result in results:
        measured = [[result["workers"], result["seconds"]]]
        for workers, seconds in result.get("simulated", measured):
            how = "simulated" if "simulated" in result else "measured"
            rows.append([workers, how, result["cubes"], seconds, f"{results[0]['seconds'] / seconds:.1f}"])
    return table(["workers", "", "cubes", "seconds", "speed-up"], rows)
