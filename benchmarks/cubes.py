"""Cube and conquer by the clock: no cubes, one job and two, and many workers simulated from the cubes' times.

It needs two cores that nothing else uses. The search without cubes is the default one, with its portfolio.
"""

import heapq
import json
import time
from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import ldsymc
from benchmarks.instances import EXAMPLES, MODELS
from benchmarks.measuring import LDSYMC, Job, Result, run, table
from ldsymc.tuning.cubes import Cubing

_LIMIT = 180


class Search(NamedTuple):
    name: str
    arguments: tuple[object, ...]
    answer: str
    """As published."""


_SEARCHES = (
    Search("count 13 queens", ("count", EXAMPLES / "queens.idp", "-DIndex=13"), "73712"),
    Search(
        "refute w(2; 3, 12) > 135", ("solve", MODELS / "waerden.idp", "-DN=135", "-DK=12", "--json"), "unsat"
    ),
    Search(
        "triangle-free graphs on 10",
        ("count", MODELS / "trianglefree.idp", "--size=10", "--up-to=isomorphism"),
        "12172",
    ),
)
_LONG_QUEENS, _LONG_SOLUTIONS = 14, 365_596
_LONG_ROW_ONE = 7
"""The first queen stays in the left half, which by the mirror leaves half of the solutions."""
_SIMULATED = (64, 1000)
_STRETCHES = (1, 100)
"""The second stands for a search that takes hours, if its cubes differ in the same way."""
_LATENCY = 0.01
"""Seconds for an order to reach a worker and for its outcome to return."""
_HANDLING = 0.001
"""Seconds of the one caller for each cube, which no number of workers shortens. It is an assumption."""


def _records(checkpoint: Path) -> list[Result]:
    return [json.loads(line) for line in checkpoint.read_text().splitlines()[1:]]


def _measured(search: Search, jobs: int, checkpoint: Path) -> Result:
    flags = [f"--jobs={jobs}", f"--checkpoint={checkpoint}"] if jobs else []
    done = run([LDSYMC, *search.arguments, *flags], _LIMIT, elapsed=True)
    said = done.output.strip()
    records = _records(checkpoint) if checkpoint.exists() else []
    return {
        "name": search.name,
        "jobs": jobs,
        "is_right": (json.loads(said)["status"] if said.startswith("{") else said) == search.answer,
        "seconds": round(done.seconds, 1),
        "cpu_seconds": round(done.cpu_seconds, 1),
        "cubes": len(records),
        "in_cubes": round(sum(record["seconds"] for record in records), 1),
    }


def _long(checkpoint: Path) -> Result:
    """Two jobs, which cut the search as the most workers would: with short budgets, and many cubes open."""
    text = (EXAMPLES / "queens.idp").read_text()
    text = text.replace("theory T : V {", f"theory T : V {{ Queen(1) =< {_LONG_ROW_ONE}.")
    problem, began = ldsymc.load(text=text, data={"Index": _LONG_QUEENS}), time.perf_counter()
    stock = Cubing.cubes_per_worker * max(_SIMULATED) // 2
    with Cubing(longest_seconds=Cubing.shortest_seconds, cubes_per_worker=stock).applied():
        count = problem.count(jobs=2, checkpoint=checkpoint)
    records = {tuple(record["cube"]): record for record in _records(checkpoint)}
    return {
        "is_right": 2 * count == _LONG_SOLUTIONS,
        "seconds": round(time.perf_counter() - began, 1),
        "cubes": len(records),
        "in_cubes": round(sum(record["seconds"] for record in records.values()), 1),
        "simulated": [
            [stretch, workers, round(_simulated(records, workers, stretch), 2)]
            for stretch in _STRETCHES
            for workers in _SIMULATED
        ],
    }


def _simulated(records: dict[tuple[int, ...], Result], workers: int, stretch: float) -> float:
    """When the last cube ends, if each takes `stretch` times its measured time and the oldest go first.

    Budgets stay short while workers are idle, however long the search. So the pieces that a cube leaves are
    open after the time that was measured, and its worker goes on with the rest.
    """
    now, idle, waiting = 0.0, workers, deque[tuple[int, ...]]([()])
    events: list[tuple[float, int, list[list[int]]]] = []  # when, the workers set free, the cubes opened
    while waiting or events:
        while waiting and idle:
            record, now, idle = records[waiting.popleft()], now + _HANDLING, idle - 1
            heapq.heappush(events, (now + _LATENCY + record["seconds"], 0, record["left"]))
            heapq.heappush(events, (now + _LATENCY + stretch * record["seconds"], 1, []))
        moment, freed, opened = heapq.heappop(events)
        now, idle = max(now, moment), idle + freed
        waiting += map(tuple, opened)
    return now


def jobs(scratch: Path) -> Iterator[Job]:
    for number, search in enumerate(_SEARCHES):
        for count, words in enumerate(("no cubes", "1 job", "2 jobs")):
            checkpoint = scratch / f"{number}-{count}.ckpt"
            yield Job(f"{search.name}, {words}", partial(_measured, search, count, checkpoint))
    yield Job("simulation", partial(_long, scratch / "long.ckpt"))


def contradictions(results: Sequence[Result]) -> list[str]:
    return [result["key"] for result in results if not result["is_right"]]


def report(results: Sequence[Result]) -> str:
    measured = [result for result in results if "simulated" not in result]
    tables = [_report_measured(measured)] if measured else []
    return "\n".join(tables + [_report_simulated(result) for result in results if "simulated" in result])


def _report_measured(results: Sequence[Result]) -> str:
    """*Busy* is the share of the jobs' time that went into cubes. The rest is start-up and waiting."""
    with_one = {result["name"]: result["seconds"] for result in results if result["jobs"] == 1}
    rows = []
    for result in results:
        name, count, seconds = result["name"], result["jobs"], result["seconds"]
        speed = f"{with_one[name] / seconds:.2f}" if name in with_one else ""
        cubes = [f"{result['cubes']:,}", f"{result['in_cubes'] / count / seconds:.0%}"] if count else ["", ""]
        rows.append([name, count or "no cubes", seconds, speed, result["cpu_seconds"], *cubes])
    return table(
        ["search", "jobs", "seconds", "speed, if one job is 1", "CPU seconds", "cubes", "busy"], rows
    )


def _report_simulated(result: Result) -> str:
    """The speed-up is over the sum of the cubes' times, which is more than one job would take."""
    rows = []
    for stretch, workers, seconds in result["simulated"]:
        times, work = "as measured" if stretch == 1 else f"times {stretch}", stretch * result["in_cubes"]
        rows.append([times, f"{work:,.0f}", f"{workers:,}", seconds, f"{work / seconds:.0f}"])
    header = [f"times of {result['cubes']:,} cubes", "their sum", "workers", "simulated seconds", "speed-up"]
    return table(header, rows)
