"""A number that grows along every arc rules out subtours, so a `Circuit` or `Routes` is implied.

    !x y: Next(x) = y & y ~= Depot => Load(y) >= Load(x) + Demand(y).

That is how Miller, Tucker and Zemlin (1960) state a tour, and how arrival times and loads state routes. It
takes one arc out of and into each node, but for the depot.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from ldsymc.analysis.clauses import guarded_clauses
from ldsymc.analysis.conflicts import Conflict
from ldsymc.analysis.degrees import Degrees, upper_bounds
from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.shapes import same_elements
from ldsymc.ir.build import conjunction, equal, exists, minus, plus
from ldsymc.ir.formulas import TRUE, And, Apply, Formula, Not, Routes, Term, Value, Variable
from ldsymc.ir.linear import linear_form
from ldsymc.ir.rewriting import globals_in, replaced
from ldsymc.ir.traversal import free_variables, substitute, walk
from ldsymc.passes.definitions.circuits import hamiltonian, roots_in
from ldsymc.passes.globals.tasks import having_values, is_at_most, simplified


def with_routes(theory: Theory, parts: Sequence[Formula]) -> list[Formula]:
    """The conjuncts of a sentence, and the constraints that they imply."""
    plain = conjunction(part for part in parts if not any(globals_in(part)))
    conflicts = (
        Conflict.of(c.variables, c.violation) for c in guarded_clauses(plain, theory.is_known, "multiply")
    )
    return [*parts, *filter(None, (_without_subtours(theory, conflict) for conflict in conflicts))]


def _without_subtours(theory: Theory, conflict: Conflict) -> Formula | None:
    """A global constraint that follows from forbidding the conflict, and from the other sentences."""
    conflict = _with_successor_named(theory, conflict)
    if len(conflict.variables) != 2 or not same_elements(*(v.type for v in conflict.variables)):
        return None
    (x, y), guards = conflict.variables, [part for part in conflict.parts if theory.is_known(part)]
    searched = [part for part in conflict.parts if part not in guards]
    for part in searched if len(searched) > 1 and x.type.domain.size > 1 else ():
        arc = conjunction(other for other in searched if other is not part)
        for growth, depot in product(
            _growth(theory, part, x, y), roots_in(And(tuple(guards)), (), x.type, theory)
        ):
            inner = [Not(equal(x, depot)), Not(equal(y, depot))]
            if theory.entails(conjunction([*inner, arc]), Not(equal(x, y))):
                inner.append(Not(equal(x, y)))
            applies = theory.entails(conjunction([*inner, arc]), conjunction(guards))
            if applies and is_at_most(theory, [*inner, *guards], Value(1), growth):
                return _routes(theory, x, y, arc, depot)
    return None


def _with_successor_named(theory: Theory, conflict: Conflict) -> Conflict:
    """`Load(Next(x))` as `Load(y)`, with `Next(x) = y`."""
    for node in walk(And(conflict.parts)) if len(conflict.variables) == 1 else ():
        if isinstance(node, Apply) and node.arguments == conflict.variables and not theory.is_known(node):
            head = Variable("y", conflict.variables[0].type)
            if same_elements(node.symbol.columns[-1], head.type) and _is_argument(node, conflict):
                parts = (replaced(part, node, head) for part in conflict.parts)
                return Conflict((*conflict.variables, head), (equal(node, head), *parts))
    return conflict


def _is_argument(term: Term, conflict: Conflict) -> bool:
    return any(isinstance(node, Apply) and term in node.arguments for node in walk(And(conflict.parts)))


def _growth(theory: Theory, violation: Formula, x: Variable, y: Variable) -> Iterator[Term]:
    """Amounts by which some term on one node exceeds that on the other, at least, if the literal is false."""
    for small, large, strictly in upper_bounds(violation):
        excess = plus(minus(small, large), Value(int(strictly)))
        coefficients = linear_form(excess).coefficients
        for low, factor in coefficients.items():
            for one, other in (x, y), (y, x):
                high = substitute(low, {one: other})
                is_pair = free_variables(low) == (one,) and factor == 1 and coefficients.get(high) == -1
                if is_pair and (isinstance(violation, Not) or not having_values(theory, [excess])):
                    yield simplified(plus(excess, minus(high, low)))


def _routes(theory: Theory, x: Variable, y: Variable, arc: Formula, depot: Term) -> Formula | None:
    def is_single(other: Variable, where: Formula) -> bool:
        return Degrees(theory).at_most_one(other, conjunction([where, arc]))

    def is_there(other: Variable, where: Formula) -> bool:
        return theory.entails(where, exists((other,), arc))

    if is_single(y, TRUE) and is_single(x, TRUE) and (is_there(x, TRUE) or is_there(y, TRUE)):
        return replace(hamiltonian(x, y, arc), implied=True)
    ends = (y, Not(equal(x, depot))), (x, Not(equal(y, depot)))
    if all(is_single(other, where) and is_there(other, where) for other, where in ends):
        return Routes(x, y, conjunction([Not(equal(x, y)), arc]), depot, implied=True)
    return None
