"""SMT-LIB text as S-expressions that know their places, read without recursion."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ldsymc.errors import InputError, Place
from ldsymc.frontends.text.sources import Source
from ldsymc.frontends.text.tokens import SPACE

_TOKEN = re.compile(
    rf'(?>{SPACE}+|;.*)*+(?:(?P<open>\()|(?P<close>\))|(?P<quoted>\|[^|]*\|)|(?P<string>"(?>[^"]|"")*+")'
    r'|(?P<word>[^\s()|";]+)|(?P<stray>.)|\Z)'
)


class Sexp(NamedTuple):
    """A list, or with the kind `word`, `quoted` or `string` an atom. Bars are no part of the `text`."""

    kind: str
    text: str
    items: Sequence[Sexp]
    source: Source
    start: int
    end: int

    @property
    def place(self) -> Place:
        return self.source.place(self.start)

    @property
    def is_list(self) -> bool:
        return self.kind == "list"

    @property
    def head(self) -> str:
        """The word that a list starts with, if any."""
        return self.items[0].text if self.items and self.items[0].kind == "word" else ""

    def written(self, longest: int = 60) -> str:
        text = self.source.text[self.start : min(self.end, self.start + longest)]
        return text + ("..." if self.end - self.start > longest else "")

    def error(self, message: str, hint: str | None = None) -> InputError:
        return InputError(message, self.place, hint)

    def symbol(self) -> str:
        if self.kind not in ("word", "quoted") or (self.kind == "word" and self.text[0] in "0123456789:#"):
            raise self.error(f"expected a name, found {self.written()}")
        return self.text

    def listed(self, form: str, length: int | None = None) -> Sequence[Sexp]:
        """The items of a list that should look like `form`."""
        if not self.is_list or length not in (None, len(self.items)):
            raise self.error(f"expected {form}")
        return self.items


def sexpressions(source: Source) -> Iterator[Sexp]:
    unclosed: list[tuple[int, list[Sexp]]] = []
    for match in _TOKEN.finditer(source.text):
        kind = match.lastgroup
        if kind is None:
            break
        start, end = match.span(kind)
        if kind == "open":
            unclosed.append((start, []))
            continue
        if kind == "stray" or (kind == "close" and not unclosed):
            problem = "is never closed" if kind == "stray" else "closes nothing"
            raise InputError(f"this {match[kind]} {problem}", source.place(start))
        if kind == "close":
            start, items = unclosed.pop()
            finished = Sexp("list", "", items, source, start, end)
        else:
            finished = Sexp(
                kind, match[kind][1:-1] if kind == "quoted" else match[kind], (), source, start, end
            )
        if unclosed:
            unclosed[-1][1].append(finished)
        else:
            yield finished
    if unclosed:
        raise InputError("this ( is never closed", source.place(unclosed[0][0]))
