"""A statement as an outline and the values that fill its slots.

`f(a) ~= f(b)` has the outline `f(_) ~= f(_)` and the values `a, b`. Outlines forget where negations stand and
in what order operands come. Many operands of one outline become a *set*: `P(a) | P(b) | P(c)` is "some
member of a set satisfies `P(_)`", and its one value is the number of the set `{a, b, c}`.

This runs once for each node of a long list, so it builds no trees: an outline is a number.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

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
    Iff,
    Implies,
    Member,
    Node,
    Not,
    Operator,
    Or,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.vocabulary import Position, Symbol, Type
from ldsymc.tuning.analysis import Wordings

Values: TypeAlias = tuple[int, ...]
Filled: TypeAlias = tuple[int, Values]
"""The number of an outline, and its values."""

_LARGEST_AMOUNT = 2**30
"""A larger number stays in the outline, so that an overflow is blamed on the statement that has it."""


class Slot:
    """The kind of an outline that is one value. Its label is the value's type, or None for an amount."""


class Set:
    """The kind of an outline for many operands. Its label is their operator and the slots that all share."""


class Place(NamedTuple):
    """Where a slot stands. Its type is None for an amount or the number of a set."""

    type: Type | None
    position: Position | None = None


class Outline(NamedTuple):
    kind: type
    label: Any
    children: tuple[int, ...]


