"""What detection finds: symmetries as permutations of elements at argument positions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import field
from enum import Enum
from typing import TypeAlias

from ldsymc.ir.elements import Codes
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.support.records import entity

KeyColumns: TypeAlias = Mapping[Symbol, tuple[int, ...]]


class Mode(Enum):
    """Which group to look for."""

    NONE = "none"
    PAPER = "paper"
    """Local domain symmetry as in 2016: one class of positions at a time, on the tables as given."""
    AUTO = "auto"
    """Also joint permutations, symmetry that the syntax hides, reflections and swaps."""
    ISOMORPHISM = "isomorphism"
    """Exactly one permutation per type that preserves the input, named elements, arithmetic and objective."""


@entity
class Layer:
    """Elements that move together at some positions of open symbols. Shape (rows, elements per row)."""

    positions: tuple[Position, ...]
    elements: Codes


@entity
class Subdomain:
    """Rows of elements of which every permutation, applied to all layers at once, is a symmetry.

    The paper's interchangeable subdomain has one layer with one element per row. Wider rows are blocks that
    swap as wholes. The layers share no position, and a layer repeats no element.
    """

    layers: tuple[Layer, ...]

    @property
    def size(self) -> int:
        return len(self.layers[0].elements)

    @property
    def is_plain(self) -> bool:
        """Is it a subdomain as the paper has them: single elements at one class of positions?"""
        return len(self.layers) == 1 and self.layers[0].elements.shape[1] == 1

    @property
    def rows_at(self) -> dict[Position, Codes]:
        """The rows at each of its positions."""
        return {position: layer.elements for layer in self.layers for position in layer.positions}


@entity
class Move:
    """A permutation at some positions of open symbols: `elements`, ascending, go to `images`."""

    positions: tuple[Position, ...]
    elements: Codes
    images: Codes


@entity
class Flip:
    """Two columns of a symbol exchanged, but only in the atoms that have one of the `pairs` there.

    It lets a label follow an edge that the input lists in the other direction. `pairs` has the shape
    (pairs, 2), is sorted, and holds each pair both ways round.
    """

    symbol: Symbol
    columns: tuple[int, int]
    pairs: Codes


@entity
class Generator:
    """One symmetry. An atom's elements move first, then it flips, then its columns and its symbol change.

    Column `i` of the image of an atom of `s` is column `columns[s][i]` of the moved atom, and the image is
    an atom of `symbols[s]`. What is not listed stays.
    """

    moves: tuple[Move, ...] = ()
    columns: Mapping[Symbol, tuple[int, ...]] = field(default_factory=dict)
    symbols: Mapping[Symbol, Symbol] = field(default_factory=dict)
    flips: tuple[Flip, ...] = ()


@entity
class Negation:
    """True and false swapped in the atoms of some predicates, all at once."""

    spared: Mapping[Symbol, Codes]
    """Each predicate, with the tuples that keep their value, such as the diagonal of a loopless graph.
    All atoms that the structure decides are among them."""


@entity
class Keyed:
    """A group of which each key has a copy of its own, which acts only on the atoms with that key.

    In `GroupOf(Golfer, Week) : Group` the key is the week, and every week can rename its groups.
    """

    columns: KeyColumns
    """Where the key stands in each symbol that the group changes. The group moves nothing there."""
    keys: Codes
    """Shape (keys, columns of a key), sorted."""
    group: Group
    """It has no keyed part itself. On atoms with other keys it need not be a symmetry, nor a permutation."""


@entity
class Group:
    """The group that the subdomains, generators, negations and keyed groups generate together.

    Every member maps undecided atoms to undecided atoms or their negations, output atoms to output atoms,
    and models to models of the same objective value. Only the mirror image of a ruler is no map on atoms.
    """

    subdomains: tuple[Subdomain, ...] = ()
    generators: tuple[Generator, ...] = ()
    out_of_budget: bool = False
    """Detection stopped early, so there may be more symmetry than this."""
    graph_vertices: int = 0
    """The total size of the graphs whose automorphisms were searched for."""
    order: Callable[[], int | None] = lambda: 1
    """Counts the permutations of the atoms in the group, which can take a while. `None` if it is too hard."""
    negations: tuple[Negation, ...] = ()
    keyed: tuple[Keyed, ...] = ()
    rulers: tuple[Symbol, ...] = ()
    """Ascending functions that can be mirrored between their ends. Nothing else in the group changes them."""
    is_layered: Callable[[], bool] = lambda: True
    """Is it known that every member is a member of each keyed group or negation in turn, and then an unkeyed
    permutation? That is so where these map one another's keys to keys that have the same group."""

    @property
    def is_trivial(self) -> bool:
        return not (self.subdomains or self.generators or self.negations or self.keyed or self.rulers)
