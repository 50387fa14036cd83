"""Enumerating and optimising with any solver that answers one question at a time."""

from collections.abc import Iterator

import numpy as np

from ldsymc.errors import SolverError
from ldsymc.ir.literals import Literals
from ldsymc.solving.session import Abandoned, Assignment, Goal, Session


def pursue(goal: Goal, session: Session) -> Iterator[Assignment]:
    """The solutions that `Backend.solutions` owes for this goal."""
    if goal is Goal.ALL:
        yield from enumerate_all(session)
    elif goal is Goal.BEST:
        yield from descend(session)
    elif (solution := session.ask()) is not None:
        yield solution


def enumerate_all(session: Session) -> Iterator[Assignment]:
    """One solution for each assignment to the shown atoms that has one."""
    excluded: set[bytes] = set()
    shown_count = session.instance.shown_count
    while (solution := session.ask()) is not None:
        yield solution
        if (key := shown_key(solution, shown_count)) in excluded:
            raise SolverError("the solver gave a model again that it was told to exclude")
        excluded.add(key)
        session.exclude(solution)


def descend(session: Session) -> Iterator[Assignment]:
    """Ever better solutions, down to an optimal one.

    Asking for one less each time would take a question per unit of cost. So the step doubles while it
    succeeds, but never passes the middle of the gap between the best cost and the lowest that may be left.
    """
    if (solution := session.ask()) is None:
        return
    yield solution
    lowest, best, step = session.least_cost, session.cost(solution), 1
    while lowest is None or lowest < best:
        if lowest is not None:
            step = min(step, (best - lowest + 1) // 2)
        bound = best - step
        session.tighten(best - 1)
        try:
            solution = session.ask(bound, is_leap=step > 1)
        except Abandoned:
            step = max(1, step // 8)
            continue
        if solution is None:
            lowest = bound + 1
        else:
            yield solution
            best, step = session.cost(solution), 2 * step
            if best > bound:
                raise SolverError("the solver's answer does not keep to the bound on the objective")


def shown_key(solution: Assignment, shown_count: int) -> bytes:
    """Equal for the solutions that are one model."""
    return np.packbits(solution[1 : shown_count + 1]).tobytes()


def blocking_clause(solution: Assignment, shown_count: int) -> Literals:
    shown = np.arange(1, shown_count + 1, dtype=np.int32)
    return np.where(solution[1 : shown_count + 1], -shown, shown)
