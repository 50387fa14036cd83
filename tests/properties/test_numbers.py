"""The representations and encodings of numbers against brute force, each forced on small problems."""

from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from random import Random

import pytest
from pysat.solvers import Solver

from ldsymc.errors import LimitError, SolverError
from ldsymc.ir.formulas import Not
from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.sat.costs import CostBounds
from ldsymc.sat.variables import Variables
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.encodings import Encodings, Narrowing
from tests.helpers import brute_force, orbits
from tests.helpers.compiled import as_mask, assignments, clause_lists, cnf, compiled_models
from tests.properties import checks
from tests.properties.catalogue import Property
from tests.properties.drawing import LARGE

NUMERIC = ("arithmetic", "aggregates", "other dialects", "unbounded", "objectives", "recursive aggregates")
NARROWED = Narrowing(fewest_values=1)
BITS = {"listed_values": 1, "unlisted_values": 1}
SUMS = {"tabulated_pairs": 0, "tabulated_tuples": 0, "tally_values": 0, "shared_prefixes": 2}
UNCOUNTED = {"counter_width": 0, "counter_variables": 0, "objective_counter": 0, "tabulated_product": 0}
TUNINGS = {
    "narrowed": [NARROWED],
    "bits": [Encodings(**BITS, decoded_values=0)],
    "narrowed bits": [Encodings(**BITS, decoded_values=2), NARROWED],
    "decoded bits": [Encodings(**BITS), NARROWED],
    "digits": [
        Encodings(
            listed_values=1,
            unlisted_values=3,
            unary_summand=1,
            tabulated_inequality=0,
            ladder_clauses=-1,
            digit_bits=2,
        )
    ],
    "counters": [Encodings(**SUMS)],
    "watchdogs": [Encodings(**SUMS, **UNCOUNTED, watchdog_clauses=1000)],
    "adders": [Encodings(**SUMS, **UNCOUNTED, watchdog_clauses=0)],
}


def compact(problem, mode=Mode.NONE):
    return Compilation(problem, mode, Limits(), compact=True)


def true_atoms(models, symbols):
    return {brute_force.true_atoms(model, symbols) for model in models}


def same_models(draft):
    """The CNF has the models of brute force, each once."""
    problem = draft.problem()
    compiled, expected = compact(problem), brute_force.models(problem)
    found = compiled_models(compiled)
    assert true_atoms(found, problem.open_symbols) == true_atoms(expected, problem.open_symbols)
    assert len(found) == len(expected), "a model has two assignments"


def breaking_is_sound(draft):
    """The group maps models to models, as sets of bits, and breaking keeps one of each orbit."""
    problem = draft.problem()
    compiled = compact(problem, Mode.AUTO)
    atoms, prepared = compiled.atoms, compiled.prepared

    def undecided(model):
        return checks._undecided(prepared, atoms.model(atoms.assignment(model)), prepared.open_symbols)

    values = {undecided(m): compiled.evaluator.objective_value(m) for m in brute_force.models(problem)}
    for act in map(orbits.action, orbits.generators(compiled.group)):
        assert {act(model): value for model, value in values.items()} == values, "this is no symmetry"
    kept = set(map(undecided, compiled_models(compiled)))
    assert kept <= values.keys(), "breaking adds a model"
    assert all(orbit & kept for orbit in orbits.group_orbits(values, compiled.group)), "an orbit is lost"


def bounds_keep_the_cheaper_models(draft):
    """Under the literal of a bound, whatever came before it, the models are those that cost no more."""
    problem = draft.problem()
    compiled = compact(problem)
    clauses, grounding = cnf(compiled.only_bounded() if len(draft.text) % 2 else compiled)
    bounds = CostBounds(
        grounding.cost, Variables(grounding.variables), lambda b: clauses.extend(clause_lists(b))
    )
    costs = {
        compiled.atoms.assignment(model).tobytes(): grounding.cost.sign
        * compiled.evaluator.objective_value(model)
        for model in brute_force.models(problem)
    }
    assert all(bounds.least <= cost for cost in costs.values()), "the lower bound is too high"
    tried = sorted({cost + step for cost in costs.values() for step in (-1, 0)})
    for bound in Random(0).sample(tried, min(4, len(tried))):
        switch = bounds.at_most(bound)
        found = {each.tobytes() for each in assignments([*clauses, [switch]], compiled.atoms.count)}
        assert found == {model for model, cost in costs.items() if cost <= bound}, "a bound is wrong"


def same_verdicts(draft):
    """For a problem too large to enumerate: the CNF and the evaluator agree on solutions and near them."""
    problem, random = draft.problem(), Random(0)
    opposite = replace(
        problem, sentences=tuple(replace(s, formula=Not(s.formula)) for s in problem.sentences)
    )
    try:
        sides = [(side, Solver("minisat22", cnf(side)[0])) for side in map(compact, (problem, opposite))]
    except LimitError as error:
        assert "integer" in str(error), f"a small problem is refused\n{error}"
        return
    for compiled, solver in sides:
        solver.set_phases([v * random.choice([1, -1]) for v in range(1, compiled.atoms.count + 1)])
        solver.conf_budget(300)
        if solver.solve_limited():
            model = compiled.atoms.model(as_mask(solver.get_model(), compiled.atoms.count))
            assert not compiled.evaluator.violation(model), "a structure is wrongly a model"
            for structure in (model, *islice(brute_force.neighbours(problem, model, random), 4)):
                for side, judge in sides:
                    assert is_solution(structure, side, judge) == (not side.evaluator.violation(structure))


def is_solution(structure, compiled, solver):
    try:
        mask = compiled.atoms.assignment(structure)
    except SolverError:
        return False
    symbols = compiled.source.open_symbols
    is_stated = true_atoms([compiled.atoms.model(mask)], symbols) == true_atoms([structure], symbols)
    return is_stated and solver.solve([v if mask[v] else -v for v in range(1, len(mask))])


CHECKS = {
    "costs": Property(bounds_keep_the_cheaper_models),
    "models": Property(same_models),
    "breaking": Property(breaking_is_sound),
    "large": Property(same_verdicts, LARGE),
}


def assert_holds(check, tuning, seeds, themes=NUMERIC):
    with ExitStack() as stack:
        for thresholds in TUNINGS[tuning]:
            stack.enter_context(thresholds.applied())
        for theme in (theme for theme in themes if (check, theme) != ("large", "unbounded")):
            for seed in seeds:
                if found := CHECKS[check].counterexample(theme, seed):
                    raise AssertionError(f"seed {seed} of {theme} shrinks to\n{found[0]}") from found[1]


@pytest.mark.parametrize("tuning", TUNINGS)
def test_the_cnf_has_the_models_of_brute_force(tuning):
    first = 300 + 10 * list(TUNINGS).index(tuning)
    assert_holds("models", tuning, range(first, first + 4))


@pytest.mark.parametrize("tuning", ["narrowed bits", "digits", "watchdogs"])
def test_the_encodings_of_larger_problems_agree_with_the_evaluator(tuning):
    first = 600 + 10 * list(TUNINGS).index(tuning)
    assert_holds("large", tuning, range(first, first + 3), ["arithmetic", "aggregates"])


def test_breaking_on_bits_keeps_a_model_of_every_orbit():
    assert_holds("breaking", "narrowed bits", range(400, 405))


@pytest.mark.parametrize("tuning", ["narrowed", "narrowed bits", "digits", "counters", "adders"])
def test_a_bound_on_the_cost_keeps_the_cheaper_models(tuning):
    first = 500 + 20 * list(TUNINGS).index(tuning)
    assert_holds("costs", tuning, range(first, first + 12), ["objectives"])
