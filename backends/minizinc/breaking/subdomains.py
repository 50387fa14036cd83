"""The swaps of interchangeable elements: sorted rows, value precedence, or a swap at several positions."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.breaking.descriptions import described_subdomain
from ldsymc_backends.minizinc.breaking.generators import compare_generators
from ldsymc_backends.minizinc.breaking.images import Image, changed_symbols, exchange
from ldsymc_backends.minizinc.breaking.order import Frame, Order
from ldsymc_backends.minizinc.breaking.slices import (
    Links,
    are_slices,
    compare_slices,
    is_whole,
    pairs_in_turn,
)
from ldsymc_backends.minizinc.declarations import Constraint
from ldsymc_backends.minizinc.syntax import Code, word

from ldsymc.ir.elements import Codes
from ldsymc.ir.vocabulary import Position, Type
from ldsymc.symmetry.groups.action import Swaps, adjacent_swaps, few_generators
from ldsymc.symmetry.groups.group import Generator, Group, Keyed, Subdomain


def compare_subdomains(
    order: Order,
    subdomains: Sequence[Subdomain],
    in_all_pairs: Collection[Subdomain],
    frame: Frame,
    keyed: Keyed | None,
) -> Iterator[Constraint]:
    """One constraint for all subdomains of a shape. Those `in_all_pairs` swap not just adjacent rows."""
    alike: dict[tuple[object, ...], _Alike] = {}
    for subdomain in subdomains:
        symbols = changed_symbols(order, few_generators(Group((subdomain,))), keyed)
        places = [
            position
            for symbol in symbols
            for position, rows in subdomain.rows_at.items()
            if position.symbol is symbol and position.type.domain.contains(rows[0]).any()
        ]
        shape = tuple((layer.positions, layer.elements.shape[1]) for layer in subdomain.layers)
        if places:
            order.compared.update(symbols)
            key = (*places, shape, subdomain if subdomain in in_all_pairs else None)
            alike.setdefault(key, _Alike(order, places, [], frame)).subdomains.append(subdomain)
    for each in alike.values():
        first = each.subdomains[0]
        comment = f"Interchangeable: {described_subdomain(first, order.written)}."
        if are_slices(order, each.places):
            yield Constraint(comment, each.slices())
        elif any(first.rows_at[position].shape[1] > 1 for position in each.places):
            swaps = list(adjacent_swaps(each.subdomains))
            for number, found in enumerate(compare_generators(order, swaps, frame, keyed)):
                yield Constraint("" if number else comment, found.code)
        else:
            yield Constraint(comment, each.precedence() or each.swapped(first in in_all_pairs))


@dataclass(frozen=True)
class _Alike:
    order: Order
    places: list[Position]
    """Where they move something, in the order of the symbols."""
    subdomains: list[Subdomain]
    frame: Frame

    def _links(self, swaps: Swaps, position: Position) -> Links:
        """The pairs that change places at a position, each with the earlier element first."""
        is_inside = position.type.domain.contains(swaps.left[position])
        one, other = swaps.left[position][is_inside], swaps.right[position][is_inside]
        is_earlier = self.order.ranks(position, one) < self.order.ranks(position, other)
        return Links(
            np.nonzero(is_inside)[0], np.where(is_earlier, one, other), np.where(is_earlier, other, one)
        )

    def slices(self) -> Code:
        swaps = Swaps.adjacent(self.subdomains)
        links = {position: self._links(swaps, position) for position in self.places}
        return compare_slices(self.order, links, len(swaps), self.frame)

    def precedence(self) -> Code | None:
        """If only values are swapped, the first cell that has one of two has the earlier one."""
        order, swaps = self.order, Swaps.adjacent(self.subdomains)
        if any(place.column < len(place.symbol.arguments) or place.symbol.partial for place in self.places):
            return None
        (_, firsts, seconds), *others = (self._links(swaps, position) for position in self.places)
        if not all(np.array_equal((firsts, seconds), other[1:]) for other in others):
            return None
        cells = mzn.concatenation([order.cells(place.symbol, self.frame) for place in self.places])
        type_, declarations = self.places[0].type, order.declarations
        if (firsts[1:] == seconds[:-1]).all():
            chain = np.append(firsts, seconds[-1])[:: 1 if order.plan.preferred else -1]
            return declarations.constraint("value_precede_chain", self._listed(type_, chain), cells)
        pair = (firsts, seconds) if order.plan.preferred else (seconds, firsts)
        generators, (values,), frame = pairs_in_turn(order, [(type_, *pair)], self.frame)
        cells = mzn.concatenation([order.cells(place.symbol, frame) for place in self.places])
        return mzn.iterated("forall", generators, declarations.constraint("value_precede", *values, cells))

    def _listed(self, type_: Type, elements: Codes) -> Code:
        if not is_whole(self.order, type_, elements):
            return word(self.order.sequence(type_, elements, "alike"))
        name, index = self.order.declarations.set_of(type_), self.order.names.index(type_, self.frame.names)
        if not self.order.declarations.enum_of(type_.domain):
            return word(name)
        return mzn.comprehension(
            word(index), [mzn.generator(index, name)]
        )  # version 2.6 can abort on the enum

    def swapped(self, in_all_pairs: bool) -> Code:
        order, swaps = self.order, Swaps.adjacent(self.subdomains)
        if in_all_pairs:
            generators, pairs, frame = self._all_pairs()
        else:
            columns = [(p.type, swaps.left[p][:, 0], swaps.right[p][:, 0]) for p in self.places]
            generators, pairs, frame = pairs_in_turn(order, columns, self.frame)
        if generators and len(set(pairs)) == 1 and pairs[0][1].flat.endswith(("]", ")")):
            named = [order.names.local(name, frame.names) for name in "ab"]
            generators += [
                Code((f"{name} = ", element)) for name, element in zip(named, pairs[0], strict=True)
            ]
            pairs, frame = [(word(named[0]), word(named[1]))] * len(pairs), frame.within(*named)
        exchanges = {place: exchange(order, *pair) for place, pair in zip(self.places, pairs, strict=True)}
        image = Image(order, exchanges, Generator())
        parts = [image.part(symbol, frame) for symbol in dict.fromkeys(place.symbol for place in self.places)]
        return mzn.iterated("forall", generators, order.no_later(parts))

    def _all_pairs(self) -> tuple[list[Code], list[tuple[Code, Code]], Frame]:
        order, type_, (subdomain,) = self.order, self.places[0].type, self.subdomains
        rows = [subdomain.rows_at[place][:, 0] for place in self.places]
        i, j = (order.names.local(name, self.frame.names) for name in "ij")
        if len(rows[0]) == type_.domain.size and all(np.array_equal(own, rows[0]) for own in rows):
            source, pairs = order.declarations.set_of(type_), [(word(i), word(j))] * len(rows)
        else:
            names = [order.sequence(p.type, own, "alike") for p, own in zip(self.places, rows, strict=True)]
            source, pairs = f"index_set({names[0]})", [(word(f"{n}[{i}]"), word(f"{n}[{j}]")) for n in names]
        return [mzn.generator(f"{i}, {j}", source, [word(f"{i} < {j}")])], pairs, self.frame.within(i, j)
