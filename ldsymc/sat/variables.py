"""The supply of propositional variables."""

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.ir.literals import Literals
from ldsymc.sat.relations import Relations

_MOST = 2**30 - 1
"""What kissat reads."""


class Variables:
    """Variables 1..`count` are in use. All who draw on them share what is known of their `relations`."""

    def __init__(self, count: int) -> None:
        self.count, self.relations = count, Relations()

    def fresh(self, count: int) -> Literals:
        first, self.count = self.count + 1, self.count + int(count)
        if self.count > _MOST:
            raise LimitError(f"the encoding needs more than {_MOST:,} variables, which solvers do not read")
        return np.arange(first, self.count + 1, dtype=np.int32)
