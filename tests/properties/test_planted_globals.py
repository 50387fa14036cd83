"""Planted global constraints and their near misses keep the models of brute force, on every target."""

import pytest

import ldsymc
from ldsymc.frontends.models.values import Values
from ldsymc.ir.formulas import Global
from ldsymc.limits import Limits
from ldsymc.passes.globals import taking
from ldsymc.tuning.globals import Globals
from tests.helpers import brute_force
from tests.helpers.compiled import compilation, compiled_models
from tests.helpers.paths import defined_models
from tests.helpers.programs import needs
from tests.passes.agreement import lowered, nodes
from tests.properties.planted_globals import PLANTS, planted

OTHER_ENCODINGS = Globals(values_per_member=0, precedence_clauses=0, unary_positions=0)


def expected_models(problem):
    found = defined_models(problem) if problem.definitions else brute_force.models(problem)
    return brute_force.projections(problem, list(found))


def assert_cnf_agrees(kind, seed):
    problem, text = planted(kind, seed)
    expected, compiled = expected_models(problem), compilation(problem)
    with (OTHER_ENCODINGS if seed % 2 else Globals()).applied():
        assert brute_force.projections(problem, compiled_models(compiled)) == expected, text
    if not problem.definitions:  # the evaluator also holds the implied constraints against each model
        assert brute_force.projections(problem, brute_force.models(compiled.lowered)) == expected, text
    compiled.lowered = taking(compiled.lowered, ())
    assert brute_force.projections(problem, compiled_models(compiled)) == expected, text


def assert_solver_agrees(kind, seed, target):
    problem, text = planted(kind, seed)
    models = ldsymc.Problem(problem, Limits(), lambda _: None).models(target=target)
    listed = [{**problem.structure, **Values(problem).tables(model)} for model in models]
    assert brute_force.projections(problem, listed) == expected_models(problem), text


@pytest.mark.parametrize("kind", PLANTS)
def test_the_cnf_has_the_models_of_brute_force(kind):
    for seed in range(14):
        assert_cnf_agrees(kind, seed)


@pytest.mark.parametrize("target", ["cpsat", "minizinc"])
@pytest.mark.parametrize("kind", PLANTS)
def test_a_solver_that_takes_them_whole_finds_the_same_models(kind, target):
    if target == "minizinc":
        needs("minizinc")
    seeds = (seed for seed in range(20, 99) if nodes(lowered(planted(kind, seed)[0]), Global))
    for _ in range(3 if target == "cpsat" else 1):
        assert_solver_agrees(kind, next(seeds), target)


@pytest.mark.parametrize("kind", PLANTS)
def test_some_problems_have_the_constraint_and_some_just_miss_it(kind):
    found = [bool(nodes(lowered(planted(kind, seed)[0]), Global)) for seed in range(14)]
    assert any(found)
    assert not all(found)
