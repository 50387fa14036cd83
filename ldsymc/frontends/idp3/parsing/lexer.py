"""The tokens of IDP3, as one stream through all files and the files that they include."""

import re
from collections.abc import Sequence
from pathlib import Path

from ldsymc.errors import InputError, Notice
from ldsymc.frontends.text.sources import Source, is_file
from ldsymc.frontends.text.spelling import NAME
from ldsymc.frontends.text.tokens import END, OPERATOR, SPACE, Lexicon, Token, Tokens
from ldsymc.limits import Limits

_ALIASES = {
    **{"∀": "!", "∃": "?", "∧": "&", "\u2228": "|", "¬": "~", "⇒": "=>", "⇐": "<=", "⇔": "<=>", "←": "<-"},
    **{"⟹": "=>", "⟸": "<=", "⟺": "<=>", "≠": "~=", "≤": "=<", "≥": ">=", "⩽": "=<", "⩾": ">="},
    **{"→": "->", "↦": "->", "−": "-", "–": "-", "×": "*", "·": "*", "÷": "/"},
}
_QUIRKS = {
    "EMPTY_COMMENT": ("IDP skips the line after an empty // comment, but ldsymc reads it", "remove the //"),
    "OPEN_COMMENT": ("/**/ opens a comment that runs to the next */, as it does in IDP", "write /* */"),
}
_LEXICON = Lexicon(
    skipped=rf"{SPACE}+|//[^\n]+|//(?=\s*(?://|--|/\*|\Z))|--[^\n]*|/\*(?!\*/).*?\*/",
    kinds={
        "EMPTY_COMMENT": "//",
        "OPEN_COMMENT": r"/\*\*/.*?\*/",
        "CLOSED_COMMENT": r"/\*\*/",
        "UNCLOSED_COMMENT": r"/\*",
        "STRING": r"""e"(?>[^"\\]|\\.)*+"|"[^"]*"|'''|'[^'\n]*'|[“„][^“”"\n]*[”“]|‘[^’\n]*’""",
        "NAME": NAME,
        "DECIMAL": r"[0-9]*+\.[0-9]+",
        "INTEGER": "[0-9]+",
        OPERATOR: r"<=>|<=|=>|=<|>=|~=|<-|->|\.\.|::|==|!=|[-+*/%^#!?&|~=<>()\[\]{},;:.]"
        + f"|[{''.join(_ALIASES)}]",
    },
    aliases=_ALIASES,
)
_HINTS = {
    "==": "equality is written =",
    "!=": "inequality is written ~=",
    "<-": "<- is the arrow of a rule, and rules stand in braces; for a negative bound, write x < -1",
    "->": "implication is written =>",
    "UNCLOSED_COMMENT": "this comment is never closed",
    '"': "this string is never closed",
}
_INCLUDE = re.compile(rf'include{SPACE}*(?:["“]([^"”\n]*)["”]|<[\w./]+>(?!{SPACE}*=))')
_LUA = (
    r"""(?:--)?\[(=*)\[.*?\]\1\]|(?:--|//)[^\n]*|/\*.*?\*/|"(?>[^"\\\n]|\\.)*+"|'(?>[^'\\\n]|\\.)*+'|[{}]"""
)


class Refusal(InputError):
    """A construct that cannot be compiled. It does no harm in a block that is not used."""


class Lexer(Tokens):
    def __init__(self, sources: Sequence[Source], limits: Limits) -> None:
        self.notices: list[Notice] = []
        self.braces = 0
        """How many of the braces taken are still open."""
        self._waiting = list(reversed(sources[1:]))
        self._suspended: list[Token] = []  # where each file that includes another goes on
        self._seen = {_identity(sources[0])}
        super().__init__(sources[0], _LEXICON, limits)
        self._follow_files()

    def scan(self, source: Source, offset: int) -> Token:
        token = super().scan(source, offset)
        while token.kind in _QUIRKS or token.kind == "CLOSED_COMMENT":
            if token.kind in _QUIRKS:
                message, hint = _QUIRKS[token.kind]
                self.notices.append(Notice(message, token.place, hint))
            token = super().scan(source, token.end)
        return token

    def take(self) -> Token:
        token = super().take()
        self.braces += (token.kind == "{") - (token.kind == "}")
        if self.next.kind == END or self.next.text == "include":
            self._follow_files()
        return token

    def unexpected(self, expected: str, hint: str | None = None) -> InputError:
        return super().unexpected(expected, _HINTS.get(self.next.kind) or _HINTS.get(self.next.text) or hint)

    def _follow_files(self) -> None:
        while True:
            token = self.next
            if token.kind == END and self._suspended:
                self.next = self._suspended.pop()
            elif token.text == "include" and (match := _INCLUDE.match(token.source.text, token.start)):
                self.next = self.scan(token.source, match.end())
                if match[1] is not None:  # the library files, in angle brackets, hold only Lua
                    self._include(match[1], token)
            else:
                return

    def _include(self, path: str, token: Token) -> None:
        spellings = (path, path.replace("\\", "/"))
        candidates = [base / name for base in (Path(token.source.name).parent, Path()) for name in spellings]
        found = next(filter(is_file, candidates), None)
        if found is None:
            hint = "it is looked for beside this file, and then in the working directory"
            raise InputError(f"cannot find the file {path} to include", token.place, hint)
        source = Source.read_text(found, token.place)
        if _identity(source) not in self._seen:
            self.notices += source.notices
            self._suspended.append(self.next)
            self._enter(source)
        elif any(_identity(open_.source) == _identity(source) for open_ in (*self._suspended, token)):
            hint = "remove it: that file is being read already"
            raise InputError(f"this include of {path} closes a cycle", token.place, hint)

    def _enter(self, source: Source) -> None:
        self._seen.add(_identity(source))
        self.next = self.scan(source, 0)

    def next_file(self) -> bool:
        """At the end of a file, go on to the next that has not been included already."""
        while self._waiting:
            source = self._waiting.pop()
            if _identity(source) not in self._seen:
                self._enter(source)
                self._follow_files()
                return True
        return False

    def take_match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Take the raw text from the next token on as one token, if the pattern matches it."""
        if match := pattern.match(self.next.source.text, self.next.start):
            self.resume(self.next._replace(kind="RAW", text=match[0]))
        return match

    def skip_until(self, braces: int) -> None:
        """Take tokens until no more than this many braces are open."""
        while self.braces > braces:
            if self.at(END):
                raise self.unexpected("'}'")
            self.take()

    def take_lua(self) -> str:
        """The code between a pair of braces, without its strings and comments."""
        opener, depth, code = self.next, 0, []
        if opener.kind != "{":
            raise self.unexpected("'{'")
        text, offset = opener.source.text, opener.start
        for match in re.compile(_LUA, re.DOTALL).finditer(text, offset):
            code.append(text[offset : match.start()])
            offset = match.end()
            depth += (match[0] == "{") - (match[0] == "}")
            if not depth:
                self.resume(opener._replace(kind="RAW", text=text[opener.start : offset]))
                return " ".join(code)
        raise InputError("the brace of this procedure is never closed", opener.place)


def string_value(token: Token) -> str:
    if not token.text.startswith("e"):
        return token.text[1:-1]
    import json

    try:
        return str(json.loads(token.text[1:], strict=False))
    except ValueError:
        raise InputError('an e"..." string takes the escapes of JSON and no others', token.place) from None


def _identity(source: Source) -> tuple[Path, str]:
    path = Path(source.name)
    return path.resolve() if is_file(path) else path, source.text
