"""Counting by Ganak (Soos and Meel, 2025), which multiplies the counts of a formula's independent parts."""

import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import NamedTuple

import numpy as np

from ldsymc.errors import Notice
from ldsymc.ir.literals import Literals
from ldsymc.pipeline.instance import Instance, compilation_of
from ldsymc.sat.blocks import Block, Clauses
from ldsymc.solving.feeding import feed
from ldsymc.solving.session import GaveUp
from ldsymc.support.arrays import counts_of, inverse, join_arrays, stable_order
from ldsymc.support.components import connected

_PROBABILISTIC = Notice(
    "Ganak made this count, which is exact unless two of its 128-bit hashes have collided",
    hint="--jobs 1 or a target counts without Ganak, one model at a time",
)
"""Its cache knows a part of the formula only by the hash. pyganak has no switch for that."""


class _Part(NamedTuple):
    """Clauses that share no variable with the rest, on variables that are numbered anew from 1."""

    literals: bytes
    shown: int


def count_with_ganak(instance: Instance) -> int:
    """How many assignments to the output atoms extend to a solution. It cannot be interrupted."""
    try:
        pyganak = import_module("pyganak")
    except ImportError:
        message = "the models are counted one by one, as the model counter Ganak is not installed"
        hint = "for large counts, install the extra 'ldsymc[count]', or run: pip install pyganak"
        compilation_of(instance).observe(Notice(message, hint=hint))
        raise GaveUp("Ganak is not installed") from None
    blocks: list[Block] = []
    variables = instance.ground(blocks.append).variables
    literals = join_arrays([block.literals for block in blocks], np.int32)
    if (np.diff(np.flatnonzero(literals == 0), prepend=-1) == 1).any():  # an empty clause
        return 0
    parts = Counter(_parts(literals, variables, instance.shown_count))
    count = 1 << (instance.shown_count - sum(part.shown * copies for part, copies in parts.items()))
    with _silenced(), _any_number_of_digits():
        for part in sorted(parts, key=lambda part: len(part.literals)):
            counter, own = pyganak.Counter(), np.frombuffer(part.literals, np.int32)
            feed(counter, Clauses(own, int((own == 0).sum())))
            counter.set_sampling_set(range(1, part.shown + 1))
            if not (count := count * int(counter.count()) ** parts[part]):
                break
    if parts:
        compilation_of(instance).observe(_PROBABILISTIC)
    return count


def _parts(literals: Literals, variables: int, shown: int) -> Iterator[_Part]:
    """Ganak's preprocessing takes minutes on thousands of small parts, although most are copies."""
    if not len(literals):
        return
    named = abs(literals).astype(np.int64)
    is_link = (named[1:] > 0) & (named[:-1] > 0)
    part_of = connected(variables + 1, named[:-1][is_link], named[1:][is_link])
    sizes = counts_of(part_of, variables + 1)
    numbers = inverse(stable_order(part_of)) - (np.cumsum(sizes) - sizes)[part_of] + 1
    owners = part_of[np.where(named > 0, named, np.roll(named, 1))]
    renumbered = (np.sign(literals) * numbers[named]).astype(np.int32)[stable_order(owners)]
    present, lengths = np.unique_counts(owners)
    shown_in = counts_of(part_of[1 : shown + 1], variables + 1)[present].tolist()
    yield from map(_Part, map(np.ndarray.tobytes, np.split(renumbered, np.cumsum(lengths)[:-1])), shown_in)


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
