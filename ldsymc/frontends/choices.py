"""What the user chose outside the files: which blocks to use, and data that overrides theirs."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from ldsymc.frontends.text.sources import Source


class Choices(NamedTuple):
    theory: str | None = None
    structure: str | None = None
    output_vocabulary: str | None = None
    minimize: str | None = None
    """The name of a term block, or the text of a term. So is `maximize`."""
    maximize: str | None = None
    size: int | None = None
    """The size of every type that nothing else gives an element."""
    data: Mapping[str, object] = MappingProxyType({})
    """For the name of a type or symbol, a string as `-D` takes it, a path, or a Python value."""

    def objective(self) -> Source | None:
        """The text of `minimize` or `maximize`, named for its flag so that an error can point into it."""
        flag, text = ("--minimize", self.minimize) if self.maximize is None else ("--maximize", self.maximize)
        return None if text is None else Source(flag, text)
