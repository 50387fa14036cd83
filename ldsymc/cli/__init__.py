"""The `ldsymc` command: the process's set-up, and how each way of ending becomes an exit status. Private."""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress

from ldsymc.cli.arguments import parse
from ldsymc.errors import Error
from ldsymc.support import system

_SIGNALLED = 128
"""A shell's exit status for a process that a signal ended, less the signal's number."""
_REUSED_BYTES = 30 << 20


class _Terminated(BaseException):
    """Unwinds the stack on SIGTERM and SIGHUP as Ctrl-C does, so that all is cleaned up before the exit."""


def main(argv: Sequence[str] | None = None) -> int:
    """Without `argv`, this is the whole process and sets it up as it likes."""
    try:
        try:
            arguments = parse(sys.argv[1:] if argv is None else argv)
            if argv is None:
                _set_up_process()
            from ldsymc.cli.commands import run

            run(arguments)
        except SystemExit as exit_:  # from argparse
            return int(exit_.code or 0)
        except Error as error:
            _complain(str(error))
            return error.exit_status
    except BrokenPipeError:
        return _SIGNALLED + system.BROKEN_PIPE
    except KeyboardInterrupt:
        _complain("interrupted")
        return _SIGNALLED + signal.SIGINT
    except _Terminated as terminated:
        return _SIGNALLED + int(terminated.args[0])
    finally:
        if argv is None:
            _prepare_exit()
    return 0


def _set_up_process() -> None:
    def terminate(number: int, frame: object) -> None:
        raise _Terminated(number)

    for number in system.named_signals("SIGTERM", "SIGHUP", "SIGBREAK"):
        if signal.getsignal(number) is signal.SIG_DFL:  # nohup ignores SIGHUP
            signal.signal(number, terminate)
    system.enlarge_stack()
    sys.set_int_max_str_digits(0)  # a count may have any length
    gc.set_threshold(100_000)  # imports and readers make many objects and hardly a cycle
    if "OPENBLAS_NUM_THREADS" not in os.environ:
        # We multiply no matrices, and starting the threads for it costs a large part of a small run.
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        import numpy  # noqa: F401

        del os.environ["OPENBLAS_NUM_THREADS"]
    # glibc hands freed arrays back to the system, and the next ones fault their pages in anew, unless it has
    # seen a larger block freed (see M_MMAP_THRESHOLD in mallopt(3)). Zeroed memory is not touched.
    with suppress(MemoryError):
        bytes(_REUSED_BYTES)


def _prepare_exit() -> None:
    """Python's last flush would complain of a closed pipe or full disk, and its last collection is slow."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    gc.freeze()


def _complain(message: str) -> None:
    with suppress(OSError):
        if sys.stderr:
            print(message, file=sys.stderr)
