"""The members of a search, and what they know of one another: the best model and the best proved bound.

The *cost* of a model is its objective value, negated if that is maximised. Breaking keeps a model of every
cost, so both a cost that is reached and a bound that is proved hold for all members, whatever each breaks.
Nothing else passes between them but a model as a hint, in tables, since their atoms may differ.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from ldsymc.ir.structure import Structure, Table
from ldsymc.pipeline.compilation import Compilation
from ldsymc.solving.worker import Line


class Engine(StrEnum):
    KISSAT = "Kissat"
    CADICAL = "CaDiCaL"
    CPSAT = "CP-SAT"
    GANAK = "Ganak"
    PRUNING = "pruning CaDiCaL"


class Member(NamedTuple):
    """One way to search. The first member of a search is its *leader*."""

    engine: Engine | None
    """None for the target and solver that the user chose."""
    breaks: bool
    share: float = 1
    """Of the time, beside the other members' shares, if not all can run at once. With 0 it is a reserve."""
    threads: int = 1
    """If it can use them, it gets so many even if it must then take turns."""

    @property
    def takes_cnf(self) -> bool:
        return self.engine not in (None, Engine.CPSAT)


class Query(Enum):
    """What a member may ask of the process that runs the search."""

    THREADS = auto()
    BEST_COST = auto()
    LEAST_COST = auto()
    BEST_MODEL = auto()


class Hint(NamedTuple):
    tables: tuple[Table, ...]
    """One for each open symbol of the source problem."""
    is_broken: bool
    """It satisfies the constraints that break symmetry."""


class Bound(NamedTuple):
    cost: int


class Team:
    """One member's view. Any of its threads may use it. Without a line, the member is alone."""

    def __init__(self, line: Line | None = None, engine: Engine | None = None) -> None:
        self._line, self.engine = line, engine

    def _ask(self, query: Query) -> int | None:
        return self._line.ask(query) if self._line else None

    @property
    def threads(self) -> int:
        """How many cores this member may keep busy."""
        return self._ask(Query.THREADS) or 1

    @property
    def best_cost(self) -> int | None:
        """Of the best checked model of any member. To find nothing cheaper is to prove it optimal."""
        return self._ask(Query.BEST_COST)

    @property
    def least_cost(self) -> int | None:
        """No model costs less."""
        return self._ask(Query.LEAST_COST)

    def report_bound(self, cost: int) -> None:
        """Say that no model that is better than the best so far costs less than this."""
        if self._line:
            self._line(Bound(int(cost)))

    def best_model(self, compilation: Compilation) -> Structure | None:
        """The best model as a hint, unless this compilation's breaking may forbid it."""
        hint: Hint | None = self._line.ask(Query.BEST_MODEL) if self._line else None
        if hint is None or (compilation.breaks_symmetry and not hint.is_broken):
            return None
        return dict(zip(compilation.source.open_symbols, hint.tables, strict=True))


_current: ContextVar[Team] = ContextVar("team")


def current_team() -> Team:
    return _current.get(None) or Team()


@contextmanager
def joined(team: Team) -> Iterator[None]:
    token = _current.set(team)
    try:
        yield
    finally:
        _current.reset(token)
