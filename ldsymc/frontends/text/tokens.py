"""The token stream under the recursive-descent parsers.

Tokens are cut on demand, so that a parser can take a stretch of raw text instead: a procedure's body, or a
large table that a regular expression reads faster.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from ldsymc.errors import InputError, LimitError, Place
from ldsymc.frontends.text.sources import Source
from ldsymc.limits import Limits

T = TypeVar("T")

END = "END"
OPERATOR = "OPERATOR"
SPACE = r"[\s\u200b\u2060\ufeff]"
"""White space, with the invisible characters that come along when text is pasted."""


class Token(NamedTuple):
    kind: str
    """`END`, the key of the `Lexicon` that matched, or for an operator its ASCII spelling."""
    text: str
    start: int
    source: Source

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def place(self) -> Place:
        return self.source.place(self.start)

    def __str__(self) -> str:
        return "the end of the input" if self.kind == END else f"'{self.text[:40]}'"


class Lexicon:
    """What to skip, and a regular expression per kind of token: the first that matches wins."""

    def __init__(self, skipped: str, kinds: Mapping[str, str], aliases: Mapping[str, str]) -> None:
        """The kind `OPERATOR` is replaced by the token's text, or by what `aliases` has for that."""
        patterns = "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds.items())
        self.pattern = re.compile(rf"(?>{skipped})*+(?:{patterns}|(?P<{END}>\Z)|(?P<OTHER>.))", re.DOTALL)
        self.aliases = aliases


class Tokens:
    """`next` is the token to come and `last` the one taken before it. Upper-case kinds are classes of
    tokens; `at`, `accept` and `expect` also take a keyword, which is the text of a `NAME`."""

    def __init__(self, source: Source, lexicon: Lexicon, limits: Limits) -> None:
        self._lexicon, self._limits, self._depth = lexicon, limits, 0
        self.last = self.next = self.scan(source, 0)

    def scan(self, source: Source, offset: int) -> Token:
        """The first token from `offset`. A character that starts none has the kind `OTHER`."""
        match = self._lexicon.pattern.match(source.text, offset)
        assert match and match.lastgroup
        kind, text, start = match.lastgroup, match[match.lastgroup], match.start(match.lastgroup)
        return Token(self._lexicon.aliases.get(text, text) if kind == OPERATOR else kind, text, start, source)

    def after(self, token: Token) -> Token:
        """Look further ahead than `next`."""
        return self.scan(token.source, token.end)

    def take(self) -> Token:
        self.last, self.next = self.next, self.after(self.next)
        return self.last

    def resume(self, token: Token) -> None:
        """Go on after a token that the parser has found in the raw text."""
        self.next = token
        self.take()

    def at(self, *wanted: str) -> bool:
        kind, text = self.next.kind, self.next.text
        return kind in wanted or (kind == "NAME" and text in wanted and not text.isupper())

    def accept(self, *wanted: str) -> Token | None:
        return self.take() if self.at(*wanted) else None

    def expect(self, wanted: str, description: str | None = None) -> Token:
        if not self.at(wanted):
            raise self.unexpected(description or f"'{wanted}'")
        return self.take()

    def unexpected(self, expected: str, hint: str | None = None) -> InputError:
        place = self.last.source.place(self.last.end) if self.next.kind == END else self.next.place
        return InputError(f"expected {expected}, found {self.next}", place, hint)

    def listed(self, item: Callable[[], T], closer: str, separator: str = ",") -> list[T]:
        """Any number of items with separators between them, and then the closer."""
        items: list[T] = []
        if not self.at(closer):
            items.append(item())
            while self.accept(separator):
                items.append(item())
        self.expect(closer, f"'{separator}' or '{closer}'")
        return items

    def text_from(self, first: Token) -> str:
        """The source text from `first` to the last token taken."""
        end = self.last.end if self.last.source is first.source else len(first.source.text)
        return first.source.text[first.start : end]

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        check_depth(self._depth, self.next, self._limits)
        yield
        self._depth -= 1


def check_depth(depth: int, token: Token, limits: Limits) -> None:
    if depth > limits.depth:
        raise LimitError(
            f"this is nested more than {limits.depth:,} deep", token.place, "raise the limit with --max-depth"
        )
