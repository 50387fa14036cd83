"""Other wordings of random problems have the same models, and breaking them loses no orbit."""

from types import SimpleNamespace

import pytest

from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.analysis import Effort, Wordings
from tests.helpers import brute_force
from tests.helpers.compiled import compilation, compiled_models
from tests.properties import checks
from tests.properties.drawing import draw
from tests.properties.rewording import Rewording, counting_problem, listed_problem

EAGER = Wordings(fewest_merged=3, long_list=1, probed_values=2, mirrored_elements=2)


def as_draft(problem):
    return SimpleNamespace(problem=lambda wide=False: problem)


def check_rewording(theme, seed):
    problem = draw(theme, seed, 150).problem()
    reworded = Rewording(problem, seed).problem
    expected = {brute_force.true_atoms(m, problem.open_symbols) for m in brute_force.models(problem)}
    with EAGER.applied():
        whole, broken = compilation(reworded), compilation(reworded, Mode.AUTO)
        models, kept = compiled_models(whole), compiled_models(broken)
    assert all(whole.evaluator.violation(model) is None for model in models), "a helper has a wrong value"
    assert {brute_force.true_atoms(model, problem.open_symbols) for model in models} == expected
    assert len(models) == len(expected)
    assert len(models) >= len(kept) >= bool(models)


def check_counting(seed):
    draft = as_draft(counting_problem(seed))
    checks.same_models(draft)
    checks.breaking_is_sound(draft, Mode.AUTO)


def check_list(seed):
    draft = as_draft(listed_problem(seed))
    with (EAGER if seed % 3 else Wordings(fewest_merged=3)).applied(), Effort(smallest_clique=3).applied():
        checks.same_models(draft)
        checks.breaking_is_sound(draft, Mode.AUTO)
        if draft.problem().objective:
            checks.solver_agrees(draft, lists=False)


@pytest.mark.parametrize("theme", ["plain", "logic", "idioms", "objectives"])
@pytest.mark.parametrize("seed", range(10))
def test_a_reworded_problem_has_the_models_of_the_original(theme, seed):
    check_rewording(theme, seed)


@pytest.mark.parametrize("seed", range(60))
def test_counts_near_zero_and_one_keep_their_meaning(seed):
    check_counting(seed)


@pytest.mark.parametrize("seed", range(30))
def test_a_rolled_up_list_keeps_its_models_and_orbits(seed):
    check_list(seed)
