"""Problems drawn with one kind of symmetry planted in them, and near misses with one thing changed."""

from random import Random

import pytest

from ldsymc.symmetry.groups.group import Mode
from tests.symmetry.detection.groups import checked_order, detected, table

SEEDS = range(8)


def closed(draw, sizes, step):
    """A few tuples with all their images under a map."""
    rows = {tuple(draw.randint(1, size) for size in sizes) for _ in range(2)}
    while more := set(map(step, rows)) - rows:
        rows |= more
    return sorted(rows)


def missed(draw, rows, is_miss):
    return table(draw.sample(rows, len(rows) - 1) if is_miss else rows)


def joint(draw, is_miss):
    rows = closed(draw, (3, 2), lambda row: ({1: 2, 2: 1, 3: 3}[row[0]], 3 - row[1]))
    theory = draw.choice(
        ["!m j: D(m, j) => C(m, j).", "!j: ?m: C(m, j) & D(m, j).", "?2 m j: C(m, j) | D(m, j)."]
    )
    return "type M = {1..3}; type J = {1..2}; C(M, J); D(M, J)", theory, f"C = {missed(draw, rows, is_miss)}"


def undirected(draw, is_miss):
    rows = closed(draw, (4, 4), lambda row: (5 - row[1], 5 - row[0]))
    alike = ["P(x) | P(y)", "P(x) <=> ~P(y)", "(P(x) & Q(y)) | (Q(x) & P(y))"]
    body = draw.choice(["P(x) | ~P(y)", "P(x) | Q(y)"] if is_miss else alike)
    theory = draw.choice(["!x y: E(x, y) => ({}).", "?x y: E(x, y) & ({}).", "?1 x y: E(x, y) & ({})."])
    return "type N = {1..4}; E(N, N); P(N); Q(N)", theory.format(body), f"E = {table(rows)}"


def needless_order(draw, is_miss):
    order = draw.choice(["x < y", "x =< y", "x > y", "~(x < y)"])
    body = "P(x) & ~P(y)" if is_miss else draw.choice(["P(x) & P(y)", "P(x) <=> P(y)", "f(x) = f(y)"])
    theory = draw.choice(["~?x[N] y[N]: {} & ({}).", "?x[N] y[N]: {} & ({}).", "?2 x[N] y[N]: {} & ({})."])
    return "type N = {1..3} isa int; type B = {0; 1}; P(N); f(N) : B", theory.format(order, body), ""


def reflection(draw, is_miss):
    step, element = draw.randint(1, 3), draw.randint(1, 2)
    theory = f"!x[N] y[N]: y = x + {step} => ~(P(x) & P(y)). P({element}) | P({7 - element - is_miss})."
    return "type N = {1..6} isa int; P(N)", theory, ""


def transposition(draw, is_miss):
    law = draw.choice(["!x: ?y: {}.", "?x: !y: {}.", "!x: ?=<1 y: {}.", "?x: ?2 y: {}."])
    theory = law.format("R(x, y)") + law.format("R(y, x)" + " & x ~= y" * is_miss)
    return "type N = {1..3}; R(N, N)", theory, "R<cf> = {1,2; 2,1}"


def two_symbols(draw, is_miss):
    law = draw.choice(["!x y: E(x, y) & {}(x) => {}(y).", "?x y: E(x, y) & {}(x) & ~{}(y)."])
    other = law.replace("E(x, y)", "E(y, y)") if is_miss else law
    theory = law.format("P", "Q") + other.format("Q", "P")
    return "type N = {1..3}; E(N, N); P(N); Q(N)", theory, f"E = {table(closed(draw, (3, 3), tuple))}"


def edge_labels(draw, is_miss):
    edges = [edge[:: draw.choice([1, -1])] for edge in [(1, 2), (2, 3), (3, 4)]]
    theory = f"!x y: E(x, y) => (L(x, y) <=> P(x) & {'~' * is_miss}P(y))."
    structure = f"E = {table(edges)} L<u> = {table(edges)} L<ct> = {{}}"
    return "type N = {1..4}; E(N, N); P(N); L(N, N)", theory, structure


KINDS = [joint, undirected, needless_order, reflection, transposition, two_symbols, edge_labels]


@pytest.mark.parametrize("kind", KINDS)
def test_planted_symmetry_is_found_and_is_more_than_the_paper_finds(kind):
    gains = 0
    for seed in SEEDS:
        texts = kind(Random(seed), False)
        order = checked_order(detected(*texts))
        assert order > 1, texts
        gains += order > detected(*texts, mode=Mode.PAPER).group.order()
    assert gains


@pytest.mark.parametrize("kind", KINDS)
def test_a_near_miss_loses_symmetry_and_no_orbit(kind):
    orders = [checked_order(detected(*kind(Random(seed), True))) for seed in SEEDS]
    planted = [detected(*kind(Random(seed), False)).group.order() for seed in SEEDS]
    assert any(order < full for order, full in zip(orders, planted, strict=True))
