"""Each kind of global constraint in plain logic. None lists the values of a term, which may be millions."""

from collections.abc import Mapping, Sequence

from ldsymc.ir.build import (
    at_most,
    cardinality,
    conjunction,
    disjunction,
    equal,
    exists,
    forall,
    less,
    negation,
)
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import (
    Aggregate,
    Apply,
    Arcs,
    Circuit,
    Cumulative,
    Distinct,
    Fold,
    Formula,
    Global,
    NoOverlap,
    Routes,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.rewriting import as_operand, implication
from ldsymc.ir.traversal import free_variables, substitute
from ldsymc.ir.vocabulary import Role, Symbol, Type


def decomposition(constraint: Global) -> Formula:
    """That of a graph has a new `LEVEL` symbol."""
    match constraint:
        case Distinct():
            return _distinct(constraint)
        case NoOverlap():
            return _no_overlap(constraint)
        case Cumulative():
            return _cumulative(constraint)
        case Circuit():
            return _circuit(constraint)
    assert isinstance(constraint, Routes), constraint
    return _routes(constraint)


def _twins(variables: Sequence[Variable]) -> dict[Variable, Variable]:
    return {variable: Variable(f"{variable.name}2", variable.type) for variable in variables}


def _is_earlier(variables: Sequence[Variable], twins: Mapping[Variable, Variable]) -> Formula:
    """The binding of the variables comes lexicographically before that of their twins."""
    same = [equal(v, twins[v]) for v in variables]
    return disjunction(conjunction([*same[:i], less(v, twins[v])]) for i, v in enumerate(variables))


def _distinct(distinct: Distinct) -> Formula:
    twins, condition = _twins((*distinct.variables, *distinct.witnesses)), distinct.condition
    both = conjunction([_is_earlier(distinct.variables, twins), condition, substitute(condition, twins)])
    collide = conjunction(equal(key, substitute(key, twins)) for key in map(as_operand, distinct.keys))
    return forall((*twins, *twins.values()), implication(both, negation(collide)))


def _no_overlap(tasks: NoOverlap) -> Formula:
    twins, condition = _twins(tasks.variables), tasks.condition
    both = conjunction([_is_earlier(tasks.variables, twins), condition, substitute(condition, twins)])
    orders = (
        at_most(tasks.end, substitute(tasks.start, twins)),
        at_most(substitute(tasks.end, twins), tasks.start),
    )
    return forall((*twins, *twins.values()), implication(both, disjunction(orders)))


def _cumulative(tasks: Cumulative) -> Formula:
    """The load rises only when a task starts, so those times are enough (Schutt et al. 2009)."""
    twins = _twins(tasks.variables)
    now = substitute(tasks.start, twins)
    runs = conjunction([tasks.condition, at_most(tasks.start, now), less(now, tasks.end)])
    load = Aggregate(Fold.SUM, (WeightedSet(tasks.variables, runs, tasks.demand),))
    fits = implication(substitute(tasks.condition, twins), at_most(load, tasks.capacity))
    return conjunction([at_most(Value(0), tasks.capacity), forall(twins.values(), fits)])


def _circuit(circuit: Circuit) -> Formula:
    """Every cycle has to pass the first node that is not skipped."""
    tail, head, arc = circuit.tail, circuit.head, circuit.arc
    is_first: Formula = equal(head, Value(head.type.domain.low))
    if circuit.skips:
        other = Variable("other", head.type)
        is_skipped = substitute(arc, {tail: other, head: other})
        is_first = forall((other,), implication(less(other, head), is_skipped))
    ascends = _ascends(circuit, disjunction([equal(tail, head), is_first]))
    return conjunction([forall((tail,), _one(head, arc)), forall((head,), _one(tail, arc)), ascends])


def _routes(routes: Routes) -> Formula:
    tail, head = routes.tail, routes.head
    degrees = [
        forall((node,), disjunction([equal(node, routes.depot), _one(other, routes.arc)]))
        for node, other in ((tail, head), (head, tail))
    ]
    return conjunction([*degrees, _ascends(routes, equal(head, routes.depot))])


def _one(variable: Variable, condition: Formula) -> Formula:
    return conjunction(
        [exists((variable,), condition), at_most(cardinality((variable,), condition), Value(1))]
    )


def _ascends(graph: Arcs, unless: Formula) -> Formula:
    """Levels rise along the arcs, so every cycle has an arc that satisfies `unless`."""
    outer, nodes = free_variables(graph), graph.tail.type
    levels = Type("Level", Domain(1, nodes.domain.size))
    level = Symbol("visit", (*(variable.type for variable in outer), nodes), levels, role=Role.LEVEL)
    ends: list[Term] = [Apply(level, (*outer, node)) for node in (graph.tail, graph.head)]
    return forall((graph.tail, graph.head), implication(graph.arc, disjunction([unless, less(*ends)])))
