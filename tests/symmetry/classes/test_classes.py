import random

import numpy as np
import pytest

from ldsymc.errors import LimitError
from ldsymc.symmetry.classes.keys import Classes
from ldsymc.symmetry.groups.group import Generator, Group, Mode
from ldsymc.tuning.breaking import CanonicalForms
from tests.helpers.orbits import group_orbits
from tests.symmetry.handmade import Case, random_free_case


def count(case, group):
    keys = Classes(case.problem, case.atoms, group)
    return len(set(map(keys.key, case.assignments(case.plan(group, Mode.ISOMORPHISM)))))


@pytest.mark.parametrize("seed", range(60))
def test_keys_are_equal_exactly_within_an_orbit(seed):
    case, group = random_free_case(random.Random(seed))
    nauty_vertices = 600 if seed % 10 else 0
    small_group = [0, 10**9][seed % 2]
    with CanonicalForms(nauty_vertices=nauty_vertices, cosets=6, small_group=small_group).applied():
        keys, by_key = Classes(case.problem, case.atoms, group), {}
    for assignment in case.assignments():
        by_key.setdefault(keys.key(assignment), set()).add(case.model(assignment, case.problem.output))
    orbits = group_orbits(set().union(*by_key.values()), group)
    assert len(by_key) == len(orbits)
    assert set(map(frozenset, by_key.values())) == set(map(frozenset, orbits))


def test_graphs_on_six_vertices():
    case = Case.of("type T = {1..6} isa int; E(T, T)", "!x y: E(x, y) => E(y, x) & x ~= y.")
    assert count(case, Group((case.subdomain("E.0 E.1"),))) == 156


def test_functions_on_five_points():
    case = Case.of("type T = {1..5} isa int; f(T) : T")
    assert count(case, Group((case.subdomain("f.0 f.1"),))) == 47


def test_semigroups_of_order_three_and_with_their_opposites():
    case = Case.of("type T = {1..3} isa int; m(T, T) : T", "!x y z: m(m(x, y), z) = m(x, m(y, z)).")
    elements = (case.subdomain("m.0 m.1 m.2"),)
    assert count(case, Group(elements)) == 24
    assert count(case, Group(elements, (Generator(columns={case["m"]: (1, 0, 2)}),))) == 18


def test_eight_queens():
    theory = (
        "!x: ?1 y: Q(x, y). !y: ?1 x: Q(x, y). !a b c d: Q(a, b) & Q(c, d) & a < c => abs(b - d) ~= c - a."
    )
    case = Case.of("type T = {1..8} isa int; Q(T, T)", theory)
    mirror = Generator((case.move("Q.0", np.arange(8, 0, -1)),))
    assert count(case, Group(generators=(mirror, Generator(columns={case["Q"]: (1, 0)})))) == 12


def test_a_large_subdomain_with_a_swap_of_symbols_needs_no_stabiliser_chain():
    case = Case.of("type T = {1..60} isa int; P(T); Q(T)", "#{x: P(x)} + #{x: Q(x)} = 2.")
    exchange = Generator(symbols={case["P"]: case["Q"], case["Q"]: case["P"]})
    assert count(case, Group((case.subdomain("P.0 Q.0"),), (exchange,))) == 3


def test_a_group_that_is_too_hard_is_refused():
    case = Case.of("type T = {1..9} isa int; P(T)")
    generators = tuple(Generator((case.move("P.0", images),)) for images in ([2, 1], [*range(2, 10), 1]))
    with CanonicalForms(stabiliser_work=10_000).applied(), pytest.raises(LimitError, match="classes apart"):
        Classes(case.problem, case.atoms, Group(generators=generators))
