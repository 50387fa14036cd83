"""The global constraints that have a better encoding than their decomposition."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ldsymc.ground.globals.distinct import require_distinct
from ldsymc.ir.formulas import Distinct, Global
from ldsymc.ir.problem import Problem
from ldsymc.passes.globals import taking
from ldsymc.relational import Rows

if TYPE_CHECKING:
    from ldsymc.ground.formulas import Grounder


def with_encoded_globals(problem: Problem) -> Problem:
    """The problem with no other global constraints than `require_global` takes."""
    return taking(problem, (Distinct,))


def require_global(grounder: Grounder, constraint: Global, rows: Rows) -> None:
    assert isinstance(constraint, Distinct), constraint
    require_distinct(grounder, constraint, rows)
