"""A condition taken apart into goals: the formulas that a binding has to make true or false."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from ldsymc.ir.evaluator.operators import Number
from ldsymc.ir.formulas import And, Exists, Forall, Formula, Iff, Implies, Not, Or, Variable
from ldsymc.ir.traversal import free_variables, substitute

Binding: TypeAlias = dict[Variable, int]
Test: TypeAlias = Callable[[Binding], bool]
Valuation: TypeAlias = Callable[[Binding], Number | None]

_MAX_ALTERNATIVES = 16
"""Not in `ldsymc.tuning`: a test that forces a route must leave the evaluator that judges it alone."""


class Subgoal(NamedTuple):
    formula: Formula
    truth: bool = True

    def as_formula(self) -> Formula:
        return self.formula if self.truth else Not(self.formula)


class GoalQuery(NamedTuple):
    """Asks for bindings of the variables that meet all the goals."""

    variables: tuple[Variable, ...]
    goals: tuple[Subgoal, ...]


def parts(goal: Subgoal) -> list[Subgoal] | None:
    """The goals that are all met exactly when this one is, if it is that kind of goal."""
    match goal:
        case Not(body), truth:
            return [Subgoal(body, not truth)]
        case (And(formulas), True) | (Or(formulas), False):
            return [Subgoal(formula, goal.truth) for formula in formulas]
        case Implies(left, right), False:
            return [Subgoal(left), Subgoal(right, False)]
    return None


def cases(goal: Subgoal) -> list[Subgoal] | None:
    """The goals of which one is met exactly when this one is, if it is that kind of goal."""
    match goal:
        case (Or(formulas), True) | (And(formulas), False):
            return [Subgoal(formula, goal.truth) for formula in formulas]
        case Implies(left, right), True:
            return [Subgoal(left, False), Subgoal(right)]
        case Iff(left, right), truth:
            same, other = (right, Not(right)) if truth else (Not(right), right)
            return [Subgoal(And((left, same))), Subgoal(And((Not(left), other)))]
    return None


def existential(goal: Subgoal) -> tuple[tuple[Variable, ...], Subgoal] | None:
    """The variables and the inner goal, if the goal asks for some binding of a quantifier."""
    match goal:
        case (Exists(variables, body), True) | (Forall(variables, body), False):
            return variables, Subgoal(body, goal.truth)
    return None


def flattened(variables: Iterable[Variable], goals: Sequence[Subgoal]) -> GoalQuery:
    """The query with its conjunctions opened, and the variables of its existential goals as its own."""
    own, flat, pending = list(variables), [], list(reversed(goals))
    while pending:
        goal = pending.pop()
        if (inner := parts(goal)) is not None:
            pending.extend(reversed(inner))
        elif quantified := existential(goal):
            copies = {v: Variable(v.name, v.type) for v in quantified[0]}  # a sibling may bind them too
            own.extend(copies.values())
            pending.append(Subgoal(substitute(quantified[1].formula, copies), goal.truth))
        else:
            flat.append(goal)
    return GoalQuery(tuple(own), tuple(flat))


def alternatives(query: GoalQuery, should_split: Callable[[GoalQuery, Subgoal], bool]) -> Iterator[GoalQuery]:
    """A few flat queries that together have the bindings of this one, made by splitting goals into cases."""
    pending, count = [flattened(*query)], 1
    while pending:
        query = pending.pop()
        for position, goal in enumerate(query.goals):
            split = cases(goal)
            if split is not None and count + len(split) <= _MAX_ALTERNATIVES and should_split(query, goal):
                before, after = query.goals[:position], query.goals[position + 1 :]
                pending += [flattened(query.variables, (*before, case, *after)) for case in reversed(split)]
                count += len(split)
                break
        else:
            yield query


def independent(query: GoalQuery) -> list[GoalQuery]:
    """The query in pieces that share no variable. Every goal has to mention one of its variables."""
    piece_of = {variable: [variable] for variable in query.variables}
    firsts = []
    for goal in query.goals:
        first, *others = (v for v in free_variables(goal.formula) if v in piece_of)
        firsts.append(first)
        for other in others:
            if piece_of[other] is not piece_of[first]:
                merged = piece_of[first] + piece_of[other]
                piece_of.update(dict.fromkeys(merged, merged))
    return [
        GoalQuery(
            tuple(v for v in query.variables if piece_of[v] is piece),
            tuple(goal for goal, first in zip(query.goals, firsts, strict=True) if piece_of[first] is piece),
        )
        for variable, piece in piece_of.items()
        if piece[0] is variable
    ]
