"""Which open functions are used as numbers. Others are only labels, even if their values are integers."""

from collections.abc import Iterator, Sequence

from ldsymc.ir.elements import MAX_INTEGER
from ldsymc.ir.formulas import (
    Aggregate,
    Apply,
    Arithmetic,
    Compare,
    Comparison,
    Conditional,
    Node,
    Tasks,
    WeightedSet,
)
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import nodes_of
from ldsymc.ir.traversal import children, symbols_in
from ldsymc.ir.vocabulary import Symbol


def has_integer_values(symbol: Symbol) -> bool:
    values = symbol.result and symbol.result.domain
    return bool(values and values.size and values.high <= MAX_INTEGER)


def used_as_numbers(problem: Problem) -> set[Symbol]:
    """Those whose values are added, ordered or optimised. This decides the atoms under `-O compact`."""

    def is_open(node: Node) -> bool:
        return not all(map(problem.is_input, symbols_in(node)))

    def operands(node: Node) -> Sequence[Node]:
        match node:
            case Compare(Comparison.EQUAL, left, right):
                computes = [side for side in (left, right) if isinstance(side, Arithmetic | Aggregate)]
                return (left, right) if any(map(is_open, computes)) else ()
            case Compare() | Arithmetic() | WeightedSet() | Tasks():
                return children(node)
        return ()

    def functions(term: Node) -> Iterator[Symbol]:
        if isinstance(term, Conditional):
            yield from (*functions(term.then), *functions(term.otherwise))
        elif isinstance(term, Apply) and not problem.is_input(term.symbol):
            yield term.symbol

    numbers = [term for node in nodes_of(problem) for term in operands(node)]
    numbers += [problem.objective.term] if problem.objective else []
    return set(filter(has_integer_values, (symbol for term in numbers for symbol in functions(term))))
