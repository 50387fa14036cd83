"""Inputs just large enough for the code that works in chunks, in narrow integers or by table look-up."""

import io
import re
from itertools import product

import numpy as np
import pytest
from ldsymc_backends.dimacs import Dimacs
from ldsymc_backends.opb import Opb
from ldsymc_backends.wcnf import Wcnf

from ldsymc.ir.elements import Domain
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.pipeline.instance import Instance
from ldsymc.support import arrays, byte_matrices
from ldsymc.symmetry.detection.decomposition.unordered import symmetric_arguments
from ldsymc.symmetry.groups.group import Mode
from tests.helpers.compiled import cnf, compilation
from tests.helpers.problems import load, specification, symbol


def written(backend, problem):
    backend.write(Instance(compilation(problem), backend.native), out := io.BytesIO())
    return out.getvalue().decode().splitlines()


def table(pairs):
    return "{" + "; ".join(f"{a},{b}" for a, b in pairs) + "}"


@pytest.mark.parametrize("name", ["a", "eight_ch", "nine_char"])
def test_the_legend_names_the_atoms_of_several_chunks(name):
    mixed, numbers = [-123456789, -7, 0, 99999999, name], range(-5, 7000)
    vocabulary = f"type M = {{{'; '.join(map(str, mixed))}}}; type N = {{-5..6999}} isa int; P(M, N)"
    legend = [line for line in written(Dimacs(), load(specification(vocabulary))) if "P(" in line]
    assert len(legend) > byte_matrices.CHUNK
    assert legend == [f"c {i} P({m}, {n})" for i, (m, n) in enumerate(product(mixed, numbers), 1)]


def test_a_sum_and_an_objective_longer_than_a_chunk_keep_every_weight():
    count = byte_matrices.CHUNK + 100
    vocabulary, total = f"type N = {{1..{count}}} isa int; P(N)", "sum{x[N]: P(x): x}"
    terms = [f"+{x} x{x}" for x in range(1, count + 1)]
    lines = written(Opb(), load(specification(vocabulary, f"{total} >= 100000000.")))
    assert lines[-1] == " ".join([*terms, ">= 100000000 ;"])
    problem = load(specification(vocabulary), minimize=total)
    assert " ".join(["min:", *terms, ";"]) in written(Opb(), problem)
    soft = [line for line in written(Wcnf(), problem) if line[0].isdigit()]
    assert soft == [f"{x} -{x} 0" for x in range(1, count + 1)]


def test_each_text_format_has_the_clauses_of_a_large_grounding():
    vocabulary = "type N = {1..270} isa int; P(N); Q(N)"
    problem = load(specification(vocabulary, "!x y: P(x) => Q(y). !x y: x < y => P(x) | ~P(y) | ~Q(x)."))
    clauses = cnf(compilation(problem))[0]
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    assert len(lines) > byte_matrices.CHUNK
    assert written(Dimacs(), problem)[-len(lines) :] == lines
    assert written(Wcnf(), problem)[-len(lines) :] == [f"h {line}" for line in lines]
    found = set()
    for line in written(Opb(), problem)[-len(lines) :]:
        clause = frozenset(int(sign + variable) for sign, variable in re.findall(r"([+-])1 x(\d+)", line))
        assert line.endswith(f" >= {1 - sum(literal < 0 for literal in clause)} ;")
        found.add(clause)
    assert found == set(map(frozenset, clauses))


@pytest.mark.parametrize("size", [127, 128, 129, 257])
def test_a_cycle_has_its_rotations_whatever_integers_its_vertices_fit(size):
    arcs = [(x, x % size + 1) for x in range(1, size + 1)]
    vocabulary = f"type N = {{1..{size}}} isa int; E(N, N); F(N, N); P(N)"
    theory = "!x y: E(x, y) => P(x) | ~P(y). !x y: F(x, y) => P(x) | P(y)."
    for others, order in (arcs, size), (arcs[:-1], 1):
        problem = load(specification(vocabulary, theory, f"E = {table(arcs)} F = {table(others)}"))
        assert compilation(problem, Mode.ISOMORPHISM).group.order() == order


def test_a_table_that_is_lopsided_only_in_its_last_chunk_is_not_symmetric():
    nodes = Type("N", Domain(0, 299))
    edge, is_edge = Symbol("E", (nodes, nodes)), np.ones((300, 300), bool)
    assert symmetric_arguments(edge, np.argwhere(is_edge), lambda work: True) == (0, 1)
    is_edge[[297, 298, 299], [298, 299, 297]] = False  # a cycle, so both columns keep the same sum
    assert is_edge[:297].sum() > arrays.CHUNK
    assert symmetric_arguments(edge, np.argwhere(is_edge), lambda work: True) is None


@pytest.mark.parametrize("rule", ["R(x, z) & E(z, y)", "E(x, z) & R(z, y)"])
def test_a_closure_of_several_chunks_has_exactly_the_paths(rule):
    size, random = 420, np.random.default_rng(0)
    arcs = {(x, min(size - 1, x + int(step))) for x in range(size - 1) for step in random.integers(1, 6, 3)}
    reaches = np.zeros((size, size), bool)
    for x, y in sorted(arcs, reverse=True):
        reaches[x] |= reaches[y] | (np.arange(size) == y)
    vocabulary = f"type N = {{0..{size - 1}}} isa int; E(N, N); R(N, N)"
    theory = f"{{ !x y: R(x, y) <- E(x, y). !x y z: R(x, y) <- {rule}. }}"
    prepared = compilation(load(specification(vocabulary, theory, f"E = {table(sorted(arcs))}"))).prepared
    assert reaches.sum() > arrays.CHUNK
    assert np.array_equal(prepared.structure[symbol(prepared, "R")].true, np.argwhere(reaches))