class Outlines:
    def __init__(self, merged: Mapping[Symbol, tuple[Symbol, int]]) -> None:
        """`merged` says which symbol at which argument stands for another."""
        self._merged, self.fewest_in_set = merged, Wordings.current().fewest_in_set
        self._numbers: dict[Hashable, int] = {}
        self._levels: dict[Variable, int] = {}
        self._total: set[int] = set()
        """The outlines of terms that always have a value."""
        self.outlines: list[Outline] = []
        self.slots: list[tuple[Place, ...]] = []
        self.sets: dict[int, dict[tuple[Values, ...], int]] = {}
        """For each outline of a set, the sets that occur, with their numbers."""
        self.has_alike: set[int] = set()
        """The outlines with a set, or with two alike operands about merged symbols. Even one such statement
        needs a table, to show the symmetry among its operands."""
        self.repeated: set[int] = set()
        """The outlines that two operands of one node have, or the members of a set."""
        self._indices = {symbol.arguments[0] for symbol, _ in merged.values()}
        self._readers: dict[type, Callable[[Any, Any], Filled]] = {
            Atom: lambda atom, holds: self._signed(self._applied(Atom, atom), holds),
            Apply: lambda term, _: self._applied(Apply, term),
            Value: self._value,
            Variable: lambda variable, _: (self._number(Variable, self._levels[variable], ()), ()),
            Not: lambda node, holds: self.of(node.body, not holds),
            Compare: self._compare,
            Member: lambda node, holds: self._signed(
                self._node(Member, node.type, [self.of(node.term)]), holds
            ),
            Iff: self._iff,
            Arithmetic: self._arithmetic,
            Conditional: self._conditional,
            Aggregate: self._aggregate,
            **dict.fromkeys((And, Or, Implies), self._connective),
            **dict.fromkeys((Forall, Exists, WeightedSet), self._binder),
        }

    def of(self, node: Node, context: bool | Type | None = None) -> Filled:
        """The context of a formula is whether it holds, and that of a term the type of its position."""
        return self._readers[type(node)](node, context)

    def _number(self, kind: type, label: Hashable, children: tuple[int, ...]) -> int:
        number = self._numbers.get((kind, label, children))
        return self._added(Outline(kind, label, children)) if number is None else number

    def _added(self, outline: Outline) -> int:
        number = self._numbers[outline] = len(self.outlines)
        kind, label, children = outline
        slots = tuple(slot for child in children for slot in self.slots[child])
        for symbol, columns in self._tuples(outline):
            slots = tuple(
                slot._replace(position=Position(symbol, column))
                if self.outlines[child].kind is Slot
                else slot
                for column, child in zip(columns, children, strict=True)
                for slot in self.slots[child]
            )
        if kind is Set:
            slots = (
                *(slot for slot, is_shared in zip(slots, label[1], strict=True) if is_shared),
                Place(None),
            )
        repeated = [child for child, count in Counter(children).items() if count > 1 or kind is Set]
        self.repeated.update(repeated)
        is_pair = repeated and any(slot.type in self._indices for slot in slots)
        if kind is Set or is_pair or not self.has_alike.isdisjoint(children):
            self.has_alike.add(number)
        self.outlines.append(outline)
        self.slots.append((Place(label),) if kind is Slot else slots)
        if self._is_total(outline):
            self._total.add(number)
        return number

    def _tuples(self, outline: Outline) -> Iterator[tuple[Symbol, Sequence[int]]]:
        """The symbol at whose columns the children stand, if there is one."""
        kind, label, children = outline
        if kind in (Atom, Apply):
            yield label, range(len(children))
        elif label is Comparison.EQUAL and (left := self.outlines[children[0]]).kind is Apply:
            yield left.label, [len(left.children)] * 2

    def _is_total(self, outline: Outline) -> bool:
        kind, label, children = outline
        if kind is Apply:
            arguments = [self.outlines[child] for child in children]
            return not label.partial and all(each.kind is Slot and each.label for each in arguments)
        if kind is Arithmetic and label not in (Operator.ADD, Operator.MULTIPLY, Operator.NEGATE):
            return False
        operands = children[1:] if kind is Conditional else children
        return kind in (Slot, Arithmetic, Conditional) and self._total.issuperset(operands)

    def _node(self, kind: type, label: Hashable, children: Sequence[Filled]) -> Filled:
        numbers: tuple[int, ...] = ()
        values: Values = ()
        for number, own in children:
            numbers += (number,)
            values += own
        return self._number(kind, label, numbers), values

    def _signed(self, atom: Filled, holds: bool) -> Filled:
        return atom if holds else (self._number(Not, None, (atom[0],)), atom[1])

    def _value(self, value: Value, type_: Type | None) -> Filled:
        if (type_ is None and abs(value.code) <= _LARGEST_AMOUNT) or (type_ and value.code in type_.domain):
            return self._number(Slot, type_, ()), (value.code,)
        return self._number(Value, value.code, ()), ()

    def _applied(self, kind: type, node: Atom | Apply) -> Filled:
        if merged := self._merged.get(node.symbol):
            symbol, index = merged
            return self._number(kind, symbol, (self._number(Slot, symbol.arguments[0], ()),)), (index,)
        return self._node(kind, node.symbol, list(map(self.of, node.arguments, node.symbol.arguments)))

    def _compare(self, node: Compare, holds: bool) -> Filled:
        if node.comparison is Comparison.EQUAL:
            sides = [self.of(node.left, self._type(node.right)), self.of(node.right, self._type(node.left))]
            sides.sort(key=lambda side: (self.outlines[side[0]].kind is Slot, side))
        else:
            sides = [self.of(node.left), self.of(node.right)]
        return self._signed(self._node(Compare, node.comparison, sides), holds)

    def _type(self, term: Node) -> Type | None:
        if isinstance(term, Apply):
            return self._merged.get(term.symbol, (term.symbol,))[0].result
        return term.type if isinstance(term, Variable) else None

    def _iff(self, node: Iff, holds: bool) -> Filled:
        sides = []
        for side in node.left, node.right:
            while isinstance(side, Not):
                side, holds = side.body, not holds
            sides.append(self.of(side, True))
        return self._signed(self._node(Iff, None, sorted(sides)), holds)

    def _connective(self, node: And | Or | Implies, holds: bool) -> Filled:
        kind = And if isinstance(node, And) == holds else Or
        parts = sorted({self.of(part, sign) for part, sign in operands(node, holds, kind)})
        return parts[0] if len(parts) == 1 else self._node(kind, None, self._in_sets(kind, parts))

    def _arithmetic(self, term: Arithmetic, _: object) -> Filled:
        if term.operator is Operator.ADD:
            return self._node(
                Arithmetic, term.operator, self._summands(sorted(map(self.of, _added_up(term))))
            )
        parts = list(map(self.of, term.operands))
        return self._node(
            Arithmetic, term.operator, sorted(parts) if term.operator is Operator.MULTIPLY else parts
        )

    def _summands(self, parts: list[Filled]) -> list[Filled]:
        """A sum over a set would skip an undefined member, and count a repeated one once."""
        is_plain = len(set(parts)) == len(parts) and all(number in self._total for number, _ in parts)
        return self._in_sets(Arithmetic, parts) if is_plain else parts

    def _conditional(self, term: Conditional, type_: Type | None) -> Filled:
        parts = [self.of(term.condition, True), self.of(term.then, type_), self.of(term.otherwise, type_)]
        return self._node(Conditional, None, parts)

    def _aggregate(self, term: Aggregate, _: object) -> Filled:
        parts = sorted(map(self.of, term.sets))
        is_plain = term.fold is Fold.SUM and len(set(parts)) == len(parts)
        return self._node(Aggregate, term.fold, self._in_sets(Aggregate, parts) if is_plain else parts)

    def _binder(self, node: Forall | Exists | WeightedSet, holds: bool) -> Filled:
        depth = len(self._levels)
        self._levels.update({variable: depth + i for i, variable in enumerate(node.variables)})
        kind: type
        if isinstance(node, WeightedSet):
            kind, parts = WeightedSet, [self.of(node.condition, True), self.of(node.weight)]
        else:
            kind, parts = Forall if isinstance(node, Forall) == holds else Exists, [self.of(node.body, holds)]
        for variable in node.variables:
            del self._levels[variable]
        return self._node(kind, tuple(variable.type for variable in node.variables), parts)

    def _in_sets(self, operator: type, parts: list[Filled]) -> list[Filled]:
        """Sorted and distinct operands, with a set for each outline that many of them have."""
        if len(parts) < self.fewest_in_set:
            return parts
        found: list[Filled] = []
        for outline, alike in groupby(parts, itemgetter(0)):
            rows = [values for _, values in alike]
            if len(rows) < self.fewest_in_set:
                found += [(outline, row) for row in rows]
                continue
            columns = list(zip(*rows, strict=True))
            is_shared = tuple(column.count(column[0]) == len(rows) for column in columns)
            shared = [column[0] for column, same in zip(columns, is_shared, strict=True) if same]
            own = [column for column, same in zip(columns, is_shared, strict=True) if not same]
            number = self._number(Set, (operator, is_shared), (outline,))
            sets = self.sets.setdefault(number, {})
            found.append((number, (*shared, sets.setdefault(tuple(zip(*own, strict=True)), len(sets)))))
        return found


def operands(formula: Formula, holds: bool, kind: type) -> Iterator[tuple[Formula, bool]]:
    """The formula, or its negation, as a flat `And` or `Or` of formulas that hold or do not."""
    stack = [(formula, holds)]
    while stack:
        formula, holds = stack.pop()
        while isinstance(formula, Not):
            formula, holds = formula.body, not holds
        if isinstance(formula, (And, Or)) and (type(formula) is kind) == holds:
            stack += [(part, holds) for part in reversed(formula.parts)]
        elif isinstance(formula, Implies) and (kind is Or) == holds:
            stack += [(formula.right, holds), (formula.left, not holds)]
        else:
            yield formula, holds


def _added_up(term: Node) -> Iterator[Node]:
    if isinstance(term, Arithmetic) and term.operator is Operator.ADD:
        for operand in term.operands:
            yield from _added_up(operand)
    else:
        yield term
