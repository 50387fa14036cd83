"""At-most-one and all-different, in the ways people write them, become `Distinct`.

Needs a prepared problem without definitions. Returns it with other sentences, leaving alone those in which
it finds nothing. Preserves all models. Written out, such a constraint has a clause for each pair of
bindings; as a `Distinct` it is linear in them.
"""

from collections.abc import Iterator
from dataclasses import replace
from operator import is_not

from ldsymc.analysis.clauses import guarded_clauses, partition
from ldsymc.analysis.conflicts import Conflict
from ldsymc.analysis.ranges import Intervals
from ldsymc.analysis.twins import Reading, best_reading
from ldsymc.ir.build import conjunction, conjuncts, exists, forall
from ldsymc.ir.formulas import (
    FALSE,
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
    Node,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import implication, relates_variables
from ldsymc.ir.traversal import free_variables, symbols_in, walk
from ldsymc.passes.globals.cliques import with_cliques
from ldsymc.tuning.analysis import Effort


def recognise(problem: Problem) -> Problem:
    recogniser = _Recogniser(problem)
    sentences = []
    for sentence in problem.sentences:
        parts = conjuncts(sentence.formula)
        found = with_cliques([recogniser.recognised(part) or part for part in parts], recogniser.is_known)
        if len(found) != len(parts) or any(map(is_not, found, parts)):
            sentence = replace(sentence, formula=conjunction(found))
        sentences.append(sentence)
    return replace(problem, sentences=tuple(sentences))


class _Recogniser:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._intervals = problem, Intervals(problem)

    def is_known(self, node: Node) -> bool:
        return all(map(self._problem.is_input, symbols_in(node)))

    def recognised(self, sentence: Formula) -> Formula | None:
        if self.is_known(sentence):
            return None
        if counted := self._counted(sentence):
            return counted
        if not any(map(relates_variables, walk(sentence))):
            return None
        conflicts = [Conflict.of(c.variables, c.violation) for c in guarded_clauses(sentence, self.is_known)]
        found = self._all_rewritten(conflicts, iter(range(Effort.current().conflict_cases)))
        return None if found is None else conjunction(dict.fromkeys(found))

    def _rewritten(self, conflict: Conflict, budget: Iterator[int]) -> list[Formula] | None:
        """Sentences that together forbid the conflict, if a `Distinct` can be among them."""
        uses = [n.symbol for n in walk(And(conflict.parts)) if isinstance(n, Atom | Apply)]
        searched = [symbol for symbol in uses if not self._problem.is_input(symbol)]
        if len(set(searched)) == len(searched) or next(budget, None) is None:
            return None
        is_small = len(conflict.variables) <= Effort.current().conflict_variables
        if is_small and (reading := best_reading(conflict)):
            return [self._as_sentence(reading)]
        if direct := conflict.without_offsets():
            return self._rewritten(direct, budget)
        return self._all_rewritten(conflict.cases(), budget)

    def _all_rewritten(self, conflicts: list[Conflict], budget: Iterator[int]) -> list[Formula] | None:
        cases = [conflict for conflict in conflicts if FALSE not in conflict.parts]
        found = [self._rewritten(case, budget) for case in cases]
        sentences = [s for new, case in zip(found, cases, strict=True) for s in new or [case.as_sentence()]]
        return sentences if any(found) else None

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
            if len(uses) == 1 and uses[0] in parts and (key := _named_by(variable, uses[0])):
                fits = variable.type.domain.includes(self._intervals.domain(key))
                rest = [part for part in parts if part is not uses[0]]
                condition = conjunction([*rest, TRUE if fits else Member(variable.type, key)])
                if not self.is_known(key):
                    distinct = replace(distinct, condition=condition, keys=(*distinct.keys, key))
                    reading = Reading(tuple(v for v in shared if v is not variable), guards, distinct)
        return reading


def _named_by(variable: Variable, part: Formula | Term) -> Term | None:
    if isinstance(part, Compare) and part.comparison is Comparison.EQUAL:
        for name, term in (part.left, part.right), (part.right, part.left):
            if name is variable and variable not in free_variables(term):
                return term
    return None
