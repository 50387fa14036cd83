"""Sentences that confine a search to the models with one objective value, or to those after the best ones.

Each is kept by every symmetry, so it goes with the breaking of the whole problem.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ldsymc.ir import build
from ldsymc.ir.formulas import Apply, Formula, Member, Value, Variable
from ldsymc.ir.problem import Sentence
from ldsymc.ir.rewriting import as_operand
from ldsymc.ir.structure import Table
from ldsymc.ir.vocabulary import Symbol
from ldsymc.pipeline.compilation import Compilation
from ldsymc.solving.verification import Found


@dataclass(frozen=True)
class At:
    """The models with this objective value. Nothing is left to optimise."""

    value: int

    def applied(self, compilation: Compilation) -> Compilation:
        return compilation.at_objective(self.value)


@dataclass(frozen=True)
class After:
    """The models with a worse objective value than this."""

    value: int
    listed: tuple[Found, ...] = ()
    """Not these either, of which each reaches `value` or better.

    Where the objective depends on symbols outside the output, one model may have any number of values.
    """

    def applied(self, compilation: Compilation) -> Compilation:
        source, objective = compilation.source, compilation.lowered.objective
        assert objective is not None
        operands = Value(self.value), as_operand(objective.term)
        formulas: list[Formula] = [build.less(*(operands[::-1] if objective.maximize else operands))]
        shown = [symbol for symbol in source.output if not source.is_input(symbol)]
        for found in self.listed:
            ways = (way for pair in zip(shown, found.tables, strict=True) for way in _differences(*pair))
            formulas.append(build.disjunction(ways))
        sentences = [Sentence(formula, objective.place, objective.text) for formula in formulas]
        return compilation.restricted(sentences, keeps_objective=True)


def _differences(symbol: Symbol, table: Table) -> Iterator[Formula]:
    """The symbol lacks a tuple of the table, or has more tuples than it."""
    for row in table.true.tolist():
        yield build.negation(build.graph_atom(symbol, map(Value, row)))
    if symbol.result is None or symbol.partial:
        xs = tuple(Variable(f"x{i}", type_) for i, type_ in enumerate(symbol.arguments))
        holds = Member(symbol.result, Apply(symbol, xs)) if symbol.result else build.graph_atom(symbol, xs)
        yield build.less(Value(len(table.true)), build.cardinality(xs, holds))
