"""Local domain symmetry for each key: the paper's test against the input, on what the input says at that key.

With `Closed(w, g)` given, week `w` may rename those groups that are closed alike in week `w`. Keys at which
all tables say the same have one *profile*, and are searched once.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.formulas import Apply, Value, Variable
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.relational.index import Index
from ldsymc.support.arrays import Indices, distinct_keys, row_keys, unique_rows
from ldsymc.support.records import entity
from ldsymc.symmetry.detection.automorphisms.local_symmetries import local_symmetries
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.detection.decomposition.connections import Cause, Slot
from ldsymc.symmetry.detection.decomposition.positions import Fact, PositionClass
from ldsymc.symmetry.detection.keys.key_columns import KeyArgument, KeyFinder, KeyTerm
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis
from ldsymc.symmetry.groups.group import Group, Keyed
from ldsymc.symmetry.groups.per_key import all_keys
from ldsymc.tuning.detection import Detection

_FIXED = PositionClass()
"""Stands for every class whose elements stay in place."""


@entity
class KeyedClass:
    """The groups of one class, for disjoint sets of keys."""

    positions: tuple[Position, ...]
    keyed: list[Keyed]
    common: Callable[[], Group]
    """The permutations that suit all keys at once, which the unkeyed symmetries have too."""


@entity
class _Table:
    """Input that a key's permutation has to preserve in the `moving` columns, where the key matches."""

    tuples: Codes
    moving: tuple[int, ...]
    key: dict[int, int]
    """The column for each argument of the key that the table depends on."""

    def fact(self, member: PositionClass, key: Codes | None = None) -> Fact:
        tuples = self.tuples
        if key is not None:
            tuples = tuples[(tuples[:, list(self.key.values())] == key[list(self.key)]).all(axis=1)]
        classes = tuple(member if column in self.moving else _FIXED for column in range(tuples.shape[1]))
        return Fact(classes, tuples, Cause())

    def profiles(self, keys: Codes) -> Indices:
        """A number for each key, equal for keys with the same tuples."""
        index = Index(self.tuples, list(self.key.values()))
        firsts, counts = index.find([keys[:, argument] for argument in self.key], len(keys))
        rest = np.delete(index.tuples, list(self.key.values()), axis=1)
        numbers: dict[bytes, int] = {}
        slices = (rest[first : first + count] for first, count in zip(firsts, counts, strict=True))
        return np.array([numbers.setdefault(rows.tobytes(), len(numbers)) for rows in slices], np.int64)


def keyed_classes(analysis: LocalAnalysis, budget: Budget) -> list[KeyedClass]:
    """Two classes that could each be the key of the other only number a set of cells. Neither is split."""
    neighbours: dict[Symbol, dict[PositionClass, None]] = {}
    for member in analysis.classes:
        for position in member.positions:
            if position.column < len(position.symbol.arguments) and position.type.domain.size > 1:
                neighbours.setdefault(position.symbol, {})[member] = None
    keys: dict[PositionClass, list[tuple[PositionClass, KeyArgument]]] = {}
    for member in (member for classes, _ in analysis.parts for member in classes if member.positions):
        first, *rest = (neighbours.get(position.symbol, {}) for position in member.positions)
        others = [other for other in first if other is not member and all(other in each for each in rest)]
        if others and budget.spend(Detection.current().work_per_slot * analysis.decomposition.slots):
            keys[member] = KeyFinder(analysis.decomposition, member).arguments(others)
    found = []
    for member, key in keys.items():
        arguments = [argument for other, argument in key if member not in dict(keys.get(other, ()))]
        shared = [argument for argument in arguments if _is_shared_in_tables(argument, analysis)]
        for chosen in filter(None, [shared, arguments] if shared != arguments else [shared]):
            if split := _Splitter(analysis, member, chosen).split(budget):
                found.append(split)
                break
    return found


def _is_shared_in_tables(key: KeyArgument, analysis: LocalAnalysis) -> bool:
    """In `abs(f(v, i) - f(w, i))` the two values can move together under the key `i`, but not under `v`."""
    copies = analysis.decomposition.copies
    return all(len({key.terms[slot] for slot in copy.slots if slot in key.terms}) < 2 for copy in copies)


