"""The instances as plain data, which ldsymc and CP-SAT both get. All but three are seeded or just sizes."""

import math
import random
import re
from collections.abc import Iterator, Mapping
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.instances import Instance, corpus

MODELS = Path(__file__).parent / "models"


class Case(NamedTuple):
    family: str
    """The name of its model, and of its function for CP-SAT."""
    name: str
    data: Mapping[str, Any]
    """Integers, and tables as nested lists indexed from 1. See `_listing` for the rest."""
    expected: str | int | None
    """`sat`, `unsat` or the optimum, where that is known."""

    def stated(self, scratch: Path) -> Instance:
        """With a structure file for ldsymc."""
        model, structure = MODELS / f"{self.family}.idp", scratch / f"{self.family}-{self.name}.idp"
        entries = "".join(f"{name} = {_listing(name, value)}\n" for name, value in self.data.items())
        structure.write_text(f"structure S : V {{\n{entries}}}\n")
        objective = re.findall(r"^term (\w+)", model.read_text(), re.MULTILINE)
        arguments = [model, structure, *(f"--minimize={name}" for name in objective)]
        return Instance(
            self.family,
            self.name,
            arguments,
            data=self.data,
            expected=self.expected,
            limit=10,
            has_objective=bool(objective),
        )


def _listing(name: str, value: Any) -> str:
    """A capitalised integer is the size of a type, a `range` a type, and a set a type or a predicate."""
    if isinstance(value, int):
        return f"{{ 1..{value} }}" if name[0].isupper() and name != "Depot" else str(value)
    if isinstance(value, range):
        return f"{{ {value[0]}..{value[-1]} }}"
    if isinstance(value, set):
        entries = [",".join(map(str, np.atleast_1d(row))) for row in sorted(value)]
    elif isinstance(value, dict):
        entries = [f"{key}->{result}" for key, result in value.items()]
    else:
        entries = [f"{','.join(str(i + 1) for i in at)}->{result}" for at, result in np.ndenumerate(value)]
    return f"{{ {'; '.join(entries)} }}"


def _randoms(seed: int, count: int, low: int, high: int) -> list[int]:
    rng = random.Random(seed)
    return [rng.randint(low, high) for _ in range(count)]


def _matrix(seed: int, rows: int, columns: int, low: int, high: int) -> list[list[int]]:
    entries = _randoms(seed, rows * columns, low, high)
    return [entries[row * columns : (row + 1) * columns] for row in range(rows)]


def _distances(seed: int, count: int, side: int = 700) -> list[list[int]]:
    points = _matrix(seed, count, 2, 0, side)
    return [[round(math.dist(a, b)) for b in points] for a in points]


def _published(family: str, structure: str, symbol: str, rows: int) -> list[list[int]]:
    """A table of gr17 (TSPLIB), ft06 or la01 (OR-Library), from the folder `families` beside the corpus."""
    text = (corpus("..") / "families" / f"{family}.idp").read_text().split(f"structure {structure} :")[1]
    values = re.findall(r"->(\d+)", text.split(f"{symbol} = {{")[1].split("}")[0])
    table: list[list[int]] = np.array(values, int).reshape(rows, -1).tolist()
    return table


