"""Sums whose literals lie in at-most-one groups and ladders, under each encoding, against brute force."""

import random

import numpy as np
import pytest

from ldsymc.ir.literals import TOP
from ldsymc.sat.clauses import Bags
from ldsymc.sat.costs import CostBounds, KnownCost
from ldsymc.sat.encodings import encoder
from ldsymc.sat.gates import Emitter
from ldsymc.sat.linear.prefixes import find_chains
from ldsymc.sat.sums import Sum, require_between
from ldsymc.sat.variables import Variables
from ldsymc.tuning.encodings import Encodings
from tests.helpers.compiled import assignments, clause_lists

UNCOUNTED = {"counter_width": 0, "counter_variables": 0, "objective_counter": 0}
TUNINGS = {
    "counter": Encodings(counter_width=10**4),
    "watchdog": Encodings(**UNCOUNTED, watchdog_clauses=10**4),
    "adders": Encodings(**UNCOUNTED, watchdog_clauses=0),
}
COUNT = 13


class Scene:
    """An exact group, a group that may be empty, a ladder and two free variables, with random signs."""

    def __init__(self, seed):
        self.random, self.clauses, self.variables = random.Random(seed), [], Variables(COUNT)
        self.emitter = emitter = Emitter(self.variables, encoder((), self.variables, self.collect))
        signed = [v * self.random.choice([1, 1, -1]) for v in self.random.sample(range(1, COUNT + 1), COUNT)]
        exact, loose, ladder = (np.array(signed[a:b], np.int32) for a, b in ((0, 4), (4, 7), (7, 11)))
        emitter.add_bags(Bags.of_matrix(exact[None]))
        emitter.at_most_one(Bags.of_matrix(exact[None]), is_exact=True)
        emitter.at_most_one(Bags.of_matrix(loose[None]))
        emitter.add(-ladder[1:], ladder[:-1])
        emitter.relations.note_ladders(np.zeros(4, np.int64), ladder)
        self.free = signed[-1]
        self.allowed = np.array(list(assignments(self.clauses, COUNT)))

    def collect(self, block):
        self.clauses.extend(clause_lists(block))

    def sums(self, rows):
        """Random sums, and their values with the shape (assignments, rows)."""
        heaviest, lightest = self.random.choice([2, 9, 40]), self.random.choice([0, -1])
        draw = [self.random.randint(lightest * heaviest, heaviest) for _ in range(rows * COUNT)]
        weights = np.reshape(draw, (rows, COUNT)) * self.random.choice([1, 1, 6])
        weights[:, self.random.sample(range(COUNT), self.random.choice([0, 0, 3, 9]))] = 0
        literals = np.tile(np.arange(1, COUNT + 1, dtype=np.int32), (rows, 1))
        return Sum.of(Bags.of_matrix(literals), weights.ravel()), self.allowed[:, 1:] @ weights.T

    def assert_allows(self, expected, *units):
        found = {each.tobytes() for each in assignments([*self.clauses, *units], COUNT)}
        assert found == {each.tobytes() for each in self.allowed[expected]}


@pytest.mark.parametrize("tuning", TUNINGS)
@pytest.mark.parametrize("sides", ["low", "high", "both"])
def test_bounded_sums_keep_exactly_their_solutions(tuning, sides):
    for seed in range(8):
        scene = Scene(f"{tuning} {sides} {seed}")
        sums, values = scene.sums(scene.random.randint(1, 3))
        low, high = sorted(scene.random.choices(values.ravel().tolist(), k=2))
        low, high = (None if sides == "high" else low), (None if sides == "low" else high)
        condition = scene.random.choice([TOP, scene.free])
        with TUNINGS[tuning].applied():
            require_between(scene.emitter, sums, low, high, np.full(sums.size, condition, np.int32))
        holds = (values >= (-np.inf if low is None else low)) & (values <= (np.inf if high is None else high))
        is_exempt = condition != TOP and scene.allowed[:, abs(condition)] != (condition > 0)
        scene.assert_allows(holds.all(axis=1) | is_exempt)


@pytest.mark.parametrize("clauses", [0, 600, 10**6])
def test_a_cost_is_bounded_in_any_order(clauses):
    for seed in range(4):
        scene = Scene(f"{clauses} {seed}")
        parts, values = scene.sums(scene.random.randint(1, 3))
        costs, nothing = values.max(axis=1), np.empty(0, np.int32)
        cost = KnownCost(nothing, nothing, -(10**6), 1, parts.normalised(), scene.variables.relations)
        bounds = CostBounds(cost, scene.variables, scene.collect)
        assert bounds.least <= costs.min()
        for bound in [*scene.random.choices(costs.tolist(), k=3), int(costs.min()) - 1, 10**30]:
            with Encodings(objective_counter=clauses).applied():
                scene.assert_allows(costs <= bound, [bounds.at_most(bound)])


@pytest.mark.parametrize("tuning", ["counter", "adders"])
@pytest.mark.parametrize("direction", [1, -1])
def test_sums_that_extend_one_another_share_running_totals(tuning, direction):
    shared = 0
    for seed in range(12):
        scene = Scene(f"{tuning} {direction} {seed}")
        weights = np.array([scene.random.choice([-3, 1, 2, 5]) for _ in range(COUNT)])
        weights = (np.tril(np.tile(weights, (COUNT, 1)))[4:])[:, ::direction]
        values = scene.allowed[:, 1:] @ weights.T
        middle = scene.random.choice(values)  # so that some assignment is a solution
        literals = np.tile(np.arange(1, COUNT + 1, dtype=np.int32), (len(weights), 1))
        sums = Sum.of(Bags.of_matrix(literals), weights.ravel()).minus(Sum.known(middle))
        conditions = np.array(scene.random.choices([TOP, TOP, scene.free], k=len(weights)), np.int32)
        with TUNINGS[tuning].applied():
            require_between(scene.emitter, sums, -3, 4, conditions)
        is_exempt = (conditions != TOP) & (scene.allowed[:, [abs(scene.free)]] != (scene.free > 0))
        scene.assert_allows(((values >= middle - 3) & (values <= middle + 4) | is_exempt).all(axis=1))
        shared += find_chains(sums.normalised().bags, sums.normalised().weights) is not None
    assert shared == 12
