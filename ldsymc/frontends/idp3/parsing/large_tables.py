"""The fast path for large tables: one regular expression checks the syntax, and NumPy takes the elements.

It reads tables of integers, names and strings whose rows all look like the first. Any other table, and any
mistake, is left to the token parser.
"""

import re
from itertools import islice

import numpy as np

from ldsymc.errors import Place
from ldsymc.frontends.assembly.tuples import RawTuples, encode_repeats
from ldsymc.frontends.idp3.parsing.lexer import Lexer
from ldsymc.frontends.text.spelling import NAME
from ldsymc.frontends.text.tokens import Token
from ldsymc.ir.elements import Element

_WORTHWHILE = 500
"""Characters of table from which compiling an expression is cheaper than cutting tokens."""
_INTEGER = r"-?[0-9]{1,18}+"
ITEM = rf'(?:{_INTEGER}|{NAME}|"[^"]*+")'
_COMMENT = r"(?://|--)[^\n]*+|/\*(?!\*/)(?s:.*?)\*/"
_TO_SPACES = str.maketrans("(),;", "    ")


def take_table(tokens: Lexer, opener: Token, first: Token, width: int, has_arrow: bool) -> RawTuples | None:
    """Take the table whose first row starts at `first`, with its closing brace, if it is long and plain."""
    source, start = first.source, first.start
    if tokens.next.source is not source or "}" in source.text[start : start + _WORTHWHILE]:
        return None
    items = rf"{_COMMENT}|({ITEM})"
    if match := _rows(_INTEGER, r"[ \t\n]*+", width, has_arrow).match(source.text, start):
        codes, names = np.fromstring(_spaced(match[0]), np.int64, sep=" "), list[Element]()
    elif match := _rows(rf"(?:{NAME}|{_INTEGER})", r"\s*+", width, has_arrow).match(source.text, start):
        codes, names = encode_repeats(_spaced(match[0]).split(), item_value)
    elif match := _rows(ITEM, rf"\s*+(?>(?:{_COMMENT})\s*+)*+", width, has_arrow).match(source.text, start):
        codes, names = encode_repeats(list(filter(None, re.findall(items, match[0]))), item_value)
    else:
        return None

    def locate(row: int) -> Place:
        found = (item for item in re.compile(items).finditer(source.text, start) if item[1])
        return source.place(next(islice(found, row * width, None)).start())

    tokens.resume(Token("}", "}", match.end(), source))
    return RawTuples(codes.reshape(-1, width), names, place=opener.place, locate=locate)


def item_value(text: str) -> Element:
    """The element that a match of `ITEM` spells."""
    return text[1:-1] if text[0] == '"' else int(text) if text[0] in "-0123456789" else text


def _spaced(rows: str) -> str:
    """Rows without strings or comments, with white space for all their punctuation."""
    return rows.replace("->", " ").translate(_TO_SPACES)


def _rows(item: str, space: str, width: int, has_arrow: bool) -> re.Pattern[str]:
    elements = f",{space}".join([item + space] * (width - has_arrow))
    row = rf"(?>{elements}|\({space}{elements}\){space})" + (f"->{space}{item}{space}" if has_arrow else "")
    return re.compile(rf"(?>{row}(?:;{space}|(?=\}})))++(?=\}})")
