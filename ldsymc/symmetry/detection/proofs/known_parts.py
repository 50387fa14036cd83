"""What the input says about a formula, so that two formulas which it makes equivalent get one shape.

Constants become their values, a symmetric table forgets the order of its arguments, and sums come apart.
Over five cells, `sum{c: true: 26 - f(c)}` is `130 - sum{c: true: f(c)}`, and `#{c: ~P(c)}`
is `5 - #{c: P(c)}`.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace

from ldsymc.analysis.clauses import partition
from ldsymc.analysis.shapes import written_shape
from ldsymc.ir.build import conjunction, conjuncts, minus, plus, times
from ldsymc.ir.elements import SYMBOLIC, Codes
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    Apply,
    Arithmetic,
    Atom,
    Fold,
    Formula,
    Member,
    Node,
    Not,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.linear import linear_form
from ldsymc.ir.normal import nnf
from ldsymc.ir.traversal import free_variables, map_children, walk
from ldsymc.ir.vocabulary import Symbol
from ldsymc.relational import Database
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.detection.decomposition.derived_relations import TableQuery, answer, work_of
from ldsymc.symmetry.detection.decomposition.unordered import symmetric_arguments
from ldsymc.tuning.detection import Detection


class KnownParts:
    def __init__(self, database: Database, budget: Budget) -> None:
        self.database, self.budget = database, budget
        self._commuting: dict[Symbol, tuple[int, int] | None] = {}
        self._tables: dict[Hashable, Codes | None] = {}  # questions of one shape share their answer

    def table(self, condition: Formula, columns: Sequence[Term]) -> Codes | None:
        """The values of known terms wherever a known condition holds. None if that is too much work."""
        operands = (
            o
            for root in (condition, *columns)
            for n in walk(root)
            if isinstance(n, Arithmetic)
            for o in n.operands
        )
        if any(isinstance(operand, Value) and operand.code >= SYMBOLIC for operand in operands):
            return None  # a reversed type of names is written with arithmetic, which only shapes understand
        variables = tuple(dict.fromkeys(v for node in (condition, *columns) for v in free_variables(node)))
        name = (
            *(variable.type for variable in variables),
            *((written_shape(n), *map(variables.index, free_variables(n))) for n in (condition, *columns)),
        )
        if name not in self._tables:
            query = TableQuery(variables, condition, tuple(columns))
            work = work_of(query, self.database)
            is_affordable = work <= Detection.current().proof_rows and self.budget.spend(work)
            self._tables[name] = answer(query, self.database) if is_affordable else None
        return self._tables[name]

    def never(self, condition: Formula) -> bool:
        """Is it certain that no binding satisfies a known condition?"""
        found = self.table(condition, [Value(0)])
        return found is not None and not len(found)

    def commuting(self, symbol: Symbol) -> tuple[int, int] | None:
        """Two arguments in which the table of an input symbol is symmetric."""
        if symbol not in self._commuting and self.database.is_input(symbol):
            tuples = self.database.structure[symbol].true
            self._commuting[symbol] = symmetric_arguments(symbol, tuples, self.budget.spend)
        return self._commuting.get(symbol)

    def simplified(self, root: Node) -> Node:
        """An equivalent term, or formula in negation normal form."""
        node = self._simplified(root)
        return nnf(node) if isinstance(node, Formula) else node

    def _simplified(self, node: Node) -> Node:
        node = map_children(node, self._simplified)
        match node:
            case WeightedSet(_, condition):
                return replace(node, condition=nnf(condition))
            case Apply(symbol, ()) if self.database.is_input(symbol):
                return next(map(Value, self.database.structure[symbol].true[:, 0].tolist()), node)
            case Aggregate(Fold.SUM, sets) if sets:
                return plus(*map(self._sum, sets))
        return node

    def _sum(self, weighted: WeightedSet) -> Term:
        is_known, whole = self.database.is_known, Aggregate(Fold.SUM, (weighted,))
        known, rest = partition(conjuncts(weighted.condition), is_known)
        match rest:
            case [Not(Atom() as atom)]:
                opposite = replace(weighted, condition=conjunction([*known, atom]))
                return minus(self._sum(replace(weighted, condition=conjunction(known))), self._sum(opposite))
            case [] if is_known(weighted.weight):
                return self._folded(whole)
            case []:
                form = linear_form(weighted.weight)
                if form.constant and all(self._is_defined(t, weighted.condition) for t in form.coefficients):
                    count = self._folded(Aggregate(Fold.SUM, (replace(weighted, weight=Value(1)),)))
                    parts = [
                        times(Value(factor), Aggregate(Fold.SUM, (replace(weighted, weight=term),)))
                        for term, factor in form.coefficients.items()
                    ]
                    return plus(times(Value(form.constant), count), *parts)
        return whole

    def _folded(self, total: Aggregate) -> Term:
        """The value of a known sum, if it is the same for all bindings."""
        values = self.table(TRUE, [total])
        return Value(int(values[0, 0])) if values is not None and len(values) == 1 else total

    def _is_defined(self, term: Term, condition: Formula) -> bool:
        """Is it a total function at known arguments that lie in its types wherever the condition holds?"""
        if not isinstance(term, Apply) or term.symbol.partial:
            return isinstance(term, Variable)
        return all(
            (isinstance(argument, Variable) and type_.domain.includes(argument.type.domain))
            or (
                self.database.is_known(argument)
                and self.never(conjunction([condition, Not(Member(type_, argument))]))
            )
            for argument, type_ in zip(term.arguments, term.symbol.arguments, strict=True)
        )
