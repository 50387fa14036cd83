"""The options that may follow a file's name in `-D Name=@file,key=value`, and the reading of that file.

They use no character that a shell treats specially, so a hint can be pasted as it is.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from ldsymc.errors import InputError, Notice, UsageError
from ldsymc.frontends.text.sources import STRAY_BYTE, Source, is_file, read_bytes
from ldsymc.support.wording import suggestion

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " ", "none": "\n"}
AFTER_THE_NAME = "after the file's name"
THOUSANDS = {"comma": ",", "point": "."}

_VALUES = {
    "header": ("yes|no", "yes or no"),
    "columns": (r"[^+]+(\+[^+]+)*", "names or numbers joined by +"),
    "lines": (r"[0-9]{0,18}\.\.[0-9]{0,18}", "FIRST..LAST, where either may be left out"),
    "separator": ("|".join(SEPARATORS), ", ".join(SEPARATORS)),
    "thousands": ("|".join(THOUSANDS), "comma or point"),
    "layout": ("rows|grid", "rows or grid"),
    "empty": ("skip", "skip"),
    "encoding": (".+", "the name of an encoding"),
    "key": (".+", "a key of the JSON object"),
    "sheet": (".+", "the name of a sheet"),
}
_SPREADSHEETS = (".xls", ".xlsb", ".ods", ".numbers")
_UNICODE_MARKS = (b"\xff\xfe", b"\xfe\xff")


@dataclass(frozen=True)
class Options:
    """An option that is None is worked out from the content of the file. See docs/inputs.md."""

    header: str | None = None
    columns: str | None = None
    lines: str | None = None
    separator: str | None = None
    thousands: str | None = None
    layout: str | None = None
    empty: str | None = None
    encoding: str | None = None
    key: str | None = None
    sheet: str | None = None

    @property
    def line_range(self) -> tuple[int, int | None]:
        first, _, last = (self.lines or "..").partition("..")
        return int(first or 1), int(last) if last else None


def split_options(reference: str) -> tuple[str, Options]:
    """The path and its options. If a file is really named `a,key=b`, that is a path without options."""
    path, *settings = re.split(r",(?=[a-z]+=)", reference)
    if not settings or is_file(reference):
        return reference, Options()
    chosen = dict(setting.split("=", 1) for setting in settings)
    for key, value in chosen.items():
        if key not in _VALUES:
            hint = suggestion(key, _VALUES) or f"the options are {', '.join(_VALUES)}"
            raise UsageError(f"a data file has no option {key}", hint=hint)
        if not re.fullmatch(_VALUES[key][0], value):
            raise UsageError(f"the option {key} takes {_VALUES[key][1]}, not {value!r}")
    return path, Options(**chosen)


def to_add(*options: str) -> str:
    """The hint that names the options that would settle a doubt."""
    return f"add {' or '.join(f',{option}' for option in options)} {AFTER_THE_NAME}"


def read_file(path: str, options: Options, notices: list[Notice]) -> Source:
    """Warns if it has to guess the encoding, since a wrong guess changes the names of elements."""
    if Path(path).suffix.lower() in _SPREADSHEETS:
        raise InputError(f"{path} is a workbook in a format that cannot be read", hint="save it as .xlsx")
    if options.sheet:
        raise UsageError(f"{path} is not a workbook, so it has no sheet {options.sheet}")
    if options.encoding:
        return _decoded(path, options.encoding)
    source = Source.read_text(path)
    notices += source.notices
    if not source.text.isascii() and not source.notices and is_file(path):
        _check_code_page(Path(path).read_bytes(), source, notices)
    return source


def _decoded(path: str, encoding: str) -> Source:
    try:
        return Source(path, read_bytes(path).decode(encoding))
    except LookupError:
        raise UsageError(f"there is no text encoding {encoding}") from None
    except UnicodeDecodeError as error:
        before = Source(path, error.object[: error.start].decode(encoding, "replace"))
        raise InputError(
            f"{path} is not in the encoding {encoding}", before.place(len(before.text))
        ) from None
    except ValueError:
        raise InputError(f"{path} is not in the encoding {encoding}") from None


def _check_code_page(content: bytes, source: Source, notices: list[Notice]) -> None:
    if content.startswith(_UNICODE_MARKS) or b"\0" in content:
        return
    undecoded = content.decode(errors="surrogateescape")
    if not re.search(STRAY_BYTE, undecoded):
        return
    if foreign := re.search(r"[^\x00-\x7f]{3}", source.text):  # Western words have accents here and there
        raise InputError(
            "this file is not in UTF-8, and does not look like Windows-1252",
            source.place(foreign.start()),
            f"save it as UTF-8, or {to_add('encoding=NAME')} (such as cp1251, gbk, cp932 or cp949)",
        )
    accent = re.search(r"[^\x00-\x7f]", source.text)
    message = "this file is not in UTF-8, so it is read as Windows-1252"
    notices.append(Notice(message, accent and source.place(accent.start()), to_add("encoding=NAME")))
