"""Small integers for named elements, for targets with arithmetic.

Elements that share a type or meet in a comparison or an argument form a *sort*, numbered from 1 in their
order. Those that also meet integers are numbered above every such integer. So `=` and `<` keep their meaning.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.elements import SYMBOLIC, Codes, Domain
from ldsymc.ir.formulas import (
    Apply,
    Atom,
    Compare,
    Global,
    Member,
    Node,
    Term,
)
from ldsymc.ir.problem import Problem
from ldsymc.ir.traversal import bound_variables, children, walk
from ldsymc.ir.vocabulary import Symbol, Type


@dataclass(frozen=True, eq=False)
class Sort:
    named: Codes
    """Its named elements, ascending. They have the numbers from `first` on."""
    first: int
    has_integers: bool


def has_names(domain: Domain) -> bool:
    return domain.size > 0 and domain.high >= SYMBOLIC


def integers_of(domain: Domain) -> Domain:
    if not has_names(domain):
        return domain
    return Domain(0, -1) if domain.low >= SYMBOLIC else Domain.of(domain.codes[domain.codes < SYMBOLIC])


class Numbering:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        ranges = Intervals(problem)
        self.reach, self._branches = ranges.reach, ranges.branches
        self._columns: dict[Symbol, tuple[Type, ...]] = {}
        # The sort of each named element, and last that of the integers.
        self._labels = np.arange(len(problem.universe.symbolic) + 1)
        self._numbers = np.zeros(len(problem.universe.symbolic), np.int64)
        self._sorts: dict[int, Sort] = {}
        self._largest_integer = 0
        self._joined: dict[Domain, int] = {}
        if problem.universe.symbolic:
            for domains in self._meetings():
                self._join([domain for domain in domains if domain.size])
        self._integers = self._sort(int(self._labels[-1]))

    def columns(self, symbol: Symbol) -> tuple[Type, ...]:
        """The symbol's types, with an infinite one cut down to the elements that its table has there."""
        if symbol not in self._columns:
            self._columns[symbol] = tuple(
                type_
                if type_.domain.is_finite
                else Type(
                    f"{symbol.name}_{type_.name}", Domain.of(self._problem.structure[symbol].true[:, i])
                )
                for i, type_ in enumerate(symbol.columns)
            )
        return self._columns[symbol]

    def sort_of(self, domain: Domain) -> Sort:
        return self._sort(int(self._labels[domain.high - SYMBOLIC])) if has_names(domain) else self._integers

    def number(self, code: int) -> int:
        return int(self.numbers(np.array([code]))[0])

    def numbers(self, codes: Codes) -> Codes:
        """Of elements of one sort."""
        is_named = codes >= SYMBOLIC
        if not is_named.any():
            return codes
        self._sort(int(self._labels[codes.max() - SYMBOLIC]))
        return np.where(is_named, self._numbers[np.where(is_named, codes - SYMBOLIC, 0)], codes)

    def codes(self, numbers: Codes, domain: Domain) -> Codes:
        """The inverse of `numbers`, for a finite set. Other numbers give codes outside it."""
        if not has_names(domain):
            return numbers
        own = self.numbered(domain)
        is_inside = own.contains(numbers)
        return np.where(is_inside, domain.at(own.index(numbers) * is_inside), domain.low - 1)

    def numbered(self, domain: Domain) -> Domain:
        """The numbers of a finite set of one sort."""
        return Domain.of(self.numbers(domain.codes)) if has_names(domain) else domain

    def _sort(self, label: int) -> Sort:
        if label not in self._sorts:
            members = np.flatnonzero(self._labels[:-1] == label)
            has_integers = bool(label == self._labels[-1])
            first = self._largest_integer + 1 if has_integers else 1
            self._numbers[members] = np.arange(first, first + len(members))
            self._sorts[label] = Sort(members + SYMBOLIC, first, has_integers)
        return self._sorts[label]

    def _meetings(self) -> Iterator[list[Domain]]:
        """Lists of sets whose elements have to be of one sort."""
        problem = self._problem
        for type_ in (*problem.types, *(t for symbol in problem.symbols for t in self.columns(symbol))):
            if type_.domain.is_finite:
                yield [type_.domain]
        roots: list[Node] = [sentence.formula for sentence in problem.sentences]
        roots += [problem.objective.term] if problem.objective else []
        for node in (node for root in roots for node in walk(root)):
            for variable in bound_variables(node):
                yield [variable.type.domain]
            match node:
                case Atom(symbol, arguments) | Apply(symbol, arguments):
                    for column, argument in zip(self.columns(symbol), arguments, strict=False):
                        yield [column.domain, *self._branches(argument)]
                case Member(type_, term):
                    yield [*self._branches(term), *([type_.domain] if type_.domain.is_finite else [])]
                case Compare(_, left, right):
                    yield [*self._branches(left), *self._branches(right)]
                case Global():
                    terms = (child for child in children(node) if isinstance(child, Term))
                    yield from (list(self._branches(term)) for term in terms)

    def _join(self, domains: list[Domain]) -> None:
        if not any(map(has_names, domains)):
            return
        members = [self._joined[domain] for domain in domains if domain in self._joined]
        for domain in domains:
            if domain not in self._joined:
                named = domain.codes[domain.codes >= SYMBOLIC] - SYMBOLIC if has_names(domain) else ()
                members.extend(named)
                if (integers := integers_of(domain)).size:
                    self._largest_integer = max(self._largest_integer, integers.high)
                    members.append(-1)
                self._joined[domain] = members[-1]
        is_merged = np.zeros(len(self._labels), bool)
        is_merged[self._labels[members]] = True
        self._labels[is_merged[self._labels]] = self._labels[members[0]]
