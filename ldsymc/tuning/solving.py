"""The thresholds of running solvers."""

from dataclasses import dataclass

from ldsymc.tuning import Thresholds


@dataclass(frozen=True)
class Solving(Thresholds):
    head_start_seconds: float = 0.5
    """The first member works alone for so long. An easy problem is over by then, so its model is stable."""
    cores: int | None = None
    """To keep busy; by default, all that the process may use."""
    turn_seconds: float = 0.1
    """With more members than cores: long enough to refill the caches, and short beside a start-up."""
    worth_sharing_seconds: float = 0.15
    """Work that took longer is handed on by a fork. Each costs some milliseconds, even if never used."""
    literals_in_all_solvers: int = 40_000_000
    """Some two gigabytes. A CNF goes to as many SAT solvers as fit, and in any case to the first."""
    most_threads: int = 16
    """For one solver. Each holds its own copy of the problem, and more add little."""
    conflicts_per_leap: int = 10_000
    """For a bound far below the best cost. Refuting it can be as hard as the proof of the optimum."""
    counted_per_check: int = 100
    """A count checks this many models, and from then on one in this many: the evaluator is slow."""
    minizinc_batch: int = 200
    """Solutions in MiniZinc's first run. Each run compiles the model again, so later batches are larger."""
