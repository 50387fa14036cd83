"""How much detection may do. It counts work, not seconds, so that the result is the same in every run."""

from ldsymc.ir.problem import Problem
from ldsymc.tuning.detection import Detection


def input_size(problem: Problem) -> int:
    """The number of elements that the tables list, with repeats."""
    parts = [part for t in problem.structure.values() for part in (t.true, t.false, t.unknown)]
    return sum(part.size for part in parts if part is not None)


class Budget:
    """A unit of work is about one element of one tuple, looked at once by one stage."""

    def __init__(self, work: int) -> None:
        self._left = work
        self.ran_out = False

    @staticmethod
    def of(problem: Problem, extra: int = 0) -> "Budget":
        tuning = Detection.current()
        return Budget(tuning.base_work + extra + tuning.work_per_entry * input_size(problem))

    def spend(self, work: int) -> bool:
        """False if that much is not left. Smaller steps may still be taken afterwards."""
        if work > self._left:
            self.ran_out = True
            return False
        self._left -= work
        return True
