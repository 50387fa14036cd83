"""Users' files as text, however their editor saved them, and places in that text."""

from __future__ import annotations

import codecs
import os
import unicodedata
from pathlib import Path

from ldsymc.errors import InputError, Place

is_file = os.path.isfile  # `Path.is_file` raises for a name that is too long or a folder that is locked

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Source:
    """A named text, with `\\n` for every line end, no byte-order mark, and accents composed."""

    def __init__(self, name: str, text: str) -> None:
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if not text.isascii():
            text = unicodedata.normalize("NFC", text.lstrip("\ufeff"))
        self.name, self.text = name, text.removesuffix("\x1a")
        self._line = (1, 0, self.text[: self._line_end(0)])  # the last one asked for: number, start, text

    @staticmethod
    def read(path: str | os.PathLike[str], place: Place | None = None) -> Source:
        """Read UTF-8, UTF-16, UTF-32 or Windows-1252. `place` is where another file asks for this one."""
        name = os.fspath(path)
        try:
            content = Path(name).read_bytes()
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}", place) from None
        text = _decode(content)
        if text is None or "\0" in text:
            raise InputError(f"{name} is not a text file", place, "unpack it, or save it as UTF-8 text")
        return Source(name, text)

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


def _decode(content: bytes) -> str | None:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content:  # UTF-16 without a mark has a zero in each ASCII character
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
        if content.count(0) * 4 < len(content):
            return None
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        return None if encoding else "".join(map(_decode_line, content.splitlines(keepends=True)))


def _decode_line(line: bytes) -> str:
    """Line by line, because a file that two editors have saved can mix encodings."""
    for encoding in ("utf-8", "cp1252"):
        try:
            return line.decode(encoding)
        except UnicodeDecodeError:
            continue
    return line.decode("latin-1")
