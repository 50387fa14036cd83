"""A decomposition that sees through the syntax, by looking at what guards each quantifier.

Every quantifier is read as "some binding satisfies all these parts", a universal one by its negation. The
parts that the input decides become one derived relation for each set of variables that they link. If the
other parts treat two variables alike, the relation counts both ways round: that is why the direction of an
edge is irrelevant to a colouring, and why `x < y` often means no more than `x ~= y`.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from ldsymc.analysis.alike_variables import exchanges, generated, preserving
from ldsymc.analysis.clauses import guarded_clauses
from ldsymc.analysis.shapes import Commuting, Renaming
from ldsymc.ir.build import conjunction, conjuncts
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    And,
    Apply,
    Compare,
    Comparison,
    Conditional,
    Exists,
    Fold,
    Forall,
    Formula,
    Implies,
    Node,
    Not,
    Or,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.traversal import free_variables, symbols_in, walk
from ldsymc.ir.vocabulary import Role
from ldsymc.symmetry.detection.decomposition.connections import Slot, Slots, operation_of
from ldsymc.symmetry.detection.decomposition.derived_relations import TableQuery
from ldsymc.symmetry.detection.decomposition.tabulation import TabulatingDecomposer
from ldsymc.symmetry.detection.decomposition.unordered import (
    commuting_arguments,
    symmetric_arguments,
    without_needless_order,
)
from ldsymc.tuning.analysis import Effort
from ldsymc.tuning.detection import Detection


class GuardDecomposer(TabulatingDecomposer):
    @cached_property
    def _commuting(self) -> Commuting:
        """By a sentence, or in the table of a rolled-up list, such as the pairs of values to be covered."""
        found, most = dict(commuting_arguments(self.problem)), Detection.current().proof_rows
        for symbol, table in self.problem.structure.items():
            is_list = symbol.role is Role.HIDDEN and symbol not in self.searched
            if is_list and (pair := symmetric_arguments(symbol, table.true, lambda size: size <= most)):
                found[symbol] = pair
        return found

    def is_evaluated(self, node: Node) -> bool:
        return not any(symbol in self.searched for symbol in symbols_in(node))

    def formula(self, formula: Formula, scope: Slots) -> None:
        match formula:
            case Exists() | Forall() if not self.is_evaluated(formula):
                universal = formula if isinstance(formula, Forall) else Not(formula)
                for variables, violation, _ in guarded_clauses(universal, self.is_evaluated, "merge"):
                    self._parts(variables, violation, self.bind(variables, scope))
            case Not(body):
                self.formula(body, scope)
            case _ if isinstance(formula, And | Or | Implies) or self.is_evaluated(formula):
                self._parts((), conjuncts(nnf(formula, not isinstance(formula, Or | Implies))), scope)
            case _:
                super().formula(formula, scope)

    def term(self, term: Term, scope: Slots) -> Slot:
        is_nested = isinstance(term, Apply) and not all(isinstance(a, Variable) for a in term.arguments)
        if (is_nested or isinstance(term, Aggregate | Conditional)) and self.is_evaluated(term):
            variables = free_variables(term)
            query = TableQuery(variables, TRUE, (*variables, term))
            if self.affords(query):
                value = self.slot()
                self.tabulate(query, [*(scope[variable] for variable in variables), value], term)
                return value
        return super().term(term, scope)

    def weighted_set(self, weighted: WeightedSet, fold: Fold, scope: Slots) -> None:
        if fold is not Fold.SUM or self.in_rule:
            super().weighted_set(weighted, fold, scope)
            return
        scope = self.bind(weighted.variables, scope)
        self._parts(weighted.variables, conjuncts(nnf(weighted.condition)), scope, weighted.weight)

    def _parts(
        self, bound: Sequence[Variable], parts: Sequence[Formula], scope: Slots, weight: Term | None = None
    ) -> None:
        """Decomposes `?bound: parts`, or with a weight `sum{bound: parts: weight}`."""
        swaps = [] if self.in_rule else exchanges(bound)
        parts = without_needless_order(parts, swaps, weight, self._commuting)
        rest: list[Node] = [p for p in parts if not self.is_evaluated(p) or _is_inequality(p)]
        known: list[Node] = [p for p in parts if self.is_evaluated(p) and not _is_inequality(p)]
        if weight is not None:
            (known if self.is_evaluated(weight) else rest).append(weight)
        guards = []
        for linked in _linked(known):
            if all(map(_only_compares_variables, linked)):
                rest += linked
            elif _variables(linked):
                guards.append(linked)

        visible = _variables(rest)
        for guard in guards:
            own = _variables(guard)
            columns = tuple(v for v in own if v not in bound or v in visible)
            condition = conjunction(node for node in guard if isinstance(node, Formula))
            counted = weight if any(node is weight for node in guard) else Value(1) if weight else None
            query = TableQuery(own, condition, columns, counted)
            others = [v for other in guards if other is not guard for v in _variables(other)]
            alike = [s for s in swaps if any(v in columns for v in s) and not any(v in others for v in s)]
            query = _in_all_arrangements(query, columns, preserving(alike, rest, self._commuting))
            if not columns or self._tabulated(query, columns, scope):
                continue
            for node in guard:
                self._as_written(node, scope, may_split=len(guard) > 1)
        for node in rest:
            self._as_written(node, scope, may_split=not self.is_evaluated(node))

    def _tabulated(self, query: TableQuery, columns: Sequence[Variable], scope: Slots) -> bool:
        slots = [scope[variable] for variable in columns]
        queries = [query]
        if query.weight is not None:
            slots.append(self.pin(self.slot(), operation_of(Aggregate(Fold.SUM, ()))))
        elif len(columns) == len(query.variables) and not query.arrangements:
            queries.append(replace(query, condition=nnf(query.condition, False)))
        is_arithmetic = not symbols_in(query.condition) and query.weight in (None, Value(1))
        affordable = next((query for query in queries if self.affords(query, is_arithmetic)), None)
        if affordable:
            self.tabulate(affordable, slots, query.condition)
        return affordable is not None

    def _as_written(self, node: Node, scope: Slots, may_split: bool) -> None:
        if isinstance(node, Term):
            self.pin(self.term(node, scope), operation_of(Aggregate(Fold.SUM, ())))
            return
        assert isinstance(node, Formula)
        if may_split:
            self.formula(node, scope)
        elif isinstance(node, Not):
            super().formula(node.body, scope)
        else:
            super().formula(node, scope)


def _variables(nodes: Sequence[Node]) -> tuple[Variable, ...]:
    return tuple(dict.fromkeys(variable for node in nodes for variable in free_variables(node)))


def _linked(nodes: Sequence[Node]) -> list[list[Node]]:
    """The connected components of the nodes, where sharing a variable connects two."""
    components: list[list[Node]] = []
    for node in filter(free_variables, nodes):
        touched = [c for c in components if any(v in free_variables(node) for v in _variables(c))]
        components = [c for c in components if not any(c is t for t in touched)]
        components.append([*(member for c in touched for member in c), node])
    return components


def _only_compares_variables(node: Node) -> bool:
    return isinstance(node, Formula) and all(
        isinstance(n, Variable | Not | And | Or)
        or (isinstance(n, Compare) and n.comparison is Comparison.EQUAL)
        for n in walk(node)
    )


def _is_inequality(formula: Formula) -> bool:
    return isinstance(formula, Not) and _only_compares_variables(formula)


def _in_all_arrangements(
    query: TableQuery, columns: Sequence[Variable], swaps: Sequence[Renaming]
) -> TableQuery:
    closed = [swap for swap in swaps if all(swap.get(variable, variable) in columns for variable in columns)]
    permutations = [tuple(columns.index(swap.get(v, v)) for v in columns) for swap in closed]
    members = generated(permutations, Effort.current().arrangements) if permutations else None
    return replace(query, arrangements=tuple(members or ()))
