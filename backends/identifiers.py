"""Identifiers for the user's names in a language with other rules: the same name, unless that cannot be."""

import re
import unicodedata
from collections.abc import Callable, Container


def plain(name: str) -> str:
    """The nearest name that has only ASCII letters, digits and underscores, and starts with a letter."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    if re.fullmatch(r"[A-Za-z]\w*", letters, re.ASCII):
        return letters
    words = re.sub(r"\W+", "_", letters, flags=re.ASCII).strip("_")
    return words if words[:1].isalpha() else f"x{words}" if words else "unnamed"


class Identifiers:
    """One namespace. Names that are claimed first are the least likely to be altered."""

    def __init__(self, is_reserved: Callable[[str], bool] = lambda _: False) -> None:
        self._is_reserved = is_reserved
        self._taken: set[str] = set()
        self._suffixes: dict[str, int] = {}

    def is_free(self, name: str) -> bool:
        return name not in self._taken and not self._is_reserved(name)

    def claim(self, name: str) -> str:
        """The name itself, or else `name_`, `name_2`, `name_3`..."""
        free = name
        while not self.is_free(free):
            self._suffixes[name] = self._suffixes.get(name, 0) + 1
            free = _suffixed(name, self._suffixes[name])
        self._taken.add(free)
        return free

    def local(self, name: str, enclosing: Container[str]) -> str:
        """A name that hides no claimed or enclosing one. It stays free for other scopes."""
        free, attempts = name, 0
        while not self.is_free(free) or free in enclosing:
            attempts += 1
            free = _suffixed(name, attempts)
        return free


def _suffixed(name: str, attempt: int) -> str:
    return f"{name}_{attempt if attempt > 1 else ''}"
