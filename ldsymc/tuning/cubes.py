"""How a search is cut into cubes."""

from ldsymc.tuning import Thresholds


class Cubing(Thresholds):
    shortest_seconds: float = 0.2
    """A cube's first budget: short, so that all workers soon have one."""
    longest_seconds: float = 30.0
    """No more work than this is lost with a worker, or since the last checkpoint."""
    share_of_elapsed: float = 1 / 16
    """Between those, a budget is this share of the time so far, which bounds the idle time at the end."""
    cubes_per_worker: int = 4
    """Open ones. With fewer, workers are about to idle, so budgets shrink and cubes fall into more pieces."""
    least_pieces: int = 4
    most_pieces: int = 32
    """What is left of a cube comes back in this many."""
    conflicts: int = 2_000
    """Between two looks at the clock."""
    models: int = 32
    """A part with more is split, so that few are found twice when a budget ends in the middle of it."""
    class_models: int = 256
    """For classes, that grows with what a round has found up to this, since checks gain from batches."""
    found_per_class_model: int = 16
    """It grows by one for so many."""
    parts_per_round: int = 128
    """Blocking clauses are dropped after so many parts of a cube."""
    lookahead: int = 8
    """Candidates for a split from each ranking of the atoms. Each costs two propagations."""
    gain_passes: int = 3
    """With one, van der Waerden problems are split at their ends, and take three times the conflicts."""
    least_gain: float = 0.01
    """What it is worth to assign a variable, as a share of the mean gain, if that shortens no clause."""
    attempts: int = 3
    """A cube that ends this many workers would end them all."""
