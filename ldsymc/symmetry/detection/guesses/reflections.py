"""Reflections and swaps: an ordered type reversed, two columns of a symbol exchanged, or two symbols.

The syntax does not show these, so they are guessed. A guess is kept only if it maps the sentences, or else
the ground constraints, onto themselves.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations, islice, pairwise

import numpy as np

from ldsymc.analysis.shapes import same_elements
from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Apply, Atom, Node
from ldsymc.ir.traversal import walk
from ldsymc.ir.vocabulary import Position, Role, Symbol
from ldsymc.support.arrays import rows_among
from ldsymc.symmetry.detection.decomposition.positions import PositionClass
from ldsymc.symmetry.detection.guesses.profiles import exchangeable, reversible
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis
from ldsymc.symmetry.groups.action import moved_elements
from ldsymc.symmetry.groups.group import Generator, Group, Move
from ldsymc.tuning.detection import Detection
from ldsymc.tuning.matching import Matching


class Guesser:
    """Tries guesses with `holds`. A *reversal* is a bit mask of the positions whose types are reversed."""

    def __init__(
        self,
        analysis: LocalAnalysis,
        local: Group,
        split: Collection[Position],
        holds: Callable[[Generator], bool],
    ) -> None:
        """A class that is `split` by a key is not reversed if the local symmetries do that."""
        self._analysis, self._holds = analysis, holds
        self._symbols = [symbol for symbol, atoms in analysis.atoms.symbols.items() if atoms.count]
        self._class_of = {position: member for member in analysis.classes for position in member.positions}
        ordered = _ordered_classes(analysis, local, split)
        self._bits = {position: 1 << i for i, position in enumerate(p for each in ordered for p in each)}
        self._own: dict[Symbol, dict[int, int]] = {}
        """For each symbol, the bits of its positions, each with the bits of its whole class."""
        for positions in ordered:
            whole = sum(self._bits[position] for position in positions)
            for position in positions:
                self._own.setdefault(position.symbol, {})[self._bits[position]] = whole
        self._known: list[int] = []
        """A basis, over GF(2), of the reversals that are symmetries."""
        for generator in local.generators if ordered else ():
            if all(map(self._is_reversal, generator.moves)):
                self._learn(sum(self._bits[p] for move in generator.moves for p in move.positions))
        self._found: list[Generator] = []

    def symmetries(self) -> list[Generator]:
        for reversal in self._reversals([s for s in self._symbols if s.role is Role.USER]):
            if self._reduced(reversal) and self._try(Generator(self._moves(reversal))):
                self._learn(reversal)
        for exchanges in self._column_exchanges():
            accepted = [
                self._may_turn_alone(*one) and self._try_with_reversals(Generator(columns=dict([one])))
                for one in exchanges
            ]
            if accepted.count(False) > 1:
                rejected = [one for one, is_in in zip(exchanges, accepted, strict=True) if not is_in]
                self._try_with_reversals(Generator(columns=dict(rejected)))
        for inverse in self._inverses():
            self._try(inverse)
        self._exchange_symbols()
        return self._found

    def uneven_swaps(self) -> Iterator[Generator]:
        """Swaps of symbols that the theory or the input treats differently, perhaps only at some keys."""
        applied = [s for s in self._symbols if s.arguments and s.role is Role.USER]
        tried = {symbol: number for number, alike in enumerate(self._alike) for symbol in alike}
        output, by_kind = self._analysis.problem.output, dict[Hashable, list[Symbol]]()
        for symbol in applied:
            classes = [self._class_of[Position(symbol, c)] for c in range(len(symbol.columns))]
            kind = symbol.columns, len(symbol.arguments), symbol.partial, symbol in output, *classes
            by_kind.setdefault(kind, []).append(symbol)
        pairs = (pair for symbols in by_kind.values() for pair in pairwise(symbols))
        uneven = (Generator(symbols={a: b, b: a}) for a, b in pairs if tried.get(a) != tried.get(b))
        return islice(uneven, Detection.current().uneven_swaps)

    def _inverses(self) -> Iterator[Generator]:
        """An argument of a total function exchanged with its value, if the theory connects the two."""
        for symbol in self._symbols:
            last = len(symbol.arguments)
            for column, type_ in enumerate(symbol.arguments if symbol.result and not symbol.partial else ()):
                is_graph = self._class_of[Position(symbol, column)] is self._class_of[Position(symbol, last)]
                if is_graph and same_elements(type_, symbol.columns[last]):
                    order = tuple({column: last, last: column}.get(c, c) for c in range(last + 1))
                    yield Generator(columns={symbol: order})

    @cached_property
    def _alike(self) -> list[list[Symbol]]:
        return list(_alike_symbols(self._analysis, self._symbols))

    def _try(self, guess: Generator) -> bool:
        if holds := self._holds(guess):
            self._found.append(guess)
        return holds

    def _try_with_reversals(self, exchange: Generator) -> bool:
        distinct = {0: 0}
        for reversal in self._reversals([*exchange.columns, *exchange.symbols]):
            distinct.setdefault(self._reduced(reversal), reversal)
        return any(self._try(replace(exchange, moves=self._moves(r))) for r in distinct.values())

    def _reversals(self, symbols: Sequence[Symbol]) -> list[int]:
        """Whole classes of these symbols, alone, all together and in pairs; then single columns."""
        own = [self._own.get(symbol, {}) for symbol in symbols]
        wholes = sorted({whole for bits in own for whole in bits.values()})
        pairs = islice((a | b for a, b in combinations(wholes, 2)), Matching.current().reversal_pairs)
        columns = sorted(bit for bits in own if len(bits) > 1 for bit in bits)
        return list(dict.fromkeys([*wholes, sum(wholes), *pairs, *columns]))

    def _reduced(self, reversal: int) -> int:
        """Equal for reversals that differ by a known symmetry."""
        for known in self._known:
            reversal = min(reversal, reversal ^ known)
        return reversal

    def _learn(self, reversal: int) -> None:
        self._known.append(self._reduced(reversal))

    def _moves(self, reversal: int) -> tuple[Move, ...]:
        by_type: dict[Hashable, list[Position]] = {}
        for position, bit in self._bits.items() if reversal else ():
            if bit & reversal:
                by_type.setdefault(position.type, []).append(position)
        return tuple(Move(tuple(positions), *_reversed(positions[0])) for positions in by_type.values())

    def _is_reversal(self, move: Move) -> bool:
        return all(
            position in self._bits and np.array_equal((move.elements, move.images), _reversed(position))
            for position in move.positions
        )

    def _column_exchanges(self) -> list[list[tuple[Symbol, tuple[int, ...]]]]:
        """Exchanges of two arguments, gathered by their types, since they may only work together."""
        gathered: dict[Hashable, list[tuple[Symbol, tuple[int, ...]]]] = {}
        class_of = self._class_of
        for symbol in self._symbols:
            for (i, left), (j, right) in combinations(enumerate(symbol.arguments), 2):
                if (
                    1 < left.domain.size <= Matching.current().longest_guessed_type
                    and same_elements(left, right)
                    and exchangeable(
                        class_of[Position(symbol, i)], class_of[Position(symbol, j)], left.domain
                    )
                ):
                    columns = tuple({i: j, j: i}.get(c, c) for c in range(len(symbol.columns)))
                    turn = sum(listed[-1][0] is symbol for listed in gathered.values())
                    gathered.setdefault((frozenset((left, right)), turn), []).append((symbol, columns))
        return list(gathered.values())

    def _may_turn_alone(self, symbol: Symbol, columns: tuple[int, ...]) -> bool:
        """Not if the theory ties another symbol to just one of the two arguments."""
        left, right = (self._class_of[Position(symbol, i)] for i, old in enumerate(columns) if i != old)
        return left is right or all(p.symbol is symbol for p in (*left.positions, *right.positions))

    def _exchange_symbols(self) -> None:
        def swap(first: Symbol, second: Symbol) -> bool:
            """A hidden symbol is determined by the user's, so it can only move together with them."""
            exchange = Generator(symbols={first: second, second: first})
            return first.role is Role.USER and self._try_with_reversals(exchange)

        lone_pairs: dict[Symbol, Symbol] = {}
        for alike in self._alike:
            lasts: list[Symbol] = []
            for symbol in alike:
                recent = lasts[-Matching.current().swap_partners :]
                partner = next((last for last in recent if swap(last, symbol)), None)
                lasts = [*(last for last in lasts if last is not partner), symbol]
            if len(alike) == len(lasts) == 2:
                lone_pairs |= {alike[0]: alike[1], alike[1]: alike[0]}
        if len(lone_pairs) > 2 and any(symbol.role is Role.USER for symbol in lone_pairs):
            self._try_with_reversals(Generator(symbols=lone_pairs))


