from itertools import combinations
from random import Random

import pytest

from tests.symmetry.detection.groups import checked_order, detected

COMMUTING = ("E(x, y) <=> E(y, x)", "E(x, y) => E(y, x)")
NOT_COMMUTING = ("E(x, y) | E(y, x)", "x < y & E(x, y) => E(y, x)", "E(x, y) => E(x, y)")
ORDERS = ("x < y < z", "z > y > x", "x < y & x < z & y < z", "x < y & x < z", "x =< y < z", "x < y < z < x")
CONTEXTS = ("~?x y z: {}", "?x y z: {}", "#{{x y z: {}}} = 1", "sum{{x y z: {}: x}} = 1")


@pytest.mark.parametrize("seed", range(24))
def test_patterns_on_ascending_variables_lose_no_orbit(seed):
    random = Random(seed)
    pairs = [random.sample(pair, 2) for pair in combinations("xyz", 2) if random.random() < 0.9]
    edges = [f"{'~' * (random.random() < 0.1)}E({u}, {v})" for u, v in pairs]
    pattern = random.choice(CONTEXTS).format(" & ".join([random.choice(ORDERS), *edges]))
    given = random.choice(("true", "true", "G(x, y) => E(x, y)", "E(x, y) => G(x, y)"))
    theory = f"!x y: {random.choice(COMMUTING * 3 + NOT_COMMUTING)}. {pattern}. !x[M] y[M]: {given}."
    compiled = detected("type M = {1..3} isa int; E(M, M); G(M, M)", theory, "G = {1,2; 3,1}")
    checked_order(compiled)  # compares each generator and each orbit with brute force


def test_ramseys_theorem_for_a_triangle_and_a_clique_of_five_has_every_permutation():
    def none(variables, sign):
        edges = " & ".join(f"{sign}E({u}, {v})" for u, v in combinations(variables, 2))
        return f"~?{' '.join(variables)}: {' < '.join(variables)} & {edges}."

    theory = f"!x y: E(x, y) <=> E(y, x). {none('abc', '')} {none('abcde', '~')}"
    group = detected("type M = {1..14} isa int; E(M, M)", theory).group
    assert [subdomain.size for subdomain in group.subdomains] == [14]
