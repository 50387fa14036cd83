"""Random terms, formulas and rules over a signature. A *scope* lists variables as `(name, type)`."""

from itertools import count

from tests.properties.drafts import FORMULA, IF_THEN_ELSE, NUMBER, OPERATOR_MARKS, listed, phrase
from tests.properties.signatures import Type

_ORDERS = ("<", "=<", ">", ">=")
_ON_INTEGERS = ("+", "+", "-", "-", "*", "*", "%", "abs", "negate")
_WITH_FRACTIONS = ("/", "/", "^", "decimal")
_INT = Type("int", NUMBER, (), "")


class Grammar:
    def __init__(self, random, features, signature):
        self.random, self.features, self.signature = random, features, signature
        self.favoured = signature.open
        """Symbols that are drawn more often than the others."""
        self.has_fractions = True
        self._numbers = count()

    def chance(self, probability, feature=None):
        return (feature is None or feature in self.features) and self.random.random() < probability

    def symbol(self, fits=lambda _: True):
        pool = [symbol for symbol in self.signature.symbols + self.favoured if fits(symbol)]
        return self.random.choice(pool) if pool else None

    def variables(self, types):
        return tuple((f"x{next(self._numbers)}", type_) for type_ in types)

    def some_variables(self, most=2):
        types = [type_ for symbol in self.signature.symbols + self.favoured for type_ in symbol.arguments]
        pool = _finite(types) * 2 + self.signature.types
        return self.variables(self.random.choices(pool, k=self.random.randint(1, most)))

    def term(self, sort, scope, depth):
        """None if no term of the sort can be written in this scope."""
        if sort == NUMBER and depth > 0:
            if self.chance(0.35, "arithmetic"):
                return self._arithmetic(scope, depth - 1)
            if self.chance(0.3, "aggregates"):
                return self.aggregate(scope, depth - 1)
        if depth > 0 and self.chance(0.08, "other dialects") and sort == NUMBER:
            branches = [self.term(sort, scope, depth - 1) for _ in "12"]
            return phrase(sort, f"max(@, @, #(@), {IF_THEN_ELSE})", *branches, self.formula(scope, depth - 1))
        names = [name for name, type_ in scope if type_.sort == sort]
        if not names or self.chance(0.4 if depth > 0 else 0.1):
            found = self._named(sort, scope, depth) if self.chance(0.25) else None
            if found := found or self._application(sort, scope, depth):
                return found
        if names and (sort != NUMBER or self.chance(0.85)):
            return phrase(sort, self.random.choice(names + names[-2:]))
        return self.literal() if sort == NUMBER else None

    def literal(self):
        return phrase(NUMBER, self.random.choice(("0", "1", "1", "2", "2", "3", "(-1)", "(-2)")))

    def _named(self, sort, scope, depth):
        if sort == "K":
            inner = self.term("A", scope, depth - 1)
            return phrase(sort, "some(@)", inner) if inner and self.chance(0.6) else phrase(sort, "none")
        if named := self.signature.named.get(sort):
            return phrase(sort, f'"{self.random.choice(named)}"')
        types = [t for t in self.signature.types if t.sort == sort and t.elements]
        if not types or "order" not in self.features:
            return None
        name = self.random.choice(types).name
        if depth > 0 and self.chance(0.5) and (inner := self.term(sort, scope, 0)):
            return phrase(sort, f"{self.random.choice(('SUCC', 'PRED'))}[{name}:{name}](@)", inner)
        return phrase(sort, f"{self.random.choice(('MIN', 'MAX'))}[:{name}]")

    def _application(self, sort, scope, depth):
        function = self.symbol(
            lambda s: s.result and s.result.sort == sort and (depth >= 0 or not s.arguments)
        )
        return function and self.applied(function, scope, depth - 1)

    def applied(self, symbol, scope, depth):
        arguments = [self.term(type_.sort, scope, depth) for type_ in symbol.arguments]
        return None if None in arguments else application(symbol, arguments)

    def _arithmetic(self, scope, depth):
        left, right = self.term(NUMBER, scope, depth), self.term(NUMBER, scope, depth)
        if self.chance(0.45, "other dialects"):
            return phrase(NUMBER, f"max(@, @, {self.random.choice(list(OPERATOR_MARKS))})", left, right)
        match self.random.choice(_ON_INTEGERS + _WITH_FRACTIONS * self.has_fractions):
            case "abs":
                return phrase(NUMBER, "abs(@)", left)
            case "negate":
                return phrase(NUMBER, "(- @)", left)
            case "decimal":
                return phrase(NUMBER, f"(@ {self.random.choice(('* 0.5', '+ 1.5', '/ 0.25'))})", left)
            case "^":
                return phrase(NUMBER, "(@ ^ @)", self.term(NUMBER, scope, 0), self.term(NUMBER, scope, 0))
            case operator:
                return phrase(NUMBER, f"(@ {operator} @)", left, right)

    def aggregate(self, scope, depth):
        fold = self.random.choice(("#", "#", "#", "sum", "sum", "sum", "min", "max", "prod"))
        if self.chance(0.15):
            items = range(self.random.randint(1, 3))
            parts = [
                self.formula(scope, depth) if fold == "#" else self.term(NUMBER, scope, depth) for _ in items
            ]
            return listed(NUMBER, fold + "(", parts)
        variables = self.some_variables(1 if fold == "prod" or len(scope) > 2 else 2)
        condition = self.formula(scope + variables, depth)
        if fold == "#":
            return phrase(NUMBER, f"#{{{typed(variables)} : @}}", condition)
        weight = self.term(NUMBER, scope + variables, 0 if fold == "prod" else depth + self.chance(0.3))
        return phrase(NUMBER, f"{fold}{{{typed(variables)} : @ : @}}", condition, weight)

    def atom(self, scope, depth):
        for _ in range(8):
            if found := self._atom(scope, depth):
                return found
        variables = self.variables(_finite(self.symbol().columns)) if len(scope) < 4 else ()
        if not variables:
            return phrase(FORMULA, self.random.choice(("true", "false")))
        return quantified(self.random.choice("!?"), variables, self.atom(scope + variables, depth))

    def _atom(self, scope, depth):
        if depth > 0 and self.chance(0.35, "aggregates"):
            return self._comparison(self.aggregate(scope, depth - 1), scope, depth)
        if depth > 0 and self.chance(0.25, "arithmetic"):
            return self._comparison(self._arithmetic(scope, depth - 1), scope, depth)
        if scope and self.chance(0.15):
            name, type_ = self.random.choice(scope)
            return self._comparison(phrase(type_.sort, name), scope, depth)
        if self.chance(0.05):
            type_ = self.random.choice(self.signature.types)
            member = self.term(type_.sort, scope, depth)
            return member and phrase(FORMULA, f"{type_.name}(@)", member)
        symbol = self.symbol()
        applied = self.applied(symbol, scope, depth)
        return self._comparison(applied, scope, depth) if applied and symbol.result else applied

    def _comparison(self, left, scope, depth):
        is_ordered = "order" in self.features or (left.sort == NUMBER and self.chance(0.8))
        operators = ("=", "=", "~=") + _ORDERS * is_ordered
        operands = [left, self.term(left.sort, scope, depth - 1)]
        if left.sort == NUMBER and self.chance(0.3):
            operands[1] = self.literal()
        if self.chance(0.05):
            operands.append(self.term(left.sort, scope, 0))
        if None in operands:
            return None
        self.random.shuffle(operands)
        return phrase(
            FORMULA, "@" + "".join(f" {self.random.choice(operators)} @" for _ in operands[1:]), *operands
        )

    def formula(self, scope, depth):
        if depth <= 0 or self.chance(0.25):
            atom = self.atom(scope, min(depth, 2) + self.chance(0.3))
            return phrase(FORMULA, "~(@)", atom) if self.chance(0.25) else atom
        if len(scope) < 4 and self.chance(0.85 if not scope else 0.3):
            return self._quantified(scope, depth - 1)
        if self.chance(0.1):
            return phrase(FORMULA, "~(@)", self.formula(scope, depth - 1))
        connective = self.random.choice(("&", "&", "|", "|", "=>", "=>", "<=", "<=>"))
        return phrase(FORMULA, f"(@ {connective} @)", *(self.formula(scope, depth - 1) for _ in "12"))

    def _quantified(self, scope, depth):
        if self.chance(0.3, "unbounded"):
            return self._over_all_integers(scope, depth)
        variables = self.some_variables()
        quantifier = self.random.choice("!!?")
        if self.chance(0.2):
            quantifier = (
                f"?{self.random.choice(('', '=', '<', '=<', '>', '>='))}{self.random.choice('011123')}"
            )
        return quantified(quantifier, variables, self.formula(scope + variables, depth))

    def _over_all_integers(self, scope, depth):
        ((name, _),) = variables = self.variables([_INT])
        small = tuple(variable for variable in scope if variable[1] is not _INT)
        first, second = (self.term(NUMBER, small, 0) for _ in "12")
        template = self.random.choice(
            ("@ =< X =< @", "@ < X & X < @", "X = @ + @", "X + @ = @", "(X = @ | X = @)")
        )
        guard, body = (
            phrase(FORMULA, template.replace("X", name), first, second),
            self.formula(scope + variables, depth),
        )
        shape = self.random.choice(("(!X: @ => @)", "(?X: @ & @)", "#{X: @ & @} = 1", "(!X: ~(@) | @)"))
        return phrase(FORMULA, shape.replace("X", typed(variables)), guard, body)

    def rule(self, symbol):
        scope = self.variables(symbol.columns)
        head = [phrase(type_.sort, name) for name, type_ in scope]
        if self.chance(0.4):
            scope += self.some_variables(1)
        for column, type_ in enumerate(symbol.columns):
            if self.chance(0.6 if column == len(symbol.arguments) else 0.15):
                head[column] = self.term(type_.sort, scope, 1) or head[column]
        atom = application(symbol, head[: len(symbol.arguments)])
        atom = phrase("head", "@ = @", atom, head[-1]) if symbol.result else atom._replace(sort="head")
        prefix = f"!{typed(scope)}: " if scope else ""
        return phrase(
            "rule", prefix + "@ <- @", atom, self.formula(scope, self.random.choice((0, 0, 1, 1, 2)))
        )


def _finite(types):
    return [type_ for type_ in types if type_.declaration]


def typed(variables):
    return " ".join(f"{name}[{type_.name}]" for name, type_ in variables)


def quantified(quantifier, variables, body):
    return phrase(FORMULA, f"({quantifier} {typed(variables)}: @)", body) if variables else body


def application(symbol, arguments):
    sort = symbol.result.sort if symbol.result else FORMULA
    return listed(sort, symbol.name + "(", arguments) if arguments else phrase(sort, symbol.name)
