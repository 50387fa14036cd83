import random
from itertools import combinations, permutations
from math import factorial

import numpy as np
import pytest

from ldsymc.symmetry.detection.automorphisms.coloured import Coloured, LabelledTuples, by_width
from ldsymc.symmetry.detection.automorphisms.interchangeable import interchangeable_sets
from ldsymc.symmetry.detection.automorphisms.local_symmetries import structure_automorphisms
from ldsymc.symmetry.detection.automorphisms.search import AutomorphismSearch
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.tuning.detection import Detection


def coloured(colours, *relations):
    tables = [np.array(sorted(set(rows)), np.int64) for rows in relations if rows]
    return Coloured(
        np.array(colours), by_width([LabelledTuples(np.zeros(len(t), np.int64), t) for t in tables])
    )


def undirected(size, edges):
    return coloured([0] * size, [*edges, *((b, a) for a, b in edges)])


def preserves(structure, images):
    images = np.array(images)
    return np.array_equal(structure.colours[images], structure.colours) and all(
        {*zip(t.labels, map(tuple, images[t.rows]), strict=True)}
        == {*zip(t.labels, map(tuple, t.rows), strict=True)}
        for t in structure.tables
    )


def members(found, size):
    swaps = [(rows[i : i + 2], rows[[i + 1, i]]) for rows in found.blocks for i in range(len(rows) - 1)]
    for moved, images in [*swaps, *found.generators]:
        permutation = np.arange(size)
        permutation[moved] = images
        yield permutation


def closure(generators, size):
    found = [tuple(range(size))]
    seen = set(found)
    for member in found:
        new = {tuple(generator[list(member)].tolist()) for generator in generators} - seen
        seen |= new
        found += new
    return seen


def drawn(seed):
    """Relations that are closed under a random permutation, so that most have some symmetry."""
    draw = random.Random(seed)
    size = draw.randint(2, 6)
    relations = []
    hidden = [draw.sample(range(size), size) for _ in range(draw.randint(1, 2))]
    for _ in range(draw.randint(1, 2)):
        width = draw.randint(1, 3)
        rows = {tuple(draw.choices(range(size), k=width)) for _ in range(draw.randint(1, 2))}
        while more := {tuple(p[v] for v in row) for row in rows for p in hidden} - rows:
            rows |= more
        relations.append(sorted(rows)[draw.random() < 0.3 :])
    return coloured([draw.random() < 0.1 for _ in range(size)] * np.ones(size, np.int64), *relations)


def solve(structure, work=10**9):
    search = AutomorphismSearch(Budget(work))
    return structure_automorphisms(structure, search), search


ENGINES = {"nauty": Detection(), "bliss": Detection(nauty_vertices=0, small_component=1)}


@pytest.fixture(params=ENGINES)
def engine(request):
    with ENGINES[request.param].applied():
        yield


def test_the_group_is_the_one_that_enumeration_finds(engine):
    for seed in range(120):
        structure = drawn(seed)
        expected = {p for p in permutations(range(structure.size)) if preserves(structure, p)}
        found, _ = solve(structure)
        assert closure(list(members(found, structure.size)), structure.size) == expected, seed
        assert found.order() == len(expected), seed


def test_two_vertices_are_in_one_set_exactly_if_their_swap_preserves_the_tables():
    for seed in range(200):
        structure = drawn(seed)
        sets = interchangeable_sets(structure)
        for a, b in combinations(range(structure.size), 2):
            swap = [{a: b, b: a}.get(v, v) for v in range(structure.size)]
            assert (sets[a] == sets[b]) == preserves(structure, swap), seed


def shuffled(size, edges):
    names = random.Random(1).sample(range(size), size)
    return undirected(size, [(names[a], names[b]) for a, b in edges])


def cycles(*lengths):
    starts = np.cumsum([0, *lengths]).tolist()
    return [(s + i, s + (i + 1) % n) for s, n in zip(starts, lengths, strict=False) for i in range(n)]


def test_components_that_refinement_cannot_tell_apart_swap_only_if_isomorphic(engine):
    structure = shuffled(29, cycles(5, 7, 5, 7, 5))
    found, _ = solve(structure)
    assert sorted(rows.shape for rows in found.blocks) == [(2, 7), (3, 5)]
    assert found.order() == 10**3 * 6 * 14**2 * 2
    assert all(preserves(structure, member) for member in members(found, 29))


def test_a_tree_is_taken_apart_level_by_level():
    found, search = solve(shuffled(1023, [(v, (v - 1) // 2) for v in range(1, 1023)]))
    assert found.order() == 2**511
    assert search.graph_vertices < 1023


def test_the_rows_of_a_grid_are_blocks_and_an_order_beyond_a_float_is_exact():
    squares = range(14 * 14)
    rook = [(a, b) for a, b in combinations(squares, 2) if a // 14 == b // 14 or a % 14 == b % 14]
    structure = undirected(len(squares), rook)
    found, _ = solve(structure)
    assert (14, 14) in [rows.shape for rows in found.blocks]
    assert all(preserves(structure, member) for member in members(found, len(squares)))
    assert found.order() == 2 * factorial(14) ** 2


def test_what_is_found_within_a_small_budget_is_still_symmetry():
    structure = shuffled(29, cycles(5, 7, 5, 7, 5))
    orders = set()
    for work in range(1900, 4000, 150):
        found, _ = solve(structure, work)
        assert all(preserves(structure, member) for member in members(found, 29))
        orders.add(found.order())
    assert len(orders) > 2
