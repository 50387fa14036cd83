"""What can go wrong for a user, and where. Any other exception is a bug in ldsymc."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Place:
    """A position in a user's file. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    source_line: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


_EXCERPT_WIDTH = 120


def _located(kind: str, message: str, place: Place | None, hint: str | None) -> str:
    lines = [f"{place}: {kind}: {message}" if place else f"{kind}: {message}"]
    if place and place.source_line:
        start = max(0, place.column - _EXCERPT_WIDTH * 2 // 3)
        excerpt = place.source_line[start : start + _EXCERPT_WIDTH]
        lines.append("    " + "".join(c if c.isprintable() else " " for c in excerpt).rstrip())
        lines.append("    " + " " * (place.column - 1 - start) + "^")
    if hint:
        lines.append(f"  hint: {hint}")
    return "\n".join(lines)


@dataclass(frozen=True)
class Notice:
    """A warning: the input has a meaning, but perhaps not the one that its author intended."""

    message: str
    place: Place | None = None
    hint: str | None = None

    def __str__(self) -> str:
        return _located("warning", self.message, self.place, self.hint)


class Error(Exception):
    """A failure with its cause, its place if it has one, and a way out if we know one."""

    exit_status = 1

    def __init__(self, message: str, place: Place | None = None, hint: str | None = None) -> None:
        super().__init__(message, place, hint)
        self.message, self.place, self.hint = message, place, hint

    def __str__(self) -> str:
        return _located("error", self.message, self.place, self.hint)


class InputError(Error):
    """A specification or data file is wrong, or uses a construct that cannot be compiled."""


class UsageError(Error):
    """The options contradict one another or name something that does not exist."""

    exit_status = 2


class LimitError(Error):
    """The work would pass one of the limits in `ldsymc.limits`, or the range of its integers."""

    exit_status = 3


class SolverError(Error):
    """A solver is missing, crashed, or gave an answer that is not a model."""

    exit_status = 3


@contextmanager
def blaming(place: Place | None) -> Iterator[None]:
    """Give this place to the errors from below that have none."""
    try:
        yield
    except Error as error:
        if error.place is not None or place is None:
            raise
        raise type(error)(error.message, place, error.hint) from None
