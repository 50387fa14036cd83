"""Where the theory lets at most one value of a variable satisfy a condition, as for `y` in `Drives(v, x, y)`.

That may be so because the condition is the graph of a function, or by a sentence: a count, a conflict
between two tuples, a function that is onto, or a count that equals another one that is at most 1.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ldsymc.analysis.clauses import GuardedClause
from ldsymc.analysis.conflicts import Conflict
from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.twins import Reading, best_reading
from ldsymc.ir.build import at_most, conjunction, conjuncts, disjunction, equal, exists
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    Apply,
    Atom,
    Compare,
    Comparison,
    Distinct,
    Fold,
    Formula,
    Global,
    Not,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.rewriting import as_operand, with_fresh_variables
from ldsymc.ir.traversal import free_variables, substitute
from ldsymc.ir.vocabulary import Type
from ldsymc.relational.guards import as_tuple
from ldsymc.tuning.analysis import Effort


class Limit(NamedTuple):
    """Under the guard, at most `bound` bindings of `own` satisfy the condition for any of the witnesses."""

    shared: tuple[Variable, ...]
    guard: Formula
    own: tuple[Variable, ...]
    witnesses: tuple[Variable, ...]
    condition: Formula
    bound: Term


def upper_bounds(violation: Formula) -> Iterator[tuple[Term, Term, bool]]:
    """`(a, b, strictly)` such that where the literal is false and `a` and `b` have values, `a =< b`."""
    match violation:
        case Not(Compare(comparison, left, right)):
            yield left, right, comparison is Comparison.LESS
            if comparison is Comparison.EQUAL:
                yield right, left, False
        case Compare(comparison, left, right) if comparison is not Comparison.EQUAL:
            yield right, left, comparison is Comparison.AT_MOST


def counted(term: Term) -> WeightedSet | None:
    match term:
        case Aggregate(Fold.SUM, (WeightedSet(own, _, Value(1)) as members,)) if own:
            return members
    return None


class Degrees:
    def __init__(self, theory: Theory) -> None:
        self._theory = theory

    def at_most_one(self, variable: Variable, condition: Formula) -> bool:
        """True only if that holds for every binding of the condition's other variables, in every model."""
        return self._theory.entails(condition, self._where(variable, nnf(condition), True))

    def is_balanced(self, tail: Variable, head: Variable, arc: Formula) -> bool:
        """Does a sentence say that each node has as many arcs out as in?"""
        converse = substitute(arc, {tail: head, head: tail})
        for limit in self._matching(head, nnf(arc)):
            if (other := counted(limit.bound)) and len(other.variables) == 1:
                entering = substitute(other.condition, {other.variables[0]: head})
                facts = [(TRUE, limit.guard), (converse, entering), (entering, converse)]
                if all(self._theory.entails(*fact) for fact in facts):
                    return True
        return False

    def _where(self, variable: Variable, condition: Formula, may_compare: bool) -> Formula:
        """A formula without the variable, under which at most one of its values satisfies the condition."""
        if any(self._is_determined(variable, part) for part in conjuncts(condition)):
            return TRUE
        found = []
        for limit in self._matching(variable, condition):
            if not (other := counted(limit.bound)):
                found.append(conjunction([limit.guard, at_most(limit.bound, Value(1))]))
            elif may_compare and len(other.variables) == 1:
                where = self._where(other.variables[0], nnf(other.condition), False)
                found.append(conjunction([limit.guard, where]))
        return disjunction(found)

    def _is_determined(self, variable: Variable, part: Formula) -> bool:
        """`f(x) = y` determines `y`, and `x` too if `f` takes as many values as it has arguments."""
        if not isinstance(part, Compare) or part.comparison is not Comparison.EQUAL:
            return False
        for side, other in (part.left, part.right), (part.right, part.left):
            if variable in free_variables(other):
                continue
            if side is variable:
                return True
            if isinstance(side, Apply) and [a for a in side.arguments if variable in free_variables(a)] == [
                variable
            ]:
                value = Variable("v", side.symbol.columns[-1])
                is_onto = exists((variable,), equal(side, value))
                if variable.type.domain.size <= value.type.domain.size and self._theory.entails(
                    TRUE, is_onto
                ):
                    return True
        return False

    def _matching(self, variable: Variable, condition: Formula) -> Iterator[Limit]:
        """The limits, on the condition's variables, that count a binding for each value that satisfies it."""
        for limit in map(_on_variables, self._limits(condition)):
            bound = (*limit.shared, *limit.own, *limit.witnesses)
            for terms in _matches(limit.condition, condition, bound):
                fixed = [terms[v] for v in limit.shared]
                if variable in (terms[v] for v in limit.own) and not any(
                    variable in free_variables(term) for term in fixed
                ):
                    fits = [self._theory.intervals.membership(terms[v], v.type) for v in bound]
                    member = substitute(with_fresh_variables(limit.condition), terms)
                    if self._theory.entails(condition, conjunction([*fits[len(fixed) :], member])):
                        guard = substitute(with_fresh_variables(limit.guard), terms)
                        yield limit._replace(
                            guard=conjunction([*fits[: len(fixed)], guard]),
                            bound=substitute(with_fresh_variables(limit.bound), terms),
                        )

    def _limits(self, condition: Formula) -> Iterator[Limit]:
        for clause in self._theory.clauses_about(condition):
            for part in clause.violation:
                guard = conjunction(other for other in clause.violation if other is not part)
                for small, large, strictly in upper_bounds(part):
                    if strictly and isinstance(large, Value):
                        large = Value(large.code - 1)
                    if members := counted(small):
                        own, member = members.variables, nnf(members.condition)
                        yield Limit(clause.variables, guard, own, (), member, large)
            if reading := self._as_distinct(clause):
                shared, guards, distinct = reading
                reach = self._theory.intervals.domain
                values = {key: Variable("k", Type("Key", reach(key))) for key in distinct.keys}
                named = [equal(key, value) for key, value in values.items()]
                member = conjunction([nnf(distinct.condition), *named])
                yield Limit(
                    (*shared, *values.values()),
                    conjunction(guards),
                    distinct.variables,
                    distinct.witnesses,
                    member,
                    Value(1),
                )

    def _as_distinct(self, clause: GuardedClause) -> Reading | None:
        if len(clause.parts) == 1 and isinstance(found := clause.parts[0], Global):
            return Reading(clause.variables, clause.guards, found) if isinstance(found, Distinct) else None
        conflict = Conflict.of(clause.variables, clause.violation)
        is_small = len(conflict.variables) <= Effort.current().conflict_variables
        return best_reading(conflict, self._theory) if is_small else None


