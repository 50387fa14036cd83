"""OR-Tools' CP-SAT, in this process. OR-Tools is imported only when a search starts."""

from collections.abc import Iterator
from typing import BinaryIO

from ldsymc_backends.cpsat.model import Model

from ldsymc.backend import Answer, Assignment, FirstOrderBackend, Goal, Instance
from ldsymc.pipeline.instance import compilation_of


class CpSat(FirstOrderBackend):
    suffixes = (".pbtxt",)

    def write(self, instance: Instance, out: BinaryIO) -> None:
        out.writelines(text.encode() for text in Model(compilation_of(instance)).texts())

    def read(self, output: str, instance: Instance) -> Answer:
        raise NotImplementedError

    def solutions(self, instance: Instance, goal: Goal, solver: str | None) -> Iterator[Assignment]:
        from ldsymc_backends.cpsat.searching import solutions

        return solutions(compilation_of(instance), goal, solver)
