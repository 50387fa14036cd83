import random
from itertools import permutations

import numpy as np
import pytest

from ldsymc.ir.literals import TOP
from ldsymc.limits import Limits
from ldsymc.sat.blocks import AtMostOne, Clauses, Cost, Linear
from ldsymc.symmetry.detection.guesses.constraint_set import ConstraintSet
from ldsymc.symmetry.detection.guesses.invariance import GroundInvariance
from ldsymc.symmetry.groups.group import Generator
from ldsymc.tuning.detection import Detection
from tests.symmetry.handmade import Case

QUEENS = """!x: ?1 y: Q(x, y). !y: ?1 x: Q(x, y).
!a b c d: Q(a, b) & Q(c, d) & a ~= c => a + b ~= c + d.
"""
OTHER_DIAGONAL = "!a b c d: Q(a, b) & Q(c, d) & a ~= c => a - b ~= c - d."
GRACEFUL = """!x y: x ~= y => L(x) ~= L(y).
!a b c d: E(a, b) & E(c, d) & (a ~= c | b ~= d) => abs(L(a) - L(b)) ~= abs(L(c) - L(d)).
"""


def checker(case):
    return GroundInvariance(case.problem, case.atoms, Limits())


def clause_block(clauses):
    return Clauses(
        np.array([literal for clause in clauses for literal in (*clause, 0)], np.int32), len(clauses)
    )


def keeps(blocks, images, variables, cost=None):
    return ConstraintSet(blocks, cost, variables).is_invariant(np.array([0, *images]), lambda work: True)


def renamed(clauses, images):
    return {frozenset(images[abs(x) - 1] * (1 if x > 0 else -1) for x in clause) for clause in clauses}


@pytest.mark.parametrize("seed", range(60))
def test_the_answer_is_that_of_trying_every_extension(seed):
    rng = random.Random(seed)
    extensions = [
        (2, 1, 3, a * sa, b * sb, c * sc)
        for a, b, c in permutations([4, 5, 6])
        for sa, sb, sc in np.array(list(np.ndindex(2, 2, 2))) * 2 - 1
    ]
    clauses = {
        frozenset(v * rng.choice([1, -1]) for v in rng.sample(range(1, 7), rng.randint(2, 3))) for _ in "ab"
    }
    symmetry = rng.choice(extensions)
    for _ in range(12):
        clauses |= renamed(clauses, symmetry)
    listed = sorted(map(sorted, clauses))[seed % 2 :]
    expected = any(renamed(listed, images) == set(map(frozenset, listed)) for images in extensions)
    assert keeps([clause_block(listed)], [2, 1, 3], 6) == expected


def test_constraints_are_compared_as_sets():
    pair = AtMostOne(np.array([2, 3], np.int32), np.array([0, 2]))
    assert keeps([clause_block([[-1, -3], [-3, -1, -1], [1, 3, -3]]), pair], [2, 1, 3], 3)


def test_weights_bounds_conditions_and_the_cost_count():
    def linear(weights, upper, condition=TOP, literals=(1, 2, 3)):
        arrays = (weights, [0, 3], [0], [upper])
        return Linear(np.array(literals, np.int32), *map(np.array, arrays), np.array([condition], np.int32))

    def cost(*weights):
        return Cost(np.array([1, 2], np.int32), np.array(weights), 0, 1)

    assert keeps([linear([2, 2, 5], 6)], [2, 1, 3], 3, cost(7, 7))
    assert not keeps([linear([2, 2, 5], 6)], [2, 1, 3], 3, cost(7, 8))
    assert not keeps([linear([2, 3, 5], 6)], [2, 1, 3], 3)
    assert keeps([linear([2, 3, 5], 6, 4), linear([3, 2, 5], 6, 5)], [2, 1, 3], 5)
    assert not keeps([linear([2, 3, 5], 6), linear([3, 2, 5], 7)], [2, 1, 3], 3)
    assert not keeps([linear([1, 1, 1], 1, 1, (2, 3, 4))], [2, 1, 3, 4], 4)


@pytest.mark.parametrize(("theory", "has_mirror"), [(QUEENS + OTHER_DIAGONAL, True), (QUEENS, False)])
def test_a_chessboard_has_its_mirror_only_with_both_diagonals(theory, has_mirror):
    case = Case.of("type T = {1..6} isa int; Q(T, T)", theory)
    invariant = checker(case)
    assert invariant(Generator((case.move("Q.0", [6, 5, 4, 3, 2, 1]),))) == has_mirror
    assert invariant(Generator(columns={case["Q"]: (1, 0)}))
    assert not invariant(Generator((case.move("Q.0", [2, 1]),)))
    assert not invariant.out_of_budget


@pytest.mark.parametrize(("extra", "has_reflection"), [("", True), ("L(1) < L(2).", False)])
def test_graceful_labels_have_their_reflection(extra, has_reflection):
    vocabulary = "type X = {1..4} isa int; type N = {0..4} isa int; E(X, X); L(X) : N"
    case = Case.of(vocabulary, GRACEFUL + extra, "E = {1,2; 2,3; 3,4; 1,3}")
    assert checker(case)(Generator((case.move("L.1", [4, 3, 2, 1, 0]),))) == has_reflection


@pytest.mark.parametrize(
    ("structure", "choices", "expected"),
    [
        ("", {}, True),
        ("", {"minimize": "#{x: P(x)} + #{x: Q(x)}"}, True),
        ("", {"minimize": "#{x: P(x)}"}, False),
        ("", {"output_vocabulary": "Out"}, False),
        ("P<cf> = {1}", {}, False),
        ("P<ct> = {1}\nQ<cf> = {1}", {}, False),
    ],
)
def test_a_swap_of_symbols_must_keep_the_objective_the_output_and_what_is_known(structure, choices, expected):
    vocabulary, extra = "type T = {1..3} isa int; P(T); Q(T)", "vocabulary Out { extern V::P/1 }"
    case = Case.of(vocabulary, "?x: P(x) & Q(x).", structure, extra, **choices)
    assert checker(case)(Generator(symbols={case["P"]: case["Q"], case["Q"]: case["P"]})) == expected


@pytest.mark.parametrize("budget", ["ground_literals", "ground_passes"])
def test_over_budget_the_answer_is_no_and_says_so(budget):
    case = Case.of("type T = {1..6} isa int; Q(T, T)", QUEENS)
    with Detection(ground_literals_per_atom=1, **{budget: 0}).applied():
        invariant = checker(case)
    assert not invariant(Generator(columns={case["Q"]: (1, 0)}))
    assert invariant.out_of_budget
