"""The join planner: finds the bindings that satisfy some guards without listing the full product.

It is greedy and looks at the data. At each point it filters by the guards whose variables are bound, then
takes the step that multiplies the rows least per variable that it binds. Run on a sample of each step's
results, the same search estimates the number of bindings (Knuth 1975), however large that is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from math import prod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ldsymc.errors import LimitError
from ldsymc.ir.build import conjuncts, disjuncts
from ldsymc.ir.formulas import Atom, Exists, Forall, Formula, Iff, Not, Or, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.traversal import free_variables
from ldsymc.limits import Limits
from ldsymc.relational.guards import as_tuple, guard, without_abs
from ldsymc.relational.rows import Rows
from ldsymc.relational.steps import Match, Scan, mentions
from ldsymc.support.arrays import CHUNK, Indices, chunked_spans, distinct_keys, join_arrays, row_keys
from ldsymc.tuning.encodings import Encodings

if TYPE_CHECKING:
    from ldsymc.relational.database import Database


@cache
def _jitter(count: int) -> NDArray[np.floating]:
    """Fractions that keep a sample from falling in step with a regular table."""
    return np.arange(1, count + 1) ** 2 * 0.6180339887498949 % 1


class Batch(NamedTuple):
    """Bindings with the rows that they extend. In a sample, each stands for `weight` bindings."""

    parents: Indices
    rows: Rows
    weight: float = 1.0


def binding_space(variables: Sequence[Variable]) -> int:
    return prod(variable.type.domain.size for variable in variables)


def check_size(size: float, limits: Limits) -> None:
    if size > limits.size:
        raise LimitError(
            f"grounding this takes about {size:.1e} instances, and the limit is {limits.size:.1e}",
            hint="guard its variables with input relations, split it with a helper predicate, "
            "or raise the limit with --max-size",
        )


def bindings(
    database: Database, variables: tuple[Variable, ...], condition: Formula, rows: Rows
) -> Iterator[tuple[Indices, Rows]]:
    if rows.count * binding_space(variables) > database.limits.size:
        sample(database, variables, condition, rows)  # raises if the join is too large
    for batch in _Search(database, sampling=False).run(variables, guard(nnf(condition), database), rows):
        yield batch.parents, batch.rows


def sample(
    database: Database, variables: tuple[Variable, ...], condition: Formula, rows: Rows
) -> list[Batch]:
    """A few of the bindings, weighted to stand for all. Raises if finding all would pass the size limit."""
    return list(_Search(database, sampling=True).run(variables, guard(nnf(condition), database), rows))


class _Branching(NamedTuple):
    """Binds the variables of a disjunctive or existential guard by solving its branches one by one."""

    binds: tuple[Variable, ...]
    guard: Formula
    remaining: list[Formula]


class _Search:
    def __init__(self, database: Database, sampling: bool, checked: bool = True) -> None:
        self._database, self._sampling, self._checked = database, sampling, checked
        self._tuning = Encodings.current()

    def run(self, variables: tuple[Variable, ...], guards: Formula, rows: Rows) -> Iterator[Batch]:
        exact = conjuncts(guards)
        implied = [g for each in exact if mentions(each, variables) for g in without_abs(each)]
        for batch in self._extend(Batch(np.arange(rows.count), rows), variables, [*exact, *implied]):
            yield batch._replace(rows=batch.rows.only((*rows.columns, *variables)))

    def _extend(self, batch: Batch, unbound: tuple[Variable, ...], guards: list[Formula]) -> Iterator[Batch]:
        parents, rows, weight = batch
        waiting = []
        for each in guards:
            if mentions(each, unbound):
                waiting.append(each)
            elif rows.count and len(kept := np.flatnonzero(self._database.holds(each, rows))) < rows.count:
                parents, rows = parents[kept], rows.take(kept)
        if not rows.count:
            return
        if not unbound:
            yield Batch(parents, rows, weight)
            return
        step = self._best_step(rows, unbound, waiting)
        still_unbound = tuple(variable for variable in unbound if variable not in step.binds)
        extensions = (
            self._unite(step, rows) if isinstance(step, _Branching) else self._expand(step, rows, weight)
        )
        for owners, extended, factor in extensions:
            yield from self._extend(
                Batch(parents[owners], extended, weight * factor), still_unbound, step.remaining
            )

    def _expand(self, step: Scan | Match, rows: Rows, weight: float) -> Iterator[Batch]:
        (firsts, counts), size = step.ranges(rows), self._tuning.join_sample
        if self._sampling and (total := counts.sum(dtype=float)) > size:
            if self._checked:
                check_size(total * weight, self._database.limits)
            points = (np.arange(size) + _jitter(size)) * (total / size)
            owners = np.searchsorted(np.cumsum(counts, dtype=float), points)
            offsets = (counts[owners] * _jitter(size)[::-1]).astype(np.int64)
            yield Batch(
                owners, rows.take(owners).extend(step.columns(firsts[owners] + offsets)), total / size
            )
            return
        for owners, positions in chunked_spans(firsts, counts):
            yield Batch(owners, rows.take(owners).extend(step.columns(positions)))

    def _branches(self, step: _Branching, rows: Rows) -> Iterator[Batch]:
        for branch in disjuncts(step.guard):
            witnesses, body = (branch.variables, branch.body) if isinstance(branch, Exists) else ((), branch)
            yield from self.run(step.binds + witnesses, body, rows)

    def _unite(self, step: _Branching, rows: Rows) -> Iterator[Batch]:
        if self._sampling:
            yield from self._branches(step, rows)
            return
        found = [_without_repeats([batch], step.binds) for batch in self._branches(step, rows)]
        owners, bound, _ = _without_repeats(found, step.binds)
        for start in range(0, bound.count, CHUNK):
            some = owners[start : start + CHUNK]
            yield Batch(some, rows.take(some).extend(bound.slice(start, start + CHUNK).columns))

    def _best_step(
        self, rows: Rows, unbound: tuple[Variable, ...], guards: list[Formula]
    ) -> Scan | Match | _Branching:
        guarded = [v for v in unbound if any(v in free_variables(each) for each in guards)]
        steps: list[Scan | Match | _Branching] = []
        for number, each in enumerate(guards):
            others = guards[:number] + guards[number + 1 :]
            for symbol, terms in as_tuple(each):
                if any(mentions(term, unbound) for term in (terms if isinstance(each, Atom) else terms[:-1])):
                    steps.append(Match(self._database, symbol, terms, unbound, others))
            binds = tuple(v for v in unbound if v in free_variables(each))
            is_large = rows.count * binding_space(binds) > self._tuning.listed_bindings
            if is_large and _is_selective(each, binds):
                steps.append(_Branching(binds, each, others))
        steps += [Scan(self._database, variable, unbound, guards) for variable in guarded or unbound[:1]]
        if len(steps) == 1:
            return steps[0]
        size = self._tuning.join_sample
        few = rows if rows.count <= size else rows.take((_jitter(size) * rows.count).astype(np.int64))
        return min(steps, key=lambda step: self._growth(step, few) ** (1 / max(1, len(step.binds))))

    def _growth(self, step: Scan | Match | _Branching, rows: Rows) -> float:
        """By what factor the step multiplies the rows. A union counts double for removing its repeats."""
        if isinstance(step, _Branching):
            batches = _Search(self._database, sampling=True, checked=False)._branches(step, rows)
            return 2 * sum(batch.rows.count * batch.weight for batch in batches) / rows.count
        return float(step.ranges(rows)[1].sum(dtype=float)) / rows.count


def _is_selective(formula: Formula, variables: tuple[Variable, ...]) -> bool:
    """Is this a disjunction or an existential of which every branch might narrow all these variables?"""
    return isinstance(formula, Or | Exists) and all(
        not isinstance(branch, Not | Forall | Iff) and set(variables) <= set(free_variables(branch))
        for branch in disjuncts(formula)
    )


def _without_repeats(batches: Sequence[Batch], variables: tuple[Variable, ...]) -> Batch:
    parents = join_arrays([batch.parents for batch in batches], np.int64)
    rows = Rows.join([batch.rows for batch in batches], variables)
    firsts, _ = distinct_keys(row_keys([parents, *rows.columns.values()], rows.count))
    return Batch(parents[firsts], rows.take(firsts))
