import random

import numpy as np
import pytest

from ldsymc.symmetry.groups.action import Action, Swaps, swap
from ldsymc.symmetry.groups.group import Generator
from tests.helpers import orbits
from tests.symmetry.handmade import Case, random_free_case


def only(case, atom):
    return case.model(np.arange(case.atoms.count + 1) == atom)


def exchanged(action, subdomain):
    numbers, ones, others = action.swapped(Swaps.adjacent([subdomain]))
    return {
        (n, frozenset(pair))
        for n, *pair in zip(numbers.tolist(), ones.tolist(), others.tolist(), strict=True)
    }


@pytest.mark.parametrize("seed", range(40))
def test_atoms_move_as_the_generators_say(seed):
    case, group = random_free_case(random.Random(seed))
    for generator in orbits.generators(group):
        permutation = Action(case.atoms).permutation(generator)
        for atom in range(1, case.atoms.count + 1):
            assert only(case, permutation[atom]) == orbits.action(generator)(only(case, atom))


@pytest.mark.parametrize("seed", range(40))
def test_all_swaps_at_once_are_the_swaps_one_by_one(seed):
    case, group = random_free_case(random.Random(seed))
    action = Action(case.atoms)
    for subdomain in group.subdomains:
        moved = [action.moved(swap(subdomain, row, row + 1)) for row in range(subdomain.size - 1)]
        expected = {
            (n, frozenset(pair)) for n, sides in enumerate(moved) for pair in np.transpose(sides).tolist()
        }
        assert exchanged(action, subdomain) == expected


def test_rows_list_their_atoms_alike():
    case = Case.of("type A = {1..2} isa int; type B = {1..3} isa int; P(A, B); Q(B, B); R(B)")
    action = Action(case.atoms)
    assert action.rows(case.subdomain("P.1 R.0", [3, 1])).tolist() == [[3, 6, 18], [1, 4, 16]]
    assert action.rows(case.subdomain("Q.0 Q.1")) is None


def test_a_sparse_symbol_over_huge_types_is_never_listed():
    case = Case.of("type T = {1..100000000} isa int; P(T, T)", "", "P<ct> = {}\nP<u> = {1,5; 2,5; 1,7; 2,7}")
    action = Action(case.atoms)
    assert action.rows(case.subdomain("P.0", [1, 2])).tolist() == [[1, 2], [3, 4]]
    assert action.permutation(Generator((case.move("P.1", [7, 5]),))).tolist() == [0, 2, 1, 4, 3]


def test_an_image_that_is_decided_or_outside_the_types_is_zero():
    case = Case.of("type T = {1..3} isa int; P(T)", "", "P<ct> = {3}")
    action = Action(case.atoms)
    assert action.permutation(Generator((case.move("P.0", [3, 2]),))).tolist() == [0, 1, 0]
    assert action.permutation(Generator((case.move("P.0", [9, 1]),))).tolist() == [0, 0, 2]
