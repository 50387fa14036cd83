"""The model as a file with the user's names, and the response that CP-SAT gives to it."""

import json
import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from ldsymc_backends.cpsat.model import Model
from ldsymc_backends.cpsat.text import model_text

from ldsymc.backend import Answer, Status
from ldsymc.errors import SolverError
from ldsymc.ir.elements import Codes
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.pipeline.compilation import Compilation
from ldsymc.support.arrays import unpack
from ldsymc.support.programs import printable

_STATUSES = {
    "OPTIMAL": Status.OPTIMAL,
    "FEASIBLE": Status.SAT,
    "INFEASIBLE": Status.UNSAT,
    "UNKNOWN": Status.UNKNOWN,
}
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\\n]|\\.)*"|#.*""")
_STATUS = re.compile(r"\bstatus:\s*(\w+)")
_VALUES = re.compile(r"\bsolution:\s*(?:\[([^\]]*)\]|(\S+)(?=\s))")
"""A list or one value. One that ends the text may be cut."""


def write_model(compilation: Compilation, out: BinaryIO) -> None:
    from ldsymc_backends.cpsat.library import checked_model

    model, objective = Model(compilation, is_file=True), compilation.lowered.objective
    model.ground()
    maximizes = bool(objective and objective.maximize)
    text = model_text(
        model.unknowns.variables.count, model.blocks, model.cost, dict(_names(model)), maximizes
    )
    checked_model(text)
    out.write(b"# proto-file: ortools/sat/cp_model.proto\n# proto-message: CpModelProto\n")
    if compilation.breaks_symmetry:
        out.write(b"# symmetry breaking removed models: to keep all, compile with symmetry none\n")
    else:
        out.write(b"# no symmetry breaking: every model is kept\n")
    out.write(text.encode())


def _names(model: Model) -> Iterator[tuple[int, str]]:
    """The variables of the user's symbols, each with its name as a quoted string."""
    unknowns, universe = model.unknowns, model.compilation.lowered.universe

    def named(symbol: Symbol, first: int, tuples: Codes) -> Iterator[tuple[int, str]]:
        arity = len(symbol.arguments)
        for variable, codes in enumerate(tuples.tolist(), first):
            elements = [str(universe.element(code)) for code in codes]
            name = f"{symbol.name}({', '.join(elements[:arity])})" if arity else symbol.name
            yield variable, json.dumps(printable(" = ".join([name, *elements[arity:]])), ensure_ascii=False)

    for symbol in (symbol for symbol in unknowns.stated if symbol.role is Role.USER):
        if cells := unknowns.cells.get(symbol):
            yield from named(symbol, cells.first, unpack(symbol.domains[:-1], np.arange(cells.count)))
        if atoms := unknowns.atoms.symbols.get(symbol):
            yield from named(symbol, atoms.first, atoms.tuples(atoms.undecided.codes))


def read_response(output: str, compilation: Compilation) -> Answer:
    """A `CpSolverResponse` in text format."""
    output = _STRING_OR_COMMENT.sub("", output)
    said = set(_STATUS.findall(output)) or {"UNKNOWN" for _ in re.findall(r"\bwall_time:", output)}
    if not said:
        raise SolverError("the solver's output has no `status`: it is cut short, or no response of CP-SAT")
    if len(said) > 1 or not said <= _STATUSES.keys():
        raise SolverError(f"the solver answered {' and '.join(sorted(said))[:60]!r}")
    status, values = _STATUSES[said.pop()], " ".join(map("".join, _VALUES.findall(output)))
    if status is Status.UNSAT and values.strip():
        raise SolverError("the solver's output says both that there is a model and that there is none")
    if status in (Status.UNSAT, Status.UNKNOWN):
        return Answer(status)
    try:
        solution = np.array(values.replace(",", " ").split(), np.int64)
    except (ValueError, OverflowError):
        raise SolverError(
            "the `solution` in the solver's output holds something other than integers"
        ) from None
    model = Model(compilation, is_file=True)
    if len(solution) <= model.unknowns.stated_count:
        raise SolverError("the model in the solver's output is missing or cut short")
    return Answer(status, model.assignment(solution))
