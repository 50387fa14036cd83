# ldsymc_asp.py
import re

from ldsymc import SolverError
from ldsymc.backend import Answer, Backend, Program, Status


class Asp(Backend):
    suffixes = (".lp",)
    programs = {"clingo": Program(("clingo",), install="apt install gringo")}  # noqa: RUF012

    def write(self, instance, out):
        def emit(clauses):
            body = ["#true"]
            for literal in clauses.literals.tolist():
                if literal:
                    body.append(f"not x({literal})" if literal > 0 else f"x({-literal})")
                else:
                    out.write(f":- {', '.join(body)}.\n".encode())
                    body = ["#true"]

        variables = instance.ground(emit).variables
        out.write(f"{{ x(1..{variables}) }}.\n".encode())

    def read(self, output, instance):
        if "\nUNSATISFIABLE\n" in output:
            return Answer(Status.UNSAT)
        if "\nSATISFIABLE\n" not in output:
            raise SolverError("clingo's output has no result")
        return Answer(Status.SAT, instance.assignment(list(map(int, re.findall(r"x\((\d+)\)", output)))))
