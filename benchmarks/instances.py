"""The benchmark problems, each stated for ldsymc and for its peers."""

import csv
import os
import random
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import crew

MODELS = Path(__file__).parent / "models"
EXAMPLES = Path(__file__).parent.parent / "examples"

Edges = list[tuple[int, int]]


class Instance(NamedTuple):
    family: str
    """Also the name of each peer's model of it."""
    name: str
    arguments: Sequence[object]
    """For ldsymc."""
    facts: str = ""
    """For gringo and clingo."""
    data: Mapping[str, Any] = {}
    """For MiniZinc, CP-SAT and the plain CNF."""
    script: Sequence[object] = ()
    """For the PySAT script."""
    expected: str | int | None = None
    """`sat`, `unsat` or the optimum, where that is known."""
    limit: int = 5
    """Seconds for an answer, start-up and compiling included."""
    has_objective: bool = False

    @property
    def label(self) -> str:
        return f"{self.family} {self.name}"


def corpus(folder: str) -> Path:
    if "LDSYMC_CORPUS" not in os.environ:
        raise SystemExit("set LDSYMC_CORPUS to the folder that holds colouring/, graceful/ and idp3/")
    return Path(os.environ["LDSYMC_CORPUS"], folder)


def read_table(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines(), delimiter="\t"))


def _defines(**values: object) -> list[str]:
    return [f"-D{name}={value}" for name, value in values.items()]


def _constants(**values: int) -> str:
    return "".join(f"#const {name}={value}.\n" for name, value in values.items())


def _facts(name: str, rows: Iterable[Sequence[int]]) -> str:
    return "".join(f"{name}({','.join(map(str, row))}).\n" for row in rows)


def _tuples(rows: Iterable[Sequence[int]]) -> str:
    return "{ " + "; ".join(",".join(map(str, row)) for row in rows) + " }"


def _read_graph(path: Path) -> tuple[int, Edges]:
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    edges = [sorted((int(line[1]), int(line[2]))) for line in lines if line[0] == "e"]
    vertices = next(int(line[2]) for line in lines if line[0] == "p")
    return vertices, list(dict.fromkeys((u, v) for u, v in edges if u != v))


def pigeons(n: int) -> Instance:
    arguments = [EXAMPLES / "pigeons.idp", *_defines(Pigeon=n, Hole=n - 1)]
    return Instance("pigeons", str(n), arguments, _constants(n=n), {"n": n}, expected="unsat")


def queens(n: int) -> Instance:
    arguments = [EXAMPLES / "queens.idp", *_defines(Index=n)]
    return Instance("queens", str(n), arguments, _constants(n=n), {"n": n}, [n], "sat")


def colouring(path: Path, colours: int, expected: str | None = None) -> Instance:
    vertices, edges = _read_graph(path)
    return Instance(
        "colouring",
        f"{path.stem}/{colours}",
        [EXAMPLES / "colouring.idp", *_defines(Edge=f"@{path}", Colour=colours)],
        f"{_constants(k=colours)}vertex(1..{vertices}).\n{_facts('edge', edges)}",
        {"n": vertices, "k": colours, "edge": edges},
        [path, colours],
        expected,
    )


def colouring_in_one_file(path: Path, colours: int, scratch: Path) -> Instance:
    """With the edges written in the specification."""
    vertices, edges = _read_graph(path)
    tables = f"Vertex = {{1..{vertices}}} Colour = {{1..{colours}}} Edge = {_tuples(edges)}"
    structure = f"structure Graph : V {{ {tables} }}"
    specification = scratch / "colouring.idp"
    specification.write_text((EXAMPLES / "colouring.idp").read_text() + structure)
    instance = colouring(path, colours)
    return instance._replace(
        name=f"{instance.name}, edges in the .idp", arguments=[specification, "--structure=Graph"]
    )


