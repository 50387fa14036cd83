"""Users' files as text, however their editor saved them, and places in that text."""

from __future__ import annotations

import codecs
import os
import re
import unicodedata
from pathlib import Path

from ldsymc.errors import InputError, Notice, Place

is_file = os.path.isfile  # `Path.is_file` raises for a name that is too long or a folder that is locked
is_folder = os.path.isdir

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
STRAY_BYTE = "[\udc80-\udcff]"
"""What `surrogateescape` makes of a byte that is no part of a character in UTF-8."""
_WESTERN = "[\\ufeff\\xa0-\\u017f\\u2000-\\u20ff]"
"""In Windows-1252 the bytes of these would be pairs such as `Ã©`, which no text has."""


class Source:
    """A named text, with `\\n` for every line end, no byte-order mark, and accents composed."""

    def __init__(self, name: str, text: str) -> None:
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if not text.isascii():
            text = unicodedata.normalize("NFC", text.lstrip("\ufeff"))
        self.name, self.text = name, text.removesuffix("\x1a")
        self._line = (1, 0, self.text[: self._line_end(0)])  # the last one asked for: number, start, text
        self.notices: list[Notice] = []
        self.holds_tables = False
        """Whether it names a workbook or a folder of CSV files, which has no text and is opened later."""

    @staticmethod
    def read(path: str | os.PathLike[str]) -> Source:
        """One of the user's inputs: a text, a workbook or a folder."""
        name = os.fspath(path)
        if not names_tables(name):
            return Source.read_text(name)
        source = Source(name, "")
        source.holds_tables = True
        return source

    @staticmethod
    def read_text(path: str | os.PathLike[str], place: Place | None = None) -> Source:
        """`place` is where another file asks for this one."""
        name = os.fspath(path)
        return Source.of_bytes(name, read_bytes(name, place), place)

    @staticmethod
    def of_bytes(name: str, content: bytes, place: Place | None = None) -> Source:
        """From UTF-8, UTF-16, UTF-32 or Windows-1252."""
        text = _decode(content)
        if text is None or "\0" in text:
            raise InputError(f"{name} is not a text file", place, "unpack it, or save it as UTF-8 text")
        stray = None if text.isascii() else re.search(STRAY_BYTE, text)
        if stray is None:
            return Source(name, text)
        source = Source(name, re.sub(STRAY_BYTE, lambda byte: _decode_line(_escaped(byte)), text))
        message = (
            f"this file is in UTF-8, but the byte 0x{_escaped(stray)[0]:02X} here is not; "
            "it and any others like it are read as Windows-1252"
        )
        before = Source(name, text[: stray.start()]).text
        source.notices.append(Notice(message, source.place(len(before)), "type this character again"))
        return source

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()

    def place(self, offset: int) -> Place:
        """Costs the distance from the place asked for before, so a pass over the text is linear."""
        number, start, line = self._line
        if not start <= offset <= start + len(line):
            if offset > start:
                number += self.text.count("\n", start, offset)
            else:
                number -= self.text.count("\n", offset, start)
            start = self.text.rfind("\n", 0, offset) + 1
            line = self.text[start : self._line_end(offset)]
            self._line = (number, start, line)
        return Place(self.name, number, offset - start + 1, line)

    def _line_end(self, offset: int) -> int:
        end = self.text.find("\n", offset)
        return len(self.text) if end < 0 else end


def is_workbook(path: str) -> bool:
    return path.lower().endswith(WORKBOOK_SUFFIXES)


def names_tables(path: str) -> bool:
    return is_workbook(path) or is_folder(path)


def read_bytes(path: str, place: Place | None = None) -> bytes:
    try:
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}", place) from None


def _escaped(stray: re.Match[str]) -> bytes:
    return stray[0].encode(errors="surrogateescape")


def _decode(content: bytes) -> str | None:
    """In a file that is UTF-8 but for some bytes, those are left as `STRAY_BYTE`."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content:  # UTF-16 without a mark has a zero in each ASCII character
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
        if content.count(0) * 4 < len(content):
            return None
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            return None
    text = content.decode(errors="surrogateescape")
    strays = len(re.findall(STRAY_BYTE, text))
    accents = len(re.findall(r"[^\x00-\x7f]", text)) - strays  # other encodings make a few by chance
    if accents >= 2 * strays - 1 or (re.search(_WESTERN, text) and not re.search(STRAY_BYTE * 3, text)):
        return text
    return "".join(map(_decode_line, content.splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    """Line by line, because a file that two editors have saved can mix encodings."""
    for encoding in ("utf-8", "cp1252"):
        try:
            return line.decode(encoding)
        except UnicodeDecodeError:
            continue
    return line.decode("latin-1")
