"""Formulas and terms as MiniZinc expressions, quantifier for quantifier.

A term comes with *guards*, which say when it is defined, and an atom is the conjunction of its terms' guards
and itself. There is a guard only where the types and bounds leave room for doubt. What the input decides
goes into the generators of a loop, so that MiniZinc visits only the tuples that matter.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeGuard

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.aggregates import aggregate, capped_product
from ldsymc_backends.minizinc.declarations import Declarations, Storage
from ldsymc_backends.minizinc.globals import global_constraint
from ldsymc_backends.minizinc.globals.tables import table
from ldsymc_backends.minizinc.loops import Loop, Scope
from ldsymc_backends.minizinc.syntax import FALSE, TRUE, UNDEFINED, ZERO, Code, TermCode, word
from ldsymc_backends.numbering import has_names

from ldsymc.analysis.clauses import guards_as_written, partition
from ldsymc.analysis.values.cell_bounds import NarrowedIntervals
from ldsymc.ir import build
from ldsymc.ir.elements import SYMBOLIC, Domain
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
)
from ldsymc.ir.rewriting import as_operand
from ldsymc.ir.traversal import substitute, symbols_in, walk
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.tuning.writing import Writing

_OPERATORS = {  # as it is, negated, with its sides exchanged, and both
    Comparison.EQUAL: ("=", "!=", "=", "!="),
    Comparison.LESS: ("<", ">=", ">", "<="),
    Comparison.AT_MOST: ("<=", ">", ">=", "<"),
}
_DIVISIONS = {  # MiniZinc's operator, which agrees if the dividend is natural, and the template's function
    Operator.QUOTIENT: ("div", "euclidean_div"),
    Operator.REMAINDER: ("mod", "euclidean_mod"),
    Operator.MODULO: ("mod", "idp_mod"),
}


class Translator:
    def __init__(self, declarations: Declarations) -> None:
        self.declarations = declarations
        self.reach = NarrowedIntervals(declarations.problem, declarations.bounds).reach
        self._most_listed = Writing.current().punctured_values
        functions = (symbol for symbol in declarations.problem.open_symbols if symbol.result)
        self._vast = {f for f in functions if declarations.bounds.values(f).size > self._most_listed}
        self._data_guards: set[str] = set()
        self.largest_product = 0
        """How large a product of decision variables can get. Solvers bound those silently."""

    def is_known(self, node: Node) -> bool:
        return all(map(self.declarations.is_input, symbols_in(node)))

    def is_vast(self, term: Term) -> bool:
        """Whether MiniZinc must not learn that it differs from a value. It would list all the others."""
        return not self._vast.isdisjoint(symbols_in(term)) and self.reach(term).size > self._most_listed

    def formula(self, formula: Formula, scope: Scope) -> Code:
        if self._vast and not scope.is_positive:
            formula = self._without_holes(formula)
        match formula:
            case Atom() if scope.must_hold and (whole := table(self, formula, scope)):
                return whole
            case Atom(symbol, arguments):
                codes, guard = self.arguments(symbol, arguments, scope)
                return (
                    FALSE
                    if guard == FALSE
                    else self._guarded(formula, guard, self.declarations.holds(symbol, codes), scope)
                )
            case Member(type_, term):
                member = self.term(term, scope)
                return self._guarded(
                    formula, member.guard, self._within(member.code, term, type_, scope), scope
                )
            case Compare():
                return self._comparison(formula, False, scope)
            case Not(Compare() as comparison) if self._without_holes(comparison) is comparison:
                return self._comparison(comparison, True, scope.negative)
            case Not(Not(body)):
                return self.formula(body, scope)
            case Not(body):
                return mzn.negated(self.formula(body, scope.negative))
            case And(parts):
                return mzn.all_of([self.formula(part, scope) for part in parts])
            case Or(parts):
                return mzn.any_of([self.formula(part, scope.optional) for part in parts])
            case Implies(left, right):
                return mzn.implies(self.formula(left, scope.negative), self.formula(right, scope.optional))
            case Iff(left, right):
                return mzn.equivalent(*(self.formula(side, scope.negative) for side in (left, right)))
            case Forall(variables, body):
                return self.forall(variables, body, scope)
            case Exists(variables, body):
                loop, rest = self.loop(variables, body, scope.optional)
                return loop.quantified("exists", self.formula(rest, loop.scope), FALSE) if loop else FALSE
            case Global():
                return global_constraint(self, formula, scope)

    def _without_holes(self, formula: Formula) -> Formula:
        """An atom about a vast term, with inequalities only."""
        match formula:
            case Compare(Comparison.EQUAL, left, right) if self.is_vast(left) or self.is_vast(right):
                left, right = as_operand(left), as_operand(right)
                return And((build.at_most(left, right), build.at_most(right, left)))
            case Atom(symbol, arguments) if self.declarations.is_input(symbol):
                for i, argument in enumerate(arguments):
                    if self.is_vast(argument):
                        value = Variable("value", self.declarations.numbering.columns(symbol)[i])
                        listed = Atom(symbol, (*arguments[:i], value, *arguments[i + 1 :]))
                        return Exists((value,), And((listed, build.equal(value, argument))))
        return formula

    def forall(
        self, variables: Sequence[Variable], body: Formula, scope: Scope, sets: Mapping[Variable, Code] = {}
    ) -> Code:
        """`sets` has what a variable runs over, where that is not its type."""
        known, rest = guards_as_written(body, self.is_known)
        loop = Loop(self, variables, known, scope, sets)
        return loop.quantified("forall", self.formula(rest, loop.scope), TRUE) if loop else TRUE

    def loop(self, variables: Sequence[Variable], condition: Formula, scope: Scope) -> tuple[Loop, Formula]:
        """A loop over the bindings that the input allows, and what is left of the condition."""
        known, rest = partition(build.conjuncts(condition), self.is_known)
        return Loop(self, variables, known, scope), build.conjunction(rest)

    def arguments(self, symbol: Symbol, arguments: Sequence[Term], scope: Scope) -> tuple[list[Code], Code]:
        """The first arguments of a symbol, and the guard under which they can be looked up."""
        if self.declarations.is_empty(symbol):
            return [], FALSE
        terms = [self.term(argument, scope) for argument in arguments]
        indices = zip(terms, arguments, self.declarations.indices(symbol), strict=False)
        within = [
            self._about(argument, self._within(term.code, argument, type_, scope))
            for term, argument, type_ in indices
        ]
        guards = [guard for guard in (*(term.guard for term in terms), *within) if guard not in scope.facts]
        return [term.code for term in terms], mzn.all_of(guards)

    def _reach_in(self, scope: Scope, term: Term) -> Domain:
        return self.reach(substitute(term, scope.narrowed))

    def _within(self, code: Code, term: Term, type_: Type, scope: Scope) -> Code:
        member, domain = self.member(code, self._reach_in(scope, term), type_), type_.domain
        if member in (TRUE, FALSE) or not (self.is_vast(term) and domain.is_finite) or has_names(domain):
            return member
        if domain.is_interval:
            return mzn.between(word(str(domain.low)), code, word(str(domain.high)))
        value = word(self.declarations.names.local("value", scope.names))
        values = mzn.generator(value.flat, self.declarations.set_of(type_))
        return mzn.iterated("exists", [values], mzn.between(value, code, value))

    def member(self, element: Code, reach: Domain, type_: Type) -> Code:
        """Whether an element that lies in `reach` lies in the type."""
        domain, declarations = type_.domain, self.declarations
        if domain.includes(reach):
            return TRUE
        if not domain.size or domain.high < reach.low or reach.high < domain.low:
            return FALSE
        if domain.is_finite:
            return mzn.relation(element, "in", word(declarations.set_of(type_)))
        named = declarations.numbering.sort_of(reach).named if has_names(reach) else None
        options = []
        if named is not None and len(inside := named[domain.contains(named)]):
            options.append(mzn.relation(element, "in", word(declarations.set_literal(Domain.of(inside)))))
        if max(domain.low, reach.low) < SYMBOLIC:
            bounds = [(">=", domain.low)] if domain.low > reach.low else []
            bounds += [("<", int(named[0]))] if named is not None else []
            options.append(mzn.all_of(mzn.relation(element, op, declarations.element(c)) for op, c in bounds))
        return mzn.any_of(options)

    def _comparison(self, formula: Compare, is_negated: bool, scope: Scope) -> Code:
        if formula.comparison is Comparison.EQUAL and not scope.is_positive:
            scope = replace(scope, can_count=False)
        left, right = (
            capped_product(self, side, other, scope) or self.term(side, scope)
            for side, other in ((formula.left, formula.right), (formula.right, formula.left))
        )
        guard = mzn.all_of([left.guard, right.guard])
        if is_negated and (guard != TRUE or left == right):
            return mzn.negated(self._comparison(formula, False, scope))
        if left == right:
            return FALSE if formula.comparison is Comparison.LESS else guard
        is_exchanged = isinstance(formula.left, Value) and not isinstance(formula.right, Value)
        is_exchanged |= (
            isinstance(formula.right, Aggregate)
            and self.is_known(formula.left)
            and not self.is_known(formula.right)
        )
        left, right = (right, left) if is_exchanged else (left, right)
        operator = _OPERATORS[formula.comparison][2 * is_exchanged + is_negated]
        return self._guarded(formula, guard, mzn.relation(left.code, operator, right.code), scope)

    def _guarded(self, atom: Formula, guard: Code, body: Code, scope: Scope) -> Code:
        """Under a negation, MiniZinc 2.6 evaluates data behind a false guard, and loses solutions if that is
        undefined. So there the guards on data are an `if`.
        """
        if scope.is_positive or not any(self._fails_on_data(node, scope) for node in walk(atom)):
            return mzn.all_of([guard, body])
        on_data = [part for part in mzn.conjuncts(guard) if part.flat in self._data_guards]
        others = [part for part in mzn.conjuncts(guard) if part.flat not in self._data_guards]
        return mzn.if_then_else(mzn.all_of(on_data), mzn.all_of([*others, body]), FALSE)

    def _about(self, term: Term, guard: Code) -> Code:
        """Notes a guard that depends on this term alone, if the input decides it."""
        if self.is_known(term):
            self._data_guards.update(part.flat for part in mzn.conjuncts(guard))
        return guard

    def _fails_on_data(self, node: Node, scope: Scope) -> bool:
        match node:
            case Atom(symbol, arguments) | Apply(symbol, arguments):
                pairs = zip(arguments, self.declarations.indices(symbol), strict=False)
                is_outside = any(
                    self.is_known(a) and not t.domain.includes(self._reach_in(scope, a)) for a, t in pairs
                )
                return is_outside or self.declarations.layout(symbol) is Storage.ROWS
            case Arithmetic(operator, (_, divisor)) if operator in (*_DIVISIONS, Operator.EXACT_QUOTIENT):
                return self.is_known(divisor) and 0 in self.reach(divisor)
        return False

    def term(self, term: Term, scope: Scope) -> TermCode:
        match term:
            case Variable():
                return TermCode(scope.values[term])
            case Value(code):
                return TermCode(self.declarations.element(code))
            case Apply(symbol, arguments):
                codes, guard = self.arguments(symbol, arguments, scope)
                if guard == FALSE:
                    return UNDEFINED
                has_value = self.declarations.holds(symbol, codes)
                return TermCode(
                    self.declarations.value(symbol, codes), self._about(term, mzn.all_of([guard, has_value]))
                )
            case Arithmetic():
                return self._arithmetic(term, scope)
            case Conditional(condition, then, otherwise):
                return _chosen(
                    self.formula(condition, scope.negative),
                    self.term(then, scope),
                    self.term(otherwise, scope),
                )
            case Aggregate():
                return aggregate(self, term, scope)

    def _arithmetic(self, term: Arithmetic, scope: Scope) -> TermCode:
        operator, operands = term.operator, term.operands
        signs = ["+"] * len(operands)
        if operator is Operator.ADD and _folded(operands):
            signs, operands = map(tuple, zip(*map(_signed, _folded(operands)), strict=True))  # type: ignore[assignment]
        if operator in (*_DIVISIONS, Operator.EXACT_QUOTIENT):
            scope = replace(scope, can_count=False)
        terms = [self.term(operand, scope) for operand in operands]
        codes, guard = [t.code for t in terms], mzn.all_of(t.guard for t in terms)
        if guard == FALSE:
            return UNDEFINED
        match operator:
            case Operator.ADD:
                return TermCode(mzn.added(list(zip(signs, codes, strict=True))) if codes else ZERO, guard)
            case Operator.NEGATE:
                return TermCode(mzn.added([("-", codes[0])]), guard)
            case Operator.ABS:
                return TermCode(mzn.call("abs", *codes), guard)
            case Operator.MULTIPLY:
                if sum(not self.is_known(operand) for operand in operands) > 1:
                    self.note_product(term)
                return TermCode(mzn.product(codes), guard)
            case Operator.NATURAL_POWER:
                self.note_product(term)
                is_natural = TRUE if self.reach(operands[1]).low >= 0 else mzn.relation(codes[1], ">=", ZERO)
                return TermCode(self.declarations.helper("power", *codes), mzn.all_of([guard, is_natural]))
        self._about(operands[1], mzn.relation(codes[1], "!=", ZERO))
        divided = self._division(operator, codes, *map(self.reach, operands))
        return TermCode(divided.code, mzn.all_of([guard, divided.guard]))

    def _division(
        self, operator: Operator, codes: list[Code], dividends: Domain, divisors: Domain
    ) -> TermCode:
        dividend, divisor = codes
        if divisors.low == divisors.high == 0:
            return UNDEFINED
        guard = mzn.relation(divisor, "!=", ZERO) if 0 in divisors else TRUE
        if operator is Operator.EXACT_QUOTIENT:
            is_exact = mzn.relation(mzn.multiplied(dividend, "mod", divisor), "=", ZERO)
            return TermCode(mzn.multiplied(dividend, "div", divisor), mzn.all_of([guard, is_exact]))
        native, helper = _DIVISIONS[operator]
        if dividends.low >= 0:
            return TermCode(mzn.multiplied(dividend, native, divisor), guard)
        return TermCode(self.declarations.helper(helper, dividend, divisor), guard)

    def note_product(self, term: Term) -> None:
        if not self.is_known(term):
            reach = self.reach(term)
            self.largest_product = max(self.largest_product, -reach.low, reach.high)


def _signed(term: Term) -> tuple[str, Term]:
    match term:
        case Arithmetic(Operator.NEGATE, (operand,)):
            return "-", operand
        case Value(code) if code < 0:
            return "-", Value(-code)
    return "+", term


def _folded(operands: Sequence[Term]) -> list[Term]:
    """The operands of a sum, with all its numbers added up in the place of the first."""
    flat = [t for o in operands for t in (_folded(o.operands) if _is_sum(o) else [o])]
    numbers = [i for i, operand in enumerate(flat) if isinstance(operand, Value)]
    total = Value(sum(operand.code for operand in flat if isinstance(operand, Value)))
    return [total if i in numbers else operand for i, operand in enumerate(flat) if i not in numbers[1:]]


def _is_sum(term: Term) -> TypeGuard[Arithmetic]:
    return isinstance(term, Arithmetic) and term.operator is Operator.ADD


def _chosen(condition: Code, then: TermCode, otherwise: TermCode) -> TermCode:
    if otherwise.guard == FALSE:
        return TermCode(then.code, mzn.all_of([condition, then.guard]))
    if then.guard == FALSE:
        return TermCode(otherwise.code, mzn.all_of([mzn.negated(condition), otherwise.guard]))
    guard = mzn.all_of([mzn.implies(condition, then.guard), mzn.any_of([condition, otherwise.guard])])
    return TermCode(mzn.if_then_else(condition, then.code, otherwise.code), guard)
