"""Names, formulas and rules as they are written. Name resolution and type derivation annotate them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ldsymc.frontends.assembly.declarations import Declaration, TypeDeclaration, signature
from ldsymc.frontends.text.tokens import Token


class Name(NamedTuple):
    """`N::V::f[A:B]`: a path, and perhaps the types that pick one symbol among those of that name."""

    path: tuple[str, ...]
    token: Token
    arguments: tuple[Name, ...] | None = None
    result: Name | None = None

    @property
    def last(self) -> str:
        return self.path[-1]

    @property
    def is_plain(self) -> bool:
        return len(self.path) == 1 and self.arguments is None

    def __str__(self) -> str:
        path = "::".join(self.path)
        if self.arguments is None:
            return path
        return signature(path, map(str, self.arguments), self.result and str(self.result))


class Binder:
    """A variable, at the place that introduces it."""

    def __init__(self, token: Token, type_name: Name | None = None) -> None:
        self.token, self.type_name = token, type_name
        self.type: TypeDeclaration | None = None


class Expression:
    """A term or a formula; only the vocabulary can tell which `p(x)` is.

    | kind | children | other fields |
    |---|---|---|
    | `INTEGER` `DECIMAL` `STRING` | | the token is the literal |
    | `true` `false` | | |
    | `apply` | arguments | `name` |
    | `~` `&` `|` `=>` `<=` `<=>` | operands | |
    | `compare` | operands | `operators`, one between each pair |
    | `!` `?` | body | `binders` |
    | `count` | body, bound | `binders`, `operators` |
    | `+` `*` `negate` `/` `%` `^` | operands | |
    | `card` `sum` `prod` `min` `max` | sets | |
    | `set` | condition, and a weight except under `card` | `binders` |

    Name resolution turns each `apply` into a `variable` with its one binder, an `atom` or `function` with its
    `candidates`, an aggregate, or one of `abs` `MIN` `MAX` `SUCC` `PRED`. A rule's head is an `atom`, with a
    function's value as its last child.
    """

    def __init__(
        self,
        kind: str,
        token: Token,
        children: Iterable[Expression] = (),
        *,
        name: Name | None = None,
        binders: Iterable[Binder] = (),
        operators: Iterable[str] = (),
    ) -> None:
        self.kind, self.token, self.children = kind, token, list(children)
        self.name, self.binders, self.operators = name, list(binders), list(operators)
        self.has_parentheses = False
        """`c()` is a constant even where `c` would be a new variable."""
        self.candidates: list[Declaration] = []
        """What the name may mean. After derivation there is exactly one."""
        self.type: TypeDeclaration | None = None
        """The type that `MIN`, `MAX`, `SUCC` or `PRED` works on."""

    def walk(self) -> Iterator[Expression]:
        """Parents first."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.children))


class Statement(NamedTuple):
    """A sentence, a term, or a rule: the kind `<-`, with binders, and a head and a body as children."""

    expression: Expression
    first: Token
    text: str


class RuleSet(NamedTuple):
    rules: list[Statement]
    first: Token
    text: str


CONNECTIVES = ("~", "&", "|", "=>", "<=", "<=>")
QUANTIFIERS = ("!", "?", "count")
COMPARISONS = ("=", "~=", "<", ">", "=<", ">=")
ARITHMETIC = ("+", "*", "negate", "/", "%", "^", "abs")
AGGREGATES = ("card", "sum", "prod", "min", "max")
EXTREMES = ("MIN", "MAX")
NEIGHBOURS = ("SUCC", "PRED")
