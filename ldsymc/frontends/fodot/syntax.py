"""The tokens of FO-dot, and the trees that its parsers make, in which names are not yet resolved."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.text.tokens import OPERATOR, SPACE, Lexicon, Token
from ldsymc.ir.elements import Element

NAME = r"[^\W\d]\w*+(?:::[^\W\d]\w*+)?"
BOOLEAN_NAMES = ("Bool", "𝔹")
INTEGER_NAMES = ("Int", "ℤ")
REAL_NAMES = ("Real", "ℝ")

_SIGNS = {"∀": "!", "∃": "?", "∧": "&", "∨": "|", "¬": "~", "⇒": "=>", "⇐": "<=", "⇔": "<=>", "←": "<-"}
_SIGNS |= {"→": "->", "≠": "~=", "≤": "=<", "≥": ">=", "⨯": "*", "×": "*", "−": "-", "∈": "in", "≜": ":="}
_SIGNS |= {"⊆": "<:", "⊇": ":>", "⟨⟨": "<<", "⟩⟩": ">>"}
_SPELT_SIGNS = {
    "for all": "!",
    "there is a": "?",
    "is strictly less than": "<",
    "is less than": "=<",
    "is strictly greater than": ">",
    "is greater than": ">=",
    "is not": "~=",
    "is the same as": "<=>",
    "are necessary and sufficient conditions for": "<=>",
    "are necessary conditions for": "<=",
    "are sufficient conditions for": "=>",
}

LEXICON = Lexicon(
    rf"{SPACE}+|//[^\n]*|/\*.*?\*/|\A#![^\n]*|\[(?!\[)[^\]]*\]",  # the last is an annotation
    {
        "DATE": r"#[0-9]{4}-[0-9]{2}-[0-9]{2}|#TODAY\b",
        "DECIMAL": r"[0-9]+(?:\.[0-9]+)?e[-+]?[0-9]+|[0-9]+\.[0-9]+",
        "NUMBER": "[0-9]+",
        "QUOTED": r"'[^'\n]*'|<https?://[^<>\s]*>",
        OPERATOR: rf"(?:{'|'.join(_SPELT_SIGNS)})\b|{'|'.join(_SIGNS)}"
        r"|<=>|=>|<=|=<|>=|~=|<-|->|:=|:>|<:|\.\.|\[\[|\]\]|<<|>>|[-+*/%^=<>~&|!?#(){},.:$`@]",
        "NAME": NAME,
    },
    _SIGNS | _SPELT_SIGNS,
)


def name_of(token: Token) -> str:
    """Quotes are no part of a name."""
    return token.text[1:-1] if token.kind == "QUOTED" else token.text


def refusal(construct: str, token: Token, hint: str | None = None) -> InputError:
    return InputError(f"{construct} cannot be compiled", token.place, hint)


class BinderSyntax(NamedTuple):
    """`x in T`, `(x, y) in p`, or a variable alone."""

    variables: tuple[Token, ...]
    range: Token | None


class Phrase(NamedTuple):
    """A formula or a term. `kind` is an operator's ASCII spelling, or a word such as `apply`."""

    kind: str
    token: Token
    parts: tuple[Phrase, ...] = ()
    binders: tuple[BinderSyntax, ...] = ()
    operators: tuple[Token, ...] = ()
    """Those between the parts of a chain."""


class StatementSyntax(NamedTuple):
    """A sentence, or with a head a rule."""

    body: Phrase | None
    first: Token
    text: str
    binders: tuple[BinderSyntax, ...] = ()
    head: Phrase | None = None
    value: Phrase | None = None
    annotation: str = ""


class DefinitionSyntax(NamedTuple):
    rules: list[StatementSyntax]
    first: Token
    text: str
    semantics: str
    annotation: str


class ConstructorSyntax(NamedTuple):
    name: Token
    arguments: list[tuple[Token | None, Token]]
    """For each, its accessor if it has one, and its type."""


class ListingSyntax(NamedTuple):
    """`name := ...`, or `name :> ...` if it is not complete."""

    name: Token
    is_complete: bool
    tuples: RawTuples | None = None
    is_mapping: bool = False
    default: Element | None = None
    constructors: list[ConstructorSyntax] | None = None


class TypeSyntax(NamedTuple):
    name: Token
    supertype: Token | None


class SymbolSyntax(NamedTuple):
    name: Token
    arguments: list[Token]
    result: Token
    is_partial: bool
    domain: list[Token]
    codomain: Token | None


@dataclass
class BlockSyntax:
    """A vocabulary, a theory or a structure. Each may have listings."""

    keyword: Token
    name: str
    imports: list[Token] = field(default_factory=list)
    """For a theory or a structure, its vocabulary."""
    types: list[TypeSyntax] = field(default_factory=list)
    symbols: list[SymbolSyntax] = field(default_factory=list)
    variables: list[BinderSyntax] = field(default_factory=list)
    listings: list[ListingSyntax] = field(default_factory=list)
    sentences: list[StatementSyntax] = field(default_factory=list)
    definitions: list[DefinitionSyntax] = field(default_factory=list)
