"""Checks that a pass keeps the models of a small problem."""

from ldsymc import passes
from ldsymc.ir.traversal import walk
from ldsymc.limits import Limits
from tests.helpers import brute_force
from tests.helpers.compiled import compilation, compiled_models
from tests.helpers.problems import load, specification


def problem_of(vocabulary, theory, structure="", extra="", **choices):
    return load(specification(vocabulary, theory, structure, extra), **choices)


def prepared(problem):
    return passes.prepare(problem, Limits())


def lowered(problem):
    return compilation(problem).lowered


def nodes(problem, kind):
    return [node for s in problem.sentences for node in walk(s.formula) if isinstance(node, kind)]


def _atoms(problem, models):
    return {brute_force.true_atoms(model, problem.open_symbols) for model in models}


def assert_same_models(problem, changed):
    """By the evaluator on both sides. Returns how many there are."""
    expected = _atoms(problem, brute_force.models(problem))
    assert _atoms(problem, brute_force.models(changed)) == expected
    return len(expected)


def assert_compiles_right(problem):
    """For level mappings, which only a solver can search. Returns the number of models."""
    expected = _atoms(problem, brute_force.models(problem))
    assert _atoms(problem, compiled_models(compilation(problem))) == expected
    return len(expected)
