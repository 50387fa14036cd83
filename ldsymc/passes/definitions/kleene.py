"""Whether a three-valued rule body is certainly true, and whether it is possibly true, as ordinary formulas.

The alternating fixpoint and the level mapping differ only in how they read a defined atom. Needs bodies as
`splitting` and `extremes` leave them, and follows the docstring of `Definition`.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.build import at_most, conjunction, disjunction, exists, less, negation, negative, plus, times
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
from ldsymc.ir.rewriting import as_operand, reads
from ldsymc.ir.vocabulary import Symbol
from ldsymc.relational.guards import as_tuple

Reader: TypeAlias = Callable[[Symbol, tuple[Term, ...], bool], Formula]
"""Says that a tuple of a defined symbol is certainly true (given True), or that it is possibly true."""


def defined_atom(node: Node, defined: Collection[Symbol]) -> tuple[Symbol, tuple[Term, ...]] | None:
    """The symbol and the tuple, if this is an atom of a defined predicate or function's graph."""
    readings = as_tuple(node) if isinstance(node, Atom | Compare) else ()
    return next((reading for reading in readings if reading[0] in defined), None)


class _Exact(NamedTuple):
    """A term's value, which means nothing where `undecided` holds."""

    value: Term
    undecided: Formula = FALSE


class KleeneTranslation:
    def __init__(self, defined: Collection[Symbol], read: Reader, intervals: Intervals) -> None:
        self._defined, self._read, self._intervals = defined, read, intervals

    def holds(self, formula: Formula, certainly: bool) -> Formula:
        if not reads(formula, self._defined):
            return formula
        match formula:
            case Not(body):
                return negation(self.holds(body, not certainly))
            case And(parts):
                return conjunction([self.holds(part, certainly) for part in parts])
            case Or(parts):
                return disjunction([self.holds(part, certainly) for part in parts])
            case Implies(left, right):
                return Implies(self.holds(left, not certainly), self.holds(right, certainly))
            case Iff(left, right):
                return self.holds(And((Implies(left, right), Implies(right, left))), certainly)
            case Forall(_, body) | Exists(_, body):
                return replace(formula, body=self.holds(body, certainly))
        decided, undecided = self._atom(formula, certainly)
        return conjunction([negation(undecided), decided]) if certainly else disjunction([undecided, decided])

    def _is_unknown(self, formula: Formula) -> Formula:
        if not reads(formula, self._defined):
            return FALSE
        return conjunction([self.holds(formula, False), negation(self.holds(formula, True))])

    def _atom(self, atom: Formula, certainly: bool) -> tuple[Formula, Formula]:
        """The atom's truth given that its terms have values or bounds, and the condition that they do not."""
        if found := defined_atom(atom, self._defined):
            values, undecided = self._all_exact(found[1])
            return self._read(found[0], values, certainly), undecided
        match atom:
            case Atom(symbol, arguments):
                values, undecided = self._all_exact(arguments)
                return Atom(symbol, values), undecided
            case Member(type_, term):
                value, undecided = self._exact(term)
                return Member(type_, value), undecided
        assert isinstance(atom, Compare)
        left, right = self._bound(atom.left, certainly), self._bound(atom.right, not certainly)
        undecided = disjunction([left.undecided, right.undecided])
        if atom.comparison is Comparison.EQUAL:
            low, high = self._bound(atom.left, not certainly).value, self._bound(atom.right, certainly).value
            if (low, high) != (left.value, right.value):
                return conjunction([at_most(left.value, right.value), at_most(high, low)]), undecided
        return Compare(atom.comparison, left.value, right.value), undecided

    def _bound(self, term: Term, upper: bool) -> _Exact:
        """`#{x: P(x)}` is at most the number of possible `P` and at least that of the certain ones."""
        if not reads(term, self._defined):
            return _Exact(term)
        match term:
            case Aggregate(Fold.SUM, sets):
                weighed = [(each, self._exact(each.weight)) for each in sets]
                bounding = [s for each, w in weighed for s in self._bounding_sets(each, w.value, upper)]
                undecided = disjunction(self._has_undecided_weight(each, w) for each, w in weighed)
                return _Exact(Aggregate(Fold.SUM, tuple(bounding)), undecided)
            case Arithmetic(Operator.ADD, operands):
                bounds = [self._bound(operand, upper) for operand in operands]
                return _Exact(plus(*(b.value for b in bounds)), disjunction(b.undecided for b in bounds))
            case Arithmetic(Operator.NEGATE, (operand,)):
                value, undecided = self._bound(operand, not upper)
                return _Exact(negative(value), undecided)
            case Arithmetic(Operator.MULTIPLY, operands):
                scaled, *more = (operand for operand in operands if reads(operand, self._defined))
                if not more:
                    return self._scaled(times(*(o for o in operands if o is not scaled)), scaled, upper)
        exact = self._exact(term)
        return exact._replace(value=as_operand(exact.value))

    def _scaled(self, factor: Term, term: Term, upper: bool) -> _Exact:
        signs = self._intervals.bounds(factor)
        value, undecided = self._bound(term, upper == (signs.high > 0))
        if signs.low < 0 < signs.high:
            value = Conditional(less(as_operand(factor), Value(0)), self._bound(term, not upper).value, value)
        return _Exact(as_operand(times(factor, value)), undecided)

    def _bounding_sets(self, members: WeightedSet, weight: Term, upper: bool) -> list[WeightedSet]:
        """A weight that pushes the sum towards the bound counts if it is possible, any other if certain."""

        def counted(certainly: bool, *signs: Formula) -> WeightedSet:
            condition = conjunction([*signs, self.holds(members.condition, certainly)])
            return WeightedSet(members.variables, condition, weight)

        signs = self._intervals.bounds(members.weight)
        if signs.low >= 0 or signs.high <= 0:
            return [counted(upper == (signs.low < 0))]
        is_negative = less(as_operand(weight), Value(0))
        return [counted(upper, is_negative), counted(not upper, negation(is_negative))]

    def _has_undecided_weight(self, members: WeightedSet, weight: _Exact) -> Formula:
        if weight.undecided == FALSE:
            return FALSE
        is_possible = self.holds(members.condition, False)
        return exists(members.variables, conjunction([is_possible, weight.undecided]))

    def _all_exact(self, terms: tuple[Term, ...]) -> tuple[tuple[Term, ...], Formula]:
        exact = [self._exact(term) for term in terms]
        return tuple(each.value for each in exact), disjunction(each.undecided for each in exact)

    def _exact(self, term: Term) -> _Exact:
        if not reads(term, self._defined):
            return _Exact(term)
        match term:
            case Arithmetic(operator, operands):
                values, undecided = self._all_exact(operands)
                return _Exact(Arithmetic(operator, values), undecided)
            case Apply(symbol, arguments):
                values, undecided = self._all_exact(arguments)
                if symbol not in self._defined:
                    return _Exact(Apply(symbol, values), undecided)
                result = Variable("v", symbol.columns[-1])
                certain, possible = (self._read(symbol, (*values, result), c) for c in (True, False))
                is_open = exists([result], conjunction([possible, negation(certain)]))
                value = Aggregate(Fold.MAX, (WeightedSet((result,), certain, result),))
                return _Exact(value, disjunction([undecided, is_open]))
            case Conditional(condition, then, otherwise):
                taken, first, second = self.holds(condition, True), self._exact(then), self._exact(otherwise)
                doubts = [taken, first.undecided], [negation(taken), second.undecided]
                undecided = disjunction([self._is_unknown(condition), *map(conjunction, doubts)])
                return _Exact(Conditional(taken, first.value, second.value), undecided)
        assert isinstance(term, Aggregate)
        sets, open_members = [], []
        for each in term.sets:
            weight = self._exact(each.weight)
            sets.append(WeightedSet(each.variables, self.holds(each.condition, True), weight.value))
            has_weight = self._intervals.definedness(weight.value)
            counts = conjunction([self._is_unknown(each.condition), has_weight])
            open_members += [exists(each.variables, counts), self._has_undecided_weight(each, weight)]
        return _Exact(Aggregate(term.fold, tuple(sets)), disjunction(open_members))
