"""The symmetry section on real MiniZinc: it keeps what the plan's clauses keep, and it reads well."""

import re
from copy import copy
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from ldsymc_backends.minizinc.breaking.section import plan_for
from ldsymc_backends.minizinc.enums import EnumNumbering

import ldsymc
from ldsymc.ir.structure import relation
from ldsymc.ir.vocabulary import Position
from ldsymc.symmetry.groups.group import Flip, Generator, Group, Keyed, Layer, Mode, Move, Subdomain
from ldsymc.tuning.writing import Writing
from tests.backends.minizinc.solutions import all_solutions
from tests.helpers import brute_force, orbits
from tests.helpers.compiled import compilation, compiled_models
from tests.helpers.minizinc_versions import VERSIONS
from tests.helpers.problems import load, specification
from tests.properties import planted

EVERY_PRODUCT = Writing(product_constraints=10**6, product_entries=10**6, product_items=10**6)

VOCABULARIES = [
    "f(C) : C",
    "f(D) : B; P(D)",
    "f(C) : B; g(C) : B",
    "f(B, B) : C; p",
    "f(C, B) : B; c : C",
    "partial f(C) : C",
    "partial f(B) : C; partial g(B) : C",
    "P(C, C)",
    "P(B, D)",
    "P(B, B); Q(B, B)",
    "P(B, B, B)",
    "f(B) : D; c : D; d : D",
    "f(B, B) : B; g(B) : B",
    "f(D) : D",
]


