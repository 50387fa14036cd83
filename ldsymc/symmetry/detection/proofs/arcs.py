"""Two columns of a symbol as the arcs of a graph, and formulas rewritten to speak of arcs in one way.

The other columns, such as a vehicle, tell which graph an arc is in. A function's arcs lead from an argument
to its value. They are written here as an `Atom` with one more term, which only shapes ever see.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations
from typing import cast

from ldsymc.ir.build import cardinality, conjunction, conjuncts, equal, exists, less
from ldsymc.ir.formulas import (
    Apply,
    Atom,
    Compare,
    Comparison,
    Exists,
    Forall,
    Formula,
    Node,
    Not,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.rewriting import reads, replaced
from ldsymc.ir.traversal import free_variables, map_children, substitute, walk
from ldsymc.ir.vocabulary import Symbol


def has_applications(root: Node, symbol: Symbol) -> bool:
    return any(isinstance(node, Apply) and node.symbol is symbol for node in walk(root))


def is_inequality(part: Formula, one: Term, other: Term) -> bool:
    return part in (Not(equal(one, other)), Not(equal(other, one)))


@dataclass(frozen=True)
class Arcs:
    """The columns `ends` have the same elements. A function must be total."""

    symbol: Symbol
    ends: tuple[int, int]

    @property
    def others(self) -> list[int]:
        return [column for column in range(len(self.symbol.columns)) if column not in self.ends]

    def near_end(self, arc: Atom, far: Variable) -> int | None:
        """0 if `far` ranges over all successors of a node, and 1 if over its predecessors."""
        if arc.symbol is self.symbol and sum(node is far for node in walk(arc)) == 1:
            for near, column in enumerate(self.ends[::-1]):
                if arc.arguments[column] is far and far.type.domain.includes(self.symbol.domains[column]):
                    return near
        return None

    def as_relation(self, root: Node) -> Node:
        """Without applications of a function, where possible: `?x: P(f(x))` is `?x y: f(x) = y & P(y)`."""
        if self.symbol.result is None or not reads(root, [self.symbol]):
            return root
        node = map_children(root, self.as_relation)
        match node:
            case Compare(Comparison.EQUAL, left, right):
                for one, other in (left, right), (right, left):
                    if isinstance(one, Apply) and one.symbol is self.symbol:
                        return Atom(self.symbol, (*one.arguments, other))
            case Exists() | Forall() | WeightedSet():
                return self._with_values_bound(node)
        return node

    def _with_values_bound(self, node: Exists | Forall | WeightedSet) -> Node:
        while applied := next((n for n in walk(node) if self._is_at(n, node)), None):
            assert isinstance(applied, Apply)
            value = Variable("y", self.symbol.columns[-1])
            arc = Atom(self.symbol, (*applied.arguments, value))
            node = replace(replaced(node, applied, value), variables=(*node.variables, value))
            node = _with_condition(node, [arc, *_condition(node)])
        return node

    def _is_at(self, node: Node, binder: Exists | Forall | WeightedSet) -> bool:
        """Is it the function at variables that lie in its types, the last of which this binder binds?"""
        if not isinstance(node, Apply) or node.symbol is not self.symbol:
            return False
        visible = {*binder.variables, *free_variables(binder)}
        return any(term in binder.variables for term in node.arguments) and all(
            isinstance(term, Variable) and term in visible and domain.includes(term.type.domain)
            for term, domain in zip(node.arguments, self.symbol.domains, strict=False)
        )

    def with_counts(self, violation: Formula) -> Formula:
        """`?x y: x ~= y & Arc(x, z) & Arc(y, z)` as `1 < #{x: Arc(x, z)}`."""
        if not isinstance(violation, Exists):
            return violation
        parts = conjuncts(violation.body)
        for x, y in combinations(violation.variables, 2):
            own = [part for part in parts if {x, y}.intersection(free_variables(part))]
            arcs = [part for part in own if isinstance(part, Atom)]
            apart = [p for p in own if is_inequality(p, x, y) or p in (less(x, y), less(y, x))]
            if len(own) == 3 and len(arcs) == 2 and apart and x.type is y.type:
                first, second = arcs if x in free_variables(arcs[0]) else arcs[::-1]
                is_pair = y not in free_variables(first) and substitute(first, {x: y}) == second
                if is_pair and self.near_end(first, x) is not None:
                    rest = [*(p for p in parts if p not in own), less(Value(1), cardinality([x], first))]
                    return exists((v for v in violation.variables if v not in (x, y)), conjunction(rest))
        return violation

    def outwards(self, root: Node) -> Node:
        """Each arc whose one end is only counted, turned to lead there. A balanced graph has as many."""
        node = map_children(root, self.outwards)
        if not isinstance(node, Exists | Forall | WeightedSet) or not reads(node, [self.symbol]):
            return node
        parts = list(_condition(node))
        elsewhere = free_variables(node.weight) if isinstance(node, WeightedSet) else ()
        for number, arc in enumerate(parts):
            if isinstance(arc, Atom) and arc.symbol is self.symbol:
                far, near = (arc.arguments[column] for column in self.ends)
                rest = [p for p in parts if p is not arc and not is_inequality(p, far, near)]
                is_counted = far in node.variables and far not in elsewhere and parts.count(arc) == 1
                is_counted &= not any(far in free_variables(part) for part in rest)
                if is_counted and self.near_end(arc, cast(Variable, far)) == 1:
                    terms = list(arc.arguments)
                    terms[self.ends[0]], terms[self.ends[1]] = near, far
                    parts[number] = Atom(self.symbol, tuple(terms))
        return _with_condition(node, parts)


def _condition(binder: Exists | Forall | WeightedSet) -> tuple[Formula, ...]:
    """What the bindings satisfy that matter: the members, the witnesses or the counterexamples."""
    body = binder.condition if isinstance(binder, WeightedSet) else binder.body
    return conjuncts(nnf(body, not isinstance(binder, Forall)))


def _with_condition(
    binder: Exists | Forall | WeightedSet, parts: list[Formula]
) -> Exists | Forall | WeightedSet:
    if isinstance(binder, WeightedSet):
        return replace(binder, condition=conjunction(parts))
    return replace(binder, body=nnf(conjunction(parts), isinstance(binder, Exists)))
