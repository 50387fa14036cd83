"""CP-SAT's models against brute force, with integers as they come and with every function in bits."""

from dataclasses import replace
from functools import partial

import pytest
from ldsymc_backends.cpsat import CpSat

from ldsymc.backend import Goal, Instance
from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.encodings import Encodings
from ldsymc.tuning.integers import IntegerModels, IntegerSearch
from tests.helpers import brute_force, orbits
from tests.properties.catalogue import Property
from tests.properties.drawing import THEMES


def _solutions(compiled, goal):
    return [compiled.atoms.model(found) for found in CpSat().solutions(Instance(compiled), goal, None)]


def _keys(problem, models):
    return {frozenset(brute_force.true_atoms(model, problem.output)) for model in models}


def same_models_and_optimum(draft):
    problem = draft.problem()
    models = brute_force.models(problem)
    if problem.objective:
        optimum, models = brute_force.optimal(problem, models)
        compiled = Compilation(problem, Mode.AUTO, Limits(), compact=True)
        found = _solutions(compiled, Goal.BEST)
        assert not any(map(compiled.evaluator.violation, found)), "a structure is wrongly a model"
        values = [compiled.evaluator.objective_value(model) for model in found]
        assert values[-1:] == ([optimum] if models else []), f"the optimum is wrong\n{values} {optimum}"
    compiled = Compilation(problem, Mode.NONE, Limits(), compact=True)
    if problem.objective:
        compiled = compiled.at_objective(optimum or 0)
    found = _solutions(compiled, Goal.ALL)
    assert _keys(problem, found) <= _keys(problem, models), "a structure is wrongly a model"
    assert _keys(problem, found) >= _keys(problem, models), "a model is lost for no reason"
    assert len(found) == len(_keys(problem, found)), "a model is listed twice"


def breaking_keeps_every_orbit(draft):
    """Over the atoms, as the group acts on those."""
    problem = replace(draft, objective=None, output=()).problem()
    compiled = Compilation(problem, Mode.AUTO, Limits(), compact=True)
    if not compiled.breaks_symmetry:
        return
    atoms = compiled.atoms

    def true_atoms(of):
        return {
            frozenset(
                (symbol, tuple(row))
                for symbol, own in atoms.symbols.items()
                for row in own.tuples(own.undecided.codes[found[own.first : own.first + own.count]]).tolist()
            )
            for found in CpSat().solutions(Instance(of), Goal.ALL, None)
        }

    everything, kept = true_atoms(compiled.unbroken()), true_atoms(compiled)
    assert kept <= everything, "breaking adds a model"
    assert all(orbit & kept for orbit in orbits.group_orbits(everything, compiled.group)), "an orbit is lost"


def as_if_large(check, draft):
    with (
        Encodings(listed_values=1).applied(),
        IntegerModels(paired_values=0, listed_values=0).applied(),
        IntegerSearch(repeats=0).applied(),
    ):
        check(draft)


CHECKS = {
    "models": Property(same_models_and_optimum),
    "orbits": Property(breaking_keeps_every_orbit),
    "large models": Property(partial(as_if_large, same_models_and_optimum)),
    "large orbits": Property(partial(as_if_large, breaking_keeps_every_orbit)),
}


@pytest.mark.parametrize("theme", THEMES)
@pytest.mark.parametrize("name", CHECKS)
def test_cpsat_agrees_with_brute_force(name, theme):
    first = 10 * list(CHECKS).index(name)
    for seed in range(first, first + 4):
        if found := CHECKS[name].counterexample(theme, seed):
            draft, error = found
            raise AssertionError(f"{name} fails on seed {seed} of {theme}, shrunk to\n{draft}") from error
