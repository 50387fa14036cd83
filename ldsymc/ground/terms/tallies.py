"""Grounds aggregates of small values into order literals, by totalizers (Bailleux and Boufkhad 2003).

A linear constraint adds its aggregates up anew for each comparison. A *tally* is the aggregate's value in
unary, made once: `!n m: #{d: W(n, d)} =< #{d: W(m, d)} + 1` needs one per `n`, not two sums per pair.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Aggregate, Fold, Term, WeightedSet
from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants
from ldsymc.relational import Rows
from ldsymc.sat.choices import Choice, at_least
from ldsymc.sat.clauses import Bags
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import CHUNK, counts_of, ranks_of, stable_order

if TYPE_CHECKING:
    from ldsymc.ground.formulas import Grounder


class Tallies:
    """Takes the aggregates that `Skeletons.is_tally` accepts, and passes choices on."""

    def __init__(self, grounder: Grounder) -> None:
        self._grounder, self._skeletons = grounder, grounder.skeletons
        self._emitter, self._choice_terms = grounder.emitter, grounder.choice_terms

    def steps(self, term: Term, rows: Rows) -> Choice:
        """The term's ladder: a slot's literal says that the term has that value or a larger one."""
        if self._skeletons.is_choice(term):
            return self._choice_terms.steps(term, rows)
        assert isinstance(term, Aggregate)
        build = self._sum if term.fold is Fold.SUM else self._extreme
        return self._grounder.memo.get(
            "tally", term, rows, lambda new: build(term, new), Choice.take, Choice.stack
        )

    def defined(self, term: Term, rows: Rows) -> Literals:
        if self._skeletons.is_choice(term):
            return self._choice_terms.defined(term, rows)
        assert isinstance(term, Aggregate)
        return constants(rows.count, TOP) if term.fold is Fold.SUM else self.steps(term, rows).literals[:, 0]

    def number(self, extreme: Aggregate, rows: Rows) -> Sum:
        """A minimum or maximum in unary. All its rows have a slot for each value of its span."""
        values, steps = self.steps(extreme, rows)
        above = Bags.of_matrix(steps[:, 1:])
        total = Sum.of(above, np.ones(len(above.literals), np.int64))
        self._emitter.relations.note_ladders(total.owners, total.literals)
        return total.plus(Sum.known(np.full(rows.count, values[0, 0])))._replace(defined=steps[:, 0])

    def _sum(self, aggregate: Aggregate, rows: Rows) -> Choice:
        lowest, summands = 0, [np.empty((rows.count, 0), np.int32)]
        for weighted in aggregate.sets:
            span = self._skeletons.span(weighted.weight)
            assert span is not None
            thresholds = np.arange(min(span.start, 0) + 1, max(span.stop, 1))
            is_in, reaches = self._members(weighted, rows, thresholds)
            # What is not in the set adds 0, which reaches the thresholds up to 0.
            steps = self._emitter.choose(
                is_in, reaches, np.where(thresholds > 0, BOTTOM, TOP).astype(np.int32)
            )
            summands += list(steps)
            lowest += len(steps) * min(span.start, 0)
        total = self._total(summands)
        return Choice(lowest + np.arange(total.shape[1] + 1)[None, :], _framed(total)[:, :-1])

    def _total(self, summands: list[Literals]) -> Literals:
        """Adds unary numbers, whose column j says that they are above j. Shapes (rows, range)."""
        if len(summands) == 1:
            return summands[0]
        left, right = self._total(summands[::2]), self._total(summands[1::2])
        if not left.size or not right.size:
            return np.hstack([left, right])
        total = self._emitter.fresh_matrix(len(left), left.shape[1] + right.shape[1])
        a, b, c = _framed(left)[:, :, None], _framed(right)[:, None, :], _framed(total)
        sums = np.add.outer(np.arange(left.shape[1] + 1), np.arange(right.shape[1] + 1))
        step = max(1, CHUNK // sums.size)
        for some in (slice(first, first + step) for first in range(0, len(total), step)):
            self._emitter.add(-a[some, :-1], -b[some, :, :-1], c[some, sums])
            self._emitter.add(a[some, 1:], b[some, :, 1:], -c[some, sums + 1])
        return total

    def _extreme(self, aggregate: Aggregate, rows: Rows) -> Choice:
        span, emitter = self._skeletons.span(aggregate), self._emitter
        assert span is not None
        values = np.arange(span.start, span.stop)
        members = [self._members(weighted, rows, values) for weighted in aggregate.sets]
        is_in, reaches = map(np.concatenate, zip(*members, strict=True))
        defined = emitter.either([np.full((rows.count, 1), BOTTOM, np.int32), *is_in])
        sign = 1 if aggregate.fold is Fold.MAX else -1  # a minimum falls short if some member does
        nobody = np.full((rows.count, len(values)), BOTTOM, np.int32)
        some = emitter.either([nobody, *emitter.both([is_in, sign * reaches])])
        return Choice(values[None, :], some if sign > 0 else emitter.both([defined, -some]))

    def _members(self, weighted: WeightedSet, rows: Rows, thresholds: Codes) -> tuple[Literals, Literals]:
        """Is each binding in its row's set, and does its weight reach each threshold?

        Shapes (members, rows, 1) and (members, rows, thresholds). Smaller sets are padded with outsiders.
        """
        parents, bindings, conditions = self._grounder.members(weighted.variables, weighted.condition, rows)
        counts = counts_of(parents, rows.count)
        is_in = np.full((counts.max(initial=0), rows.count, 1), BOTTOM, np.int32)
        reaches = np.full((len(is_in), rows.count, len(thresholds)), BOTTOM, np.int32)
        if bindings.count:
            ranks = np.empty_like(parents)
            ranks[stable_order(parents)] = ranks_of(counts)
            weight = weighted.weight
            is_in[ranks, parents, 0] = self._emitter.both([conditions, self.defined(weight, bindings)])
            reaches[ranks, parents] = at_least(self.steps(weight, bindings), thresholds[None, :])
        return is_in, reaches


def _framed(steps: Literals) -> Literals:
    """Column j of the result says that a unary number is at least j, from 0 to one past its range."""
    return np.column_stack([constants(len(steps), TOP), steps, constants(len(steps), BOTTOM)])
