"""Symmetries in words, for the comments on the constraints that break them. The elements are in the data."""

from collections.abc import Sequence

import numpy as np

from ldsymc.ir.vocabulary import Position
from ldsymc.symmetry.groups.group import Generator, Move, Subdomain


def described_subdomain(subdomain: Subdomain) -> str:
    return ", together with ".join(
        f"{'blocks' if layer.elements.shape[1] > 1 else 'elements'} of {_at(layer.positions)}"
        for layer in subdomain.layers
    )


def described_generator(generator: Generator) -> str:
    parts = [f"{_verb(move)} {_at(move.positions)}" for move in generator.moves]
    parts += [f"reordering the arguments of {symbol.name}" for symbol in generator.columns]
    parts += [f"taking {symbol.name} to {image.name}" for symbol, image in generator.symbols.items()]
    parts += dict.fromkeys(f"turning pairs of {flip.symbol.name} round" for flip in generator.flips)
    return "; ".join(parts)


def _verb(move: Move) -> str:
    return "reversing" if len(move.images) > 2 and (np.diff(move.images) < 0).all() else "permuting"


def _at(positions: Sequence[Position]) -> str:
    """`Vertex in Next(*, *), Colouring(*) = _`, where a star is a position that moves."""
    patterns = []
    for symbol in dict.fromkeys(position.symbol for position in positions):
        marks = ["*" if (symbol, column) in positions else "_" for column in range(len(symbol.columns))]
        arguments = f"({', '.join(marks[: len(symbol.arguments)])})" if symbol.arguments else ""
        patterns.append(symbol.name + arguments + ("" if symbol.result is None else f" = {marks[-1]}"))
    types = " and ".join(dict.fromkeys(position.type.name for position in positions))
    return f"{types} in {', '.join(patterns)}"
