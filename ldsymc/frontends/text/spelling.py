"""How an element is written in a structure or a message, so that it is read back as itself."""

import re
from collections.abc import Iterable
from unicodedata import is_normalized

from ldsymc.ir.elements import Constructed, Element

NAME = r"[^\W\d][\w']*+"
_NAME = re.compile(NAME)
_KEYWORDS = frozenset(["true", "false", "procedure", "generate", "include", "using"])


def spell_name(name: str) -> str:
    """Bare if it can be, else in quotes, else as `e"..."` with the escapes of JSON."""
    if name.isprintable() and '"' not in name and is_normalized("NFC", name):
        return name if _NAME.fullmatch(name) and name not in _KEYWORDS else f'"{name}"'
    import json

    return "e" + json.dumps(name)


def spell(element: Element) -> str:
    if isinstance(element, Constructed):
        return spell_name(element.name) + (f"({spell_row(element.arguments)})" if element.arguments else "")
    return spell_name(element) if isinstance(element, str) else str(element)


def spell_row(elements: Iterable[Element]) -> str:
    return ",".join(map(spell, elements))
