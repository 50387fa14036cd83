"""Plug-ins that use the documented members which the manual's example leaves out."""

import json
from typing import ClassVar

from pysat.solvers import Solver

from ldsymc.backend import Answer, AtMostOne, Backend, Clauses, GaveUp, Goal, Linear, Status

FIELDS = {
    Clauses: ("literals",),
    AtMostOne: ("literals", "starts"),
    Linear: ("literals", "weights", "starts", "lower", "upper", "conditions"),
}


class Probe(Backend):
    """Writes all that an instance shows as JSON, and reads a JSON list of literals."""

    suffixes = (".probe",)
    native = (AtMostOne, Linear)
    keeps_objective = True
    options: ClassVar = {"loud": "an option to find in `chosen`"}

    def write(self, instance, out):
        blocks = []

        def emit(block):
            [kind] = [kind for kind in FIELDS if isinstance(block, kind)]
            blocks.append({"kind": kind.__name__} | {f: getattr(block, f).tolist() for f in FIELDS[kind]})
            assert kind is not Clauses or block.count == blocks[-1]["literals"].count(0)

        grounding = instance.ground(emit)
        cost = grounding.cost
        seen = {
            "atom_count": instance.atom_count,
            "shown_count": instance.shown_count,
            "names": b"".join(instance.atom_names(b"")).decode().splitlines(),
            "has_objective": instance.has_objective,
            "breaks_symmetry": instance.breaks_symmetry,
            "chosen": sorted(self.chosen),
            "variables": grounding.variables,
            "blocks": blocks,
            "cost": cost and [cost.literals.tolist(), cost.weights.tolist(), cost.offset, cost.sign],
        }
        out.write(json.dumps(seen, default=int).encode())

    def read(self, output, instance):
        assignment = instance.assignment(json.loads(output))
        assert (assignment.dtype, len(assignment)) == (bool, instance.atom_count + 1)
        return Answer(status=Status.SAT, assignment=assignment)

    def files(self, instance, path):
        return {**super().files(instance, path), path.with_suffix(".note"): lambda out: out.write(b"note")}


class Searcher(Probe):
    """Searches by itself, in problems without an objective."""

    suffixes = ()
    native = ()

    def solutions(self, instance, goal, solver):
        if solver == "lazy":
            raise GaveUp("not today")
        literals = []
        instance.ground(lambda clauses: literals.extend(clauses.literals.tolist()))
        with Solver(name="cadical195") as sat:
            start = 0
            for end in (index for index, literal in enumerate(literals) if not literal):
                sat.add_clause(literals[start:end])
                start = end + 1
            while sat.solve():
                values = instance.assignment(sat.get_model())
                yield values
                if goal is Goal.ONE:
                    return
                sat.add_clause([-v if values[v] else v for v in range(1, instance.shown_count + 1)])
