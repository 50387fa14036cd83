"""From a column of cells to elements, in the light of the type that the column is for."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from numbers import Real

import numpy as np

from ldsymc.errors import Error, InputError, Notice, Place
from ldsymc.frontends.assembly.assembler import Assembly
from ldsymc.frontends.assembly.declarations import INTEGER, STRING, TypeDeclaration
from ldsymc.frontends.assembly.numbers import checked_number
from ldsymc.frontends.assembly.tables import Truth
from ldsymc.frontends.assembly.tuples import OBJECT_COST, checked_integer, parse_integer
from ldsymc.frontends.assembly.type_elements import constructors_of
from ldsymc.frontends.data.asp_facts import parse_term
from ldsymc.frontends.data.cell_text import (
    CODE,
    NUMBER,
    QUOTIENT,
    SPREADSHEET_ERROR,
    Numeral,
    is_missing,
    is_number,
    marked_name,
    plain,
    simplified,
    truth,
)
from ldsymc.frontends.data.frames import INTEGER_TEXT, Column
from ldsymc.frontends.data.options import THOUSANDS, Options, to_add
from ldsymc.frontends.idp3.parsing.lexer import Lexer
from ldsymc.frontends.idp3.parsing.listings import parse_element
from ldsymc.frontends.text.sources import Source
from ldsymc.frontends.text.tokens import END
from ldsymc.ir.elements import MAX_INTEGER, SYMBOLIC, Constructed, Domain, Element
from ldsymc.ir.ratios import Ratio
from ldsymc.limits import Limits

_INTEGER = re.compile(INTEGER_TEXT)
_INTEGERS = re.compile(rf"(?>{INTEGER_TEXT}\0)*+")
_WITH_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_UNIT = re.compile("(?:^|(?<=^-))[$€£¥₹] ?| ?[$€£¥₹%]$")


class Known:
    """What the specification and the data so far say of a type."""

    def __init__(self, type_: TypeDeclaration, assembly: Assembly) -> None:
        self.type, self._limits = type_, assembly.limits
        self._listing = assembly.given.get(type_, {}).get(Truth.EXACT)
        self.is_listed = self._listing is not None or type_.constructors is not None
        self.is_real = not type_.isa(INTEGER) and any(map(assembly.is_real, type_.ancestors))
        self.is_string = type_.isa(STRING)
        self._listed = self._listing.names if self._listing else ()

    @cached_property
    def names(self) -> frozenset[str]:
        listed = (e for e in self._listed if not isinstance(e, Ratio) and not getattr(e, "arguments", ()))
        return frozenset([*map(str, listed), *(c.name for c in constructors_of(self.type))])

    @cached_property
    def is_constructed(self) -> bool:
        return bool(constructors_of(self.type)) or any(isinstance(e, Constructed) for e in self._listed)

    @cached_property
    def _by_simplified(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in self.names:
            found[simplified(name)] = None if simplified(name) in found else name
        return found

    def spelt_like(self, cell: object) -> str | None:
        """The one name that differs from the cell only in capitals and spaces."""
        return self._by_simplified.get(simplified(cell)) if isinstance(cell, str) else None

    @cached_property
    def _integers(self) -> list[Domain]:
        if self._listing is None:
            return []
        codes = self._listing.codes[:, 0]
        return [Domain.of(codes[codes < SYMBOLIC]), *self._listing.intervals]

    @cached_property
    def is_numeric(self) -> bool:
        is_listed_so = not (self.names or self.is_constructed) and any(d.size for d in self._integers)
        return self.type.isa(INTEGER) or self.is_real or is_listed_so

    def has_integer(self, text: str) -> bool:
        return bool(_INTEGER.fullmatch(text)) and any(int(text) in domain for domain in self._integers)

    def __contains__(self, cell: object) -> bool:
        if cell is None:
            return False
        text = str(cell)
        if text in self.names or self.has_integer(text) or marked_name(text) in self.names:
            return True
        if self.is_real and is_number(text):
            return any(str(element) == text.replace(",", ".").rstrip("0") for element in self._listed)
        return self.is_constructed and "(" in text and text.partition("(")[0] in self.names

    def in_order(self) -> list[Element] | None:
        """The elements as they were listed, which is the order of an array's axis."""
        if self._listing is None:
            constructors = self.type.constructors
            is_plain = constructors is not None and not any(c.arguments for c in constructors)
            return [c.name for c in constructors or ()] if is_plain else None
        codes = self._listing.listed(self.type.name, self._limits, OBJECT_COST).codes[:, 0].tolist()
        return list(
            map(self._listing.element, dict.fromkeys(sorted(codes) if self._listing.intervals else codes))
        )


