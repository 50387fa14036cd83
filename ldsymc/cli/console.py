"""What the command says: results on standard output; warnings, progress and statistics on standard error."""

import os
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import BinaryIO

from ldsymc.errors import InputError, Notice
from ldsymc.support import system
from ldsymc.support.events import (
    Began,
    Bounded,
    Ended,
    Event,
    Grounded,
    Improved,
    Number,
    Numbered,
    Won,
    Working,
)
from ldsymc.support.files import buffered, write_error
from ldsymc.support.programs import printable
from ldsymc.support.resources import OutOfTime

_TICK_SECONDS = 0.1
_QUIET_SECONDS = 0.5
"""A run that is over sooner shows no progress."""
_SECONDS_PER_BOUND = 1.0
"""A proved bound can rise thousands of times, so only some get a line."""


def describe_gap(objective: Number | None, bound: Number) -> str:
    """As a share of the larger of the two, which is defined also when one of them is 0."""
    if objective is None or objective == bound:
        return f"bound {bound}"
    percent = 100 * abs(float(objective - bound)) / max(abs(float(objective)), abs(float(bound)))
    return f"bound {bound} (gap {max(percent, 0.1):.1f}%)"


class Console:
    """The observer of a run. The progress line is only ever drawn on a terminal."""

    def __init__(self) -> None:
        self._start = self._entered = time.monotonic()
        self._stages: list[str] = []
        self._is_terminal = bool(sys.stderr) and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._is_drawn = self._is_busy = False
        self._activity = ""
        self._told: set[Notice] = set()
        self._seconds: dict[str, float] = {}
        self._constraints: Counter[str] = Counter()
        self._literals: Counter[str] = Counter()
        self._variables = 0
        self._winners: list[str] = []
        self._objective: Number | None = None
        self._bound: Number | None = None
        self._next_bound_line = _SECONDS_PER_BOUND

    def __call__(self, event: Event) -> None:
        match event:
            case Working(activity):
                self._activity = activity
            case Began(stage):
                self._enter([*self._stages, stage])
            case Ended(stage):
                self._enter(self._stages[: self._stages.index(stage)] if stage in self._stages else [])
            case Grounded(origin, constraints, literals):
                self._constraints[origin] += constraints
                self._literals[origin] += literals
            case Numbered(variables):
                self._variables = max(self._variables, variables)
            case Improved(objective):
                self._objective = objective
                self.tell(f"objective {objective}")
            case Bounded(bound):
                self._bound = bound
            case Won(member):
                self._winners.append(member)
            case Notice() if event not in self._told:
                self._told.add(event)
                self.tell(str(event))
        if isinstance(event, Improved | Bounded):
            self._tell_bound()

    def _tell_bound(self) -> None:
        """For a log. A terminal has the bound in its progress line."""
        if self._bound is not None and not self._is_terminal and self.elapsed >= self._next_bound_line:
            self._next_bound_line = self.elapsed + _SECONDS_PER_BOUND
            self.tell(describe_gap(self._objective, self._bound))

    def _enter(self, stages: list[str]) -> None:
        """Time counts for the innermost stage alone."""
        now = time.monotonic()
        for stage in self._stages[-1:]:
            self._seconds[stage] = self._seconds.pop(stage, 0) + now - self._entered
        self._stages, self._entered, self._activity = stages, now, "".join(stages[-1:])

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def suggest(self, hint: str) -> None:
        """Only to a person: a script that reads standard error does not expect it."""
        if self._is_terminal:
            self.tell(f"hint: {hint}")

    def tell(self, message: str) -> None:
        """Nobody need be listening: the results matter more."""
        with self._without_progress(), suppress(OSError):
            if sys.stderr:
                print(message, file=sys.stderr, flush=True)

    def print(self, text: str) -> None:
        with self._without_progress(), self.output() as out:
            out.write(text.removesuffix("\n").encode() + b"\n")

    @contextmanager
    def output(self) -> Iterator[BinaryIO]:
        """Standard output, which is UTF-8 in any locale."""
        if sys.stdout is None:
            raise InputError("standard output is closed")
        try:
            with buffered(sys.stdout.buffer) as out:
                yield out
        except OSError as error:
            if system.is_broken_pipe(error):
                raise BrokenPipeError from None
            raise write_error(error, "to standard output") from None

    @contextmanager
    def progress(self) -> Iterator[None]:
        try:
            with system.ticking(self._draw, _TICK_SECONDS) if self._is_terminal else nullcontext():
                yield
        finally:
            self._erase()

    @contextmanager
    def time_limit(self, seconds: float | None) -> Iterator[None]:
        """For work in this process, which is interrupted once the whole run has taken so long."""

        def tick() -> None:
            self._draw()
            if seconds is not None and self.elapsed > seconds:
                raise OutOfTime

        with nullcontext() if seconds is None else system.ticking(tick, _TICK_SECONDS):
            yield

    def statistics(self) -> str:
        lines = [f"{seconds:10.3f} s  {stage}" for stage, seconds in self._seconds.items()]
        lines.append(f"{self.elapsed:10.3f} s  in all")
        if self._constraints:
            lines.append(f"\n{'clauses':>13}{'literals':>15}")
            for origin, literals in self._literals.most_common():
                lines.append(f"{self._constraints[origin]:13,}{literals:15,}  {printable(origin)}")
            lines.append(f"{self._constraints.total():13,}{self._literals.total():15,}  in all")
        if self._variables:
            lines.append(f"{self._variables:13,} variables")
        lines += [f"won by {member}" for member in dict.fromkeys(self._winners)]
        return "\n".join(lines)

    def _draw(self) -> None:
        if not self._is_terminal or self._is_busy or self.elapsed < _QUIET_SECONDS:
            return
        clauses = f"{self._constraints.total():,} clauses  " if self._constraints else ""
        objective = "" if self._objective is None else f"objective {self._objective}  "
        bound = "" if self._bound is None else f"{describe_gap(self._objective, self._bound)}  "
        line = printable(f"{self.elapsed:.0f} s  {objective}{bound}{clauses}{self._activity}")
        with suppress(OSError):  # straight to the descriptor: a signal handler may interrupt a buffered write
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            self._is_drawn = True
            os.write(sys.stderr.fileno(), (system.line_eraser() + line[: width - 1]).encode())

    def _erase(self) -> None:
        if self._is_drawn:
            self._is_drawn = False
            with suppress(OSError):
                os.write(sys.stderr.fileno(), system.line_eraser().encode())

    @contextmanager
    def _without_progress(self) -> Iterator[None]:
        self._is_busy = True
        self._erase()
        try:
            yield
        finally:
            self._is_busy = False
