"""How a group is broken, as data: one order on the atoms and the symmetries to compare a model with."""

from collections.abc import Mapping
from dataclasses import field

from ldsymc.ir.elements import Codes
from ldsymc.ir.literals import Literals
from ldsymc.ir.problem import Sentence
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.support.arrays import Indices
from ldsymc.support.records import entity
from ldsymc.symmetry.groups.group import Generator, Keyed, Subdomain


@entity
class AtomLayout:
    """A regular order on the atoms: symbol by symbol, and a symbol's tuples lexicographically."""

    columns: Mapping[Symbol, tuple[int, ...]] = field(default_factory=dict)
    """Every symbol in its turn, with its columns from the slowest to the fastest. A function's value is the
    fastest, so its atoms come cell by cell."""
    elements: Mapping[Position, Codes] = field(default_factory=dict)
    """All elements of a position's type in their turn. They ascend at a position that is not listed."""

    @property
    def positions(self) -> list[Position]:
        """Symbol by symbol, and from the slowest column to the fastest."""
        return [Position(symbol, column) for symbol, columns in self.columns.items() for column in columns]

    def is_value(self, position: Position) -> bool:
        """Is this the fastest of several columns?"""
        columns = self.columns[position.symbol]
        return len(columns) > 1 and position.column == columns[-1]


@entity
class Plan:
    """Keeps a model unless one of the listed symmetries maps it to a model that comes before it.

    Two assignments are compared at the first atom of `order` on which they differ, and the one that gives it
    the value `preferred` comes first. Any subset of these constraints keeps a model of every orbit.
    """

    order: Literals
    """Every undecided atom once, with the output vocabulary first. Empty if nothing is broken."""
    preferred: bool
    subdomains: tuple[Subdomain, ...]
    """Broken by the swaps of adjacent rows, as the rows are listed here."""
    generators: tuple[Generator, ...]
    units: Literals
    """Literals that are true in the first model of every orbit."""
    layout: AtomLayout = field(default_factory=AtomLayout)
    """The rule that `order` follows, for targets that keep the first-order level."""
    cut: int | None = None
    """The comparison for a generator gives up after this many pairs of atoms. A subdomain's never does."""
    keyed: tuple[Keyed, ...] = ()
    """Each key is compared alone, on whole chains: adjacent rows of the subdomains, and the generators.

    Negations are not listed anywhere in a plan, since all that they say is among the `units`.
    """
    sentences: tuple[Sentence, ...] = ()
    """Constraints to state like the problem's own, on symbols that the rest of the plan leaves alone."""
    ends: Mapping[Subdomain, Indices] = field(default_factory=dict)
    """For each swap of adjacent rows, a place in `order` by which every model that satisfies the units has
    differed from its image. The chain can end there. Those of other subdomains are whole."""

    @property
    def is_empty(self) -> bool:
        return not (self.subdomains or self.generators or self.keyed or len(self.units) or self.sentences)
