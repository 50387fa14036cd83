"""Running a solver that is another program, without a shell.

A backend's search runs in a worker process (see `solving.worker`), which is stopped together with all that it
has started and whose temporary directory is then removed. So nothing here deals with time limits. But many
solvers print their best model on SIGTERM, so the worker outlives that signal while it reads from one.
"""

from __future__ import annotations

import shutil
import signal
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ldsymc.errors import SolverError, UsageError
from ldsymc.support import system

_PLACEHOLDER = "{}"
_QUOTED_LINES = 5


@dataclass(frozen=True)
class Program:
    """A solver that a backend knows by name."""

    command: tuple[str, ...]
    """The input file replaces `{}`, or else comes last."""
    install: str
    """The command that installs it."""


def find_command(solver: str | None, known: Mapping[str, Program]) -> list[str]:
    """The words of `--solver`: a known name, a command line, or for `None` the first installed known name."""
    if solver is None:
        for program in known.values():
            if command := _installed(program):
                return command
        if not known:
            raise UsageError("this target has no solver of its own", hint="give a command with --solver")
        raise SolverError(
            f"found no solver for this target: looked for {', '.join(known)}",
            hint=f"install one with `{next(iter(known.values())).install}`, or give a command with --solver",
        )
    words = [solver] if solver in known else _split(solver)
    if command := _installed(known[solver]) if solver in known else _located(words):
        return command
    if words[0] in known:
        hint = f"install it with `{known[words[0]].install}`"
    else:
        hint = "--solver takes a command line" + (f", or one of {', '.join(known)}" if known else "")
    raise SolverError(f"the solver `{words[0]}` is not installed, or not on the PATH", hint=hint)


def _installed(program: Program) -> list[str] | None:
    has_its_files = all(Path(word).exists() for word in program.command if word.startswith("/"))
    return _located(program.command) if has_its_files else None


def _located(words: Sequence[str]) -> list[str] | None:
    """The command with the path of its program. The passagemath wheels keep theirs off the PATH."""
    import sysconfig

    in_wheels = str(Path(sysconfig.get_path("platlib"), "sage_wheels", "bin"))
    path = shutil.which(words[0]) or shutil.which(words[0], path=in_wheels)
    return [path, *words[1:]] if path else None


def _split(command_line: str) -> list[str]:
    if shutil.which(command_line):  # a path, perhaps with spaces in it
        return [command_line]
    try:
        words = system.split_command(command_line)
    except ValueError as error:
        raise UsageError(f"cannot read the command of --solver: {str(error).lower()}") from None
    if not words:
        raise UsageError("the command of --solver is empty")
    return words


class Run:
    """One run of a program on a file. Iterating gives the lines of its standard output as they come."""

    def __init__(self, command: Sequence[str], file: Path) -> None:
        self.name = Path(command[0]).name
        self._words = [word.replace(_PLACEHOLDER, str(file)) for word in command]
        if self._words == list(command):
            self._words.append(str(file))
        self.exit_status: int | None = None
        """Set when the last line has been read; negative if a signal ended the program."""
        self._last_words: list[str] = []

    def __iter__(self) -> Iterator[str]:
        import subprocess
        import tempfile

        with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as complaints:
            try:
                process = subprocess.Popen(
                    self._words,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=complaints,
                    encoding="utf-8",
                    errors="replace",
                )
            except OSError as error:
                raise SolverError(f"cannot run the solver `{self._words[0]}`: {error.strerror}") from None
            with process, system.outliving(process.pid):
                assert process.stdout is not None
                line = ""
                try:
                    for line in process.stdout:
                        yield line
                    self.exit_status = process.wait()
                finally:
                    process.send_signal(system.hardest_signal())
            complaints.seek(0)
            self._last_words = complaints.read().strip().splitlines()[-_QUOTED_LINES:] or line.splitlines()

    @property
    def crashed(self) -> bool:
        return self.exit_status is not None and self.exit_status < 0

    def failure(self, what: str) -> SolverError:
        """The error that says `what` the finished program did, how it ended and what it said last."""
        status = self.exit_status or 0
        ending = f"exit status {status}" if status >= 0 else describe_signal(-status)
        said = "".join(f"\n    {printable(line[:200])}" for line in self._last_words)
        return SolverError(f"{self.name} {what} ({ending}){said}")


def describe_signal(number: int) -> str:
    return f"signal {number}: {signal.strsignal(number)}"


def printable(text: str) -> str:
    """The text on one line and without control characters, fit for a comment or a terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)
