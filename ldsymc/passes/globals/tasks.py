"""Tasks: from the terms that a sentence compares, to what `NoOverlap` and `Cumulative` promise of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ldsymc.analysis.clauses import GuardedClause
from ldsymc.analysis.degrees import upper_bounds
from ldsymc.analysis.entailment import Theory
from ldsymc.ir.build import at_most, conjunction, conjuncts, equal, minus, plus, times
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    And,
    Apply,
    Compare,
    Comparison,
    Conditional,
    Formula,
    Not,
    Tasks,
    Term,
    Value,
    Variable,
)
from ldsymc.ir.linear import LinearForm, linear_form
from ldsymc.ir.normal import nnf
from ldsymc.ir.rewriting import as_operand, replaced, with_fresh_variables
from ldsymc.ir.traversal import free_variables, substitute, walk


def simplified(term: Term) -> Term:
    """The same value wherever the term has one: `s + d - s` is `d`."""
    coefficients, constant = linear_form(term)
    return as_operand(LinearForm({t: c for t, c in coefficients.items() if c}, constant).as_term())


def shortfall(literal: Formula) -> Term | None:
    """For an inequality or its negation: a term that is negative just where it holds, if it has a value."""
    match literal:
        case Compare(comparison, left, right) if comparison is not Comparison.EQUAL:
            return plus(minus(left, right), Value(-(comparison is Comparison.AT_MOST)))
        case Not(Compare(comparison, left, right)) if comparison is not Comparison.EQUAL:
            return plus(minus(right, left), Value(-(comparison is Comparison.LESS)))
    return None


def having_values(theory: Theory, terms: Iterable[Term]) -> list[Formula]:
    """Conditions that hold exactly if all the terms have values, known ones as far as possible."""
    found: list[Formula] = []
    for leaf in dict.fromkeys(leaf for term in terms for leaf in linear_form(term).coefficients):
        if isinstance(leaf, Apply) and not leaf.symbol.partial:
            found += map(theory.intervals.membership, leaf.arguments, leaf.symbol.arguments)
        else:
            found.append(theory.intervals.definedness(leaf))
    return list(dict.fromkeys(part for part in found if part != TRUE))


def is_at_most(theory: Theory, context: Sequence[Formula], small: Term, large: Term) -> bool:
    """True only if that holds wherever both have values and the known formulas of the context hold."""
    slack = simplified(minus(large, small))
    if theory.intervals.bounds(slack).low >= 0:
        return True
    fails = [*filter(theory.is_known, context), at_most(slack, Value(-1))]
    return theory.is_known(slack) and theory.never(conjunction(fails))


class Window(NamedTuple):
    """Conditions on a time point `t`, as `start =< t` for each start and `t < end` for each end."""

    starts: list[Term]
    ends: list[Term]
    rest: list[Formula]
    """The conditions without `t`, and those that give each start and end a value."""


def window(theory: Theory, time: Variable, parts: Sequence[Formula]) -> Window | None:
    """None unless the conditions on the variable are just such bounds, and its type is an interval."""
    found = Window([], [], [part for part in parts if time not in free_variables(part)])
    for part in (part for part in parts if time in free_variables(part)):
        if (term := shortfall(part)) is None:
            return None
        coefficients, constant = linear_form(term)
        factor = coefficients.pop(time, 0)
        other = LinearForm(coefficients, constant).as_term()
        needs = having_values(theory, [other])
        if abs(factor) != 1 or time in free_variables(other) or (needs and isinstance(part, Not)):
            return None
        found.rest.extend(need for need in needs if need not in found.rest)
        if factor == 1:
            found.ends.append(simplified(minus(Value(0), other)))
        else:
            found.starts.append(simplified(plus(other, Value(1))))
    return found if time.type.domain.size and time.type.domain.is_interval else None


class Draft(NamedTuple):
    tasks: Tasks
    is_whole: bool
    """No binding had to be left out for lack of a value or for its duration."""
    all_take_time: bool


def draft(
    theory: Theory,
    guards: Sequence[Formula],
    variables: tuple[Variable, ...],
    conditions: Sequence[Formula],
    span: tuple[Term, Term],
    resources: Mapping[Term, Variable] = {},
    shortest: int = 0,
) -> Draft:
    """The bindings that satisfy the conditions and last at least `shortest`, as tasks.

    Each also has `key = resource`, so a duration `Takes(j, On(j))` is `Takes(j, m)`, which is known.
    """
    start, end = span
    duration, bounds = _duration(theory, simplified(minus(end, start)))
    terms = [start, duration, end]
    for key, resource in resources.items():
        terms = [replaced(term, key, resource) for term in terms]
    parts = [*(_decided(theory, guards, c) for c in conditions), *map(equal, resources, resources.values())]
    given = conjunction([*guards, *parts])
    needs = having_values(theory, terms)
    is_whole = theory.entails(given, conjunction(needs), using=partial(is_about_one_task, theory))
    parts += [need for need in needs if need not in parts]
    if open_needs := [need for need in needs if not theory.is_known(need)]:
        terms = [Conditional(conjunction(open_needs), term, Value(0)) for term in terms]

    def lasts(least: int) -> bool:
        return any(is_at_most(theory, [*guards, *parts], Value(least), each) for each in (terms[1], *bounds))

    if not lasts(shortest):
        parts.append(at_most(Value(shortest), terms[1]))
        return Draft(Tasks(variables, conjunction(parts), *terms), False, shortest > 0)
    return Draft(Tasks(variables, conjunction(parts), *terms), is_whole, lasts(1))


def is_about_one_task(theory: Theory, clause: GuardedClause) -> bool:
    """Then the clause is not among those that become scheduling constraints, so it stays."""
    nodes = dict.fromkeys(walk(And(clause.violation)))
    applied = [
        node.symbol for node in nodes if isinstance(node, Apply) and not theory.problem.is_input(node.symbol)
    ]
    return len(set(applied)) == len(applied) and not any(isinstance(node, Aggregate) for node in nodes)


def _decided(theory: Theory, guards: Sequence[Formula], condition: Formula) -> Formula:
    """`Start(j) < Start(j) + Takes(j)` needs no search."""
    if (term := shortfall(condition)) is None or having_values(theory, [term]):
        return condition
    if is_at_most(theory, guards, term, Value(-1)):
        return TRUE
    shorter = simplified(term)
    return at_most(shorter, Value(-1)) if theory.is_known(shorter) else condition


def _duration(theory: Theory, difference: Term) -> tuple[Term, list[Term]]:
    """`End(j) - Start(j)` by a sentence that fixes it, and lower bounds that other sentences put on it."""
    bounds = []
    for excess, is_zero in _facts(theory, difference):
        shorter = simplified(plus(difference, excess))
        if _unknowns(theory, shorter) < _unknowns(theory, difference):
            if is_zero:
                return shorter, []
            bounds.append(shorter)
    return difference, bounds


def _unknowns(theory: Theory, term: Term) -> int:
    return sum(not theory.is_known(leaf) for leaf in linear_form(term).coefficients)


def _facts(theory: Theory, term: Term) -> Iterator[tuple[Term, bool]]:
    """Terms that are at most 0, or exactly 0, in every model, and that share a summand with this one."""
    leaves = [leaf for leaf in linear_form(term).coefficients if isinstance(leaf, Apply)]
    for clause in theory.clauses_about(term):
        if len(clause.violation) != 1:
            continue
        (violation,) = conjuncts(nnf(clause.violation[0]))
        is_equation = isinstance(violation, Not) and shortfall(violation) is None
        for small, large, strictly in upper_bounds(violation):
            excess = plus(small, times(Value(-1), large), Value(int(strictly)))
            if not isinstance(violation, Not) and having_values(theory, [excess]):
                continue
            for pattern in linear_form(excess).coefficients:
                for leaf in leaves:
                    if isinstance(pattern, Apply) and pattern.symbol is leaf.symbol:
                        terms = dict(zip(pattern.arguments, leaf.arguments, strict=True))
                        if all(
                            v in terms and theory.intervals.is_within(terms[v], v.type)
                            for v in clause.variables
                        ):
                            chosen = {v: terms[v] for v in clause.variables}
                            yield substitute(with_fresh_variables(excess), chosen), is_equation
