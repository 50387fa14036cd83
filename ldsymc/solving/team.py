"""What the members of a portfolio know of one another: the best model so far, and the best proved bound.

The *cost* of a model is its objective value, negated if that is maximised. Breaking keeps a model of every
cost, so both a cost that is reached and a bound that is proved hold for all members, whatever each breaks.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from ldsymc.ir.structure import Structure
from ldsymc.pipeline.compilation import Compilation


@dataclass
class Team:
    """One member's view. Any of its threads may use it."""

    threads: int = 1
    """How many cores this member may keep busy."""
    best_cost: int | None = None
    """Of the best checked model of any member. A member that finds nothing cheaper has proved it optimal."""
    least_cost: int | None = None
    """No model costs less."""
    report_bound: Callable[[int], None] = lambda cost: None
    """Tell the others that no model costs less than this."""

    def best_model(self, compilation: Compilation) -> Structure | None:
        """The model of `best_cost` as a hint, unless this compilation's breaking may forbid it."""
        return None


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
