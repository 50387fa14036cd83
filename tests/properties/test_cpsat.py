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
from tests.helpers.compiled import assignments, cnf
from tests.helpers.problems import load, specification
from tests.properties import checks
from tests.properties.catalogue import Property
from tests.properties.drawing import THEMES, draw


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
    assert len(_solutions(compiled, Goal.ONE)) == bool(models), "the verdict is wrong"
    found = _solutions(compiled, Goal.ALL)
    assert _keys(problem, found) <= _keys(problem, models), "a structure is wrongly a model"
    assert _keys(problem, found) >= _keys(problem, models), "a model is lost for no reason"
    assert len(found) == len(_keys(problem, found)), "a model is listed twice"


def breaking_keeps_every_orbit(draft):
    """Over the atoms, as the group acts on those."""
    compiled = Compilation(
        replace(draft, objective=None, output=()).problem(), Mode.AUTO, Limits(), compact=True
    )
    if compiled.breaks_symmetry:
        _kept_of_each_orbit(compiled)


def _kept_of_each_orbit(compiled):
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
    return kept


def as_if_large(check, draft):
    with (
        Encodings(listed_values=1).applied(),
        IntegerModels(paired_values=0, listed_values=0).applied(),
        IntegerSearch(repeats=0, excluded_models=1).applied(),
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


@pytest.mark.parametrize("listed", [1, 256], ids=["bits", "values"])
@pytest.mark.parametrize("numbers", ["-1..2", "0..4", "1; 2; 5"])
@pytest.mark.parametrize(
    ("symbols", "theory"),
    [
        ("X(J) : N", "sum{j: true: X(j)} >= 3."),
        ("partial X(J) : N", "sum{j: true: X(j)} = 2."),
        ("X(J) : N; P(J)", "sum{j: P(j): X(j)} = 2."),
        ("X(J) : N; Y(J) : N", "!j: X(j) + Y(j) = 3."),
        ("X(J) : N", "!j k: abs(X(j) - X(k)) ~= 1."),
        ("X(J) : N", "!j k: j < k => abs(X(j) - X(k)) >= 1."),
    ],
)
def test_chains_over_integers_keep_what_those_over_atoms_keep(symbols, theory, numbers, listed):
    text = specification(f"type J; type N isa int; {symbols}", theory, f"J = {{a; b; c}} N = {{{numbers}}}")
    with Encodings(listed_values=listed).applied():
        compiled = Compilation(load(text), Mode.AUTO, Limits(), compact=True)
        assert compiled.breaks_symmetry
        assert len(_kept_of_each_orbit(compiled)) == len(
            list(assignments(cnf(compiled)[0], compiled.atoms.count))
        )


@pytest.mark.parametrize("theme", ["plain", "idioms", "arithmetic", "objectives"])
def test_solve_count_and_up_to_agree_with_brute_force(theme):
    draft = draw(theme, 300)
    checks.solver_agrees(draft, target="cpsat")
    checks.one_model_per_class(draft, "symmetry", target="cpsat")
