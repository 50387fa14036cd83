"""The key of a class of positions: other arguments that stay the same wherever its elements meet.

In `GroupOf(p, w) = GroupOf(q, w)` two groups meet, but in one week. If that is so throughout the theory, each
week can have a permutation `s[w]` of its own. To see it, let every variable `x` of the class, with the key
`w`, stand for `s[w](x)`: every atom and equality keeps its value. That only reorders the bindings of `x`,
provided that `w` is bound no later than `x`. So `!w: ?x:` and `!x w:` are fine, and `?x: !w:` is not.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ldsymc.ir.formulas import Term
from ldsymc.ir.traversal import free_variables
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.support.components import connected
from ldsymc.support.records import entity
from ldsymc.symmetry.detection.decomposition.connections import Decomposition, Occurrence, Slot
from ldsymc.symmetry.detection.decomposition.positions import PositionClass


class KeyTerm(NamedTuple):
    """A term and the slots of its free variables, which tell different bindings of one variable apart."""

    term: Term
    variables: tuple[Slot, ...]


@entity
class KeyArgument:
    """One argument of a key. A key of several arguments is valid because each of them is."""

    columns: dict[Symbol, int]
    terms: dict[Slot, KeyTerm]
    """For each slot of the class in the theory, the key under which its element stands."""


class KeyFinder:
    """A *meeting* is a set of slots that equalities join, with the occurrences of open symbols at them."""

    def __init__(self, decomposition: Decomposition, member: PositionClass) -> None:
        self._decomposition, self._slots = decomposition, set(member.slots)
        self._symbols = list({p.symbol: None for p, s in decomposition.positions.items() if s in self._slots})

    def arguments(self, others: list[PositionClass]) -> list[tuple[PositionClass, KeyArgument]]:
        """The arguments of the key, each with the one of the other classes in which it lies."""
        positions, found = self._decomposition.positions, []
        for other in others:
            slots = set(other.slots)
            candidates = {
                s: [c for c in range(len(s.arguments)) if positions[Position(s, c)] in slots]
                for s in self._symbols
            }
            first = self._symbols[0]
            for column in candidates[first] if all(candidates.values()) else ():
                if argument := self._argument({**candidates, first: [column]}):
                    found.append((other, argument))
        return found

    def _argument(self, candidates: dict[Symbol, list[int]]) -> KeyArgument | None:
        """Narrow the candidates to those whose terms agree at each meeting, and choose where that stalls."""
        meetings = self._meetings()
        while meetings:
            before = dict(candidates)
            terms: dict[Slot, KeyTerm] = {}
            for slots, occurrences in meetings:
                offered = [{c: _key_term(o, c) for c in candidates[o.symbol]} for o in occurrences]
                common = [t for t in offered[0].values() if all(t in each.values() for each in offered)]
                common = [term for term in common if self._is_bound_in_time(term, slots)]
                for occurrence, each in zip(occurrences, offered, strict=True):
                    symbol = occurrence.symbol
                    candidates[symbol] = [c for c in candidates[symbol] if each[c] in common]
                    if not candidates[symbol]:
                        return None
                terms |= dict.fromkeys(slots, common[0])
            if candidates == before:
                undecided = next((s for s, columns in candidates.items() if len(columns) > 1), None)
                if undecided is None:
                    return KeyArgument({s: columns[0] for s, columns in candidates.items()}, terms)
                candidates[undecided] = candidates[undecided][:1]
        return None

    def _is_bound_in_time(self, key: KeyTerm, slots: list[Slot]) -> bool:
        ends, last = self._decomposition.block_ends, max(key.variables, default=-1)
        return self._slots.isdisjoint(key.variables) and all(last <= ends.get(slot, last) for slot in slots)

    def _meetings(self) -> list[tuple[list[Slot], list[Occurrence]]]:
        decomposition = self._decomposition
        declared = set(decomposition.positions.values())
        joined = [pair for pair in decomposition.connections if declared.isdisjoint(pair)]
        roots = connected(decomposition.slots, *np.array(joined, np.int64).reshape(-1, 2).T).tolist()
        meetings: dict[Slot, tuple[list[Slot], list[Occurrence]]] = {}
        for slot in sorted(self._slots - declared):
            meetings.setdefault(roots[slot], ([], []))[0].append(slot)
        for occurrence in decomposition.occurrences:
            for slot in self._slots.intersection(occurrence.slots):
                meetings[roots[slot]][1].append(occurrence)
        return list(meetings.values())


def _key_term(occurrence: Occurrence, column: int) -> KeyTerm:
    term = occurrence.arguments[column]
    return KeyTerm(term, tuple(occurrence.scope[variable] for variable in free_variables(term)))