def _alike_symbols(analysis: LocalAnalysis, symbols: Sequence[Symbol]) -> Iterator[list[Symbol]]:
    """Sets of symbols with the same types and role, which occur equally often in equally long texts."""
    problem = analysis.problem
    texts: list[list[Node]] = [[sentence.formula] for sentence in problem.sentences]
    texts += [
        [Atom(r.symbol, r.head), r.body] for definition in problem.definitions for r in definition.rules
    ]
    lengths: dict[Symbol, list[int]] = {}
    for text in texts:
        applied = [node.symbol for root in text for node in walk(root) if isinstance(node, Atom | Apply)]
        for symbol in applied:
            lengths.setdefault(symbol, []).append(len(applied))
    found: dict[Hashable, list[Symbol]] = {}
    output = set(problem.output)
    for symbol in symbols:
        ranges = tuple((t.domain.low, t.domain.high, t.domain.size) for t in symbol.columns)
        kind = len(symbol.arguments), symbol.partial, symbol.role, symbol in output
        occurrences = tuple(sorted(lengths.get(symbol, ())))
        found.setdefault((ranges, kind, analysis.atoms[symbol].count, occurrences), []).append(symbol)
    for first, *others in found.values():
        yield [first, *(s for s in others if all(map(same_elements, s.columns, first.columns)))]


