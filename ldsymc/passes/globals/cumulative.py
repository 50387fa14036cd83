"""A bound on what runs at each time point becomes `Cumulative`, which never lists the points.

    !t: sum{j: Start(j) =< t < Start(j) + Takes(j): Needs(j)} =< capacity.

The sentence says nothing of times outside the type of `t`. Intervals that meet each other and that type also
meet inside it (Helly's theorem), so it is enough to leave out the tasks that lie wholly outside.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ldsymc.analysis.clauses import partition
from ldsymc.analysis.conflicts import Conflict
from ldsymc.analysis.degrees import upper_bounds
from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.shapes import same_elements
from ldsymc.ir.build import at_most, conjunction, conjuncts, equal, forall, less, minus, plus
from ldsymc.ir.formulas import (
    Aggregate,
    Arithmetic,
    Compare,
    Comparison,
    Conditional,
    Cumulative,
    Fold,
    Forall,
    Formula,
    NoOverlap,
    Not,
    Operator,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.linear import LinearForm, linear_form
from ldsymc.ir.normal import nnf
from ldsymc.ir.rewriting import globals_in, implication, replaced
from ldsymc.ir.traversal import free_variables, substitute, walk
from ldsymc.ir.vocabulary import INT
from ldsymc.passes.globals.resolution import Resolution, orders_open_terms
from ldsymc.passes.globals.tasks import (
    Window,
    draft,
    having_values,
    is_about_one_task,
    is_at_most,
    simplified,
    window,
)
from ldsymc.relational.joins import binding_space


class _Load(NamedTuple):
    """For all the shared variables that satisfy the guards, the members' demands fit in the capacity."""

    shared: tuple[Variable, ...]
    guards: Sequence[Formula]
    variables: tuple[Variable, ...]
    conditions: Sequence[Formula]
    demand: Term
    capacity: Term
    is_exact: bool
    """The sentence says no more than that."""


def as_cumulative(theory: Theory, conflict: Conflict, resolution: Resolution) -> list[Formula] | None:
    """Sentences that together forbid just the conflict, if a cumulative constraint can be among them."""
    for load in _loads(theory, conflict):
        for reading in (
            each for each in _readings(theory, load, resolution) if orders_open_terms(theory, each.conditions)
        ):
            for time in reading.shared:
                if sentence := _per_time_point(theory, reading, time):
                    is_implied = any(found.implied for found in globals_in(sentence))
                    return [conflict.as_sentence(), sentence] if is_implied else [sentence]
            if implied := _per_start(theory, reading):
                return [conflict.as_sentence(), implied]
    return None


def _readings(theory: Theory, load: _Load, resolution: Resolution) -> Iterator[_Load]:
    """The load as it is, and with reasons for being a member. Those may select fewer, who weigh no more."""
    yield load
    for reasons in resolution.reasons(load.conditions):
        if is_at_most(theory, load.guards, Value(0), load.demand):
            member = conjunction([*load.guards, *load.conditions])
            selects_all = theory.entails(member, conjunction(reasons), partial(is_about_one_task, theory))
            yield load._replace(conditions=reasons, is_exact=load.is_exact and selects_all)


def _loads(theory: Theory, conflict: Conflict) -> Iterator[_Load]:
    guards, searched = partition(conflict.parts, theory.is_known)
    match searched:
        case [Forall(own, body)] if binding_space(own):  # not all at once
            most = Value(binding_space(own) - 1)
            yield _Load(conflict.variables, guards, own, conjuncts(body), Value(1), most, True)
    bounds = list(upper_bounds(searched[0])) if len(searched) == 1 else []
    for small, large, strictly in bounds:
        coefficients, constant = linear_form(plus(minus(large, small), Value(-strictly)))
        for term, factor in coefficients.items():
            match term:
                case Aggregate(Fold.SUM, (members,)) if factor == -1 and members.variables:
                    capacity = LinearForm(
                        {t: c for t, c in coefficients.items() if t != term}, constant
                    ).as_term()
                    needs, members = having_values(theory, [capacity]), _without_zeros(members)
                    if theory.entails(conjunction(guards), conjunction(needs), using=lambda _: False):
                        fields = (
                            members.variables,
                            conjuncts(nnf(members.condition)),
                            members.weight,
                            capacity,
                        )
                        yield _Load(conflict.variables, guards, *fields, len(bounds) == 1)


def _without_zeros(members: WeightedSet) -> WeightedSet:
    """`sum{j: true: if Runs(j) then Needs(j) else 0}` as `sum{j: Runs(j): Needs(j)}`."""
    weight = members.weight
    is_product = isinstance(weight, Arithmetic) and weight.operator is Operator.MULTIPLY
    for factor in weight.operands if isinstance(weight, Arithmetic) and is_product else (weight,):
        if isinstance(factor, Conditional) and Value(0) in (factor.then, factor.otherwise):
            holds = factor.otherwise == Value(0)
            condition = conjunction([members.condition, nnf(factor.condition, holds)])
            rest = simplified(replaced(weight, factor, factor.then if holds else factor.otherwise))
            return _without_zeros(WeightedSet(members.variables, condition, rest))
    return members


