"""Finds the no-overlap and cumulative constraints in a sentence."""

from collections.abc import Iterator

from ldsymc.analysis.clauses import guarded_clauses
from ldsymc.analysis.conflicts import Conflict
from ldsymc.analysis.entailment import Theory
from ldsymc.ir.build import conjunction
from ldsymc.ir.formulas import FALSE, And, Formula
from ldsymc.ir.rewriting import globals_in, orders_terms
from ldsymc.ir.traversal import symbols_in, walk
from ldsymc.ir.vocabulary import Role
from ldsymc.passes.globals.cumulative import as_cumulative
from ldsymc.passes.globals.no_overlap import NoOverlaps, resolvents, without_time_points
from ldsymc.tuning.analysis import Effort


class Schedules:
    def __init__(self, theory: Theory) -> None:
        self._theory, self._no_overlaps = theory, NoOverlaps(theory)
        self.tables = self._no_overlaps.tables

    def of(self, sentence: Formula) -> Formula | None:
        """A sentence with the same models, given the others, if a scheduling constraint can be in it."""
        if self._theory.is_known(sentence) or any(globals_in(sentence)):
            return None
        if any(symbol.role is Role.LEVEL for symbol in symbols_in(sentence)):
            return None
        clauses = guarded_clauses(sentence, self._theory.is_known)
        conflicts = [Conflict.of(clause.variables, clause.violation) for clause in clauses]
        found = self._all_rewritten(conflicts, iter(range(Effort.current().conflict_cases)))
        return None if found is None else conjunction(dict.fromkeys(found))

    def _all_rewritten(self, conflicts: list[Conflict], budget: Iterator[int]) -> list[Formula] | None:
        cases = [conflict for conflict in conflicts if FALSE not in conflict.parts]
        found = [self._rewritten(case, budget) for case in cases]
        if not any(found):
            return None
        return [s for new, case in zip(found, cases, strict=True) for s in new or [case.as_sentence()]]

    def _rewritten(self, conflict: Conflict, budget: Iterator[int]) -> list[Formula] | None:
        theory, variables = self._theory, len(conflict.variables)
        if not 0 < variables <= Effort.current().conflict_variables or next(budget, None) is None:
            return None
        if self._orders_open_terms(conflict):
            if loads := as_cumulative(theory, conflict):
                return loads
            timeless = without_time_points(theory, conflict)
            if found := self._no_overlaps.of(timeless):
                sentence, is_exact = found
                return [sentence] if is_exact else [timeless.as_sentence(), sentence]
        for direction in conflict.directions():
            for resolvent in filter(self._orders_open_terms, resolvents(theory, direction)):
                if found := self._no_overlaps.of(resolvent, is_implied=True):
                    return [conflict.as_sentence(), found[0]]
        return self._all_rewritten(conflict.cases(), budget) if self._orders_open_terms(conflict) else None

    def _orders_open_terms(self, conflict: Conflict) -> bool:
        return any(orders_terms(n) and not self._theory.is_known(n) for n in walk(And(conflict.parts)))
