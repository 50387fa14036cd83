"""The portfolio and the ranking of models against brute force, whichever member has to answer."""

from functools import partial
from itertools import islice

import pytest

from ldsymc.backend import GaveUp
from ldsymc.ir.evaluator import Evaluator
from ldsymc.solving.team import Engine
from ldsymc.symmetry.groups.group import Mode
from tests.helpers import brute_force, orbits
from tests.helpers.compiled import compilation
from tests.helpers.programs import solver_options
from tests.properties import checks
from tests.properties.catalogue import Property
from tests.solving.members import at_once, portfolio


def free(engine, instance, solutions):
    return solutions


def only(is_chosen, engine, instance, solutions):
    """The others pass on one solution of an optimisation, so the chosen must go on from what they share."""
    if not is_chosen(engine, instance):
        yield from islice(solutions, int(instance.has_objective))
        raise GaveUp("it is not this member's turn")
    yield from solutions


def cpsat(engine, instance):
    return engine is Engine.CPSAT


def sat_solver(engine, instance):
    return engine is (Engine.CADICAL if instance.has_objective else Engine.KISSAT)


def unbroken(engine, instance):
    return not instance.breaks_symmetry


def agrees(draft, behave, lists):
    problem = draft.problem()
    optimum, models = brute_force.optimal(problem, brute_force.models(problem))
    expected = brute_force.projections(problem, models)
    search = portfolio(problem, behave)
    found = checks._structures(problem, search.models())
    status = "unsat" if not models else "optimal" if problem.objective else "sat"
    assert (search.status, search.objective, search.bound) == (status, optimum, optimum)
    assert len(found) == bool(models) and brute_force.projections(problem, found) <= expected
    if lists:
        found = checks._structures(problem, portfolio(problem, behave, wanted=None).models())
        assert (brute_force.projections(problem, found), len(found)) == (expected, len(expected))
        assert portfolio(problem, behave, wanted=None, counts=True).count_models() == len(expected)


def ranks(draft, up_to=None, count=5, **how):
    """A model's value is the best of its solutions, and with `up_to` one model stands for its class."""
    problem = draft.problem()
    mode = {None: Mode.NONE, "symmetry": Mode.AUTO, "isomorphism": Mode.ISOMORPHISM}[up_to]
    compiled, evaluator = compilation(problem, mode), Evaluator(problem)
    best_first = partial(sorted, reverse=problem.objective.maximize)
    values = {}
    for model in brute_force.models(problem):
        shown = checks._undecided(compiled.prepared, model, problem.output)
        values.setdefault(shown, []).append(evaluator.objective_value(model))
    classes = orbits.group_orbits(values, compiled.group)
    class_of = {model: index for index, orbit in enumerate(classes) for model in orbit}
    worth = [best_first(values[next(iter(orbit))])[0] for orbit in classes]

    result = checks._api(problem).solve(best=count, up_to=up_to, **how)
    structures = checks._structures(problem, result.models)
    listed = [class_of[checks._undecided(compiled.prepared, model, problem.output)] for model in structures]
    assert result.objectives == best_first(worth)[:count] == [worth[index] for index in listed]
    assert len(set(listed)) == len(listed), "a model is listed twice"
    assert result.status == ("optimal" if classes else "unsat")


def assert_holds(check, theme, seeds, budget=200):
    for seed in seeds:
        if found := Property(check, budget).counterexample(theme, seed, attempts=30):
            raise AssertionError(f"seed {seed} of {theme} fails, shrunk to\n{found[0]}") from found[1]


@pytest.mark.parametrize(("cores", "shares_work"), [(1, True), (2, False), (8, True)])
def test_the_answers_are_those_of_brute_force_whoever_wins(cores, shares_work):
    first = 300 + 10 * cores
    with at_once(cores, shares_work).applied():
        for offset, (behave, themes, lists) in enumerate(
            [
                (free, ("idioms", "objectives"), True),
                (partial(only, cpsat), ("arithmetic", "objectives"), True),
                (partial(only, sat_solver), ("plain", "logic", "objectives"), False),
                (partial(only, unbroken), ("plain", "objectives"), False),
            ]
        ):
            for theme in themes:
                assert_holds(partial(agrees, behave=behave, lists=lists), theme, [first + offset])


@pytest.mark.parametrize("up_to", [None, "symmetry", "isomorphism"])
def test_the_best_models_come_in_order(up_to):
    assert_holds(partial(ranks, up_to=up_to), "objectives", range(400, 404))


@pytest.mark.parametrize("solver", ["cpsat", "rc2", "clasp", "minizinc", "z3"])
def test_every_target_ranks(solver):
    how = {"target": "cpsat"} if solver == "cpsat" else solver_options(solver)
    assert_holds(partial(ranks, count=3, **how), "objectives", range(410, 412), budget=32)
