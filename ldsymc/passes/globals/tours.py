"""A tour that is written as the city at each position is also stated by its legs, which form a circuit.

    sum{p: p < last: Distance(At(p), At(p + 1))} + Distance(At(last), At(first))

becomes `sum{x y: Leg(x, y): Distance(x, y)}`. The first sum has no useful linear relaxation. The second, with
the circuit's cuts, has the one that solves travelling salesman problems. The tour may be open or leave cities
out, and `At` may be a relation, or a function from cities to positions.

The rank of a city's position rises along each leg but the one that closes the tour, which ties the two views.

Needs a lowered problem. The new symbols have no atoms, and the others determine them. Preserves all models.
"""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ldsymc.analysis.degrees import Degrees
from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.shapes import shape
from ldsymc.ir.build import (
    cardinality,
    conjunction,
    conjuncts,
    disjunction,
    equal,
    exists,
    forall,
    graph_atom,
    less,
)
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    Apply,
    Atom,
    Circuit,
    Compare,
    Comparison,
    Conditional,
    Fold,
    Formula,
    Iff,
    Member,
    Not,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.linear import LinearForm, linear_form
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem, Sentence
from ldsymc.ir.rewriting import implication, replaced
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.traversal import children, free_variables, substitute, walk
from ldsymc.ir.vocabulary import Position, Role, Symbol, Type
from ldsymc.limits import Limits
from ldsymc.relational.guards import as_tuple
from ldsymc.relational.joins import binding_space
from ldsymc.tuning.globals import Globals


def with_legs(problem: Problem, limits: Limits) -> Problem:
    """Looks at the objective, and at the sentences that compare two closed terms."""
    tours = _Tours(Theory(problem, limits))
    goal = problem.objective and replace(problem.objective, term=tours.rewritten(problem.objective.term))
    sentences = [
        replace(each, formula=Compare(f.comparison, tours.rewritten(f.left), tours.rewritten(f.right)))
        if isinstance(f := each.formula, Compare)
        else each
        for each in problem.sentences
    ]
    if not tours.legs:
        return problem
    return replace(
        problem,
        symbols=(*problem.symbols, *tours.symbols),
        structure={**problem.structure, **tours.tables},
        sentences=(*sentences, *(Sentence(each, text="the legs of the tour") for each in tours.sentences)),
        objective=goal,
    )


class _Costs(NamedTuple):
    """A sum of the weights of `members`, for the cities at each of some pairs of positions."""

    cities: Position
    members: WeightedSet
    steps: list[tuple[int, int]]

    @property
    def key(self) -> Hashable:
        return self.cities, shape(self.members, {}, {})


