"""The CNFs that users of satsuma and BreakID would write: a variable per value, and at-most-one in pairs.

Those tools look for symmetry in the clauses, where ldsymc's compact encodings would hide it. So a count is
spelt out subset by subset, and gets a sequential counter only where that would take too many clauses.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, combinations, product
from math import comb
from pathlib import Path

from pysat.card import CardEnc, EncType
from pysat.formula import IDPool

from benchmarks.families.cpsat_designs import Data, transposed

_MOST_SUBSETS = 2_000
_MOST_CLAUSES = 30_000_000


class TooLargeError(Exception):
    pass


class Cnf:
    def __init__(self) -> None:
        self._pool = IDPool()
        self._lines: list[str] = []

    def variables(self, count: int) -> list[int]:
        return [self._pool.id() for _ in range(count)]

    def grid(self, rows: int, columns: int) -> list[list[int]]:
        return [self.variables(columns) for _ in range(rows)]

    def one_per_row(self, rows: int, columns: int) -> list[list[int]]:
        if rows * comb(columns, 2) > _MOST_CLAUSES:
            raise TooLargeError
        x = self.grid(rows, columns)
        for row in x:
            self.exactly(1, row)
        return x

    def add(self, clause: Iterable[int]) -> None:
        self._lines.append(f"{' '.join(map(str, clause))} 0\n")

    def exclude(self, pairs: Iterable[Sequence[int]]) -> None:
        self._lines += [f"{-a} {-b} 0\n" for a, b in pairs]

    def at_most(self, bound: int, literals: Sequence[int]) -> None:
        if bound == 1:
            self.exclude(combinations(literals, 2))
        elif comb(len(literals), bound + 1) <= _MOST_SUBSETS:
            for subset in combinations(literals, bound + 1):
                self.add(-literal for literal in subset)
        else:
            for clause in CardEnc.atmost(literals, bound, vpool=self._pool, encoding=EncType.seqcounter):
                self.add(clause)

    def at_least(self, bound: int, literals: Sequence[int]) -> None:
        if bound > len(literals):
            self.add([])
        else:
            self.at_most(len(literals) - bound, [-literal for literal in literals])

    def exactly(self, bound: int, literals: Sequence[int]) -> None:
        self.at_least(bound, literals)
        self.at_most(bound, literals)

    def all_different(self, rows: Iterable[Sequence[int]]) -> None:
        for column in transposed(rows):
            self.at_most(1, column)

    def both(self, a: int, b: int) -> int:
        z = self._pool.id()
        for clause in (-z, a), (-z, b), (z, -a, -b):
            self.add(clause)
        return z

    def differ(self, a: int, b: int) -> int:
        z = self._pool.id()
        for clause in (-z, a, b), (-z, -a, -b), (z, -a, b), (z, a, -b):
            self.add(clause)
        return z

    def write(self, path: Path) -> None:
        with path.open("w") as file:
            file.write(f"p cnf {self._pool.top} {len(self._lines)}\n")
            file.writelines(self._lines)


def pigeons(cnf: Cnf, d: Data) -> None:
    cnf.all_different(cnf.one_per_row(d["n"], d["n"] - 1))


def crew(cnf: Cnf, d: Data) -> None:
    flies = cnf.grid(len(d["staff"]), len(d["has"]))
    for aboard, staff, needs in zip(flies, d["staff"], d["needs"], strict=True):
        cnf.exactly(staff, aboard)
        for skill, need in enumerate(needs):
            cnf.at_least(need, [x for x, has in zip(aboard, d["has"], strict=True) if has[skill]])
    for f, g in combinations(range(len(flies)), 2):
        if g - f <= d["rest"]:
            cnf.exclude(zip(flies[f], flies[g], strict=True))


def _different_gaps(cnf: Cnf, edges: Sequence[tuple[int, int]], nodes: int) -> None:
    """Labels 0..m, all different, whose differences along the m edges are 1..m."""
    m = len(edges)
    labels, gaps = cnf.one_per_row(nodes, m + 1), cnf.one_per_row(m, m)
    cnf.all_different(labels)
    cnf.all_different(gaps)
    for column in transposed(gaps):
        cnf.add(column)
    for (u, v), gap in zip(edges, gaps, strict=True):
        for a, b in product(range(m + 1), repeat=2):
            if a != b:
                cnf.add([-labels[u][a], -labels[v][b], gap[abs(a - b) - 1]])
        for (x, y), a, size in product([(u, v), (v, u)], range(m + 1), range(1, m + 1)):
            others = [labels[y][b] for b in (a - size, a + size) if 0 <= b <= m]
            cnf.add([-gap[size - 1], -labels[x][a], *others])


def graceful(cnf: Cnf, d: Data) -> None:
    _different_gaps(cnf, [(u - 1, v - 1) for u, v in d["edge"]], d["n"])


def allinterval(cnf: Cnf, d: Data) -> None:
    _different_gaps(cnf, [(i, i + 1) for i in range(d["Index"] - 1)], d["Index"])


def queens(cnf: Cnf, d: Data) -> None:
    n = d["n"]
    x = cnf.one_per_row(n, n)
    for column in transposed(x):
        cnf.exactly(1, column)
    for board, offset in product([x, x[::-1]], range(1 - n, n)):
        cnf.at_most(1, [board[row][row - offset] for row in range(max(0, offset), min(n, n + offset))])


def colouring(cnf: Cnf, d: Data) -> None:
    x = cnf.one_per_row(d["n"], d["k"])
    for u, v in d["edge"]:
        cnf.exclude(zip(x[u - 1], x[v - 1], strict=True))


def _overlaps(cnf: Cnf, rows: Iterable[Sequence[int]]) -> Iterator[list[int]]:
    """For each pair of rows, where both are true."""
    return ([cnf.both(a, b) for a, b in transposed(pair)] for pair in combinations(rows, 2))


def bibd(cnf: Cnf, d: Data) -> None:
    x = cnf.grid(d["Point"], d["Block"])
    for row in x:
        cnf.exactly(d["r"], row)
    for column in transposed(x):
        cnf.exactly(d["k"], column)
    for shared in _overlaps(cnf, x):
        cnf.exactly(d["lambda"], shared)


def golfers(cnf: Cnf, d: Data) -> None:
    groups = [g for _ in range(d["Week"]) for g in transposed(cnf.one_per_row(d["Golfer"], d["Group"]))]
    for group in groups:
        cnf.exactly(d["size"], group)
    for shared in _overlaps(cnf, transposed(groups)):
        cnf.at_most(1, shared)


def covering(cnf: Cnf, d: Data) -> None:
    x, values = [cnf.one_per_row(d["Column"], d["Value"]) for _ in range(d["Row"])], range(d["Value"])
    for (c, e), a, b in product(combinations(range(d["Column"]), 2), values, values):
        cnf.add([cnf.both(row[c][a], row[e][b]) for row in x])


def steiner(cnf: Cnf, d: Data) -> None:
    x = cnf.grid(d["Triple"], d["Point"])
    for triple in x:
        cnf.exactly(3, triple)
    for shared in _overlaps(cnf, x):
        cnf.at_most(1, shared)


def codes(cnf: Cnf, d: Data) -> None:
    for pair in combinations(cnf.grid(d["Word"], d["Position"]), 2):
        cnf.at_least(d["d"], [cnf.differ(a, b) for a, b in transposed(pair)])


def _ramsey(cnf: Cnf, red_size: int, blue_size: int, n: int) -> None:
    red = dict(zip(combinations(range(n), 2), cnf.variables(comb(n, 2)), strict=True))
    for sign, size in (-1, red_size), (1, blue_size):
        for clique in combinations(range(n), size):
            cnf.add(sign * red[edge] for edge in combinations(clique, 2))


def ramsey35(cnf: Cnf, d: Data) -> None:
    _ramsey(cnf, 3, 5, d["Vertex"])


def ramsey44(cnf: Cnf, d: Data) -> None:
    _ramsey(cnf, 4, 4, d["Vertex"])


def schur(cnf: Cnf, d: Data) -> None:
    n = d["Number"]
    x = [[], *cnf.one_per_row(n, d["Box"])]
    for a in range(1, n):
        for b, box in product(range(a, n - a + 1), range(d["Box"])):
            cnf.add(-x[number][box] for number in {a, b, a + b})


def sports(cnf: Cnf, d: Data) -> None:
    """A variable for each game in each slot."""
    games = list(combinations(range(d["Team"]), 2))
    weeks = [cnf.one_per_row(d["Period"], len(games)) for _ in range(d["Week"])]
    for column in transposed(slot for week in weeks for slot in week):
        cnf.exactly(1, column)
    for team in range(d["Team"]):
        plays = cnf.one_per_row(d["Week"], d["Period"])
        for slot, is_there in zip(chain(*weeks), chain(*plays), strict=True):
            own = [x for x, game in zip(slot, games, strict=True) if team in game]
            cnf.exclude((x, -is_there) for x in own)
            cnf.add([-is_there, *own])
        for period in transposed(plays):
            cnf.at_most(2, period)


ENCODINGS: dict[str, Callable[[Cnf, Data], None]] = {
    encode.__name__: encode
    for encode in (
        *(pigeons, crew, graceful, queens, colouring),
        *(bibd, golfers, covering, steiner, codes, ramsey35, ramsey44, schur, sports, allinterval),
    )
}
"""By family. Magic squares and costs need sums of integers, which have no plain CNF."""
