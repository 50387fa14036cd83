"""Integer arithmetic on arrays that refuses to overflow, where NumPy would wrap around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ldsymc.errors import LimitError

LARGEST = 2**61


def check_magnitude(estimates: NDArray[Any]) -> None:
    """Refuse results, exact or estimated in floating point, that are too large."""
    if len(estimates) and not np.abs(estimates).max() <= LARGEST:
        raise LimitError(
            "integer overflow: a term here can pass 2^61 in magnitude",
            hint="use smaller types or weights, or divide them by a common factor",
        )


def add(left: NDArray[np.int64], right: NDArray[np.int64]) -> NDArray[np.int64]:
    total = left + right  # of two checked integers, so it fits
    check_magnitude(total)
    return total


def multiply(left: NDArray[np.int64], right: NDArray[np.int64]) -> NDArray[np.int64]:
    check_magnitude(left * right.astype(float))
    return left * right
