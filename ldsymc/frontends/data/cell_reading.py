"""From a column of cells to elements, in the light of the type that the column is for."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property
from numbers import Real

import numpy as np

from ldsymc.errors import Error, InputError, Notice, Place
from ldsymc.frontends.assembly.assembler import Assembly
from ldsymc.frontends.assembly.declarations import INTEGER, STRING, TypeDeclaration
from ldsymc.frontends.assembly.tables import Truth
from ldsymc.frontends.assembly.tuples import OBJECT_COST, checked_integer, parse_integer
from ldsymc.frontends.assembly.type_elements import constructors_of
from ldsymc.frontends.data.asp_facts import parse_term
from ldsymc.frontends.data.frames import INTEGER_TEXT, Column
from ldsymc.frontends.data.options import THOUSANDS, Options, to_add
from ldsymc.ir.elements import MAX_INTEGER, Constructed, Domain, Element

_INTEGER = re.compile(INTEGER_TEXT)
_INTEGERS = re.compile(rf"(?:{INTEGER_TEXT}\0)*+")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[., '’][0-9]+)*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_WITH_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_CODE = re.compile(r"0[0-9]+|\+[0-9 ]+|[0-9]+[eE][0-9]+")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|#+)")
_MISSING = frozenset(["n/a", "na", "nan", "null", "none", "nil", "inf", "-inf", "infinity", "-", "?"])
_TRUTHS = {"true": True, "yes": True, "y": True, "x": True, "✓": True, "1": True, "1.0": True}
_TRUTHS |= {"false": False, "no": False, "n": False, "0": False, "0.0": False, "": False}


def truth(cell: object) -> bool | None:
    """What a cell says if it is a tick, a yes or a no."""
    return _TRUTHS.get("" if cell is None else str(cell).casefold())


def is_number(cell: object) -> bool:
    return bool(_NUMBER.fullmatch(_plain(cell))) if isinstance(cell, str) else isinstance(cell, Real)


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING or bool(_SPREADSHEET_ERROR.fullmatch(cell))


def simplified(name: object) -> str:
    """Without case, spaces, dots, dashes and underscores: `Max Shifts` and `max_shifts` are one name."""
    return re.sub(r"[\s._-]", "", unicodedata.normalize("NFKC", str(name)).casefold())


def _plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")


class Known:
    """What the specification and the data so far say of a type."""

    def __init__(self, type_: TypeDeclaration, assembly: Assembly) -> None:
        self.type, self._limits = type_, assembly.limits
        self._listing = assembly.given.get(type_, {}).get(Truth.EXACT)
        self.is_listed = self._listing is not None or type_.constructors is not None

    @cached_property
    def names(self) -> frozenset[str]:
        listed = self._listing.names if self._listing else ()
        return frozenset([*map(str, listed), *(c.name for c in constructors_of(self.type))])

    @cached_property
    def _integers(self) -> list[Domain]:
        return [Domain.of(self._listing.codes[:, 0]), *self._listing.intervals] if self._listing else []

    @cached_property
    def is_numeric(self) -> bool:
        return self.type.isa(INTEGER) or (not self.names and any(d.size for d in self._integers))

    def __contains__(self, cell: object) -> bool:
        text = str(cell)
        return text in self.names or bool(
            _INTEGER.fullmatch(text) and any(int(text) in d for d in self._integers)
        )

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
        if not known.names and not known.type.isa(STRING):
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
        return all(
            is_number(cell) and not _CODE.fullmatch(cell) for part in ([first], cells) for cell in part
        )

    def _element(self, cell: object) -> Element:
        if isinstance(cell, np.generic) and not isinstance(cell, np.datetime64 | np.timedelta64):
            cell = cell.item()
        if isinstance(cell, str):
            return self._from_text(cell if cell.isascii() else unicodedata.normalize("NFC", cell))
        if isinstance(cell, bool):
            if str(cell).lower() in self._known.names:
                return str(cell).lower()
        elif isinstance(cell, Real | Decimal):
            integer = self._whole(cell, str(cell))
            return str(integer) if str(integer) in self._known.names else integer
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
        if self._column.is_text and text[:1] == "#" and _SPREADSHEET_ERROR.fullmatch(text):
            raise InputError(f"{self._name} has {text}, which is a spreadsheet's error and not a value")
        if known.type.isa(STRING):
            return text
        if (self._column.is_text or known.is_listed) and _INTEGER.fullmatch(text):
            return int(text)
        if self._is_numeric:
            return self._number(text)
        if known.names == {"true", "false"} and truth(text) is not None:
            return str(truth(text)).lower()
        if "(" in text and constructors_of(known.type):
            return parse_term(text)
        return text

    def _number(self, cell: str) -> int:
        text = _plain(cell).strip()
        if not _NUMBER.fullmatch(text):
            raise InputError(f"{self._name} has {cell!r:.60} where an integer belongs")
        if marked := _WITH_THOUSANDS.fullmatch(text):
            mark, chosen = marked[1], THOUSANDS.get(self._options.thousands or "")
            could_be_decimal = mark in ".," and text.count(".") + text.count(",") == 1
            if could_be_decimal and chosen is None:
                word = "comma" if mark == "," else "point"
                raise InputError(
                    f"cannot tell whether the {word} in {cell} marks thousands or decimals",
                    hint=f"if it marks thousands, {to_add(f'thousands={word}')}",
                )
            if not could_be_decimal or mark == chosen:
                text = text.replace(mark, "")
        if text.lstrip("+-").isdecimal():
            return parse_integer(text, None)
        try:
            return self._whole(Decimal(text.replace(",", ".")), cell)
        except ArithmeticError:
            raise InputError(f"{self._name} has {cell!r:.60}, which is not an integer") from None

    def _whole(self, number: Real | Decimal, text: str) -> int:
        try:
            integer = int(number)  # type: ignore[arg-type]
        except (ValueError, OverflowError):
            integer = None
        if integer is None or integer != number:
            hint = "real numbers cannot be compiled: scale the values to integers"
            raise InputError(f"{self._name} has {text:.60}, which is not an integer", hint=hint)
        return checked_integer(integer, None)

    def _warn_of_slips(self, elements: Sequence[Element]) -> None:
        """A type that is not listed takes any cell as an element, so warn of `Ann` beside `ann`."""
        names = [i for i, element in enumerate(elements) if isinstance(element, str)]
        hint = f"list the elements of {self._known.type.name} to have the data checked"
        if len(names) == 1 and len(elements) > 2:
            message = f"{self._name} has {elements[names[0]]!r:.60} among numbers, and it is read as a name"
            self._notices.append(Notice(message, self._place(names[0]), hint))
        spellings: dict[str, int] = {}
        for index in names:
            first = spellings.setdefault(_plain(str(elements[index])).casefold().rstrip("."), index)
            if elements[first] != elements[index] and len(str(elements[index])) > 2:
                message = f"{elements[first]!r} and {elements[index]!r} are read as two different elements"
                self._notices.append(Notice(message, self._place(index), hint))
                return
