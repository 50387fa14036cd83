from types import SimpleNamespace

import numpy as np
import pytest

from ldsymc import SolverError
from ldsymc.solving import descent


@pytest.fixture(autouse=True)
def a_solution_is_its_own_weight(monkeypatch):
    monkeypatch.setattr(descent, "weight", lambda instance, cost, solution: int(solution[0]))


def descend(attempt):
    return [int(solution[0]) for solution in descent.descend(SimpleNamespace(), None, attempt)]


@pytest.mark.parametrize("optimum", [0, 1, 12345, 2**30 - 1, 2**30])
def test_a_solver_that_only_just_meets_each_bound_is_asked_seldom(optimum):
    bounds = []

    def attempt(bound, is_leap):
        bounds.append(bound := 2**30 if bound is None else bound)
        return np.array([bound]) if bound >= optimum else True

    assert descend(attempt)[-1] == optimum
    assert len(bounds) <= 62


def test_an_abandoned_leap_proves_nothing():
    def attempt(bound, is_leap):
        return False if is_leap else np.array([bound or 20]) if bound is None or bound >= 7 else True

    assert descend(attempt) == list(range(20, 6, -1))


def test_a_solver_that_ignores_the_bound_is_caught():
    with pytest.raises(SolverError, match="bound"):
        descend(lambda bound, is_leap: np.array([5]))
