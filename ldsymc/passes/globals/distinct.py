"""At-most-one and all-different, in the ways people write them, become `Distinct`.

Written out, such a constraint has a clause for each pair of bindings; as a `Distinct` it is linear in them.
"""

from collections.abc import Iterator
from dataclasses import replace

from ldsymc.analysis.clauses import guarded_clauses, partition
from ldsymc.analysis.conflicts import Conflict, all_rewritten
from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.twins import Reading, best_reading
from ldsymc.ir.build import conjunction, conjuncts, exists, forall
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    And,
    Apply,
    Atom,
    Compare,
    Comparison,
    Distinct,
    Fold,
    Forall,
    Formula,
    Member,
    Value,
    WeightedSet,
)
from ldsymc.ir.rewriting import globals_in, implication, naming_terms, relates_variables
from ldsymc.ir.traversal import free_variables, walk
from ldsymc.tuning.analysis import Effort


class Distincts:
    def __init__(self, theory: Theory) -> None:
        self._theory, self._intervals, self.is_known = theory, theory.intervals, theory.is_known

    def of(self, sentence: Formula) -> Formula | None:
        """An equivalent sentence, if a `Distinct` can be in it."""
        if self.is_known(sentence) or any(globals_in(sentence)):
            return None
        if counted := self._counted(sentence):
            return counted
        if not any(map(relates_variables, walk(sentence))):
            return None
        conflicts = [Conflict.of(c.variables, c.violation) for c in guarded_clauses(sentence, self.is_known)]
        budget = iter(range(Effort.current().conflict_cases))
        found = all_rewritten(conflicts, lambda case: self._rewritten(case, budget))
        return None if found is None else conjunction(dict.fromkeys(found))

    def _rewritten(self, conflict: Conflict, budget: Iterator[int]) -> list[Formula] | None:
        """Sentences that together forbid the conflict, if a `Distinct` can be among them."""
        uses = [n.symbol for n in walk(And(conflict.parts)) if isinstance(n, Atom | Apply)]
        searched = [symbol for symbol in uses if not self._theory.problem.is_input(symbol)]
        if len(set(searched)) == len(searched) or next(budget, None) is None:
            return None
        is_small = len(conflict.variables) <= Effort.current().conflict_variables
        if is_small and (reading := best_reading(conflict, self._theory)):
            return [self._as_sentence(reading)]
        if direct := conflict.without_offsets():
            return self._rewritten(direct, budget)
        return all_rewritten(conflict.cases(), lambda case: self._rewritten(case, budget))

    def _counted(self, sentence: Formula) -> Formula | None:
        """`!v: ?1 x: f(x) = v` and `?=<1`. The grounder does well on counts without such a key."""
        match sentence:
            case Forall(
                shared,
                Compare(
                    comparison, Aggregate(Fold.SUM, (WeightedSet(own, condition, Value(1)),)), Value(bound)
                ),
            ) if own and bound == 1 + (comparison is Comparison.LESS):
                reading = Reading(shared, (), Distinct(own, (), condition, ()))
                if self._with_keys(reading).distinct.keys:
                    exist = comparison is Comparison.EQUAL
                    onto = forall(shared, exists(own, condition)) if exist else TRUE
                    return conjunction([self._as_sentence(reading), onto])
        return None

    def _as_sentence(self, reading: Reading) -> Formula:
        shared, guards, distinct = self._with_keys(reading)
        known, searched = partition(guards, self.is_known)
        distinct = replace(distinct, condition=conjunction([*searched, distinct.condition]))
        return forall(shared, implication(conjunction(known), distinct))

    def _with_keys(self, reading: Reading) -> Reading:
        """`!v: at most one x has f(x) = v` becomes `all f(x) differ`: the key `f(x)` replaces `v`."""
        for variable in reading.shared:
            shared, guards, distinct = reading
            parts = conjuncts(distinct.condition)
            uses = [n for n in (*guards, *parts, *distinct.keys) if variable in free_variables(n)]
            for _, key in naming_terms(variable, [part for part in parts if uses == [part]]):
                fits = variable.type.domain.includes(self._intervals.domain(key))
                rest = [part for part in parts if part is not uses[0]]
                condition = conjunction([*rest, TRUE if fits else Member(variable.type, key)])
                if not self.is_known(key):
                    distinct = replace(distinct, condition=condition, keys=(*distinct.keys, key))
                    reading = Reading(tuple(v for v in shared if v is not variable), guards, distinct)
        return reading
