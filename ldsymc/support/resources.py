"""Running out of time, stack, memory or disk, as errors that a user can act on."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ldsymc.errors import LimitError
from ldsymc.limits import Limits

_FRAMES_PER_LEVEL = 40
"""A pass may wrap one level of a formula in several, and a later one spends several calls on each."""
_MOST_FRAMES = 100_000
DISK_IS_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class OutOfTime(LimitError):
    def __init__(self) -> None:
        super().__init__("the time limit was reached")


@contextmanager
def within_resources(limits: Limits) -> Iterator[None]:
    """Python's recursion limit is only ever raised, since other threads may be relying on it."""
    frames = min(1000 + _FRAMES_PER_LEVEL * limits.depth, _MOST_FRAMES)
    if sys.getrecursionlimit() < frames:
        sys.setrecursionlimit(frames)
    try:
        yield
    except RecursionError:
        hint = "split the deepest formula, or raise the limit with --max-depth"
        raise LimitError("the problem is nested too deeply for Python's stack", hint=hint) from None
    except MemoryError:
        raise LimitError("out of memory", hint="--stats shows how large each sentence grounds") from None
    except OSError as error:
        if error.errno not in (errno.ENOMEM, errno.EMFILE, errno.EAGAIN):
            raise
        raise LimitError(f"the system refused: {error.strerror}") from None


@contextmanager
def temporary_space() -> Iterator[None]:
    """Around work that writes to no files but temporary ones."""
    try:
        yield
    except OSError as error:
        if error.errno not in DISK_IS_FULL and "No usable temporary directory" not in str(error):
            raise
        hint = "TMPDIR says where temporary files go"
        raise LimitError(f"cannot write a temporary file: {error.strerror}", hint=hint) from None
