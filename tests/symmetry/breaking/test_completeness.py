from dataclasses import replace

import pytest

from ldsymc.symmetry.breaking.completeness import Completeness
from ldsymc.symmetry.groups.group import Generator, Group, Mode
from tests.symmetry.handmade import Case

TYPES = "type A = {1..3} isa int; type B = {1..4} isa int"


def verdicts(case, group, mode=Mode.AUTO):
    """For the subdomains, for the group, and the number of models that are left."""
    plan = case.plan(group, mode)
    completeness = Completeness(plan, case.atoms)
    return (
        [*map(completeness.of_subdomain, plan.subdomains)],
        completeness.of_group(group),
        len(case.models(plan)),
    )


@pytest.mark.parametrize("mode", [Mode.PAPER, Mode.AUTO])
def test_one_position_per_symbol_is_complete(mode):
    case = Case.of(f"{TYPES}; P(A); Q(A)")
    assert verdicts(case, Group((case.subdomain("P.0 Q.0"),)), mode) == ([True], True, 20)


def test_double_lex_is_complete_for_each_subdomain_but_not_for_the_group():
    case = Case.of(f"{TYPES}; P(A, A)")
    assert verdicts(case, Group((case.subdomain("P.0"), case.subdomain("P.1")))) == ([True, True], False, 45)


def test_two_positions_of_one_symbol_are_not_complete():
    case = Case.of(f"{TYPES}; P(A, A)")
    assert verdicts(case, Group((case.subdomain("P.0 P.1"),)))[:2] == ([False], False)


def test_subdomains_that_move_different_atoms_are_complete_together():
    case = Case.of(f"{TYPES}; P(A); Q(B)")
    subdomains = case.subdomain("P.0"), case.subdomain("Q.0", [1, 3]), case.subdomain("Q.0", [2, 4])
    assert verdicts(case, Group(subdomains)) == ([True] * 3, True, 4 * 3 * 3)


def test_blocks_are_complete_only_if_the_order_lists_them_alike():
    case = Case.of("type T = {1..6} isa int; P(T)")
    group = Group((case.subdomain("P.0", [[1, 2], [4, 3], [5, 6]]),))
    assert verdicts(case, group) == ([True], True, 20)
    assert verdicts(case, group, Mode.PAPER)[:2] == ([False], False)


def test_a_small_group_is_posted_whole_and_is_complete_unless_cut():
    case = Case.of(f"{TYPES}; P(A, A)")
    group = Group(
        generators=(Generator((case.move("P.0", [3, 2, 1]),)), Generator(columns={case["P"]: (1, 0)}))
    )
    assert verdicts(case, group) == ([], True, 102)
    assert not verdicts(case, group, Mode.PAPER)[1]
    assert not Completeness(replace(case.plan(group), cut=2), case.atoms).of_group(group)


def test_the_trivial_group_is_complete():
    assert verdicts(Case.of("p"), Group()) == ([], True, 2)
