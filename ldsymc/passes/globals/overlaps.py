"""Does a formula about two tasks say that they overlap? Decided by trying every order of their four ends.

`Start(a) < End(b) & Start(b) < End(a)` does. So does `Start(a) =< Start(b) < End(a)` together with its mirror
image, and `abs(Start(a) - Start(b)) < 3` for an end of `Start + 3`. The left task is `a` and the right `b`.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import NamedTuple, TypeAlias

from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.twins import Twins, sides_of
from ldsymc.ir.build import at_most, conjunction, disjunction, minus, negative
from ldsymc.ir.elements import MAX_INTEGER
from ldsymc.ir.formulas import And, Arithmetic, Compare, Comparison, Formula, Not, Operator, Or, Term, Value
from ldsymc.ir.linear import LinearForm, linear_form
from ldsymc.ir.normal import nnf
from ldsymc.ir.traversal import substitute
from ldsymc.passes.globals.tasks import shortfall, simplified

Points: TypeAlias = tuple[int, int, int]
"""The start and end of one task, and its rank in some other order."""
Test: TypeAlias = Callable[[Points, Points], bool]


class Verdict(NamedTuple):
    """The formula holds wherever the tasks overlap."""

    needs_mirror: bool
    """That is so only together with the formula for the tasks the other way round."""
    is_exact: bool
    """It holds nowhere else."""


class Overlap:
    def __init__(self, theory: Theory, formula: Formula, twins: Twins) -> None:
        self._theory, self._twins, self._is_exact = theory, twins, True
        self._formula = _in_inequalities(formula)
        self._forms = {literal: self._form(literal) for literal in _literals(self._formula)}

    def _form(self, literal: Formula) -> LinearForm | None:
        """Negative only where the literal holds. A set-up time `Gap(a, b)` is replaced by its bound."""
        if (term := shortfall(literal)) is None:
            return None
        coefficients, constant = linear_form(term)
        for leaf, factor in list(coefficients.items()):
            if all(sides_of(leaf, self._twins)) or not factor:
                if not self._theory.intervals.is_total(leaf):
                    return None
                constant += max(factor * end for end in self._theory.intervals.bounds(leaf))
                self._is_exact &= not coefficients.pop(leaf)
        return LinearForm(coefficients, constant)

    def spans(self) -> list[tuple[Term, Term]]:
        """Candidates for the left task's start and end: each literal may be `start(a) < end(b)`."""
        forms, found = [form for form in self._forms.values() if form], []
        back = {right: left for left, right in self._twins.items()}
        for (coefficients, constant), side in product(
            forms if len(forms) == len(self._forms) else (), (0, 1)
        ):
            own = {t: c for t, c in coefficients.items() if sides_of(t, self._twins)[side]}
            rest = {t: -c for t, c in coefficients.items() if t not in own}
            start, end = LinearForm(own, 0).as_term(), LinearForm(rest, -constant).as_term()
            if all(map(self._is_open_number, (start, end))):
                is_backwards = all(factor < 0 for t, factor in own.items() if not self._theory.is_known(t))
                found.append((is_backwards, (substitute(start, back), substitute(end, back))))
        return list(dict.fromkeys(span for _, span in sorted(found, key=lambda each: each[0])))

    def _is_open_number(self, term: Term) -> bool:
        leaves = map(self._theory.intervals.bounds, linear_form(term).coefficients)
        return not self._theory.is_known(term) and all(leaf.magnitude < MAX_INTEGER for leaf in leaves)

    def verdict(self, points: Mapping[int, Term], all_take_time: bool) -> Verdict | None:
        """`points` has the left task's start at 0, its end at 1, and perhaps at 2 a rank that none shares."""
        if (holds := self._test(self._formula, points)) is None:
            return None
        spans = [(start, end) for start, end in product(range(4), repeat=2) if start + all_take_time <= end]
        pairs = [((*a, rank), (*b, 1 - rank)) for a, b, rank in product(spans, spans, (0, 1))]
        overlapping = {(a, b) for a, b in pairs if a[0] < b[1] and b[0] < a[1]}
        forbidden = {pair for pair in pairs if holds(*pair)}
        allowed = set(pairs) - forbidden
        if not any(a[1] < b[0] for a, b in allowed) or not any(b[1] < a[0] for a, b in allowed):
            return None  # a precedence, which says more than any no-overlap would
        for needs_mirror in False, True:
            if overlapping <= forbidden:
                return Verdict(needs_mirror, self._is_exact and overlapping == forbidden)
            forbidden |= {(b, a) for a, b in forbidden}
        return None

    def _test(self, formula: Formula, points: Mapping[int, Term]) -> Test | None:
        if isinstance(formula, And | Or):
            tests = [test for part in formula.parts if (test := self._test(part, points))]
            combine = all if isinstance(formula, And) else any
            is_read = len(tests) == len(formula.parts)
            return (lambda a, b: combine(test(a, b) for test in tests)) if is_read else None
        form = self._forms[formula]
        assert form is not None
        for slack, i, j, sign in product((0, 1), points, points, (1, -1)):
            gap = minus(points[i], substitute(points[j], self._twins))
            if simplified(minus(gap if sign == 1 else negative(gap), form.as_term())) == Value(slack):
                return _comparison(i, j, sign, slack)
        return None


def _comparison(i: int, j: int, sign: int, slack: int) -> Test:
    return lambda a, b: sign * (a[i] - b[j]) < slack


def _literals(formula: Formula) -> Iterator[Formula]:
    if isinstance(formula, And | Or):
        for part in formula.parts:
            yield from _literals(part)
    else:
        yield formula


def _in_inequalities(formula: Formula) -> Formula:
    """Without equations, and without `abs` on a side of a comparison."""
    match formula:
        case And(parts):
            return conjunction(map(_in_inequalities, parts))
        case Or(parts):
            return disjunction(map(_in_inequalities, parts))
        case Not(Compare() as comparison):
            return nnf(_in_inequalities(comparison), False)
        case Compare(Comparison.EQUAL, left, right):
            return _in_inequalities(And((at_most(left, right), at_most(right, left))))
        case Compare(order, Arithmetic(Operator.ABS, (term,)), other):
            return And((Compare(order, term, other), Compare(order, negative(term), other)))
        case Compare(order, other, Arithmetic(Operator.ABS, (term,))):
            return Or((Compare(order, other, term), Compare(order, other, negative(term))))
    return formula
