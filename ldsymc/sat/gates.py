"""Tseitin gates and at-most-one groups, a whole array at a time, with constants folded as they are built."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Flag
from typing import TypeAlias

import numpy as np

from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants
from ldsymc.sat.blocks import AtMostOne, Block
from ldsymc.sat.clauses import Bags, clauses, ragged_clauses
from ldsymc.sat.relations import Relations
from ldsymc.sat.variables import Variables
from ldsymc.support.arrays import Mask, counts_of, owners_of, starts_of

Emit: TypeAlias = Callable[[Block], None]


class Polarity(Flag):
    """Which half of a gate's definition its user needs (Plaisted and Greenbaum 1986)."""

    POSITIVE = 1
    """The gate implies its formula."""
    NEGATIVE = 2
    """The formula implies its gate."""
    BOTH = 3

    @property
    def flipped(self) -> Polarity:
        return self if self is Polarity.BOTH else ~self


class Emitter:
    """Makes fresh variables, gates and clauses, and passes them to `emit` as blocks."""

    def __init__(self, variables: Variables, emit: Emit, relations: Relations | None = None) -> None:
        self.fresh, self.emit, self.relations = variables.fresh, emit, relations or variables.relations

    def fresh_matrix(self, rows: int, columns: int) -> Literals:
        return self.fresh(rows * columns).reshape(rows, columns)

    def add(self, *columns: Literals) -> None:
        """One clause per entry of the columns, which are broadcast against one another."""
        block = clauses(*np.broadcast_arrays(*columns))
        if block.count:
            self.emit(block)

    def add_bags(self, bags: Bags, *columns: Literals) -> None:
        block = ragged_clauses(bags, *columns)
        if block.count:
            self.emit(block)

    def any_of(self, bags: Bags, polarity: Polarity = Polarity.BOTH) -> Literals:
        """The disjunction of each bag. A bag with fewer than two undecided literals needs no gate."""
        bags, true_rows = bags.without_constants()
        results = constants(bags.size, BOTTOM)
        results[bags.owners] = bags.literals
        results[true_rows] = TOP
        needs_gate = (counts_of(bags.owners, bags.size) > 1) & (results != TOP)
        if needs_gate.any():
            results[needs_gate] = gates = self.fresh(int(needs_gate.sum()))
            inputs = bags.where(needs_gate[bags.owners])
            inputs = Bags((np.cumsum(needs_gate) - 1)[inputs.owners], inputs.literals, len(gates))
            if Polarity.POSITIVE in polarity:
                self.add_bags(inputs, -gates)
            if Polarity.NEGATIVE in polarity:
                self.add(-inputs.literals, gates[inputs.owners])
        return results

    def either(self, columns: Sequence[Literals], polarity: Polarity = Polarity.BOTH) -> Literals:
        """The disjunction of one or more arrays, entry by entry; they are broadcast against one another."""
        if len(columns) == 1:
            return columns[0]
        table = np.stack(np.broadcast_arrays(*columns))
        is_open = np.abs(table) != TOP
        results: Literals = table.max(axis=0)  # `TOP` is the largest literal, and `BOTTOM` the smallest
        needs_gate = (is_open.sum(axis=0) > 1) & (results != TOP)
        results[needs_gate] = gates = self.fresh(int(needs_gate.sum()))
        inputs = table[:, needs_gate]
        if Polarity.POSITIVE in polarity:
            self.add(-gates, *inputs)
        if Polarity.NEGATIVE in polarity:
            self.add(-inputs, gates)
        return results

    def both(self, columns: Sequence[Literals], polarity: Polarity = Polarity.BOTH) -> Literals:
        return -self.either([-column for column in columns], polarity.flipped)

    def choose(
        self, condition: Literals, then: Literals, otherwise: Literals, polarity: Polarity = Polarity.BOTH
    ) -> Literals:
        """If-then-else, entry by entry."""
        condition, then, otherwise = np.broadcast_arrays(condition, then, otherwise)
        results = np.where(condition == BOTTOM, otherwise, then)
        is_open = (np.abs(condition) != TOP) & (then != otherwise)
        is_copy = is_open & (then == -otherwise) & (np.abs(then) == TOP)
        results[is_copy] = (condition * np.sign(then))[is_copy]
        is_open &= ~is_copy
        results[is_open] = gates = self.fresh(int(is_open.sum()))
        for sign, half in (1, Polarity.POSITIVE), (-1, Polarity.NEGATIVE):
            if half in polarity:
                self.add(-sign * gates, -condition[is_open], sign * then[is_open])
                self.add(-sign * gates, condition[is_open], sign * otherwise[is_open])
        return results

    def at_most_one(self, bags: Bags, is_exact: Mask | bool = False) -> None:
        """`is_exact` says where the caller also requires at least one, which helps the sums of the bag."""
        bags, true_rows = bags.without_constants()
        if len(true_rows):
            already = counts_of(true_rows, bags.size)
            self.add(constants(int(already.max() > 1), BOTTOM))
            self.add(-bags.literals[already[bags.owners] > 0])
            bags = bags.where(already[bags.owners] == 0)
        counts = counts_of(bags.owners, bags.size)
        if (counts > 1).any():
            literals = bags.literals[counts[bags.owners] > 1] if (counts == 1).any() else bags.literals
            sizes = counts[counts > 1]
            self.relations.note_groups(
                owners_of(sizes), literals, np.broadcast_to(is_exact, bags.size)[counts > 1]
            )
            self.emit(AtMostOne(literals, starts_of(sizes)))
