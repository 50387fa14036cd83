"""Reading a conflict as "no two bindings that satisfy a condition have equal keys", which is a `Distinct`.

In `Used(x) & Used(y) & Row(x, d) = Row(y, d) & x < y`, the *left* variable `x` has the right *twin* `y`, and
`d` is shared. Each part must be shared, a left condition with its right twin, an equation of a left key with
its twin, or a comparison of twins. Those comparisons, read either way round, must say just that twins differ.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product
from operator import eq, le, lt
from typing import NamedTuple, TypeAlias

from ldsymc.analysis.conflicts import Conflict
from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.shapes import same_elements, shape
from ldsymc.ir.build import conjunction, minus
from ldsymc.ir.formulas import (
    TRUE,
    And,
    Apply,
    Atom,
    Compare,
    Comparison,
    Distinct,
    Formula,
    Node,
    Not,
    Or,
    Term,
    Variable,
)
from ldsymc.ir.linear import LinearForm, linear_form
from ldsymc.ir.traversal import free_variables, substitute, walk
from ldsymc.ir.vocabulary import Symbol
from ldsymc.tuning.matching import Matching

Twins: TypeAlias = Mapping[Variable, Variable]
"""Each left variable's right one."""
Signs: TypeAlias = Mapping[Variable, int]
"""For each left variable, the sign of its difference with its twin."""

_HOLDS = {Comparison.EQUAL: eq, Comparison.LESS: lt, Comparison.AT_MOST: le}


class Reading(NamedTuple):
    """For all values of the shared variables that satisfy the guards, `distinct` holds."""

    shared: tuple[Variable, ...]
    guards: tuple[Formula, ...]
    distinct: Distinct


def best_reading(conflict: Conflict, theory: Theory) -> Reading | None:
    """Of several readings, the one with the fewest keys, which has the fewest tuples of them."""
    most = Matching.current()
    pairings = islice(all_pairings(conflict.variables, _roles(conflict)), most.pairings)
    readings = [
        r for twins in pairings if 0 < len(twins) <= most.twins and (r := _read(conflict, twins, theory))
    ]
    return min(readings, key=lambda reading: len(reading.distinct.keys), default=None)


def _roles(conflict: Conflict) -> dict[Variable, set[tuple[Symbol, int]]]:
    """The argument positions of each variable, in which twins must agree."""
    roles: dict[Variable, set[tuple[Symbol, int]]] = {variable: set() for variable in conflict.variables}
    for node in walk(And(conflict.parts)):
        if isinstance(node, Atom | Apply):
            for column, term in enumerate(node.arguments):
                for variable in free_variables(term):
                    roles.get(variable, set()).add((node.symbol, column))
    return roles


def all_pairings(
    variables: Sequence[Variable], roles: Mapping[Variable, object], may_turn: bool = False
) -> Iterator[dict[Variable, Variable]]:
    """The first pair is never turned round, since that would only mirror another pairing."""
    if not variables:
        yield {}
        return
    first, *rest = variables
    for twin in rest:
        if roles[first] == roles[twin] and same_elements(first.type, twin.type):
            for others in all_pairings([v for v in rest if v is not twin], roles, True):
                yield {first: twin, **others}
                if may_turn:
                    yield {twin: first, **others}
    yield from all_pairings(rest, roles, may_turn)


def by_sides(parts: Sequence[Formula], twins: Twins) -> list[list[Formula]]:
    """The parts without twins, with left ones only, with right ones only, and with both."""
    sides = [(False, False), (True, False), (False, True), (True, True)]
    return [[part for part in parts if sides_of(part, twins) == side] for side in sides]


def _read(conflict: Conflict, twins: Twins, theory: Theory) -> Reading | None:
    guards, lefts, rights, mixed = by_sides(conflict.parts, twins)
    keys, orderings = [], []
    for part in mixed:
        if key := key_of(part, twins):
            keys.append(key)
        else:
            orderings.append(part)
    if not orderings or not (differing := differing_variables(And(tuple(orderings)), keys, twins)):
        return None
    if (condition := _condition(lefts, rights, twins, conflict, theory)) is None:
        return None
    shared = tuple(v for v in conflict.variables if v not in twins and v not in twins.values())
    witnesses = tuple(variable for variable in twins if variable not in differing)
    return Reading(shared, tuple(guards), Distinct(differing, witnesses, condition, tuple(keys)))


