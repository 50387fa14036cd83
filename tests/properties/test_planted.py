"""Planted symmetries are found, and neither they nor their near misses lose an orbit or miscount a class."""

from dataclasses import replace

import pytest

from ldsymc.ir.evaluator import Evaluator
from ldsymc.symmetry.classes.keys import Classes
from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.group import Mode
from ldsymc.symmetry.groups.per_key import on_literals
from ldsymc.symmetry.groups.stabilisers import StabiliserChain
from ldsymc.tuning.breaking import CanonicalForms
from tests.helpers import brute_force, orbits
from tests.helpers.compiled import assignments, cnf, compilation
from tests.helpers.programs import solver_options
from tests.properties import checks
from tests.properties.planted import PLANTS, draw


def check(name, seed):
    """The models come from the CNF without breaking, which other properties compare with brute force."""
    draft, is_pure = draw(name, seed)
    problem = draft.problem()
    compiled, evaluator = compilation(problem, Mode.AUTO), Evaluator(problem)
    atoms, group = compiled.atoms, compiled.group
    assert not is_pure or PLANTS[name].is_found(group), f"the plant is missed in\n{draft}"

    def true_atoms(assignment):
        return brute_force.true_atoms(atoms.model(assignment), atoms.symbols)

    models = {true_atoms(each): each for each in assignments(cnf(compilation(problem))[0], atoms.count)}
    kept = {true_atoms(each) for each in assignments(cnf(compiled)[0], atoms.count)}
    assert kept <= models.keys()
    for orbit in orbits.group_orbits(models, group):
        assert orbit <= models.keys(), f"a symmetry maps a model to no model in\n{draft}"
        assert len({evaluator.objective_value(atoms.model(models[model])) for model in orbit}) == 1, str(
            draft
        )
        assert orbit & kept, f"breaking loses an orbit of\n{draft}"

    shown = {frozenset(a for a in model if a[0] in problem.output): each for model, each in models.items()}
    for variants in (48, 1):
        with CanonicalForms(variants=variants).applied():
            key = Classes(compiled.prepared, atoms, group).key
            keys = [
                {key(shown[m]) for m in _some(orbit & shown.keys())} for orbit in _classes(shown, compiled)
            ]
        assert all(len(own) == 1 for own in keys), f"a class has two keys in\n{draft}"
        assert len(set().union(*keys)) == len(keys), f"two classes share a key in\n{draft}"
    chain = StabiliserChain(list(on_literals(group, Action(atoms), atoms.count)), 10**9)
    assert group.order() == chain.order * 2 ** len(group.rulers), f"the order is wrong in\n{draft}"


def _classes(shown, compiled):
    def projected(act):
        return lambda model: frozenset(atom for atom in act(model) if atom[0] in compiled.source.output)

    return orbits.orbits(shown, [projected(orbits.action(g)) for g in orbits.generators(compiled.group)])


def _some(models):
    """A few members of an orbit, chosen alike in every run."""
    ordered = sorted(models, key=lambda model: sorted((symbol.name, row) for symbol, row in model))
    return ordered[:: max(1, len(ordered) // 3)]


@pytest.mark.parametrize("name", PLANTS)
def test_the_group_its_order_its_breaking_and_its_classes_are_right(name):
    for seed in range(9):
        check(name, seed)


@pytest.mark.parametrize("solver", ["clasp", "minizinc", "z3"])
@pytest.mark.parametrize("name", ["function", "home and away", "colours", "successor"])
def test_each_target_keeps_every_class(name, solver):
    draft = replace(draw(name, 3)[0], objective=None)
    checks.one_model_per_class(draft, "symmetry", **solver_options(solver))
