"""The examples, and a sample of the random problems, on Gecode and Chuffed under a current MiniZinc."""

import pytest

import ldsymc
from ldsymc.ir.evaluator import Evaluator
from ldsymc.symmetry.groups.group import Mode
from tests.backends.minizinc.solutions import all_solutions
from tests.helpers import brute_force
from tests.helpers.compiled import compilation
from tests.helpers.minizinc_versions import CURRENT, run_models
from tests.properties.drawing import THEMES, draw


def example_problems(examples):
    roster = examples / "roster"
    tables = {"MaxShifts": "staff.csv", "Away": "leave.csv", "Needed": "needed.csv"}
    problems = {path.stem: ldsymc.load(path) for path in sorted(examples.glob("*.idp"))}
    problems["group"] = ldsymc.load(examples / "group.smt2", size=6)
    problems["roster"] = ldsymc.load(
        roster / "roster.idp", data={name: roster / file for name, file in tables.items()}
    )
    return problems


@pytest.mark.parametrize("version", CURRENT)
def test_every_example_is_answered_without_a_warning(examples, version):
    problems = example_problems(examples)
    runs = run_models(version, [problem.compile(target="minizinc") for problem in problems.values()])
    for (name, problem), done in zip(problems.items(), runs, strict=True):
        assert (done.status, done.stderr) == (0, ""), name
        expected = "unsat" if name.startswith("pigeons") else "sat"
        assert problem.decode(done.stdout, target="minizinc").status == expected, name


@pytest.mark.parametrize("version", CURRENT)
def test_random_problems_have_the_answers_of_brute_force(version):
    """Every other one has its symmetry broken, which may drop models, but not the last one nor the best."""
    turn = CURRENT.index(version)
    compilations = [
        compilation(draw(theme, 300 + turn, 200).problem(), Mode.AUTO if (number + turn) % 2 else Mode.NONE)
        for number, theme in enumerate(THEMES)
    ]
    for compiled, (text, found) in zip(compilations, all_solutions(version, compilations), strict=True):
        problem, everything = compiled.source, brute_force.models(compiled.source)
        best, models = brute_force.optimal(problem, everything)
        listed, expected = (brute_force.projections(problem, own) for own in (found, everything))
        assert listed <= expected and bool(listed) == bool(models), text
        if problem.objective and found:
            assert Evaluator(problem).objective_value(found[-1]) == best, text
        elif compiled.mode is Mode.NONE:
            assert listed == expected or not models, text
