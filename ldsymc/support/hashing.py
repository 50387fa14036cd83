"""Hashes of whole arrays, the same in every run. A sum of scrambled numbers is a hash of their multiset."""

from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ldsymc.support.arrays import Indices

Hashes: TypeAlias = NDArray[np.uint64]


def scramble(numbers: Indices | Hashes) -> Hashes:
    """The finaliser of SplitMix64."""
    mixed: Hashes = numbers.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(factor)
    mixed ^= mixed >> np.uint64(31)
    return mixed


@cache
def salt(number: int) -> np.uint64:
    """An odd multiplier that tells one column from another in a hash."""
    return np.uint64(int(scramble(np.array([number]))[0]) | 1)


def as_keys(hashes: Hashes) -> Indices:
    """The top 40 bits, which leave `stable_order` the room that makes it fast."""
    return (hashes >> np.uint64(24)).astype(np.int64)
