"""A tour or route reversed: the two ends of every arc exchanged, or a successor function inverted.

The sentences alone do not show that, since they speak of leaving a city or of reaching it from the depot. But
a graph of tours is *balanced*: each node has as many arcs in as out. Then a sentence about the arcs out of a
node may as well count those into it, and what can be reached is the same along the arcs and against them,
since every arc lies on a cycle. So we first prove balance, and then compare the sentences up to these facts.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np

from ldsymc.analysis.clauses import guarded_clauses
from ldsymc.analysis.shapes import same_elements, written_shape
from ldsymc.ir.build import conjunction, equal, exists, forall, less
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
from ldsymc.ir.rewriting import is_recursive
from ldsymc.ir.traversal import free_variables, map_children, substitute
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.support.arrays import unique_rows
from ldsymc.symmetry.detection.proofs.arcs import Arcs, has_applications
from ldsymc.symmetry.detection.proofs.reachability import Reachability
from ldsymc.symmetry.detection.proofs.restating import Guess
from ldsymc.symmetry.detection.proofs.theory import Theory, symbols_of


class TourTheory(Theory):
    """The theory as seen by the one guess that reverses these arcs."""

    def __init__(self, theory: Theory, arcs: Arcs) -> None:
        super().__init__(theory.problem, theory.known)
        self._arcs, self._whole = arcs, theory
        self.objective = theory.objective and arcs.as_relation(theory.objective)

    @cached_property
    def parts(self) -> list[Formula]:
        parts = []
        for part in self._whole.about([self._arcs.symbol]):
            for variables, violation, _ in guarded_clauses(part, self.known.database.is_known, "merge"):
                clause = self._arcs.as_relation(exists(variables, conjunction(violation)))
                parts.append(nnf(self._arcs.with_counts(cast(Formula, clause)), False))
        return parts

    def normal(self, node: Node) -> Node:
        return self._arcs.outwards(super().normal(node))

    def can_restate(self, guess: Guess) -> bool:
        return self._is_reversible

    @cached_property
    def _reachabilities(self) -> list[Reachability]:
        recursive = filter(is_recursive, self.problem.definitions)
        return [Reachability(d, self._arcs) for d in recursive if self._arcs.symbol in symbols_of([d])]

    def _holds_everywhere(self, symbol: Symbol) -> bool:
        """Does a sentence say so, about a predicate that has any atoms?"""
        variables = [Variable("x", type_) for type_ in symbol.columns]
        wanted = written_shape(forall(variables, Atom(symbol, tuple(variables))))
        return bool(symbol.atom_count) and any(
            written_shape(forall(clause.variables, clause.parts[0])) == wanted
            for part in self._whole.about([symbol])
            for clause in guarded_clauses(part, self.known.database.is_known)
            if len(clause.violation) == len(clause.parts) == 1
        )

    @cached_property
    def _is_reversible(self) -> bool:
        symbol = self._arcs.symbol
        return (
            all(reachability.holds for reachability in self._reachabilities)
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
        for each in self._reachabilities:
            if each.arrives_at is not None and self._holds_everywhere(each.symbol):
                limits.append(less(Value(0), degrees[each.arrives_at]))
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