def _condition(
    lefts: Sequence[Formula], rights: Sequence[Formula], twins: Twins, conflict: Conflict, theory: Theory
) -> Formula | None:
    """What both twins satisfy. A guard on one may follow for the other: `i < n` from `i < j & j < n`."""
    own, others = ({shape(part, twins, {}): part for part in parts} for parts in (lefts, rights))
    back = {right: left for left, right in twins.items()}
    added = [substitute(part, back) for key, part in others.items() if key not in own]
    missing = conjunction([*added, *(substitute(p, twins) for key, p in own.items() if key not in others)])
    guards = conjunction(filter(theory.is_known, conflict.parts))
    if missing != TRUE and not (theory.is_known(missing) and theory.entails(guards, missing)):
        return None
    return conjunction([*lefts, *added])


def sides_of(node: Node, twins: Twins) -> tuple[bool, bool]:
    free = free_variables(node)
    return any(v in twins for v in free), any(v in free for v in twins.values())


def key_of(part: Formula, twins: Twins) -> Term | None:
    """The left term that the part equates with its twin."""
    if not isinstance(part, Compare) or part.comparison is not Comparison.EQUAL:
        return None
    for left, right in (part.left, part.right), (part.right, part.left):
        if sides_of(left, twins) == (True, False) and shape(left, twins, {}) == shape(right, {}, {}):
            return left
    coefficients, constant = linear_form(minus(part.left, part.right))
    lefts = {term: c for term, c in coefficients.items() if sides_of(term, twins) == (True, False)}
    mirrored = Counter((shape(term, twins, {}), -c) for term, c in lefts.items())
    rights = Counter((shape(term, {}, {}), c) for term, c in coefficients.items() if term not in lefts)
    if constant or not lefts or mirrored != rights:
        return None
    sign = 1 if any(coefficient > 0 for coefficient in lefts.values()) else -1
    return LinearForm({term: sign * coefficient for term, coefficient in lefts.items()}, 0).as_term()


def differing_variables(ordering: Formula, keys: Sequence[Term], twins: Twins) -> tuple[Variable, ...]:
    """The left variables of which one differs from its twin exactly if the ordering or its mirror holds.

    For `x < x2 | (x = x2 & y < y2)` they are `x` and `y`. The keys are taken to be equal. Empty if none fit.
    """
    forms = [f for f in map(linear_form, keys) if all(isinstance(term, Variable) for term in f.coefficients)]
    cases = []
    for pattern in product((0, -1, 1), repeat=len(twins)):
        signs = dict(zip(twins, pattern, strict=True))
        if all(_can_be_equal(form, signs) for form in forms):
            truths = [_truth(ordering, {v: way * s for v, s in signs.items()}, twins) for way in (1, -1)]
            if None in truths:
                return ()
            cases.append((signs, any(truths)))
    differing = tuple(v for v in twins if all(holds for signs, holds in cases if signs[v]))
    is_exact = all(holds == any(signs[v] for v in differing) for signs, holds in cases)
    return differing if is_exact else ()


def _can_be_equal(key: LinearForm, signs: Signs) -> bool:
    """A linear key stays the same only if none of its summands moves, or some rise while others fall."""
    moves = [key.coefficients.get(variable, 0) * sign for variable, sign in signs.items()]
    return (min(moves) < 0) == (max(moves) > 0)


def _truth(formula: Formula, signs: Signs, twins: Twins) -> bool | None:
    """None if the signs do not decide the formula."""
    match formula:
        case Not(body):
            truth = _truth(body, signs, twins)
            return None if truth is None else not truth
        case And(parts) | Or(parts):
            truths, decisive = [_truth(part, signs, twins) for part in parts], isinstance(formula, Or)
            return decisive if decisive in truths else None if None in truths else not decisive
        case Compare(comparison, left, right):
            coefficients, constant = linear_form(minus(left, right))
            for variable, twin in twins.items():
                if coefficients.keys() == {variable, twin} and coefficients[variable] == -coefficients[twin]:
                    factor, domain = coefficients[variable] * signs[variable], variable.type.domain
                    nearest = factor + constant
                    farthest = factor * max(1, domain.high - domain.low) + constant
                    holds = _HOLDS[comparison]
                    is_steady = holds(nearest, 0) == holds(farthest, 0)
                    passes_zero = comparison is Comparison.EQUAL and nearest * farthest < 0
                    return bool(holds(nearest, 0)) if is_steady and not passes_zero else None
    return None
