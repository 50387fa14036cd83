"""How a search is cut into cubes."""

from dataclasses import dataclass

from ldsymc.tuning import Thresholds


@dataclass(frozen=True)
class Cubing(Thresholds):
    shortest_seconds: float = 0.2
    """A cube's first budget: short, so that all workers soon have one."""
    longest_seconds: float = 30.0
    """No more work than this is lost with a worker, or since the last checkpoint."""
    share_of_elapsed: float = 1 / 16
    """Between those, a budget is this share of the time so far, which bounds the idle time at the end."""
    least_pieces: int = 1
    most_pieces: int = 32
    """What is left of a cube comes back in this many: the more workers are idle, the more."""
    conflicts: int = 2_000
    """Between two looks at the clock."""
    models: int = 32
    """A cube with more is split, so that few are found twice when a budget ends in the middle of it."""
    class_pieces: int = 8
    """A cube whose classes were not all listed in time comes back in at least this many."""
    conflicts_per_second: int = 20_000
    """Turns a budget into conflicts for the search for classes, which looks at the clock only at a class."""
    lookahead: int = 16
    """Of this many next atoms in the breaking order, the split is on the one that propagates most."""
    attempts: int = 3
    """A cube that ends this many workers would end them all."""
