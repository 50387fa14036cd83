"""Which functions are *wide*, so that their atoms are bits, and the problem as it reads over those bits.

Needs a prepared problem, and preserves all models. The backends keep a wide function as an integer. Symmetry
is found and broken with the predicate of its bits in its place, and so needs to know nothing of either.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from math import prod
from typing import cast

import numpy as np

from ldsymc import passes
from ldsymc.analysis.values.numeric_use import has_integer_values, used_as_numbers
from ldsymc.analysis.values.ranges import Intervals
from ldsymc.errors import LimitError
from ldsymc.ir.atoms import AtomTable, most_atoms
from ldsymc.ir.bits import Bits
from ldsymc.ir.build import at_most, conjunction, exists, forall, plus
from ldsymc.ir.elements import MAX_INTEGER, Domain
from ldsymc.ir.formulas import (
    Aggregate,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Conditional,
    Fold,
    Member,
    Node,
    Not,
    Operator,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.problem import Problem, Sentence
from ldsymc.ir.rewriting import N, is_recursive, map_problem, map_rule, nodes_of, reads, with_fresh_variables
from ldsymc.ir.structure import Table
from ldsymc.ir.traversal import children, map_children, symbols_in
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.limits import Limits
from ldsymc.passes.finite.named_values import without_named_values
from ldsymc.support.records import record
from ldsymc.tuning.encodings import Encodings

_UNDEFINED = Arithmetic(Operator.QUOTIENT, (Value(0), Value(0)))


@record
class Integers:
    """A problem with its wide functions. No rule defines one, and its table excludes no single values."""

    problem: Problem
    wide: tuple[Bits, ...] = ()

    def in_bits(self, problem: Problem) -> Problem:
        """This problem or a later form of it, with each wide function spelt out as the sum of its bits."""
        return _Spelling(problem, self.wide).problem() if self.wide else problem


def with_wide_functions(problem: Problem, limits: Limits, compact: bool) -> Integers:
    """Unless `compact`, functions are wide only where an atom per value would pass the limit."""
    if not (functions := _wide_functions(problem, limits, compact)):
        return Integers(problem)
    problem = _without_definitions(without_named_values(problem, functions), functions, limits)
    for function in functions:
        problem = _without_excluded_values(problem, function)
    return Integers(problem, tuple(map(Bits, functions)))


def _wide_functions(problem: Problem, limits: Limits, compact: bool) -> list[Symbol]:
    tuning = Encodings.current()
    large = [s for s in problem.open_symbols if has_integer_values(s) and s.shape[-1] > tuning.listed_values]
    if not large:
        return []
    listed = {symbol for d in problem.definitions if is_recursive(d) for symbol in d.defined}
    listed |= {symbol for symbol, table in problem.structure.items() if table.unknown is not None}
    listed |= set(_meeting_names(problem))
    large = [symbol for symbol in large if symbol not in listed and symbol.domains[-1].is_interval]
    wide = _better_as_numbers(problem, large) if compact else []
    others = tuple(symbol for symbol in problem.symbols if symbol not in wide)
    return large if _has_too_many_atoms(replace(problem, symbols=others), limits) else wide


def _better_as_numbers(problem: Problem, large: Collection[Symbol]) -> list[Symbol]:
    tuning, numbers = Encodings.current(), used_as_numbers(without_named_values(problem, large))

    def is_wide(function: Symbol) -> bool:
        *arguments, values = function.shape
        is_sparse = values > tuning.values_per_cell * prod(arguments)
        return values > tuning.unlisted_values or (is_sparse and function in numbers)

    return list(filter(is_wide, large))


def _are_integers(domain: Domain) -> bool:
    return domain.high <= MAX_INTEGER


def _has_too_many_atoms(problem: Problem, limits: Limits) -> bool:
    try:
        if sum(max(s.atom_count, prod(s.shape[:-1])) for s in problem.open_symbols) > most_atoms(limits):
            AtomTable(problem, limits)  # which knows how many of them the structure decides
    except LimitError:
        return True
    return False


def _meeting_names(problem: Problem) -> Iterator[Symbol]:
    """The functions that are compared with named elements, or take turns with them: bits cannot be."""
    ranges = Intervals(problem)
    for node in nodes_of(problem) if problem.universe.symbolic else ():
        if isinstance(node, Compare | Conditional | Aggregate):
            terms = [term for child in children(node) for term in _alternatives(child)]
            if not all(_are_integers(ranges.domain(term)) for term in terms):
                yield from (s for t in terms if _are_integers(ranges.domain(t)) for s in symbols_in(t))


def _alternatives(node: Node) -> list[Term]:
    return [node.weight] if isinstance(node, WeightedSet) else [node] if isinstance(node, Term) else []


def _without_definitions(problem: Problem, functions: Collection[Symbol], limits: Limits) -> Problem:
    """Bits cannot stand in the head of a rule, so these functions get the completions of their rules."""
    own = tuple(definition for definition in problem.definitions if definition.defined[0] in functions)
    if not own:
        return problem
    from ldsymc.passes.definitions.clark_completion import remove_definitions

    completed = passes.prepare(remove_definitions(replace(problem, definitions=own), limits), limits)
    return replace(completed, definitions=tuple(d for d in problem.definitions if d not in own))


def _without_excluded_values(problem: Problem, function: Symbol) -> Problem:
    """The tuples that the structure makes false become a sentence, `!x: ~Excluded(x, f(x))`."""
    table = problem.structure.get(function)
    if table is None or table.false is None or not len(table.false):
        return problem
    values = Type("excluded", Domain.of(table.false[:, -1]))
    excluded = Symbol(f"excluded_{function.name}", (*function.arguments, values), role=Role.HIDDEN)
    cell = _cell(function)
    formula = forall(cell, Not(Atom(excluded, (*cell, Apply(function, cell)))))
    tables = {function: Table(table.true, table.false[:0]), excluded: Table(table.false)}
    return replace(
        problem,
        symbols=(*problem.symbols, excluded),
        structure={**problem.structure, **tables},
        sentences=(*problem.sentences, Sentence(formula, function.place, f"the table of {function.name}")),
    )


def _cell(function: Symbol) -> tuple[Variable, ...]:
    return tuple(Variable(f"x{column + 1}", type_) for column, type_ in enumerate(function.arguments))


class _Spelling:
    """Writes `f(x)` as `zero + sum{i : Bit(x, i) : Weight(i)}`, which is undefined where `f(x)` is."""

    def __init__(self, problem: Problem, wide: Collection[Bits]) -> None:
        self._problem, self._ranges = problem, Intervals(problem)
        self._wide = {bits.function: bits for bits in wide}
        self._weights: dict[int, Symbol] = {}
        """One table for each width, so that two functions of one type still look alike."""
        for bits in wide:
            weights = Type("weight", Domain.of(bits.weights))
            table = Symbol("the weight of a bit", bits.predicate.arguments[-1:], weights, role=Role.HIDDEN)
            self._weights.setdefault(bits.width, table)

    def problem(self) -> Problem:
        structure = {s: table for s, table in self._problem.structure.items() if s not in self._wide}
        in_range = []
        for function, bits in self._wide.items():
            structure[self._weights[bits.width]] = Table(
                np.column_stack([np.arange(bits.width), bits.weights])
            )
            if table := self._problem.structure.get(function):
                structure[bits.predicate] = Table(bits.ones(table.true), bits.zeros(table.true))
            cell, highest = _cell(function), Value(function.domains[-1].high)
            in_range.append(Sentence(forall(cell, at_most(self._value(bits, cell), highest)), function.place))
        spelt = map_problem(self._problem, self._spelt, lambda r, _: map_rule(r, self._spelt), self._spelt)
        return replace(
            spelt,
            symbols=(*map(self._stand_in, spelt.symbols), *self._weights.values()),
            output=tuple(map(self._stand_in, spelt.output)),
            structure=structure,
            sentences=(*spelt.sentences, *in_range),
        )

    def _stand_in(self, symbol: Symbol) -> Symbol:
        return self._wide[symbol].predicate if symbol in self._wide else symbol

    def _spelt(self, node: N) -> N:
        if not reads(node, self._wide):
            return node
        if not (isinstance(node, Apply) and node.symbol in self._wide):
            return map_children(node, self._spelt)
        bits, arguments = self._wide[node.symbol], map_children(node, self._spelt).arguments
        value = self._value(bits, arguments)
        if node.symbol.partial:
            place = Variable("place", self._weights[bits.width].arguments[0])
            has_value = exists([place], Atom(bits.predicate, (*arguments, place)))
        elif self._ranges.is_total(node):
            return cast(N, value)
        else:
            has_value = conjunction(map(Member, node.symbol.arguments, arguments))
        return cast(N, Conditional(with_fresh_variables(has_value), value, _UNDEFINED))

    def _value(self, bits: Bits, arguments: tuple[Term, ...]) -> Term:
        weight = self._weights[bits.width]
        place = Variable("place", weight.arguments[0])
        ones = WeightedSet((place,), Atom(bits.predicate, (*arguments, place)), Apply(weight, (place,)))
        return plus(Value(bits.zero), Aggregate(Fold.SUM, (ones,)))
