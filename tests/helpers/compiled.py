"""The models of a compiled problem, enumerated in this process and without the product's own search."""

import numpy as np
from pysat.solvers import Solver

from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.symmetry.groups.group import Mode


def compilation(problem, mode=Mode.NONE):
    return Compilation(problem, mode, Limits())


def clause_lists(block):
    ends = np.flatnonzero(block.literals == 0).tolist()
    assert len(ends) == block.count, "a block miscounts its clauses"
    literals = block.literals.tolist()
    return [literals[start + 1 : end] for start, end in zip([-1, *ends], ends, strict=False)]


def cnf(compiled):
    """The clauses, as lists, and the `Grounding`."""
    clauses = []
    grounding = compiled.ground(lambda block: clauses.extend(clause_lists(block)))
    assert all(abs(literal) <= grounding.variables for clause in clauses for literal in clause)
    return clauses, grounding


def as_mask(literals, count):
    mask = np.zeros(count + 1, bool)
    mask[[literal for literal in literals if 0 < literal <= count]] = True
    return mask


def assignments(clauses, count):
    """Each assignment to the variables `1..count` that extends to a solution, as a mask."""
    with Solver("minisat22") as solver:
        solver.append_formula(clauses)
        while solver.solve():
            assignment = as_mask(solver.get_model(), count)
            yield assignment
            solver.add_clause([-v if assignment[v] else v for v in range(1, count + 1)])


def compiled_models(compiled):
    """The structures that the CNF of a `Compilation` allows. The evaluator has not seen them."""
    clauses, _ = cnf(compiled)
    return [compiled.atoms.model(assignment) for assignment in assignments(clauses, compiled.atoms.count)]
