"""The race between the broken and the unbroken problem, and what a search has when it is stopped."""

import time
from contextlib import ExitStack

import pytest
from ldsymc_backends.dimacs import Dimacs

import ldsymc
from ldsymc import api
from ldsymc.backend import Goal
from ldsymc.tuning.solving import Solving
from tests.solving.samples import KNAPSACK, TRIANGLE


class SlowWhenBroken(Dimacs):
    def solutions(self, instance, goal, solver):
        time.sleep(100 * instance.breaks_symmetry)
        return super().solutions(instance, goal, solver)


class FailingWhenUnbroken(Dimacs):
    def solutions(self, instance, goal, solver):
        if not instance.breaks_symmetry:
            raise MemoryError
        time.sleep(0.5)
        return super().solutions(instance, goal, solver)


class StuckAfterOneSolution(Dimacs):
    def solutions(self, instance, goal, solver):
        assert goal is not Goal.ONE
        yield next(super().solutions(instance, goal, solver))
        time.sleep(100)


@pytest.fixture
def use(monkeypatch):
    def backend(kind, cores=2):
        monkeypatch.setattr(api, "find_backend", lambda target, options: kind())
        tuning.enter_context(Solving(head_start_seconds=0, cores=cores).applied())

    with ExitStack() as tuning:
        yield backend


def test_the_unbroken_problem_answers_when_the_broken_one_is_slow(use):
    use(SlowWhenBroken)
    result = ldsymc.load(text=TRIANGLE).solve(target="dimacs", time_limit=60)
    assert (result.status, len(result.models)) == ("sat", 1)
    result = ldsymc.load(text=TRIANGLE, minimize="#{x: Colouring(x) = Colouring(x)}").solve(
        target="dimacs", time_limit=60
    )
    assert (result.status, result.objective, len(result.models)) == ("optimal", 3, 1)


@pytest.mark.parametrize(("cores", "symmetry"), [(1, "auto"), (2, "paper")])
def test_there_is_no_race_on_one_core_or_for_the_paper(use, cores, symmetry):
    use(SlowWhenBroken, cores)
    assert (
        ldsymc.load(text=TRIANGLE).solve(target="dimacs", symmetry=symmetry, time_limit=0.7).status
        == "unknown"
    )


def test_a_failure_of_the_rival_does_no_harm(use):
    use(FailingWhenUnbroken)
    assert ldsymc.load(text=TRIANGLE).solve(target="dimacs").status == "sat"


def test_the_time_limit_returns_the_best_model_so_far(use):
    use(StuckAfterOneSolution)
    problem, improvements = ldsymc.load(text=KNAPSACK, maximize="Worth"), []
    result = problem.solve(target="dimacs", time_limit=3, on_improvement=improvements.append, symmetry="none")
    assert (result.status, result.stopped) == ("sat", "the time limit was reached")
    assert improvements == [result.objective] == [sum(i + 1 for i in result.models[0]["Taken"])]


def test_a_listing_that_is_cut_short_says_so(use):
    use(StuckAfterOneSolution)
    problem = ldsymc.load(text=TRIANGLE)
    with pytest.raises(ldsymc.LimitError, match="time limit"):
        list(problem.models(target="dimacs", time_limit=0.3))
    with pytest.raises(ldsymc.LimitError, match="time limit"):
        problem.count(target="dimacs", time_limit=0.3)
