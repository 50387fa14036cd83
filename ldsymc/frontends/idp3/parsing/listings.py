"""The parser of what a structure lists: elements, tuples, ranges and tables of them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.declarations import Declaration, is_function
from ldsymc.frontends.assembly.numbers import take_number
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.idp3.parsing.large_tables import take_table
from ldsymc.frontends.idp3.parsing.lexer import Lexer, string_value
from ldsymc.frontends.text.tokens import Token
from ldsymc.ir.elements import Constructed, Domain, Element
from ldsymc.ir.ratios import exact
from ldsymc.support.wording import counted


class Listing(NamedTuple):
    """The right side of an `=`, with the marks of its syntax that tell overloaded symbols apart."""

    tuples: RawTuples
    has_arrow: bool = False
    lone: Token | None = None
    """The first token of a value that stands without braces."""

    def fits(self, declaration: Declaration) -> bool:
        width = len(declaration.columns)
        if self.lone:
            return width == 1 and is_function(declaration) if width else self.lone.text in ("true", "false")
        if self.has_arrow and not is_function(declaration):
            return False
        return self.tuples.codes.shape[1] == width or not (len(self.tuples.codes) or self.tuples.intervals)

    def for_declaration(self, declaration: Declaration) -> RawTuples:
        if not self.fits(declaration):
            raise self._misfit(declaration)
        if self.lone and not declaration.columns:
            return RawTuples.of([()] * (self.lone.text == "true"), 0, self.tuples.place)
        return self.tuples

    def _misfit(self, declaration: Declaration) -> InputError:
        name, width, place = declaration.name, len(declaration.columns), self.tuples.place
        if self.lone:
            return InputError(f"{name} takes {'a table in braces' if width else 'true or false'}", place)
        if self.has_arrow and not is_function(declaration):
            return InputError(f"{name} is not a function, so its tuples have no ->", place)
        return InputError(
            f"{name} needs {counted(width, 'element')} per tuple, not {self.tuples.codes.shape[1]}",
            self.tuples.place_of(0) if len(self.tuples.codes) else place,
            "a semicolon separates tuples, and a comma the elements of one",
        )


class RowCollector:
    """The rows of one table, as they are parsed."""

    def __init__(self, first: Token) -> None:
        self._first = first
        self._rows: list[Sequence[Element]] = []
        self._starts: list[Token] = []
        self._intervals: list[Domain] = []
        self.width: int | None = None
        self.has_arrow = False

    def add(self, row: Sequence[Element], start: Token) -> None:
        self._check_width(len(row), start)
        self._rows.append(row)
        self._starts.append(start)

    def extend(self, other: RowCollector) -> None:
        self._check_width(other.width or 0, other._first)
        self._rows += other._rows
        self._starts += other._starts
        self._intervals += other._intervals
        self.has_arrow |= other.has_arrow

    def with_value(self, value: Element) -> RowCollector:
        """These rows as the arguments of a function with this value."""
        if self._intervals:
            raise InputError("a range can stand only in a table with one column", self._first.place)
        rows = RowCollector(self._first)
        rows.has_arrow = True
        for row, start in zip(self._rows, self._starts, strict=True):
            rows.add([*row, value], start)
        return rows

    def _check_width(self, width: int, start: Token) -> None:
        if self.width not in (None, width):
            raise InputError(
                f"this tuple has {counted(width, 'element')}, but those before it have {self.width}",
                start.place,
                "a semicolon separates tuples, and a comma the elements of one",
            )
        self.width = width

    def parse_row(self, tokens: Lexer, *, commas: bool = True) -> None:
        """A tuple or a range. Without `commas`, a comma ends it."""
        start = tokens.next
        if tokens.accept("("):
            row = tokens.listed(lambda: parse_element(tokens), ")")
        elif tokens.at("->"):
            row = []
        else:
            row = [parse_element(tokens)]
            if tokens.accept(".."):
                self._add_range(row[0], parse_element(tokens), start)
                return
            while commas and tokens.accept(","):
                row.append(parse_element(tokens))
        if tokens.accept("->"):
            self.has_arrow = True
            row.append(parse_element(tokens))
        if tokens.at(".."):
            raise InputError("a range can stand only in a table with one column", tokens.next.place)
        self.add(row, start)

    def parse_rows(self, tokens: Lexer, closer: str, *, commas: bool = True) -> None:
        """What follows a table's first row, with the closer."""
        while tokens.accept(";", ";" if commas else ",") and not tokens.at(closer):
            self.parse_row(tokens, commas=commas)
        if not tokens.accept(closer):
            hint = "a semicolon separates tuples; put a name with spaces or signs in double quotes"
            raise tokens.unexpected(f"';' or '{closer}'" if len(closer) == 1 else "';'", hint)

    def _add_range(self, low: Element, high: Element, start: Token) -> None:
        self._check_width(1, start)
        if isinstance(low, int) and isinstance(high, int):
            is_ascending = low <= high
            self._intervals.append(Domain(low, high))
        elif isinstance(low, str) and isinstance(high, str) and len(low) == len(high) == 1:
            is_ascending = low <= high
            for code in range(ord(low), ord(high) + 1):
                self.add([chr(code)], start)
        else:
            raise InputError("a range runs between two integers or two single characters", start.place)
        if not is_ascending:
            raise InputError(f"the range {low}..{high} descends", start.place, f"write {high}..{low}")

    def listing(self) -> Listing:
        tuples = RawTuples.of(self._rows, self.width or 0, self._first.place)
        starts, intervals = self._starts, tuple(self._intervals)
        return Listing(tuples._replace(intervals=intervals, locate=lambda r: starts[r].place), self.has_arrow)


def parse_element(tokens: Lexer) -> Element:
    sign, token = tokens.accept("-", "+"), tokens.next
    if sign or tokens.at("INTEGER", "DECIMAL"):
        number = take_number(tokens, "INTEGER")
        return exact(-number) if sign and sign.kind == "-" else number
    if not tokens.accept("NAME", "STRING"):
        raise tokens.unexpected("an element")
    name = token.text if token.kind == "NAME" else string_value(token)
    while token.kind == "NAME" and tokens.accept("::"):  # a constructor, after its vocabulary
        name = tokens.expect("NAME", "a constructor").text
    if not tokens.accept("("):
        return name
    with tokens.nested():
        return Constructed(name, tuple(tokens.listed(lambda: parse_element(tokens), ")")))


def parse_table(tokens: Lexer, *, commas: bool = True) -> Listing:
    opener = tokens.expect("{")
    rows, first = RowCollector(opener), tokens.next
    if not tokens.at("}"):
        rows.parse_row(tokens, commas=commas)
        if rows.width and (tuples := take_table(tokens, opener, first, rows.width, rows.has_arrow)):
            return Listing(tuples, rows.has_arrow)
    rows.parse_rows(tokens, "}", commas=commas)
    return rows.listing()


def parse_listing(tokens: Lexer) -> Listing:
    """A table, or the value of a constant or a proposition."""
    if tokens.at("{"):
        return parse_table(tokens)
    first = tokens.next
    element = parse_element(tokens)
    if tokens.at(".."):
        raise InputError("a range must stand in braces", first.place)
    return Listing(RawTuples.of([[element]], 1, first.place), lone=first)
