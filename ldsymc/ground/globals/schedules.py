"""A schedule is ground by pairs of tasks, as its decomposition says, or by the load at each time point."""

from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.build import at_most, conjunction, forall, less
from ldsymc.ir.decompositions import decomposition
from ldsymc.ir.formulas import Aggregate, Cumulative, Fold, Formula, Tasks, Term, Value, Variable, WeightedSet
from ldsymc.ir.problem import Problem
from ldsymc.ir.traversal import free_variables
from ldsymc.ir.vocabulary import Type
from ldsymc.limits import Limits
from ldsymc.relational import Database, Rows
from ldsymc.relational.joins import binding_space, sample
from ldsymc.tuning.globals import Globals


def by_time_or_task(tasks: Tasks, problem: Problem) -> Formula:
    intervals, tuning = Intervals(problem), Globals.current()
    time = Variable("t", Type("Time", intervals.bounds(tasks.start).integers()))
    points = time.type.domain.size
    if points > tuning.time_points:
        return decomposition(tasks)
    if isinstance(tasks, Cumulative):
        return _loads(tasks, time, tasks.demand, tasks.capacity)
    if (
        intervals.bounds(tasks.duration).low > 0
        and _pairs(tasks, problem) * points > tuning.precedence_clauses
    ):
        return _loads(tasks, time, Value(1), Value(1))
    return decomposition(tasks)


def _pairs(tasks: Tasks, problem: Problem) -> float:
    """About how many pairs of tasks share a resource, if all resources have as many."""
    resources, database = free_variables(tasks), Database(problem.structure, Limits())
    batches = sample(database, (*resources, *tasks.variables), tasks.condition, Rows())
    return sum(batch.rows.count * batch.weight for batch in batches) ** 2 / max(1, binding_space(resources))


def _loads(tasks: Tasks, time: Variable, demand: Term, capacity: Term) -> Formula:
    """The load rises only when a task starts, so the times at which one can are enough."""
    runs = conjunction([tasks.condition, at_most(tasks.start, time), less(time, tasks.end)])
    load = Aggregate(Fold.SUM, (WeightedSet(tasks.variables, runs, demand),))
    return conjunction([at_most(Value(0), capacity), forall((time,), at_most(load, capacity))])
