"""The parser of terms, formulas and rules, by precedence climbing.

Terms and formulas share one grammar, so an opening parenthesis needs no guess about what it encloses.
"""

from ldsymc.errors import InputError
from ldsymc.frontends.idp3.parsing.lexer import Lexer, Refusal, string_value
from ldsymc.frontends.idp3.syntax import AGGREGATES, COMPARISONS, Binder, Expression, Name, RuleSet, Statement
from ldsymc.frontends.text.tokens import Token

_LEVELS = (("<=>",), ("=>",), ("<=",), ("|",), ("&",), COMPARISONS, ("+", "-"), ("*", "/"), ("%",), ("^",))
_PRECEDENCE = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators}
_COMPARISON, _TIGHTEST = _PRECEDENCE["="], len(_LEVELS)
_RIGHT_ASSOCIATIVE = ("<=>", "=>", "<=", "^")
_FLAT = ("|", "&", "+", "*")


def parse_name(tokens: Lexer, description: str = "a name", *, quoted: bool = False) -> Name:
    """With `quoted` a string is a name too, as in the models of dialects whose names may be any text."""
    name = parse_path(tokens, description, quoted=quoted)
    if not tokens.accept("["):
        return name
    arguments = []
    while not tokens.at(":", "]"):
        arguments.append(parse_path(tokens, "a type", quoted=quoted))
        if not tokens.accept(","):
            break
    result = parse_path(tokens, "a type", quoted=quoted) if tokens.accept(":") else None
    tokens.expect("]")
    return name._replace(arguments=tuple(arguments), result=result)


def parse_path(tokens: Lexer, description: str, *, quoted: bool = False) -> Name:
    if quoted and (string := tokens.accept("STRING")):
        return Name((string_value(string),), string)
    first = tokens.expect("NAME", description)
    path = [first.text]
    while tokens.accept("::"):
        path.append(tokens.expect("NAME", description).text)
    return Name(tuple(path), first)