def designs() -> Iterator[Case]:
    def sized(family: str, expected: str, **sizes: int) -> Case:
        return Case(family, "-".join(map(str, sizes.values())), sizes, expected)

    yield sized("bibd", "sat", Point=13, Block=26, r=8, k=4, **{"lambda": 2})
    yield sized("bibd", "unsat", Point=15, Block=21, r=7, k=5, **{"lambda": 2})
    yield Case("golfers", "4-3-5", {"Golfer": 12, "Group": 4, "size": 3, "Week": 5}, "unsat")
    yield Case("golfers", "8-4-6", {"Golfer": 32, "Group": 8, "size": 4, "Week": 6}, "sat")
    yield sized("covering", "unsat", Row=10, Column=5, Value=3)
    yield sized("covering", "sat", Row=12, Column=7, Value=3)
    yield sized("steiner", "unsat", Point=11, Triple=18)
    yield sized("steiner", "sat", Point=15, Triple=35)
    yield sized("codes", "unsat", Word=13, Position=10, d=5)
    yield sized("codes", "sat", Word=20, Position=8, d=3)
    yield sized("ramsey35", "unsat", Vertex=14)
    yield sized("ramsey44", "sat", Vertex=17)
    yield sized("schur", "unsat", Number=45, Box=4)
    yield sized("schur", "sat", Number=140, Box=5)
    for n in 8, 10:
        yield Case("sports", str(n), {"Team": n, "Week": n - 1, "Period": n // 2}, "sat")
    for n in 14, 24:
        yield Case("allinterval", str(n), {"Index": n, "Note": range(n)}, "sat")
    for n in 5, 7:
        yield Case("magic", str(n), {"Index": n, "Number": n * n, "total": n * (n * n + 1) // 2}, "sat")


def optima() -> Iterator[Case]:
    for n, best in (8, 34), (9, 44):
        yield Case("golomb", str(n), {"Mark": n, "Position": range(n * n + 1)}, best)
    for weights, bins, best in (_randoms(1, 24, 35, 85), 14, 11), (_randoms(2, 60, 20, 100), 32, 26):
        data = {"Item": len(weights), "Bin": bins, "capacity": 150, "Weight": weights}
        yield Case("binpacking", str(len(weights)), data, best)
    for times, machines, best in (_randoms(3, 16, 20, 100), 5, 227), (_randoms(4, 30, 1, 100), 6, 205):
        data = {"Job": len(times), "Machine": machines, "Duration": times}
        yield Case("machines", str(len(times)), data, best)
    for name, jobs, steps, horizon, best in ("ft06", 6, 6, 197, 55), ("la01", 10, 5, 1000, 666):
        data = {symbol: _published("jobshop", name, symbol, jobs) for symbol in ("Uses", "Duration")}
        yield Case("jobshop", name, {"Job": jobs, "Step": steps, "Time": range(horizon + 1), **data}, best)
    data = {"City": 17, "Depot": 1, "Distance": _published("tsp", "gr17", "Distance", 17)}
    yield Case("tsp", "gr17", data, 2085)
    data = {"City": 15, "Vehicle": 3, "Depot": 1, "capacity": 80, "Demand": [0, *_randoms(6, 14, 5, 25)]}
    yield Case("vrp", "15", {**data, "Distance": _distances(5, 15)}, 3419)
    yield Case("nurses", "8", _roster(7, (8, 7), (4, 3), (2, 2, 1, 0), 5), 5)
    yield Case("nurses", "10", _roster(8, (10, 14), (5, 5), (3, 2, 2, 0), 10), 51)


def _roster(
    seed: int, shape: tuple[int, int], wishes: tuple[int, int], needs: tuple[int, ...], most: int
) -> dict[str, Any]:
    """`wishes` says how many nurses have wishes, and for how many days each."""
    rng, (nurses, days) = random.Random(seed), shape
    costs = [[0] * days for _ in range(nurses)]
    for nurse in range(wishes[0]):
        for day in rng.sample(range(days), wishes[1]):
            costs[nurse][day] = rng.randint(1, 9)
    need = dict(zip(("early", "late", "night", "off"), needs, strict=True))
    saturdays = set(range(6, days, 7))
    return {"Nurse": nurses, "Day": days, "most": most, "Need": need, "Saturday": saturdays, "Wish": costs}


def weights() -> Iterator[Case]:
    """The cost is a sum of many different weights."""
    for sites, n in (8, 25), (15, 50):
        data: dict[str, Any] = {"Site": sites, "Customer": n, "Rent": _randoms(n, sites, 300, 900)}
        data |= {"Capacity": _randoms(n + 1, sites, 100, 200), "Demand": _randoms(n + 2, n, 5, 35)}
        transport = [row[:sites] for row in _distances(n + 3, sites + n, 300)[sites:]]
        yield Case("facilities", f"{sites}-{n}", {**data, "Transport": transport}, None)
    for sacks, n in (3, 25), (5, 60):
        data = {
            "Item": n,
            "Sack": sacks,
            "Weight": _randoms(n, n, 10, 99),
            "Value": _randoms(n + 1, n, 10, 99),
        }
        yield Case("knapsacks", f"{sacks}-{n}", {**data, "Capacity": _randoms(n + 2, sacks, 150, 400)}, None)
    for n in 12, 30:
        yield Case("itinerary", str(n), {"City": n, "Position": n, "Distance": _distances(n, n)}, None)


def held_out() -> Iterator[Case]:
    """Written before the engines for numbers were."""
    for family, make, sizes in (
        ("project", _project, (20, 45)),
        ("flexible", _flexible, (6, 12)),
        ("tardiness", _tardiness, (10, 16)),
        ("layout", _layout, (7, 10)),
        ("lots", _lots, (3, 6)),
        ("slabs", _slabs, (14, 26)),
    ):
        yield from (Case(family, str(n), make(n), None) for n in sizes)


def _project(n: int) -> dict[str, Any]:
    rng, durations = random.Random(n), _randoms(n, n, 1, 10)
    before = {pair for pair in combinations(range(1, n + 1), 2) if rng.random() < 3 / n}
    types = {"Task": n, "Resource": 3, "Time": range(sum(durations) + 1)}
    resources = {"Needs": _matrix(n + 1, n, 3, 0, 8), "Available": _randoms(n + 2, 3, 16, 22)}
    return {**types, **resources, "Before": before, "Duration": durations}


def _flexible(n: int) -> dict[str, Any]:
    rng, steps, machines = random.Random(n), 4, 5
    takes = [
        [rng.sample([rng.randint(5, 40), rng.randint(5, 40), 0, 0, 0], machines) for _ in range(steps)]
        for _ in range(n)
    ]
    return {"Job": n, "Step": steps, "Machine": machines, "Time": range(40 * n * steps + 1), "Takes": takes}


def _tardiness(n: int) -> dict[str, Any]:
    durations, releases = _randoms(n, n, 10, 90), _randoms(n + 1, n, 0, 35 * n)
    due = [sum(parts) for parts in zip(releases, durations, _randoms(n + 2, n, 0, 120), strict=True)]
    jobs = {"Release": releases, "Duration": durations, "Due": due, "Fine": _randoms(n + 3, n, 1, 9)}
    return {"Job": n, "Time": range(125 * n + 1), **jobs}


def _layout(n: int) -> dict[str, Any]:
    traffic = np.triu(np.maximum(0, _matrix(n, n, n, -9, 9)), 1).tolist()
    return {"Department": n, "Room": n, "Traffic": traffic, "Distance": _distances(n + 1, n, 40)}


def _lots(n: int) -> dict[str, Any]:
    weeks = 2 * n + 2
    types = {"Product": n, "Week": weeks, "Amount": range(501)}
    costs = {"Setup": _randoms(n + 1, n, 100, 400), "Storage": _randoms(n + 2, n, 1, 4)}
    return {**types, **costs, "capacity": 60 * n, "Demand": _matrix(n, n, weeks, 0, 60)}


def _slabs(n: int) -> dict[str, Any]:
    types = {"Order": n, "Slab": n // 2 + 2, "Colour": 2 * n // 3, "Size": {0, 17, 29, 44}}
    return {**types, "Weight": _randoms(n, n, 3, 26), "ColourOf": _randoms(n + 1, n, 1, 2 * n // 3)}


SETS = {"designs": designs, "optima": optima, "weights": weights, "held out": held_out}
