"""The objective as a cost: weighted literals for the files, and the sums that a search had better bound."""

import numpy as np

from ldsymc.ground.formulas import Grounder
from ldsymc.ir.formulas import Aggregate, Fold, Term
from ldsymc.ir.problem import Objective
from ldsymc.relational import Rows
from ldsymc.sat.clauses import Bags
from ldsymc.sat.costs import KnownCost
from ldsymc.sat.sums import Sum


def ground_objective(
    grounder: Grounder, objective: Objective, has_parts: bool, has_weights: bool
) -> KnownCost:
    """Requires that it is defined. Without `has_weights`, a cost with parts has no literals of its own."""
    sign = -1 if objective.maximize else 1
    parts = _parts(grounder, objective.term, sign) if has_parts else None
    if parts is None or has_weights:
        number = grounder.sum_terms.number(objective.term, Rows()).times(sign).normalised()
        grounder.emitter.add(number.defined)
    else:
        number = Sum.known(parts.low.max(keepdims=True))
        grounder.emitter.add_bags(Bags.of_matrix(parts.defined[None, :]))
    weighted = number.literals, number.weights, int(number.constant[0]), sign
    return KnownCost(*weighted, (parts or number).normalised(), grounder.emitter.relations)


def _parts(grounder: Grounder, term: Term, sign: int) -> Sum | None:
    """Sums of which `sign * term` is the largest, if they are easier to bound. It is defined if one is."""
    skeletons, sum_terms = grounder.skeletons, grounder.sum_terms
    if skeletons.is_known(term):
        return None
    if skeletons.has_ladder(term):
        return sum_terms.unary(term, Rows()).times(sign)
    if not (isinstance(term, Aggregate) and term.fold is (Fold.MAX if sign > 0 else Fold.MIN)):
        return sum_terms.compared(term, Rows()).times(sign) if skeletons.has_digits(term) else None
    members = sum_terms.members(term, Rows(), sum_terms.compared)[1].times(sign)
    if not members.size:
        return None
    floor = Sum.known(np.full(members.size, members.low.min()))  # stands in for what is not in the set
    return grounder.calculator.only_if(members.defined, members.minus(floor)).plus(floor)