def elements(random, name, size):
    """Names in any order, a range that starts anywhere, or integers with gaps."""
    start = random.choice([-1, 0, 1, 1])
    options = [
        [f"{name}{i}" for i in random.sample(range(size), size)],
        [f"{name}{i}" for i in random.sample(range(size), size)],
        range(start, start + size),
        [3 * i + i // 2 for i in range(size)],
    ]
    return "; ".join(map(str, random.choice(options)))


def some_positions(random, symbols, keys=()):
    free = [p for s in symbols for c in range(len(s.columns)) if (p := Position(s, c)) not in keys]
    first = random.choice(free)
    return tuple(p for p in free if p == first or (p.type is first.type and random.random() < 0.6))


def subdomain(random, symbols, keys=()):
    positions = some_positions(random, symbols, keys)
    codes = positions[0].type.domain.codes.tolist()
    size = random.choice([len(codes), random.randint(2, len(codes))])
    rows = random.sample(codes, size * random.randint(1, len(codes) // size))
    return Subdomain((Layer(positions, np.array(rows).reshape(size, -1)),))


def generator(random, symbols, keys=()):
    positions = some_positions(random, symbols, keys)
    codes = positions[0].type.domain.codes
    images = random.choice(
        [codes[::-1], np.roll(codes, 1), np.array(random.sample(codes.tolist(), len(codes)))]
    )
    first, last = symbols[0], symbols[:2][-1]
    parts = {"moves": (Move(positions, codes, images),)} if random.random() < 0.8 else {}
    is_square = len(first.columns) > 1 and first.columns[0] is first.columns[1] and not keys
    if is_square and len(first.arguments) > 1 and random.random() < 0.4:
        parts["columns"] = {first: (1, 0, *range(2, len(first.columns)))}
    if is_square and len(first.arguments) > 1 and random.random() < 0.3:
        pair = random.sample(first.columns[0].domain.codes.tolist(), 2)
        parts["flips"] = (Flip(first, (0, 1), relation([pair, pair[::-1]], 2)),)
    if first is not last and first.columns == last.columns and random.random() < 0.5:
        parts["symbols"] = {first: last, last: first}
    return Generator(**parts)


def keyed(random, symbols):
    """The first argument is the key, in the symbols that have the same one."""
    own = [s for s in symbols if len(s.columns) > 1 and s.arguments[:1] == symbols[0].arguments[:1]]
    keys, codes = [Position(s, 0) for s in own], own[0].domains[0].codes
    parts = [((subdomain(random, own, keys),), ()), ((), (generator(random, own, keys),))]
    return Keyed(dict.fromkeys(own, (0,)), codes[random.randrange(2) :, None], Group(*random.choice(parts)))


def free_case(seed):
    """Without a theory any group will do, so this one is drawn."""
    random = Random(seed)
    types = " ".join(
        f"{t} = {{{elements(random, t.lower(), size)}}}" for t, size in zip("BCD", (2, 3, 4), strict=True)
    )
    problem = load(
        specification(f"type B; type C; type D; {VOCABULARIES[seed % len(VOCABULARIES)]}", "", types)
    )
    symbols, mode = problem.open_symbols, random.choice([Mode.AUTO, Mode.AUTO, Mode.PAPER])
    compiled = compilation(problem, mode)
    compiled.group = Group(
        tuple(subdomain(random, symbols) for _ in range(random.randrange(3))),
        tuple(generator(random, symbols) for _ in range(random.randrange(3))),
        keyed=(keyed(random, symbols),) if mode is Mode.AUTO and random.random() < 0.3 else (),
    )
    return compiled


def kept_by_the_clauses(compiled):
    clausal = copy(compiled)
    clausal.plan = replace(plan_for(compiled, EnumNumbering(compiled.lowered)), cut=None)
    return brute_force.projections(compiled.source, compiled_models(clausal))


def assert_keeps_what_the_clauses_keep(version, compilations):
    with EVERY_PRODUCT.applied():
        for compiled, (text, found) in zip(compilations, all_solutions(version, compilations), strict=True):
            assert brute_force.projections(compiled.source, found) == kept_by_the_clauses(compiled), text


@pytest.mark.parametrize(
    ("version", "seeds"), [*zip(VERSIONS, (range(20), range(28, 32), range(32, 36)), strict=True)]
)
def test_any_group_is_broken_as_the_clauses_break_it(version, seeds):
    assert_keeps_what_the_clauses_keep(version, list(map(free_case, seeds)))


DETECTED = [
    (
        "type V; type C; E(V, V); f(V) : C",
        "!x y: E(x, y) => f(x) ~= f(y).",
        "V = {d; a; c; b} C = {r; g; b2} E = {a,b; b,c; c,d; d,a}",
    ),
    ("type T; f(T) : T; P(T)", "!x: P(x) => f(x) ~= x.", "T = {c; a; d; b} P<ct> = {a} f<ct> = {a->d; d->d}"),
    ("type T; type S isa T; f(S) : T; P(T)", "!x[S]: P(f(x)).", "T = {z; y; x; w} S = {w; z}"),
    ("type T; P(T)", "!x y: x < y & P(x) => P(y) | ?z: ~P(z) & x < z < y.", "T = {c; a; d; b}"),
    (
        "type P; type W; type G; f(P, W) : G",
        "!p q: p ~= q => ?w: f(p, w) ~= f(q, w).",
        "P = {q2; p2; r2} W = {1..2} G = {y; x}",
    ),
    (
        "type C isa int; n(C) : C; R(C)",
        "!y: ?1 x: n(x) = y. { R(1). !x: R(n(x)) <- R(x). } !x: R(x).",
        "C = {1..5}",
    ),
    (
        "type T; E(T, T)",
        "!x y: E(x, y) <=> E(y, x). !x: ~E(x, x). !x: ?y: x ~= y & ~E(x, y). !x: ?y: E(x, y).",
        "T = {1..4}",
    ),
]


def test_detected_groups_are_broken_as_the_clauses_break_them():
    compilations = [compilation(load(specification(*case)), Mode.AUTO) for case in DETECTED]
    assert_keeps_what_the_clauses_keep(VERSIONS[0], compilations)


def assert_no_orbit_is_lost(version, compilations):
    for compiled, (text, found) in zip(compilations, all_solutions(version, compilations), strict=True):
        models, kept = (
            {brute_force.true_atoms(model, compiled.atoms.symbols) for model in own}
            for own in (compiled_models(compilation(compiled.source)), found)
        )
        assert kept <= models, text
        assert all(orbit & kept for orbit in orbits.group_orbits(models, compiled.group)), text


def planted_case(name, seed):
    return compilation(replace(planted.draw(name, seed)[0].problem(), objective=None), Mode.AUTO)


def test_planted_keys_negations_and_tours_lose_no_orbit():
    assert_no_orbit_is_lost(VERSIONS[0], [planted_case(name, 0) for name in planted.PLANTS])


def test_a_long_comparison_stops_early_and_keeps_more():
    text = specification(
        "type N isa int; q(N) : N",
        "!x[N] y[N]: x < y => q(x) ~= q(y) & abs(q(x) - q(y)) ~= y - x.",
        "N = {1..7}",
    )
    compiled = compilation(load(text), Mode.AUTO)
    with Writing(compared_items=1).applied():
        ((model, found),) = all_solutions(VERSIONS[0], [compiled])
    assert "[1..1]" in model
    assert brute_force.projections(compiled.source, found) > kept_by_the_clauses(compiled)


def section(path, **sizes):
    return ldsymc.load(path, data=sizes).compile(target="minizinc").partition("% Symmetry breaking")[2]


def test_the_transposition_of_a_latin_square_is_one_comprehension(examples):
    text = section(examples / "latin.idp", Row=50, Column=50, Symbol=50)
    assert (
        "lex_lesseq([Square[r, c] | r in Row, c in Column], [Square[c, r] | r in Row, c in Column])" in text
    )
    assert len(text) < 2000


def test_a_reflection_is_a_formula(examples):
    assert "[max(Index) + 1 - Queen[i] | i in Index]" in section(examples / "queens.idp")


def test_single_variables_are_compared_directly(examples):
    assert "HoleOf[p] <= HoleOf[p + 1]" in section(examples / "pigeons.idp")


def test_an_irregular_permutation_is_data_on_elements(examples):
    assert re.search(
        r"array\[1\.\.\d+, Vertex\] of Vertex: Vertex_source", section(examples / "hamiltonian.idp")
    )


def test_values_that_each_key_renames_have_a_precedence_each(write):
    text = section(write(specification(*DETECTED[4])))
    assert "forall(w in W)(value_precede_chain([g | g in G], [f[p, w] | p in P]))" in text
