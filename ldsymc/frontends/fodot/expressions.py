"""Parsing the formulas and terms of FO-dot.

Loosest first: `<=`, `<=>`, `=>`, `|`, `&`, comparisons, `+ -`, `* / %`, `^`, and `~` with unary `-`. That is
IDP-Z3's order. SLI orders the arrows differently, so a mix of them gets a warning.
"""

from dataclasses import dataclass, field

from ldsymc.errors import Notice
from ldsymc.frontends.fodot.syntax import BOOLEAN_NAMES, BinderSyntax, Phrase, name_of, refusal
from ldsymc.frontends.text.tokens import Token, Tokens, check_depth
from ldsymc.limits import Limits

COMPARISONS = ("=", "~=", "<", ">", "=<", ">=")

_CONNECTIVES = (("<=",), ("<=>",), ("=>",), ("|", "or"), ("&", "and"))
_LEVELS = (*_CONNECTIVES, (*COMPARISONS, "is", "in", "<-"), ("+", "-"), ("*", "/", "%"), ("^",))
_KINDS = ("<=", "<=>", "=>", "|", "&", "compare", "+", "*", "^")
_LEVEL_OF = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators}
_ARROWS, _DISJUNCTION, _COMPARISON, _SUM = _KINDS[:3], 3, 5, 6
_FOLDS = {name: name for name in ("sum", "min", "max", "distinct")} | {"minimum": "min", "maximum": "max"}
_FORMULAS = (*_KINDS[:_SUM], "~", "!", "?", "count", "in", "enumerated", "distinct", "[[", "<<")
_KEYWORDS = ("then", "else", "in", "and", "or")


@dataclass
class Context:
    """What parsing has learnt so far, over all files."""

    booleans: set[str] = field(default_factory=lambda: {"true", "false"})
    """The names that stand for formulas."""
    quantifies_booleans: bool = False
    notices: list[Notice] = field(default_factory=list)


