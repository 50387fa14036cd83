"""Every property on a fixed range of seeds. A failure shows a shrunk problem."""

from collections import Counter

import pytest

from ldsymc.ir import formulas
from ldsymc.ir.traversal import walk
from ldsymc.symmetry.groups.group import Mode
from tests.helpers import brute_force
from tests.helpers.compiled import compilation
from tests.helpers.programs import SOLVERS, solver_options
from tests.properties.catalogue import PROPERTIES
from tests.properties.drawing import THEMES, draw
from tests.properties.shrinking import failure, shrunk


def assert_holds(name, theme, seeds):
    for seed in seeds:
        if found := PROPERTIES[name].counterexample(theme, seed):
            draft, error = found
            raise AssertionError(f"{name} fails on seed {seed} of {theme}, shrunk to\n{draft}") from error


@pytest.mark.parametrize("theme", THEMES)
class TestEachTheme:
    def test_the_evaluator_agrees_with_a_naive_one(self, theme):
        assert_holds("evaluator", theme, range(8))

    def test_the_cnf_has_the_models_of_brute_force(self, theme):
        assert_holds("models", theme, range(20))

    @pytest.mark.parametrize("mode", ["paper", "auto"])
    def test_breaking_keeps_a_model_of_every_orbit(self, theme, mode):
        assert_holds(mode, theme, range(6) if mode == "paper" else range(6, 20))

    @pytest.mark.parametrize("kind", ["symmetry", "isomorphism"])
    def test_up_to_lists_one_model_per_class(self, theme, kind):
        assert_holds(f"up-to-{kind}", theme, range(40, 44))

    def test_renaming_the_elements_of_a_type_changes_no_count(self, theme):
        assert_holds("renaming", theme, range(50, 52))


@pytest.mark.parametrize("theme", PROPERTIES["large"].themes)
def test_the_encodings_of_larger_problems_agree_with_the_evaluator(theme):
    assert_holds("large", theme, range(6))


@pytest.mark.parametrize(("theme", "seeds"), [("plain", 10), ("types", 40)])
def test_isomorphism_classes_are_those_of_all_permutations_that_keep_the_input(theme, seeds):
    assert_holds("isomorphism-count", theme, range(seeds))


_SEEDS_PER_THEME = {"embedded": 3, "rc2": 2, "minizinc": 2}


@pytest.mark.parametrize("solver", SOLVERS)
def test_models_counts_and_optima_are_those_of_brute_force(solver):
    solver_options(solver)
    first = 100 + 10 * list(SOLVERS).index(solver)
    for theme in THEMES:
        assert_holds(solver, theme, range(first, first + _SEEDS_PER_THEME.get(solver, 1)))


@pytest.mark.parametrize("solver", ["rc2", "clasp", "minizinc", "z3"])
def test_breaking_keeps_every_class_on_each_target(solver):
    solver_options(solver)
    for theme in ("plain", "logic", "idioms", "objectives"):
        assert_holds(f"{solver}-classes", theme, range(200, 202))


def test_the_problems_draw_every_construct_and_many_are_satisfiable_and_symmetric():
    drawn, tally = set(), Counter()
    for theme in THEMES:
        for seed in range(20):
            problem = draw(theme, seed).problem()
            roots = [sentence.formula for sentence in problem.sentences]
            roots += [rule.body for definition in problem.definitions for rule in definition.rules]
            for node in (node for root in roots for node in walk(root)):
                drawn |= {type(node), getattr(node, "operator", None), getattr(node, "fold", None)}
            if len(brute_force.models(problem)) > 1:
                tally["choice"] += 1
                tally["broken"] += compilation(problem, Mode.AUTO).breaks_symmetry
    made_by_passes = {formulas.Global, formulas.Operator.NATURAL_POWER}
    assert {*formulas.Node.__args__, *formulas.Operator, *formulas.Fold} - drawn <= made_by_passes
    assert tally["choice"] > 90
    assert tally["broken"] > 45


def test_a_failure_shrinks_to_its_cause():
    def has_no_remainder(draft):
        draft.problem()
        assert "%" not in draft.text, "there is a remainder"

    draft = next(draft for seed in range(99) if "%" in (draft := draw("arithmetic", seed)).text)
    small, _ = shrunk(has_no_remainder, draft, failure(has_no_remainder, draft))
    assert small.text.count("%") == len(small.sentences) == 1
    assert len(small.text) < len(draft.text)
