"""Real numbers leave the problem: they become finite types of elements, and exact divisions of integers.

A fraction in a table is an element with a code, like a name. Where a formula computes with such a term, it
looks up the numerator over the type's common denominator, and where it needs an element, the reverse:

    price(x) < 2      becomes   numerator(price(x)) / 100 < 2
    Allowed(c / 4)    becomes   Allowed(element(100 * c / 4))
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import lcm
from typing import NamedTuple, cast

import numpy as np

from ldsymc.errors import InputError, LimitError
from ldsymc.frontends.assembly.declarations import REALS
from ldsymc.frontends.assembly.numbers import constant_value, number_term
from ldsymc.frontends.assembly.real_values import RealValues
from ldsymc.ir.build import equal, times
from ldsymc.ir.elements import MAX_INTEGER, SYMBOLIC, Domain
from ldsymc.ir.formulas import (
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Exists,
    Forall,
    Member,
    Node,
    Operator,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.problem import Problem, Rule
from ldsymc.ir.ratios import Ratio, exact
from ldsymc.ir.rewriting import N, as_operand, map_problem
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.traversal import map_children
from ldsymc.ir.vocabulary import INT, Position, Role, Symbol, Type
from ldsymc.limits import Limits


def without_reals(problem: Problem, limits: Limits) -> Problem:
    reals = _Reals(problem, limits)
    problem = map_problem(problem, reals.computed, lambda rule, _: reals.rule(rule), reals.computed)
    return replace(
        problem,
        universe=reals.universe,
        symbols=(*map(reals.symbol, problem.symbols), *reals.tables),
        output=tuple(map(reals.symbol, problem.output)),
        structure={reals.symbol(symbol): table for symbol, table in problem.structure.items()} | reals.tables,
    )


def _decided(unknown: Position | Variable, values: RealValues) -> list[int | Ratio]:
    if (numbers := values.of(unknown)) is not None:
        return [*map(exact, sorted(numbers))]
    if isinstance(unknown, Variable):
        message = f"the variable {unknown.name} ranges over all real numbers, which cannot be compiled"
        raise InputError(message, unknown.place, "give it a finite type, or one of integers")
    raise InputError(
        f"{unknown.symbol.name} is over all real numbers, and no table or equation decides it",
        unknown.symbol.place,
        "give its values, or declare it over a type that lists the numbers that it can take",
    )


class _Scale(NamedTuple):
    """A type's elements over their common denominator."""

    denominator: int
    to_numerator: Symbol
    to_element: Symbol


