"""Formulas and terms as MiniZinc expressions, quantifier for quantifier.

A term comes with *guards*, which say when it is defined, and an atom is the conjunction of its terms' guards
and itself. There is a guard only where the types and bounds leave room for doubt. What the input decides
goes into the generators of a loop, so that MiniZinc visits only the tuples that matter.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.declarations import Declarations, Storage
from ldsymc_backends.minizinc.distinct import distinct
from ldsymc_backends.minizinc.loops import Loop, Scope
from ldsymc_backends.minizinc.syntax import FALSE, TRUE, Code, word
from ldsymc_backends.numbering import has_names

from ldsymc.analysis.clauses import guards_as_written, partition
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
    Distinct,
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
from ldsymc.ir.traversal import symbols_in, walk
from ldsymc.ir.vocabulary import Symbol, Type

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
_ZERO, _ONE = word("0"), word("1")


@dataclass(frozen=True)
class TermCode:
    code: Code
    guard: Code = TRUE


_UNDEFINED = TermCode(_ZERO, FALSE)


class Translator:
    def __init__(self, declarations: Declarations) -> None:
        self.declarations, self.reach = declarations, declarations.numbering.reach
        self._data_guards: set[str] = set()
        self.largest_product = 0
        """How large a product of decision variables can get. Solvers bound those silently."""

    def is_known(self, node: Node) -> bool:
        return all(map(self.declarations.is_input, symbols_in(node)))

    def formula(self, formula: Formula, scope: Scope) -> Code:
        match formula:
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
                    formula, member.guard, self.member(member.code, self.reach(term), type_), scope
                )
            case Compare():
                return self._comparison(formula, False, scope)
            case Not(Compare() as comparison):
                return self._comparison(comparison, True, scope.negative)
            case Not(Not(body)):
                return self.formula(body, scope)
            case Not(body):
                return mzn.negated(self.formula(body, scope.negative))
            case And(parts):
                return mzn.all_of([self.formula(part, scope) for part in parts])
            case Or(parts):
                return mzn.any_of([self.formula(part, scope) for part in parts])
            case Implies(left, right):
                return mzn.implies(self.formula(left, scope.negative), self.formula(right, scope))
            case Iff(left, right):
                return mzn.equivalent(*(self.formula(side, scope.negative) for side in (left, right)))
            case Forall(variables, body):
                return self.forall(variables, body, scope)
            case Exists(variables, body):
                loop, rest = self.loop(variables, body, scope)
                return loop.quantified("exists", self.formula(rest, loop.scope), FALSE) if loop else FALSE
            case Distinct():
                return distinct(self, formula, scope)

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
            self._about(argument, self.member(term.code, self.reach(argument), type_))
            for term, argument, type_ in indices
        ]
        guards = [guard for guard in (*(term.guard for term in terms), *within) if guard not in scope.facts]
        return [term.code for term in terms], mzn.all_of(guards)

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
        left, right = self.term(formula.left, scope), self.term(formula.right, scope)
        guard = mzn.all_of([left.guard, right.guard])
        if is_negated and (guard != TRUE or left == right):
            return mzn.negated(self._comparison(formula, False, scope))
        if left == right:
            return FALSE if formula.comparison is Comparison.LESS else guard
        is_exchanged = isinstance(formula.left, Value) and not isinstance(formula.right, Value)
        left, right = (right, left) if is_exchanged else (left, right)
        operator = _OPERATORS[formula.comparison][2 * is_exchanged + is_negated]
        return self._guarded(formula, guard, mzn.relation(left.code, operator, right.code), scope)

    def _guarded(self, atom: Formula, guard: Code, body: Code, scope: Scope) -> Code:
        """Under a negation, MiniZinc 2.6 evaluates data behind a false guard, and loses solutions if that is
        undefined. So there the guards on data are an `if`.
        """
        if scope.is_positive or not any(map(self._fails_on_data, walk(atom))):
            return mzn.all_of([guard, body])
        on_data = [part for part in mzn.conjuncts(guard) if part.flat in self._data_guards]
        others = [part for part in mzn.conjuncts(guard) if part.flat not in self._data_guards]
        return mzn.if_then_else(mzn.all_of(on_data), mzn.all_of([*others, body]), FALSE)

    def _about(self, term: Term, guard: Code) -> Code:
        """Notes a guard that depends on this term alone, if the input decides it."""
        if self.is_known(term):
            self._data_guards.update(part.flat for part in mzn.conjuncts(guard))
        return guard

    def _fails_on_data(self, node: Node) -> bool:
        match node:
            case Atom(symbol, arguments) | Apply(symbol, arguments):
                pairs = zip(arguments, self.declarations.indices(symbol), strict=False)
                is_outside = any(self.is_known(a) and not t.domain.includes(self.reach(a)) for a, t in pairs)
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
                    return _UNDEFINED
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
            case Aggregate(Fold.SUM, sets):
                sums = [self._folded("sum", _ZERO, weighted, scope) for weighted in sets]
                return TermCode(mzn.added([("+", s) for s in sums if s != _ZERO] or [("+", _ZERO)]))
            case Aggregate(Fold.PRODUCT, sets):
                self._note_product(term)
                name = "product" if self.is_known(term) else "product_of"
                if any(weighted.variables for weighted in sets):
                    self.declarations.helpers[name] = None
                return TermCode(_product([self._folded(name, _ONE, s, scope) for s in sets] or [_ONE]))
            case Aggregate():
                return self._extreme(term, scope)

    def _arithmetic(self, term: Arithmetic, scope: Scope) -> TermCode:
        operator, operands = term.operator, term.operands
        signs = ["+"] * len(operands)
        if operator is Operator.ADD and operands:
            signs, operands = map(tuple, zip(*map(_signed, operands), strict=True))  # type: ignore[assignment]
        if operator in (*_DIVISIONS, Operator.EXACT_QUOTIENT):
            scope = replace(scope, can_count=False)
        terms = [self.term(operand, scope) for operand in operands]
        codes, guard = [t.code for t in terms], mzn.all_of(t.guard for t in terms)
        if guard == FALSE:
            return _UNDEFINED
        match operator:
            case Operator.ADD:
                return TermCode(mzn.added(list(zip(signs, codes, strict=True))) if codes else _ZERO, guard)
            case Operator.NEGATE:
                return TermCode(mzn.added([("-", codes[0])]), guard)
            case Operator.ABS:
                return TermCode(mzn.call("abs", *codes), guard)
            case Operator.MULTIPLY:
                if sum(not self.is_known(operand) for operand in operands) > 1:
                    self._note_product(term)
                return TermCode(_product(codes or [_ONE]), guard)
            case Operator.NATURAL_POWER:
                self._note_product(term)
                self.declarations.helpers["power"] = None
                is_natural = TRUE if self.reach(operands[1]).low >= 0 else mzn.relation(codes[1], ">=", _ZERO)
                return TermCode(mzn.call("power", *codes), mzn.all_of([guard, is_natural]))
        self._about(operands[1], mzn.relation(codes[1], "!=", _ZERO))
        divided = self._division(operator, codes, *map(self.reach, operands))
        return TermCode(divided.code, mzn.all_of([guard, divided.guard]))

    def _division(
        self, operator: Operator, codes: list[Code], dividends: Domain, divisors: Domain
    ) -> TermCode:
        dividend, divisor = codes
        if divisors.low == divisors.high == 0:
            return _UNDEFINED
        guard = mzn.relation(divisor, "!=", _ZERO) if 0 in divisors else TRUE
        if operator is Operator.EXACT_QUOTIENT:
            is_exact = mzn.relation(mzn.multiplied(dividend, "mod", divisor), "=", _ZERO)
            return TermCode(mzn.multiplied(dividend, "div", divisor), mzn.all_of([guard, is_exact]))
        native, helper = _DIVISIONS[operator]
        if dividends.low >= 0:
            return TermCode(mzn.multiplied(dividend, native, divisor), guard)
        self.declarations.helpers[helper] = None
        return TermCode(mzn.call(helper, dividend, divisor), guard)

    def _note_product(self, term: Term) -> None:
        if not self.is_known(term):
            reach = self.reach(term)
            self.largest_product = max(self.largest_product, -reach.low, reach.high)

    def _members(self, weighted: WeightedSet, scope: Scope) -> tuple[Loop, TermCode] | None:
        """A loop over a set, and the weight with the condition that is left. `None` if the set is empty."""
        loop, rest = self.loop(weighted.variables, weighted.condition, scope.negative)
        if not loop:
            return None
        weight = self.term(weighted.weight, loop.scope)
        guard = loop.absorb(weight.guard) if self.is_known(weighted.weight) else weight.guard
        condition = mzn.all_of([loop.leftover, self.formula(rest, loop.scope), guard])
        return None if condition == FALSE else (loop, TermCode(weight.code, condition))

    def _folded(self, name: str, neutral: Code, weighted: WeightedSet, scope: Scope) -> Code:
        if (members := self._members(weighted, scope)) is None:
            return neutral
        loop, weight = members
        body = mzn.if_then_else(weight.guard, weight.code, neutral)
        can_count = name == "sum" and weight.guard != TRUE and self.is_known(weighted.weight)
        can_count &= scope.can_count and (scope.is_positive or self._is_one_variable(weighted, weight.guard))
        if can_count and loop.generators:
            body = weight.guard if weight.code == _ONE else _product([weight.code, weight.guard])
        elif can_count and weight.code == _ONE:
            body = mzn.call("bool2int", weight.guard)
        return mzn.iterated(name, loop.generators, body)

    def _is_one_variable(self, weighted: WeightedSet, condition: Code) -> bool:
        """Whether what is left of the condition is an item of a Boolean array, or is known altogether."""
        match partition(build.conjuncts(weighted.condition), self.is_known)[1]:
            case []:
                return True
            case [Atom(_, arguments)]:
                return condition.level is mzn.Level.ATOM and all(map(self.is_known, arguments))
        return False

    def _extreme(self, aggregate: Aggregate, scope: Scope) -> TermCode:
        """A minimum takes the greatest possible value for each non-member, and a maximum the least."""
        name, reach = aggregate.fold.value, self.reach(aggregate)
        sets = [members for s in aggregate.sets if (members := self._members(s, scope))]
        if not sets or not reach.size:
            return _UNDEFINED

        def last() -> Code:
            return self.declarations.element(reach.high if aggregate.fold is Fold.MIN else reach.low)

        bodies = [w.code if w.guard == TRUE else mzn.if_then_else(w.guard, w.code, last()) for _, w in sets]
        guard = mzn.any_of(
            TRUE
            if loop.is_full and weight.guard == TRUE
            else mzn.iterated("exists", loop.generators, weight.guard)
            for loop, weight in sets
        )
        loops = [loop for loop, _ in sets]
        if len(loops) == 1 and loops[0].is_full:
            return TermCode(mzn.iterated(name, loops[0].generators, bodies[0]), guard)
        lists = [
            mzn.comprehension(b, loop.generators)
            for loop, b in zip(loops, bodies, strict=True)
            if loop.generators
        ]
        singles = [body for loop, body in zip(loops, bodies, strict=True) if not loop.generators]
        singles += [] if any(loop.is_full for loop in loops) else [last()]
        return TermCode(
            mzn.call(name, mzn.concatenation(lists + ([mzn.array(singles)] if singles else []))), guard
        )


def _signed(term: Term) -> tuple[str, Term]:
    match term:
        case Arithmetic(Operator.NEGATE, (operand,)):
            return "-", operand
        case Value(code) if code < 0:
            return "-", Value(-code)
    return "+", term


def _product(factors: Sequence[Code]) -> Code:
    return reduce(lambda left, right: mzn.multiplied(left, "*", right), factors)


def _chosen(condition: Code, then: TermCode, otherwise: TermCode) -> TermCode:
    if otherwise.guard == FALSE:
        return TermCode(then.code, mzn.all_of([condition, then.guard]))
    if then.guard == FALSE:
        return TermCode(otherwise.code, mzn.all_of([mzn.negated(condition), otherwise.guard]))
    guard = mzn.all_of([mzn.implies(condition, then.guard), mzn.any_of([condition, otherwise.guard])])
    return TermCode(mzn.if_then_else(condition, then.code, otherwise.code), guard)
