"""Which finitely many numbers a symbol or a variable over the reals can take, if the problem says so.

A table gives them, or the heads of rules, or an equation such as `rate() = 0.21` or `total() = sum{...}`.
Inequalities never do. Each set may be too large, but holds every value that any model uses.
"""

import operator
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import reduce
from math import gcd, lcm, prod
from typing import TypeAlias

import numpy as np

from ldsymc.analysis.values.ranges import Intervals
from ldsymc.errors import Place
from ldsymc.frontends.assembly.declarations import REALS
from ldsymc.frontends.assembly.tuples import OBJECT_COST, check_listing
from ldsymc.ir.build import conjuncts
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.formulas import (
    Aggregate,
    And,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Conditional,
    Exists,
    Fold,
    Forall,
    Formula,
    Operator,
    Or,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import nodes_of, rules_of
from ldsymc.ir.traversal import symbols_in, walk
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.limits import Limits

Numbers: TypeAlias = set[Fraction] | None
"""None if nothing makes the set finite."""

_ZERO = Fraction(0)
_BINARY: dict[Operator, Callable[[Fraction, Fraction], Fraction | None]] = {
    Operator.ADD: operator.add,
    Operator.MULTIPLY: operator.mul,
    Operator.DIVIDE: lambda a, b: a / b if b else None,
}
_UNARY: dict[Operator, Callable[[Fraction], Fraction]] = {Operator.NEGATE: operator.neg, Operator.ABS: abs}


class RealValues:
    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._problem, self._limits, self._intervals = problem, limits, Intervals(problem)
        self._found: dict[Position | Variable, Numbers] = {}
        self._asked: list[tuple[str, Place | None]] = []
        self.scopes = dict(_scopes(problem))
        """For each variable over the reals, what holds wherever its value matters."""

    def of(self, unknown: Position | Variable) -> Numbers:
        if unknown not in self._found:
            self._found[unknown] = None  # what depends on itself is not decided by that
            named = unknown if isinstance(unknown, Variable) else unknown.symbol
            self._asked.append((f"the values of {named.name}", named.place))
            if isinstance(unknown, Variable):
                self._found[unknown] = self._if_true(self.scopes[unknown], unknown)
            else:
                self._found[unknown] = self._of_column(*unknown)
            self._asked.pop()
        return self._found[unknown]

    def _of_column(self, symbol: Symbol, column: int) -> Numbers:
        table, is_value = self._problem.structure.get(symbol), column == len(symbol.arguments)
        relations = [r for r in (table.true, table.false, table.unknown) if r is not None] if table else []
        listed = [self._numbers(relation[:, column]) for relation in relations]
        if symbol.columns[column].domain.is_finite and not self._problem.is_input(symbol):
            return self._of_domain(symbol.columns[column].domain)
        if symbol.result and not symbol.partial and not is_value:
            return None
        if rules := [rule for rule in rules_of(self._problem) if rule.symbol is symbol]:
            return _union([*listed, *(self._of_term(rule.head[column]) for rule in rules)])
        if table and table.false is None:
            return _union(listed)
        return _union([*listed, self._by_equations(symbol)]) if is_value else None

    def _by_equations(self, function: Symbol) -> Numbers:
        """The values that sentences allow, if they and the table cover all tuples of arguments."""
        domains, table = function.domains[:-1], self._problem.structure.get(function)
        if not all(domain.is_finite for domain in domains):
            return None
        self._check_count(prod(function.shape[:-1]))
        is_covered, found = np.zeros(function.shape[:-1], bool), set[Fraction]()
        if table and len(table.true):
            is_covered[tuple(d.index(codes) for d, codes in zip(domains, table.true.T, strict=False))] = True
        sentences = (s.formula for s in self._problem.sentences if function in symbols_in(s.formula))
        for variables, claim in (claim for sentence in sentences for claim in _claims((), nnf(sentence))):
            for use in dict.fromkeys(n for n in walk(claim) if isinstance(n, Apply) and n.symbol is function):
                axes = _cells(use, variables)
                if axes is not None and not is_covered[np.ix_(*axes)].all():
                    values = self._if_true(claim, use)
                    is_covered[np.ix_(*axes)] |= values is not None
                    found |= values or set()
        return found if is_covered.all() else None

    def _if_true(self, formula: Formula, term: Term) -> Numbers:
        """What the term can be where this formula, in negation normal form, holds."""
        match formula:
            case And(parts):
                return _first(self._if_true(part, term) for part in parts)
            case Or(parts):
                return _union(self._if_true(part, term) for part in parts)
            case Exists(_, body):
                return self._if_true(body, term)
            case Compare(Comparison.EQUAL, left, right) if term in (left, right):
                return self._of_term(right if left == term else left)
            case Atom(symbol, arguments):
                return _first(self.of(Position(symbol, at)) for at, t in enumerate(arguments) if t == term)
        return None

    def _of_term(self, term: Term) -> Numbers:
        match term:
            case Value(code):
                return self._numbers(np.array([code]))
            case Variable(_, type_):
                return self.of(term) if type_ is REALS else self._of_domain(type_.domain)
            case Apply(symbol, arguments):
                return self.of(Position(symbol, len(arguments)))
            case Conditional(_, then, otherwise):
                return _union(map(self._of_term, (then, otherwise)))
            case Aggregate(Fold.MIN | Fold.MAX, sets):
                return _union(self._of_term(members.weight) for members in sets)
            case Aggregate(Fold.SUM, sets):
                return self._combined(Operator.ADD, map(self._of_sum, sets))
            case Arithmetic(operator_, operands) if operator_ in _BINARY:
                return self._combined(operator_, map(self._of_term, operands))
            case Arithmetic(operator_, (operand,)) if operator_ in _UNARY:
                values = self._of_term(operand)
                return values and set(map(_UNARY[operator_], values))
        return None

    def _combined(self, operator_: Operator, operands: Iterable[Numbers]) -> Numbers:
        def combine(left: Numbers, right: Numbers) -> Numbers:
            if left is None or right is None:
                return None
            self._check_count(len(left) * len(right))
            results = (_BINARY[operator_](a, b) for a in left for b in right)
            return {result for result in results if result is not None}

        return reduce(combine, operands)

    def _of_sum(self, members: WeightedSet) -> Numbers:
        """The multiples of the weights' common divisor, between the least and the greatest sum."""
        weights = self._of_term(members.weight)
        if weights is None or not all(variable.type.domain.is_finite for variable in members.variables):
            return None
        count, weight = self._intervals.most_members(members), members.weight
        low, high = count * min([_ZERO, *weights]), count * max([_ZERO, *weights])
        takes_each_once = isinstance(weight, Apply) and set(members.variables) <= set(weight.arguments)
        if takes_each_once and self._problem.is_input(function := symbols_in(weight)[0]):
            listed = self._listed(self._problem.structure[function].true[:, -1])
            low = max(low, sum((w for w in listed if w < 0), _ZERO))
            high = min(high, sum((w for w in listed if w > 0), _ZERO))
        step = Fraction(gcd(*(w.numerator for w in weights)) or 1, lcm(*(w.denominator for w in weights)))
        self._check_count((high - low) // step)
        return {multiple * step for multiple in range(low // step, high // step + 1)}

    def _of_domain(self, domain: Domain) -> Numbers:
        if not domain.is_finite:
            return None
        self._check_count(domain.size)
        return self._numbers(domain.codes)

    def _numbers(self, codes: Codes) -> set[Fraction]:
        return set(self._listed(Domain.of(codes).codes))

    def _listed(self, codes: Codes) -> list[Fraction]:
        elements = map(self._problem.universe.element, codes.tolist())
        return [Fraction(element) for element in elements if isinstance(element, int | Fraction)]

    def _check_count(self, count: int) -> None:
        name, place = self._asked[0]
        check_listing(name, count, place, self._limits, OBJECT_COST)


def _first(options: Iterable[Numbers]) -> Numbers:
    return next((numbers for numbers in options if numbers is not None), None)


def _union(parts: Iterable[Numbers]) -> Numbers:
    union: set[Fraction] = set()
    for numbers in parts:
        if numbers is None:
            return None
        union |= numbers
    return union


def _scopes(problem: Problem) -> Iterator[tuple[Variable, Formula]]:
    for rule in rules_of(problem):
        yield from ((variable, nnf(rule.body)) for variable in rule.variables if variable.type is REALS)
    for node in nodes_of(problem):
        if isinstance(node, Forall | Exists | WeightedSet):
            body = node.condition if isinstance(node, WeightedSet) else node.body
            yield from (
                (v, nnf(body, not isinstance(node, Forall))) for v in node.variables if v.type is REALS
            )


def _claims(
    variables: tuple[Variable, ...], formula: Formula
) -> Iterator[tuple[tuple[Variable, ...], Formula]]:
    """The parts that hold for all values of their variables, of which there are some and finitely many."""
    for part in conjuncts(formula):
        if not isinstance(part, Forall):
            yield variables, part
        elif all(v.type.domain.size and v.type.domain.is_finite for v in part.variables):
            yield from _claims(variables + part.variables, part.body)


def _cells(use: Apply, variables: tuple[Variable, ...]) -> list[Codes] | None:
    """Along each argument, the indices that it runs through, if the arguments do so independently."""
    free, axes = list(variables), []
    for argument, type_ in zip(use.arguments, use.symbol.arguments, strict=True):
        if isinstance(argument, Value):
            covered = Domain(argument.code, argument.code)
        elif isinstance(argument, Variable) and argument in free:
            free.remove(argument)
            covered = argument.type.domain
        else:
            return None
        axes.append(np.flatnonzero(covered.contains(type_.domain.codes)))
    return axes
