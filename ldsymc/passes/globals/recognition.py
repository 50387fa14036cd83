"""Finds the global constraints that sentences spell out.

Needs a prepared problem without definitions. Returns it with other sentences, leaving alone those in which
it finds nothing, and perhaps with more hidden tables. Preserves all models.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import is_not

from ldsymc.analysis.entailment import Theory
from ldsymc.ir.build import conjunction, conjuncts, minus
from ldsymc.ir.formulas import Apply, Arithmetic, Compare, Comparison, Formula, Node
from ldsymc.ir.linear import linear_form
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import nodes_of, orders_terms
from ldsymc.ir.traversal import children, free_variables
from ldsymc.limits import Limits
from ldsymc.passes.globals import resolving
from ldsymc.passes.globals.cliques import with_cliques
from ldsymc.passes.globals.differences import with_sign
from ldsymc.passes.globals.distinct import Distincts


def recognise(problem: Problem, limits: Limits) -> Problem:
    """Schedules come first: "at most one task at each time" is a `Distinct` too, but one per time point."""
    theory = Theory(problem, limits)
    if any(orders_terms(node) and not theory.is_known(node) for node in nodes_of(problem)):
        theory = Theory(problem := _with_schedules(theory), limits)
    if any(_compares_neighbours(node, theory) for node in nodes_of(problem)):
        from ldsymc.passes.globals.subtours import with_routes

        problem = _rewritten(problem, partial(with_routes, theory))
    distincts = Distincts(theory)
    problem = _rewritten(problem, lambda parts: with_cliques(_each(distincts.of, parts), theory.is_known))
    return resolving(problem, partial(with_sign, theory=Theory(problem, limits)))


def _compares_neighbours(node: Node, theory: Theory) -> bool:
    """True of `Load(x) + Demand(y) =< Load(y)`: one open unary function twice, and not just equal."""
    if not isinstance(node, Compare) or not free_variables(node):
        return False
    if node.comparison is Comparison.EQUAL and not any(isinstance(t, Arithmetic) for t in children(node)):
        return False
    summands = linear_form(minus(node.left, node.right)).coefficients
    unary = [term.symbol for term in summands if isinstance(term, Apply) and len(term.arguments) == 1]
    return any(unary.count(symbol) == 2 and not theory.problem.is_input(symbol) for symbol in unary)


def _with_schedules(theory: Theory) -> Problem:
    from ldsymc.passes.globals.schedules import Schedules

    schedules = Schedules(theory)
    problem = _rewritten(theory.problem, lambda parts: _each(schedules.of, parts))
    tables = schedules.tables
    return replace(problem, symbols=(*problem.symbols, *tables), structure={**problem.structure, **tables})


def _each(recognised: Callable[[Formula], Formula | None], parts: Sequence[Formula]) -> list[Formula]:
    return [recognised(part) or part for part in parts]


def _rewritten(problem: Problem, change: Callable[[Sequence[Formula]], list[Formula]]) -> Problem:
    sentences = []
    for sentence in problem.sentences:
        found = change(parts := conjuncts(sentence.formula))
        if len(found) != len(parts) or any(map(is_not, found, parts)):
            sentence = replace(sentence, formula=conjunction(found))
        sentences.append(sentence)
    return replace(problem, sentences=tuple(sentences))
