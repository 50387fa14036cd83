"""The value of every term and formula in a two-valued structure.

Each node is turned once into a function from a binding of its free variables to its value. The functions
read `Meaning.tables`, so they serve for one model after another.
"""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, TypeVar, assert_never

from ldsymc.ir.decompositions import decomposition
from ldsymc.ir.evaluator.goals import Binding, Test, Valuation
from ldsymc.ir.evaluator.operators import (
    COMPARISONS,
    EMPTY_OPERAND,
    FOLDS,
    OPERATORS,
    Number,
    whole_if_possible,
)
from ldsymc.ir.evaluator.search import BindingSearch
from ldsymc.ir.evaluator.tables import Row, Tables
from ldsymc.ir.formulas import (
    Aggregate,
    And,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Conditional,
    Exists,
    Forall,
    Formula,
    Global,
    Iff,
    Implies,
    Member,
    Node,
    Not,
    Or,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.traversal import free_variables, symbols_in
from ldsymc.ir.vocabulary import Symbol

T = TypeVar("T")


class Meaning:
    """Compiles nodes against one set of tables. An `Atom` of a function is an atom of its graph."""

    def __init__(self) -> None:
        self.tables = Tables()
        self.scratch: set[Symbol] = set()
        """Symbols whose tables change while a model is checked, so that nothing about them is remembered."""
        self._tests: dict[int, tuple[Formula, Test]] = {}  # by `id`, which holding the node keeps unique
        self._valuations: dict[int, tuple[Term, Valuation]] = {}
        self._memories: list[dict[Any, Any]] = []

    def forget(self) -> None:
        """To be called when the tables have changed."""
        for memory in self._memories:
            memory.clear()

    def formula(self, formula: Formula) -> Test:
        if id(formula) not in self._tests:
            self._tests[id(formula)] = formula, self._formula(formula)
        return self._tests[id(formula)][1]

    def term(self, term: Term) -> Valuation:
        if id(term) not in self._valuations:
            self._valuations[id(term)] = term, self._term(term)
        return self._valuations[id(term)][1]

    def _formula(self, formula: Formula) -> Test:
        match formula:
            case Atom(symbol, arguments):
                row, rows = self.row(arguments), self.tables[symbol].rows
                return lambda binding: row(binding) in rows
            case Member(type_, term):
                value, elements = self.term(term), self.tables.elements(type_)
                return lambda binding: type(code := value(binding)) is int and code in elements
            case Compare():
                return self._comparison(formula)
            case Not(body):
                holds = self.formula(body)
                return lambda binding: not holds(binding)
            case And(parts):
                tests = list(map(self.formula, parts))
                return lambda binding: all(test(binding) for test in tests)
            case Or(parts):
                tests = list(map(self.formula, parts))
                return lambda binding: any(test(binding) for test in tests)
            case Implies(left, right):
                first, second = self.formula(left), self.formula(right)
                return lambda binding: not first(binding) or second(binding)
            case Iff(left, right):
                first, second = self.formula(left), self.formula(right)
                return lambda binding: first(binding) == second(binding)
            case Exists(variables, body):
                return self._remembered(formula, BindingSearch(self, variables, body).succeeds)
            case Forall(variables, body):
                has_counterexample = BindingSearch(self, variables, Not(body)).succeeds
                return self._remembered(formula, lambda binding: not has_counterexample(binding))
            case Global():
                return self.formula(decomposition(formula))
        assert_never(formula)

    def _term(self, term: Term) -> Valuation:
        match term:
            case Variable():
                return itemgetter(term)
            case Value(code):
                return lambda _: code
            case Apply(symbol, arguments):
                row, values = self.row(arguments), self.tables[symbol].values
                return lambda binding: values.get(row(binding))
            case Arithmetic(operator, operands):
                row, operation = self.row(operands), OPERATORS[operator]
                return lambda binding: (
                    None if None in (numbers := row(binding)) else whole_if_possible(operation(*numbers))
                )
            case Conditional(condition, then, otherwise):
                holds, first, second = self.formula(condition), self.term(then), self.term(otherwise)
                return lambda binding: first(binding) if holds(binding) else second(binding)
            case Aggregate(fold, sets):
                parts, combine = list(map(self._weights, sets)), FOLDS[fold]
                return self._remembered(
                    term, lambda binding: whole_if_possible(combine([w for p in parts for w in p(binding)]))
                )
        assert_never(term)

    def row(self, terms: Sequence[Term]) -> Callable[[Binding], tuple[Any, ...]]:
        """The values of several terms. A tuple with `None` or a fraction in it is in no table."""
        if len(terms) > 1 and all(isinstance(term, Variable) for term in terms):
            return itemgetter(*terms)
        match values := list(map(self.term, terms)):
            case [only]:
                return lambda binding: (only(binding),)
            case [first, second]:
                return lambda binding: (first(binding), second(binding))
        return lambda binding: tuple([value(binding) for value in values])

    def operand(self, term: Term) -> Callable[[Binding], Number | float | None]:
        """The value of a term as an operand of a comparison, where an empty `MIN` or `MAX` is infinite."""
        value = self.term(term)
        if not isinstance(term, Aggregate) or term.fold not in EMPTY_OPERAND:
            return value
        infinity = EMPTY_OPERAND[term.fold]
        return lambda binding: infinity if (extreme := value(binding)) is None else extreme

    def _comparison(self, formula: Compare) -> Test:
        left, right = self.operand(formula.left), self.operand(formula.right)
        compare = COMPARISONS[formula.comparison]
        return lambda binding: (
            (a := left(binding)) is not None and (b := right(binding)) is not None and compare(a, b)
        )

    def _weights(self, weighted: WeightedSet) -> Callable[[Binding], list[Number]]:
        members = BindingSearch(self, weighted.variables, weighted.condition, wanted=weighted.variables)
        member, weight = self.row(weighted.variables), self.term(weighted.weight)

        def weights(binding: Binding) -> list[Number]:
            found: dict[Row, Number | None] = {}
            members.each(binding, lambda: found.__setitem__(member(binding), weight(binding)))
            return [number for number in found.values() if number is not None]

        return weights

    def _remembered(self, node: Node, compute: Callable[[Binding], T]) -> Callable[[Binding], T]:
        """A quantifier or aggregate with few free variables is computed once for each of their values."""
        free = free_variables(node)
        if len(free) > 2 or not self.scratch.isdisjoint(symbols_in(node)):
            return compute
        row = self.row(free)
        memory: dict[Row, T] = {}
        self._memories.append(memory)

        def recall(binding: Binding) -> T:
            if (key := row(binding)) not in memory:
                memory[key] = compute(binding)
            return memory[key]

        return recall
