"""The thresholds of running solvers."""

from typing import NamedTuple

from ldsymc.tuning import Thresholds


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


class Entry(NamedTuple):
    """A member of a portfolio, with the fields of `solving.team.Member`."""

    engine: str
    breaks: bool
    share: float = 1
    threads: int = 1
    from_cores: int = 1
    """With fewer cores it is left out, as it would only slow the others down."""


class Lineups(Thresholds):
    """The portfolio for each goal. The first entry leads.

    That is CaDiCaL: it starts quickest, and unlike Kissat it searches before it simplifies, which can take
    fifty times as long. A problem *calculates* if it has arithmetic on unknowns. CP-SAT has linear
    relaxations and propagators for that, and is a slower SAT solver for the rest.
    """

    one_model: tuple[Entry, ...] = (
        Entry("CaDiCaL", True, 4),
        Entry("CaDiCaL", False, 1.5),
        Entry("Kissat", False, 1.5),
        Entry("CP-SAT", False),
        Entry("Kissat", True, from_cores=3),
    )
    """Half goes to the leader, as few refutations succeed without breaking. Finding a model is more luck."""
    one_model_calculating: tuple[Entry, ...] = (
        Entry("CaDiCaL", True, 3),
        Entry("CaDiCaL", False, 1.5),
        Entry("CP-SAT", False, 2.5),
        Entry("CP-SAT", True, 0.5),
        Entry("Kissat", False, 0.5),
        Entry("Kissat", True, from_cores=3),
    )
    optimum: tuple[Entry, ...] = (
        Entry("CaDiCaL", True, 2),
        Entry("CP-SAT", False, threads=2),
        Entry("CP-SAT", True),
    )
    """CP-SAT finds good values on its second thread, by moving to neighbours, which breaking forbids."""
    optimum_calculating: tuple[Entry, ...] = (
        Entry("CaDiCaL", True),
        Entry("CP-SAT", False, 3, threads=2),
        Entry("CP-SAT", True),
    )
    listing: tuple[Entry, ...] = (Entry("CaDiCaL", True), Entry("CP-SAT", True, 0))
    """Both break only what loses no model that is asked for."""
    listing_calculating: tuple[Entry, ...] = (Entry("CaDiCaL", True), Entry("CP-SAT", True))
    pruners: tuple[Entry, ...] = (Entry("pruning CaDiCaL", True, 3),)
    """They join the search for one model, and leave at once unless it is a graph or an algebra."""
    counters: tuple[Entry, ...] = (Entry("Ganak", True, 2),)
    """They join a listing that only counts models. Ganak is faster on most that outlast the head start."""
