"""The decomposition of a problem, and which of its argument positions are directly connected.

Each occurrence of an input symbol gets a copy of its own (Devriendt et al. 2016, section 3.2). A *slot* is
an argument position of the result: a column of an open symbol, a variable, or the value of a term. The rest
of FO(·) is input too. A type is a unary relation, a named element a constant, and order and arithmetic are
tables where those are small; elsewhere they pin their operands, which then cannot move at all.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from ldsymc.errors import Place
from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import (
    Aggregate,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Conditional,
    Fold,
    Formula,
    Member,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.problem import Problem
from ldsymc.ir.traversal import bound_variables, children
from ldsymc.ir.vocabulary import Position, Symbol, Type
from ldsymc.support.records import entity, record

Slot: TypeAlias = int
Slots: TypeAlias = Mapping[Variable, Slot]


@record
class Cause:
    """Something that can tell elements apart: input symbols, or what a built-in operation does to them."""

    symbols: tuple[Symbol, ...] = ()
    operation: str = ""
    place: Place | None = None


@entity
class Copy:
    """An input relation at one occurrence. Its tuples are made only if something at its slots can move."""

    slots: tuple[Slot, ...]
    key: Hashable
    """Equal for copies with the same tuples."""
    tuples: Callable[[], Codes | None]
    cause: Cause


class Occurrence(NamedTuple):
    """An open symbol applied to terms. A function has one more slot, for its value."""

    symbol: Symbol
    arguments: Sequence[Term]
    slots: Sequence[Slot]
    scope: Slots


@dataclass
class Decomposition:
    """Permutations, one per slot and equal on connected ones, are a symmetry if they preserve all this."""

    slots: int = 0
    connections: list[tuple[Slot, Slot]] = field(default_factory=list)
    positions: dict[Position, Slot] = field(default_factory=dict)
    types: list[tuple[Slot, Type]] = field(default_factory=list)
    named: list[tuple[Slot, int, Place | None]] = field(default_factory=list)
    pins: list[tuple[Slot, Cause]] = field(default_factory=list)
    copies: list[Copy] = field(default_factory=list)
    occurrences: list[Occurrence] = field(default_factory=list)
    block_ends: dict[Slot, Slot] = field(default_factory=dict)
    """For the slot of a variable, the last slot that its quantifier binds. Inner quantifiers come later."""


def operation_of(node: Compare | Arithmetic | Aggregate) -> str:
    """What a built-in does to the elements that it is applied to, for a user to read."""
    if isinstance(node, Compare):
        return f"ordered by `{node.comparison.value}`"
    return f"computed with in `{(node.fold if isinstance(node, Aggregate) else node.operator).value}`"


class Decomposer:
    """Decomposes a problem as it is written, with every built-in operation as a pin."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.result = Decomposition()
        self.place: Place | None = None
        self.in_rule = False
        defined = [symbol for definition in problem.definitions for symbol in definition.defined]
        self.searched = dict.fromkeys([*problem.open_symbols, *defined])
        """Symbols without copies. One that is both given and defined is unknown inside its definition."""

    def decompose(self) -> Decomposition:
        problem = self.problem
        for symbol in self.searched:
            slots = [self.slot(type_) for type_ in symbol.columns]
            self.result.positions.update({Position(symbol, i): slot for i, slot in enumerate(slots)})
            self.copy(symbol, slots)
        for sentence in problem.sentences:
            self.place = sentence.place
            self.formula(sentence.formula, {})
        if problem.objective:
            self.place = problem.objective.place
            self.pin(self.term(problem.objective.term, {}), "the value of the objective")
        self.in_rule = True
        for rule in (rule for definition in problem.definitions for rule in definition.rules):
            self.place = rule.place
            scope = self.bind(rule.variables, {})
            self.occurrence(rule.symbol, rule.head, scope)
            self.formula(rule.body, scope)
        return self.result

    def slot(self, type_: Type | None = None) -> Slot:
        slot = self.result.slots
        self.result.slots += 1
        if type_:
            self.within(slot, type_)
        return slot

    def within(self, slot: Slot, type_: Type) -> None:
        self.result.types.append((slot, type_))

    def connect(self, slot: Slot, other: Slot) -> Slot:
        self.result.connections.append((slot, other))
        return slot

    def pin(self, slot: Slot, operation: str) -> Slot:
        self.result.pins.append((slot, Cause((), operation, self.place)))
        return slot

    def bind(self, variables: Sequence[Variable], scope: Slots) -> Slots:
        bound = {variable: self.slot(variable.type) for variable in variables}
        self.result.block_ends |= dict.fromkeys(bound.values(), self.result.slots - 1)
        return {**scope, **bound}

    def copy(self, symbol: Symbol, slots: Sequence[Slot]) -> None:
        """All that the structure says about a symbol must be preserved at these slots."""
        table = self.problem.structure.get(symbol)
        for part, tuples in enumerate((table.true, table.false, table.unknown) if table else ()):
            if tuples is not None:
                self.result.copies.append(Copy(tuple(slots), (symbol, part), tuples.view, Cause((symbol,))))

    def occurrence(self, symbol: Symbol, arguments: Sequence[Term], scope: Slots) -> list[Slot]:
        """The slots of the symbol's columns, with a new one for a function's value unless that is given."""
        slots = [self.term(argument, scope) for argument in arguments]
        slots += [self.slot() for _ in symbol.columns[len(slots) :]]
        if symbol not in self.searched:
            self.copy(symbol, slots)
            return slots
        self.result.occurrences.append(Occurrence(symbol, arguments, slots, scope))
        for column, slot in enumerate(slots):
            self.connect(slot, self.result.positions[Position(symbol, column)])
        return slots

    def formula(self, formula: Formula, scope: Slots) -> None:
        match formula:
            case Atom(symbol, arguments):
                self.occurrence(symbol, arguments, scope)
            case Member(type_, term):
                self.within(self.term(term, scope), type_)
            case Compare(Comparison.EQUAL, left, right):
                self.connect(self.term(left, scope), self.term(right, scope))
            case Compare(_, left, right):
                for side in left, right:
                    self.pin(self.term(side, scope), operation_of(formula))
            case _:
                scope = self.bind(bound_variables(formula), scope)
                for part in children(formula):
                    assert isinstance(part, Formula)
                    self.formula(part, scope)

    def term(self, term: Term, scope: Slots) -> Slot:
        match term:
            case Variable():
                return scope[term]
            case Value(code):
                slot = self.slot()
                self.result.named.append((slot, code, self.place))
                return slot
            case Apply(symbol, arguments):
                return self.occurrence(symbol, arguments, scope)[-1]
            case Conditional(condition, then, otherwise):
                self.formula(condition, scope)
                return self.connect(self.term(then, scope), self.term(otherwise, scope))
            case Arithmetic(_, operands):
                for operand in operands:
                    self.pin(self.term(operand, scope), operation_of(term))
            case Aggregate(fold, sets):
                for weighted in sets:
                    self.weighted_set(weighted, fold, scope)
        return self.pin(self.slot(), operation_of(term))

    def weighted_set(self, weighted: WeightedSet, fold: Fold, scope: Slots) -> None:
        scope = self.bind(weighted.variables, scope)
        self.formula(weighted.condition, scope)
        self.pin(self.term(weighted.weight, scope), operation_of(Aggregate(fold, ())))
