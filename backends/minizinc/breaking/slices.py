"""Symmetries that move one argument of each symbol. They compare slices of the arrays, such as two rows.

Only the elements that move are data, and of two that change places only the earlier one's slice is listed.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.breaking.order import Frame, Order, Step
from ldsymc_backends.minizinc.syntax import Code, word

from ldsymc.ir.elements import Codes
from ldsymc.ir.vocabulary import Position, Type
from ldsymc.support.arrays import Indices, counts_of, starts_of


class Links(NamedTuple):
    """Under symmetry `owners[k]`, the image has the slice of `image[k]` in the place of that of `own[k]`."""

    owners: Indices
    own: Codes
    image: Codes


def are_slices(order: Order, positions: list[Position]) -> bool:
    is_one_each = len({position.symbol for position in positions}) == len(positions)
    return is_one_each and all(p.column < len(order.written(p.symbol).arguments) for p in positions)


def compare_slices(order: Order, links: Mapping[Position, Links], count: int, frame: Frame) -> Code:
    """For `count` symmetries. The positions are in the order of their symbols."""
    in_turn = {}
    for position, own in links.items():
        turn = np.lexsort([order.ranks(position, own.own), own.owners])
        in_turn[position] = Links(*(column[turn] for column in own))
    is_single = all((counts_of(own.owners, count) == 1).all() for own in in_turn.values())
    steps: list[Step | None] = [None] * len(links)
    if is_single:
        generators, pairs, frame = pairs_in_turn(
            order, [(p.type, k.own, k.image) for p, k in in_turn.items()], frame
        )
    else:
        number = order.names.local("s", frame.names)
        link = order.names.local("k", frame.names)
        generators, pairs, frame = [], [], frame.within(number, link)
        for i, (position, own) in enumerate(in_turn.items()):
            sides = [
                order.sequence(position.type, *side) for side in ((own.own, "moved"), (own.image, "image"))
            ]
            pairs.append((word(f"{sides[0]}[{link}]"), word(f"{sides[1]}[{link}]")))
            steps[i] = Step(link, f"index_set({sides[0]})")
            if count > 1:
                starts = starts_of(counts_of(own.owners, count)).tolist()
                spans = [f"{start + 1}..{end}" for start, end in pairwise(starts)]
                name = order.data(position.type, "spans", "set of int", spans)
                generators, steps[i] = (
                    [mzn.generator(number, f"index_set({name})")],
                    Step(link, f"{name}[{number}]"),
                )
    parts = []
    for (symbol, column), pair, step in zip(links, pairs, steps, strict=True):
        elements, sweep = order.sweep(symbol, frame, {column: step})
        first, second = (order.cell(symbol, {**elements, column: element}) for element in pair)
        parts.append(order.part(symbol, first, second, sweep.values()))
    return mzn.iterated("forall", generators, order.no_later(parts))


def pairs_in_turn(
    order: Order, columns: list[tuple[Type, Codes, Codes]], frame: Frame
) -> tuple[list[Code], list[tuple[Code, Code]], Frame]:
    """A loop over the places of some lists of pairs, and in it each list's two elements."""
    declarations, (type_, firsts, _) = order.declarations, columns[0]
    if len(firsts) == 1:
        return (
            [],
            [(declarations.element(int(a[0])), declarations.element(int(b[0]))) for _, a, b in columns],
            frame,
        )
    is_chain = all((a[1:] == b[:-1]).all() for _, a, b in columns)
    chains = [np.append(a, b[-1]) for _, a, b in columns]
    if is_chain and declarations.is_range(type_) and all(is_whole(order, type_, chain) for chain in chains):
        index, name = order.names.index(type_, frame.names), declarations.set_of(type_)
        following = mzn.plus(word(index), 1)
        if enum := declarations.enum_of(type_.domain):
            following = word(f"enum_next({enum}, {index})")
        generator = mzn.generator(index, name, [word(f"{index} < max({name})")])
        return [generator], [(word(index), following)] * len(columns), frame.within(index)
    index = order.names.local("i", frame.names)
    if is_chain:
        rows = [order.sequence(t, chain, "alike") for (t, _, _), chain in zip(columns, chains, strict=True)]
        places, pairs = f"1..length({rows[0]}) - 1", [(f"{r}[{index}]", f"{r}[{index} + 1]") for r in rows]
    else:
        sides = [(order.sequence(t, a, "earlier"), order.sequence(t, b, "later")) for t, a, b in columns]
        places, pairs = f"index_set({sides[0][0]})", [(f"{a}[{index}]", f"{b}[{index}]") for a, b in sides]
    return [mzn.generator(index, places)], [(word(a), word(b)) for a, b in pairs], frame.within(index)


def is_whole(order: Order, type_: Type, elements: Codes) -> bool:
    """Whether these are all elements of the type, in its order."""
    if len(elements) != type_.domain.size:
        return False
    return np.array_equal(elements, order.declarations.numbering.in_order(type_.domain))
