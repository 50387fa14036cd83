import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.group import Generator, Group, Mode
from ldsymc.tuning.breaking import Breaking
from tests.helpers import orbits
from tests.symmetry.handmade import Case, random_free_case


def lex_leaders(case, plan):
    """The assignments that a plan keeps, by its definition."""
    every = np.array([(False, *values) for values in product([False, True], repeat=case.atoms.count)])
    is_kept = (every[:, abs(plan.units)] == (plan.units > 0)).all(axis=1)
    weights = 2 ** np.arange(case.atoms.count)[::-1]
    for generator in orbits.generators(Group(plan.subdomains, plan.generators)):
        images = np.empty_like(every)
        images[:, Action(case.atoms).permutation(generator)] = every
        merit, image_merit = ((side[:, plan.order] == plan.preferred) @ weights for side in (every, images))
        is_kept &= merit >= image_merit
    return sorted(every[is_kept].tolist())


def kept(case, plan):
    return sorted(assignment.tolist() for assignment in case.assignments(plan))


@pytest.mark.parametrize("seed", range(60))
def test_clauses_keep_exactly_the_lex_leaders_under_any_order_and_units(seed):
    rng = random.Random(seed)
    case, group = random_free_case(rng)
    order = np.array(rng.sample(range(1, case.atoms.count + 1), case.atoms.count), np.int32)
    units = np.array([atom * rng.choice([1, -1]) for atom in rng.sample([*order], seed % 5)], np.int32)
    plan = replace(case.plan(group, Mode.PAPER), order=order, preferred=seed % 2 == 0, units=units)
    assert kept(case, plan) == lex_leaders(case, plan)


@Breaking(links_at_a_time=1).applied()
def test_chunks_do_not_change_what_is_kept():
    case = Case.of("type T = {1..3} isa int; P(T, T)")
    generators = Generator(columns={case["P"]: (1, 0)}), Generator((case.move("P.0", [2, 3, 1]),))
    plan = case.plan(Group((case.subdomain("P.0 P.1"),), generators), Mode.PAPER)
    assert kept(case, plan) == lex_leaders(case, plan)


def test_a_link_costs_three_clauses_and_the_last_of_a_chain_one():
    case = Case.of("type A = {1..4} isa int; type B = {1..10} isa int; P(A, B)")
    plan = case.plan(Group((case.subdomain("P.0"),)), Mode.PAPER)
    assert len(case.clauses(plan)) == 3 * (9 * 3 + 1)


def test_the_cut_shortens_the_chains_of_generators_only():
    case = Case.of("type A = {1..2} isa int; type B = {1..10} isa int; P(A, B); Q(A, B)")
    plan = case.plan(Group((case.subdomain("P.0"),), (Generator((case.move("Q.0", [2, 1]),)),)), Mode.PAPER)
    assert len(case.clauses(replace(plan, cut=2))) == (9 * 3 + 1) + (1 * 3 + 1)


T, U, V, W, R, G, B = range(1, 8)


@pytest.fixture
def running_example():
    """The paper's colouring, with its elements numbered in the paper's order."""
    return Case.of(
        "type D = {1..7} isa int; V(D); C(D); Edge(D, D); Color(D) : D",
        "!x y: Edge(x, y) => Color(x) ~= Color(y). !x y: Edge(x, y) => V(x) & V(y). !x: C(Color(x)).",
        "V = {1; 2; 3; 4}\nC = {5; 6; 7}\nEdge = {1,2; 2,3; 3,4; 4,1}",
    )


def test_the_papers_swap_of_r_and_g_forbids_r_before_the_first_g(running_example):
    case = running_example

    def colours(models):
        return {tuple(colour for _, colour in sorted(row for _, row in model)) for model in models}

    plan = case.plan(Group((case.subdomain("Color.1", [R, G]),)), Mode.PAPER)
    every, left = colours(case.models()), colours(case.models(plan))
    assert len(every) == 486
    assert left == {model for model in every if next(c for c in model if c != B) == G}
    assert not any(model[0] == R for model in left)


def test_the_papers_two_adjacent_swaps_break_the_colours_completely(running_example):
    case = running_example
    group = Group((case.subdomain("Color.1", [G, B, R]),))
    left = case.models(case.plan(group, Mode.PAPER))
    assert [len(orbit & left) for orbit in orbits.group_orbits(case.models(), group)] == [1] * 81


def test_swaps_with_one_fixed_element_are_not_complete(running_example):
    case = running_example
    group = Group(generators=tuple(Generator((case.move("Color.1", [other, R]),)) for other in (G, B)))
    assert len(case.models(case.plan(group, Mode.PAPER))) > 81
