"""Keeps out of each aggregate the bindings that, by another sentence, cannot be members."""

from dataclasses import replace
from typing import cast

from ldsymc.analysis.implied_guards import ImpliedGuards
from ldsymc.ir.formulas import Node, WeightedSet
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import N, nodes_of
from ldsymc.ir.traversal import map_children, symbols_in
from ldsymc.limits import Limits
from ldsymc.relational import Database


def guard_aggregates(problem: Problem, limits: Limits) -> Problem:
    """A lowered problem with the same atoms and models, and guards in the conditions of its aggregates."""
    counted = {
        s for node in nodes_of(problem) if isinstance(node, WeightedSet) for s in symbols_in(node.condition)
    }
    implied = ImpliedGuards(problem, Database(problem.structure, limits), counted)
    if not (sources := set(map(id, implied.sources))):
        return problem

    def guarded(node: N) -> N:
        changed: Node
        if isinstance(node, WeightedSet):
            changed = WeightedSet(node.variables, implied.added_to(node.condition), guarded(node.weight))
        else:
            changed = map_children(node, guarded)
        return cast(N, changed)

    sentences = (s if id(s) in sources else replace(s, formula=guarded(s.formula)) for s in problem.sentences)
    objective = problem.objective and replace(problem.objective, term=guarded(problem.objective.term))
    return replace(problem, sentences=tuple(sentences), objective=objective)
