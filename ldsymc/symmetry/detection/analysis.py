"""From a problem to its local domain symmetries: decompose it, close the positions, search each class."""

from collections.abc import Sequence
from functools import cached_property
from math import prod

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.detection.decomposition import Decomposer
from ldsymc.symmetry.detection.guards import GuardDecomposer
from ldsymc.symmetry.detection.local import local_symmetries
from ldsymc.symmetry.detection.positions import Fact, Facts, PositionClass, position_classes
from ldsymc.symmetry.detection.tabulation import TabulatingDecomposer
from ldsymc.symmetry.group import Generator, Group, Mode, Move, Subdomain


class Analysis:
    def __init__(self, problem: Problem, atoms: AtomTable, mode: Mode, limits: Limits) -> None:
        self.problem, self.atoms, self.mode = problem, atoms, mode
        self.classes = position_classes(_decomposer(problem, mode, limits).decompose(), atoms)
        self.facts = Facts()

    @cached_property
    def parts(self) -> list[tuple[list[PositionClass], list[Fact]]]:
        """The sets of classes that move independently of one another, each with the facts to preserve."""
        parts: list[tuple[list[PositionClass], list[Fact]]] = []
        seen: set[PositionClass] = set()
        for first in self.classes:
            if first.pins or first in seen:
                continue
            linked = [first] if self.mode is Mode.PAPER else self.facts.linked_to(first)
            facts = {fact: None for member in linked for fact in self.facts.on(member)}
            seen.update(linked)
            if linked := [member for member in linked if not member.pins]:
                parts.append((linked, list(facts)))
        return parts

    def symmetries(self, budget: Budget) -> Group:
        groups = [local_symmetries(classes, facts, self.atoms, budget) for classes, facts in self.parts]
        subdomains = [subdomain for group in groups for subdomain in group.subdomains]
        generators = [generator for group in groups for generator in group.generators]
        if self.mode is Mode.PAPER:
            generators += [swap for s in subdomains if not is_plain(s) for swap in adjacent_swaps(s)]
            subdomains = list(filter(is_plain, subdomains))
        return Group(
            tuple(subdomains),
            tuple(generators),
            budget.ran_out,
            sum(group.graph_vertices for group in groups),
            lambda: prod(group.order() or 1 for group in groups),
        )


def _decomposer(problem: Problem, mode: Mode, limits: Limits) -> Decomposer:
    if mode is Mode.ISOMORPHISM:
        from ldsymc.symmetry.detection.isomorphism import TypeDecomposer

        return TypeDecomposer(problem)
    return (TabulatingDecomposer if mode is Mode.PAPER else GuardDecomposer)(problem, limits)


def is_plain(subdomain: Subdomain) -> bool:
    """Is it a subdomain as the paper has them: single elements at one class of positions?"""
    return len(subdomain.layers) == 1 and subdomain.layers[0].elements.shape[1] == 1


def rearranged(subdomain: Subdomain, rows: Sequence[int], images: Sequence[int]) -> Generator:
    """The symmetry that sends these rows of a subdomain to those."""
    moves = []
    for layer in subdomain.layers:
        elements, targets = layer.elements[list(rows)].ravel(), layer.elements[list(images)].ravel()
        order = np.argsort(elements)
        moves.append(Move(layer.positions, elements[order], targets[order]))
    return Generator(tuple(moves))


def adjacent_swaps(subdomain: Subdomain) -> list[Generator]:
    return [rearranged(subdomain, (row, row + 1), (row + 1, row)) for row in range(subdomain.size - 1)]
