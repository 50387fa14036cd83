"""A compilation in CP-SAT's text format. Variable 0 is the constant true, so atoms keep their numbers."""

from collections.abc import Iterator

import numpy as np

from ldsymc.backend import AtMostOne, Block, Clauses, Linear
from ldsymc.ir.literals import TOP, Literals
from ldsymc.pipeline.compilation import Compilation
from ldsymc.support.arrays import Indices, owners_of, sums_by


def references(literals: Literals) -> Indices:
    variables = np.where(np.abs(literals) == TOP, 0, np.abs(literals)).astype(np.int64)
    return np.where(literals > 0, variables, ~variables)


def _lists(entries: Indices, starts: Indices) -> Iterator[list[int]]:
    ends = starts.tolist()
    return map(entries.tolist().__getitem__, map(slice, ends, ends[1:]))


def _lines(template: str, *columns: object) -> str:
    return "".join(map(f"constraints {{ {template} }}\n".__mod__, zip(*columns, strict=True)))


def constraints(block: Block) -> str:
    if isinstance(block, Clauses):
        starts = np.append(0, np.flatnonzero(block.literals == 0) - np.arange(block.count))
        return _lines(
            "bool_or { literals: %s }", _lists(references(block.literals[block.literals != 0]), starts)
        )
    if isinstance(block, AtMostOne):
        return _lines("at_most_one { literals: %s }", _lists(references(block.literals), block.starts))
    shift = sums_by(owners_of(np.diff(block.starts)), block.weights * (block.literals < 0), len(block.lower))
    return _lines(
        "enforcement_literal: %d linear { vars: %s coeffs: %s domain: [%d, %d] }",
        references(block.conditions).tolist(),
        _lists(np.abs(block.literals), block.starts),
        _lists(block.weights * np.sign(block.literals), block.starts),
        (block.lower - shift).tolist(),
        (block.upper - shift).tolist(),
    )


class Model:
    def __init__(self, compilation: Compilation) -> None:
        self._constraints: list[str] = []
        self.grounding = compilation.ground(
            lambda block: self._constraints.append(constraints(block)), (AtMostOne, Linear)
        )

    def texts(self) -> Iterator[str]:
        yield "variables { domain: [1, 1] }\n" + "variables { domain: [0, 1] }\n" * self.grounding.variables
        yield from self._constraints
        if cost := self.grounding.cost:
            offset = cost.offset + int(cost.weights[cost.literals < 0].sum())
            variables, factors = np.abs(cost.literals), cost.weights * np.sign(cost.literals)
            yield f"objective {{ vars: {variables.tolist()} coeffs: {factors.tolist()} offset: {offset} }}\n"
