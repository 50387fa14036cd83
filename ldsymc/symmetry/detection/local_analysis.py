"""From a problem to its local domain symmetries: decompose it, close the positions, search each class."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import prod

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits
from ldsymc.symmetry.detection.automorphisms.local_symmetries import local_symmetries
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.detection.decomposition.connections import Decomposer
from ldsymc.symmetry.detection.decomposition.guarded_quantifiers import GuardDecomposer
from ldsymc.symmetry.detection.decomposition.positions import Fact, Facts, PositionClass, position_classes
from ldsymc.symmetry.detection.decomposition.tabulation import TabulatingDecomposer
from ldsymc.symmetry.groups.action import adjacent_swaps
from ldsymc.symmetry.groups.group import Group, Mode


class LocalAnalysis:
    """A problem's classes of argument positions, and the facts that a permutation has to preserve."""

    def __init__(self, problem: Problem, atoms: AtomTable, mode: Mode, limits: Limits) -> None:
        self.problem, self.atoms, self.mode = problem, atoms, mode
        self.decomposition = _decomposer(problem, mode, limits).decompose()
        self.classes = position_classes(self.decomposition, atoms)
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

    def symmetries(self, budget: Budget) -> list[Group]:
        """A group for each of the parts."""
        groups = [local_symmetries(classes, facts, self.atoms, budget) for classes, facts in self.parts]
        return [_without_blocks(group) for group in groups] if self.mode is Mode.PAPER else groups


def product(groups: Sequence[Group]) -> Group:
    """The direct product of groups that act on different positions."""

    def order() -> int | None:
        orders = [group.order() for group in groups]
        return None if None in orders else prod(filter(None, orders))

    return Group(
        tuple(subdomain for group in groups for subdomain in group.subdomains),
        tuple(generator for group in groups for generator in group.generators),
        any(group.out_of_budget for group in groups),
        sum(group.graph_vertices for group in groups),
        order,
    )


def _without_blocks(group: Group) -> Group:
    """To the paper, the swaps of blocks are generators like any other."""
    swaps = adjacent_swaps(s for s in group.subdomains if not s.is_plain)
    plain = tuple(s for s in group.subdomains if s.is_plain)
    return replace(group, subdomains=plain, generators=(*group.generators, *swaps))


def _decomposer(problem: Problem, mode: Mode, limits: Limits) -> Decomposer:
    if mode is Mode.ISOMORPHISM:
        from ldsymc.symmetry.detection.decomposition.isomorphism import TypeDecomposer

        return TypeDecomposer(problem)
    return (TabulatingDecomposer if mode is Mode.PAPER else GuardDecomposer)(problem, limits)
