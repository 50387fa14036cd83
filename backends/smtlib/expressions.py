"""Building pysmt formulas with constants folded, and printing them as the commands of a script."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from io import StringIO
from math import prod
from typing import Any, TypeAlias

from pysmt.environment import Environment
from pysmt.operators import SYMBOL
from pysmt.smtlib.printers import SmtPrinter
from pysmt.typing import BOOL, INT
from pysmt.utils import quote

from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Comparison
from ldsymc.support.programs import printable
from ldsymc.tuning.writing import Writing

Expression: TypeAlias = Any
"""A pysmt formula of sort Bool or Int."""

_COMPARISONS = {Comparison.EQUAL: operator.eq, Comparison.LESS: operator.lt, Comparison.AT_MOST: operator.le}


class ScriptWriter:
    """A fresh pysmt environment, and the text of the commands so far.

    pysmt has no `div`, `mod`, `abs` or n-ary `distinct`. They are functions here that are never declared, and
    so print as the standard's own.
    """

    def __init__(self) -> None:
        environment = Environment()
        self._manager, self._types = environment.formula_manager, environment.type_manager
        self._text = StringIO()
        self._printer = SmtPrinter(self._text)
        self._shared: dict[Expression, Expression] = {}
        self._fresh = 0
        self.true, self.false = self._manager.TRUE(), self._manager.FALSE()
        self.is_linear, self.has_functions = True, False

    # Commands

    @property
    def logic(self) -> str:
        return f"QF_{'UF' * self.has_functions}{'L' if self.is_linear else 'N'}IA"

    def take_text(self) -> str:
        """The commands since the last call."""
        text = self._text.getvalue()
        self._text.seek(0)
        self._text.truncate()
        return text

    def comment(self, text: str) -> None:
        self._text.write("\n" + "".join(f"; {printable(line)}".rstrip() + "\n" for line in text.splitlines()))

    def declare(self, name: str, is_bool: bool, arity: int = 0) -> Expression:
        sort = BOOL if is_bool else INT
        self._text.write(f"(declare-fun {quote(name)} ({' '.join(['Int'] * arity)}) {sort})\n")
        self.has_functions |= arity > 0
        return self._manager.Symbol(name, self._types.FunctionType(sort, [INT] * arity) if arity else sort)

    def fresh(self) -> Expression:
        self._fresh += 1
        return self.declare(f"aux!{self._fresh}", True)

    def define(self, name: str, value: Expression, is_bool: bool) -> Expression:
        sort = BOOL if is_bool else INT
        self._command(f"(define-fun {name} () {sort} ", value)
        return self._manager.Symbol(name, sort)

    def shared(self, value: Expression, is_bool: bool = False) -> Expression:
        """The value under a name if it is deep, so that using it twice does not double the text."""
        if all(not grandchild.args() for child in value.args() for grandchild in child.args()):
            return value
        if value not in self._shared:
            self._shared[value] = self.define(f"def!{len(self._shared) + 1}", value, is_bool)
        return self._shared[value]

    def require(self, formula: Expression) -> None:
        for part in formula.args() if formula.is_and() else () if formula is self.true else (formula,):
            self._command("(assert ", part)

    def printed(self, expressions: Iterable[Expression]) -> list[str]:
        stream = StringIO()
        printer = SmtPrinter(stream)
        for expression in expressions:
            printer.printer(expression)
            stream.write("\n")
        return stream.getvalue().splitlines()

    def _command(self, opening: str, expression: Expression) -> None:
        self._text.write(opening)
        self._printer.printer(expression)
        self._text.write(")\n")

    # Formulas

    def truth(self, value: bool) -> Expression:
        return self.true if value else self.false

    def all_of(self, parts: Iterable[Expression]) -> Expression:
        kept = dict.fromkeys(p for part in parts for p in (part.args() if part.is_and() else (part,)))
        kept.pop(self.true, None)
        return self.false if self.false in kept else self._manager.And(list(kept))

    def any_of(self, parts: Iterable[Expression]) -> Expression:
        kept = dict.fromkeys(p for part in parts for p in (part.args() if part.is_or() else (part,)))
        kept.pop(self.false, None)
        return self.true if self.true in kept else self._manager.Or(list(kept))

    def negated(self, body: Expression) -> Expression:
        return self.truth(body is self.false) if body.is_bool_constant() else self._manager.Not(body)

    def implies(self, left: Expression, right: Expression) -> Expression:
        return self.any_of([self.negated(left), right])

    def equivalent(self, left: Expression, right: Expression) -> Expression:
        for constant, other in (left, right), (right, left):
            if constant.is_bool_constant():
                return other if constant is self.true else self.negated(other)
        return self._manager.Iff(left, right)

    def at_most_one(self, parts: Sequence[Expression]) -> Expression:
        """At most one slice has a true part, and likewise within each: n log n literals, no new variable."""
        size = -(-len(parts) // Writing.current().smt_pairwise)
        slices = [parts[start : start + size] for start in range(0, len(parts), size or 1)]
        some = [self.any_of(slice_) for slice_ in slices]
        apart = [self.implies(a, self.negated(b)) for i, a in enumerate(some) for b in some[i + 1 :]]
        return self.all_of(apart + [self.at_most_one(slice_) for slice_ in slices if len(slice_) > 1])

    def compare(self, comparison: Comparison, left: Expression, right: Expression) -> Expression:
        if left is right:
            return self.truth(comparison is not Comparison.LESS)
        if left.is_int_constant() and right.is_int_constant():
            return self.truth(_COMPARISONS[comparison](left.constant_value(), right.constant_value()))
        if comparison is Comparison.EQUAL:
            return self._manager.Equals(left, right)
        return (self._manager.LT if comparison is Comparison.LESS else self._manager.LE)(left, right)

    def equal(self, left: Expression, right: Expression) -> Expression:
        return self.compare(Comparison.EQUAL, left, right)

    def at_most(self, left: Expression, right: Expression) -> Expression:
        return self.compare(Comparison.AT_MOST, left, right)

    def within(self, value: Expression, numbers: Domain, reach: Domain | None = None) -> Expression:
        """The formula that a value is one of some numbers. Bounds that its `reach` implies are left out."""
        runs = [(numbers.low, numbers.high)] if numbers.size else []
        if not numbers.is_interval:
            codes = numbers.codes
            is_gap = codes[1:] - codes[:-1] > 1
            firsts, lasts = codes[1:][is_gap].tolist(), codes[:-1][is_gap].tolist()
            runs = list(zip([numbers.low, *firsts], [*lasts, numbers.high], strict=True))
        return self.any_of(
            self.equal(value, self.number(low))
            if low == high
            else self.all_of(
                [
                    self.true if reach and low <= reach.low else self.at_most(self.number(low), value),
                    self.true if reach and reach.high <= high else self.at_most(value, self.number(high)),
                ]
            )
            for low, high in runs
        )

    def distinct(self, values: Sequence[Expression]) -> Expression:
        if len(values) < 2:
            return self.true
        return self._standard("distinct", values, BOOL)

    # Terms

    def number(self, value: int) -> Expression:
        return self._manager.Int(value)

    def applied(self, function: Expression, arguments: Sequence[Expression]) -> Expression:
        return self._manager.Function(function, arguments)

    def chosen(self, condition: Expression, then: Expression, otherwise: Expression) -> Expression:
        if condition.is_bool_constant() or then is otherwise:
            return then if condition is self.true else otherwise
        return self._manager.Ite(condition, then, otherwise)

    def plus(self, terms: Sequence[Expression]) -> Expression:
        constant = sum(term.constant_value() for term in terms if term.is_int_constant())
        rest = [term for term in terms if not term.is_int_constant()]
        return self._manager.Plus(rest + [self.number(constant)] * (constant != 0 or not rest))

    def times(self, terms: Sequence[Expression]) -> Expression:
        constant = prod(term.constant_value() for term in terms if term.is_int_constant())
        rest = [term for term in terms if not term.is_int_constant()] if constant else []
        self.is_linear &= len(rest) < 2
        return self._manager.Times([self.number(constant)] * (constant != 1 or not rest) + rest)

    def absolute(self, term: Expression) -> Expression:
        return (
            self.number(abs(term.constant_value()))
            if term.is_int_constant()
            else self._standard("abs", [term])
        )

    def divided(self, name: str, dividend: Expression, divisor: Expression) -> Expression:
        """`div` or `mod`. The result of a division by 0 means nothing."""
        if divisor.is_int_constant(0):
            return divisor
        if dividend.is_int_constant() and divisor.is_int_constant():
            remainder = dividend.constant_value() % abs(divisor.constant_value())
            quotient = (dividend.constant_value() - remainder) // divisor.constant_value()
            return self.number(quotient if name == "div" else remainder)
        self.is_linear &= divisor.is_int_constant()
        return self._standard(name, [dividend, divisor])

    def _standard(self, name: str, arguments: Sequence[Expression], sort: Any = INT) -> Expression:
        kind = self._types.FunctionType(sort, [INT] * len(arguments))
        return self.applied(self._manager.create_node(SYMBOL, (), (name, kind)), arguments)