def _on_variables(limit: Limit) -> Limit:
    """A limit on `Drives(Depot, y)` as one on `Drives(x, y)`, for `x = Depot`."""
    for atom in (part for part in conjuncts(limit.condition) if isinstance(part, Atom)):
        for column, (term, type_) in enumerate(zip(atom.arguments, atom.symbol.arguments, strict=True)):
            if not isinstance(term, Variable) and set(free_variables(term)) <= set(limit.shared):
                name = Variable("x", type_)
                arguments = (*atom.arguments[:column], name, *atom.arguments[column + 1 :])
                parts = (Atom(atom.symbol, arguments) if p is atom else p for p in conjuncts(limit.condition))
                guard = conjunction([limit.guard, equal(name, as_operand(term))])
                shared = (*limit.shared, name)
                return _on_variables(limit._replace(shared=shared, guard=guard, condition=conjunction(parts)))
    return limit


def _matches(
    pattern: Formula, condition: Formula, variables: tuple[Variable, ...]
) -> Iterator[dict[Variable, Term]]:
    """Terms for all the variables that make a tuple in the pattern a tuple in the condition."""
    tuples = [each for part in conjuncts(condition) for each in as_tuple(part)]
    for symbol, columns in (each for part in conjuncts(pattern) for each in as_tuple(part)):
        for other, terms in tuples:
            found = {c: t for c, t in zip(columns, terms, strict=False) if isinstance(c, Variable)}
            if symbol is other and set(found) == set(variables):
                yield found
