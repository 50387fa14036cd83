"""Reading the `s` and `v` lines that SAT, MaxSAT and pseudo-Boolean solvers print.

Whatever is read here is checked against the problem afterwards. What that check cannot catch is a claim, so
output that is cut short or contradicts itself is refused.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from ldsymc.backend import Answer, Assignment, Backend, Goal, Instance, Status
from ldsymc.errors import SolverError
from ldsymc.support.arrays import Indices

_STATUSES = {
    "SATISFIABLE": Status.SAT,
    "SAT": Status.SAT,
    "UNSATISFIABLE": Status.UNSAT,
    "UNSAT": Status.UNSAT,
    "OPTIMUM FOUND": Status.OPTIMAL,
    "UNKNOWN": Status.UNKNOWN,
    "INDETERMINATE": Status.UNKNOWN,
    "INDET": Status.UNKNOWN,
}
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
_STATUS_LINE = re.compile(rf"^(?:s[ \t]+(.*?)|({'|'.join(_STATUSES)})|c (UNKNOWN))[ \t\r]*$", re.MULTILINE)
_VALUE_LINE = re.compile(r"^v(?:[ \t](.*)|\r?)$", re.MULTILINE)
_MINISAT_RESULT = re.compile(r"\ASAT\r?\n(?=[-\d])")


class OptimisingBackend(Backend):
    """For solvers that may print each better model when it is found: `v` lines, then an `o` line."""

    keeps_objective = True

    def solutions(self, instance: Instance, goal: Goal, solver: str | None) -> Iterator[Assignment]:
        from ldsymc.solving.rerun import rerun

        return rerun(self, instance, goal, solver, self._interim_solution)

    def _interim_solution(self, lines: Sequence[str], instance: Instance) -> Assignment | None:
        if len(lines) < 2 or not (lines[-1].startswith("o ") and lines[-2].startswith("v")):
            return None
        said_so_far = "".join(lines)
        return (
            None
            if _STATUS_LINE.search(said_so_far)
            else self.read(f"{said_so_far}s SAT\n", instance).assignment
        )


def read_answer(output: str, instance: Instance, literals: Callable[[list[str]], Indices]) -> Answer:
    """`literals` turns the `v` lines, without the `v`, into the literals of the last model in them."""
    output = _MINISAT_RESULT.sub("s SATISFIABLE\nv ", _COLOUR.sub("", output))
    status = _status(output)
    lines = _VALUE_LINE.findall(output)
    if status in (Status.UNSAT, Status.UNKNOWN):
        with suppress(SolverError):  # a solver that was stopped need not have finished its model
            return Answer(status, instance.assignment(literals(lines)) if lines else None)
        return Answer(status)
    if not lines and instance.atom_count:
        raise SolverError(
            "the solver's output says that there is a model, but has no `v` lines",
            hint="run the solver with the option that prints its model",
        )
    model = literals(lines) if lines else np.empty(0, np.int64)
    stops_early = np.abs(model).max(initial=0) < instance.atom_count and _ends_in_values(output.rstrip())
    if status is Status.OPTIMAL and stops_early and instance.has_objective:
        raise _cut_short()  # what is left may well be a model, but not the optimal one
    return Answer(status, instance.assignment(model))


def _ends_in_values(output: str) -> bool:
    return output.rpartition("\n")[2].startswith("v")


def _status(output: str) -> Status:
    said = ["".join(groups) for groups in _STATUS_LINE.findall(output)]
    if not said:
        what = "has no `s` line: it is cut short, or not an answer" if output.strip() else "is empty"
        raise SolverError(f"the solver's output {what}")
    for words in said:
        if words not in _STATUSES:
            raise SolverError(f"the solver answered {words[:60]!r}")
    statuses = [_STATUSES[words] for words in said]
    if Status.UNSAT in statuses and (len(set(statuses)) > 1 or _VALUE_LINE.search(output)):
        raise SolverError("the solver's output says both that there is a model and that there is none")
    return statuses[-1]


def numbers(text: str) -> Indices:
    try:
        return np.array(text.split(), np.int64)
    except (ValueError, OverflowError):
        raise SolverError("the `v` lines of the solver's output hold something other than literals") from None


def _cut_short() -> SolverError:
    return SolverError("the model in the solver's output is cut short")


def last_closed_model(literals: Indices) -> Indices:
    """Of models that each end in a 0."""
    if not len(literals) or literals[-1]:
        raise _cut_short()
    ends = np.flatnonzero(literals[:-1] == 0)
    return literals[ends[-1] + 1 if len(ends) else 0 : -1]


def last_open_model(literals: Indices, output: str) -> Indices:
    """Of models that nothing closes but the end of a line. Each starts with the same variable."""
    if _ends_in_values(output):
        raise _cut_short()
    variables = np.abs(literals)
    return literals[np.flatnonzero(variables == variables[0])[-1] :] if len(literals) else literals
