"""What the text of a cell looks like, and how a name is written that would be taken for something else.

As in a spreadsheet, an apostrophe in front keeps `=1+1` from being a formula and `12` from being a number.
A name that a cell cannot hold as it is, such as one that ends in a space, is written as `e"..."`.
"""

import json
import re
import unicodedata
from numbers import Real

NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[., '’][0-9]+)*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
CODE = re.compile(r"0[0-9]+|\+[0-9 ]+|[0-9]+[eE][0-9]+")
"""Digits that name something, such as a postcode or a telephone."""
QUOTIENT = re.compile(r"(-?[0-9]{1,19})/([1-9][0-9]{0,18})")
SPREADSHEET_ERROR = re.compile(r"#(?:N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|#+)")
TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|sum|summe|totaal|totale|gesamt|average)\W*", re.IGNORECASE)
PADDING = " \t\n\xa0\u2007\u202f\u3000\u200b\ufeff"
MARK = "'"

_USUAL_TITLE = re.compile(
    "(?:(?:first|last|full)?name|id|from|to|source|target|src|dst|dest|destination|origin|value|key|label|item"
    "|element|index|number|code|type|column|col|row|title|person|employee|weight|cost|count|amount)s?"
)
_MISSING = frozenset(["n/a", "na", "nan", "null", "none", "nil", "inf", "-inf", "infinity", "-", "?"])
_TRUTHS = {"true": True, "yes": True, "y": True, "x": True, "✓": True, "1": True, "1.0": True}
_TRUTHS |= {"false": False, "no": False, "n": False, "0": False, "0.0": False, "": False}
_ESCAPED = re.compile(r'e"(?>[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*+"')
_RISKY = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)|(?<=x005F)_|;(?=\s*[-+=@])")
"""A workbook has escapes such as `_x000D_`, and some spreadsheets start a new cell at any semicolon."""


class Numeral(str):
    """The text of a cell that holds a number, so its point marks decimals and never thousands."""

    __slots__ = ()


def truth(cell: object) -> bool | None:
    """What a cell says if it is a tick, a yes or a no."""
    return _TRUTHS.get("" if cell is None else str(cell).casefold())


def is_number(cell: object) -> bool:
    return bool(NUMBER.fullmatch(plain(cell))) if isinstance(cell, str) else isinstance(cell, Real)


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING or bool(SPREADSHEET_ERROR.fullmatch(cell))


def is_usual_title(cell: object) -> bool:
    return bool(_USUAL_TITLE.fullmatch(simplified(cell)))


def simplified(name: object) -> str:
    """Without case, spaces, dots, dashes and underscores: `Max Shifts` and `max_shifts` are one name."""
    return re.sub(r"[\s._-]", "", unicodedata.normalize("NFKC", str(name)).casefold())


def plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")


def needs_mark(name: str, among_numbers: bool = True) -> bool:
    """`none` is a missing value only in a column that is otherwise numbers."""
    if (
        plain(name).startswith(("=", "+", "-", "@"))
        or SPREADSHEET_ERROR.fullmatch(name)
        or TOTAL.fullmatch(name)
    ):
        return True
    is_numeral = (is_number(name) and not CODE.fullmatch(name)) or bool(QUOTIENT.fullmatch(name))
    return is_numeral or (among_numbers and is_missing(name))


def marked_name(text: str) -> str | None:
    """The name in a cell that has the mark or escapes. `'t Hooft` has neither."""
    if text[:1] == MARK and needs_mark(text[1:]):
        return text[1:]
    return json.loads(text[1:]) if text[:2] == 'e"' and _ESCAPED.fullmatch(text) else None


def escaped(name: str) -> str:
    return "e" + _RISKY.sub(lambda sign: f"\\u{ord(sign[0]):04x}", json.dumps(name))


def needs_escapes(name: str) -> bool:
    is_kept = name.isprintable() and name == name.strip(PADDING) and unicodedata.is_normalized("NFC", name)
    return not (name and is_kept) or bool(_RISKY.search(name)) or marked_name(name) is not None