def _per_time_point(theory: Theory, load: _Load, time: Variable) -> Formula | None:
    runs, horizon = window(theory, time, load.conditions), window(theory, time, load.guards)
    if not runs or not horizon or time in free_variables(load.demand) or not _is_one_span(theory, runs):
        return None
    if time in free_variables(load.capacity):
        load = load._replace(capacity=Value(theory.intervals.domain(load.capacity).high), is_exact=False)
    (start,), (end,), domain = runs.starts, runs.ends, time.type.domain
    firsts, limits = [Value(domain.low), *horizon.starts], [Value(domain.high + 1), *horizon.ends]
    guards = [*horizon.rest]
    guards += [less(a, b) for a in firsts for b in limits if not is_at_most(theory, [], plus(a, Value(1)), b)]
    context = [*guards, *runs.rest]
    inside = [less(first, end) for first in firsts if not is_at_most(theory, context, first, start)]
    inside += [
        less(start, limit)
        for limit in limits
        if not is_at_most(theory, context, plus(start, Value(1)), limit)
    ]
    shared = tuple(variable for variable in load.shared if variable is not time)
    load = load._replace(shared=shared, guards=tuple(guards), conditions=(*runs.rest, *inside))
    return _sentence(theory, load, (start, end))


def _is_one_span(theory: Theory, runs: Window) -> bool:
    return len(runs.starts) == len(runs.ends) == 1 and not theory.is_known(plus(*runs.starts, *runs.ends))


def _per_start(theory: Theory, load: _Load) -> Formula | None:
    """The same bound at the start of each task `k`, which may count its own demand apart:

    `!k: Needs(k) + sum{j: j ~= k & Start(j) =< Start(k) < End(j): Needs(j)} =< capacity`
    """
    if len(load.variables) != 1:
        return None
    (task,), now = load.variables, Variable("t", INT)
    for other in (variable for variable in load.shared if same_elements(variable.type, task.type)):
        differ = Not(equal(task, other)), Not(equal(other, task))
        conditions = [part for part in load.conditions if part not in differ]
        capacity = load.capacity
        if len(conditions) < len(load.conditions):
            capacity = simplified(plus(capacity, substitute(load.demand, {task: other})))
        for start in _starts(conditions, task):
            starting = substitute(start, {task: other})
            runs = window(theory, now, [replaced(part, starting, now) for part in conditions])
            if not runs or not _is_one_span(theory, runs) or runs.starts != [start]:
                continue
            own = [guard for guard in load.guards if other in free_variables(guard)]
            members = (*runs.rest, *(substitute(guard, {other: task}) for guard in own))
            rest = conjunction([*members, at_most(plus(load.demand, *runs.ends), capacity)])
            guards = tuple(guard for guard in load.guards if guard not in own)
            if other in free_variables(rest) or having_values(theory, [capacity]):
                continue
            if all(is_at_most(theory, guards, Value(0), term) for term in (load.demand, capacity)):
                shared = tuple(variable for variable in load.shared if variable is not other)
                found = _Load(shared, guards, load.variables, members, load.demand, capacity, False)
                return _sentence(theory, found, (start, runs.ends[0]))
    return None


def _starts(conditions: Sequence[Formula], task: Variable) -> Iterator[Term]:
    for node in (node for part in conditions for node in walk(part)):
        if isinstance(node, Compare) and node.comparison is not Comparison.EQUAL:
            yield from (side for side in (node.left, node.right) if task in free_variables(side))


def _sentence(theory: Theory, load: _Load, span: tuple[Term, Term]) -> Formula | None:
    """A binding that `draft` leaves out never runs, and one whose demand has no value adds nothing."""
    needs = having_values(theory, [load.demand])
    conditions, demand, capacity = [*load.conditions, *needs], load.demand, simplified(load.capacity)
    if not is_at_most(theory, [*load.guards, *conditions], Value(0), demand):
        return None
    if not all(map(theory.is_known, needs)):
        demand = Conditional(conjunction(needs), demand, Value(0))
    is_unary = demand == capacity == Value(1)
    tasks = draft(theory, load.guards, load.variables, conditions, span, shortest=int(is_unary)).tasks
    fields = tasks.variables, tasks.condition, tasks.start, tasks.duration, tasks.end
    if is_unary:
        found: Formula = NoOverlap(*fields, implied=not load.is_exact)
    else:
        found = Cumulative(*fields, demand, capacity, implied=not load.is_exact)
    return forall(load.shared, implication(conjunction(load.guards), found))
