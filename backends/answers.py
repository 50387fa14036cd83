"""Reading the `s` and `v` lines that SAT, MaxSAT and pseudo-Boolean solvers print.

Whatever is read here is checked against the problem afterwards. What that check cannot catch is a claim, so
output that is cut short or contradicts itself is refused.
"""

import re
from collections.abc import Callable

import numpy as np

from ldsymc.backend import Answer, Instance, Status
from ldsymc.errors import SolverError
from ldsymc.ir.elements import Indices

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


def read_answer(output: str, instance: Instance, literals: Callable[[list[str]], Indices]) -> Answer:
    """`literals` turns the `v` lines, without the `v`, into the literals of the last model in them."""
    output = _MINISAT_RESULT.sub("s SATISFIABLE\nv ", _COLOUR.sub("", output))
    status = _status(output)
    if status in (Status.UNSAT, Status.UNKNOWN):
        return Answer(status)
    lines = _VALUE_LINE.findall(output)
    if not lines and instance.atom_count:
        raise SolverError(
            "the solver's output says that there is a model, but has no `v` lines",
            hint="run the solver with the option that prints its model",
        )
    return Answer(status, instance.assignment(literals(lines) if lines else []))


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


def cut_short() -> SolverError:
    return SolverError("the model in the solver's output is cut short")


def last_closed_model(literals: Indices) -> Indices:
    """Of models that each end in a 0."""
    if not len(literals) or literals[-1]:
        raise cut_short()
    ends = np.flatnonzero(literals[:-1] == 0)
    return literals[ends[-1] + 1 if len(ends) else 0 : -1]


def last_open_model(literals: Indices, output: str) -> Indices:
    """Of models that nothing closes but the end of a line. Each starts with the same variable."""
    if output.rpartition("\n")[2].startswith("v"):
        raise cut_short()
    variables = np.abs(literals)
    return literals[np.flatnonzero(variables == variables[0])[-1] :] if len(literals) else literals
