"""All models, each once.

CP-SAT lists the solutions over all its variables, and so repeats a model for each way to extend it: to the
symbols that are not output, and to levels. Where repeats pile up, the search starts anew without the models
found so far. So that their list stays short, the space is cut into parts, each with a list of its own.
"""

from collections.abc import Generator
from contextlib import closing
from typing import NamedTuple

import numpy as np
from ldsymc_backends.cpsat.library import Run, extended
from ldsymc_backends.cpsat.model import Model
from ldsymc_backends.cpsat.parameters import ENUMERATING
from ldsymc_backends.cpsat.text import bound_text, exclusion_text

from ldsymc.backend import GaveUp
from ldsymc.ir.elements import Codes
from ldsymc.ir.literals import Literals
from ldsymc.support.arrays import join_arrays
from ldsymc.tuning.integers import IntegerSearch


class _Part(NamedTuple):
    constraints: str
    known: Codes
    """Shape (the models found in it, shown variables)."""


def all_solutions(model: Model, own: str) -> Generator[Codes, None, None]:
    unknowns, proto, tuning = model.unknowns, model.proto(), IntegerSearch.current()
    output = [symbol for symbol in unknowns.stated if symbol in model.compilation.lowered.output]
    shown = join_arrays([unknowns.variables_of(symbol) for symbol in output], np.int32)
    parts = [_Part("", np.empty((0, len(shown)), np.int64))]
    while parts:
        if len((part := parts.pop()).known) > tuning.excluded_models:
            parts += _halves(part, shown)
            continue
        more = part.constraints + exclusion_text(shown, part.known)
        run = Run(extended(proto, more) if more else proto, f"linearization_level: 0 {own}\n{ENUMERATING}")
        news: set[bytes] = set()
        credit = tuning.repeats
        with closing(run.solutions(unknowns.count)) as found:
            for solution in found:
                if (key := solution[shown].tobytes()) not in news:
                    news.add(key)
                    credit += 1
                    yield solution
                elif (credit := credit - 1) < 0:
                    break
        if credit >= 0 and not run.is_complete:
            raise GaveUp("CP-SAT stopped before it had listed all models")
        if credit < 0 and len(shown):
            rows = np.frombuffer(b"".join(sorted(news)), np.int64).reshape(len(news), len(shown))
            parts.append(part._replace(known=np.concatenate([part.known, rows])))


def _halves(part: _Part, shown: Literals) -> list[_Part]:
    """Cuts at the value of the variable that divides the known models most evenly."""
    known = part.known
    medians = np.sort(known, axis=0)[len(known) // 2]
    cuts = np.where(medians > known.min(axis=0), medians - 1, medians)
    column = int(np.abs(2 * (known <= cuts).sum(axis=0) - len(known)).argmin())
    variable, cut, is_low = int(shown[column]), int(cuts[column]), known[:, column] <= cuts[column]
    return [
        _Part(part.constraints + bound_text(variable, None, cut), known[is_low]),
        _Part(part.constraints + bound_text(variable, cut + 1, None), known[~is_low]),
    ]
