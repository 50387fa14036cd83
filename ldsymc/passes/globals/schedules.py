"""Finds the no-overlap and cumulative constraints in a sentence."""

from collections.abc import Hashable, Iterator

from ldsymc.analysis.clauses import guarded_clauses
from ldsymc.analysis.conflicts import Conflict, all_rewritten
from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.shapes import shape
from ldsymc.ir.build import conjunction
from ldsymc.ir.formulas import Formula
from ldsymc.ir.rewriting import globals_in
from ldsymc.ir.traversal import symbols_in
from ldsymc.ir.vocabulary import Role
from ldsymc.passes.globals.cumulative import as_cumulative
from ldsymc.passes.globals.no_overlap import NoOverlaps, without_time_points
from ldsymc.passes.globals.resolution import Resolution, orders_open_terms
from ldsymc.tuning.analysis import Effort


class Schedules:
    def __init__(self, theory: Theory) -> None:
        self._theory, self._no_overlaps, self._resolution = theory, NoOverlaps(theory), Resolution(theory)
        self._resolved: set[Hashable] = set()
        """Two sentences that resolve with each other lead to the same constraint."""
        self.tables = self._no_overlaps.tables

    def of(self, sentence: Formula) -> Formula | None:
        """A sentence with the same models, given the others, if a scheduling constraint can be in it."""
        if self._theory.is_known(sentence) or any(globals_in(sentence)):
            return None
        if any(symbol.role is Role.LEVEL for symbol in symbols_in(sentence)):
            return None
        clauses = guarded_clauses(sentence, self._theory.is_known)
        conflicts = [Conflict.of(clause.variables, clause.violation) for clause in clauses]
        budget = iter(range(Effort.current().conflict_cases))
        found = all_rewritten(conflicts, lambda case: self._rewritten(case, budget))
        return None if found is None else conjunction(dict.fromkeys(found))

    def _rewritten(self, conflict: Conflict, budget: Iterator[int]) -> list[Formula] | None:
        theory, variables = self._theory, len(conflict.variables)
        if not 0 < variables <= Effort.current().conflict_variables or next(budget, None) is None:
            return None
        if loads := as_cumulative(theory, conflict, self._resolution):
            return loads
        is_timed = orders_open_terms(theory, conflict.parts)
        timeless = without_time_points(theory, conflict) if is_timed else conflict
        if is_timed and (found := self._no_overlaps.of(timeless)):
            sentence, is_exact = found
            return [sentence] if is_exact else [timeless.as_sentence(), sentence]
        for parts in (
            parts for way in conflict.directions() for parts in self._resolution.reasons(way.parts)
        ):
            resolvent = without_time_points(theory, Conflict.of(conflict.variables, parts))
            found = self._no_overlaps.of(resolvent, is_implied=True)
            if found and (key := shape(found[0], {}, {})) not in self._resolved:
                self._resolved.add(key)
                return [conflict.as_sentence(), found[0]]
        return all_rewritten(conflict.cases() if is_timed else (), lambda case: self._rewritten(case, budget))
