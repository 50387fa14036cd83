"""The parser of the entries of structures and fact lists, and the choice of the symbol that each is about."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.declarations import Declaration, SymbolDeclaration, is_function
from ldsymc.frontends.assembly.tables import Truth
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.idp3.parsing.expressions import parse_name
from ldsymc.frontends.idp3.parsing.large_tables import ITEM, item_value
from ldsymc.frontends.idp3.parsing.lexer import Lexer, Refusal
from ldsymc.frontends.idp3.parsing.listings import Listing, RowCollector, parse_element, parse_listing
from ldsymc.frontends.idp3.scopes import ambiguous
from ldsymc.frontends.idp3.syntax import Name
from ldsymc.frontends.text.spelling import NAME

_TAG = re.compile(r"<\s*(ct|cf|u)\s*>")


class Entry(NamedTuple):
    name: Name
    listing: Listing
    truth: Truth = Truth.EXACT

    def choose(self, candidates: Sequence[Declaration]) -> tuple[Declaration, RawTuples]:
        """The one among the declarations of this name that the listing fits, and its tuples."""
        fitting = [candidate for candidate in candidates if self.listing.fits(candidate)] or [candidates[0]]
        if len(fitting) > 1 and (len(self.listing.tuples.codes) or self.listing.tuples.intervals):
            fitting = [candidate for candidate in fitting if not is_function(candidate)] or fitting
        if len(fitting) > 1:
            raise ambiguous(self.name, fitting)
        if isinstance(fitting[0], SymbolDeclaration) and fitting[0].is_constructor:
            raise InputError(f"{self.name} is a constructor, so its values are fixed", self.name.token.place)
        return fitting[0], self.listing.for_declaration(fitting[0])._replace(place=self.name.token.place)


def parse_entry(tokens: Lexer) -> Entry:
    name = parse_name(tokens, "a type, a symbol or '}'", quoted=True)
    tag = tokens.take_match(_TAG)
    tokens.expect("=", "'='" if tag else "'=', '<ct>', '<cf>' or '<u>'")
    if word := tokens.accept("procedure", "generate"):
        way = "computed by a Lua procedure" if word.text == "procedure" else "made up by generate"
        hint = "list its tuples, or give it by a definition in the theory"
        raise Refusal(f"the table of {name} is {way}, which cannot be compiled", word.place, hint)
    entry = Entry(name, parse_listing(tokens), Truth(tag[1]) if tag else Truth.EXACT)
    tokens.accept(";", ".")
    return entry


class FactListParser:
    """The facts of a fact list, gathered by name and number of elements."""

    def __init__(self, tokens: Lexer) -> None:
        self._tokens = tokens
        self._rows: dict[tuple[str, int], tuple[Name, RowCollector]] = {}
        self._comment, self._item = re.compile("%.*"), re.compile(ITEM)
        self._plain = re.compile(rf"({NAME})\((\s*{ITEM}\s*(?>,\s*{ITEM}\s*)*+)\)\s*\.")

    def parse(self) -> None:
        """One fact or comment."""
        tokens, start = self._tokens, self._tokens.next
        if match := tokens.take_match(self._plain):
            row = list(map(item_value, self._item.findall(match[2])))
            self._rows_of(Name((match[1],), start), len(row)).add(row, start)
        elif not tokens.take_match(self._comment):
            self._fact(parse_name(tokens, "a fact or '}'"))
            tokens.expect(".")

    def _fact(self, name: Name) -> None:
        tokens, rows = self._tokens, RowCollector(name.token)
        if tokens.accept("(") and not tokens.accept(")"):
            rows.parse_row(tokens)
            rows.parse_rows(tokens, ")")
        else:
            rows.add([], name.token)
        if tokens.accept("=", "->"):
            rows = rows.with_value(parse_element(tokens))
        self._rows_of(name, rows.width or 0).extend(rows)

    def _rows_of(self, name: Name, width: int) -> RowCollector:
        key = (str(name), width)
        if key not in self._rows:
            self._rows[key] = (name, RowCollector(name.token))
        return self._rows[key][1]

    def entries(self) -> list[Entry]:
        return [Entry(name, rows.listing()) for name, rows in self._rows.values()]
