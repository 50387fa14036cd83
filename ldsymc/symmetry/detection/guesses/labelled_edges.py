"""Automorphisms of a graph whose edges carry labels, when the input lists each edge in one direction only.

With `Edge(x, y) => Label(x, y) = ...`, an automorphism may send an edge to one that is listed the other way
round, and its label has to follow. We guess such symmetries from the problem with undirected tables.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from ldsymc.ir.elements import Codes
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.support.arrays import rows_among
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.detection.decomposition.positions import PositionClass
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis, product
from ldsymc.symmetry.groups.action import adjacent_swaps, moved_elements
from ldsymc.symmetry.groups.group import Flip, Generator, Mode


def labelled_symbols(member: PositionClass) -> dict[Symbol, tuple[int, int]]:
    """The symbols with exactly two positions in the class, both arguments, and those columns."""
    columns: dict[Symbol, list[int]] = {}
    for symbol, column in member.positions:
        columns.setdefault(symbol, []).append(column)
    return {s: (c[0], c[1]) for s, c in columns.items() if len(c) == 2 and c[1] < len(s.arguments)}


def edge_guesses(
    analysis: LocalAnalysis, member: PositionClass, limits: Limits, budget: Budget
) -> Iterator[Generator]:
    """Automorphisms of the class's undirected graph that turn some edge round. They need confirming."""
    labelled, facts = labelled_symbols(member), analysis.facts.on(member)
    binary = [fact.tuples for fact in facts if fact.classes == (member, member)]
    edges = next((pairs for pairs in binary if not rows_among(pairs[:, ::-1], pairs).all()), None)
    if edges is None:
        return
    structure = dict(analysis.problem.structure)
    for symbol in dict.fromkeys(symbol for fact in facts for symbol in fact.cause.symbols):
        if symbol in labelled or (symbol.result is None and len(symbol.columns) == 2):
            columns = labelled.get(symbol, (0, 1))
            if symbol.columns[columns[0]] is symbol.columns[columns[1]]:
                structure[symbol] = _undirected(structure[symbol], columns)
    relaxed = LocalAnalysis(replace(analysis.problem, structure=structure), analysis.atoms, Mode.AUTO, limits)
    relaxed.classes = [other for other in relaxed.classes if other.positions == member.positions]
    group = product(relaxed.symmetries(budget))
    for generator in chain(adjacent_swaps(group.subdomains), group.generators):
        for move in generator.moves:
            if move.positions == member.positions and budget.spend(edges.size):
                images = moved_elements(move, edges)
                turned = images[~rows_among(images, edges)]
                if len(turned):
                    pairs = relation(np.concatenate([turned, turned[:, ::-1]]), 2)
                    yield replace(generator, flips=tuple(Flip(s, c, pairs) for s, c in labelled.items()))


def _undirected(table: Table, columns: tuple[int, int]) -> Table:
    """`E(a, b) | E(b, a)`, in three-valued logic."""
    order = np.arange(table.true.shape[1])
    order[list(columns)] = columns[::-1]

    def either(tuples: Codes) -> Codes:
        return relation(np.concatenate([tuples, tuples[:, order]]), len(order))

    false = None if table.false is None else table.false[rows_among(table.false[:, order], table.false)]
    return Table(either(table.true), false, None if table.unknown is None else either(table.unknown))
