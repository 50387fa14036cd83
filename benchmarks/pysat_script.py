"""Encodings as one would write them with PySAT: `pysat_script.py FAMILY ARGUMENT...` prints DIMACS."""

import sys
from collections.abc import Iterable
from itertools import combinations, product
from pathlib import Path

from pysat.card import CardEnc, EncType
from pysat.formula import CNF, IDPool

cnf, pool = CNF(), IDPool()


def at_most_one(literals: Iterable[int]) -> None:
    cnf.extend(CardEnc.atmost(list(literals), 1, vpool=pool, encoding=EncType.seqcounter).clauses)


def exactly(bound: int, literals: Iterable[int]) -> None:
    cnf.extend(CardEnc.equals(list(literals), bound, vpool=pool, encoding=EncType.seqcounter).clauses)


def read_graph(path: str) -> tuple[range, list[tuple[int, int]]]:
    lines = [line.split() for line in Path(path).read_text().splitlines() if line]
    count = next(int(line[2]) for line in lines if line[0] == "p")
    return range(1, count + 1), [(int(line[1]), int(line[2])) for line in lines if line[0] == "e"]


def colouring(path: str, colours: str) -> None:
    vertices, edges = read_graph(path)
    for vertex in vertices:
        exactly(1, (pool.id((vertex, colour)) for colour in range(int(colours))))
    for (u, v), colour in product(edges, range(int(colours))):
        cnf.append([-pool.id((u, colour)), -pool.id((v, colour))])


def latin(size: str) -> None:
    indices = range(int(size))
    for a, b in product(indices, indices):
        exactly(1, (pool.id((a, b, c)) for c in indices))
        exactly(1, (pool.id((a, c, b)) for c in indices))
        exactly(1, (pool.id((c, a, b)) for c in indices))


def sudoku(side: str) -> None:
    k = int(side)
    latin(str(k * k))
    for band, stack, digit in product(range(k), range(k), range(k * k)):
        exactly(1, (pool.id((band * k + r, stack * k + c, digit)) for r, c in product(range(k), range(k))))


def queens(size: str) -> None:
    n = int(size)
    for line in range(n):
        exactly(1, (pool.id((line, other)) for other in range(n)))
        exactly(1, (pool.id((other, line)) for other in range(n)))
    for offset in range(2 - n, n - 1):
        rows = range(max(0, offset), min(n, n + offset))
        at_most_one(pool.id((row, row - offset)) for row in rows)
        at_most_one(pool.id((row, n - 1 - row + offset)) for row in rows)


def golfers(group_count: str, week_count: str) -> None:
    groups, weeks, players = range(int(group_count)), range(int(week_count)), range(5 * int(group_count))
    for week in weeks:
        for player in players:
            exactly(1, (pool.id((player, week, group)) for group in groups))
        for group in groups:
            exactly(5, (pool.id((player, week, group)) for player in players))
    for p, q in combinations(players, 2):
        for week, group in product(weeks, groups):
            cnf.append(
                [-pool.id((p, week, group)), -pool.id((q, week, group)), pool.id(("meet", p, q, week))]
            )
        at_most_one(pool.id(("meet", p, q, week)) for week in weeks)


def closure(path: str) -> None:
    vertices, edges = read_graph(path)
    successors: dict[int, list[int]] = {vertex: [] for vertex in vertices}
    for u, v in edges:
        successors[u].append(v)
    for source in vertices:
        reached, frontier = set(), [source]
        while frontier:
            for vertex in successors[frontier.pop()]:
                if vertex not in reached:
                    reached.add(vertex)
                    frontier.append(vertex)
                    cnf.append([-source, vertex])


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
    cnf.to_fp(sys.stdout)
