"""CP-SAT models of the families without an objective."""

from collections.abc import Iterable, Mapping
from itertools import combinations, product
from typing import Any, TypeAlias

CpModel: TypeAlias = Any
Data: TypeAlias = Mapping[str, Any]


def grid(m: CpModel, rows: int, columns: int) -> list[list[Any]]:
    return [[m.new_bool_var("") for _ in range(columns)] for _ in range(rows)]


def one_per_row(m: CpModel, rows: int, columns: int) -> list[list[Any]]:
    x = grid(m, rows, columns)
    for row in x:
        m.add_exactly_one(row)
    return x


def transposed(matrix: Iterable[Iterable[Any]]) -> list[tuple[Any, ...]]:
    return list(zip(*matrix, strict=True))


def both(m: CpModel, a: Any, b: Any) -> Any:
    z = m.new_bool_var("")
    m.add_bool_and(a, b).only_enforce_if(z)
    m.add_bool_or(~a, ~b, z)
    return z


def differ(m: CpModel, a: Any, b: Any) -> Any:
    z = m.new_bool_var("")
    m.add(a != b).only_enforce_if(z)
    m.add(a == b).only_enforce_if(~z)
    return z


def bibd(m: CpModel, d: Data) -> None:
    x = grid(m, d["Point"], d["Block"])
    for row in x:
        m.add(sum(row) == d["r"])
    for column in transposed(x):
        m.add(sum(column) == d["k"])
    for pair in combinations(x, 2):
        m.add(sum(both(m, a, b) for a, b in transposed(pair)) == d["lambda"])


def golfers(m: CpModel, d: Data) -> None:
    x = [one_per_row(m, d["Golfer"], d["Group"]) for _ in range(d["Week"])]
    for week in x:
        for column in transposed(week):
            m.add(sum(column) == d["size"])
    for p, q in combinations(range(d["Golfer"]), 2):
        m.add_at_most_one(both(m, week[p][g], week[q][g]) for week in x for g in range(d["Group"]))


def covering(m: CpModel, d: Data) -> None:
    x, values = [one_per_row(m, d["Column"], d["Value"]) for _ in range(d["Row"])], range(d["Value"])
    for (c, e), a, b in product(combinations(range(d["Column"]), 2), values, values):
        m.add_bool_or(both(m, row[c][a], row[e][b]) for row in x)


def steiner(m: CpModel, d: Data) -> None:
    x = grid(m, d["Triple"], d["Point"])
    for triple in x:
        m.add(sum(triple) == 3)
    for pair in combinations(x, 2):
        m.add_at_most_one(both(m, a, b) for a, b in transposed(pair))


def codes(m: CpModel, d: Data) -> None:
    for pair in combinations(grid(m, d["Word"], d["Position"]), 2):
        m.add(sum(differ(m, a, b) for a, b in transposed(pair)) >= d["d"])


def _ramsey(m: CpModel, red_size: int, blue_size: int, n: int) -> None:
    red = {edge: m.new_bool_var("") for edge in combinations(range(n), 2)}
    for clique in combinations(range(n), red_size):
        m.add_bool_or(~red[edge] for edge in combinations(clique, 2))
    for clique in combinations(range(n), blue_size):
        m.add_bool_or(red[edge] for edge in combinations(clique, 2))


def ramsey35(m: CpModel, d: Data) -> None:
    _ramsey(m, 3, 5, d["Vertex"])


def ramsey44(m: CpModel, d: Data) -> None:
    _ramsey(m, 4, 4, d["Vertex"])


def schur(m: CpModel, d: Data) -> None:
    n = d["Number"]
    x = [[], *one_per_row(m, n, d["Box"])]
    for a in range(1, n):
        for b, box in product(range(a, n - a + 1), range(d["Box"])):
            m.add_bool_or(~x[a][box], ~x[b][box], ~x[a + b][box])


def sports(m: CpModel, d: Data) -> None:
    n, weeks, periods = d["Team"], range(d["Week"]), range(d["Period"])
    team = {slot: m.new_int_var(0, n - 1, "") for slot in product(weeks, periods, (0, 1))}
    is_team = {slot: grid(m, 1, n)[0] for slot in team}
    for slot in team:
        m.add_map_domain(team[slot], is_team[slot])
    for w in weeks:
        m.add_all_different(team[w, p, side] for p in periods for side in (0, 1))
    for p, t in product(periods, range(n)):
        m.add(sum(is_team[w, p, side][t] for w in weeks for side in (0, 1)) <= 2)
    table = [
        (*way, game) for game, pair in enumerate(combinations(range(n), 2)) for way in (pair, pair[::-1])
    ]
    games = []
    for w, p in product(weeks, periods):
        games.append(m.new_int_var(0, len(table) // 2 - 1, ""))
        m.add_allowed_assignments([team[w, p, 0], team[w, p, 1], games[-1]], table)
    m.add_all_different(games)


def allinterval(m: CpModel, d: Data) -> None:
    n = d["Index"]
    notes, intervals = ([m.new_int_var(0, n - 1, "") for _ in range(count)] for count in (n, n - 1))
    for a, b, interval in zip(notes, notes[1:], intervals, strict=False):
        m.add_abs_equality(interval, b - a)
    m.add_all_different(notes)
    m.add_all_different(intervals)


def magic(m: CpModel, d: Data) -> None:
    n = d["Index"]
    x = [[m.new_int_var(1, n * n, "") for _ in range(n)] for _ in range(n)]
    m.add_all_different(entry for row in x for entry in row)
    for line in [*x, *transposed(x), [x[i][i] for i in range(n)], [x[i][-1 - i] for i in range(n)]]:
        m.add(sum(line) == d["total"])
