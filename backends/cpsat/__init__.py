"""OR-Tools' CP-SAT, in this process. It gets integers, linear constraints and global constraints whole.

Loading the target imports neither OR-Tools nor the grounder for integers.
"""

from collections.abc import Iterator
from typing import BinaryIO

from ldsymc.backend import Answer, Assignment, FirstOrderBackend, Goal, Instance
from ldsymc.pipeline.instance import compilation_of


class CpSat(FirstOrderBackend):
    suffixes = (".pbtxt",)

    def _is_compact(self, solving: bool) -> bool:
        return True

    def write(self, instance: Instance, out: BinaryIO) -> None:
        from ldsymc_backends.cpsat.files import write_model

        write_model(compilation_of(instance), out)

    def read(self, output: str, instance: Instance) -> Answer:
        from ldsymc_backends.cpsat.files import read_response

        return read_response(output, compilation_of(instance))

    def solutions(self, instance: Instance, goal: Goal, solver: str | None) -> Iterator[Assignment]:
        """The text of `--solver` is CP-SAT's parameters."""
        from ldsymc_backends.cpsat.searching import solutions

        return solutions(compilation_of(instance), goal, solver)
