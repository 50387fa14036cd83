"""The sizes at which ldsymc refuses a problem, so that it fails in seconds and not out of memory."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """Each field has a flag: `size` is `--max-size`, and so on."""

    size: int = 1_000_000_000
    """Ground instances of one sentence: about the number of its literals."""
    atoms: int = 50_000_000
    """Undecided atoms of the problem, and elements or tuples of any one type or table that is listed."""
    depth: int = 200
    """Nesting of formulas and terms."""