class _Splitter:
    def __init__(self, analysis: LocalAnalysis, member: PositionClass, key: Sequence[KeyArgument]) -> None:
        self._analysis, self._member, self._key = analysis, member, key
        self._columns = {p.symbol: tuple(a.columns[p.symbol] for a in key) for p in member.positions}
        self._unnamed = PositionClass(member.positions, member.types)

    def split(self, budget: Budget) -> KeyedClass | None:
        atoms, tuning = self._analysis.atoms, Detection.current()
        if not budget.spend(sum(atoms[symbol].count for symbol in self._columns) // tuning.atoms_per_work):
            return None
        tables = [*self._copies(), *self._names()]
        is_open = all(atoms[symbol].count == symbol.atom_count for symbol in self._columns)
        is_open &= len({position.type for position in self._member.positions}) == 1
        standing = None if is_open else self._standing()
        keys = all_keys(self._columns) if standing is None else unique_rows(standing[:, :-1])
        numbers = [np.zeros(len(keys), np.int64), *(table.profiles(keys) for table in tables if table.key)]
        firsts, profiles = distinct_keys(row_keys(numbers, len(keys)))
        if len(firsts) > tuning.key_profiles:
            return None
        found = []
        for profile, key in enumerate(keys[firsts]):
            facts = [table.fact(self._unnamed, key) for table in tables]
            active = (
                None if standing is None else Domain.of(standing[(standing[:, :-1] == key).all(axis=1), -1])
            )
            group = local_symmetries([self._unnamed], facts, atoms, budget, active)
            if group.out_of_budget:
                return None
            if not group.is_trivial:
                found.append(Keyed(self._columns, keys[profiles == profile], group))

        def common() -> Group:
            facts = [table.fact(self._unnamed) for table in tables]
            return local_symmetries([self._unnamed], facts, atoms, Budget.of(self._analysis.problem))

        return KeyedClass(self._member.positions, found, common) if found else None

    def _standing(self) -> Codes:
        """Each key with each element of the class that stands in one of its undecided atoms."""
        pieces = []
        for symbol, column in self._member.positions:
            atoms = self._analysis.atoms[symbol]
            pieces.append(atoms.tuples(atoms.undecided.codes)[:, [*self._columns[symbol], column]])
        return unique_rows(np.concatenate(pieces))

    def _copies(self) -> Iterator[_Table]:
        """A table with elements under different keys must be preserved by the permutation of each alone."""
        decomposition, slots = self._analysis.decomposition, set(self._member.slots)
        declared = {slot: position.symbol for position, slot in decomposition.positions.items()}
        seen: set[Hashable] = set()
        for copy in decomposition.copies:
            by_key: dict[tuple[KeyTerm, ...] | Symbol, list[int]] = {}
            for column, slot in enumerate(copy.slots):
                if slot in slots:
                    by_key.setdefault(declared.get(slot) or self._terms(slot), []).append(column)
            for terms, moving in by_key.items():
                if isinstance(terms, Symbol):
                    columns, constants = {i: a.columns[terms] for i, a in enumerate(self._key)}, {}
                else:
                    columns = {
                        i: copy.slots.index(variables[0])
                        for i, (term, variables) in enumerate(terms)
                        if isinstance(term, Variable) and variables[0] in copy.slots
                    }
                    constants = self._constants(terms)
                if (name := (copy.key, *moving, str(columns), str(constants))) not in seen:
                    seen.add(name)
                    tuples = copy.tuples()
                    assert tuples is not None, "the class would be pinned"
                    columns |= {i: tuples.shape[1] + n for n, i in enumerate(constants)}
                    given = np.tile(np.array([*constants.values()], np.int64), (len(tuples), 1))
                    yield _Table(np.hstack([tuples, given]), tuple(moving), columns)

    def _names(self) -> Iterator[_Table]:
        """A named element stays, but `GroupOf(ann, 1) = red` names it in one week only."""
        rows: dict[tuple[int, ...], list[list[int]]] = {}
        slots = set(self._member.slots)
        for slot, code, _ in self._analysis.decomposition.named:
            if slot in slots:
                constants = self._constants(self._terms(slot))
                rows.setdefault(tuple(constants), []).append([code, code, *constants.values()])
        for arguments, named in rows.items():
            columns = {argument: 2 + n for n, argument in enumerate(arguments)}
            yield _Table(unique_rows(np.array(named, np.int64)), (0,), columns)

    def _terms(self, slot: Slot) -> tuple[KeyTerm, ...]:
        return tuple(argument.terms[slot] for argument in self._key)

    def _constants(self, terms: Sequence[KeyTerm]) -> dict[int, int]:
        """The arguments of a key that are one known element."""
        problem, found = self._analysis.problem, {}
        for argument, (term, _) in enumerate(terms):
            match term:
                case Value(code):
                    found[argument] = code
                case Apply(symbol, ()) if problem.is_input(symbol):
                    for (code,) in problem.structure[symbol].true.tolist():
                        found[argument] = code
        return found