def graceful(path: Path) -> Instance:
    edges = [(int(u), int(v)) for u, v in re.findall(r"edge\((\d+),(\d+)\)", path.read_text())]
    numbers = {v: i for i, v in enumerate(sorted({v for edge in edges for v in edge}), 1)}
    return Instance(
        "graceful",
        path.stem,
        [EXAMPLES / "graceful.idp", path],
        _constants(m=len(edges)) + _facts("edge", edges),
        {"n": len(numbers), "m": len(edges), "edge": [(numbers[u], numbers[v]) for u, v in edges]},
    )


def crew_rota(members: int, seed: int, scratch: Path) -> Instance:
    skills, staff, needs, rest = rota = crew.generate(members, seed)
    has = [(m, s) for m, row in enumerate(skills, 1) for s, is_skilled in enumerate(row, 1) if is_skilled]
    demands = [(f, s, count) for f, row in enumerate(needs, 1) for s, count in enumerate(row, 1)]
    structure = scratch / f"crew-{members}-{seed}.idp"
    structure.write_text(
        f"structure S : V {{ Member = {{1..{members}}} Skill = {{1..{crew.SKILLS}}}\n"
        f"Number = {{0..{members}}} rest = {rest}\n"
        f"Has = {_tuples(has)}\nStaff = {_tuples(enumerate(staff, 1))}\nNeeds = {_tuples(demands)} }}"
    )
    return Instance(
        "crew",
        f"{members}/{seed}",
        [MODELS / "crew.idp", structure],
        f"{_constants(rest=rest)}member(1..{members}).\n{_facts('has', has)}"
        f"{_facts('staff', enumerate(staff, 1))}{_facts('needs', demands)}",
        {"members": members, "flights": len(staff), "skills": crew.SKILLS, **rota._asdict()},
        expected="unsat",
    )


def latin(n: int) -> Instance:
    arguments = [EXAMPLES / "latin.idp", *_defines(Row=n, Column=n, Symbol=n)]
    return Instance("latin", str(n), arguments, _constants(n=n), script=[n])


def sudoku(k: int) -> Instance:
    arguments = [MODELS / "sudoku.idp", *_defines(Index=k * k, Digit=k * k, Box=k, k=k)]
    return Instance("sudoku", str(k * k), arguments, _constants(k=k), script=[k])


def golfers(groups: int, weeks: int) -> Instance:
    arguments = [MODELS / "golfers.idp", *_defines(Golfer=5 * groups, Group=groups, Week=weeks)]
    return Instance(
        "golfers", f"{groups}-5-{weeks}", arguments, _constants(g=groups, w=weeks), script=[groups, weeks]
    )


def closure(vertices: int, scratch: Path) -> Instance:
    """An acyclic graph in which each vertex has edges to three of the next twenty."""
    rng = random.Random(vertices)
    edges = [(u, u + d) for u in range(1, vertices) for d in rng.sample(range(1, 21), 3) if u + d <= vertices]
    path = scratch / f"closure-{vertices}.col"
    path.write_text(f"p edge {vertices} {len(edges)}\n" + "".join(f"e {u} {v}\n" for u, v in edges))
    arguments = [MODELS / "closure.idp", *_defines(Edge=f"@{path}")]
    return Instance(
        "closure", str(vertices), arguments, f"vertex(1..{vertices}).\n{_facts('edge', edges)}", script=[path]
    )


def classics(scratch: Path) -> Iterator[Instance]:
    """The paper's four families, and graph colouring."""
    yield from map(pigeons, (5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 20, 30, 50, 70, 100))
    yield from (pigeons(n)._replace(limit=10) for n in (300, 1000))
    yield from (crew_rota(members, seed, scratch) for members in range(5, 26) for seed in (1, 2))
    yield from map(graceful, sorted(corpus("graceful").glob("*.asp")))
    yield queens(200)._replace(limit=10)
    for row in read_table(corpus("colouring") / "chromatic.tsv"):
        path, chromatic = corpus("colouring") / row["file"], int(row["chromatic_number"])
        yield from (colouring(path, chromatic, "sat"), colouring(path, chromatic - 1, "unsat"))