class ExpressionParser:
    def __init__(self, tokens: Lexer) -> None:
        self._tokens = tokens

    def theory_item(self) -> Statement | RuleSet:
        tokens, first = self._tokens, self._tokens.next
        if first.text in ("LFD", "GFD") and tokens.after(first).kind == "[":
            hint = "a definition in braces gives the least fixpoint"
            raise Refusal(f"the fixpoint block {first.text} cannot be compiled", first.place, hint)
        if tokens.at("define", "Define") and tokens.after(first).kind == "{":
            tokens.take()
        if not tokens.accept("{"):
            return self._ended(self.expression(), first)
        rules = []
        while not tokens.accept("}"):
            rules.append(self._rule())
        definition = RuleSet(rules, first, tokens.text_from(first))
        tokens.accept(".")
        return definition

    def term(self) -> Statement:
        first = self._tokens.next
        return Statement(self.expression(), first, self._tokens.text_from(first))

    def _ended(self, expression: Expression, first: Token) -> Statement:
        tokens = self._tokens
        if not tokens.accept("."):
            if tokens.at("DECIMAL"):
                raise tokens.unexpected("'.'", "put a space between a full stop and a digit")
            raise tokens.unexpected("an operator or '.'", "each sentence and rule ends with a full stop")
        return Statement(expression, first, tokens.text_from(first))

    def _rule(self) -> Statement:
        tokens, first, binders = self._tokens, self._tokens.next, []
        while tokens.accept("!"):
            binders += self._binders()
        head = self.expression()
        has_body = tokens.accept("<-") and not tokens.at(".")
        body = self.expression() if has_body else Expression("true", first)
        return self._ended(Expression("<-", first, [head, body], binders=binders), first)

    def expression(self, loosest: int = 0) -> Expression:
        """As much as can be read with operators of at least this precedence."""
        tokens = self._tokens
        with tokens.nested():
            left = self._operand()
            while (level := _PRECEDENCE.get(tokens.next.kind, -1)) >= loosest:
                if level == _COMPARISON:
                    left = Expression("compare", tokens.next, [left])
                    while tokens.at(*COMPARISONS):
                        left.operators.append(tokens.take().kind)
                        left.children.append(self.expression(level + 1))
                else:
                    operator = tokens.take()
                    right = self.expression(level if operator.kind in _RIGHT_ASSOCIATIVE else level + 1)
                    left = _binary(operator, left, right)
        return left

    def _operand(self) -> Expression:
        tokens, token = self._tokens, self._tokens.next
        if token.kind == "NAME" and token.text not in ("true", "false", *AGGREGATES):
            return self._application()
        if tokens.accept("INTEGER", "DECIMAL", "STRING"):
            return Expression(token.kind, token)
        if tokens.accept("true", "false"):
            return Expression(token.text, token)
        if tokens.accept("~"):
            return Expression("~", token, [self.expression(_COMPARISON)])
        if tokens.accept("("):
            inner = self.expression()
            tokens.expect(")", "an operator or ')'")
            return inner
        if tokens.at("!", "?"):
            return self._quantified()
        if tokens.at("#") or (tokens.at(*AGGREGATES) and tokens.after(token).kind == "{"):
            return self._aggregate()
        if tokens.at("NAME"):
            return self._application()
        if _PRECEDENCE.get(token.kind, 0) >= _COMPARISON and tokens.after(token).kind in ("(", "["):
            return self._prefix_form()
        if tokens.accept("-"):
            return Expression("negate", token, [self.expression(_TIGHTEST)])
        raise tokens.unexpected("a term or a formula")

    def _application(self) -> Expression:
        tokens = self._tokens
        node = Expression("apply", tokens.next, name=parse_name(tokens))
        if tokens.accept("("):
            node.has_parentheses, node.children = True, tokens.listed(self.expression, ")")
        return node

    def _prefix_form(self) -> Expression:
        """`+(a, b)`, as IDP prints it, or `-(a)`."""
        tokens, operator = self._tokens, self._tokens.take()
        if tokens.accept("["):  # a signature, which says nothing that the operands do not
            while tokens.accept("NAME", ",", ":", "::"):
                pass
            tokens.expect("]")
        tokens.expect("(")
        operands = tokens.listed(self.expression, ")")
        if operator.kind == "-" and len(operands) == 1:
            return Expression("negate", operator, operands)
        if len(operands) != 2:
            raise InputError(f"{operator} takes two operands", operator.place)
        if operator.kind in COMPARISONS:
            return Expression("compare", operator, operands, operators=[operator.kind])
        return _binary(operator, *operands)

    def _quantified(self) -> Expression:
        tokens, quantifier = self._tokens, self._tokens.take()
        if quantifier.kind == "?" and tokens.at("INTEGER", "<=", *COMPARISONS):
            if tokens.at("<="):
                raise InputError("<= is reverse implication", tokens.next.place, "for at most, write ?=<")
            operator = "=" if tokens.at("INTEGER") else tokens.take().kind
            if not tokens.at("INTEGER"):
                raise tokens.unexpected("a number", "for any other bound, compare with #{x : ...}")
            bound, binders = Expression("INTEGER", tokens.take()), self._binders()
            children = [self.expression(), bound]
            return Expression("count", quantifier, children, binders=binders, operators=[operator])
        if not tokens.accept("("):
            binders = self._binders()
            return Expression(quantifier.kind, quantifier, [self.expression()], binders=binders)
        binders = self._binders(")")
        guard = self._guard(binders)
        tokens.expect(":")
        body = Expression("=>" if quantifier.kind == "!" else "&", quantifier, [guard, self.expression()])
        return Expression(quantifier.kind, quantifier, [body], binders=binders)

    def _guard(self, binders: list[Binder]) -> Expression:
        tokens = self._tokens
        if tokens.accept("sat"):
            return self.expression()
        tokens.expect("in", "'in' or 'sat'")
        name = parse_name(tokens, "a predicate or a type")
        variables = [Expression("apply", b.token, name=Name((b.token.text,), b.token)) for b in binders]
        return Expression("apply", name.token, variables, name=name)

    def _binders(self, closer: str = ":") -> list[Binder]:
        tokens, binders = self._tokens, []
        while not tokens.accept(closer):
            binders.append(Binder(tokens.expect("NAME", f"a variable or '{closer}'")))
            if tokens.accept("["):
                binders[-1].type_name = parse_path(tokens, "a type")
                tokens.expect("]")
            tokens.accept(",")
        return binders

    def _aggregate(self) -> Expression:
        tokens, token = self._tokens, self._tokens.take()
        fold = "card" if token.kind == "#" else token.text
        if tokens.accept("("):
            return Expression(fold, token, list_form(fold, tokens.listed(self.expression, ")")))
        opener = tokens.expect("{", "'{' or '('")
        binders, children = self._binders(), [self.expression()]
        if fold != "card":
            tokens.expect(":", f"':' and the term to {fold}, as in {fold}{{x : p(x) : f(x)}}")
            children.append(self.expression())
        elif tokens.at(":"):
            raise InputError("a cardinality takes no weight", tokens.next.place, "use sum to add up weights")
        tokens.expect("}", "an operator or '}'")
        return Expression(fold, token, [Expression("set", opener, children, binders=binders)])


def list_form(fold: str, items: list[Expression]) -> list[Expression]:
    """The sets of `sum(t, u)` or `#(F, G)`: one without variables for each item."""
    if fold == "card":
        return [Expression("set", item.token, [item]) for item in items]
    return [Expression("set", item.token, [Expression("true", item.token), item]) for item in items]


def _binary(operator: Token, left: Expression, right: Expression) -> Expression:
    """A chain of an associative operator becomes one node, so its length adds no depth."""
    kind = operator.kind
    if kind == "-":
        kind, right = "+", Expression("negate", operator, [right])
    if kind in _FLAT and left.kind == kind:
        left.children.append(right)
        return left
    return Expression(kind, operator, [left, right])