class PhraseParser:
    def __init__(self, tokens: Tokens, context: Context, limits: Limits) -> None:
        self._tokens, self._context, self._limits = tokens, context, limits

    def expression(self, loosest: int = 0) -> Phrase:
        left = self._unary()
        while (level := self._level()) >= loosest:
            left = self._comparison(left) if level == _COMPARISON else self._chain(left, level)
        return left

    def term(self) -> Phrase:
        return self.expression(_SUM)

    def _level(self) -> int:
        token = self._tokens.next
        return _LEVEL_OF.get(token.text if token.kind == "NAME" else token.kind, -1)

    def _chain(self, first: Phrase, level: int) -> Phrase:
        parts, operators, kind = [first], [], _KINDS[level]
        while self._level() == level:
            operators.append(self._tokens.take())
            parts.append(self.expression(level + 1))
            if kind not in ("|", "&", "+"):
                check_depth(len(operators), operators[-1], self._limits)
        if kind in _ARROWS and (other := next((p.kind for p in parts if p.kind in _ARROWS), None)):
            message = (
                f"{other} binds more tightly than {kind} here, as in IDP-Z3; SLI may group them otherwise"
            )
            self._context.notices.append(Notice(message, operators[0].place, "add parentheses"))
        return Phrase(kind, operators[0], tuple(parts), operators=tuple(operators))

    def _comparison(self, first: Phrase) -> Phrase:
        tokens = self._tokens
        if tokens.at("in") or (tokens.at("is") and tokens.after(tokens.next).text == "enumerated"):
            return self._membership(first)
        parts, operators = [first], []
        while tokens.at(*COMPARISONS, "is", "<-"):
            operator = tokens.take()
            if operator.text == "<-":  # `x<-1`
                operator = operator._replace(kind="<", text="<")
                tokens.resume(operator)
            elif operator.kind == "<-":
                raise refusal("a rule outside a definition", operator, "put the rules between { and }")
            operators.append(operator._replace(kind="=") if operator.kind == "NAME" else operator)
            parts.append(self.term())
        return Phrase("compare", operators[0], tuple(parts), operators=tuple(operators))

    def _membership(self, left: Phrase) -> Phrase:
        if left.kind == "~":
            return left._replace(parts=(self._membership(left.parts[0]),))
        tokens = self._tokens
        operator = tokens.take()
        if operator.text == "is":
            return Phrase("enumerated", tokens.take(), (left,))
        tokens.expect("{")
        test = Phrase("in", operator, (left, *tokens.listed(self.term, "}")))
        if tokens.at("in", "is"):
            raise tokens.unexpected("a connective or the end of the sentence")
        return test

    def _unary(self) -> Phrase:
        tokens = self._tokens
        with tokens.nested():
            if sign := tokens.accept("~", "not", "-"):
                return Phrase("-" if sign.kind == "-" else "~", sign, (self._unary(),))
            if tokens.at("!", "?"):
                return self._quantification()
            if tokens.at("if", "ifdef"):
                return self._conditional()
            return self._primary()

    def _quantification(self) -> Phrase:
        tokens = self._tokens
        quantifier = tokens.take()
        comparison = tokens.accept(*COMPARISONS) if quantifier.kind == "?" else None
        bound = Phrase("number", tokens.expect("NUMBER", "a number")) if comparison else None
        binders = self.binders()
        tokens.expect(":")
        body = self.expression()
        if comparison and bound:
            return Phrase("count", quantifier, (body, bound), binders, (comparison,))
        return Phrase(quantifier.kind, quantifier, (body,), binders)

    def binders(self) -> tuple[BinderSyntax, ...]:
        """`x, y in T, (a, b) in p`; `T x` and a declared variable alone are also allowed."""
        tokens, found = self._tokens, list[BinderSyntax]()
        waiting: list[tuple[Token, ...]] = []
        prefixed: Token | None = None
        while True:
            if tokens.accept("("):
                waiting.append(tuple(tokens.listed(self._variable, ")")))
            else:
                waiting.append((self._variable(),))
                if tokens.at("NAME") and not tokens.at("in", "such"):
                    (type_,), variable = waiting.pop(), tokens.take()
                    found += [self._binder(variables, prefixed) for variables in waiting]
                    waiting, prefixed = [(variable,)], type_
            if tokens.accept("in"):
                if tokens.at("{"):
                    hint = "quantify over a type, and test the elements: `!x in T: x in {a, b} => ...`"
                    raise tokens.unexpected("the name of a type or predicate", hint)
                range_ = self.set_name()
                found += [self._binder(variables, range_) for variables in waiting]
                waiting, prefixed = [], None
            if not tokens.accept(","):
                return (*found, *(self._binder(variables, prefixed) for variables in waiting))

    def _binder(self, variables: tuple[Token, ...], range_: Token | None) -> BinderSyntax:
        if range_ and range_.text in BOOLEAN_NAMES:
            self._context.booleans.update(variable.text for variable in variables)
            self._context.quantifies_booleans = True
        return BinderSyntax(variables, range_)

    def _variable(self) -> Token:
        self._refuse_concept()
        return self._tokens.expect("NAME", "a variable")

    def set_name(self) -> Token:
        self._refuse_concept()
        if not self._tokens.at("NAME", "QUOTED"):
            raise self._tokens.unexpected("the name of a type")
        return self._tokens.take()

    def _refuse_concept(self) -> None:
        token = self._tokens.next
        if token.kind in ("$", "`") or token.text == "Concept":
            raise refusal("concepts (Concept, ` and $)", token, "write out the sentence for each symbol")

    def _conditional(self) -> Phrase:
        tokens = self._tokens
        keyword = tokens.take()
        parts = [self.expression()]
        if keyword.text == "if":
            is_implication = tokens.accept(",")
            tokens.expect("then")
            if is_implication:
                return Phrase("=>", keyword, (parts[0], self.expression(_DISJUNCTION)))
            parts.append(self.expression())
        tokens.expect("else")
        parts.append(self.expression() if self._is_formula(parts[-1]) else self.term())
        return Phrase(keyword.text, keyword, tuple(parts))

    def _is_formula(self, expression: Phrase) -> bool:
        if expression.kind in ("(", "if", "ifdef"):
            return self._is_formula(expression.parts[-1])
        if expression.kind in ("name", "apply"):
            name, booleans = name_of(expression.token), self._context.booleans
            return name in booleans or (expression.kind == "name" and name.rstrip("0123456789") in booleans)
        return expression.kind in _FORMULAS

    def _primary(self) -> Phrase:
        tokens = self._tokens
        self._refuse_concept()
        if token := tokens.accept("NUMBER", "DECIMAL"):
            return Phrase(token.kind.lower(), token)
        if token := tokens.accept("(", "[[", "<<"):
            inner = self.expression()
            tokens.expect({"(": ")", "[[": "]]", "<<": ">>"}[token.kind])
            return Phrase(token.kind, token, (inner,))
        if token := tokens.accept("|"):
            inner = self.term()
            tokens.expect("|")
            return Phrase("abs", token, (inner,))
        if tokens.at("DATE"):
            raise refusal("dates", tokens.next, "number the days in a type of integers")
        if tokens.at("#") or (tokens.at("card", *_FOLDS) and tokens.after(tokens.next).kind == "{"):
            return self._aggregate()
        if tokens.at("the") and tokens.after(tokens.next).text in _FOLDS:
            return self._spelt_aggregate()
        if tokens.at(*_KEYWORDS):
            raise tokens.unexpected("a formula or a term")
        return self.application()

    def application(self) -> Phrase:
        tokens = self._tokens
        self._refuse_concept()
        if not tokens.at("NAME", "QUOTED"):
            hint = "FO-dot writes =, ~=, & and |" if tokens.at("=", "&", "|") else None
            raise tokens.unexpected("a formula or a term", hint)
        name = tokens.take()
        if not tokens.accept("("):
            return Phrase("name", name)
        if name.text in _FOLDS and tokens.accept("lambda"):  # as IDP-Z3 had it before version 0.10
            binders = self.binders()
            tokens.expect(":")
            weight = self.expression()
            tokens.expect(")")
            return Phrase(_FOLDS[name.text], name, (weight,), binders)
        arguments = []
        while not tokens.accept(")"):
            arguments.append(self.expression())
            if not tokens.at(")"):
                tokens.expect(",", "',' or ')'")
        return Phrase("apply", name, tuple(arguments))

    def _aggregate(self) -> Phrase:
        """The parts are the weight and perhaps a condition, or without binders the items of a list."""
        tokens = self._tokens
        fold = tokens.take()
        tokens.expect("{")
        is_multiset = fold.text in _FOLDS and tokens.accept("{")
        if fold.text in ("sum", "distinct") and not is_multiset:
            raise tokens.unexpected("'{'", f"write {fold.text}{{{{ term | x in T: condition }}}}")
        if fold.text not in _FOLDS and tokens.at("NAME") and tokens.after(tokens.next).kind == "(":
            raise refusal("the cardinality of a list of terms", fold, "count with #{x in T: condition}")
        parts = [self.term()] if fold.text in _FOLDS else []
        binders: tuple[BinderSyntax, ...] = ()
        if not parts or tokens.accept("|"):
            binders = self.binders()
            parts += [self.expression()] if tokens.accept(":") else []
        else:
            while tokens.accept(","):
                parts.append(self.term())
        for _ in range(2 if is_multiset else 1):
            tokens.expect("}")
        return Phrase(_FOLDS.get(fold.text, "#"), fold, tuple(parts), binders)

    def _spelt_aggregate(self) -> Phrase:
        """`the sum of t for all x in T such that p(x)`."""
        tokens = self._tokens
        tokens.take()
        fold = tokens.take()
        tokens.expect("of")
        parts = [self.term()]
        tokens.expect("!", "'for all'")
        binders = self.binders()
        if tokens.accept("such"):
            tokens.expect("that")
            parts.append(self.expression())
        return Phrase(_FOLDS[fold.text], fold, tuple(parts), binders)
