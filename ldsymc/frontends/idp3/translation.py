"""From statements whose names and types are settled to the formulas, rules and terms of the IR."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from ldsymc.errors import InputError, LimitError
from ldsymc.frontends.assembly.assembler import Interpretation
from ldsymc.frontends.assembly.declarations import FLOAT, INTEGER, NATURAL, SymbolDeclaration, TypeDeclaration
from ldsymc.frontends.assembly.definedness import UNDEFINED
from ldsymc.frontends.assembly.notation import comparison
from ldsymc.frontends.assembly.numbers import number_term, parse_decimal
from ldsymc.frontends.assembly.tuples import check_listing, parse_integer
from ldsymc.frontends.idp3.parsing.lexer import string_value
from ldsymc.frontends.idp3.syntax import AGGREGATES, EXTREMES, NEIGHBOURS, Binder, Expression, Statement
from ldsymc.frontends.text.tokens import Token
from ldsymc.ir import build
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
    Operator,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.problem import Rule
from ldsymc.ir.traversal import free_variables
from ldsymc.ir.vocabulary import Type
from ldsymc.limits import Limits

_OPERATORS = {
    "+": Operator.ADD,
    "*": Operator.MULTIPLY,
    "negate": Operator.NEGATE,
    "/": Operator.DIVIDE,
    "%": Operator.MODULO,
    "^": Operator.POWER,
    "abs": Operator.ABS,
}
_MACHINE_RANGES = {INTEGER: (-(2**31), 2**31 - 1), NATURAL: (0, 2**31 - 1)}
_STEPS = {"SUCC": Value(1), "PRED": Value(-1)}
_MOST_COPIES = 1024


class Idp3Translator:
    def __init__(self, interpretation: Interpretation, limits: Limits) -> None:
        self._interpretation, self._limits = interpretation, limits
        self._variables: dict[Binder, Variable] = {}
        self._copies: Counter[Expression] = Counter()
        self.tokens: dict[int, Token] = {}
        """Where each application and division stands, by its `id`: equal terms may stand in many places."""

    def variables(self, binders: Iterable[Binder]) -> tuple[Variable, ...]:
        made = {b: Variable(b.token.text, self._type(b.type, b.token), b.token.place) for b in binders}
        self._variables.update(made)
        return tuple(made.values())

    def _type(self, declaration: TypeDeclaration | None, token: Token) -> Type:
        assert declaration
        if declaration is not FLOAT and declaration not in self._interpretation.types:
            raise InputError(f"the type {declaration.name} is not in the theory's vocabulary", token.place)
        return self._interpretation.type(declaration)

    def rule(self, statement: Statement, free: Sequence[Binder]) -> Rule:
        node = statement.expression
        variables, (head, body) = self.variables([*free, *node.binders]), node.children
        declaration = head.candidates[0]
        assert isinstance(declaration, SymbolDeclaration)
        terms = self._terms(head)
        in_head = {variable for term in terms for variable in free_variables(term)}
        return Rule(
            variables=tuple(variable for variable in variables if variable in in_head),
            symbol=self._interpretation.symbols[declaration],
            head=terms,
            body=build.exists([v for v in variables if v not in in_head], self.formula(body)),
            place=statement.first.place,
            text=statement.text,
        )

    def formula(self, node: Expression) -> Formula:
        if node.kind == "atom":
            return self._atom(node)
        if node.kind == "compare":
            return self._chain(node)
        variables = self.variables(node.binders)
        if node.kind == "count":
            count = build.cardinality(variables, self.formula(node.children[0]))
            return comparison(node.operators[0], count, self.term(node.children[1]))
        parts = [self.formula(child) for child in node.children]
        match node.kind:
            case "~":
                return build.negation(*parts)
            case "&":
                return build.conjunction(parts)
            case "|":
                return build.disjunction(parts)
            case "=>":
                return Implies(*parts)
            case "<=":
                return Implies(*reversed(parts))
            case "<=>":
                return Iff(*parts)
            case "!":
                return build.forall(variables, *parts)
            case "?":
                return build.exists(variables, *parts)
        return TRUE if node.kind == "true" else FALSE

    def _atom(self, node: Expression) -> Formula:
        declaration, arguments = node.candidates[0], self._terms(node)
        if isinstance(declaration, SymbolDeclaration):
            return Atom(self._interpretation.symbols[declaration], arguments)
        if declaration is FLOAT:
            return build.equal(arguments[0], self.term(node.children[0]))
        return Member(self._type(declaration, node.token), arguments[0])

    def _chain(self, node: Expression) -> Formula:
        """`a < b < c` is `a < b & b < c`. `b` is translated twice, so its copies bind different variables."""
        self._copies[node] += 1
        if self._copies[node] > _MOST_COPIES:
            raise LimitError(
                "this comparison lies in the middle of too many chains, each of which doubles it",
                node.token.place,
                "give the middle terms names, as constants or functions",
            )
        return build.conjunction(
            comparison(operator, self.term(left), self.term(right))
            for operator, (left, right) in zip(node.operators, pairwise(node.children), strict=True)
        )

    def _terms(self, node: Expression) -> tuple[Term, ...]:
        return tuple([self.term(child) for child in node.children])

    def term(self, node: Expression) -> Term:
        kind, token = node.kind, node.token
        if kind == "variable":
            return self._variables[node.binders[0]]
        if kind == "INTEGER":
            return Value(parse_integer(token.text, token.place))
        if kind == "DECIMAL":
            return number_term(parse_decimal(token.text, token.place))
        if kind == "STRING":
            return self._interpretation.value(string_value(token))
        if kind in AGGREGATES:
            sets = tuple([self._set(child) for child in node.children])
            return Aggregate(Fold.SUM if kind == "card" else Fold(kind), sets)
        operands = self._terms(node)
        if kind == "negate" and node.children[0].kind == "INTEGER":
            return build.negative(*operands)
        if kind == "function":
            assert isinstance(node.candidates[0], SymbolDeclaration)
            term = self._interpretation.apply(node.candidates[0], operands)
        elif kind in EXTREMES:
            term = self._extreme(node)
        elif kind in NEIGHBOURS:
            term = self._neighbour(node, *operands)
        else:
            term = Arithmetic(_OPERATORS[kind], operands)
        self.tokens[id(term)] = token
        return term

    def _set(self, node: Expression) -> WeightedSet:
        variables, (condition, *weight) = self.variables(node.binders), node.children
        return WeightedSet(variables, self.formula(condition), self.term(*weight) if weight else Value(1))

    def _finite_type(self, node: Expression) -> Type:
        type_ = self._type(node.type, node.token)
        if not type_.domain.is_finite:
            raise InputError(f"the infinite type {type_.name} has no {node.kind}", node.token.place)
        return type_

    def _extreme(self, node: Expression) -> Term:
        assert node.type
        end = 0 if node.kind == "MIN" else -1
        if node.type in _MACHINE_RANGES:
            return Value(_MACHINE_RANGES[node.type][end])
        type_ = self._finite_type(node)
        if not type_.domain.size:
            return Apply(self._interpretation.hidden(node.kind, (), type_, np.empty((0, 1), np.int64)))
        if node.type.constructors or self._interpretation.is_real(node.type):
            return Value(int(self._interpretation.in_order(node.type)[end]))
        return Value((type_.domain.low, type_.domain.high)[end])

    def _neighbour(self, node: Expression, argument: Term) -> Term:
        assert node.type
        if node.type in _MACHINE_RANGES:
            type_, result = self._type(node.type, node.token), build.plus(argument, _STEPS[node.kind])
            is_defined = build.conjunction([Member(type_, argument), Member(type_, result)])
            return Conditional(is_defined, result, UNDEFINED)
        type_ = self._finite_type(node)
        check_listing(f"{node.kind} on {type_.name}", type_.domain.size, node.token.place, self._limits)
        order = self._interpretation.in_order(node.type)[:: _STEPS[node.kind].code]
        symbol = self._interpretation.hidden(
            node.kind, (type_,), type_, np.column_stack([order[:-1], order[1:]])
        )
        return Apply(symbol, (argument,))
