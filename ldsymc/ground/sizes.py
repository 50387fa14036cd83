"""Estimates of how large a grounding gets, to refuse it in time and to cut it into pieces that fit."""

from __future__ import annotations

from collections import defaultdict
from math import prod

from ldsymc.ground.levels import level_type
from ldsymc.ground.skeletons import Route, Skeletons, halves
from ldsymc.ir.formulas import (
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Exists,
    Forall,
    Formula,
    Global,
    Member,
    Node,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.traversal import bound_variables, children, condition_of, free_variables
from ldsymc.ir.vocabulary import Type
from ldsymc.relational import Database, Rows
from ldsymc.relational.joins import binding_space, sample
from ldsymc.tuning.encodings import Encodings

_LEVEL_COMPARISON, _BINARY_OPERATION = 32, 256
"""The rough sizes of these two encodings, whose widths are not known yet."""


class Sizes:
    """A size counts instances of atoms: about the literals written."""

    def __init__(self, database: Database, skeletons: Skeletons) -> None:
        self._database, self._skeletons = database, skeletons
        self.level_comparisons: dict[Type, float] = defaultdict(float)
        """How many of each type `estimate` has met."""
        self.long_ladder_clauses = 0.0
        """What it has met of inequalities between two ladders of more than `listed_values` steps."""

    def bound(self, node: Node) -> int:
        """The size under one binding if no guard rules anything out. Costs next to nothing."""
        if self._skeletons.is_known(node):
            return 0
        own, below = self._parts(node)
        return binding_space(bound_variables(node)) * (own + sum(map(self.bound, below)))

    def estimate(self, node: Node, rows: Rows, instances: float) -> float:
        """The size under `instances` bindings that are like these rows, by sampling the joins."""
        if self._skeletons.is_known(node) or not rows.count:
            return 0
        instances = float(min(instances, binding_space(free_variables(node))))  # the rest is shared
        own, below = self._parts(node)
        if type_ := level_type(node):
            self.level_comparisons[type_] += instances
        if isinstance(node, Compare) and len(below) == 2 and self._skeletons.route(node) is Route.LADDERS:
            is_long = own > 2 * Encodings.current().listed_values
            self.long_ladder_clauses += is_long * instances * own / 2
        if not (variables := bound_variables(node)):
            return instances * own + sum(self.estimate(child, rows, instances) for child in below)
        size = 0.0
        for _, inner, weight in sample(
            self._database, variables, _condition(node), rows.only(free_variables(node))
        ):
            count = instances * inner.count * weight / rows.count
            size += count + sum(self.estimate(child, inner, count) for child in below)
        return size

    def _parts(self, node: Node) -> tuple[int, tuple[Node, ...]]:
        """The size of the node's own encoding, and the nodes that are grounded for it."""
        skeletons = self._skeletons
        if isinstance(node, Atom | Member | Compare):
            if skeletons.as_open_atom(node):
                return 1, ()
            route = skeletons.route(node)
            if route is Route.LEVELS:
                return _LEVEL_COMPARISON, ()
            if isinstance(node, Compare) and route is Route.TALLIES and (split := halves(node)):
                return 1, split.parts[:1]  # the other half shares its tallies
            if isinstance(node, Compare) and route is Route.SUM and skeletons.compares_digits(node):
                return _BINARY_OPERATION, tuple(skeletons.difference(node).unknowns)
            if isinstance(node, Compare) and route is not Route.TABLE:
                unknowns = tuple(skeletons.difference(node).unknowns)
                widths = [skeletons.width(term) for term in unknowns if skeletons.is_choice(term)]
                if route is Route.TALLIES:
                    widths += [
                        len(skeletons.span(term) or ()) for term in unknowns if skeletons.is_tally(term)
                    ]
                return 1 + sum(widths), unknowns
            return self._table(skeletons.as_relation(node))
        if isinstance(node, Arithmetic) and not skeletons.is_choice(node):
            return _BINARY_OPERATION, node.operands
        if isinstance(node, Apply | Arithmetic):
            size, leaves = self._table(node)
            if not skeletons.is_choice(node):
                return size * skeletons.width(node).bit_length(), leaves
            is_open = isinstance(node, Apply) and not self._database.is_input(node.symbol)
            return size * skeletons.width(node) if is_open else size, leaves
        return 1, children(node)

    def _table(self, node: Atom | Member | Compare | Apply | Arithmetic) -> tuple[int, tuple[Node, ...]]:
        leaves = self._skeletons.skeleton(node).leaves
        widths = sorted(
            min(leaf.within.size, _BINARY_OPERATION) if leaf.within else self._skeletons.width(leaf.term)
            for leaf in leaves
        )
        size = prod(widths)
        if isinstance(node, Compare) and node.comparison is Comparison.EQUAL and len(widths) == 2:
            size = sum(widths)
        elif isinstance(node, Atom) and self._database.is_input(node.symbol):
            size = min(size, len(self._database.structure[node.symbol].true) + sum(widths))
        return size, tuple(leaf.term for leaf in leaves)


def _condition(node: Node) -> Formula:
    """What the bindings satisfy for which a node's body is grounded."""
    if isinstance(node, Forall):
        return nnf(node.body, False)
    assert isinstance(node, Exists | WeightedSet | Global)
    return node.body if isinstance(node, Exists) else condition_of(node)
