"""What all passes need: finding the nodes of a problem, and rebuilding it around changed ones."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import replace
from math import comb
from typing import TypeVar, cast

from ldsymc.errors import blaming
from ldsymc.ir.build import conjuncts, plus
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    And,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Exists,
    Fold,
    Forall,
    Formula,
    Global,
    Implies,
    Node,
    Operator,
    Term,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.problem import Definition, Problem, Rule
from ldsymc.ir.traversal import free_variables, map_children, substitute, symbols_in, walk
from ldsymc.ir.vocabulary import Symbol
from ldsymc.tuning.analysis import Effort

N = TypeVar("N", bound=Node)


def rules_of(problem: Problem) -> Iterator[Rule]:
    return (rule for definition in problem.definitions for rule in definition.rules)


def nodes_of(problem: Problem) -> Iterator[Node]:
    """Every term and formula of the theory and the objective."""
    for sentence in problem.sentences:
        yield from walk(sentence.formula)
    for rule in rules_of(problem):
        for node in (*rule.head, rule.body):
            yield from walk(node)
    if problem.objective:
        yield from walk(problem.objective.term)


def symbols_read(rules: Iterable[Rule]) -> tuple[Symbol, ...]:
    nodes = [node for rule in rules for node in (*rule.head, rule.body)]
    return tuple(dict.fromkeys(symbol for node in nodes for symbol in symbols_in(node)))


def is_recursive(definition: Definition) -> bool:
    return not set(definition.defined).isdisjoint(symbols_read(definition.rules))


def reads(node: Node, symbols: Collection[Symbol]) -> bool:
    return any(symbol in symbols for symbol in symbols_in(node))


def map_problem(
    problem: Problem,
    formula: Callable[[Formula], Formula],
    rule: Callable[[Rule, Collection[Symbol]], Rule],
    objective: Callable[[Term], Term],
) -> Problem:
    """The problem with each sentence, rule and objective changed. Places and texts stay.

    `rule` also gets the symbols that the rule's definition defines, if that is recursive.
    """
    sentences, definitions, goal = [], [], problem.objective
    for sentence in problem.sentences:
        with blaming(sentence.place):
            sentences.append(replace(sentence, formula=formula(sentence.formula)))
    for definition in problem.definitions:
        rules, recursive = [], definition.defined if is_recursive(definition) else ()
        for each in definition.rules:
            with blaming(each.place):
                rules.append(rule(each, recursive))
        definitions.append(replace(definition, rules=tuple(rules)))
    if goal:
        with blaming(goal.place):
            goal = replace(goal, term=objective(goal.term))
    return replace(problem, sentences=tuple(sentences), definitions=tuple(definitions), objective=goal)


def map_rule(rule: Rule, change: Callable[[Node], Node]) -> Rule:
    head = tuple(cast(Term, change(term)) for term in rule.head)
    return replace(rule, head=head, body=cast(Formula, change(rule.body)))


def fresh_copies(variables: Iterable[Variable]) -> dict[Variable, Variable]:
    return {variable: replace(variable) for variable in variables}


def with_fresh_variables(node: N) -> N:
    """A copy that binds variables of its own, so that it can stand anywhere."""
    changed: Node = map_children(node, with_fresh_variables)
    if isinstance(changed, Forall | Exists | WeightedSet):
        fresh = fresh_copies(changed.variables)
        changed = replace(changed, variables=tuple(fresh.values()))
        changed = map_children(changed, lambda child: substitute(child, fresh))
    return cast(N, changed)


def replaced(node: N, old: Node, new: Node) -> N:
    return cast(N, new) if node == old else map_children(node, lambda child: replaced(child, old, new))


def implication(condition: Formula, consequence: Formula) -> Formula:
    return consequence if TRUE in (condition, consequence) else Implies(condition, consequence)


def naming_terms(variable: Variable, parts: Iterable[Formula]) -> Iterator[tuple[Formula, Term]]:
    """The parts that equate the variable with a term in which it does not occur, each with that term."""
    for part in parts:
        if isinstance(part, Compare) and part.comparison is Comparison.EQUAL:
            for name, term in (part.left, part.right), (part.right, part.left):
                if name is variable and variable not in free_variables(term):
                    yield part, term


def globals_in(formula: Formula) -> Iterator[Global]:
    """The global constraints of a sentence or of a part of it, from the few places where they can stand."""
    match formula:
        case Global():
            yield formula
        case And(parts):
            for part in parts:
                yield from globals_in(part)
        case Forall(_, body) | Implies(_, body):
            yield from globals_in(body)


def is_extreme(node: Node) -> bool:
    return isinstance(node, Aggregate) and node.fold in (Fold.MIN, Fold.MAX)


def compares_extreme(node: Node) -> bool:
    return isinstance(node, Compare) and (is_extreme(node.left) or is_extreme(node.right))


def relates_variables(node: Node) -> bool:
    """True of `x < y` and of `Q(x + d)`. An at-most-one that is written in pairs has such a node."""
    if isinstance(node, Atom):
        return any(isinstance(term, Arithmetic) and len(free_variables(term)) > 1 for term in node.arguments)
    return isinstance(node, Compare) and len(free_variables(node)) > 1 and not symbols_in(node)


def orders_terms(node: Node) -> bool:
    """True of `End(j) =< Start(k)` and of `t < End(j)`. A constraint on a schedule has such a node."""
    is_order = isinstance(node, Compare) and node.comparison is not Comparison.EQUAL
    return is_order and len(free_variables(node)) > 1 and bool(symbols_in(node))


def may_hide_global(node: Node) -> bool:
    """True of some node in each sentence where `recognise` can find anything."""
    if isinstance(node, And):
        return len(node.parts) >= comb(Effort.current().smallest_clique, 2)
    if isinstance(node, WeightedSet):
        return any(isinstance(part, Compare) for part in conjuncts(node.condition))
    return relates_variables(node) or orders_terms(node)


def can_be_fractional(node: Node) -> bool:
    return isinstance(node, Arithmetic) and node.operator in (Operator.DIVIDE, Operator.POWER)


def as_operand(term: Term) -> Term:
    """The term for use in a comparison, where an empty `MIN` or `MAX` must stay undefined, not infinite."""
    return plus(term, Value(0)) if is_extreme(term) else term
