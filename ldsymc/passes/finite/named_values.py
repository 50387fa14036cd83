"""Variables that only name the value of a wide function, replaced by that value (the one-point rule).

`!j t: Start(j) = t => t < Due(j)` would be ground for each of millions of `t`. It says the same as
`!j: Time(Start(j)) => Start(j) < Due(j)`. Needs a prepared problem, and preserves all models.
"""

from collections.abc import Collection
from dataclasses import replace
from typing import cast

from ldsymc.analysis.ranges import Intervals
from ldsymc.ir.build import conjunction, conjuncts, exists
from ldsymc.ir.formulas import Compare, Comparison, Exists, Forall, Formula, Node, Term, Variable, WeightedSet
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem, Rule
from ldsymc.ir.rewriting import N, is_extreme, map_problem, map_rule, reads, with_fresh_variables
from ldsymc.ir.traversal import free_variables, map_children, substitute
from ldsymc.ir.vocabulary import Symbol
from ldsymc.tuning.encodings import Encodings


def without_named_values(problem: Problem, wide: Collection[Symbol]) -> Problem:
    intervals = Intervals(problem)
    plain = _Names(intervals, wide, ()).replaced
    return map_problem(problem, plain, lambda rule, own: _Names(intervals, wide, own).in_rule(rule), plain)


class _Names:
    def __init__(self, intervals: Intervals, wide: Collection[Symbol], recursive: Collection[Symbol]) -> None:
        """A term that reads a `recursive` symbol may be undecided, and so stays where it is."""
        self._intervals, self._wide, self._recursive = intervals, wide, recursive

    def replaced(self, node: N) -> N:
        if not reads(node, self._wide):
            return node
        changed: Node = map_children(node, self.replaced)
        match changed:
            case Exists(variables, body) | Forall(variables, body):
                is_existential = isinstance(changed, Exists)
                rest, condition, _ = self._solved(variables, nnf(body, is_existential), ())
                if len(rest) < len(variables):
                    changed = nnf(exists(rest, condition), is_existential)
            case WeightedSet(variables, condition, weight):
                rest, condition, (weight,) = self._solved(variables, condition, (weight,))
                changed = WeightedSet(rest, condition, weight)
        return cast(N, changed)

    def in_rule(self, rule: Rule) -> Rule:
        rule = map_rule(rule, self.replaced)
        variables, body, head = self._solved(rule.variables, rule.body, rule.head)
        return replace(rule, variables=variables, body=body, head=head)

    def _solved(
        self, variables: tuple[Variable, ...], condition: Formula, terms: tuple[Term, ...]
    ) -> tuple[tuple[Variable, ...], Formula, tuple[Term, ...]]:
        """The bindings that satisfy a condition, and some terms under them, with fewer variables."""
        for part in conjuncts(condition):
            if found := self._naming(part, variables):
                name, value = found[0], with_fresh_variables(found[1])
                others = [
                    substitute(other, {name: value}) for other in conjuncts(condition) if other is not part
                ]
                return self._solved(
                    tuple(variable for variable in variables if variable is not name),
                    conjunction([self._intervals.membership(value, name.type), *others]),
                    tuple(substitute(term, {name: value}) for term in terms),
                )
        return variables, condition, terms

    def _naming(self, formula: Formula, variables: Collection[Variable]) -> tuple[Variable, Term] | None:
        if not (isinstance(formula, Compare) and formula.comparison is Comparison.EQUAL):
            return None
        for name, value in (formula.left, formula.right), (formula.right, formula.left):
            if isinstance(name, Variable) and name in variables and name not in free_variables(value):
                is_large = name.type.domain.size > Encodings.current().listed_values
                is_plain = not reads(value, self._recursive) and not is_extreme(value)
                if is_large and is_plain and reads(value, self._wide):
                    return name, value
        return None
