"""The best model and the best proved bound of one optimisation."""

from ldsymc.ir.problem import Objective
from ldsymc.solving.tasks import Better
from ldsymc.solving.team import Hint
from ldsymc.solving.verification import Found
from ldsymc.support.events import Bounded, Improved, Number, Observer, ignore


class Standings:
    def __init__(self, objective: Objective | None, observe: Observer = ignore) -> None:
        self._objective, self._observe = objective, observe
        self._sign = -1 if objective and objective.maximize else 1
        self.best: Found | None = None
        self.hint: Hint | None = None
        self.best_cost: int | None = None
        self.least_cost: int | None = None

    def value(self, cost: int) -> Number:
        """Of the user's objective."""
        assert self._objective
        return self._objective.as_written(self._sign * cost)

    @property
    def is_optimal(self) -> bool:
        return self.best_cost is not None and self.best_cost == self.least_cost

    def offer(self, better: Better) -> bool:
        """Whether it is the new best."""
        assert better.found.objective is not None
        cost = self._sign * better.found.objective
        if self.best_cost is not None and cost >= self.best_cost:
            return False
        self.best, self.hint, self.best_cost = better.found, better.hint, cost
        if self.least_cost is not None and cost < self.least_cost:  # a model is checked, and a bound is not
            self.least_cost = None
        self._observe(Improved(self.value(cost)))
        return True

    def prove(self, cost: int) -> None:
        """No model that is better than the best costs less."""
        cost = cost if self.best_cost is None else min(cost, self.best_cost)
        if self.least_cost is None or cost > self.least_cost:
            self.least_cost = cost
            self._observe(Bounded(self.value(cost)))
