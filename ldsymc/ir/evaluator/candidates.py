"""The values worth trying for a variable: read from tables, solved from equalities, or cut off by bounds.

An *offer* gives, for a binding of the variables that are bound so far, a collection that holds every value
with which a goal can still be met. It may hold more.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import reduce
from math import ceil, floor
from typing import TYPE_CHECKING, TypeAlias

from ldsymc.ir.evaluator.breakpoints import Breakpoints
from ldsymc.ir.evaluator.goals import Binding, GoalQuery, Subgoal, cases, existential, parts
from ldsymc.ir.formulas import (
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Iff,
    Member,
    Operator,
    Term,
    Variable,
)
from ldsymc.ir.traversal import free_variables, walk
from ldsymc.ir.vocabulary import INT, Symbol

if TYPE_CHECKING:
    from ldsymc.ir.evaluator.meaning import Meaning


class _LazyValues:
    """Values that are gathered only if their variable is chosen. The length is an estimate."""

    def __init__(self, length: int, pieces: Iterable[Values]) -> None:
        self._length, self._pieces = min(length, INT.domain.size), pieces

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[int]:
        seen: set[int] = set()
        for piece in list(self._pieces):
            for value in piece:
                if value not in seen:
                    seen.add(value)
                    yield value


Values: TypeAlias = Collection[int] | _LazyValues
Offer: TypeAlias = Callable[[Binding], Values]


class Candidates:
    """The candidates for one variable of a query, while all the query's variables are unbound."""

    def __init__(self, meaning: Meaning, variable: Variable, query: GoalQuery, is_wanted: bool) -> None:
        """Unless the variable `is_wanted`, one value may stand for all that meet the goals alike."""
        self.variable, self.elements = variable, meaning.tables.elements(variable.type)
        goals = [goal for goal in query.goals if variable in free_variables(goal.formula)]
        offers = _Offers(meaning, variable, query.variables)
        few = None if is_wanted else _at_breakpoints(meaning, variable, goals, query.variables)
        self.offered = _narrowest([*map(offers.of_goal, goals), few, lambda _: self.elements]) or _nothing
        self._refusals = [refusal for goal in goals if (refusal := offers.refused_by(goal))]
        lookups = [n for g in goals if g.truth for n in walk(g.formula) if isinstance(n, Atom | Apply)]
        self.joins = max(1, sum(variable in lookup.arguments for lookup in lookups))
        """In how many tables binding the variable narrows the search."""

    def sifted(self, binding: Binding, values: Values) -> Values:
        """The values without those that would make a false atom true, where that is cheap."""
        for refusal in self._refusals:
            if isinstance(values, set) and isinstance(refused := refusal(binding), set):
                values = values - refused
        return values


def _nothing(_: Binding) -> Values:
    return ()


def _at_breakpoints(
    meaning: Meaning, variable: Variable, goals: Sequence[Subgoal], unbound: tuple[Variable, ...]
) -> Offer | None:
    points = Breakpoints.of(meaning, variable, [goal.formula for goal in goals], unbound)
    if points is None or points.most >= variable.type.domain.size:
        return None
    return lambda binding: _LazyValues(points.most, map(list, map(points.values, [binding])))


def _narrowest(offers: Iterable[Offer | None]) -> Offer | None:
    def narrower(first: Offer, second: Offer) -> Offer:
        def offer(binding: Binding) -> Values:
            if len(a := first(binding)) <= 1:
                return a
            b = second(binding)
            if type(a) is range and type(b) is range:
                return range(max(a.start, b.start), min(a.stop, b.stop))
            return a if len(a) <= len(b) else b

        return offer

    found = [offer for offer in offers if offer]
    return reduce(narrower, found[:32]) if found else None  # each offer is a level of recursion


