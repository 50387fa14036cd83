"""From FO-dot's expressions to formulas and terms of the IR, with their types checked.

FO-dot has one kind of expression: a formula may stand as an argument, and a variable over Bool as a formula.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from itertools import combinations
from typing import TypeAlias

import numpy as np

from ldsymc.errors import InputError, Notice
from ldsymc.frontends.assembly.assembler import Interpretation
from ldsymc.frontends.assembly.declarations import FLOAT, INTEGER, SymbolDeclaration, TypeDeclaration
from ldsymc.frontends.assembly.notation import as_element, as_formula, comparison
from ldsymc.frontends.assembly.numbers import number_term, parse_decimal
from ldsymc.frontends.assembly.tuples import checked_integer, parse_integer
from ldsymc.frontends.fodot.scope import Typed, VariableScope
from ldsymc.frontends.fodot.structures import in_domain
from ldsymc.frontends.fodot.syntax import Phrase, StatementSyntax, name_of
from ldsymc.frontends.fodot.vocabulary import Namespace
from ldsymc.frontends.text.tokens import Token
from ldsymc.ir import build
from ldsymc.ir.build import conjunction, disjunction, equal, negation
from ldsymc.ir.formulas import (
    FALSE,
    TRUE,
    Aggregate,
    Apply,
    Arithmetic,
    Atom,
    Conditional,
    Fold,
    Formula,
    Iff,
    Implies,
    Member,
    Node,
    Operator,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.problem import Rule
from ldsymc.ir.traversal import walk
from ldsymc.support.wording import counted, suggestion

Meaning: TypeAlias = Formula | Typed


def _implies(condition: Formula, consequence: Formula) -> Formula:
    return (
        consequence if condition == TRUE else TRUE if consequence == TRUE else Implies(condition, consequence)
    )


class PhraseTranslator:
    def __init__(self, vocabulary: Namespace, interpretation: Interpretation) -> None:
        self._vocabulary, self._found = vocabulary, interpretation
        self._scope = VariableScope(vocabulary, interpretation)
        self._conditions: list[Formula] = []
        """What it takes for the expression so far to be defined. Only guards ask for it."""
        self._has_divided = False
        self.guarded: set[Node] = set()
        """The nodes inside `[[...]]`, `<<...>>` and `ifdef`, which need no warning. The reader empties it."""

    def formula(self, expression: Phrase) -> Formula:
        meaning = self._meaning(expression)
        if isinstance(meaning, Typed):
            message = f"expected a formula, found a term of type {meaning.type.name}"
            raise InputError(message, expression.token.place, "`<=` is an implication, and `~` binds tightly")
        return meaning

    def number(self, expression: Phrase) -> Typed:
        meaning = self._meaning(expression)
        if not isinstance(meaning, Typed) or not self._scope.is_numeric(meaning.type):
            raise InputError(f"expected a number, found {_described(meaning)}", expression.token.place)
        return meaning

    def rule(self, rule: StatementSyntax) -> Rule:
        assert rule.head
        symbol = self._vocabulary.declaration(rule.head.token)
        if not isinstance(symbol, SymbolDeclaration) or symbol.is_constructor:
            raise InputError(f"{symbol.name} cannot be defined by rules", rule.head.token.place)
        with self._scope.bound(rule.binders, [rule.head, rule.value, rule.body]) as (variables, guard):
            head, body = self._arguments(rule.head, symbol.arguments), [guard]
            if symbol.result and not rule.value:
                raise InputError(
                    f"a rule for the function {symbol.name} needs = and a value", rule.first.place
                )
            if symbol.result and rule.value:
                head += (self._term(rule.value, symbol.result),)
            elif rule.value:
                body.append(self.formula(rule.value))
            body += [self.formula(rule.body)] if rule.body else []
        return Rule(
            variables, self._found.symbols[symbol], head, conjunction(body), rule.first.place, rule.text
        )

    def _meaning(self, expression: Phrase) -> Meaning:
        parts, token = expression.parts, expression.token
        match expression.kind:
            case "(":
                return self._meaning(parts[0])
            case "name" | "apply":
                return self._application(expression)
            case "number" | "decimal":
                return _literal(token)
            case "~":
                return negation(self.formula(parts[0]))
            case "&" | "|" | "=>" | "<=" | "<=>":
                return _connected(expression.kind, [self.formula(part) for part in parts])
            case "!" | "?" | "count" | "#":
                return self._quantified(expression)
            case "compare":
                return self._chain(expression)
            case "in":
                left, *others = map(self._meaning, parts)
                return disjunction(self._compared(token._replace(kind="="), left, other) for other in others)
            case "enumerated":
                return self._is_enumerated(parts[0])
            case "+" | "*" | "^" | "-" | "abs":
                return self._arithmetic(expression)
            case "if" | "ifdef":
                return self._conditional(expression)
            case "[[" | "<<":
                with self._definedness() as conditions:
                    guarded = self.formula(parts[0])
                self.guarded.update(walk(guarded))
                is_defined = conjunction(conditions)
                return (
                    conjunction([is_defined, guarded])
                    if token.kind == "[["
                    else _implies(is_defined, guarded)
                )
            case "distinct":
                return self._distinct(expression)
        return self._aggregate(expression)

    @contextmanager
    def _definedness(self) -> Iterator[list[Formula]]:
        """Collects, in a list of its own, the conditions under which what the block translates is defined."""
        outer, self._conditions = self._conditions, []
        yield self._conditions
        self._conditions = outer

    def _partial(self, term: Term, type_: TypeDeclaration) -> Meaning:
        self._conditions.append(equal(term, term))
        return self._typed(term, type_)

    def _typed(self, term: Term, type_: TypeDeclaration) -> Meaning:
        if type_ is self._vocabulary.boolean:
            return as_formula(term, self._found)
        return Typed(term, FLOAT if self._found.is_real(type_) else type_)

    def _term(self, expression: Phrase, wanted: TypeDeclaration) -> Term:
        if expression.kind == "name" and (variable := self._scope.variables.get(expression.token.text)):
            meaning: Meaning = variable
        else:
            meaning = self._meaning(expression)
        if not isinstance(meaning, Typed) and wanted is self._vocabulary.boolean:
            return as_element(meaning, self._found)
        if not isinstance(meaning, Typed) or not self._scope.fits(meaning, wanted):
            message = f"expected a term of type {wanted.name}, found {_described(meaning)}"
            raise InputError(message, expression.token.place)
        return meaning.term

    def _arguments(self, call: Phrase, types: Sequence[TypeDeclaration]) -> tuple[Term, ...]:
        if len(call.parts) != len(types):
            message = f"{name_of(call.token)} takes {counted(len(types), 'argument')}, not {len(call.parts)}"
            raise InputError(message, call.token.place)
        return tuple(self._term(part, type_) for part, type_ in zip(call.parts, types, strict=True))

    def _application(self, call: Phrase) -> Meaning:
        name, found = name_of(call.token), self._found
        if call.kind == "name" and name in self._scope.variables:
            return self._typed(*self._scope.variables[name])
        if call.kind == "name" and name in ("true", "false"):
            return TRUE if name == "true" else FALSE
        symbol = self._vocabulary.find(call.token)
        if call.kind == "name" and (symbol is None or (_takes_arguments(symbol) and name in found.universe)):
            return self._scope.element(call.token)
        if symbol is None:
            return self._built_in(call)
        if isinstance(symbol, TypeDeclaration):
            tested = self._meaning(call.parts[0]) if len(call.parts) == 1 else None
            if not isinstance(tested, Typed) or (symbol not in found.types and symbol is not FLOAT):
                raise InputError(f"the type {name} applies to one term", call.token.place)
            return Member(found.type(symbol), tested.term)
        arguments = self._arguments(call, symbol.arguments)
        if symbol.result:
            return self._partial(found.apply(symbol, arguments), symbol.result)
        self._conditions += map(Member, found.symbols[symbol].arguments, arguments)
        if restriction := self._vocabulary.restrictions.get(symbol):
            self._conditions.append(in_domain(restriction.domain, arguments, found))
        return Atom(found.symbols[symbol], arguments)

    def _built_in(self, call: Phrase) -> Meaning:
        """An accessor, a tester such as `is_red`, or `abs`."""
        name, found = name_of(call.token), self._found
        if uses := self._vocabulary.accessors.get(name):
            whole, part = uses[0][0].columns[-1], uses[0][0].arguments[uses[0][1]]
            rows = np.vstack([found.constructor_rows(constructor)[:, [-1, at]] for constructor, at in uses])
            accessor = found.hidden(name, (found.types[whole],), found.types[part], rows)
            return self._partial(Apply(accessor, self._arguments(call, [whole])), part)
        tested = self._vocabulary.named.get(name.removeprefix("is_"))
        if isinstance(tested, SymbolDeclaration) and tested.result and tested.is_constructor:
            tester = found.hidden(
                name, (found.types[tested.result],), None, found.constructor_rows(tested)[:, -1:]
            )
            return Atom(tester, self._arguments(call, [tested.result]))
        if name == "abs" and len(call.parts) == 1:
            return self._arithmetic(call._replace(kind="abs"))
        if name in found.universe and not call.parts:
            return self._scope.element(call.token)
        hint = suggestion(name, [*self._vocabulary.named, *self._vocabulary.accessors])
        raise InputError(f"{name} is not declared", call.token.place, hint)

    def _is_enumerated(self, call: Phrase) -> Formula:
        """Whether the structure has a value for this application."""
        declaration = self._vocabulary.find(call.token) if call.kind == "apply" else None
        if not isinstance(declaration, SymbolDeclaration) or declaration.is_constructor:
            raise InputError("`is enumerated` must follow a symbol with its arguments", call.token.place)
        symbol, arguments = self._found.symbols[declaration], self._arguments(call, declaration.arguments)
        if (table := self._found.structure.get(symbol)) is None:
            return FALSE
        if symbol.result is None and table.is_two_valued:
            return conjunction(map(Member, symbol.arguments, arguments))
        rows = (
            table.true[:, :-1]
            if symbol.result
            else np.vstack([r for r in (table.true, table.false) if r is not None])
        )
        return Atom(self._found.hidden(f"{symbol.name} enumerated", symbol.arguments, None, rows), arguments)

    def _chain(self, chain: Phrase) -> Formula:
        meanings = [self._meaning(part) for part in chain.parts]
        return conjunction(map(self._compared, chain.operators, meanings, meanings[1:]))

    def _compared(self, operator: Token, left: Meaning, right: Meaning) -> Formula:
        is_order, scope = operator.kind not in ("=", "~="), self._scope
        if isinstance(left, Typed) and isinstance(right, Typed):
            if is_order and not (scope.is_numeric(left.type) and scope.is_numeric(right.type)):
                raise InputError(f"in FO-dot, {operator.text} compares only numbers", operator.place)
            if scope.fits(left, right.type) or scope.fits(right, left.type):
                return comparison(operator.kind, left.term, right.term)
        elif not isinstance(left, Typed) and not isinstance(right, Typed) and not is_order:
            return Iff(left, right if operator.kind == "=" else negation(right))
        raise InputError(f"cannot compare {_described(left)} with {_described(right)}", operator.place)

    def _conditional(self, expression: Phrase) -> Meaning:
        condition = self.formula(expression.parts[0]) if expression.kind == "if" else None
        with self._definedness() as first:
            then = self._meaning(expression.parts[-2])
        with self._definedness() as second:
            otherwise = self._meaning(expression.parts[-1])
        if condition is None:
            condition = conjunction(first)
            self.guarded.update(walk(condition))
        else:
            self._conditions.append(_implies(condition, conjunction(first)))
        self._conditions.append(_implies(negation(condition), conjunction(second)))
        if not isinstance(then, Typed) and not isinstance(otherwise, Typed):
            return disjunction(
                [conjunction([condition, then]), conjunction([negation(condition), otherwise])]
            )
        if isinstance(then, Typed) and isinstance(otherwise, Typed):
            for typed, type_ in ((then, otherwise.type), (otherwise, then.type)):
                if self._scope.fits(typed, type_):
                    joined = _number_type([then, otherwise]) if self._scope.is_numeric(type_) else type_
                    return Typed(Conditional(condition, then.term, otherwise.term), joined)
        message = f"one branch is {_described(then)} and the other {_described(otherwise)}"
        raise InputError(message, expression.token.place)

    def _arithmetic(self, expression: Phrase) -> Typed:
        operands = [self.number(part) for part in expression.parts]
        first, type_ = operands[0], _number_type(operands)
        if expression.kind == "-":
            return Typed(build.negative(first.term), type_)
        if expression.kind == "abs":
            return Typed(Arithmetic(Operator.ABS, (first.term,)), type_)
        steps = list(zip(expression.operators, operands[1:], strict=True))
        if expression.kind == "+":
            rest = [typed.term if sign.kind == "+" else build.negative(typed.term) for sign, typed in steps]
            return Typed(build.plus(first.term, *rest), type_)
        if expression.kind == "^" and len(steps) > 1:
            raise InputError("^ cannot be chained", expression.token.place, "add parentheses")
        return reduce(lambda left, step: self._operation(left, *step), steps, first)

    def _operation(self, left: Typed, sign: Token, right: Typed) -> Typed:
        type_ = _number_type([left, right])
        if sign.kind == "*":
            return Typed(build.times(left.term, right.term), type_)
        operator = {"^": Operator.POWER, "%": Operator.REMAINDER, "/": Operator.DIVIDE}[sign.kind]
        if operator is Operator.DIVIDE and type_ is INTEGER:
            operator = Operator.QUOTIENT
            self._warn_of_division(sign)
        term = Arithmetic(operator, (left.term, right.term))
        self._conditions.append(equal(term, term))
        return Typed(term, type_)

    def _warn_of_division(self, sign: Token) -> None:
        if not self._has_divided:
            message = "/ on integers drops the remainder, as in IDP-Z3; SLI divides exactly"
            self._found.notices.append(Notice(message, sign.place, "to divide exactly, write x / 2.0"))
        self._has_divided = True

    def _set(
        self, expression: Phrase, condition: Phrase | None, weight: Phrase | None = None
    ) -> tuple[tuple[Variable, ...], Formula, Formula, Meaning]:
        """The variables, the guard from their ranges, the condition and the weight."""
        with self._scope.bound(expression.binders, expression.parts) as (variables, guard):
            with self._definedness() as outer:
                body = self.formula(condition) if condition else TRUE
            with self._definedness() as inner:
                translate = self._meaning if expression.kind == "distinct" else self.number
                value = translate(weight) if weight else TRUE
        is_defined = conjunction([*outer, _implies(body, conjunction(inner))])
        self._conditions.append(build.forall(variables, _implies(guard, is_defined)))
        return variables, guard, body, value

    def _quantified(self, expression: Phrase) -> Meaning:
        variables, guard, body, _ = self._set(expression, next(iter(expression.parts), None))
        if expression.kind == "!":
            return build.forall(variables, _implies(guard, body))
        if expression.kind == "?":
            return build.exists(variables, conjunction([guard, body]))
        count = build.cardinality(variables, conjunction([guard, body]))
        if expression.kind == "#":
            return Typed(count, INTEGER)
        return comparison(expression.operators[0].kind, count, _literal(expression.parts[1].token).term)

    def _weighted(self, expression: Phrase) -> tuple[tuple[Variable, ...], Formula, Meaning]:
        weight, *condition = expression.parts
        variables, guard, body, value = self._set(expression, next(iter(condition), None), weight)
        return variables, conjunction([guard, body]), value

    def _aggregate(self, expression: Phrase) -> Meaning:
        sets: list[tuple[tuple[Variable, ...], Formula, Typed]] = []
        if expression.binders:
            variables, condition, weight = self._weighted(expression)
            assert isinstance(weight, Typed)
            sets.append((variables, condition, weight))
        else:
            sets += [((), TRUE, self.number(part)) for part in expression.parts]
        fold, type_ = Fold(expression.kind), _number_type([weight for *_, weight in sets])
        aggregate = Aggregate(fold, tuple(WeightedSet(v, c, weight.term) for v, c, weight in sets))
        if fold is Fold.SUM:
            return Typed(aggregate, type_)
        return self._partial(build.plus(aggregate, Value(0)), type_)  # of nothing: undefined, not infinite

    def _distinct(self, expression: Phrase) -> Formula:
        equals = expression.token._replace(kind="=")
        if not expression.binders:
            pairs = combinations([self._meaning(part) for part in expression.parts], 2)
            return conjunction(negation(self._compared(equals, *pair)) for pair in pairs)
        (xs, first, left), (ys, second, right) = self._weighted(expression), self._weighted(expression)
        clash = conjunction([first, second, self._compared(equals, left, right)])
        return build.forall((*xs, *ys), Implies(clash, conjunction(map(equal, xs, ys))))


def _takes_arguments(declaration: SymbolDeclaration | TypeDeclaration) -> bool:
    return isinstance(declaration, TypeDeclaration) or bool(declaration.arguments)


def _described(meaning: Meaning) -> str:
    if not isinstance(meaning, Typed):
        return "a formula"
    return "a number" if meaning.type in (INTEGER, FLOAT) else f"a term of type {meaning.type.name}"


def _number_type(operands: Sequence[Typed]) -> TypeDeclaration:
    return FLOAT if any(operand.type is FLOAT for operand in operands) else INTEGER


def _literal(token: Token) -> Typed:
    if token.kind != "DECIMAL":
        return Typed(Value(parse_integer(token.text, token.place)), INTEGER)
    if "e" in token.text:
        return Typed(number_term(parse_decimal(token.text, token.place)), FLOAT)
    whole, _, decimals = token.text.partition(".")
    numerator = Value(parse_integer(whole + decimals, token.place))
    denominator = Value(checked_integer(10 ** min(len(decimals), 20), token.place))
    return Typed(Arithmetic(Operator.DIVIDE, (numerator, denominator)), FLOAT)


def _connected(connective: str, parts: list[Formula]) -> Formula:
    if connective in ("&", "|"):
        return conjunction(parts) if connective == "&" else disjunction(parts)
    if connective == "<=>":
        return reduce(Iff, parts)
    *conditions, consequence = parts if connective == "=>" else parts[::-1]
    return Implies(conjunction(conditions), consequence)