class _Reals:
    def __init__(self, problem: Problem, limits: Limits) -> None:
        values = RealValues(problem, limits)
        positions = [Position(s, at) for s in problem.symbols for at, t in enumerate(s.columns) if t is REALS]
        unknowns: list[Position | Variable] = [*positions, *values.scopes]
        numbers = {unknown: tuple(_decided(unknown, values)) for unknown in unknowns}
        self.universe = problem.universe.extended(
            number for listed in numbers.values() for number in listed if isinstance(number, Ratio)
        )
        types = {listed: self._type(listed) for listed in numbers.values()}
        self._variables = {v: replace(v, type=types[numbers[v]]) for v in values.scopes}
        self._symbols: dict[Symbol, Symbol] = {}
        for symbol in dict.fromkeys(position.symbol for position in positions):
            columns = tuple(
                types[numbers[Position(symbol, at)]] if type_ is REALS else type_
                for at, type_ in enumerate(symbol.columns)
            )
            arguments, result = columns[: len(symbol.arguments)], symbol.result and columns[-1]
            self._symbols[symbol] = replace(symbol, arguments=arguments, result=result)
        self._scales: dict[Type, _Scale] = {}
        self._scale_tables: dict[Symbol, Table] = {}
        self.tables: dict[Symbol, Table] = {}
        """Those of the scales that formulas use."""

    def _type(self, numbers: Sequence[int | Ratio]) -> Type:
        codes = np.array([*map(self.universe.code, numbers)], np.int64)
        return Type(REALS.name, Domain.of(codes), order=codes)

    def symbol(self, symbol: Symbol) -> Symbol:
        return self._symbols.get(symbol, symbol)

    def rule(self, rule: Rule) -> Rule:
        symbol, variables = self.symbol(rule.symbol), self._renamed(rule.variables)
        head = self._elements(rule.head, symbol.columns)
        return replace(rule, variables=variables, symbol=symbol, head=head, body=self.computed(rule.body))

    def _renamed(self, variables: Iterable[Variable]) -> tuple[Variable, ...]:
        return tuple(self._variables.get(variable, variable) for variable in variables)

    def computed(self, node: N) -> N:
        """A formula, or a term that stands for its number."""
        return cast(N, self._computed(node))

    def _computed(self, node: Node) -> Node:
        match node:
            case Value(code) if isinstance(element := self.universe.element(code), Ratio):
                return number_term(element)
            case Variable() | Apply():
                term = self._coded(node)
                if not (type_ := self._fractional_type(term)):
                    return term
                scale = self._scale(type_)
                numerator = self._looked_up(scale.to_numerator, term)
                return Arithmetic(Operator.DIVIDE, (numerator, Value(scale.denominator)))
            case Atom(symbol, arguments):
                return Atom(self.symbol(symbol), self._elements(arguments, self.symbol(symbol).arguments))
            case Member(type_, term) if type_ is REALS:
                return equal(as_operand(self.computed(term)), as_operand(self.computed(term)))
            case Member(type_, term):
                return Member(type_, self._element(term, type_))
            case Compare(Comparison.EQUAL, left, right) if sides := self._as_codes(left, right):
                return equal(*sides)
            case Forall() | Exists() | WeightedSet():
                node = replace(node, variables=self._renamed(node.variables))
        return map_children(node, self._computed)

    def _as_codes(self, *terms: Term) -> list[Term] | None:
        """Equal numbers have equal codes, so `rate() = 0.21` needs no arithmetic."""
        found: list[Term] = []
        for term in terms:
            if isinstance(term, Variable | Apply):
                found.append(self._coded(term))
            elif (number := constant_value(term)) is not None and exact(number) in self.universe:
                found.append(Value(self.universe.code(exact(number))))
            else:
                return None
        return found if any(map(self._fractional_type, found)) else None

    def _coded(self, term: Variable | Apply) -> Term:
        if isinstance(term, Variable):
            return self._variables.get(term, term)
        symbol = self.symbol(term.symbol)
        return Apply(symbol, self._elements(term.arguments, symbol.arguments))

    def _elements(self, terms: Sequence[Term], types: Sequence[Type]) -> tuple[Term, ...]:
        return tuple(map(self._element, terms, types))

    def _element(self, term: Term, type_: Type) -> Term:
        """A term whose code is in the type exactly if its value is."""
        if isinstance(term, Value):
            return term
        if isinstance(term, Variable | Apply):
            return self._coded(term)
        if not self._has_fractions(type_):
            return self.computed(term)
        if (number := constant_value(term)) is not None and exact(number) in self.universe:
            return Value(self.universe.code(exact(number)))
        scale = self._scale(type_)
        return self._looked_up(scale.to_element, times(Value(scale.denominator), self.computed(term)))

    def _fractional_type(self, term: Term) -> Type | None:
        type_ = (
            term.symbol.result
            if isinstance(term, Apply)
            else term.type
            if isinstance(term, Variable)
            else None
        )
        return type_ if type_ and self._has_fractions(type_) else None

    def _has_fractions(self, type_: Type) -> bool:
        """One element tells, since no type has both fractions and names."""
        domain = type_.domain
        is_coded = domain.is_finite and domain.high >= SYMBOLIC
        return is_coded and isinstance(self.universe.element(domain.high), Ratio)

    def _looked_up(self, symbol: Symbol, term: Term) -> Term:
        self.tables[symbol] = self._scale_tables[symbol]
        return Apply(symbol, (term,))

    def _scale(self, type_: Type) -> _Scale:
        if type_ not in self._scales:
            codes = type_.domain.codes.tolist()
            numbers = [cast(Fraction, self.universe.element(code)) for code in codes]
            denominator = lcm(*(number.denominator for number in numbers))
            numerators = [number.numerator * (denominator // number.denominator) for number in numbers]
            if max(denominator, *map(abs, numerators)) > MAX_INTEGER:
                message = "computing with these fractions exactly needs integers beyond 2^61"
                raise LimitError(message, hint="round the data to fewer decimals")
            name = f"{type_.name} times {denominator}"
            to_numerator = Symbol(name, (type_,), INT, role=Role.HIDDEN)
            to_element = Symbol(f"from {name}", (INT,), type_, partial=True, role=Role.HIDDEN)
            self._scale_tables[to_numerator] = Table(relation(zip(codes, numerators, strict=True), 2))
            self._scale_tables[to_element] = Table(relation(zip(numerators, codes, strict=True), 2))
            self._scales[type_] = _Scale(denominator, to_numerator, to_element)
        return self._scales[type_]
