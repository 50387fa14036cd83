"""`NoOverlap` as `disjunctive` and `Cumulative` as `cumulative`.

An absent task gets the duration or the demand 0. MiniZinc refuses empty arrays and bounds below 0 here, and
its solvers differ on tasks that take no time, so none of those is left to them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.loops import Scope
from ldsymc_backends.minizinc.syntax import TRUE, ZERO, Code

from ldsymc.analysis.clauses import partition
from ldsymc.ir import build
from ldsymc.ir.decompositions import decomposition
from ldsymc.ir.formulas import Apply, Cumulative, NoOverlap, Tasks, Term
from ldsymc.ir.traversal import free_variables
from ldsymc.relational import Database, Rows

if TYPE_CHECKING:
    from ldsymc_backends.minizinc.formulas import Translator


def no_overlap(translator: Translator, formula: NoOverlap, scope: Scope) -> Code:
    tasks = _TaskList(translator, formula, scope)
    if not tasks.loop:
        return TRUE
    durations = mzn.if_then_else(tasks.is_present, tasks.amount(formula.duration), ZERO)
    name = "disjunctive_strict" if tasks.take_time and tasks.is_present == TRUE else "disjunctive"
    whole = tasks.constraint(name, [durations])
    if tasks.take_time or formula.implied:
        return whole
    # `disjunctive` lets a task of no duration lie within another, and so does Gecode 6.2's strict one.
    return mzn.all_of([whole, translator.formula(decomposition(formula), scope)])


def cumulative(translator: Translator, formula: Cumulative, scope: Scope) -> Code:
    tasks, capacity = _TaskList(translator, formula, scope), translator.term(formula.capacity, scope).code
    is_natural = TRUE if translator.reach(formula.capacity).low >= 0 else mzn.relation(capacity, ">=", ZERO)
    if not tasks.loop:
        return is_natural
    duration = tasks.amount(formula.duration)
    runs = mzn.all_of([tasks.is_present, TRUE if tasks.take_time else mzn.relation(duration, ">", ZERO)])
    demand = mzn.if_then_else(runs, tasks.amount(formula.demand), ZERO)
    return mzn.all_of([is_natural, tasks.constraint("cumulative", [duration, demand], capacity)])


class _TaskList:
    def __init__(self, translator: Translator, formula: Tasks, scope: Scope) -> None:
        self._translator, self._formula = translator, formula
        self.loop, rest = translator.loop(formula.variables, formula.condition, scope.negative)
        self.is_present = (
            mzn.all_of([self.loop.leftover, translator.formula(rest, self.loop.scope)]) if self.loop else TRUE
        )
        self.take_time = translator.reach(formula.duration).low > 0

    def amount(self, term: Term) -> Code:
        """A duration or a demand, in a form in which MiniZinc can see that it is not negative."""
        translator = self._translator
        code = translator.term(term, self.loop.scope).code
        has_its_bounds = translator.is_known(term) or isinstance(term, Apply)
        return code if has_its_bounds and translator.reach(term).low >= 0 else mzn.call("max", ZERO, code)

    def constraint(self, name: str, amounts: list[Code], *more: Code) -> Code:
        start, generators = (
            self._translator.term(self._formula.start, self.loop.scope).code,
            self.loop.generators,
        )
        lists = [mzn.comprehension(item, generators) for item in (start, *amounts)]
        whole = self._translator.declarations.constraint(name, *lists, *more)
        if self.loop.is_full or self._is_never_empty():
            return whole
        return mzn.if_then_else(mzn.relation(self.loop.count(), ">", ZERO), whole, TRUE)

    def _is_never_empty(self) -> bool:
        declarations, formula = self._translator.declarations, self._formula
        known, _ = partition(build.conjuncts(formula.condition), self._translator.is_known)
        some = build.exists(formula.variables, build.conjunction(known))
        database = Database(declarations.problem.structure, declarations.limits)
        return bool(database.holds(build.forall(free_variables(some), some), Rows())[0])
