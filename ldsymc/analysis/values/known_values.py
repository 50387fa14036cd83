"""Exact values for bounding: `#{u v : edge(u, v)}` is the number of edges, not up to that of all pairs."""

from contextlib import suppress

from ldsymc.analysis.values.ranges import Interval
from ldsymc.errors import LimitError
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import TRUE, Node, Term
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import can_be_fractional, compares_extreme
from ldsymc.ir.traversal import bound_variables, free_variables, walk
from ldsymc.limits import Limits
from ldsymc.relational import Database
from ldsymc.relational.joins import binding_space
from ldsymc.support.arrays import CHUNK


class KnownValues:
    """Evaluates the terms that the input decides, unless they still have fractions or infinite types."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        defined = {symbol for definition in problem.definitions for symbol in definition.defined}
        self.database = Database({s: t for s, t in problem.structure.items() if s not in defined}, limits)
        self._values: dict[Term, Interval | None] = {}

    def can_evaluate(self, node: Node) -> bool:
        nodes = list(walk(node))
        variables = [*free_variables(node), *(v for each in nodes for v in bound_variables(each))]
        is_plain = not any(can_be_fractional(each) or compares_extreme(each) for each in nodes)
        return is_plain and self.database.is_known(node) and all(v.type.domain.is_finite for v in variables)

    def bounds(self, term: Term) -> Interval | None:
        """The least and the greatest value, if those are cheap to find."""
        if term not in self._values:
            self._values[term] = None
            variables = free_variables(term)
            if self.can_evaluate(term) and binding_space(variables) <= CHUNK:
                with suppress(LimitError):  # a guard around the term may keep it from these bindings
                    codes, defined = self.database.values(
                        term, self.database.all_bindings(variables, TRUE)[1]
                    )
                    self._values[term] = Interval.of(Domain.of(codes[defined]))
        return self._values[term]
