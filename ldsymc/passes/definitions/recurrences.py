"""A function that is defined from its own earlier values becomes equations.

    { Stock(1) = Make(1).  !t: Stock(t) = Stock(t - 1) + Make(t) <- t > 1. }

is recursive, but no *cell* `Stock(t)` depends on itself. Its completion is then exact, and can keep the terms
as they are. In general recursion is over a function's graph, which would list every value of every cell.
"""

from collections.abc import Iterator
from dataclasses import replace

from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.implied_guards import ImpliedGuards
from ldsymc.analysis.values.ranges import Intervals
from ldsymc.errors import LimitError
from ldsymc.ir.build import conjunction, conjuncts, equal
from ldsymc.ir.formulas import Atom, Node, Term, Variable
from ldsymc.ir.problem import Definition, Problem, Rule, Sentence
from ldsymc.ir.rewriting import (
    as_operand,
    can_be_fractional,
    is_extreme,
    naming_terms,
    reads,
    with_fresh_variables,
)
from ldsymc.ir.traversal import free_variables, substitute, walk
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.passes.definitions.clark_completion import ClarkCompletion
from ldsymc.passes.definitions.ground_loops import find_loops, occurrences


def as_equations(definition: Definition, problem: Problem) -> list[Sentence] | None:
    """Sentences that mean the same as a recursive component. None if its cells may lie on a loop."""
    theory = Theory(replace(problem, sentences=(), definitions=()), Limits())
    rules = [_with_terms(rule, theory.intervals) for rule in definition.rules]
    cells = {symbol: Symbol(symbol.name, symbol.arguments) for symbol in definition.defined}
    among_cells = Definition(tuple(each for rule in rules for each in _on_cells(rule, cells, theory)))
    try:
        if find_loops(
            among_cells, theory.database, ImpliedGuards(theory.problem, theory.database, ())
        ).number:
            return None
    except LimitError:
        return None
    completion = ClarkCompletion(theory)
    return [each for symbol in cells for each in completion.of([r for r in rules if r.symbol is symbol])]


def _with_terms(rule: Rule, intervals: Intervals) -> Rule:
    """`f(t) = q + 1 <- f(t - 1) = q` as `f(t) = f(t - 1) + 1`."""
    parts, arguments = conjuncts(rule.body), rule.head[: len(rule.symbol.arguments)]
    for variable in rule.variables:
        for part, term in naming_terms(variable, parts):
            if not any(variable in free_variables(argument) for argument in arguments):
                named = {variable: as_operand(with_fresh_variables(term))}
                rest = [substitute(other, named) for other in parts if other is not part]
                is_value = variable is rule.head[-1] and variable.type is rule.symbol.result
                body = conjunction(rest if is_value else [*rest, intervals.membership(term, variable.type)])
                variables = tuple(other for other in rule.variables if other is not variable)
                head = tuple(substitute(each, named) for each in rule.head)
                return _with_terms(replace(rule, variables=variables, head=head, body=body), intervals)
    return rule


def _on_cells(rule: Rule, cells: dict[Symbol, Symbol], theory: Theory) -> Iterator[Rule]:
    """A rule for each way in which the head's cell may depend on another."""

    def is_plain(node: Node) -> bool:
        """The joins can evaluate it, though no pass has removed fractions and empty extremes yet."""
        is_raw = any(can_be_fractional(each) or is_extreme(each) for each in walk(node))
        return theory.is_known(node) and not reads(node, cells) and not is_raw

    def cell(symbol: Symbol, terms: tuple[Term, ...]) -> Atom:
        columns = zip(terms, symbol.arguments, strict=False)
        return Atom(
            cells[symbol], tuple(t if is_plain(t) else Variable("any", type_) for t, type_ in columns)
        )

    everything = conjunction([rule.body, *(equal(as_operand(term), as_operand(term)) for term in rule.head)])
    for _, guards, symbol, terms in occurrences(everything, rule.variables, (), cells):
        head = cell(rule.symbol, rule.head)
        body = conjunction([*filter(is_plain, guards), cell(symbol, terms)])
        variables = free_variables(conjunction([head, body]))
        yield replace(rule, variables=variables, symbol=head.symbol, head=head.arguments, body=body)
