"""The SMT-LIB target: a script without quantifiers, over Booleans and integers, that Z3 and cvc5 read."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import BinaryIO, ClassVar

from ldsymc.backend import Answer, Assignment, FirstOrderBackend, Goal, Instance, Program, Status
from ldsymc.pipeline.instance import compilation_of
from ldsymc.support.programs import find_command


class SmtLib(FirstOrderBackend):
    suffixes = (".smt2",)
    options: ClassVar[Mapping[str, str]] = {
        "optimize": "add `minimize` or `maximize`, which Z3 reads but which are not standard"
    }
    programs: ClassVar[Mapping[str, Program]] = {
        "z3": Program(("z3",), "apt install z3"),
        "cvc5": Program(("cvc5",), "apt install cvc5"),
    }
    keeps_objective = False

    def __init__(self, chosen: Collection[str] = ()) -> None:
        super().__init__(chosen)
        self.keeps_objective = "optimize" in self.chosen

    def _is_compact(self, solving: bool) -> bool:
        return True  # an answer has a value for each cell, so no stored one depends on the atoms

    def write(self, instance: Instance, out: BinaryIO) -> None:
        from ldsymc_backends.smtlib.problem import OBJECTIVE, SmtProblem

        compilation = compilation_of(instance)
        problem, objective = SmtProblem(compilation), compilation.lowered.objective
        questions = f"(check-sat)\n{problem.get_value}"
        if objective and "optimize" in self.chosen:
            questions = f"({'maximize' if objective.maximize else 'minimize'} {OBJECTIVE})\n{questions}"
            # Z3 does not prove the optimum of a nonlinear problem, so its answer must not pass for one.
            questions += "(get-objectives)\n" * problem.script.is_linear
        out.write(f"; Written by ldsymc.\n{problem.text}\n{questions}".encode())

    def read(self, output: str, instance: Instance) -> Answer:
        from ldsymc_backends.numbering import Numbering
        from ldsymc_backends.smtlib.answers import reply
        from ldsymc_backends.smtlib.symbols import assignment, open_cells

        compilation = compilation_of(instance)
        cells = sum(map(len, open_cells(compilation.atoms).values()))
        status, values = reply(output, cells + instance.has_objective)
        if status in (Status.UNSAT, Status.UNKNOWN):
            return Answer(status)
        return Answer(status, assignment(values[:cells], compilation.atoms, Numbering(compilation.lowered)))

    def solutions(self, instance: Instance, goal: Goal, solver: str | None) -> Iterator[Assignment]:
        from ldsymc_backends.smtlib.running import solutions

        return solutions(instance, goal, find_command(solver, self.programs))
