"""OPB, for pseudo-Boolean solvers, in the subset that clasp, minisat+ and Sat4j all read.

That subset has only `>=` and `=`, no negated variable, no empty sum and no variable twice in a constraint.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import combinations
from typing import BinaryIO, ClassVar, NamedTuple

import numpy as np
from ldsymc_backends.answers import OptimisingBackend, last_open_model, numbers, read_answer
from ldsymc_backends.clause_text import COMPACT, Spool, objective_comment, write_legend
from ldsymc_backends.literal_text import MANY_CLAUSES, SHORT_CLAUSE, as_table, signed

from ldsymc.backend import Answer, AtMostOne, Block, Clauses, Cost, Instance, Linear, Program
from ldsymc.ir.literals import BOTTOM, TOP, Literals
from ldsymc.sat.blocks import Weights
from ldsymc.support.arrays import Indices, Mask, is_first, owners_of, spans, sums_by
from ldsymc.support.byte_matrices import (
    ByteMatrix,
    Column,
    beside,
    choice,
    digits,
    in_chunks,
    inserted,
    integers,
)

_SAT4J = "/usr/share/java/org.sat4j.pb.jar"
_FALSE = b"+1 x1 >= 2 ;\n"


class Opb(OptimisingBackend):
    suffixes = (".opb",)
    native = (AtMostOne, Linear)
    options: ClassVar[Mapping[str, str]] = {
        "2024": "the header of the 2024 competition, which clasp refuses",
        **COMPACT,
    }
    programs: ClassVar[Mapping[str, Program]] = {
        "clasp": Program(("clasp", "--quiet=0"), "apt install clasp"),
        "minisat+": Program(("minisat+",), "apt install minisat+"),
        "sat4j": Program(("java", "-jar", _SAT4J), "apt install sat4j"),
    }

    def _is_compact(self, solving: bool) -> bool:
        return solving or "compact" in self.chosen

    def write(self, instance: Instance, out: BinaryIO) -> None:
        with _ConstraintSpool() as constraints:
            grounding = instance.ground(constraints.add)
            cost = grounding.cost
            out.write(b"* #variable= %d #constraint= %d" % (max(1, grounding.variables), constraints.count))
            if "2024" in self.chosen:
                largest = max(constraints.largest_sum, int(cost.weights.sum()) if cost else 0)
                out.write(b" #equal= %d intsize= %d" % (constraints.equalities, largest.bit_length()))
            out.write(b"\n")
            write_legend(instance, out, b"*", b"x")
            if cost:
                out.writelines(_objective(cost))
            out.writelines(constraints.chunks())

    def read(self, output: str, instance: Instance) -> Answer:
        return read_answer(output, instance, partial(_literals, output))


def _literals(output: str, lines: list[str]) -> Indices:
    literals = numbers(" ".join(lines).replace("x", "").replace("~", "-"))
    return last_open_model(literals[literals != 0], output)


def _terms(coefficients: Weights, variables: Indices | Literals) -> ByteMatrix:
    sign = choice(coefficients < 0, b"-", b"+")
    return beside(sign, _shared_digits(np.abs(coefficients)), b" x", digits(variables), b" ")


def _shared_digits(numbers: Weights) -> Column:
    """There is at least one number, and often they are all the same."""
    return b"%d" % numbers[0] if numbers.min() == numbers.max() else digits(numbers)


def _objective(cost: Cost) -> Iterator[bytes]:
    yield objective_comment(cost, cost.offset + int(cost.weights[cost.literals < 0].sum()), b"*")
    if len(cost.literals):
        coefficients, variables = cost.weights * np.sign(cost.literals), np.abs(cost.literals)
        yield b"min: "
        yield from in_chunks(len(variables), lambda part: _terms(coefficients[part], variables[part]))
        yield b";\n"


class _Sums(NamedTuple):
    """Constraint `r` says that the weight of its true literals is at least, or exactly, `bounds[r]`."""

    rows: Indices
    """For each literal, its constraint."""
    literals: Literals
    weights: Weights
    bounds: Weights
    is_exact: Mask


def _counting(rows: Indices, literals: Literals, bounds: Weights) -> _Sums:
    return _Sums(rows, literals, np.ones(len(rows), np.int64), bounds, np.zeros(len(bounds), bool))


def _sums(block: Block) -> Iterator[_Sums]:
    if isinstance(block, Clauses):
        is_literal = block.literals != 0
        rows = np.cumsum(~is_literal)[is_literal]
        yield _counting(rows, block.literals[is_literal], np.ones(block.count, np.int64))
    elif isinstance(block, AtMostOne):
        yield _counting(owners_of(np.diff(block.starts)), -block.literals, np.diff(block.starts) - 1)
    else:
        totals = sums_by(owners_of(np.diff(block.starts)), block.weights, len(block.lower))
        is_exact = (block.lower == block.upper) & (block.conditions == TOP)
        yield _conditional(block, block.literals, block.lower, is_exact)
        false_weight = np.where(is_exact, 0, totals - block.upper)
        yield _conditional(block, -block.literals, false_weight, np.zeros_like(is_exact))


def _conditional(block: Linear, literals: Literals, bounds: Weights, is_exact: Mask) -> _Sums:
    """One side of each constraint. A false condition weighs as much as the bound, and so reaches it."""
    is_kept = ((bounds > 0) | is_exact) & (block.conditions != BOTTOM)
    rows, renumbered = owners_of(np.diff(block.starts)), np.cumsum(is_kept) - 1
    kept, guarded = is_kept[rows], is_kept & (block.conditions != TOP)
    return _Sums(
        np.concatenate([renumbered[rows[kept]], renumbered[guarded]]),
        np.concatenate([literals[kept], -block.conditions[guarded]]),
        np.concatenate([block.weights[kept], bounds[guarded]]),
        bounds[is_kept],
        is_exact[is_kept],
    )


def _merged(sums: _Sums) -> tuple[Indices, Indices | Literals, Weights]:
    """The row, variable and coefficient of each term, in order, with no variable twice in a row."""
    variables, coefficients = np.abs(sums.literals), sums.weights * np.sign(sums.literals)
    keys = sums.rows << 32 | variables
    if (keys[1:] > keys[:-1]).all():
        return sums.rows, variables, coefficients
    order = np.argsort(keys, kind="stable")
    keys, coefficients = keys[order], coefficients[order]
    if (keys[1:] == keys[:-1]).any():
        firsts = np.flatnonzero(is_first(keys))
        coefficients = np.add.reduceat(coefficients, firsts)
        keys, coefficients = keys[firsts][coefficients != 0], coefficients[coefficients != 0]
    return keys >> 32, keys & (1 << 32) - 1, coefficients


def _tables(block: Clauses) -> tuple[list[Literals], Clauses]:
    """A table for each short length that many clauses have, and the other clauses."""
    if (table := as_table(block)) is not None and not _repeats_a_variable(table):
        return [table], Clauses(block.literals[:0], 0)
    if block.count < MANY_CLAUSES:
        return [], block
    ends = np.flatnonzero(block.literals == 0)
    lengths = np.diff(ends, prepend=-1) - 1
    tables, is_left = [], np.ones(block.count, bool)
    for length in range(max(1, lengths.min()), min(SHORT_CLAUSE, lengths.max()) + 1):
        rows = np.flatnonzero(lengths == length)
        if len(rows) >= MANY_CLAUSES:
            table = block.literals.take(ends.take(rows) + np.arange(-length, 0)[:, None]).T
            if not _repeats_a_variable(table):
                tables.append(table)
                is_left[rows] = False
    if not tables:
        return [], block
    left = spans(ends[is_left] - lengths[is_left], lengths[is_left] + 1)
    return tables, Clauses(block.literals[left], int(is_left.sum()))


def _repeats_a_variable(table: Literals) -> bool:
    variables = [np.abs(column) for column in table.T]
    return any((one == other).any() for one, other in combinations(variables, 2))


class _ConstraintSpool(Spool):
    """The lines of the blocks that are given to `add`, and the figures that the header gives of them."""

    def __init__(self) -> None:
        super().__init__()
        self.count = self.equalities = 0
        self.largest_sum = 1

    def add(self, block: Block) -> None:
        if isinstance(block, Clauses):
            tables, block = _tables(block)
            for table in tables:
                self._add_table(table)
            if not block.count:
                return
        for sums in _sums(block):
            self._add(sums)

    def _add_table(self, table: Literals) -> None:
        """A clause says that its terms add up to at least 1, less the number of its negative literals."""
        self.count += len(table)

        def lay_out(part: slice) -> ByteMatrix:
            columns = table[part].T.copy()
            bounds = 1 - (columns < 0).sum(axis=0, dtype=np.int8)
            sizes = np.abs(bounds)
            self.largest_sum = max(self.largest_sum, len(columns) + int(sizes.max()))
            terms = (text for literals in columns for text in signed(literals, b"-1 x", b"+1 x"))
            return beside(*terms, b">= ", choice(bounds < 0, b"-", b""), _shared_digits(sizes), b" ;\n")

        for text in in_chunks(len(table), lay_out):
            self.write(text)

    def _add(self, sums: _Sums) -> None:
        count = len(sums.bounds)
        bounds = sums.bounds - sums_by(sums.rows, sums.weights * (sums.literals < 0), count)
        rows, variables, coefficients = _merged(sums)
        magnitudes = sums_by(rows, np.abs(coefficients), count)
        has_terms = magnitudes > 0
        if (~has_terms & np.where(sums.is_exact, bounds != 0, bounds > 0)).any():
            self.write(_FALSE)
            self.count, self.largest_sum = self.count + 1, max(self.largest_sum, 3)
        self.count += int(has_terms.sum())
        self.equalities += int((has_terms & sums.is_exact).sum())
        self.largest_sum = int((magnitudes + np.abs(bounds)).max(initial=self.largest_sum, where=has_terms))
        is_last = np.diff(rows, append=count) != 0

        def lay_out(part: slice) -> ByteMatrix:
            lasts = np.flatnonzero(is_last[part])
            ended = rows[part][lasts]
            endings = beside(choice(sums.is_exact[ended], b"= ", b">= "), integers(bounds[ended]), b" ;\n")
            return inserted(_terms(coefficients[part], variables[part]), lasts + 1, endings)

        for text in in_chunks(len(rows), lay_out):
            self.write(text)