def _ordered_classes(
    analysis: LocalAnalysis, local: Group, split: Collection[Position]
) -> list[list[Position]]:
    """The positions of each class worth reversing: one that is ordered, or a pair that the theory names."""
    largest: Counter[Position] = Counter()
    for subdomain in local.subdomains:
        for position in subdomain.layers[0].positions if len(subdomain.layers) == 1 else ():
            largest[position] = max(largest[position], subdomain.size)
    longest = Matching.current().longest_guessed_type
    classes = {
        member: [p for p in member.positions if max(1, largest[p]) < p.type.domain.size <= longest]
        for member in analysis.classes
        if member.is_ordered or _is_named_pair(member)
        if member.positions[0] not in split or not _keeps_facts_reversed(member, analysis)
    }
    domains = {member: positions[0].type.domain for member, positions in classes.items() if positions}
    return [classes[member] for member in reversible(domains)]


def _is_named_pair(member: PositionClass) -> bool:
    return len(member.named) == 2 and all(position.type.domain.size == 2 for position in member.positions)


def _keeps_facts_reversed(member: PositionClass, analysis: LocalAnalysis) -> bool:
    reversal = Move(member.positions, *_reversed(member.positions[0]))
    for fact in analysis.facts.on(member):
        is_own = np.array([other is member for other in fact.classes])
        if not rows_among(
            np.where(is_own, moved_elements(reversal, fact.tuples), fact.tuples), fact.tuples
        ).all():
            return False
    return not member.named


def _reversed(position: Position) -> tuple[Codes, Codes]:
    codes = position.type.domain.codes
    moves = codes != codes[::-1]
    return codes[moves], codes[::-1][moves]
