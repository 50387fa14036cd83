"""Finding the bindings that satisfy a condition without trying the whole product of the types.

Variables are bound one at a time, each time the one with the fewest candidates, and every goal is tested by
its meaning as soon as its variables are bound. So a mistake here could miss a binding but never invent one.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

from ldsymc.ir.evaluator.candidates import Candidates
from ldsymc.ir.evaluator.goals import (
    Binding,
    GoalQuery,
    Subgoal,
    Test,
    alternatives,
    cases,
    flattened,
    independent,
)
from ldsymc.ir.formulas import Formula, Iff, Variable
from ldsymc.ir.traversal import free_variables

if TYPE_CHECKING:
    from ldsymc.ir.evaluator.meaning import Meaning

Visit: TypeAlias = Callable[[], bool | None]
"""Called while the binding holds a solution. Stops the search by returning true."""


class BindingSearch:
    """The bindings of `variables` that satisfy a condition, of which the caller reads the `wanted` ones."""

    def __init__(
        self,
        meaning: Meaning,
        variables: tuple[Variable, ...],
        condition: Formula,
        wanted: tuple[Variable, ...] = (),
    ) -> None:
        self._meaning, self._query, self._wanted = (
            meaning,
            GoalQuery(variables, (Subgoal(condition),)),
            wanted,
        )

    @cached_property
    def _starts(self) -> list[_Step]:
        return [_Step(self._meaning, q, self._wanted) for q in alternatives(self._query, _hides_a_join)]

    def each(self, binding: Binding, visit: Visit) -> bool:
        """Visit every solution, some perhaps more than once. True if a visit stopped the search."""
        for start in self._starts:  # noqa: SIM110 (a generator costs more than a small search)
            if start.run(binding, visit):
                return True
        return False

    def succeeds(self, binding: Binding) -> bool:
        return self.each(binding, _stop)


def _stop() -> bool:
    return True


def _hides_a_join(query: GoalQuery, goal: Subgoal) -> bool:
    if sum(variable in query.variables for variable in free_variables(goal.formula)) < 2:
        return False
    if len(query.goals) == 1 or isinstance(goal.formula, Iff):
        return True
    return any(flattened((), [case]).variables for case in cases(goal) or ())


class _Step:
    """One point of a search: tests the goals that have become closed, then binds one more variable."""

    def __init__(self, meaning: Meaning, query: GoalQuery, wanted: tuple[Variable, ...]) -> None:
        self._meaning, self._wanted = meaning, wanted
        self._tests: list[Test] = []
        unbound, open_goals = set(query.variables), []
        for goal in query.goals:
            if unbound.isdisjoint(free_variables(goal.formula)):
                self._tests.append(meaning.formula(goal.as_formula()))
            else:
                open_goals.append(goal)
        self._rest = self._without_side_conditions(GoalQuery(query.variables, tuple(open_goals)))
        self._choices = [Candidates(meaning, v, self._rest, v in wanted) for v in self._rest.variables]
        self._next: dict[Variable, _Step] = {}

    def _without_side_conditions(self, query: GoalQuery) -> GoalQuery:
        """A piece without wanted variables needs one solution only, so it becomes a test."""
        pieces = independent(query)
        if len(pieces) == 1 and not self._wanted:
            return query
        rest = GoalQuery((), ())
        for piece in pieces:
            if any(variable in self._wanted for variable in piece.variables):
                rest = GoalQuery(rest.variables + piece.variables, rest.goals + piece.goals)
            else:
                self._tests.append(_Step(self._meaning, piece, ()).succeeds)
        return rest

    def succeeds(self, binding: Binding) -> bool:
        return self.run(binding, _stop)

    def run(self, binding: Binding, visit: Visit) -> bool:
        for test in self._tests:
            if not test(binding):
                return False
        if not self._choices:
            return bool(visit())
        choice, values = self._choices[0], self._choices[0].offered(binding)
        for other in self._choices[1:]:
            if len(values) <= 1:
                break
            offered = other.offered(binding)
            if len(offered) * choice.joins < len(values) * other.joins:
                choice, values = other, offered
        variable, elements = choice.variable, choice.elements
        run = (self._next.get(variable) or self._after(variable)).run
        for value in choice.sifted(binding, values):
            if value in elements:
                binding[variable] = value
                if run(binding, visit):
                    return True
        return False

    def _after(self, variable: Variable) -> _Step:
        others = tuple(v for v in self._rest.variables if v is not variable)
        self._next[variable] = _Step(self._meaning, GoalQuery(others, self._rest.goals), self._wanted)
        return self._next[variable]
