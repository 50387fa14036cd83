"""Variables that only name the value of a function, replaced by that value (the one-point rule).

`!j t: Start(j) = t => t < Due(j)` would be ground for each of millions of `t`. It says the same as
`!j: Time(Start(j)) => Start(j) < Due(j)`. Needs a prepared problem, and preserves all models.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import cast

from ldsymc.analysis.values.numeric_use import has_integer_values
from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.build import conjunction, conjuncts, exists
from ldsymc.ir.formulas import (
    And,
    Arithmetic,
    Compare,
    Comparison,
    Exists,
    Forall,
    Formula,
    Implies,
    Node,
    Not,
    Or,
    Term,
    Variable,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem, Rule
from ldsymc.ir.rewriting import N, is_extreme, map_problem, map_rule, reads, with_fresh_variables
from ldsymc.ir.traversal import children, free_variables, map_children, substitute
from ldsymc.ir.vocabulary import Symbol
from ldsymc.tuning.encodings import Encodings, Narrowing


def without_named_values(problem: Problem, wide: Collection[Symbol]) -> Problem:
    """Without any variable over a large type that names a term with one of these functions."""
    intervals = Intervals(problem)
    plain = _Names(intervals, wide, ()).replaced
    return map_problem(problem, plain, lambda rule, own: _Names(intervals, wide, own).in_rule(rule), plain)


def without_compared_names(problem: Problem) -> Problem:
    """Without the names that only stand in inequalities, where a quantifier has several.

    `!a b: f = a & g = b => a + 3 =< b` takes a clause per pair of values, and `f + 3 =< g` one per value.
    """
    fewest = Narrowing.current().fewest_values
    functions = {s for s in problem.open_symbols if has_integer_values(s) and s.shape[-1] >= fewest}
    if not functions:
        return problem
    plain = _ComparedNames(Intervals(problem), functions, ()).replaced
    return map_problem(problem, plain, lambda rule, _: rule, plain)


class _Names:
    def __init__(
        self, intervals: Intervals, functions: Collection[Symbol], recursive: Collection[Symbol]
    ) -> None:
        """A term that reads a `recursive` symbol may be undecided, and so stays where it is."""
        self._intervals, self._functions, self._recursive = intervals, functions, recursive

    def replaced(self, node: N) -> N:
        if not reads(node, self._functions):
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
        names = self._replaceable(variables, condition)
        while found := next(self._namings(condition, names), None):
            naming, name, value = found
            terms_of = {name: with_fresh_variables(value)}
            others = [substitute(part, terms_of) for part in conjuncts(condition) if part is not naming]
            condition = conjunction([self._intervals.membership(terms_of[name], name.type), *others])
            variables = tuple(variable for variable in variables if variable is not name)
            terms = tuple(substitute(term, terms_of) for term in terms)
        return variables, condition, terms

    def _replaceable(self, variables: Sequence[Variable], condition: Formula) -> list[Variable]:
        return [v for v in variables if v.type.domain.size > Encodings.current().listed_values]

    def _namings(
        self, condition: Formula, names: Collection[Variable]
    ) -> Iterator[tuple[Formula, Variable, Term]]:
        """The conjuncts `term = name`, each with its name and its term."""
        for part in conjuncts(condition):
            if isinstance(part, Compare) and part.comparison is Comparison.EQUAL:
                for name, value in (part.left, part.right), (part.right, part.left):
                    if isinstance(name, Variable) and name in names and name not in free_variables(value):
                        is_plain = not reads(value, self._recursive) and not is_extreme(value)
                        if is_plain and reads(value, self._functions):
                            yield part, name, value


class _ComparedNames(_Names):
    def _replaceable(self, variables: Sequence[Variable], condition: Formula) -> list[Variable]:
        namings = {name: part for part, name, _ in self._namings(condition, variables)}
        rest = conjunction(part for part in conjuncts(condition) if part not in namings.values())
        names = [name for name in namings if name in free_variables(rest) and _is_only_ordered(name, rest)]
        return names if len(names) > 1 else []


def _is_only_ordered(name: Variable, node: Node) -> bool:
    """Whether the variable stands in nothing but the arithmetic of inequalities."""
    if name not in free_variables(node):
        return True
    is_order = isinstance(node, Compare) and node.comparison is not Comparison.EQUAL
    is_passed = is_order or isinstance(node, Variable | Arithmetic | Not | And | Or | Implies)
    return is_passed and all(_is_only_ordered(name, child) for child in children(node))