class _Tours:
    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self.legs: dict[Hashable, Symbol] = {}
        self.tables: dict[Symbol, Table] = {}
        self.symbols: list[Symbol] = []
        self.sentences: list[Formula] = []

    def rewritten(self, term: Term) -> Term:
        coefficients, constant = linear_form(term)
        alike: dict[Hashable, dict[Term, _Costs]] = {}
        for summand, factor in coefficients.items():
            for costs in self._readings(summand):
                alike.setdefault((factor, costs.key), {})[summand] = costs
        for summands in alike.values():
            following: dict[int, int] = {}
            used: list[Term] = []
            for summand, costs in sorted(summands.items(), key=lambda item: -len(item[1].steps)):
                steps = [*following.items(), *costs.steps]
                if len({p for p, _ in steps}) == len({q for _, q in steps}) == len(steps):
                    following, used = dict(steps), [*used, summand]
            if used and (leg := self._leg(costs.cities, following)):
                ends, condition = costs.members.variables, costs.members.condition
                taken = replace(costs.members, condition=conjunction([condition, Atom(leg, ends)]))
                rest = {t: c for t, c in coefficients.items() if t not in used}
                total = LinearForm({Aggregate(Fold.SUM, (taken,)): coefficients[used[0]], **rest}, constant)
                return self.rewritten(total.as_term())
        return term

    def _readings(self, summand: Term) -> Iterator[_Costs]:
        theory = self._theory
        match summand:
            case Aggregate(Fold.SUM, (WeightedSet(variables, condition, weight),)):
                parts = list(conjuncts(nnf(condition)))
            case _ if theory.intervals.is_total(summand):
                variables, parts, weight = (), [], summand
            case _:
                return
        nodes = dict.fromkeys(node for root in (weight, *parts) for node in walk(root))
        uses = [n for n in nodes if isinstance(n, Apply | Atom) and not theory.problem.is_input(n.symbol)]
        if len(uses) != 2 or (symbol := uses[0].symbol) is not uses[1].symbol or len(symbol.columns) != 2:
            return
        tuples = []
        for use in uses:
            if isinstance(use, Atom) and use in parts:
                parts.remove(use)
                tuples.append(use.arguments)
            elif named := [(p, terms) for p in parts if _names(p, use) for _, terms in as_tuple(p)]:
                parts.remove(named[0][0])
                tuples.append(named[0][1])
            elif isinstance(use, Apply) and set(free_variables(use)) <= set(variables):
                value = Variable("city", symbol.columns[1])
                parts, weight = [replaced(part, use, value) for part in parts], replaced(weight, use, value)
                if not theory.intervals.is_total(use) and not _needs(weight, value):
                    return
                variables = (*variables, value)
                tuples.append((*use.arguments, value))
        for column in (0, 1) if len(tuples) == 2 else ():
            if found := self._costs(Position(symbol, column), tuples, variables, parts, weight):
                yield found

    def _costs(
        self,
        cities: Position,
        tuples: list[tuple[Term, ...]],
        variables: tuple[Variable, ...],
        parts: list[Formula],
        weight: Term,
    ) -> _Costs | None:
        """The weight and some conditions must speak of the two cities alone, and all else not of them."""
        theory, ends = self._theory, free_variables(weight)
        places = {each[cities.column]: each[1 - cities.column] for each in tuples}
        if len(ends) != 2 or set(ends) != set(places) or not theory.is_known(weight):
            return None
        own = [part for part in parts if set(free_variables(part)) <= set(ends)]
        times = [places[end] for end in ends]
        inside = [Member(cities.symbol.columns[1 - cities.column], time) for time in times]
        when = conjunction([*(part for part in parts if part not in own), *inside])
        others = tuple(variable for variable in variables if variable not in ends)
        is_small = binding_space(others) <= Globals.current().tour_steps
        if set(free_variables(when)) & set(ends) or not theory.is_known(conjunction(parts)) or not is_small:
            return None
        if not theory.is_known(when):
            return None
        _, rows = theory.database.all_bindings(others, when)
        earlier, later = (column.tolist() for column in theory.database.columns(times, rows)[0])
        fresh = {end: Variable(name, cities.type) for end, name in zip(ends, "xy", strict=True)}
        fits = [theory.intervals.membership(new, old.type) for old, new in fresh.items()]
        condition = conjunction([*fits, substitute(conjunction(own), fresh)])
        members = WeightedSet(tuple(fresh.values()), condition, substitute(weight, fresh))
        return _Costs(cities, members, list(zip(earlier, later, strict=True)))

    def _leg(self, cities: Position, following: dict[int, int]) -> Symbol | None:
        """The predicate for the legs, if the steps pass each position once and each has a city of its own."""
        if (key := (cities, frozenset(following.items()))) in self.legs:
            return self.legs[key]
        tour = _Tour(cities)
        order = _in_order(following)
        sizes = tour.p.type.domain.size, tour.x.type.domain.size
        if not 2 < len(order) == sizes[0] or sizes[1] ** 2 > Globals.current().tour_steps:
            return None
        if sizes[0] > sizes[1] or not tour.is_matching(self._theory):
            return None
        self.tables[tour.rank] = Table(relation([(p, rank) for rank, p in enumerate(order, 1)], 2))
        self.legs[key] = leg = tour.leg
        self.symbols += [tour.rank, tour.stop, leg]
        self.sentences += tour.sentences(None if order[-1] in following else (order[0], order[-1]))
        return leg


