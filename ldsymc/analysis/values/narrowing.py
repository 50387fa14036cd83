"""What the truth of a formula says about its terms over infinite types.

This is abstract interpretation on a box of domains, as in the HC4 algorithm of interval solvers: bounds flow
up through a term, and what a comparison allows flows back down. It is sound in Kleene's logic too: outside
the box that `assuming` returns, the formula certainly has the other truth value.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import reduce

from ldsymc.analysis.values.known_values import KnownValues
from ldsymc.analysis.values.ranges import EVERYTHING, INFINITY, Interval, Intervals, is_integral
from ldsymc.ir.build import cardinality, conjunction, conjuncts, plus, times
from ldsymc.ir.elements import MAX_INTEGER, SYMBOLIC, Domain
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
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import is_extreme
from ldsymc.ir.traversal import free_variables, symbols_in
from ldsymc.ir.vocabulary import Symbol

NOTHING = Domain(0, -1)
ANYTHING = Domain(-MAX_INTEGER, SYMBOLIC + MAX_INTEGER)
_LISTED = 1 << 20
"""A union of up to this many elements is listed. A larger one is covered by an interval."""
_SPARE_ROUNDS = 3
"""Bounds can creep for ever, as in `x < y & y < x`. These rounds are allowed beyond one per term."""


def meet(a: Domain, b: Domain) -> Domain:
    if b.includes(a) or a.includes(b):
        return a if a.size <= b.size else b
    if a.is_interval and b.is_interval:
        low, high = max(a.low, b.low), min(a.high, b.high)
        return Domain(low, high) if low <= high else NOTHING
    listed, other = (b, a) if a.is_interval else (a, b)
    return Domain.of(listed.codes[other.contains(listed.codes)])


def join(a: Domain, b: Domain) -> Domain:
    return a.around(b, _LISTED)


class Box(Intervals):
    """Domains for some variables and applications: where such a term has a value, it lies in its domain.

    `columns` holds what is known so far of the symbols over infinite types. The methods that narrow a box
    return a new one, or None if nothing is left.
    """

    _floors_quotients = False
    """A box gives symbols over `int` their types, so tighter bounds would renumber users' stored atoms."""

    def __init__(
        self, problem: Problem, known: KnownValues, columns: Mapping[Symbol, Sequence[Domain]]
    ) -> None:
        super().__init__(problem)
        self.known, self._columns = known, columns
        self._narrowed: dict[Term, Domain] = {}

    def _with(self, narrowed: dict[Term, Domain]) -> Box:
        box = copy(self)
        box._narrowed = narrowed
        return box

    def columns(self, symbol: Symbol) -> Sequence[Domain]:
        return self._columns.get(symbol) or symbol.domains

    def domain(self, term: Term) -> Domain:
        if isinstance(term, Variable | Apply) and term in self._narrowed:
            return self._narrowed[term]
        if isinstance(term, Apply) and term.symbol in self._columns:
            return self._columns[term.symbol][-1]
        return super().domain(term)

    def bounds(self, term: Term) -> Interval:
        exact = self.known.bounds(term) if isinstance(term, Aggregate) else None
        return super().bounds(term) if exact is None else exact

    def having(self, columns: Mapping[Symbol, Sequence[Domain]]) -> Box:
        return Box(self._problem, self.known, {**self._columns, **columns})

    def inside(self, members: WeightedSet) -> Box | None:
        return self.given(members.condition, True, [(members.weight, ANYTHING)])

    def most_members(self, members: WeightedSet) -> int:
        """`#{y : edge(x, y) & p(y)}` is at most the largest degree, whatever `p` is."""
        guards = list(filter(self.known.can_evaluate, conjuncts(nnf(members.condition))))
        allowed = self.known.bounds(cardinality(members.variables, conjunction(guards))) if guards else None
        return min(super().most_members(members), INFINITY if allowed is None else max(0, allowed.high))

    def given(self, formula: Formula, truth: bool, terms: Sequence[tuple[Term, Domain]] = ()) -> Box | None:
        """Repeats `assuming`, with the terms defined and in their domains, while that helps."""
        box, rounds = self, 0
        while rounds < len(box._narrowed) + _SPARE_ROUNDS:
            narrower = box._all_within(terms)
            narrower = narrower and narrower.assuming(formula, truth)
            if narrower is None or narrower._sizes() == box._sizes():
                return narrower
            box, rounds = narrower, rounds + 1
        return box

    def _sizes(self) -> list[int]:
        return [domain.size for domain in self._narrowed.values()]

    def _is_relevant(self, node: Node) -> bool:
        if any(not variable.type.domain.is_finite for variable in free_variables(node)):
            return True
        return any(symbol in self._columns for symbol in symbols_in(node))

    def assuming(self, formula: Formula, truth: bool) -> Box | None:
        if not self._is_relevant(formula):
            return None if nnf(formula, truth) == FALSE else self
        match formula:
            case Not(body):
                return self.assuming(body, not truth)
            case And(parts) | Or(parts):
                if isinstance(formula, And) == truth:
                    return self._all((part, truth) for part in parts)
                return self._either(self.assuming(part, truth) for part in parts)
            case Implies(left, right):
                return self.assuming(Or((Not(left), right)), truth)
            case Iff(left, right):
                return self._either(
                    self._all([(left, side), (right, side == truth)]) for side in (True, False)
                )
            case Forall(variables, body) | Exists(variables, body):
                return self._quantified(variables, body, truth)
            case Compare(comparison, left, right) if truth:
                return self._comparing(comparison, left, right)
            case Compare(comparison, left, right) if comparison is not Comparison.EQUAL:
                converse = Comparison.LESS if comparison is Comparison.AT_MOST else Comparison.AT_MOST
                is_total = self.is_total(left) and self.is_total(right)
                return self._comparing(converse, right, left) if is_total else self
            case Atom(symbol, arguments) if truth:
                return self._all_within(zip(arguments, self.columns(symbol), strict=True))
            case Member(type_, term) if truth:
                return self.within(term, type_.domain)
        return self

    def _all(self, goals: Iterable[tuple[Formula, bool]]) -> Box | None:
        box: Box | None = self
        for formula, truth in goals:
            box = box and box.assuming(formula, truth)
        return box

    def _all_within(self, terms: Iterable[tuple[Term, Domain]]) -> Box | None:
        box: Box | None = self
        for term, allowed in terms:
            box = box and box.within(term, allowed)
        return box

    def _either(self, cases: Iterable[Box | None]) -> Box | None:
        boxes = [box._narrowed for box in cases if box]
        if not boxes:
            return None
        common = [term for term in boxes[0] if all(term in box for box in boxes)]
        return self._with({term: reduce(join, [box[term] for box in boxes]) for term in common})

    def _quantified(self, variables: tuple[Variable, ...], body: Formula, truth: bool) -> Box | None:
        """Over types with elements, both quantifiers say that the body has this truth value somewhere."""
        if not all(variable.type.domain.size for variable in variables):
            return self
        is_finite = all(variable.type.domain.is_finite for variable in variables)
        box = self.assuming(body, truth) if is_finite else self.given(body, truth)
        return box and self._with(
            {t: d for t, d in box._narrowed.items() if not any(v in variables for v in free_variables(t))}
        )

    def _comparing(self, comparison: Comparison, left: Term, right: Term) -> Box | None:
        if is_extreme(left) and is_extreme(right):
            return self
        lefts, rights = self.domain(left), self.domain(right)
        if comparison is Comparison.EQUAL and (is_integral(left) or is_integral(right)):
            return self._all_within([(left, rights), (right, lefts)])
        if max(lefts.high, rights.high) > MAX_INTEGER:  # between two strings lie others that have no code
            return self._all_within((side, ANYTHING) for side in (left, right) if not is_extreme(side))
        if comparison is Comparison.EQUAL:
            box = self._between(left, self.bounds(right))
            return box and box._between(right, box.bounds(left))
        is_strict = comparison is Comparison.LESS
        box = self._beyond(left, right, -1, is_strict)
        return box and box._beyond(right, left, 1, is_strict)

    def _beyond(self, term: Term, limit: Term, direction: int, is_strict: bool) -> Box | None:
        """The term lies above the limit, or with direction -1 below it."""
        if is_extreme(term):
            return self
        is_open = isinstance(limit, Aggregate) and limit.fold is (Fold.MAX if direction > 0 else Fold.MIN)
        limits = EVERYTHING if is_open and not self.is_total(limit) else self.bounds(limit)
        if limits.is_empty:
            return None
        gap = int(is_strict and is_integral(term))
        above, below = Interval(limits.low + gap, INFINITY), Interval(-INFINITY, limits.high - gap)
        return self._between(term, above if direction > 0 else below)

    def within(self, term: Term, allowed: Domain) -> Box | None:
        """The term has a value, in this domain."""
        match term:
            case Value(code):
                return self if code in allowed else None
            case Variable() | Apply():
                remaining = meet(self.domain(term), allowed)
                if not remaining.size:
                    return None
                box = self._with({**self._narrowed, term: remaining}) if self._is_relevant(term) else self
                if isinstance(term, Variable):
                    return box
                return box._all_within(zip(term.arguments, self.columns(term.symbol), strict=False))
            case Conditional(condition, then, otherwise):
                cases = (self.assuming(condition, True), then), (self.assuming(condition, False), otherwise)
                return self._either(box and box.within(branch, allowed) for box, branch in cases)
            case Arithmetic():
                return self._between(term, Interval.of(meet(allowed, EVERYTHING.integers())))
        return self

    def _between(self, term: Term, allowed: Interval) -> Box | None:
        """The term has a value, perhaps a fraction, in this interval."""
        if not isinstance(term, Arithmetic):
            return self.within(term, allowed.integers()) if is_integral(term) else self
        if allowed.is_empty or self.bounds(term).is_empty:
            return None
        box: Box | None = self
        for index, operand in enumerate(term.operands):
            if box and self._is_relevant(operand):
                box = box._between(operand, box._operand_bounds(term, index, allowed))
        return box

    def _operand_bounds(self, term: Arithmetic, index: int, allowed: Interval) -> Interval:
        operand, others = term.operands[index], term.operands[:index] + term.operands[index + 1 :]
        around_zero = Interval(-allowed.magnitude, allowed.magnitude)
        match term.operator:
            case Operator.ADD:
                return allowed.plus(self.bounds(plus(*others)).negated())
            case Operator.NEGATE:
                return allowed.negated()
            case Operator.ABS:
                return Interval(-allowed.high, allowed.high)
            case Operator.MULTIPLY if others == (operand,):
                return _roots(allowed.high, 2)
            case Operator.MULTIPLY:
                if not (factor := self.bounds(times(*others))).has_zero and not factor.is_empty:
                    return allowed.over(factor)
                if not allowed.has_zero and is_integral(term):
                    return around_zero
            case Operator.DIVIDE | Operator.EXACT_QUOTIENT if index == 0:
                return allowed.times(self.bounds(others[0]))
            case Operator.QUOTIENT if index == 0:
                divisor = self.bounds(others[0])
                return allowed.times(divisor).plus(Interval(0, max(0, divisor.magnitude - 1)))
            case Operator.POWER | Operator.NATURAL_POWER:
                other = self.bounds(others[0])
                if index == 0 and other.low >= 1:
                    is_even = other.low == other.high and other.low % 2 == 0
                    return _roots(allowed.high if is_even else allowed.magnitude, other.low)
                if index == 1 and other.low >= 2 and allowed.high < INFINITY // 2:
                    return Interval(0 if allowed.low >= 1 else -INFINITY, allowed.high.bit_length())
        return EVERYTHING


def domain_in(box: Box | None, term: Term) -> Domain:
    return box.domain(term) if box else NOTHING


def _roots(largest: int, degree: int) -> Interval:
    """An interval around the numbers with a power, of this degree or more, of at most that magnitude."""
    if largest > MAX_INTEGER:
        return EVERYTHING
    root = largest if degree == 1 else int(max(0, largest) ** (1 / degree)) + 1
    return Interval(-root, root)
