"""Phrases that many messages need."""

from collections.abc import Iterable


def suggestion(name: str, known: Iterable[str]) -> str | None:
    """The hint for a name that may be a misspelling of a known one."""
    from difflib import get_close_matches

    spellings = {candidate.casefold(): candidate for candidate in known if candidate != name}
    close = get_close_matches(name.casefold(), spellings, n=1, cutoff=0.65)
    return f"did you mean {spellings[close[0]]}?" if close else None


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
