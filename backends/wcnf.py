"""WCNF, for MaxSAT solvers: the format of 2022, or the old one. Its default solver is python-sat's RC2."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import BinaryIO, ClassVar

import numpy as np
from ldsymc_backends.answers import (
    OptimisingBackend,
    last_closed_model,
    last_open_model,
    numbers,
    read_answer,
)
from ldsymc_backends.clause_text import COMPACT, ClauseSpool, objective_comment, write_legend

from ldsymc.backend import Answer, Assignment, Cost, Goal, Instance, Program
from ldsymc.support.arrays import Indices
from ldsymc.support.byte_matrices import beside, digits, in_chunks, integers

_BITS = re.compile("[01]*")


class Wcnf(OptimisingBackend):
    suffixes = (".wcnf",)
    options: ClassVar[Mapping[str, str]] = {"old": "the format before 2022, with a `p wcnf` line", **COMPACT}
    programs: ClassVar[Mapping[str, Program]] = {
        "clasp": Program(("clasp", "--quiet=0"), "apt install clasp")
    }

    def _is_compact(self, solving: bool) -> bool:
        return solving or "compact" in self.chosen

    def write(self, instance: Instance, out: BinaryIO) -> None:
        with ClauseSpool() as hard:
            grounding = instance.ground(hard.add)
            if hard.highest_variable < instance.atom_count:  # or a solver's model would stop short of it
                hard.add_clause(instance.atom_count, -instance.atom_count)
            cost = grounding.cost
            weights = cost.weights if cost else np.empty(0, np.int64)
            mark = b"h "
            if "old" in self.chosen:
                top = int(weights.sum()) + 1
                out.write(b"p wcnf %d %d %d\n" % (grounding.variables, hard.count + len(weights), top))
                mark = b"%d " % top
            write_legend(instance, out, b"c")
            if cost:
                out.write(objective_comment(cost, cost.offset, b"c"))
                out.writelines(_soft_clauses(cost))
            out.writelines(_marked(hard.chunks(), mark))

    def read(self, output: str, instance: Instance) -> Answer:
        return read_answer(output, instance, partial(_literals, output, instance.atom_count))

    def solutions(self, instance: Instance, goal: Goal, solver: str | None) -> Iterator[Assignment]:
        if solver not in (None, "rc2"):
            writer = Wcnf(["old"]) if solver == "clasp" else self
            return OptimisingBackend.solutions(writer, instance, goal, solver)
        from ldsymc_backends.embedded import maxsat_solutions, sat_solutions

        return maxsat_solutions(instance) if goal is Goal.BEST else sat_solutions(instance, goal)


def _soft_clauses(cost: Cost) -> Iterator[bytes]:
    return in_chunks(
        len(cost.literals),
        lambda part: beside(digits(cost.weights[part]), b" ", integers(-cost.literals[part]), b" 0\n"),
    )


def _marked(chunks: Iterable[bytes], mark: bytes) -> Iterator[bytes]:
    """The text with `mark` before each line. A chunk may end anywhere."""
    starts_line = True
    for chunk in chunks:
        yield mark * starts_line + chunk[:-1].replace(b"\n", b"\n" + mark) + chunk[-1:]
        starts_line = chunk.endswith(b"\n")


def _literals(output: str, atom_count: int, lines: list[str]) -> Indices:
    """A model is literals, or bits by position, with or without spaces."""
    unspaced = ["".join(line.split()) for line in lines]
    if all(map(_BITS.fullmatch, unspaced)):
        is_a_model_per_line = len(unspaced[0]) >= atom_count
        bits = np.frombuffer((unspaced[-1] if is_a_model_per_line else "".join(unspaced)).encode(), np.uint8)
        return last_open_model(np.arange(1, len(bits) + 1) * np.where(bits == ord("1"), 1, -1), output)
    literals = numbers(" ".join(lines))
    return last_closed_model(literals) if 0 in literals else last_open_model(literals, output)
