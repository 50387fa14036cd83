"""The global constraints that have a better encoding in clauses than their decomposition."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ldsymc.ground.globals.distinct import require_distinct
from ldsymc.ir.decompositions import decomposition
from ldsymc.ir.formulas import TRUE, Circuit, Distinct, Formula, Global, Tasks
from ldsymc.ir.problem import Problem
from ldsymc.passes.globals import resolving
from ldsymc.relational import Rows

if TYPE_CHECKING:
    from ldsymc.ground.formulas import Grounder


def with_encoded_globals(problem: Problem) -> Problem:
    """The problem with no other global constraints than `require_global` takes."""

    def encoded(constraint: Global) -> Formula:
        if constraint.implied:
            return TRUE
        if isinstance(constraint, Tasks):
            from ldsymc.ground.globals.schedules import by_time_or_task

            return by_time_or_task(constraint, problem)
        return constraint if isinstance(constraint, Distinct | Circuit) else decomposition(constraint)

    return resolving(problem, encoded)


def require_global(grounder: Grounder, constraint: Global, rows: Rows) -> None:
    if isinstance(constraint, Distinct):
        require_distinct(grounder, constraint, rows)
        return
    from ldsymc.ground.globals.circuits import require_circuit

    assert isinstance(constraint, Circuit), constraint
    require_circuit(grounder, constraint, rows)