def _names(part: Formula, use: Term | Atom) -> bool:
    """Is it `use = x` for a variable `x`?"""
    is_equation = isinstance(part, Compare) and part.comparison is Comparison.EQUAL
    return (
        is_equation and use in children(part) and any(isinstance(side, Variable) for side in children(part))
    )


def _needs(weight: Term, value: Variable) -> bool:
    """Is the weight undefined without this value?"""
    return value in free_variables(weight) and not any(
        isinstance(n, Conditional | Aggregate) for n in walk(weight)
    )


def _in_order(following: dict[int, int]) -> list[int]:
    """The positions on the first path of steps, or if there is none, on the first cycle."""
    order = sorted(set(following) - set(following.values()) or following)[:1]
    while order and following.get(order[-1], order[0]) != order[0]:
        order.append(following[order[-1]])
    return order


class _Tour:
    """`p` is a position, and `x` and `y` are cities."""

    def __init__(self, cities: Position) -> None:
        self._cities, positions = cities, cities.symbol.columns[1 - cities.column]
        self.p = Variable("p", positions)
        self.x, self.y = Variable("x", cities.type), Variable("y", cities.type)
        ranks = Type("Rank", Domain(0, positions.domain.size))
        self.leg = Symbol("Leg", (cities.type, cities.type), role=Role.HIDDEN)
        self.rank = Symbol("Rank", (positions,), ranks, role=Role.HIDDEN)
        """Numbers the positions from 1, in the order of the steps."""
        self.stop = Symbol("Stop", (cities.type,), ranks, role=Role.HIDDEN)
        """The rank of a city's position, or 0."""

    def _at(self, position: Term, city: Term) -> Formula:
        return graph_atom(self._cities.symbol, (position, city) if self._cities.column else (city, position))

    def is_matching(self, theory: Theory) -> bool:
        p, x, at = self.p, self.x, self._at(self.p, self.x)
        ends = (x, p) if self._visits_all else (x,)
        return all(Degrees(theory).at_most_one(end, at) for end in (p, x)) and any(
            theory.entails(TRUE, exists((end,), at)) for end in ends
        )

    @property
    def _visits_all(self) -> bool:
        return self.p.type.domain.size == self.x.type.domain.size

    def sentences(self, ends: tuple[int, int] | None) -> Iterator[Formula]:
        """`ends` are the first and last position of an open tour."""
        p, x, y, at, leg = self.p, self.x, self.y, self._at, self.leg
        arc: Formula = Atom(leg, (x, y))
        here, there = Apply(self.stop, (x,)), Apply(self.stop, (y,))
        yield forall((p, x), Iff(at(p, x), equal(here, Apply(self.rank, (p,)))))
        goes_on = conjunction([Not(equal(x, y)), arc, Not(equal(here, Value(p.type.domain.size)))])
        yield forall((x, y), implication(goes_on, less(here, there)))
        yield forall((x,), Not(Atom(leg, (x, x))))
        if ends:
            first, last = map(Value, ends)
            for city, other, end in (x, y, last), (y, x, first):
                stops = cardinality((p,), conjunction([Not(equal(p, end)), at(p, city)]))
                yield forall((city,), equal(cardinality((other,), arc), stops))
            arc = disjunction([arc, conjunction([at(last, x), at(first, y)])])
        arc = conjunction([Not(equal(x, y)), arc])
        if not self._visits_all:
            arc = disjunction([arc, conjunction([equal(x, y), Not(exists((p,), at(p, x)))])])
        yield Circuit(x, y, arc)
