"""A tour or route reversed: the two ends of every arc exchanged, or a successor function inverted.

The sentences alone do not show that, since they speak of leaving a city or of reaching it from the depot. But
a graph of tours is *balanced*: each node has as many arcs in as out. Then a sentence about the arcs out of a
node may as well count those into it, and what can be reached is the same along the arcs and against them,
since every arc lies on a cycle. So we first prove balance, and then compare the sentences up to these facts.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import cast

import numpy as np

from ldsymc.analysis.clauses import guarded_clauses
from ldsymc.analysis.shapes import same_elements
from ldsymc.ir.build import conjunction, equal, exists, less
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import (
    Aggregate,
    Atom,
    Exists,
    Fold,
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
from ldsymc.ir.problem import Definition
from ldsymc.ir.rewriting import is_recursive, reads
from ldsymc.ir.traversal import free_variables, map_children, substitute, walk
from ldsymc.ir.vocabulary import Type
from ldsymc.support.arrays import unique_rows
from ldsymc.symmetry.detection.proofs.arcs import Arcs, has_applications, is_inequality
from ldsymc.symmetry.detection.proofs.restating import Guess
from ldsymc.symmetry.detection.proofs.theory import Theory, derives, symbols_of


class TourTheory(Theory):
    """The theory as seen by the one guess that reverses these arcs."""

    def __init__(self, theory: Theory, arcs: Arcs) -> None:
        super().__init__(theory.problem, theory.known)
        self._arcs, self._written = arcs, theory.about([arcs.symbol])
        self.objective = theory.objective and arcs.as_relation(theory.objective)

    @cached_property
    def parts(self) -> list[Formula]:
        parts = []
        for part in self._written:
            for variables, violation, _ in guarded_clauses(part, self.known.database.is_known, "merge"):
                clause = self._arcs.as_relation(exists(variables, conjunction(violation)))
                parts.append(nnf(self._arcs.with_counts(cast(Formula, clause)), False))
        return parts

    def normal(self, node: Node) -> Node:
        return self._arcs.outwards(super().normal(node))

    def can_restate(self, guess: Guess) -> bool:
        return self._is_reversible

    @cached_property
    def _is_reversible(self) -> bool:
        symbol = self._arcs.symbol
        recursive = [d for d in self.problem.definitions if is_recursive(d) and symbol in symbols_of([d])]
        return (
            all(_Reachability(definition, self._arcs).holds() for definition in recursive)
            and not any(has_applications(root, symbol) for root in [*self.parts, self.objective] if root)
            and self._is_balanced()
        )

    def _is_balanced(self) -> bool:
        """All arcs in are as many as all arcs out. So a graph is balanced if no node can have more arcs in
        than out, or none can have fewer, or if only one node can have either.
        """
        arcs = self._arcs
        place = [Variable("x", arcs.symbol.columns[column]) for column in (*arcs.others, arcs.ends[0])]
        degree = Type("degree", Domain(0, place[-1].type.domain.size))
        degrees = Variable("out", degree), Variable("in", degree)
        limits = [limit for part in self.parts if (limit := self._limit(part, place, degrees))]
        if not limits:
            return False
        if arcs.symbol.result is not None:
            limits.append(equal(degrees[0], Value(1)))
        uneven = []
        for smaller, larger in degrees, degrees[::-1]:
            places = self.known.table(conjunction([*limits, less(smaller, larger)]), place)
            if places is None or not len(places):
                return places is not None
            uneven.append(places)
        nodes = unique_rows(np.concatenate(uneven))
        return len(nodes) == (len(unique_rows(nodes[:, :-1])) if arcs.others else 1)

    def _limit(self, part: Formula, place: Sequence[Variable], degrees: Sequence[Variable]) -> Formula | None:
        """What the part says about the numbers of arcs out of and into a node, if it says nothing else."""
        places: list[tuple[Term, ...]] = []

        def abstracted(node: Node) -> Node:
            match node:
                case (
                    Aggregate(Fold.SUM, (WeightedSet((far,), Atom() as arc, Value(1)),))
                    | Exists((far,), Atom() as arc)
                    | Forall((far,), Not(Atom() as arc))
                ) if (end := self._arcs.near_end(arc, far)) is not None:
                    places.append(tuple(arc.arguments[c] for c in (*self._arcs.others, self._arcs.ends[end])))
                    if isinstance(node, Aggregate):
                        return degrees[end]
                    return nnf(less(Value(0), degrees[end]), isinstance(node, Exists))
            return map_children(node, abstracted)

        variables, body = (part.variables, part.body) if isinstance(part, Forall) else ((), part)
        violation = nnf(cast(Formula, abstracted(body)), False)
        if len(set(places)) != 1 or not all(
            set(free_variables(term)) <= set(variables) for term in places[0]
        ):
            return None
        same: dict[Variable, Term] = {}
        conditions = [violation]
        for term, variable in zip(places[0], place, strict=True):
            if isinstance(term, Variable) and term not in same and same_elements(term.type, variable.type):
                same[term] = variable
            else:
                conditions.append(equal(term, variable))
        violation = exists((v for v in variables if v not in same), substitute(conjunction(conditions), same))
        return nnf(violation, False) if self.known.database.is_known(violation) else None


class _Reachability:
    """Is a recursive definition one of what can be reached along the arcs?

    One column of the defined predicate is the node. Besides *seeds*, which read neither the arcs nor the
    predicate, it may have steps `R(y) <- R(x) & Arc(x, y)`, and first steps `R(y) <- Start(x) & Arc(x, y)`.
    In a balanced graph it then holds on whole components, whichever way the arcs point.
    """

    def __init__(self, definition: Definition, arcs: Arcs) -> None:
        self._definition, self._arcs, self._symbol = definition, arcs, definition.defined[0]
        self._head = [Variable("x", type_) for type_ in self._symbol.columns]

    def holds(self) -> bool:
        symbol, arcs = self._symbol, self._arcs
        if len(self._definition.defined) > 1 or symbol.result is not None or symbol is arcs.symbol:
            return False
        steps = []
        for rule in self._definition.rules:
            body = cast(Formula, arcs.as_relation(nnf(derives(rule, self._head))))
            for variables, parts, _ in guarded_clauses(Not(body), lambda _: False, "multiply"):
                if any(reads(part, (symbol, arcs.symbol)) for part in parts):
                    steps.append(self._step(variables, parts))
        kinds = {step and step[1:] for step in steps}
        return len(kinds) == 1 and None not in kinds and any(step and step[0] for step in steps)

    def _step(self, variables: Sequence[Variable], parts: Sequence[Formula]) -> tuple[Hashable, ...] | None:
        """Whether the rule is recursive, its node's column, and which graph it follows. None if no step."""
        arcs, head = self._arcs, self._head
        along = [part for part in parts if reads(part, [arcs.symbol])]
        match along:
            case [Atom(arcs.symbol, terms) as arc] if not has_applications(arc, arcs.symbol):
                ends, keys = [terms[c] for c in arcs.ends], [terms[c] for c in arcs.others]
            case _:
                return None
        for source, target in ends, ends[::-1]:
            rest = [part for part in parts if part is not arc and not is_inequality(part, source, target)]
            nodes = arcs.symbol.columns[arcs.ends[0]]
            if target not in head or not _covers(target, nodes) or _occurrences(target, [*rest, arc]) > 1:
                continue
            column = head.index(target)
            graph = tuple(self._graph(key, c, [*rest, arc]) for key, c in zip(keys, arcs.others, strict=True))
            is_recursive = any(reads(part, [self._symbol]) for part in [*rest, arc])
            earlier = Atom(self._symbol, (*head[:column], source, *head[column + 1 :]))
            is_step = rest == [earlier] and source in variables and _covers(source, nodes)
            is_step &= all(variable.type.domain.size for variable in variables)
            if None not in graph and source not in keys and (is_step or not is_recursive):
                return is_recursive, column, graph
        return None

    def _graph(self, key: Term, column: int, parts: Sequence[Formula]) -> Hashable:
        """A column of the head, or "any" for a variable that ranges over all graphs."""
        if key in self._head:
            return key
        return (
            "any"
            if _covers(key, self._arcs.symbol.columns[column]) and _occurrences(key, parts) == 1
            else None
        )


def _covers(term: Term, type_: Type) -> bool:
    return isinstance(term, Variable) and term.type.domain.includes(type_.domain)


def _occurrences(term: Term, parts: Sequence[Formula]) -> int:
    return sum(node is term for part in parts for node in walk(part))
