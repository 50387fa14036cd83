import random
from dataclasses import replace

import numpy as np
import pytest

from ldsymc.symmetry.breaking.chains import chains, generator_chain, ranks_in
from ldsymc.symmetry.groups.action import Action, inverted
from ldsymc.symmetry.groups.group import Generator, Group
from ldsymc.tuning.breaking import Breaking
from tests.symmetry.handmade import Case, random_free_case

IN_COLUMNS = "!r s c: r ~= s => f(r, c) ~= f(s, c)."
IN_ROWS = "!r c d: c ~= d => f(r, c) ~= f(r, d)."
EXCLUDED = "!c v: ?=<1 r: f(r, c, v)."


def square(declaration, theory, rows, columns, values):
    sizes = {"R": rows, "C": columns, "V": values}
    types = "".join(f"type {name} = {{1..{size}}} isa int; " for name, size in sizes.items())
    return Case.of(types + declaration, theory)


def links(plan, case):
    return sum(len(some.owners) for some in chains(plan, Action(case.atoms)))


@pytest.mark.parametrize(
    ("declaration", "theory", "rows"),
    [
        ("f(R, C) : V", IN_COLUMNS + IN_ROWS, None),
        ("f(R, C) : V", IN_COLUMNS, None),
        ("f(R, C) : V", IN_ROWS, None),
        ("f(R, C) : V", "!r s c: r ~= s & c > 1 => f(r, c) ~= f(s, c).", None),
        ("f(R, C) : V", "!r s c: r + s = 3 => f(r, c) ~= f(s, c).", [1, 2]),
        ("partial f(R, C) : V", "!c v: ?=<1 r: f(r, c) = v.", None),
        ("f(R, C, V)", EXCLUDED, None),
        ("f(R, C, V)", EXCLUDED + "!r c: ?v: f(r, c, v).", None),
        ("f(R, C, V)", EXCLUDED + "!r c[C]: c > 1 => ?v: f(r, c, v).", None),
    ],
)
@pytest.mark.parametrize("values", [None, [1, 2]])
def test_chains_that_end_early_keep_the_same_models(declaration, theory, rows, values):
    case = square(declaration, theory, 3, 2, 3)
    columns = [] if "c > 1" in theory else [case.subdomain("f.1")]
    with Breaking(whole_chain_atoms=0).applied():
        plan = case.plan(Group((case.subdomain("f.0", rows), *columns, case.subdomain("f.2", values))))
    assert case.models(plan) == case.models(replace(plan, ends={}))


@pytest.mark.parametrize("tuning", [{}, {"core_cells": 8}, {"regular_cells": 8}])
def test_a_latin_square_compares_only_its_first_row_and_column(tuning):
    case = square("f(R, C) : V", IN_COLUMNS + IN_ROWS, 8, 8, 8)
    with Breaking(whole_chain_atoms=0, **tuning).applied():
        plan = case.plan(Group(tuple(map(case.subdomain, ("f.0", "f.1", "f.2")))))
    assert np.count_nonzero(plan.units > 0) == 8
    assert links(plan, case) <= 3 * 7 * 8
    assert links(replace(plan, ends={}), case) == 3 * 7 * 64


@pytest.mark.parametrize("seed", range(30))
def test_a_chain_with_an_end_has_every_link_before_it(seed):
    rng = random.Random(seed)
    case, group = random_free_case(rng)
    plan, action = replace(case.plan(group), generators=()), Action(case.atoms)
    plan = replace(plan, order=np.array(rng.sample(plan.order.tolist(), len(plan.order)), np.int32))
    end, ranks = rng.randrange(case.atoms.count), ranks_in(plan.order)

    def listed(plan):
        return [pair for some in chains(plan, action) for pair in zip(some.left, some.right, strict=True)]

    with Breaking(sparse_symbol=[1, 100][seed % 2]).applied():
        ended = listed(replace(plan, ends={s: np.full(s.size - 1, end) for s in plan.subdomains}))
    assert ended == [(left, right) for left, right in listed(plan) if ranks[left] <= end]


@pytest.mark.parametrize("seed", range(40))
def test_the_inverse_of_a_generator_undoes_it(seed):
    case, group = random_free_case(random.Random(seed))
    action, every = Action(case.atoms), np.arange(1, case.atoms.count + 1, dtype=np.int32)
    for generator in (replace(each, flips=()) for each in group.generators):
        images = action.permutation(generator)[every]
        assert action.images_of(inverted(generator), images).tolist() == every.tolist()


@pytest.mark.parametrize("seed", range(20))
def test_a_cut_chain_is_the_beginning_of_the_whole_one(seed):
    rng = random.Random(seed)
    case = Case.of("type X = {1..7} isa int; P(X, X, X); Q(X, X, X)")
    p, q = case["P"], case["Q"]
    moves = [
        case.move(at, rng.sample(range(2, 8), 6)) for at in rng.sample(["P.0", "P.0 Q.2", "P.1"], seed % 3)
    ]
    generator = Generator(tuple(moves), {p: tuple(rng.sample(range(3), 3))}, {p: q, q: p} if seed % 2 else {})
    order = np.array(rng.sample(range(1, case.atoms.count + 1), case.atoms.count), np.int32)
    plan = case.plan(Group((case.subdomain("P.0"),)))
    plan = replace(plan, order=order, subdomains=(), generators=(generator,), cut=rng.randint(1, 12))
    (cut,) = chains(plan, Action(case.atoms))
    whole = generator_chain(generator, ranks_in(order), Action(case.atoms))
    assert [cut.left.tolist(), cut.right.tolist()] == [side[: plan.cut].tolist() for side in whole]
