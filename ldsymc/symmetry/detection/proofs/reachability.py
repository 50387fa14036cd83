"""Recursive definitions of what can be reached along the arcs of a graph.

In a balanced graph every arc lies on a cycle, so such a predicate holds on whole components, whichever way
the arcs point. Its rules may be:

    R(y) <- Seed(y).                    reads neither the arcs nor R
    R(y) <- Start(x) & Arc(x, y).       a first step
    R(y) <- R(x) & Arc(x, y).           a step; or else, with R(x, y) <- Arc(x, y),
    R(x, z) <- R(x, y) & R(y, z).       doubling

`R` and the arcs may have more columns, and a step may go against the arcs.
"""

from collections.abc import Hashable, Sequence
from itertools import permutations
from typing import NamedTuple, cast

from ldsymc.analysis.clauses import guarded_clauses
from ldsymc.ir.formulas import Atom, Formula, Not, Term, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Definition
from ldsymc.ir.rewriting import reads
from ldsymc.ir.traversal import walk
from ldsymc.ir.vocabulary import Type
from ldsymc.symmetry.detection.proofs.arcs import Arcs, has_applications, is_inequality
from ldsymc.symmetry.detection.proofs.theory import derives


class _Step(NamedTuple):
    is_recursive: bool
    column: int
    """Of the head, where the node is that the step arrives at."""
    graph: Hashable
    end: int
    """The end of the arc at which it arrives: 1 along the arcs, 0 against them."""
    start: int | None
    """The column of the node that it leaves, if the rule is just `R(x, y) <- Arc(x, y)`."""


class Reachability:
    """`holds` says whether the definition is of this kind."""

    def __init__(self, definition: Definition, arcs: Arcs) -> None:
        self._arcs, self.symbol = arcs, definition.defined[0]
        self._head = [Variable("x", type_) for type_ in self.symbol.columns]
        self._nodes = arcs.symbol.columns[arcs.ends[0]]
        self._steps: list[_Step] = []
        self._doubled: set[frozenset[int | None]] = set()
        self._has_seeds = False
        is_plain = (
            len(definition.defined) == 1 and self.symbol.result is None and self.symbol is not arcs.symbol
        )
        self.holds = is_plain and self._reads_all(definition) and self._is_closed()

    @property
    def arrives_at(self) -> int | None:
        """The end of an arc at which every node stands that is reached, if there is one."""
        ends = {step.end for step in self._steps}
        return ends.pop() if len(ends) == 1 and not (self._has_seeds or self._arcs.others) else None

    def _reads_all(self, definition: Definition) -> bool:
        for rule in definition.rules:
            body = cast(Formula, self._arcs.as_relation(nnf(derives(rule, self._head))))
            for variables, parts, _ in guarded_clauses(Not(body), lambda _: False, "multiply"):
                if not any(reads(part, (self.symbol, self._arcs.symbol)) for part in parts):
                    self._has_seeds = True
                elif not all(variable.type.domain.size for variable in variables):
                    return False
                elif step := self._step(variables, parts):
                    self._steps.append(step)
                elif columns := self._doubling(variables, parts):
                    self._doubled.add(columns)
                else:
                    return False
        return True

    def _is_closed(self) -> bool:
        """Do all steps follow one graph, and does some rule repeat them?"""
        if len({(step.column, step.graph) for step in self._steps}) != 1:
            return False
        if self._doubled:
            return len(self._doubled | {frozenset([step.start, step.column]) for step in self._steps}) == 1
        return any(step.is_recursive for step in self._steps)

    def _step(self, variables: Sequence[Variable], parts: Sequence[Formula]) -> _Step | None:
        arcs, head = self._arcs, self._head
        match [part for part in parts if reads(part, [arcs.symbol])]:
            case [Atom(arcs.symbol, terms) as arc] if not has_applications(arc, arcs.symbol):
                keys = [terms[column] for column in arcs.others]
            case _:
                return None
        for end in 1, 0:
            source, target = terms[arcs.ends[1 - end]], terms[arcs.ends[end]]
            rest = [part for part in parts if part is not arc and not is_inequality(part, source, target)]
            if target not in head or not _covers(target, self._nodes) or _count(target, [*rest, arc]) > 1:
                continue
            column, is_free = head.index(target), _covers(source, self._nodes)
            graph = tuple(self._graph(key, c, [*rest, arc]) for key, c in zip(keys, arcs.others, strict=True))
            is_recursive = any(reads(part, [self.symbol]) for part in [*rest, arc])
            is_step = rest == [self._with(column, source)] and source in variables and is_free
            if None not in graph and source not in keys and (is_step or not is_recursive):
                start = head.index(source) if source in head and is_free and not rest else None
                return _Step(is_recursive, column, graph, end, start)
        return None

    def _doubling(
        self, variables: Sequence[Variable], parts: Sequence[Formula]
    ) -> frozenset[int | None] | None:
        """The two columns that the rule chains."""
        if len(variables) == 1 and _covers(middle := variables[0], self._nodes):
            for columns in permutations(range(len(self._head)), 2):
                if list(parts) == [self._with(column, middle) for column in columns]:
                    return frozenset(columns)
        return None

    def _with(self, column: int, node: Term) -> Atom:
        return Atom(self.symbol, (*self._head[:column], node, *self._head[column + 1 :]))

    def _graph(self, key: Term, column: int, parts: Sequence[Formula]) -> Hashable:
        """A variable of the head, or "any" for one that ranges over all graphs."""
        if key in self._head:
            return key
        return "any" if _covers(key, self._arcs.symbol.columns[column]) and _count(key, parts) == 1 else None


def _covers(term: Term, type_: Type) -> bool:
    return isinstance(term, Variable) and term.type.domain.includes(type_.domain)


def _count(term: Term, parts: Sequence[Formula]) -> int:
    return sum(node is term for part in parts for node in walk(part))
