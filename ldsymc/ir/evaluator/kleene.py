"""Three-valued rule bodies as two-valued formulas, by the rules in the docstring of `Definition`.

While a well-founded model is computed, each recursive symbol has two tables: the atoms that are certainly
true and those that are possibly true. Whether a body is certainly true, and whether it is possibly true, are
then ordinary formulas about those tables.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple, assert_never

from ldsymc.ir.build import conjunction, disjunction, exists, negation
from ldsymc.ir.formulas import (
    FALSE,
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
    Global,
    Iff,
    Implies,
    Member,
    Node,
    Not,
    Operator,
    Or,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.traversal import symbols_in
from ldsymc.ir.vocabulary import Symbol


class _Bounds(NamedTuple):
    """A term lies in `low..high`, except where `undecided` holds: there the atom around it is unknown."""

    low: Term
    high: Term
    undecided: Formula


class ThreeValuedBodies:
    """`certain` and `possible` name the two tables of each symbol of one recursive component."""

    def __init__(self, certain: Mapping[Symbol, Symbol], possible: Mapping[Symbol, Symbol]) -> None:
        self._certain, self._possible = certain, possible

    def _is_recursive(self, node: Node) -> bool:
        return any(symbol in self._certain for symbol in symbols_in(node))

    def holds(self, formula: Formula, certainly: bool) -> Formula:
        """Says that the formula is certainly true, or else that it is possibly true."""
        if not self._is_recursive(formula):
            return formula
        match formula:
            case Not(body):
                return Not(self.holds(body, not certainly))
            case And(parts) | Or(parts):
                return replace(formula, parts=tuple(self.holds(part, certainly) for part in parts))
            case Implies(left, right):
                return Implies(self.holds(left, not certainly), self.holds(right, certainly))
            case Iff(left, right):
                return self.holds(Or((And((left, right)), And((Not(left), Not(right))))), certainly)
            case Forall(_, body) | Exists(_, body):
                return replace(formula, body=self.holds(body, certainly))
            case Atom() | Member() | Compare():
                graphs = _FunctionsAsAtoms(self._certain)
                atom = graphs.out_of_atom(formula)
                atoms = [self._atom(part, certainly) for part in (*graphs.atoms, atom)]
                return exists(graphs.values, conjunction(atoms))
            case Global():
                raise AssertionError("a rule body has no global constraint")
        assert_never(formula)

    def _is_unknown(self, formula: Formula) -> Formula:
        if not self._is_recursive(formula):
            return FALSE
        return And((self.holds(formula, False), Not(self.holds(formula, True))))

    def _atom(self, atom: Atom | Member | Compare, certainly: bool) -> Formula:
        decided: Formula
        match atom:
            case Atom(symbol, arguments):
                operands = [self._exact(argument) for argument in arguments]
                table = (self._certain if certainly else self._possible).get(symbol, symbol)
                decided = Atom(table, tuple(operand.low for operand in operands))
            case Member(type_, term):
                operands = [self._exact(term)]
                decided = Member(type_, operands[0].low)
            case Compare(comparison, left, right):
                operands = [self._operand(left), self._operand(right)]
                decided = _compare(comparison, operands[0], operands[1], certainly)
        undecided = disjunction(operand.undecided for operand in operands)
        return conjunction([negation(undecided), decided]) if certainly else disjunction([undecided, decided])

    def _operand(self, term: Term) -> _Bounds:
        if isinstance(term, Aggregate) and term.fold in (Fold.MIN, Fold.MAX) and self._is_recursive(term):
            sets, undecided = self._sets(term)
            few, many = self._folded(term.fold, sets, True), self._folded(term.fold, sets, False)
            return _Bounds(many, few, undecided) if term.fold is Fold.MIN else _Bounds(few, many, undecided)
        return self._linear(term)

    def _linear(self, term: Term) -> _Bounds:
        if not self._is_recursive(term):
            return _Bounds(term, term, FALSE)
        match term:
            case Aggregate(Fold.SUM):
                sets, undecided = self._sets(term)
                return _Bounds(self._sum(sets, lowest=True), self._sum(sets, lowest=False), undecided)
            case Arithmetic(Operator.ADD, operands):
                lows, highs, doubts = zip(*map(self._linear, operands), strict=True)
                return _Bounds(
                    replace(term, operands=lows), replace(term, operands=highs), disjunction(doubts)
                )
            case Arithmetic(Operator.NEGATE, (operand,)):
                return _scaled(Value(-1), self._linear(operand))
            case Arithmetic(Operator.MULTIPLY, operands):
                factors = [operand for operand in operands if not self._is_recursive(operand)]
                if len(factors) == len(operands) - 1:
                    scaled = next(filter(self._is_recursive, operands))
                    return _scaled(replace(term, operands=tuple(factors)), self._linear(scaled))
        return self._exact(term)

    def _exact(self, term: Term) -> _Bounds:
        """For a term that has no bounds: its value counts only once all of it is decided."""
        if isinstance(term, Variable | Value) or not self._is_recursive(term):
            return _Bounds(term, term, FALSE)
        value: Term
        match term:
            case Arithmetic(operator, operands):
                inner = [self._exact(operand) for operand in operands]
                value = Arithmetic(operator, tuple(bounds.low for bounds in inner))
                doubts = [bounds.undecided for bounds in inner]
            case Apply(symbol, arguments):
                inner = [self._exact(argument) for argument in arguments]
                value = Apply(self._certain.get(symbol, symbol), tuple(bounds.low for bounds in inner))
                doubts = [bounds.undecided for bounds in inner]
                if symbol in self._certain:  # in the branch of a `Conditional`
                    result = Variable("value", symbol.columns[-1])
                    doubts.append(Exists((result,), self._is_unknown(Atom(symbol, (*arguments, result)))))
            case Conditional(condition, then, otherwise):
                taken, first, second = self.holds(condition, True), self._exact(then), self._exact(otherwise)
                value = Conditional(taken, first.low, second.low)
                doubts = [
                    self._is_unknown(condition),
                    conjunction([taken, first.undecided]),
                    conjunction([Not(taken), second.undecided]),
                ]
            case Aggregate(fold):
                sets, undecided = self._sets(term)
                value = self._folded(fold, sets, True)
                doubts = [undecided]
                for each in sets:
                    has_weight = Compare(Comparison.AT_MOST, _strict(each.weight), each.weight)
                    doubts.append(exists(each.variables, And((self._is_unknown(each.condition), has_weight))))
        return _Bounds(value, value, disjunction(doubts))

    def _sets(self, aggregate: Aggregate) -> tuple[list[WeightedSet], Formula]:
        """The sets with two-valued weights, and whether a possible member's weight is undecided."""
        sets, doubts = [], []
        for each in aggregate.sets:
            graphs = _FunctionsAsAtoms(self._certain)
            weight = self._exact(graphs.out_of(each.weight))
            variables = (*each.variables, *graphs.values)
            condition = conjunction([each.condition, *graphs.atoms])
            sets.append(WeightedSet(variables, condition, weight.low))
            doubts.append(exists(variables, conjunction([self.holds(condition, False), weight.undecided])))
        return sets, disjunction(doubts)

    def _folded(self, fold: Fold, sets: list[WeightedSet], certainly: bool) -> Aggregate:
        return Aggregate(fold, tuple(replace(s, condition=self.holds(s.condition, certainly)) for s in sets))

    def _sum(self, sets: list[WeightedSet], lowest: bool) -> Aggregate:
        """The certain members, and the unknown ones that pull the sum down, or else up."""
        pulling = []
        for each in sets:
            ordered = (each.weight, Value(0)) if lowest else (Value(0), each.weight)
            condition = conjunction([Compare(Comparison.LESS, *ordered), self._is_unknown(each.condition)])
            pulling.append(replace(each, condition=condition))
        return Aggregate(Fold.SUM, (*self._folded(Fold.SUM, sets, True).sets, *pulling))


