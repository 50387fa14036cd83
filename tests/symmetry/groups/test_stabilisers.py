import random

import numpy as np
import pytest

from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.layout import input_layout
from ldsymc.symmetry.groups.points import Points
from ldsymc.symmetry.groups.stabilisers import StabiliserChain
from tests.helpers import orbits
from tests.symmetry.handmade import random_free_case


def closure(generators):
    steps = [lambda member, generator=generator: tuple(generator[list(member)]) for generator in generators]
    return orbits.orbits([tuple(range(len(generators[0])))], steps)[0]


@pytest.mark.parametrize("seed", range(30))
def test_the_chain_lists_each_member_once(seed):
    rng = random.Random(seed)
    generators = [np.arange(7) for _ in range(rng.randint(1, 3))]
    for generator in generators:
        cycle = rng.sample(range(7), rng.randint(2, 4))
        generator[cycle] = np.roll(cycle, 1)
    chain = StabiliserChain(generators, 10**8)
    assert chain.is_complete
    assert sorted(map(tuple, chain.members())) == sorted(closure(generators))


def test_a_chain_says_when_its_budget_ran_out():
    generators = [np.roll(np.arange(10), 1), np.array([1, 0, *range(2, 10)])]
    assert StabiliserChain(generators, 10**8).order == 3_628_800
    assert not StabiliserChain(generators, 20_000).is_complete


@pytest.mark.parametrize("seed", range(60))
def test_a_product_of_points_is_the_product_on_atoms(seed):
    rng = random.Random(seed)
    case, group = random_free_case(rng)
    action, generators = Action(case.atoms), orbits.generators(group)
    points = Points(generators, input_layout(case.atoms), action)
    one, other = rng.choices(generators, k=2)
    product = points.generator(points.permutation(one)[points.permutation(other)])
    if product is None:
        assert one.flips or other.flips
    else:
        assert (action.permutation(product) == action.permutation(one)[action.permutation(other)]).all()
