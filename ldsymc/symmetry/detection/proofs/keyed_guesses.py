"""A guess that can be applied at each key alone: home and away exchanged in any one game.

The occurrences of the changed symbols in a formula fall into sets with the same key terms. A formula keeps
its value if changing any choice of these sets gives it the same shape, or if each of its parts keeps its own.
In a conjunction, a disjunction or a sum the parts may also trade places, for each binding of their variables:

    #{p: Home(w, p) = t} + #{p: Away(w, p) = t}
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from ldsymc.analysis.clauses import guarded_clauses
from ldsymc.analysis.shapes import shape
from ldsymc.ir.build import conjunction
from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import (
    Aggregate,
    And,
    Apply,
    Arithmetic,
    Atom,
    Exists,
    Fold,
    Forall,
    Formula,
    Node,
    Operator,
    Or,
    Term,
    Variable,
)
from ldsymc.ir.linear import linear_form
from ldsymc.ir.literals import TOP
from ldsymc.ir.rewriting import reads
from ldsymc.ir.traversal import children, free_variables, walk
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.support.arrays import rows_among, unique_rows
from ldsymc.symmetry.detection.decomposition.positions import PositionClass
from ldsymc.symmetry.detection.proofs.restating import Guess, changed_symbols, restated
from ldsymc.symmetry.detection.proofs.theory import Theory
from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.group import Generator, Group, KeyColumns, Keyed, Negation
from ldsymc.symmetry.groups.per_key import all_keys, diagonals, negated_atoms, order_of
from ldsymc.tuning.detection import Detection


def keyed_guess(
    guess: Guess,
    theory: Theory,
    parts: Sequence[Formula],
    class_of: Mapping[Position, PositionClass],
    action: Action,
) -> Keyed | None:
    """The guess under the longest key for which it is proved. `parts` are those that it can change."""
    arguments = _key_arguments(guess, class_of)[: Detection.current().key_arguments]
    if not (arguments and parts and theory.can_restate(guess)):
        return None
    for chosen in (c for size in range(len(arguments), 0, -1) for c in combinations(arguments, size)):
        columns = {symbol: tuple(each[symbol] for each in chosen) for symbol in chosen[0]}
        if (excluded := _Prover(theory, guess, columns).exceptions(parts)) is not None:
            keys = _usable_keys(guess, columns, action)
            if len(keys := keys[~rows_among(keys, excluded)]):
                group = Group(negations=(guess,)) if isinstance(guess, Negation) else Group((), (guess,))
                return Keyed(columns, keys, replace(group, order=lambda: 2))
    return None


def merged(guesses: Sequence[Keyed], action: Action) -> list[Keyed]:
    """Guesses that share symbols and all their keys as one group, such as the swaps among three symbols."""
    found: list[Keyed] = []
    for keyed in guesses:
        for other in [other for other in found if _share_keys(keyed, other, action)]:
            found.remove(other)
            generators = (*other.group.generators, *keyed.group.generators)
            group = Group((), generators, negations=(*other.group.negations, *keyed.group.negations))
            joint = Keyed({**other.columns, **keyed.columns}, keyed.keys, group)
            keyed = replace(joint, group=replace(group, order=partial(_order, joint, action)))
        found.append(keyed)
    return found


def _share_keys(one: Keyed, other: Keyed, action: Action) -> bool:
    """With no atom decided, the group then acts alike at every key."""
    common = [symbol for symbol in one.columns if symbol in other.columns]
    return (
        bool(common)
        and all(one.columns[symbol] == other.columns[symbol] for symbol in common)
        and all(action.atoms[s].count == s.atom_count for s in (*one.columns, *other.columns))
        and np.array_equal(one.keys, other.keys)
    )


def _order(keyed: Keyed, action: Action) -> int | None:
    return order_of(diagonals(keyed, action), Detection.current().order_work)


def _key_arguments(guess: Guess, class_of: Mapping[Position, PositionClass]) -> list[dict[Symbol, int]]:
    """Arguments that the guess leaves alone, one of each symbol and all in one class."""
    generator = guess if isinstance(guess, Generator) else Generator()
    moved = {position for move in generator.moves for position in move.positions}
    symbols = changed_symbols(guess)
    found: dict[Hashable, dict[Symbol, int]] = {}
    for symbol in symbols:
        seen: Counter[Hashable] = Counter()
        for column, type_ in enumerate(symbol.arguments):
            position, order = Position(symbol, column), generator.columns.get(symbol)
            if position not in moved and (not order or order[column] == column) and type_.domain.size > 1:
                name = column if generator.symbols else class_of[position]
                found.setdefault((name, seen[name]), {})[symbol] = column
                seen[name] += 1
    return [columns for columns in found.values() if len(columns) == len(symbols)]


def _usable_keys(guess: Guess, columns: KeyColumns, action: Action) -> Codes:
    """The keys at which the guess changes some atom, and keeps the decided atoms as they are."""
    spares = isinstance(guess, Negation) and any(map(len, guess.spared.values()))
    if not spares and all(action.atoms[symbol].count == symbol.atom_count for symbol in columns):
        return all_keys(columns)
    changing, spoiled = [], []
    for symbol, key in columns.items():
        atoms = action.atoms[symbol]
        undecided, true = (atoms.tuples(each.codes)[:, key] for each in (atoms.undecided, atoms.true))
        if isinstance(guess, Negation):
            changing.append(undecided[negated_atoms(guess, action.atoms)[atoms.first :][: atoms.count]])
            spoiled.append(true[:0])
        else:
            images = action.images(guess, symbol, atoms.undecided.codes)
            changing.append(undecided[images != atoms.first + np.arange(atoms.count)])
            spoiled.append(undecided[(images == 0) | (abs(images) == TOP)])
            spoiled.append(true[action.images(guess, symbol, atoms.true.codes) != TOP])
    keys = unique_rows(np.concatenate(changing))
    usable: Codes = keys[~rows_among(keys, np.concatenate(spoiled))]
    return usable


class _Prover:
    def __init__(self, theory: Theory, guess: Guess, columns: KeyColumns) -> None:
        self._theory, self._guess, self._columns = theory, guess, columns
        # Both are keyed by the identity of a list of nodes, and hold on to that list.
        self._siblings: dict[int, tuple[Sequence[Node], dict[int, list[Node]]]] = {}
        self._shapes: dict[int, tuple[Sequence[Node], set[Hashable]]] = {}

    def exceptions(self, parts: Sequence[Formula]) -> Codes | None:
        """Keys that have to stay as they are, if the guess is a symmetry at others that are mentioned."""
        objective = self._theory.objective
        if objective and not self._is_kept(objective):
            return None
        found = [np.zeros((0, len(next(iter(self._columns.values())))), np.int64)]
        is_mentioned = bool(objective and reads(objective, self._columns))
        for part in parts:
            if self._is_kept(part) or self._stays_among(part, parts, Forall):
                is_mentioned = True
            elif (keys := self._keys_in(part)) is None:
                return None
            else:
                found += keys
        return np.concatenate(found) if is_mentioned else None

    def _keys_in(self, part: Formula) -> list[Codes] | None:
        """The keys that a sentence is about, if they are constants or the input guards them."""
        known, found = self._theory.known, []
        for clause in guarded_clauses(part, known.database.is_known):
            for terms in self._keys(conjunction(clause.violation)).values():
                variables = {variable for term in terms for variable in free_variables(term)}
                guards = [guard for guard in clause.guards if variables.intersection(free_variables(guard))]
                if (variables and not guards) or not all(map(known.database.is_known, terms)):
                    return None
                if (keys := known.table(conjunction(guards), terms)) is None:
                    return None
                found.append(keys)
        return found

    def _is_kept(self, node: Node) -> bool:
        """Whatever the free variables are, and at whichever keys the guess is applied."""
        if not reads(node, self._columns):
            return True
        is_changed = isinstance(node, Atom | Apply) and node.symbol in self._columns
        match node:
            case And(parts) | Or(parts):
                kind = Forall if isinstance(node, And) else Exists
                return all(self._is_kept(part) or self._stays_among(part, parts, kind) for part in parts)
            case _ if not is_changed and all(map(self._is_kept, children(node))):
                return True
            case Arithmetic(Operator.ADD) | Aggregate(Fold.SUM):
                return self._is_same_sum(node)
        return self._stays_among(node, [node], type(node) if isinstance(node, Forall | Exists) else None)

    def _stays_among(self, node: Node, siblings: Sequence[Node], kind: type | None) -> bool:
        """Is each changed form of the node a sibling? A quantifier of this kind may bind the keys."""
        own = node.variables if isinstance(node, Forall | Exists) and type(node) is kind else ()
        keys = self._keys(node)
        if len(keys) > Detection.current().key_terms or not self._are_fixed(keys, node, own):
            return False
        choices = (c for size in range(1, len(keys) + 1) for c in combinations(keys, size))
        alike = self._by_size(siblings).get(_size(node), [])
        return all(self._is_among(self._changed(node, chosen), alike) for chosen in choices)

    def _by_size(self, siblings: Sequence[Node]) -> dict[int, list[Node]]:
        if id(siblings) not in self._siblings:
            found: dict[int, list[Node]] = {}
            for other in siblings:
                found.setdefault(_size(other), []).append(other)
            self._siblings[id(siblings)] = siblings, found
        return self._siblings[id(siblings)][1]

    def _is_among(self, node: Node, others: Sequence[Node]) -> bool:
        if id(others) not in self._shapes:
            self._shapes[id(others)] = others, set(map(self._shape, others)) - {None}
        return self._shape(node) in self._shapes[id(others)][1]

    def _is_same_sum(self, total: Term) -> bool:
        """Each summand is kept, or has one key and trades places with another."""
        before: Counter[Hashable] = Counter()
        after: Counter[Hashable] = Counter()
        for summand, own, factor in _summands(total):
            if summand is total or not self._is_kept(summand):
                keys = self._keys(summand)
                if len(keys) > 1 or not self._are_fixed(keys, summand, own):
                    return False
                before[self._shape(summand)] += factor
                after[self._shape(self._changed(summand, list(keys)))] += factor
        return None not in before and None not in after and dict(before) == dict(after)

    def _keys(self, root: Node) -> dict[Hashable, tuple[Term, ...]]:
        """The key terms in a node, by their shapes."""
        applied = (n for n in walk(root) if isinstance(n, Atom | Apply) and n.symbol in self._columns)
        return {self._name(node): self._key(node) for node in applied}

    def _key(self, node: Atom | Apply) -> tuple[Term, ...]:
        return tuple(node.arguments[column] for column in self._columns[node.symbol])

    def _name(self, node: Atom | Apply) -> Hashable:
        return tuple(shape(term, {}, {}) for term in self._key(node))

    def _are_fixed(
        self, keys: Mapping[Hashable, Sequence[Term]], node: Node, own: Sequence[Variable]
    ) -> bool:
        """Does each key have one value throughout the node, for a binding of its own variables?"""
        outside = {*free_variables(node), *own}
        terms = [term for key in keys.values() for term in key]
        return all(outside.issuperset(free_variables(t)) and not reads(t, self._columns) for t in terms)

    def _changed(self, root: Node, keys: Sequence[Hashable]) -> Node:
        return restated(root, self._guess, lambda n: n.symbol in self._columns and self._name(n) in keys)

    def _shape(self, node: Node) -> Hashable:
        return self._theory.shape(node, in_order=list(self._columns))


def _size(node: Node) -> int:
    """The number of applied symbols, which no guess changes."""
    return sum(isinstance(below, Atom | Apply) and bool(below.arguments) for below in walk(node))


def _summands(total: Term) -> Iterator[tuple[Term, Sequence[Variable], int]]:
    """Each with the variables over which it is summed, and its factor."""
    for term, factor in linear_form(total).coefficients.items():
        if isinstance(term, Aggregate) and term.fold is Fold.SUM:
            for weighted in term.sets:
                yield (
                    term if len(term.sets) == 1 else Aggregate(Fold.SUM, (weighted,)),
                    weighted.variables,
                    factor,
                )
        else:
            yield term, (), factor
