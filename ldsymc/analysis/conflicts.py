"""Conflicts: conjunctions that no binding of their variables may satisfy.

`!x y: x < y => f(x) ~= f(y)` is the conflict `x < y & f(x) = f(y)`. A conflict starts as the violation of a
guarded clause, and is rewritten until a global constraint shows. Every step keeps the meaning.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ldsymc.analysis.shapes import same_elements
from ldsymc.ir.build import at_most, conjunction, disjunction, equal, forall, minus, negation, negative
from ldsymc.ir.formulas import (
    FALSE,
    TRUE,
    And,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Exists,
    Formula,
    Iff,
    Member,
    Not,
    Operator,
    Or,
    Term,
    Value,
    Variable,
)
from ldsymc.ir.linear import LinearForm, linear_form
from ldsymc.ir.normal import nnf
from ldsymc.ir.rewriting import fresh_copies, implication
from ldsymc.ir.traversal import free_variables, substitute, symbols_in
from ldsymc.ir.vocabulary import Type


class Conflict(NamedTuple):
    variables: tuple[Variable, ...]
    parts: tuple[Formula, ...]
    """In negation normal form, and none an `And` or an `Exists`."""

    @staticmethod
    def of(variables: Iterable[Variable], formulas: Iterable[Formula]) -> Conflict:
        """Also merges variables that it equates, and drops those that it does not use."""
        bound, waiting = list(variables), list(formulas)
        parts: list[Formula] = []
        while waiting:
            match part := _folded(waiting.pop(0)):
                case And(inner):
                    waiting[:0] = inner
                case Exists(own, body):
                    fresh = fresh_copies(own)
                    bound += fresh.values()
                    waiting.insert(0, substitute(body, fresh))
                case Compare(Comparison.EQUAL, Variable() as a, Variable() as b) if same_elements(
                    a.type, b.type
                ):
                    waiting, parts = [substitute(each, {b: a}) for each in (*parts, *waiting)], []
                case _:
                    parts.append(part)
        used = free_variables(And(tuple(parts)))
        return Conflict(tuple(v for v in bound if v in used or not v.type.domain.size), tuple(parts))

    def as_sentence(self) -> Formula:
        *guards, last = self.parts or (TRUE,)
        return forall(self.variables, implication(conjunction(guards), nnf(last, False)))

    def cases(self) -> list[Conflict]:
        """Splits one disjunction, or one equation `abs(a) = b`, into a conflict per case. Empty if none."""
        options = [i for i, part in enumerate(self.parts) if _cases(part)]
        if not options:
            return []
        i = min(options, key=lambda i: _reluctance(self.parts[i]))
        before, after = self.parts[:i], self.parts[i + 1 :]
        return [Conflict.of(self.variables, (*before, case, *after)) for case in _cases(self.parts[i])]

    def directions(self) -> list[Conflict]:
        """The conflict itself, or with an equivalence in it, one where both sides hold and one where none."""
        for part in self.parts:
            if isinstance(part, Iff):
                rest = [other for other in self.parts if other is not part]
                ways = ([nnf(part.left, truth), nnf(part.right, truth)] for truth in (True, False))
                return [Conflict.of(self.variables, (*rest, *way)) for way in ways]
        return [self]

    def without_offsets(self) -> Conflict | None:
        """Eliminates an offset such as `d`: `Q(x + d, y + d)` is `Q(u, v) & v = y + u - x`."""
        shifted = [part for part in self.parts if _is_shifted(part)]
        if len(shifted) != 1 or not isinstance(atom := shifted[0], Atom):
            return None
        ends = tuple(
            term
            if isinstance(term, Variable | Value)
            else Variable(f"{atom.symbol.name.lower()}{i + 1}", type_)
            for i, (term, type_) in enumerate(zip(atom.arguments, atom.symbol.arguments, strict=True))
        )
        ties = {
            e: t for e, t in zip(ends, atom.arguments, strict=True) if isinstance(e, Variable) and e is not t
        }
        others = [part for part in self.parts if part is not atom]
        placed = {v for part in others if isinstance(part, Atom) for v in free_variables(part)}
        for end, term in ties.items():
            form = linear_form(minus(end, term))
            for step, factor in form.coefficients.items():
                if isinstance(step, Variable) and step is not end and step not in placed and abs(factor) == 1:
                    rest = {t: -c * factor for t, c in form.coefficients.items() if t is not step}
                    value = LinearForm(rest, -form.constant * factor).as_term()
                    parts = [*others, Atom(atom.symbol, ends), *_membership(value, step.type)]
                    parts += [equal(e, t) for e, t in ties.items() if e is not end]
                    return Conflict.of(
                        (*self.variables, *ties), [substitute(p, {step: value}) for p in parts]
                    )
        return None


def _is_shifted(part: Formula) -> bool:
    return isinstance(part, Atom) and any(isinstance(term, Arithmetic) for term in part.arguments)


def _membership(term: Term, type_: Type) -> list[Formula]:
    if not type_.domain.is_interval:
        return [Member(type_, term)]
    return [at_most(Value(type_.domain.low), term), at_most(term, Value(type_.domain.high))]


def _folded(formula: Formula) -> Formula:
    """Decides the comparisons of a variable with itself."""
    match formula:
        case Compare(comparison, Variable() as left, right) if left is right:
            return FALSE if comparison is Comparison.LESS else TRUE
        case Not(body):
            return negation(_folded(body))
        case And(parts):
            return conjunction(map(_folded, parts))
        case Or(parts):
            return disjunction(map(_folded, parts))
    return formula


def _under_abs(term: Term) -> Term | None:
    return term.operands[0] if isinstance(term, Arithmetic) and term.operator is Operator.ABS else None


def _cases(part: Formula) -> tuple[Formula, ...]:
    if isinstance(part, Or):
        return part.parts
    if not isinstance(part, Compare) or part.comparison is not Comparison.EQUAL:
        return ()
    left, right = _under_abs(part.left), _under_abs(part.right)
    if left and right:
        return equal(left, right), equal(left, negative(right))
    if inner := left or right:
        size = part.right if left else part.left
        return tuple(
            And((equal(signed, size), at_most(Value(0), size))) for signed in (inner, negative(inner))
        )
    return ()


def _reluctance(part: Formula) -> int:
    """The lowest is split first. `r(x) = r(y) | c(x) = c(y)` is two constraints, so it leads. A disjunction
    without symbols is last: `x1 ~= x2 | y1 ~= y2` says that two bindings differ, and is needed whole.
    """
    if not isinstance(part, Or):
        return 1
    if all(isinstance(case, Compare) and case.comparison is Comparison.EQUAL for case in part.parts):
        return 0
    return 2 if symbols_in(part) else 3


def all_rewritten(
    conflicts: Iterable[Conflict], rewritten: Callable[[Conflict], list[Formula] | None]
) -> list[Formula] | None:
    """Sentences that forbid all the conflicts, if at least one of them can be rewritten."""
    cases = [conflict for conflict in conflicts if FALSE not in conflict.parts]
    found = [*map(rewritten, cases)]
    if not any(found):
        return None
    return [s for new, case in zip(found, cases, strict=True) for s in new or [case.as_sentence()]]
