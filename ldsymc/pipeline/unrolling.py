"""Symmetry of merged symbols in the user's own: to swap 0 and 1 in `P(0..2)` is to swap `p` and `q`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ldsymc.ir.elements import Codes
from ldsymc.ir.literals import Literals
from ldsymc.ir.rewriting import reads
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.passes.normal.merging import Merged
from ldsymc.symmetry.groups.action import adjacent_swaps
from ldsymc.symmetry.groups.group import Generator, Group, Keyed, Negation, Subdomain
from ldsymc.symmetry.groups.plan import AtomLayout, Plan


class Unrolling:
    """The *index* is the first column of a merged symbol, which says for which member an atom stands."""

    def __init__(self, merged: Merged) -> None:
        self._merged = merged

    def group(self, group: Group) -> Group:
        subdomains = [s for s in group.subdomains if not any(map(self._is_index, s.rows_at))]
        swaps = adjacent_swaps(s for s in group.subdomains if s not in subdomains)
        parts = [
            Group(
                tuple(map(self._subdomain, subdomains)),
                tuple(map(self._generator, (*swaps, *group.generators))),
                negations=tuple(map(self._negation, group.negations)),
            ),
            *(part for keyed in group.keyed for part in self._per_member(keyed)),
        ]
        return replace(
            group,
            subdomains=tuple(each for part in parts for each in part.subdomains),
            generators=tuple(each for part in parts for each in part.generators),
            negations=tuple(each for part in parts for each in part.negations),
            keyed=tuple(keyed for keyed in group.keyed if self._merged.keys().isdisjoint(keyed.columns)),
            rulers=tuple(ruler for ruler in group.rulers if ruler not in self._merged),
        )

    def plan(self, plan: Plan, numbers: Literals) -> Plan | None:
        """`numbers` has the user's variable for each atom."""
        if not self.can_say(plan):
            return None
        posted = self.group(Group(plan.subdomains, plan.generators, keyed=plan.keyed))
        return replace(
            plan,
            order=numbers[plan.order],
            subdomains=posted.subdomains,
            generators=posted.generators,
            units=np.sign(plan.units) * numbers[abs(plan.units)],
            layout=self._layout(plan.layout),
            keyed=posted.keyed,
        )

    def can_say(self, plan: Plan) -> bool:
        """Not if the order interleaves the bits of wide members, since a layout lists symbol after symbol."""
        is_interleaved = any(own[0] for symbol, own in plan.layout.columns.items() if symbol in self._merged)
        return not is_interleaved and not any(reads(each.formula, self._merged) for each in plan.sentences)

    def _is_index(self, position: Position) -> bool:
        return position.symbol in self._merged and not position.column

    def _members(self, symbol: Symbol, indices: Codes) -> list[Symbol]:
        return [self._merged[symbol][i] for i in symbol.domains[0].index(indices).tolist()]

    def _positions(self, positions: Iterable[Position]) -> tuple[Position, ...]:
        return tuple(
            Position(member, column - (symbol in self._merged))
            for symbol, column in positions
            if column or symbol not in self._merged
            for member in self._merged.get(symbol, [symbol])
        )

    def _subdomain(self, subdomain: Subdomain) -> Subdomain:
        layers = (replace(layer, positions=self._positions(layer.positions)) for layer in subdomain.layers)
        return Subdomain(tuple(layers))

    def _generator(self, generator: Generator) -> Generator:
        symbols = dict(generator.symbols)
        for move in generator.moves:
            for symbol, _ in filter(self._is_index, move.positions):
                inside = symbol.domains[0].contains(move.elements)
                ends = (self._members(symbol, codes[inside]) for codes in (move.elements, move.images))
                symbols.update(zip(*ends, strict=True))
        moves = (replace(move, positions=self._positions(move.positions)) for move in generator.moves)
        return replace(generator, moves=tuple(move for move in moves if move.positions), symbols=symbols)

    def _negation(self, negation: Negation) -> Negation:
        spared = {symbol: rows for symbol, rows in negation.spared.items() if symbol not in self._merged}
        for symbol in filter(self._merged.__contains__, negation.spared):
            rows = negation.spared[symbol]
            for index, member in zip(symbol.domains[0].codes, self._merged[symbol], strict=False):
                spared[member] = rows[rows[:, 0] == index, 1:]
        return Negation(spared)

    def _per_member(self, keyed: Keyed) -> Iterator[Group]:
        """With the index as its key, a group acts on each member alone."""
        for symbol, columns in keyed.columns.items():
            if symbol in self._merged and columns == (0,) and len(keyed.columns) == 1:
                for member in self._members(symbol, keyed.keys[:, 0]):
                    yield Unrolling({symbol: [member]}).group(keyed.group)

    def _layout(self, layout: AtomLayout) -> AtomLayout:
        columns: dict[Symbol, tuple[int, ...]] = {}
        for symbol, own in layout.columns.items():
            if symbol in self._merged:
                turns = layout.elements.get(Position(symbol, 0), symbol.domains[0].codes)
                columns |= dict.fromkeys(self._members(symbol, turns), tuple(c - 1 for c in own[1:]))
            else:
                columns[symbol] = own
        elements = {new: turns for old, turns in layout.elements.items() for new in self._positions([old])}
        return AtomLayout(columns, elements)
