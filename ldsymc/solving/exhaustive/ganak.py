"""Counting by Ganak (Soos and Meel, 2025), which multiplies the counts of a formula's independent parts."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ldsymc.errors import Notice
from ldsymc.pipeline.instance import Instance, compilation_of
from ldsymc.solving.feeding import feed
from ldsymc.solving.session import GaveUp


def count_with_ganak(instance: Instance) -> int:
    """How many assignments to the output atoms extend to a solution. It cannot be interrupted."""
    try:
        import pyganak
    except ImportError:
        message = "the models are counted one by one, as the model counter Ganak is not installed"
        hint = "for large counts, run: pip install 'ldsymc[count]'"
        compilation_of(instance).observe(Notice(message, hint=hint))
        raise GaveUp("Ganak is not installed") from None
    counter = pyganak.Counter()
    variables = instance.ground(partial(feed, counter)).variables
    counter.new_vars(variables - counter.nof_vars())
    counter.set_sampling_set(range(1, instance.shown_count + 1))
    with _silenced(), _any_number_of_digits():
        return int(counter.count())


@contextmanager
def _silenced() -> Iterator[None]:
    """Ganak prints comments to standard output at any verbosity."""
    try:
        kept = os.dup(1)
    except OSError:  # it is closed
        yield
        return
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


@contextmanager
def _any_number_of_digits() -> Iterator[None]:
    """The count comes as decimal text, of which Python by default reads only 4,300 digits."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)
