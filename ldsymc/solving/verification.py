"""The one place where a solver's assignment becomes a model, after the evaluator has accepted it."""

from typing import NamedTuple

from ldsymc.errors import SolverError
from ldsymc.ir.structure import Table
from ldsymc.pipeline.compilation import Compilation
from ldsymc.solving.session import Answer, Assignment, Status
from ldsymc.tuning.solving import Solving


class Found(NamedTuple):
    """A model, in a form that can pass between processes: symbols would lose their identity."""

    tables: tuple[Table, ...]
    """One for each symbol of the source problem's output vocabulary that the input leaves open."""
    objective: int | None


def believed(answer: Answer, compilation: Compilation) -> Answer:
    """A solver that was stopped may print its best model after `s UNKNOWN`, or values that are no model."""
    if answer.status is not Status.UNKNOWN or answer.assignment is None:
        return answer
    try:
        verified(compilation, answer.assignment)
    except SolverError:
        return Answer(Status.UNKNOWN)
    return Answer(Status.SAT, answer.assignment)


def verified(compilation: Compilation, assignment: Assignment, hint: str | None = None) -> Found:
    source, atoms = compilation.source, compilation.atoms
    if assignment.shape != (atoms.count + 1,) or assignment.dtype != bool:
        raise SolverError(f"the backend's assignment is not an array of {atoms.count + 1} Booleans")
    model = atoms.model(assignment)
    if failure := compilation.evaluator.violation(model):
        raise SolverError(f"the solver's answer is not a model: {failure}", failure.place, hint)
    tables = tuple(model[symbol] for symbol in source.output if not source.is_input(symbol))
    return Found(tables, compilation.evaluator.objective_value(model))


def verify_if_sampled(compilation: Compilation, assignment: Assignment, number: int) -> None:
    """For the model with this number in a count, which cannot afford the evaluator on all."""
    per_check = Solving.current().counted_per_check
    if number < per_check or number % per_check == 0:
        verified(compilation, assignment)
