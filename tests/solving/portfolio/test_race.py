"""Who answers when members stall, fail or die, and what passes between them."""

import os
import signal
import time
from itertools import islice

import pytest

import ldsymc
from ldsymc.errors import LimitError, Notice, SolverError
from ldsymc.limits import Limits
from ldsymc.pipeline.instance import Recording, compilation_of
from ldsymc.solving.team import Engine, current_team
from ldsymc.support.resources import OutOfTime
from tests.helpers.problems import load
from tests.solving.members import at_once, portfolio, stall, winners
from tests.solving.samples import KNAPSACK, TRIANGLE

EVERY_NODE = "#{x: Colouring(x) = Colouring(x)} + #{c: ?x: Colouring(x) = c}"


def run_out_of_memory():
    raise MemoryError


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def give_a_wrong_answer():
    raise SolverError("the solver's answer is not a model")


def all_but(chosen, fail):
    def behave(engine, instance, solutions):
        if engine is not chosen:
            fail()
        yield from solutions

    return behave


@pytest.mark.parametrize("cores", [1, 4])
@pytest.mark.parametrize("fail", [stall, run_out_of_memory, die])
@pytest.mark.parametrize("engine", [Engine.KISSAT, Engine.CPSAT])
def test_one_member_answers_whatever_becomes_of_the_others(engine, fail, cores):
    with at_once(cores).applied():
        search = portfolio(load(TRIANGLE), all_but(engine, fail), events := [])
        assert len(list(search.models())) == 1
    assert [winner.split()[0] for winner in winners(events)] == [engine]
    assert not any(isinstance(event, Notice) for event in events)


def test_a_failure_that_is_no_limit_is_told():
    search = portfolio(load(TRIANGLE), all_but(Engine.CPSAT, give_a_wrong_answer), events := [])
    assert len(list(search.models())) == 1
    assert any("CaDiCaL with breaking failed, and the others go on" in str(event) for event in events)


@pytest.mark.parametrize(("fail", "message"), [(run_out_of_memory, "out of memory"), (die, "lack of memory")])
def test_the_search_fails_when_all_members_have(fail, message):
    with pytest.raises(LimitError, match=message):
        list(portfolio(load(TRIANGLE), all_but(None, fail)).models())


def test_a_list_is_completed_by_the_reserve_and_has_no_model_twice():
    def behave(engine, instance, solutions):
        yield from islice(solutions, None if engine is Engine.CPSAT else 2)
        if engine is not Engine.CPSAT:
            die()

    models = [str(model) for model in portfolio(load(TRIANGLE), behave, wanted=None).models()]
    assert len(models) == len(set(models)) == 6


def test_what_is_too_large_for_cnf_goes_to_cpsat():
    text = """vocabulary V { type T = {1..200} isa int  a : T  b : T  c : T  d : T }
    theory U : V { a * b = c * d + 1. }"""
    problem = ldsymc.load(text=text, limits=Limits(size=5000))
    with pytest.raises(LimitError):
        problem.solve(target="dimacs", symmetry="none")
    assert problem.solve(symmetry="none").status == "sat"


def test_a_large_cnf_goes_to_one_sat_solver():
    with at_once(4, literals_in_all_solvers=10).applied():
        search = portfolio(load(TRIANGLE), all_but(Engine.KISSAT, run_out_of_memory))
        with pytest.raises(LimitError, match="out of memory"):
            list(search.models())


@pytest.mark.parametrize("shares_work", [True, False])
def test_a_follower_takes_over_the_grounding_if_that_took_long(shares_work):
    def behave(engine, instance, solutions):
        if engine is not Engine.KISSAT or not instance.breaks_symmetry:
            stall()
        assert isinstance(instance, Recording) == shares_work
        yield from solutions

    with at_once(4, shares_work).applied():
        assert list(portfolio(load(TRIANGLE), behave, time_limit=20).models())


def test_a_bound_of_one_member_and_a_model_of_another_make_an_optimum():
    def behave(engine, instance, solutions):
        if engine is Engine.CPSAT:
            current_team().report_bound(-10)
        else:
            yield from (s for s in solutions if s[1:6].tolist() == [True, True, False, True, False])
        stall()

    with at_once(2).applied():
        search = portfolio(load(KNAPSACK, maximize="Worth"), behave)
        assert [model["Taken"] for model in search.models()] == [[1, 2, 4]]
    assert (search.status, search.objective, search.bound) == ("optimal", 10, 10)


def test_a_search_that_is_stopped_has_its_bound():
    def behave(engine, instance, solutions):
        current_team().report_bound(-12)
        stall()
        yield

    search = portfolio(load(KNAPSACK, maximize="Worth"), behave, time_limit=1.5)
    with pytest.raises(OutOfTime):
        list(search.models())
    assert (search.status, search.objective, search.bound) == ("unknown", None, 12)


@pytest.mark.parametrize("finder_breaks", [True, False])
def test_a_member_that_breaks_gets_no_hint_from_one_that_does_not(finder_breaks):
    def behave(engine, instance, solutions):
        team = current_team()
        if engine is Engine.CPSAT and instance.breaks_symmetry == finder_breaks:
            yield next(solutions)
        if engine is not Engine.CPSAT or instance.breaks_symmetry == finder_breaks:
            stall()
        while team.best_cost is None:
            time.sleep(0.01)
        if (team.best_model(compilation_of(instance)) is not None) == finder_breaks:
            return
        die()

    with at_once(4).applied():
        search = portfolio(load(TRIANGLE, minimize=EVERY_NODE), behave, time_limit=20)
        assert list(search.models())


def test_an_easy_problem_always_gets_the_same_model():
    problem = ldsymc.load(text=TRIANGLE)
    assert len({str(problem.solve().models) for _ in range(5)}) == 1
