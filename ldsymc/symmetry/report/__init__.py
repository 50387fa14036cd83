"""What `ldsymc symmetries` shows: the group, how it is broken, and what prevents more symmetry."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis
from ldsymc.symmetry.groups.group import Group, Mode
from ldsymc.symmetry.groups.plan import Plan
from ldsymc.symmetry.report.data import describe, symmetries
from ldsymc.symmetry.report.dot import draw
from ldsymc.symmetry.report.text import explain, notes


@dataclass(frozen=True, eq=False)
class Report:
    _analysis: LocalAnalysis
    _group: Group
    _plan: Plan

    @cached_property
    def _order(self) -> int | None:
        return self._group.order()

    def json(self) -> dict[str, Any]:
        """Everything, in plain values."""
        return describe(self._analysis, self._group, self._plan, self._order)

    def text(self) -> str:
        """For a person to read, with long lists cut short."""
        return explain(self.json(), self._order)

    def dot(self) -> str:
        """The position classes, their domain permutation graphs and the other symmetries, for Graphviz."""
        return draw(self._analysis, notes(symmetries(self._group, self._analysis.problem.universe)))


def make_report(
    prepared: Problem, atoms: AtomTable, group: Group, plan: Plan, mode: Mode, limits: Limits
) -> Report:
    return Report(LocalAnalysis(prepared, atoms, mode, limits), group, plan)
