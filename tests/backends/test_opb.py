"""The text of random blocks has the solutions that the blocks have, in the grammar that all solvers read."""

import io
import itertools
import random
import re
from types import SimpleNamespace

import numpy as np
import pytest
from ldsymc_backends.literal_text import MANY_CLAUSES
from ldsymc_backends.opb import Opb

from ldsymc.backend import AtMostOne, Clauses, Cost, Grounding, Linear
from ldsymc.ir.literals import TOP

VARIABLES = 4
CONSTRAINT = re.compile(r"((?:[+-][1-9]\d* x[1-9]\d* )+)(>=|=) (-?\d+) ;")


def written(*blocks, cost=None, options=()):
    def ground(emit):
        for block in blocks:
            emit(block)
        return Grounding(VARIABLES, cost)

    instance = SimpleNamespace(ground=ground, breaks_symmetry=False, atom_names=lambda prefix: [])
    Opb(options).write(instance, out := io.BytesIO())
    return out.getvalue().decode().splitlines()


def is_true(literal, values):
    return (abs(literal) == TOP or values[abs(literal) - 1]) == (literal > 0)


def left_side(terms, values):
    pairs = [(int(c), int(v)) for c, v in re.findall(r"(\S+) x(\d+)", terms)]
    assert len({variable for _, variable in pairs}) == len(pairs)
    return sum(coefficient * values[variable - 1] for coefficient, variable in pairs)


def satisfies(line, values):
    terms, relation, bound = CONSTRAINT.fullmatch(line).groups()
    return (
        left_side(terms, values) == int(bound) if relation == "=" else left_side(terms, values) >= int(bound)
    )


def random_block(rng):
    """A block of two constraints, and the test of whether values satisfy it."""

    def signed(variables):
        return [rng.choice((-1, 1)) * variable for variable in variables]

    def flat(rows, dtype=np.int32):
        return np.array([item for row in rows for item in row], dtype)

    kind, variables = rng.choice((Clauses, AtMostOne, Linear)), range(1, VARIABLES + 1)
    draw = rng.sample if kind is Linear else lambda population, k: rng.choices(population, k=k)
    rows = [signed(draw(variables, rng.randint(0 if kind is Clauses else 2, 4))) for _ in range(2)]
    starts = np.cumsum([0, *map(len, rows)])
    if kind is Clauses:
        block = Clauses(flat([*row, 0] for row in rows), 2)
        return block, lambda values: all(any(is_true(x, values) for x in row) for row in rows)
    if kind is AtMostOne:
        block = AtMostOne(flat(rows), starts)
        return block, lambda values: all(sum(is_true(x, values) for x in row) <= 1 for row in rows)
    weights = [[rng.randint(1, 3) for _ in row] for row in rows]
    lower, upper = np.sort([rng.choices(range(sum(w) + 1), k=2) for w in weights]).T
    conditions = signed(rng.choices([TOP, TOP, *variables], k=2))

    def holds(values):
        sums = [
            sum(w * is_true(x, values) for x, w in zip(*pair, strict=True))
            for pair in zip(rows, weights, strict=True)
        ]
        return all(lower[i] <= sums[i] <= upper[i] for i in range(2) if is_true(conditions[i], values))

    return Linear(flat(rows), flat(weights, np.int64), starts, lower, upper, flat([conditions])), holds


def test_random_blocks_keep_their_solutions():
    rng = random.Random(0)
    for _ in range(400):
        block, holds = random_block(rng)
        header, *lines = written(block)
        constraints = [line for line in lines if not line.startswith("*")]
        assert header == f"* #variable= {VARIABLES} #constraint= {len(constraints)}"
        for values in itertools.product((False, True), repeat=VARIABLES):
            assert all(satisfies(line, values) for line in constraints) == holds(values), constraints


@pytest.mark.parametrize("sign", [1, -1])
def test_the_comment_recovers_the_objective_from_the_cost(sign):
    cost = Cost(np.array([1, -2], np.int32), np.array([3, 5]), offset=-1, sign=sign)
    *_, comment, objective = written(Clauses(np.empty(0, np.int32), 0), cost=cost)
    assert objective == "min: +3 x1 -5 x2 ;"
    assert comment == ("* objective = 4 + cost" if sign > 0 else "* objective = -4 - cost")


def test_the_2024_header_counts_equalities_and_bits():
    literals, conditions, five = np.array([1, 2], np.int32), np.array([TOP], np.int32), np.array([5])
    block = Linear(literals, np.array([5, 6]), np.array([0, 2]), five, five, conditions)
    assert written(block, options=["2024"])[0] == "* #variable= 4 #constraint= 1 #equal= 1 intsize= 5"


@pytest.mark.parametrize("lengths", [[1], [2], [8], [9], [2, 3], [0, 1, 3, 12]])
@pytest.mark.parametrize("highest", [12, 10**4, 2**31 - 2])
def test_a_large_block_says_what_its_clauses_say_in_small_ones(lengths, highest):
    rng = random.Random(highest)
    clauses = [
        [rng.choice((-1, 1)) * variable for variable in rng.sample(range(1, highest + 1), length)]
        for length in lengths * MANY_CLAUSES
    ]

    def constraints(*parts):
        blocks = [
            Clauses(np.array([x for c in part for x in (*c, 0)], np.int32), len(part)) for part in parts
        ]
        header, _, *lines = written(*blocks, options=["2024"])
        assert f"#constraint= {len(lines)} " in header
        return header.split()[-1], {(frozenset(re.findall(r"\S+ x\d+|>=.*", line))) for line in lines}

    for whole in clauses, [*clauses, [5] * lengths[-1], [5, -5]], [*clauses, [5] * lengths[-1]]:
        small = [whole[start : start + MANY_CLAUSES - 1] for start in range(0, len(whole), MANY_CLAUSES - 1)]
        assert constraints(whole) == constraints(*small)
