"""How a group is broken, as data: one order on the atoms and the symmetries to compare a model with."""

from dataclasses import dataclass

from ldsymc.ir.literals import Literals
from ldsymc.symmetry.group import Generator, Subdomain


@dataclass(frozen=True, eq=False)
class Plan:
    """Keeps the models that come first in their comparison with each of their listed images.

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
