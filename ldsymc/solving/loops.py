"""Enumerating and optimising with any solver that answers one question at a time."""

from collections.abc import Iterator

import numpy as np

from ldsymc.errors import SolverError
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.literals import Literals
from ldsymc.solving.session import Abandoned, Assignment, Goal, Session
from ldsymc.solving.team import current_team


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
    """Ever better solutions, until none is better than the team's best.

    Asking for one less each time would take a question per unit of cost. So the step doubles while it
    succeeds, but never passes the middle of the gap between the best cost and the lowest that may be left.
    When even one less is hard, the same is tried from below, which proves bounds.
    """
    gap, step, rise, stalls, is_rising = _Gap(session), 1, 1, 0, False
    while gap.is_open():
        if gap.best is None:
            bound = None
        elif is_rising:
            assert gap.lowest is not None
            bound = gap.lowest + (rise := gap.at_most_half(rise)) - 1
        else:
            bound = gap.best - (step := gap.at_most_half(step))
        try:
            solution = session.ask(bound, is_leap=session.resumes or step > 1)
        except Abandoned:
            if is_rising:
                is_rising, rise = False, max(1, rise // 8)
            else:
                stalls += step == 1
                is_rising = step == 1 and stalls % 2 == 1 and None not in (gap.best, gap.lowest)
                step = max(1, step // 8)
            continue
        if solution is not None:
            yield solution
            gap.reach(session.cost(solution), bound)
            step, is_rising = 1 if bound is None else 2 * step, False
        elif bound is None:
            return
        else:
            gap.refute(bound)
            rise *= 1 + is_rising


class _Gap:
    """The costs that are still in question: from `lowest` to one less than `best`."""

    def __init__(self, session: Session) -> None:
        self._session, self._team = session, current_team()
        self.best: int | None = None
        self.lowest: int | None = None
        if session.least_cost is not None:
            self.refute(session.least_cost - 1)

    def is_open(self) -> bool:
        """After learning what the rest of the team knows."""
        best, lowest = self._team.best_cost, self._team.least_cost
        self.best = min((cost for cost in (self.best, best) if cost is not None), default=None)
        self.lowest = max((cost for cost in (self.lowest, lowest) if cost is not None), default=None)
        if self.best is None:
            return True
        if self.lowest is not None and self.lowest >= self.best:
            return False
        self._session.tighten(self.best - 1)
        return True

    def at_most_half(self, step: int) -> int:
        assert self.best is not None
        return step if self.lowest is None else min(step, (self.best - self.lowest + 1) // 2)

    def reach(self, cost: int, bound: int | None) -> None:
        if bound is not None and cost > bound:
            raise SolverError("the solver's answer does not keep to the bound on the objective")
        self.best = cost

    def refute(self, bound: int) -> None:
        self.lowest = bound + 1
        self._team.report_bound(self.lowest)


def shown_key(solution: Assignment, shown_count: int) -> bytes:
    """Equal for the solutions that are one model."""
    return np.packbits(solution[1 : shown_count + 1]).tobytes()


def blocking_clause(solution: Assignment, shown_count: int) -> Literals:
    shown = np.arange(1, shown_count + 1, dtype=np.int32)
    return np.where(solution[1 : shown_count + 1], -shown, shown)


class ShortBlocking:
    """Blocking clauses without the false atoms of total functions, which follow from the true ones."""

    def __init__(self, atoms: AtomTable) -> None:
        self._shown, self._matters_if_false = np.arange(1, atoms.shown + 1), np.ones(atoms.shown, bool)
        for symbol, own in atoms.symbols.items():
            self._matters_if_false[own.first - 1 :][: own.count] = symbol.result is None or symbol.partial

    def clause(self, solution: Assignment) -> list[int]:
        is_true = solution[1 : len(self._shown) + 1]
        differences = np.where(is_true, -self._shown, self._shown)
        clause: list[int] = differences[is_true | self._matters_if_false].tolist()
        return clause
