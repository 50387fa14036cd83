"""Many wordings of one problem have one group, about one size, and are refuted without search."""

from math import factorial
from random import Random

import pytest
from pysat.solvers import Solver

from benchmarks.wordings_problems import colouring, hidden_clique, latin_squares, pigeons
from ldsymc.symmetry.groups.group import Mode
from tests.helpers.compiled import cnf, compilation
from tests.helpers.problems import load

RING_WITH_CHORD = [(1, 2), (2, 3), (3, 4), (4, 5), (5, 6), (6, 7), (7, 8), (1, 8), (1, 5)]
ON_ALL_PAIRS = {"same", "half of same"}
"""Their helper needs clauses for each pair of vertices, also where there is no edge."""


def compiled(text):
    return compilation(load(text), Mode.AUTO)


def is_refuted_at_once(text):
    with Solver("cadical195") as solver:
        solver.append_formula(cnf(compiled(text))[0])
        solver.conf_budget(2000)
        return solver.solve_limited() is False


def assert_sizes_are_close(wordings):
    sizes = {name: len(cnf(compiled(text))[0]) for name, text in wordings.items() if name not in ON_ALL_PAIRS}
    assert max(sizes.values()) <= 3 * min(sizes.values()), sizes


@pytest.mark.parametrize(
    ("wordings", "order"),
    [
        (pigeons(7, 6), factorial(7) * factorial(6)),
        (colouring(8, RING_WITH_CHORD, 6), 4 * factorial(6)),
        (latin_squares(4), 2 * factorial(4) ** 3),
    ],
    ids=["pigeons", "colouring", "Latin squares"],
)
def test_every_wording_has_the_same_group(wordings, order):
    """`Same` can also be transposed, which changes no model."""
    orders = {name: compiled(text).group.order() for name, text in wordings.items()}
    assert orders == {name: order * (2 if name == "same" else 1) for name in wordings}


def test_every_wording_of_pigeons_has_about_the_same_size():
    assert_sizes_are_close(pigeons(14, 13))


def test_every_wording_of_colouring_has_about_the_same_size():
    assert_sizes_are_close(colouring(24, hidden_clique(24, 6, 0.5), 8))


def test_a_helper_in_one_direction_is_within_three_times_the_plain_size():
    wordings = colouring(40, hidden_clique(40, 6, 0.4), 20)
    plain, helped = (next(iter(wordings.values())), wordings["half of same"])
    assert len(cnf(compiled(helped))[0]) < 3 * len(cnf(compiled(plain))[0])


def test_every_wording_of_latin_squares_has_about_the_same_size():
    assert_sizes_are_close(latin_squares(8))


def test_a_hidden_clique_is_refuted_in_every_wording():
    wordings = colouring(36, hidden_clique(36, 13, 0.2), 12)
    assert [name for name, text in wordings.items() if not is_refuted_at_once(text)] == []


def test_pigeons_are_refuted_as_propositions_that_are_declared_in_any_order():
    lines = pigeons(14, 13)["propositions"].splitlines()
    declarations = lines[1 : lines.index("}")]
    lines[1 : lines.index("}")] = Random(1).sample(declarations, len(declarations))
    assert is_refuted_at_once("\n".join(lines))
