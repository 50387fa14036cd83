"""What the sheet or file of a symbol is called, and its columns. Saving and reading must agree on both."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple
from zlib import crc32

from ldsymc.frontends.assembly.declarations import BUILT_IN, Declaration, is_function

_LONGEST = 31
"""Excel's limit for the name of a sheet."""
_RESERVED = re.compile("history|con|prn|aux|nul|com[0-9]|lpt[0-9]", re.IGNORECASE)
"""Excel keeps the first for itself, and Windows the others."""


class Heading(NamedTuple):
    name: str
    titles: tuple[str, ...]

    @staticmethod
    def of(name: str, types: Sequence[str | None], has_value: bool) -> "Heading":
        """`types` has a name for each argument, or None for a built-in type. The symbol titles its value."""
        words = [type_ or "value" for type_ in types]
        taken = [*words, name] if has_value else words
        numbered = (
            f"{word} {words[: at + 1].count(word)}" if taken.count(word) > 1 else word
            for at, word in enumerate(words)
        )
        return Heading(name, (*numbered, name) if has_value or not types else tuple(numbered))

    @staticmethod
    def declared(declaration: Declaration) -> "Heading":
        has_value = is_function(declaration)
        arguments = declaration.columns[: len(declaration.columns) - has_value]
        return Heading.of(declaration.name, [None if t in BUILT_IN else t.name for t in arguments], has_value)


def table_names(symbols: Sequence[Heading], types: Collection[str]) -> list[str]:
    """Each symbol's own name, or if that is shared, too long or illegal anywhere, one such as `p~3fa2`.

    The digits come from the name and the titles, so they stay as they are when the vocabulary grows.
    """
    uses, names = Counter(symbol.name.casefold() for symbol in symbols), dict[str, str]()
    for symbol in symbols:
        name = stem = re.sub(r"[^\w]", "_", symbol.name)
        is_legal = name == symbol.name and 0 < len(name) <= _LONGEST and not _RESERVED.fullmatch(name)
        if not is_legal or uses[name.casefold()] > 1 or name in types:
            digits = crc32("\0".join([symbol.name, *symbol.titles]).encode(errors="replace"))
            while (name := f"{stem[: _LONGEST - 5]}~{digits % 0x10000:04x}").casefold() in names:
                digits += 1
        names[name.casefold()] = name
    return list(names.values())
