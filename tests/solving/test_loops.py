import numpy as np
import pytest

import ldsymc
from ldsymc.solving.loops import descend
from ldsymc.solving.session import Abandoned, Session
from ldsymc.solving.team import Team, joined
from ldsymc.tuning.solving import Solving
from tests.helpers.programs import needs
from tests.solving.samples import KNAPSACK


class Grudging(Session):
    """A solution is its own cost, and only just meets the bound."""

    def __init__(self, first, optimum, least_cost=0):
        self.first, self.optimum, self.least_cost = first, optimum, least_cost
        self.questions, self.promised = 0, first

    def ask(self, bound=None, is_leap=False):
        self.questions += 1
        cost = self.first if bound is None else bound
        assert cost <= self.promised >= self.optimum - 1
        return np.array([cost]) if cost >= self.optimum else None

    def exclude(self, solution):
        raise AssertionError("a descent excludes by bounds alone")

    def tighten(self, bound):
        self.promised = bound

    def cost(self, solution):
        return int(solution[0])


def costs(session):
    return list(map(session.cost, descend(session)))


@pytest.mark.parametrize("least_cost", [-5, None])
@pytest.mark.parametrize("optimum", [-5, 0, 1, 12345, 2**30 - 1, 2**30])
def test_a_solver_that_only_just_meets_each_bound_is_asked_seldom(optimum, least_cost):
    session = Grudging(2**30, optimum, least_cost)
    assert costs(session)[-1] == optimum
    assert session.questions <= 62


def test_an_abandoned_leap_proves_nothing():
    class Timid(Grudging):
        def ask(self, bound=None, is_leap=False):
            if is_leap:
                raise Abandoned("too hard")
            return super().ask(bound)

    assert costs(Timid(20, 7)) == list(range(20, 6, -1))


def test_a_solver_that_ignores_the_bound_is_caught():
    class Deaf(Grudging):
        def ask(self, bound=None, is_leap=False):
            return np.array([5])

    with pytest.raises(ldsymc.SolverError, match="bound"):
        costs(Deaf(5, 0))


def test_the_optimum_does_not_depend_on_the_effort_per_leap():
    problem = ldsymc.load(text=KNAPSACK, maximize="Worth")
    with Solving(conflicts_per_leap=1).applied():
        result = problem.solve()
    assert (result.status, result.objective) == ("optimal", problem.solve(target="wcnf").objective)


def test_minizinc_lists_every_model_across_batches():
    needs("minizinc")
    text = """vocabulary V { type T = {1..2} isa int  P(T)  Q(T) }
    vocabulary Out { extern V::P/1 }
    theory U : V { ?x: P(x) & Q(x). }"""
    problem = ldsymc.load(text=text, output_vocabulary="Out")
    with Solving(minizinc_batch=1).applied():
        assert problem.count(target="minizinc") == 3


def test_bounds_are_proved_from_below_while_one_less_is_too_hard():
    class Stuck(Grudging):
        resumes = True

        def ask(self, bound=None, is_leap=False):
            if bound is not None and bound >= 40:
                self.questions += 1
                if self.questions > 100:
                    raise TimeoutError
                raise Abandoned("too hard")
            return super().ask(bound)

    class Listening(Team):
        def report_bound(self, cost):
            bounds.append(cost)

    bounds = []
    with joined(Listening()), pytest.raises(TimeoutError):
        costs(Stuck(100, 90))
    assert bounds == sorted(bounds) and (bounds[0], bounds[-1]) == (0, 40)
