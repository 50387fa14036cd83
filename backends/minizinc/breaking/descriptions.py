"""Symmetries in words, for the comments on the constraints that break them. The elements are in the data."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.symmetry.groups.group import Generator, Move, Subdomain

Written: TypeAlias = Callable[[Symbol], Symbol]
"""The user's function for a predicate of bits, and any other symbol itself."""


def described_subdomain(subdomain: Subdomain, written: Written) -> str:
    return ", together with ".join(
        f"{'blocks' if layer.elements.shape[1] > 1 else 'elements'} of {_at(layer.positions, written)}"
        for layer in subdomain.layers
    )


def described_generator(generator: Generator, written: Written, is_regular: bool) -> str:
    parts = [
        f"{_verb(move) if is_regular else 'permuting'} {_at(move.positions, written)}"
        for move in generator.moves
    ]
    for symbol, columns in generator.columns.items():
        is_inverse = symbol.result is not None and columns[-1] != len(symbol.arguments)
        parts.append(f"{'inverting' if is_inverse else 'reordering the arguments of'} {written(symbol).name}")
    parts += [f"taking {written(a).name} to {written(b).name}" for a, b in generator.symbols.items()]
    parts += dict.fromkeys(f"turning pairs of {written(flip.symbol).name} round" for flip in generator.flips)
    return "; ".join(parts)


def _verb(move: Move) -> str:
    return "reversing" if (np.diff(move.images) < 0).all() else "permuting"


def _at(positions: Sequence[Position], written: Written) -> str:
    """`Vertex in Next(*, *), Colouring(*) = _`, where a star is a position that moves."""
    patterns = []
    for symbol in dict.fromkeys(position.symbol for position in positions):
        marks = ["*" if (symbol, column) in positions else "_" for column in range(len(symbol.columns))]
        own = written(symbol)
        arguments = f"({', '.join(marks[: len(own.arguments)])})" if own.arguments else ""
        patterns.append(own.name + arguments + ("" if own.result is None else f" = {marks[-1]}"))
    types = " and ".join(dict.fromkeys(position.type.name for position in positions))
    return f"{types} in {', '.join(patterns)}"
