"""Each encoding keeps exactly the assignments that its block allows."""

import random
from itertools import product
from math import comb

import numpy as np
import pytest

from ldsymc.ir.literals import BOTTOM, TOP
from ldsymc.sat.blocks import AtMostOne, Cost, Linear
from ldsymc.sat.clauses import Bags, clauses, ragged_clauses
from ldsymc.sat.costs import cost_at_most
from ldsymc.sat.encodings import encoder
from ldsymc.sat.variables import Variables
from ldsymc.support.arrays import starts_of
from tests.helpers.compiled import assignments, clause_lists


def literals(*values):
    return np.array(values, np.int32)


def solutions(block, count):
    cnf = []
    encoder((), Variables(count), lambda clauses: cnf.extend(clause_lists(clauses)))(block)
    return {tuple(assignment[1:]) for assignment in assignments(cnf, count)}


def is_true(literal, assignment):
    return literal == TOP or assignment[abs(literal) - 1] == (literal > 0)


def test_clauses_fold_constants():
    block = clauses(literals(1, TOP, BOTTOM, BOTTOM), literals(-2, 3, 4, BOTTOM))
    assert clause_lists(block) == [[1, -2], [4], []]


def test_ragged_clauses_fold_constants():
    bags = Bags(np.array([2, 0, 0, 1, 2]), literals(5, 1, 2, TOP, BOTTOM), 4)
    assert clause_lists(ragged_clauses(bags, literals(7, 8, 9, BOTTOM))) == [[7, 1, 2], [9, 5], []]


@pytest.mark.parametrize("size", [2, 3, 6, 7, 8, 17, 40, 130])
def test_at_most_one_has_a_solution_per_literal_and_one_more(size):
    block = AtMostOne(np.arange(1, size + 1, dtype=np.int32), np.array([0, size]))
    found = solutions(block, size)
    assert len(found) == size + 1
    assert max(map(sum, found)) == 1


def test_groups_of_one_block_stay_apart():
    sizes = np.array([9, 2, 7])
    block = AtMostOne(np.arange(1, 19, dtype=np.int32), starts_of(sizes))
    assert len(solutions(block, 18)) == 10 * 3 * 8


@pytest.mark.parametrize("bound", range(1, 8))
def test_cardinality_counts_binomials(bound):
    bounds = np.array([bound])
    block = Linear(
        literals(*range(1, 9)), np.ones(8, np.int64), np.array([0, 8]), bounds, bounds, literals(TOP)
    )
    assert len(solutions(block, 8)) == comb(8, bound)


@pytest.mark.parametrize("heaviest", [3, 40, 10**12])
@pytest.mark.parametrize("seed", range(15))
def test_linear_constraints_agree_with_brute_force(seed, heaviest):
    rng, count, constraints = random.Random(seed), 7, []
    for _ in range(rng.randint(1, 3)):
        terms = [(v * rng.choice([1, -1]), rng.randint(1, heaviest)) for v in rng.sample(range(1, 7), 5)]
        total = sum(weight for _, weight in terms)
        low = rng.choice([0, rng.randrange(total // 2)])
        constraints.append((terms, low, rng.randrange(total // 2, total), rng.choice([TOP, 7, -7])))
    all_terms, lows, highs, conditions = zip(*constraints, strict=True)
    members, weights = zip(*(term for terms in all_terms for term in terms), strict=True)
    starts = np.arange(len(constraints) + 1) * 5
    block = Linear(
        literals(*members), np.array(weights), starts, np.array(lows), np.array(highs), literals(*conditions)
    )
    assert solutions(block, count) == {
        assignment
        for assignment in product([False, True], repeat=count)
        if all(
            not is_true(condition, assignment)
            or low <= sum(w for v, w in terms if is_true(v, assignment)) <= high
            for terms, low, high, condition in constraints
        )
    }


@pytest.mark.parametrize(("weight", "expected"), [(-1, 0), (0, 1), (4, 5), (7, 8), (100, 8)])
def test_a_cost_can_be_bounded_anywhere(weight, expected):
    cost = Cost(literals(1, -2, 3), np.array([1, 2, 4]), offset=0, sign=1)
    assert len(solutions(cost_at_most(cost, weight), 3)) == expected
