"""CP-SAT beside other solvers: it starts from their best model, and tells them its bounds."""

import pytest
from ldsymc_backends.cpsat import CpSat

from ldsymc.backend import Goal, Instance
from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.solving.team import Team, joined
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.integers import IntegerSearch
from tests.helpers.problems import load, specification, structure

COINS = specification(
    "type C isa int; type N isa int; Used(C); Times(C) : N",
    "sum{c: true: c * Times(c)} = 63. !c: Times(c) > 0 => Used(c).",
    "C = {1; 5; 10; 21; 25} N = {0..63}",
    "term cost : V { 100 + sum{c: true: Times(c)} + #{c: Used(c)} }",
)
OPTIMUM = 104


class Others(Team):
    threads, best_cost = 1, None

    def __init__(self, threads=1, best_cost=None, model=None):
        super().__init__()
        self.threads, self.best_cost, self._model, self.bounds = threads, best_cost, model, []

    def best_model(self, compilation):
        return self._model

    def report_bound(self, cost):
        self.bounds.append(cost)


def costs(problem, team, parameters=None):
    compiled = Compilation(problem, Mode.NONE, Limits(), compact=True)
    with joined(team):
        for solution in CpSat().solutions(Instance(compiled), Goal.BEST, parameters):
            yield compiled.evaluator.objective_value(compiled.atoms.model(solution))


@pytest.mark.parametrize("threads", [1, 2, 5, 8])
def test_any_number_of_threads_finds_the_optimum_and_true_bounds(threads):
    team = Others(threads)
    assert list(costs(load(COINS, minimize="cost"), team))[-1] == OPTIMUM
    assert 100 <= max(team.bounds) <= OPTIMUM


@pytest.mark.parametrize(("best", "found"), [(OPTIMUM, []), (OPTIMUM + 1, [OPTIMUM])])
def test_without_the_best_model_it_looks_only_for_better_ones(best, found):
    assert list(costs(load(COINS, minimize="cost"), Others(best_cost=best))) == found


def test_the_best_model_is_its_first_solution():
    problem = load(COINS, minimize="cost")
    model = structure(problem, Used=[1, 5], Times=[(1, 3), (5, 12), (10, 0), (21, 0), (25, 0)])
    first_only = "stop_after_first_solution: true cp_model_presolve: false"
    assert next(costs(problem, Others(best_cost=117, model=model), first_only)) == 117


def test_it_starts_anew_when_it_trails():
    """It would give up on proving that two pigeons meet. Told of a cost of 0, it sees that none is less."""
    cost = "term cost : V { #{p[P] q[P]: p < q & f(p) = f(q)} }"
    problem, team = (
        load(specification("type P; type H; f(P) : H", "", "P = {1..14} H = {1..13}", cost), minimize="cost"),
        Others(),
    )
    slow = "linearization_level: 0 symmetry_level: 0 cp_model_presolve: false max_time_in_seconds: 20"
    with IntegerSearch(patience_seconds=0).applied():
        for _ in costs(problem, team, slow):
            team.best_cost = 0
    assert team.best_cost == 0


@pytest.mark.parametrize(("staff", "is_enough"), [(29, False), (30, True)])
def test_a_shortage_that_only_counting_shows_is_refuted(staff, is_enough):
    rota = specification(
        "type P; type Job isa int; Does(P, Job)",
        "!j: #{p: Does(p, j)} >= 2. !p j k: j < k < j + 15 => ~(Does(p, j) & Does(p, k)).",
        f"P = {{1..{staff}}} Job = {{1..25}}",
    )
    compiled = Compilation(load(rota), Mode.NONE, Limits(), compact=True)
    assert bool(list(CpSat().solutions(Instance(compiled), Goal.ONE, None))) == is_enough
