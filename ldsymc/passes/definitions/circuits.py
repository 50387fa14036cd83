"""Reachability from one root, along arcs of which each node has at most one, becomes `Circuit` or `Routes`.

The nodes that are reached then lie on one path. Clark's completion would also allow cycles beside it. So the
path is closed, by an added arc if it may end anywhere, and a node that is not reached gets a self-loop: one
circuit leaves no room for another cycle. If the root has many arcs, it is the depot of several routes.
"""

from collections.abc import Collection, Iterator

from ldsymc.analysis.degrees import Degrees
from ldsymc.analysis.entailment import Theory
from ldsymc.ir.build import conjunction, conjuncts, disjunction, equal, exists, forall, negation
from ldsymc.ir.formulas import (
    TRUE,
    Apply,
    Circuit,
    Compare,
    Comparison,
    Formula,
    Iff,
    Not,
    Routes,
    Term,
    Value,
    Variable,
)
from ldsymc.ir.rewriting import implication
from ldsymc.ir.traversal import free_variables, walk
from ldsymc.ir.vocabulary import Type
from ldsymc.passes.definitions.bodies import Reach, instance


def hamiltonian(tail: Variable, head: Variable, arc: Formula) -> Circuit:
    """Without self-loops, and turned round if that makes it the graph of a function."""
    if isinstance(arc, Compare) and arc.comparison is Comparison.EQUAL:
        for term, value in (arc.left, arc.right), (arc.right, arc.left):
            if isinstance(term, Apply) and value in (tail, head):
                tail, head = (tail, head) if value is head else (head, tail)
                return Circuit(tail, head, conjunction([Not(equal(tail, head)), equal(term, head)]))
    parts = [part for part in conjuncts(arc) if part not in (Not(equal(tail, head)), Not(equal(head, tail)))]
    return Circuit(tail, head, conjunction([Not(equal(tail, head)), *parts]))


def as_circuit(reach: Reach, theory: Theory) -> list[Formula] | None:
    """Sentences that mean the same as the definition, given the theory's."""
    if reach.node.type.domain.size < 2 or theory.is_known(reach.step):
        return None
    for root in _roots(reach, theory):
        base, at_root = reach.recursion.base, equal(reach.node, root)
        first_step = instance(reach.step, {reach.previous: root})
        has_root = theory.entails(at_root, base)
        starts = disjunction([at_root, first_step]) if has_root else first_step
        is_rooted = theory.entails(base, starts) and (has_root or theory.entails(first_step, base))
        if is_rooted and (found := _Paths(reach, theory, root, has_root).sentences()):
            return [forall(reach.parameters, each) for each in found]
    return None


def roots_in(
    formula: Formula, parameters: Collection[Variable], nodes: Type, theory: Theory
) -> Iterator[Term]:
    """The terms in a formula that name one node for each binding of the parameters."""
    for term in dict.fromkeys(each for each in walk(formula) if isinstance(each, Apply | Value | Variable)):
        if set(free_variables(term)) <= set(parameters) and theory.intervals.is_within(term, nodes):
            yield term


def _roots(reach: Reach, theory: Theory) -> Iterator[Term]:
    base, node = reach.recursion.base, reach.node
    yield from roots_in(base, reach.parameters, node.type, theory)
    if theory.is_known(base) and free_variables(base) == (node,):
        for _, rows in theory.database.bindings((node,), base):
            yield Value(int(rows[node][0]))
            return


class _Paths:
    """The arcs go from `x` to `y`. Without `has_root`, the root itself is reached only by a cycle."""

    def __init__(self, reach: Reach, theory: Theory, root: Term, has_root: bool) -> None:
        self._reach, self._theory, self._degrees = reach, theory, Degrees(theory)
        self._root, self._has_root = root, has_root
        self._x, self._y = x, y = reach.previous, reach.node
        self._defined = reach.recursion.atom({})
        self._reaches_all = theory.entails(self._differs(y), self._defined)
        is_start = [] if has_root else [equal(x, root)]
        self._reached = TRUE if self._reaches_all else disjunction([reach.recursion.atom({y: x}), *is_start])
        self._moves = conjunction([Not(equal(x, y)), reach.step])

    def _differs(self, node: Variable) -> Formula:
        return Not(equal(node, self._root))

    def sentences(self) -> list[Formula] | None:
        x, y, at_most_one = self._x, self._y, self._degrees.at_most_one
        taken = conjunction([self._reached, self._moves])
        if not at_most_one(y, conjunction([taken, self._differs(x)])):
            return None
        is_single, enters_once = at_most_one(y, taken), at_most_one(x, conjunction([taken, self._differs(y)]))
        closes = enters_once and self._goes_on()
        if self._reaches_all and is_single and (closes or self._returns()):
            return [forall((y,), self._defined), hamiltonian(x, y, self._reach.step)]
        if not enters_once:
            return None
        completion = forall((y,), Iff(self._defined, self._reach.supported()))
        if is_single:
            starts = instance(self._leaves(TRUE), {x: self._root})
            passes_root = forall((y,), implication(conjunction([self._defined, self._differs(y)]), starts))
            return [completion, passes_root, Circuit(x, y, self._with_loops(closes))]
        if self._reaches_all and self._theory.is_known(self._root):
            arc = self._moves if closes else conjunction([Not(equal(x, y)), self._closed_up()])
            return [completion, Routes(x, y, arc, self._root)]
        return None

    def _goes_on(self) -> bool:
        """Has each node that is reached an arc to another? A self-loop would be its second arc in."""
        x, y, step = self._x, self._y, self._reach.step
        if self._degrees.is_balanced(x, y, step):
            return True
        is_inner, onward = conjunction([self._reached, self._differs(x)]), Variable("next", y.type)
        return self._theory.entails(is_inner, exists((onward,), instance(step, {y: onward}))) and (
            self._degrees.at_most_one(x, conjunction([self._reached, step, self._differs(y)]))
        )

    def _returns(self) -> bool:
        """Does some arc enter the root? It can only come from the end of a path through all nodes."""
        x, y, step, entails = self._x, self._y, self._reach.step, self._theory.entails
        is_entered = not self._has_root and entails(TRUE, self._defined)
        is_entered = is_entered or entails(TRUE, exists((x,), step))
        return is_entered and self._degrees.at_most_one(y, step)

    def _leaves(self, condition: Formula) -> Formula:
        onward = Variable("next", self._y.type)
        return exists((onward,), instance(conjunction([self._moves, condition]), {self._y: onward}))

    def _taken(self) -> Formula:
        is_implied = self._theory.entails(self._moves, self._reached)
        return self._moves if is_implied else conjunction([self._reached, self._moves])

    def _closed_up(self) -> Formula:
        """The arcs that are taken, and one to the root from where they end."""
        is_onward = self._differs(self._y)
        back = conjunction([negation(is_onward), self._reached, negation(self._leaves(is_onward))])
        return disjunction([conjunction([is_onward, self._taken()]), back])

    def _with_loops(self, closes: bool) -> Formula:
        skipped, is_loop = negation(self._reached), equal(self._x, self._y)
        if not closes:
            return disjunction([self._closed_up(), conjunction([is_loop, skipped])])
        stays = conjunction([equal(self._x, self._root), negation(self._leaves(TRUE))])
        return disjunction([self._taken(), conjunction([is_loop, disjunction([skipped, stays])])])
