"""Order and arithmetic as input relations like any other, where their tables are small.

`f(x) % 2 = 0` then leaves the even values of `f` interchangeable, and `abs(f(x) - f(y)) = d` keeps its
reflection. Each term that is not evaluated stands in the table as a variable over its type.
"""

from collections.abc import Sequence
from functools import cache, partial
from typing import TypeGuard

from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    Apply,
    Arithmetic,
    Compare,
    Comparison,
    Conditional,
    Formula,
    Member,
    Node,
    Term,
    Variable,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import N
from ldsymc.ir.traversal import children, free_variables, map_children, symbols_in, walk
from ldsymc.limits import Limits
from ldsymc.relational import Database
from ldsymc.symmetry.detection.budget import input_size
from ldsymc.symmetry.detection.decomposition.connections import (
    Cause,
    Copy,
    Decomposer,
    Slot,
    Slots,
    operation_of,
)
from ldsymc.symmetry.detection.decomposition.derived_relations import TableQuery, answer, work_of
from ldsymc.tuning.analysis import Effort


class TabulatingDecomposer(Decomposer):
    def __init__(self, problem: Problem, limits: Limits) -> None:
        super().__init__(problem)
        self.database = Database(problem.structure, limits)
        tuning = Effort.current()
        self.max_rows = tuning.derived_rows + tuning.derived_rows_per_entry * input_size(problem)
        self._rows_left = tuning.derived_tables * self.max_rows

    def is_evaluated(self, node: Node) -> bool:
        """May the node go into a table as it is? In the paper's method, not if it has any symbol."""
        return not symbols_in(node)

    def formula(self, formula: Formula, scope: Slots) -> None:
        if _is_built_in(formula) and (found := self._abstracted(formula)):
            abstract, operands = found
            variables = free_variables(abstract)
            queries = [TableQuery(variables, nnf(abstract, truth), variables) for truth in (True, False)]
            query = min(queries, key=lambda query: work_of(query, self.database))
            if self.affords(query, is_arithmetic=True):
                self.tabulate(query, self._slots(variables, operands, scope), formula)
                return
        super().formula(formula, scope)

    def term(self, term: Term, scope: Slots) -> Slot:
        if isinstance(term, Arithmetic) and (found := self._abstracted(term)):
            abstract, operands = found
            variables = free_variables(abstract)
            query = TableQuery(variables, TRUE, (*variables, abstract))
            if self.affords(query, is_arithmetic=True):
                value = self.slot()
                self.tabulate(query, [*self._slots(variables, operands, scope), value], term)
                return value
        return super().term(term, scope)

    def affords(self, query: TableQuery, is_arithmetic: bool = False) -> bool:
        is_wide = is_arithmetic and len(query.variables) > 1
        limit = Effort.current().arithmetic_rows if is_wide else self.max_rows
        work = work_of(query, self.database)
        if work > min(limit, self._rows_left):
            return False
        self._rows_left -= work
        return True

    def tabulate(self, query: TableQuery, slots: Sequence[Slot], source: Node) -> None:
        operation = next(map(operation_of, filter(_is_operation, walk(source))), "")
        symbols = tuple(s for node in (query.condition, *query.columns) for s in symbols_in(node))
        symbols += symbols_in(query.weight) if query.weight else ()
        cause = Cause(tuple(dict.fromkeys(symbols)), operation, self.place)
        self.result.copies.append(
            Copy(tuple(slots), query, cache(partial(answer, query, self.database)), cause)
        )

    def _abstracted(self, node: N) -> tuple[N, dict[Variable, Term]] | None:
        """The node with a variable for each application that is not evaluated, if nothing else remains."""
        variables: dict[Term, Variable] = {}

        def abstract(node: Node) -> Node:
            if self.is_evaluated(node) or isinstance(node, Aggregate | Conditional):
                return node
            if isinstance(node, Apply) and node.symbol.result and not self._looks_up(node):
                return variables.setdefault(node, Variable(node.symbol.name, node.symbol.result))
            return map_children(node, abstract)

        result = map_children(node, abstract)
        return (result, {v: term for term, v in variables.items()}) if self.is_evaluated(result) else None

    def _looks_up(self, term: Apply) -> bool:
        return self.is_evaluated(Apply(term.symbol))

    def _slots(
        self, variables: Sequence[Variable], operands: dict[Variable, Term], scope: Slots
    ) -> list[Slot]:
        return [
            self.connect(self.slot(v.type), self.term(operands[v], scope)) if v in operands else scope[v]
            for v in variables
        ]


def _is_operation(node: Node) -> TypeGuard[Compare | Arithmetic | Aggregate]:
    is_order = isinstance(node, Compare) and node.comparison is not Comparison.EQUAL
    return is_order or isinstance(node, Arithmetic | Aggregate)


def _is_built_in(formula: Formula) -> bool:
    return isinstance(formula, Compare | Member) and any(map(_is_operation, (formula, *children(formula))))
