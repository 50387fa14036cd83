"""Global constraints, handed on whole."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ldsymc.ground.integers.arithmetic import by_rows, constant, hull
from ldsymc.ground.integers.blocks import AllDifferent, Lists, Schedules, Tours
from ldsymc.ground.integers.routes import IntegerSkeletons
from ldsymc.ir.formulas import Arcs, Circuit, Cumulative, Distinct, Global, NoOverlap, Routes, Tasks, Term
from ldsymc.ir.literals import BOTTOM, constants
from ldsymc.relational import Rows
from ldsymc.sat.clauses import Bags
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import any_by, counts_of
from ldsymc.tuning.integers import IntegerModels

if TYPE_CHECKING:
    from ldsymc.ground.integers.grounding import IntegerGrounder

KINDS = Distinct, NoOverlap, Cumulative, Circuit, Routes


def is_on_numbers(constraint: Global, skeletons: IntegerSkeletons) -> bool:
    """Is this an all-different of one number for each binding?"""
    return (
        isinstance(constraint, Distinct)
        and len(constraint.keys) == 1
        and not constraint.witnesses
        and not skeletons.is_choice(constraint.keys[0])
        and (skeletons.is_known(constraint.condition) or not is_listable(constraint, skeletons))
    )


def is_listable(constraint: Distinct, skeletons: IntegerSkeletons) -> bool:
    """Can it be an at-most-one group for each value of the keys?"""
    most = IntegerModels.current().listed_values
    return all(
        skeletons.is_choice(key) or skeletons.ranges.domain(key).size <= most for key in constraint.keys
    )


def require_different(grounder: IntegerGrounder, constraint: Distinct, rows: Rows) -> None:
    """A binding that is absent gets a value of its own, above all others."""
    parents, bindings, conditions = grounder.members(constraint.variables, constraint.condition, rows)
    keys = grounder.terms.number(constraint.keys[0], bindings)
    present = grounder.emitter.both([conditions, keys.defined])
    kept = np.flatnonzero(present != BOTTOM)
    parents, keys, present = parents[kept], keys.take(kept), present[kept]
    spare = hull(parents, keys.low, keys.high, rows.count)[1][parents] + np.arange(1, len(kept) + 1)
    keys = grounder.arithmetic.choose(present, keys, Sum.known(spare))
    grounder.arithmetic.emit(AllDifferent(Lists(parents, grounder.arithmetic.affine(keys), rows.count)))


def require_schedule(grounder: IntegerGrounder, tasks: Tasks, rows: Rows) -> None:
    arithmetic, terms = grounder.arithmetic, grounder.terms
    parents, bindings, present = grounder.members(tasks.variables, tasks.condition, rows)
    kept = np.flatnonzero(present != BOTTOM)
    parents, bindings, present = parents[kept], bindings.take(kept), present[kept]

    def number(term: Term) -> Sum:
        return arithmetic.affine(terms.number(terms.assuming(tasks.condition, term), bindings))

    def natural(value: Sum) -> Sum:
        """The solver goes by the domains of the variables, which may say less than our bounds."""
        value = value.normalised()
        return by_rows(
            (counts_of(value.owners, value.size) == 0) & (value.constant >= 0),
            value.take,
            lambda some: arithmetic.larger(value.take(some), constant(len(some), 0)),
        )

    starts = Lists(parents, number(tasks.start), rows.count)
    block = Schedules(starts, natural(number(tasks.duration)), number(tasks.end), present)
    if isinstance(tasks, Cumulative):
        capacities = arithmetic.affine(terms.number(tasks.capacity, rows))
        arithmetic.require(capacities, 0, None)
        block = block._replace(demands=natural(number(tasks.demand)), capacities=capacities)
    arithmetic.emit(block)


def require_tours(grounder: IntegerGrounder, graph: Arcs, rows: Rows) -> None:
    parents, bindings, literals = grounder.members((graph.tail, graph.head), graph.arc, rows)
    nodes, kept = graph.tail.type.domain, literals != BOTTOM
    parents, literals = parents[kept], literals[kept]
    tails, heads = (nodes.index(bindings[end][kept]) for end in (graph.tail, graph.head))
    if isinstance(graph, Routes):
        depots = nodes.index(grounder.database.values(graph.depot, rows)[0])[parents]
        tails, heads = ((end - depots) % nodes.size for end in (tails, heads))
    for end in tails, heads:  # the solver does not see a node without arcs
        if not any_by(parents * nodes.size + end, rows.count * nodes.size).all():
            grounder.emitter.add(constants(1, BOTTOM))
            return
    grounder.arithmetic.emit(
        Tours(Bags(parents, literals, rows.count), tails, heads, isinstance(graph, Routes))
    )
