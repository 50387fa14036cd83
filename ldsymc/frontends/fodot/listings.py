"""Parsing what follows `:=` or `:>`: sets, mappings, ranges, defaults and constructors.

A large table of plain tuples is cut up by regular expressions, and not token by token.
"""

import re

from ldsymc.errors import InputError, Place
from ldsymc.frontends.assembly.numbers import take_number
from ldsymc.frontends.assembly.tuples import RawTuples, encode_repeats
from ldsymc.frontends.fodot.syntax import NAME, ConstructorSyntax, ListingSyntax, name_of, refusal
from ldsymc.frontends.text.tokens import Token, Tokens
from ldsymc.ir.elements import Constructed, Domain, Element
from ldsymc.ir.ratios import exact

_ITEM = rf"(?:-?[0-9]{{1,18}}+|{NAME}|'[^'\n]*')"
_ITEMS = re.compile(_ITEM)
_TUPLE = rf"(?:\(\s*+{_ITEM}(?>\s*+,\s*+{_ITEM})*+\s*+\)|{_ITEM})"
_FIRST_ROW = re.compile(rf"\s*+{_TUPLE}(\s*+(?:->|→)\s*+{_ITEM})?")


class ListingParser:
    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens

    def listing(self, name: Token, is_complete: bool) -> ListingSyntax:
        tokens = self._tokens
        if tokens.accept("constructed"):
            tokens.expect("from")
            return ListingSyntax(name, is_complete, constructors=self._constructors())
        if not tokens.at("{"):
            return ListingSyntax(name, is_complete, default=self._element())
        if re.compile(rf"[^}}]*?\(\s*(?:{NAME}\s*,\s*)*{NAME}\s*:").match(
            name.source.text, tokens.next.start
        ):
            return ListingSyntax(
                name, is_complete, constructors=self._constructors()
            )  # `{none, some(value: T)}`
        tuples, is_mapping = self._plain_table() or self._table()
        default = self._element() if tokens.accept("else") else None
        return ListingSyntax(name, is_complete, tuples, is_mapping, default)

    def _constructors(self) -> list[ConstructorSyntax]:
        tokens, found = self._tokens, []
        tokens.expect("{")
        while not tokens.accept("}"):
            name = tokens.expect("NAME", "a constructor")
            found.append(
                ConstructorSyntax(name, tokens.listed(self._accessor, ")") if tokens.accept("(") else [])
            )
            if not tokens.at("}"):
                tokens.expect(",", "',' or '}'")
        return found

    def _accessor(self) -> tuple[Token | None, Token]:
        first = self._tokens.expect("NAME", "the name of a type")
        if self._tokens.accept(":"):
            return first, self._tokens.expect("NAME", "the name of a type")
        return None, first

    def _plain_table(self) -> tuple[RawTuples, bool] | None:
        """A table whose rows all have the form of the first."""
        opening = self._tokens.next
        source, start = opening.source, opening.end
        first = _FIRST_ROW.match(source.text, start)
        if first is None:
            return None
        width, is_mapping = len(_ITEMS.findall(first[0])), bool(first[1])
        key = r"\s*+,\s*+".join([_ITEM] * (width - is_mapping))
        row = rf"\(\s*+{key}\s*+\)" if first[0].lstrip().startswith("(") else key
        row += rf"\s*+(?:->|→)\s*+{_ITEM}" if is_mapping else ""
        table = re.compile(rf"(?>\s*+{row}\s*+(?:,|(?=\}})))++\s*+\}}").match(source.text, start)
        if table is None:
            return None
        items = _ITEMS.findall(source.text, *table.span())
        codes, names = encode_repeats(items, lambda t: int(t) if t[0] in "-0123456789" else t.strip("'"))
        self._tokens.resume(Token("}", "}", table.end() - 1, source))

        def locate(index: int) -> Place:
            return source.place([*_ITEMS.finditer(source.text, *table.span())][index * width].start())

        return RawTuples(codes.reshape(-1, width), names, place=opening.place, locate=locate), is_mapping

    def _table(self) -> tuple[RawTuples, bool]:
        tokens = self._tokens
        place = tokens.expect("{").place
        rows: list[tuple[Token, list[Element], bool]] = []
        intervals: list[Domain] = []
        by_line = self._is_by_line()
        while not tokens.accept("}"):
            first = tokens.next
            row = self._line() if by_line else self._tuple()
            if tokens.at("..") and len(row) == 1:
                intervals.append(self._interval(row[0]))
            elif tokens.accept("->"):
                rows.append((first, [*row, self._element()], True))
            else:
                rows.append((first, row, False))
            if not tokens.at("}") and not by_line and not tokens.accept(","):
                raise tokens.unexpected("',' or '}'", "FO-dot writes {(a, b), (c, d)}" if rows else None)
        width, is_mapping = (len(rows[0][1]), rows[0][2]) if rows and not intervals else (1, False)
        for first, row, has_value in rows:
            if (len(row), has_value) != (width, is_mapping):
                hint = "put the elements of a tuple in parentheses"
                raise InputError("this entry does not have the form of the others", first.place, hint)
        tuples = RawTuples.of((row for _, row, _ in rows), width, place)
        return tuples._replace(intervals=tuple(intervals), locate=lambda i: rows[i][0].place), is_mapping

    def _is_by_line(self) -> bool:
        """IDP-Z3 also takes a table with a tuple on each line, and no commas between the lines."""
        opening = self._tokens.last
        item = rf"(?:-?[0-9]++\.[0-9]++|{_ITEM})"
        line = rf"[ \t]*+{item}(?>(?:[ \t]*+,[ \t]*+|[ \t]++){item})*+[ \t]*+\n"
        return bool(re.compile(rf"[ \t]*+\n(?>{line}\s*+)++\}}").match(opening.source.text, opening.end))

    def _line(self) -> list[Element]:
        tokens, row = self._tokens, [self._element()]
        while "\n" not in tokens.last.source.text[tokens.last.end : tokens.next.start]:
            tokens.accept(",")
            row.append(self._element())
        return row

    def _tuple(self) -> list[Element]:
        if self._tokens.accept("("):
            return self._tokens.listed(self._element, ")")
        return [] if self._tokens.at("->") else [self._element()]

    def _interval(self, low: Element) -> Domain:
        dots, high = self._tokens.take(), self._element()
        if not isinstance(low, int) or not isinstance(high, int):
            raise InputError("a range needs two integers", dots.place)
        return Domain(low, high) if low <= high else Domain.of(())

    def _element(self) -> Element:
        tokens = self._tokens
        sign = tokens.accept("-", "+")
        if tokens.at("DATE"):
            raise refusal("dates", tokens.next, "number the days in a type of integers")
        if tokens.at("`"):
            raise refusal("concepts (Concept, ` and $)", tokens.next)
        if sign or tokens.at("NUMBER", "DECIMAL"):
            number = take_number(tokens, "NUMBER")
            return exact(-number) if sign and sign.kind == "-" else number
        if not tokens.at("NAME", "QUOTED"):
            raise tokens.unexpected("an element", "FO-dot quotes with '" if tokens.next.text == '"' else None)
        name = name_of(tokens.take())
        if not tokens.accept("("):
            return name
        with tokens.nested():
            return Constructed(name, tuple(tokens.listed(self._element, ")")))
