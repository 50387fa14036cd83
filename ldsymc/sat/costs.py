"""Bounds on the cost of a solution."""

from __future__ import annotations

from contextlib import suppress
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.ir.literals import TOP, Literals, constants
from ldsymc.sat.adders import add_up, bits_of, require_at_most
from ldsymc.sat.blocks import Block, Clauses, Cost, Linear, Weights
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emit, Emitter
from ldsymc.sat.linear.counters import Counter, watchdog
from ldsymc.sat.linear.encoder import forbid_steps
from ldsymc.sat.linear.ladders import BinaryTerms, Ladders, as_ladders
from ldsymc.sat.relations import Relations
from ldsymc.sat.sums import Sum
from ldsymc.sat.variables import Variables
from ldsymc.support.arrays import Mask
from ldsymc.support.overflow import LARGEST
from ldsymc.tuning.encodings import Encodings


@dataclass(frozen=True, eq=False)
class KnownCost(Cost):
    """A cost with what the grounder knows of it. A plug-in sees only the `Cost`."""

    parts: Sum
    """The cost, offset included, is the largest of these rows. Bounding each propagates better."""
    relations: Relations

    def renumbered(self, numbers: Literals) -> KnownCost:
        """With `numbers[v]` for each of the first variables `v`. Those numbers are a permutation."""

        def moved(literals: Literals) -> Literals:
            variables = np.abs(literals)
            return np.where(
                variables < len(numbers), np.sign(literals) * numbers.take(variables, mode="clip"), literals
            )

        parts = self.parts._replace(literals=moved(self.parts.literals), defined=moved(self.parts.defined))
        (relations := copy(self.relations)).renumber(numbers)
        return replace(self, literals=moved(self.literals), parts=parts, relations=relations)


def cost_at_most(cost: Cost, weight: int) -> Block:
    """The true literals of the cost weigh no more than this."""
    if not 0 <= weight < cost.weights.sum():
        return Clauses(np.zeros(int(weight < 0), np.int32), int(weight < 0))
    starts = np.array([0, len(cost.literals)])
    return Linear(cost.literals, cost.weights, starts, np.array([0]), np.array([weight]), constants(1, TOP))


def least_cost(cost: Cost) -> int:
    """No solution costs less, offset included.

    A maximum is at least its parts' mean: where each job is on one machine, the total work over their number.
    """
    parts, relations = _parts_of(cost)
    used = int(np.abs(parts.literals).max(initial=0))
    scratch = Emitter(Variables(used), lambda _: None, relations)

    def lowest(sums: Sum) -> Weights:
        return sums.low.clip(min=sums.constant + as_ladders(scratch, sums.bags, sums.weights)[1])

    least = max(cost.offset, int(lowest(parts).max()))
    with suppress(LimitError):  # the total of the parts may overflow
        total = parts.totals(np.zeros(parts.size, np.int64), 1).normalised()
        least = max(least, -(-int(lowest(total)[0]) // parts.size))
    return least


def _parts_of(cost: Cost) -> tuple[Sum, Relations]:
    if isinstance(cost, KnownCost):
        return cost.parts, cost.relations
    weight = Sum.of(Bags(np.zeros(len(cost.literals), np.int64), cost.literals, 1), cost.weights)
    return weight.plus(Sum.known(np.array([cost.offset]))), Relations()


class CostBounds:
    """Encodes a cost once, after which a bound on it takes one literal and a few clauses.

    A counter's size follows the bound. So while that is too large, adders stand in for it.
    """

    def __init__(self, cost: Cost, variables: Variables, emit: Emit) -> None:
        """`emit` gets only clauses, and none before the first bound."""
        self._cost, (self._parts, relations) = cost, _parts_of(cost)
        self._emitter = Emitter(variables, emit, relations)
        self._counter: tuple[Counter, int] | None = None
        """With the largest bound that it can express."""

    @cached_property
    def least(self) -> int:
        return least_cost(self._cost)

    def at_most(self, bound: int) -> int:
        """A new literal that implies that the cost, offset included, is at most the bound."""
        emitter = self._emitter
        (switch,) = switches = emitter.fresh(1)
        if bound < self.least:
            emitter.add(-switches)
            return int(switch)
        sums, upper = self._ladders.sums, self._upper(bound)
        violated, is_added = constants(sums.size, -switch), self._is_added
        forbid_steps(emitter, sums, upper, violated)
        if (is_number := ~is_added & (sums.term_counts > 1)).any():
            watchdog(emitter, sums.where(is_number), upper[is_number], violated[is_number])
        if is_added.any():
            self._bound_sums(sums.where(is_added), upper[is_added], bound, violated[is_added])
        return int(switch)

    def _bound_sums(self, sums: Ladders, upper: Weights, bound: int, violated: Literals) -> None:
        emitter = self._emitter
        is_small = ((upper + 1.0) * sums.step_counts).sum() <= Encodings.current().objective_counter
        if is_small and not (self._counter and bound <= self._counter[1]):
            counter = Counter(emitter, sums, upper, emitter.fresh(sums.size), tightest=np.zeros_like(upper))
            self._counter = counter, bound
        if self._counter and bound <= self._counter[1]:
            emitter.add(violated, -self._counter[0].exceeds(upper))
        else:
            require_at_most(emitter, self._bits, bits_of(upper, self._bits.shape[1]), violated)

    def _upper(self, bound: int) -> Weights:
        sums, constant, divisors = self._ladders
        return sums.totals.clip(max=(min(bound, LARGEST) - constant) // divisors)

    @cached_property
    def _ladders(self) -> _Scaled:
        sums, constant = as_ladders(self._emitter, self._parts.bags, self._parts.weights)
        sums, divisors = sums.reduced()
        return _Scaled(sums, constant + self._parts.constant, divisors)

    @cached_property
    def _is_added(self) -> Mask:
        """The other parts are a single ladder or the digits of one number, and are bounded directly."""
        sums = self._ladders.sums
        return (sums.term_counts > 1) & ~sums.adds_at_most(1)

    @cached_property
    def _bits(self) -> Literals:
        sums = self._ladders.sums.where(self._is_added)
        addends = BinaryTerms(self._emitter).addends(sums)
        return add_up(self._emitter, *addends, int(sums.totals.max()).bit_length())


class _Scaled(NamedTuple):
    """Each part is `constant + divisor * sum`."""

    sums: Ladders
    constant: Weights
    divisors: Weights
