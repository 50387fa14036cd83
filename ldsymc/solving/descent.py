"""Optimising with a solver that only decides: ask again and again for a solution that costs less.

Asking for one less each time takes a step per unit of weight, so the steps grow while they succeed.
"""

from collections.abc import Callable, Iterator

from ldsymc.backend import Assignment, Cost, Instance
from ldsymc.errors import SolverError

Attempt = Callable[[int | None, bool], Assignment | bool]
"""Takes the most that a solution may weigh, if any, and whether that is a leap of more than one step.

Returns a solution, `True` if it proved that there is none, or `False` if it abandoned a leap as too hard.
"""


def descend(instance: Instance, cost: Cost, attempt: Attempt) -> Iterator[Assignment]:
    """Ever better solutions, down to an optimal one."""
    outcome = attempt(None, False)
    if isinstance(outcome, bool):
        return
    yield outcome
    lowest, best, step = 0, weight(instance, cost, outcome), 1
    while lowest < best:
        step = min(step, (best - lowest + 1) // 2)
        bound = best - step
        outcome = attempt(bound, step > 1)
        if outcome is True:
            lowest = bound + 1
        elif outcome is False:
            step = max(1, step // 8)
        else:
            yield outcome
            best, step = weight(instance, cost, outcome), 2 * step
            if best > bound:
                raise SolverError("the solver's answer does not keep to the bound on the objective")


def weight(instance: Instance, cost: Cost, solution: Assignment) -> int:
    """The least weight of the cost's literals with these atoms. A solver's auxiliaries may overstate it."""
    compilation = instance._compilation
    value = compilation.evaluator.objective_value(compilation.atoms.model(solution))
    assert value is not None, "each solution is checked before the search goes on"
    return cost.sign * value - cost.offset
