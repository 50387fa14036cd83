"""What the command says: results on standard output; warnings, progress and statistics on standard error."""

import os
import signal
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from ldsymc.errors import InputError, Notice
from ldsymc.support.events import Began, Ended, Event, Grounded, Improved, Working
from ldsymc.support.files import buffered, write_error
from ldsymc.support.programs import printable
from ldsymc.support.resources import OutOfTime

_TICK_SECONDS = 0.1
_QUIET_SECONDS = 0.5
"""A run that is over sooner shows no progress."""
_ERASE_LINE = "\r\x1b[K"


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
            case Improved(objective):
                self.tell(f"objective {objective}")
            case Notice() if event not in self._told:
                self._told.add(event)
                self.tell(str(event))

    def _enter(self, stages: list[str]) -> None:
        """Time counts for the innermost stage alone."""
        now = time.monotonic()
        for stage in self._stages[-1:]:
            self._seconds[stage] = self._seconds.pop(stage, 0) + now - self._entered
        self._stages, self._entered, self._activity = stages, now, "".join(stages[-1:])

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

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
        except BrokenPipeError:
            raise
        except OSError as error:
            raise write_error(error, "to standard output") from None

    @contextmanager
    def progress(self) -> Iterator[None]:
        try:
            with _ticking(self._draw if self._is_terminal else None):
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

        with _ticking(None if seconds is None else tick):
            yield

    def statistics(self) -> str:
        lines = [f"{seconds:10.3f} s  {stage}" for stage, seconds in self._seconds.items()]
        lines.append(f"{self.elapsed:10.3f} s  in all")
        if self._constraints:
            lines.append(f"\n{'clauses':>13}{'literals':>15}")
            for origin, literals in self._literals.most_common():
                lines.append(f"{self._constraints[origin]:13,}{literals:15,}  {printable(origin)}")
            lines.append(f"{self._constraints.total():13,}{self._literals.total():15,}  in all")
        return "\n".join(lines)

    def _draw(self) -> None:
        if not self._is_terminal or self._is_busy or self.elapsed < _QUIET_SECONDS:
            return
        clauses = f"{self._constraints.total():,} clauses  " if self._constraints else ""
        line = printable(f"{self.elapsed:.0f} s  {clauses}{self._activity}")
        with suppress(OSError):  # straight to the descriptor: a signal handler may interrupt a buffered write
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            self._is_drawn = True
            os.write(sys.stderr.fileno(), (_ERASE_LINE + line[: width - 1]).encode())

    def _erase(self) -> None:
        if self._is_drawn:
            self._is_drawn = False
            with suppress(OSError):
                os.write(sys.stderr.fileno(), _ERASE_LINE.encode())

    @contextmanager
    def _without_progress(self) -> Iterator[None]:
        self._is_busy = True
        self._erase()
        try:
            yield
        finally:
            self._is_busy = False


@contextmanager
def _ticking(tick: Callable[[], None] | None) -> Iterator[None]:
    """Call `tick` now and then, from a timer's signal: a thread would stop workers from being forked."""
    if tick is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    outer_handler = signal.signal(signal.SIGALRM, lambda number, frame: tick())
    outer_timer = signal.setitimer(signal.ITIMER_REAL, _TICK_SECONDS, _TICK_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *outer_timer)
        signal.signal(signal.SIGALRM, outer_handler)
