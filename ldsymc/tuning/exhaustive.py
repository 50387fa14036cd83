"""The thresholds of listing classes and of counting."""

from dataclasses import dataclass

from ldsymc.tuning import Thresholds


@dataclass(frozen=True)
class Exhaustive(Thresholds):
    chain_work: int = 100_000_000
    """For the stabiliser chain of the minimality check: under a second. A larger group goes without."""
    ties: int = 500
    """Images of one assignment that the check follows at a time. Beyond that, nauty is the faster."""
    batch: int = 256
    """Assignments that are checked together, to spread the cost of each NumPy call."""
    bytes_at_a_time: int = 1 << 26
    """Memory: of the images that the check holds."""
    kept_units: int = 3
    """A plan that fixes this many atoms has put a clique first, which prunes more than another order can."""

    conflicts_per_spell: int = 500
    """After so many without a model, partial assignments are checked."""
    backtracks_per_sample: int = 4
    """Neighbouring assignments fail for the same reason."""
    samples_per_clause: int = 30
    """Checks that yield less than this cost more than they save."""
    longest_rest: int = 64
    """In spells. Checks that do not pay then cost a few percent."""