class _Offers:
    """Makes the offers for `variable`. A term is *known* if it has none of the `unbound` variables."""

    def __init__(self, meaning: Meaning, variable: Variable, unbound: tuple[Variable, ...]) -> None:
        self._meaning, self._variable, self._unbound = meaning, variable, unbound

    def _is_known(self, term: Term) -> bool:
        return not any(variable in self._unbound for variable in free_variables(term))

    def of_goal(self, goal: Subgoal) -> Offer | None:
        if self._variable not in free_variables(goal.formula) or isinstance(goal.formula, Iff):
            return None
        if (inner := parts(goal)) is not None:
            return _narrowest(map(self.of_goal, inner))
        if (inner := cases(goal)) is not None:
            return self._of_cases(inner)
        if quantified := existential(goal):
            own, body = quantified
            return _Offers(self._meaning, self._variable, self._unbound + own).of_goal(body)
        match goal:
            case Atom(symbol, arguments), True:
                return self._of_table(symbol, arguments)
            case Member(type_, term), True if term is self._variable:
                elements = self._meaning.tables.elements(type_)
                return lambda _: elements
            case Compare(Comparison.EQUAL, left, right), True:
                return _narrowest([self._of_equation(left, right), self._of_equation(right, left)])
            case Compare(Comparison.LESS | Comparison.AT_MOST) as comparison, truth:
                return self._of_bound(comparison, truth)
        return None

    def refused_by(self, goal: Subgoal) -> Offer | None:
        """The values that make a false goal's atom true, if the variable is all that the atom lacks."""
        match goal:
            case Atom(symbol, arguments), False:
                if [term for term in arguments if not self._is_known(term)] == [self._variable]:
                    return self._of_table(symbol, arguments)
        return None

    def _of_cases(self, goals: Sequence[Subgoal]) -> Offer | None:
        offers = [offer for goal in goals if (offer := self.of_goal(goal))]

        def union(binding: Binding) -> Values:
            pieces = [offer(binding) for offer in offers]
            return _LazyValues(sum(map(len, pieces)), pieces)

        return union if len(offers) == len(goals) else None

    def _of_equation(self, term: Term, target: Term) -> Offer | None:
        """For `term = target`, solving for the variable inside `term`."""
        if self._variable not in free_variables(term):
            return None
        if isinstance(term, Apply):
            return self._of_table(term.symbol, (*term.arguments, target))
        if not self._is_known(target):
            return None
        match term:
            case Variable():
                value = self._meaning.term(target)
                return lambda binding: (code,) if type(code := value(binding)) is int else ()
            case Arithmetic(Operator.NEGATE, (operand,)):
                return self._of_equation(operand, Arithmetic(Operator.NEGATE, (target,)))
            case Arithmetic(Operator.ADD, operands):
                unknown = [operand for operand in operands if not self._is_known(operand)]
                known = Arithmetic(Operator.ADD, tuple(filter(self._is_known, operands)))
                difference = Arithmetic(Operator.ADD, (target, Arithmetic(Operator.NEGATE, (known,))))
                return self._of_equation(unknown[0], difference) if len(unknown) == 1 else None
        return None

    def _of_table(self, symbol: Symbol, columns: Sequence[Term]) -> Offer | None:
        if self._variable in columns:
            return self._of_column(symbol, columns, columns.index(self._variable))
        entry = Variable("entry", INT)
        for column, term in enumerate(columns):
            if solutions := self._of_equation(term, entry):
                return _through(self._of_column(symbol, columns, column), entry, solutions)
        return None

    def _of_column(self, symbol: Symbol, columns: Sequence[Term], column: int) -> Offer:
        """What stands in one column of the tuples that agree with the known columns."""
        keys = tuple(i for i, term in enumerate(columns) if self._is_known(term))
        terms = [columns[i] for i in keys]
        key = self._meaning.term(terms[0]) if len(terms) == 1 else self._meaning.row(terms)
        tuples = self._meaning.tables[symbol]
        index = None

        def offer(binding: Binding) -> Values:
            nonlocal index
            if index is None:
                index = tuples.index(keys, column)
            return index.get(key(binding), ())

        return offer

    def _of_bound(self, comparison: Compare, truth: bool) -> Offer | None:
        left, right = comparison.left, comparison.right
        other = right if left is self._variable else left
        if self._variable not in (left, right) or not self._is_known(other):
            return None
        bound, domain = self._meaning.operand(other), self._variable.type.domain
        is_upper = (left is self._variable) == truth

        def offer(binding: Binding) -> Values:
            if (limit := bound(binding)) is None:
                return () if truth else range(domain.low, domain.high + 1)
            limit = min(max(limit, domain.low - 1), domain.high + 1)
            return range(domain.low, floor(limit) + 1) if is_upper else range(ceil(limit), domain.high + 1)

        return offer


def _through(entries: Offer, entry: Variable, solutions: Offer) -> Offer:
    """The solutions for each of the entries in turn."""

    def offer(binding: Binding) -> Values:
        found = entries(binding)
        return _LazyValues(len(found), (solutions({**binding, entry: code}) for code in found))

    return offer