class CellReader:
    """Reads one column. `name` is the symbol that it is for, and `locate` finds a row."""

    def __init__(
        self,
        column: Column,
        known: Known,
        name: str,
        options: Options,
        locate: Callable[[int], Place | None],
        notices: list[Notice],
    ) -> None:
        self._column, self._known, self._name = column, known, name
        self._options, self._locate, self._notices = options, locate, notices

    def elements(self) -> list[Element]:
        """An element for each label."""
        labels, known = self._column.labels, self._known
        if not known.names and not known.is_string:
            if set(map(type, labels)) <= {int} and max(map(abs, labels), default=0) <= MAX_INTEGER:  # type: ignore[arg-type]
                return labels  # type: ignore[return-value]
            if self._column.is_text and _INTEGERS.fullmatch("\0".join(map(str, labels)) + "\0"):
                return list(map(int, labels))  # type: ignore[arg-type]
        elements: list[Element] = []
        try:
            elements.extend(map(self._element, labels))
        except Error as error:
            raise type(error)(error.message, self._place(len(elements)), error.hint) from None
        if self._column.is_text and not known.is_listed:
            self._warn_of_slips(elements)
        return elements

    def _place(self, label: int) -> Place | None:
        return self._locate(self._column.first_row(label))

    @cached_property
    def _is_numeric(self) -> bool:
        """Whether the column is numeric: by its type, or as it holds only numbers and marks such as `n/a`."""
        if self._known.is_numeric or self._known.is_listed or not self._column.is_text:
            return self._known.is_numeric
        cells = (cell for cell in map(str, self._column.labels) if not is_missing(cell))
        first = next(cells, "")
        return all(is_number(cell) and not CODE.fullmatch(cell) for part in ([first], cells) for cell in part)

    def _element(self, cell: object) -> Element:
        if isinstance(cell, np.generic) and not isinstance(cell, np.datetime64 | np.timedelta64):
            cell = float(str(cell)) if isinstance(cell, np.float32) and cell % 1 else cell.item()
        if isinstance(cell, str):
            return self._from_text(cell if cell.isascii() else unicodedata.normalize("NFC", cell))
        if isinstance(cell, bool):
            if str(cell).lower() in self._known.names:
                return str(cell).lower()
        elif isinstance(cell, Real | Decimal):
            number = self._exact(cell, str(cell))
            is_name = str(number) in self._known.names and not self._known.has_integer(str(number))
            return str(number) if is_name else number
        elif isinstance(cell, Constructed):
            return cell
        raise InputError(
            f"{self._name} has {cell!r:.60}, which cannot be an element of {self._known.type.name}",
            hint="an element is an integer or a string",
        )

    def _from_text(self, text: str) -> Element:
        known = self._known
        if text in known.names:
            return text
        if self._column.is_text and (name := marked_name(text)) is not None:
            return self._number(name) if known.is_numeric else name
        if self._column.is_text and text[:1] == "#" and SPREADSHEET_ERROR.fullmatch(text):
            raise InputError(f"{self._name} has {text}, which is a spreadsheet's error and not a value")
        if known.is_string:
            return text
        if (self._column.is_text or known.is_listed) and _INTEGER.fullmatch(text):
            return int(text)
        if self._is_numeric:
            return self._number(text)
        if text.endswith(".0") and known.has_integer(text[:-2]):
            return int(text[:-2])
        if known.names == {"true", "false"} and truth(text) is not None:
            return str(truth(text)).lower()
        return _constructed(text) if "(" in text and known.is_constructed else str(text)

    def _number(self, cell: str) -> int | Ratio:
        text = plain(cell).strip()
        if self._known.is_real and (quotient := QUOTIENT.fullmatch(text)):
            return self._exact(Fraction(int(quotient[1]), int(quotient[2])), cell)
        if self._known.is_real and (unit := _UNIT.search(text)):
            return self._with_unit(text[: unit.start()] + text[unit.end() :], unit[0].strip())
        if not NUMBER.fullmatch(text):
            raise InputError(f"{self._name} has {cell!r:.60} where {self._wanted} belongs")
        if not isinstance(cell, Numeral) and (marked := _WITH_THOUSANDS.fullmatch(text)):
            mark = marked[1]
            could_be_decimal = mark in ".," and text.count(".") + text.count(",") == 1
            if not could_be_decimal or self._marks_thousands(mark, cell):
                text = text.replace(mark, "")
        if text.lstrip("+-").isdecimal():
            return parse_integer(text, None)
        try:
            return self._exact(Decimal(text.replace(",", ".")), cell)
        except ArithmeticError:
            raise InputError(f"{self._name} has {cell!r:.60}, which is not {self._wanted}") from None

    def _with_unit(self, text: str, unit: str) -> int | Ratio:
        """A spreadsheet exports what it shows: `$2.50`, `2,50 €` or `21%`."""
        if len(self._currencies) > 1:
            raise InputError(f"{self._name} has amounts in {' and in '.join(sorted(self._currencies))}")
        number = self._number(text)
        return checked_number(Fraction(number, 100), None) if unit == "%" else number

    @cached_property
    def _currencies(self) -> set[str]:
        return {unit.strip() for cell in self._column.labels for unit in _UNIT.findall(plain(str(cell)))} - {
            "%"
        }

    @property
    def _wanted(self) -> str:
        return "a number" if self._known.is_real else "an integer"

    def _marks_thousands(self, mark: str, cell: str) -> bool:
        """In `1.250` or `1,250`. Among reals, a cell such as `2,5` may tell, or else the separator."""
        if self._options.thousands:
            return mark == THOUSANDS[self._options.thousands]
        if self._known.is_real and self._decimal_marks == {mark}:
            return False
        word, other = ("comma", "point") if mark == "," else ("point", "comma")
        hint = f"if it marks thousands, {to_add(f'thousands={word}')}"
        raise InputError(
            f"cannot tell whether the {word} in {cell} marks thousands or decimals",
            hint=f"{hint}, and otherwise ,thousands={other}" if self._known.is_real else hint,
        )

    @cached_property
    def _decimal_marks(self) -> set[str]:
        texts = (c for c in self._column.labels if isinstance(c, str) and not isinstance(c, Numeral))
        cells = [_UNIT.sub("", plain(text)) for text in texts]
        plainly = {m for cell in cells if not _WITH_THOUSANDS.fullmatch(cell) for m in ".," if m in cell}
        return plainly or (set() if self._options.separator == "semicolon" else {"."})

    def _exact(self, number: Real | Decimal | Fraction, text: str) -> int | Ratio:
        """A float stands for its shortest decimal, so 0.1 is a tenth."""
        try:
            is_whole = int(number) == number  # type: ignore[arg-type]
        except (ValueError, OverflowError):
            raise InputError(f"{self._name} has {text:.60}, which is not {self._wanted}") from None
        if is_whole:
            return checked_integer(int(number), None)  # type: ignore[arg-type]
        if not self._known.is_real:
            hint = "to allow fractions, declare it over float, or in FO-dot over Real"
            raise InputError(f"{self._name} has {text:.60}, which is not an integer", hint=hint)
        return checked_number(Fraction(str(number)), None)

    def _warn_of_slips(self, elements: Sequence[Element]) -> None:
        """A type that is not listed takes any cell as an element, so warn of `Ann` beside `ann`."""
        names = [i for i, element in enumerate(elements) if isinstance(element, str)]
        hint = f"list the elements of {self._known.type.name} to have the data checked"
        if len(names) == 1 and len(elements) > 2:
            message = f"{self._name} has {elements[names[0]]!r:.60} among numbers, and it is read as a name"
            self._notices.append(Notice(message, self._place(names[0]), hint))
        spellings: dict[str, int] = {}
        for index in names:
            first = spellings.setdefault(plain(str(elements[index])).casefold().rstrip("."), index)
            if elements[first] != elements[index] and len(str(elements[index])) > 2:
                message = f"{elements[first]!r} and {elements[index]!r} are read as two different elements"
                self._notices.append(Notice(message, self._place(index), hint))
                return


def _constructed(text: str) -> Element:
    """As in a structure, or else as in ASP."""
    with suppress(InputError):
        tokens = Lexer([Source("<cell>", text)], Limits())
        element = parse_element(tokens)
        if tokens.at(END):
            return element
    return parse_term(text)
