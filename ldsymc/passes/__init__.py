"""The passes from a problem as it was read to one that a backend can take.

A pass is imported and run only if the problem has what it removes.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING

from ldsymc.ir.build import conjuncts
from ldsymc.ir.formulas import Aggregate, Apply, Arithmetic, Atom, Forall, Iff, Implies, Node, Value
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import (
    can_be_fractional,
    compares_extreme,
    is_extreme,
    is_recursive,
    map_problem,
    may_hide_global,
    nodes_of,
    rules_of,
)
from ldsymc.ir.traversal import bound_variables, walk
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.limits import Limits
from ldsymc.tuning.analysis import Wordings

if TYPE_CHECKING:
    from ldsymc.passes.normal.helpers import NormalForm
    from ldsymc.passes.normal.rolling import Rolled


def make_finite(problem: Problem, limits: Limits) -> Problem:
    """The same models, with finite types for every variable and symbol, and an objective that is whole."""
    problem = _bounded(problem, limits)
    if problem.objective and any(map(can_be_fractional, walk(problem.objective.term))):
        from ldsymc.passes.rationals import with_integral_objective

        return with_integral_objective(problem, limits)
    return problem


def _bounded(problem: Problem, limits: Limits) -> Problem:
    types = [type_ for symbol in problem.symbols for type_ in symbol.columns]
    types += [variable.type for rule in rules_of(problem) for variable in rule.variables]
    types += [variable.type for node in nodes_of(problem) for variable in bound_variables(node)]
    if all(type_.domain.is_finite for type_ in types):
        return problem
    from ldsymc.passes.finite.finite_types import bound_everything
    from ldsymc.passes.rationals import bounded_despite_fractions

    return bounded_despite_fractions(problem, limits, bound_everything)


def prepare(problem: Problem, limits: Limits) -> Problem:
    """The same symbols and models, in integer arithmetic, with tables for what the input decides.

    Each definition that remains is one recursive component, or defines one symbol without recursion.
    """
    if problem.definitions:
        from ldsymc.passes.definitions.splitting import split_definitions

        problem = split_definitions(problem)
    special = [node for node in nodes_of(problem) if isinstance(node, Aggregate | Arithmetic)]
    if any(map(is_extreme, special)):
        problem = _without_compared_extremes(problem)
    if any(map(can_be_fractional, special)):
        from ldsymc.passes.rationals import remove_rationals

        problem = remove_rationals(problem, limits)
    if problem.definitions:
        from ldsymc.passes.definitions.decided import evaluate_definitions

        problem = evaluate_definitions(problem, limits)
    return problem


def roll_up(problem: Problem, wide: Collection[Symbol] = (), merges: bool = True) -> Rolled | None:
    """A prepared problem with a sentence and a table for each list of alike statements, if it has any."""
    if not any(map(_names_something, nodes_of(problem))):
        return None
    from ldsymc.passes.normal import rolling

    return rolling.roll_up(_with_rule_lists_completed(problem), wide, merges)


def _with_rule_lists_completed(problem: Problem) -> Problem:
    """A long list of rules without recursion as sentences, which can be rolled up."""
    plain = {id(definition): definition for definition in problem.definitions if not is_recursive(definition)}
    if sum(len(definition.rules) for definition in plain.values()) < Wordings.current().long_list:
        return problem
    from ldsymc.passes.definitions.clark_completion import remove_definitions

    alone = replace(problem, sentences=(), definitions=tuple(plain.values()))
    completed = _without_compared_extremes(remove_definitions(alone, Limits()))  # only recursion has limits
    recursive = tuple(definition for definition in problem.definitions if id(definition) not in plain)
    return replace(completed, sentences=(*problem.sentences, *completed.sentences), definitions=recursive)


def normalise(problem: Problem, limits: Limits) -> NormalForm:
    """A prepared problem with the same atoms and models, in one wording. Plain sentences stay as they are."""
    from ldsymc.passes.normal.helpers import without_helpers
    from ldsymc.passes.normal.spellings import Spellings

    plain = Spellings(
        replace(problem, definitions=()), limits
    ).plain  # in a model, a defined function is total
    problem = map_problem(problem, plain, lambda rule, _: rule, lambda term: term)
    normal = without_helpers(problem, limits, plain)
    if not any(symbol.arguments and not symbol.result for symbol in problem.open_symbols):
        return normal
    from ldsymc.passes.normal.one_way import with_resolvents

    return normal._replace(problem=with_resolvents(normal.problem, limits))


def lower(problem: Problem, limits: Limits) -> Problem:
    """A prepared problem with the same atoms and models, without definitions and with global constraints."""
    if problem.definitions:
        from ldsymc.passes.definitions.clark_completion import remove_definitions

        problem = _without_compared_extremes(remove_definitions(problem, limits))
    if any(map(may_hide_global, nodes_of(problem))):
        from ldsymc.passes.globals.recognition import recognise

        problem = recognise(problem, limits)
    return problem


def for_grounding(problem: Problem, limits: Limits) -> Problem:
    """A lowered problem with the same atoms and models, and with what makes its grounding smaller."""
    parts = (part for sentence in problem.sentences for part in conjuncts(sentence.formula))
    if any(isinstance(part, Forall) and isinstance(part.body, Iff | Implies) for part in parts):
        from ldsymc.passes.normal.mirrored import halved

        problem = map_problem(problem, halved, lambda rule, _: rule, lambda term: term)
    if any(symbol.role is Role.HIDDEN and symbol.result is None for symbol in problem.structure):
        from ldsymc.passes.normal.conflict_cliques import with_conflict_cliques

        problem = with_conflict_cliques(problem, limits)
    if not any(isinstance(node, Aggregate) for node in nodes_of(problem)):
        return problem
    from ldsymc.passes.aggregate_guards import guard_aggregates

    return guard_aggregates(problem, limits)


def _names_something(node: Node) -> bool:
    return isinstance(node, Value) or (isinstance(node, Atom | Apply) and not node.arguments)


def _without_compared_extremes(problem: Problem) -> Problem:
    if not any(map(compares_extreme, nodes_of(problem))):
        return problem
    from ldsymc.passes.extremes import expand_extremes

    return expand_extremes(problem)