def _strict(term: Term) -> Term:
    """The same value, but undefined and not infinite if the term is an empty `MIN` or `MAX`."""
    return Arithmetic(Operator.ADD, (term,))


def _scaled(factor: Term, bounds: _Bounds) -> _Bounds:
    low, high = (Arithmetic(Operator.MULTIPLY, (factor, end)) for end in (bounds.low, bounds.high))
    flips = Compare(Comparison.LESS, factor, Value(0))
    return _Bounds(Conditional(flips, high, low), Conditional(flips, low, high), bounds.undecided)


def _compare(comparison: Comparison, left: _Bounds, right: _Bounds, certainly: bool) -> Formula:
    if left.low is left.high and right.low is right.high:
        return Compare(comparison, left.low, right.low)
    if comparison is Comparison.EQUAL:
        both_ways = (left, right), (right, left)
        return And(tuple(_compare(Comparison.AT_MOST, a, b, certainly) for a, b in both_ways))
    return (
        Compare(comparison, left.high, right.low) if certainly else Compare(comparison, left.low, right.high)
    )


class _FunctionsAsAtoms:
    """Takes defined functions out of terms: each application becomes one of `values`, tied by one of `atoms`.

    Aggregates and conditionals are left alone, as a function in them need not have a value.
    """

    def __init__(self, defined: Collection[Symbol]) -> None:
        self._defined = defined
        self.values: list[Variable] = []
        self.atoms: list[Atom] = []

    def out_of_atom(self, atom: Atom | Member | Compare) -> Atom | Member | Compare:
        match atom:
            case Atom(symbol, arguments):
                return Atom(symbol, tuple(map(self.out_of, arguments)))
            case Member(type_, term):
                return Member(type_, self.out_of(term))
        return Compare(atom.comparison, self.out_of(atom.left), self.out_of(atom.right))

    def out_of(self, term: Term) -> Term:
        match term:
            case Arithmetic(operator, operands):
                return Arithmetic(operator, tuple(map(self.out_of, operands)))
            case Apply(symbol, arguments):
                arguments = tuple(map(self.out_of, arguments))
                if symbol not in self._defined:
                    return Apply(symbol, arguments)
                self.values.append(Variable("value", symbol.columns[-1]))
                self.atoms.append(Atom(symbol, (*arguments, self.values[-1])))
                return self.values[-1]
        return term
