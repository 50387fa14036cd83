"""Definitions become sentences: Clark's completion, with a level mapping where atoms can lie on a loop.

Needs a prepared problem. Returns one without definitions, with the same atoms and models. It may have new
`LEVEL` symbols and hidden tables, and `f(x) = min{...} <- ...` leaves a comparison for `extremes` to expand.
Reachability is left to `closures` and `circuits` where they have something cheaper.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement

from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.implied_guards import ImpliedGuards
from ldsymc.ir.build import conjunction, conjuncts, disjunction, equal, exists, forall, graph_atom, negation
from ldsymc.ir.formulas import FALSE, TRUE, Apply, Compare, Comparison, Formula, Iff, Variable
from ldsymc.ir.problem import Definition, Problem, Rule, Sentence
from ldsymc.ir.rewriting import (
    can_be_fractional,
    fresh_copies,
    implication,
    is_extreme,
    is_recursive,
    rules_of,
    symbols_read,
)
from ldsymc.ir.traversal import free_variables, substitute, symbols_in, walk
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.passes.definitions.bodies import Reach, Recursion, head_variables, matched, some_body
from ldsymc.passes.definitions.circuits import as_circuit
from ldsymc.passes.definitions.closures import as_closure
from ldsymc.passes.definitions.doubling import linearised
from ldsymc.passes.definitions.ground_loops import find_loops
from ldsymc.passes.definitions.levels import LevelMapping
from ldsymc.relational import Database
from ldsymc.tuning.globals import Globals


def remove_definitions(problem: Problem, limits: Limits) -> Problem:
    sentences, symbols, structure = list(problem.sentences), list(problem.symbols), dict(problem.structure)
    theory = Theory(problem, limits)
    intervals = theory.intervals
    completion, read = ClarkCompletion(theory), set(symbols_read(rules_of(problem)))
    implied = ImpliedGuards(problem, theory.database, read)
    for definition in problem.definitions:
        levels = None
        if is_recursive(definition):
            definition = linearised(definition, theory)
            parameters = _without_tables(definition.defined, problem, limits)
            if (loops := find_loops(definition, parameters, implied)).number:
                if paths := _as_paths(definition, theory):
                    sentences += [_sentence(implied.added_to(each), definition.rules) for each in paths]
                    symbols += {s: None for each in paths for s in symbols_in(each) if s not in symbols}
                    continue
                levels = LevelMapping(definition.defined, loops, parameters, intervals)
        rules: dict[Symbol, list[Rule]] = {}
        for rule in definition.rules:
            rules.setdefault(rule.symbol, []).append(rule)
        if levels is None:
            for own in rules.values():
                sentences += completion.of(own)
        else:
            ordered = completion.with_levels(list(rules.values()), levels)
            sentences += [replace(each, formula=implied.added_to(each.formula)) for each in ordered]
            symbols += levels.symbols
            structure |= levels.tables
    return replace(
        problem, symbols=tuple(symbols), structure=structure, sentences=tuple(sentences), definitions=()
    )


def _as_paths(definition: Definition, theory: Theory) -> list[Formula] | None:
    """Sentences for a definition of reachability that need fewer levels than it has atoms, or none."""
    if not (recursion := Recursion.of(definition, theory.intervals)):
        return None
    reach = Reach.of(recursion, theory.intervals)
    return as_closure(recursion, theory) or (as_circuit(reach, theory) if reach else None)


def _without_tables(defined: Sequence[Symbol], problem: Problem, limits: Limits) -> Database:
    """The input without the tables of defined symbols, which constrain the result but derive nothing."""
    return Database({s: table for s, table in problem.structure.items() if s not in defined}, limits)


def _sentence(formula: Formula, rules: Sequence[Rule]) -> Sentence:
    return Sentence(formula, rules[0].place, " ".join(dict.fromkeys(rule.text for rule in rules)))


class ClarkCompletion:
    """Each method takes all the rules of one symbol."""

    def __init__(self, theory: Theory) -> None:
        self._theory, self._intervals = theory, theory.intervals

    def of(self, rules: Sequence[Rule]) -> Iterator[Sentence]:
        symbol = rules[0].symbol
        if symbol.result is not None and all(map(_computes_value, solved := [*map(self._solved, rules)])):
            yield from self._of_function(solved)
            return
        head = head_variables(rules, symbol.columns)
        yield _sentence(
            forall(head, Iff(graph_atom(symbol, head), some_body(rules, head, self._intervals))), rules
        )

    def with_levels(self, by_symbol: Sequence[Sequence[Rule]], levels: LevelMapping) -> Iterator[Sentence]:
        """A true atom has support, and a threatened one is true. Support is first, to set `is_positive`."""
        heads = [(own, own[0].symbol, head_variables(own, own[0].symbol.columns)) for own in by_symbol]
        for rules, symbol, head in heads:
            support = levels.support(symbol, head, some_body(rules, head, self._intervals))
            yield _sentence(forall(head, implication(graph_atom(symbol, head), support)), rules)
        for rules, symbol, head in heads:
            for rule in rules:
                if levels.is_positive:
                    yield self._as_implication(rule)
                else:
                    threat = levels.threat(symbol, head, some_body([rule], head, self._intervals))
                    yield _sentence(forall(head, implication(threat, graph_atom(symbol, head))), [rule])

    def _of_function(self, rules: Sequence[Rule]) -> Iterator[Sentence]:
        """`body => f(x) = t` for each rule `f(x) = t <- body`, and some body holds where `f(x)` has a value.

        Unlike an equivalence for each atom of the graph, this stays small over a large type of values.
        """
        symbol = rules[0].symbol
        arguments = head_variables(rules, symbol.arguments)
        applies = some_body(rules, arguments, self._intervals)
        first = matched(rules[0], arguments, self._intervals)
        if len(rules) == 1 and not symbol.partial and not first.variables and first.body == TRUE:
            yield _sentence(forall(arguments, graph_atom(symbol, first.head)), rules)
            return
        if not symbol.partial and self._are_cases(
            cases := [matched(r, arguments, self._intervals) for r in rules]
        ):
            for case in cases:
                equation = implication(case.body, graph_atom(symbol, case.head))
                yield _sentence(forall((*arguments, *case.variables), equation), [case])
            covered = disjunction(exists(case.variables, case.body) for case in cases)
            yield _sentence(forall(arguments, covered), rules)
            return
        yield from map(self._as_implication, rules)
        application = Apply(symbol, arguments)
        if applies != TRUE:
            has_value = equal(application, application) if symbol.partial else TRUE
            yield _sentence(forall(arguments, implication(has_value, applies)), rules)

    def _are_cases(self, rules: Sequence[Rule]) -> bool:
        """Does the input allow at most one instance per cell? Then its value must fit, without a test."""
        bodies = [rule.body for rule in rules]
        if len(rules) > Globals.current().cases or not all(map(self._theory.is_known, bodies)):
            return False
        if any(can_be_fractional(node) or is_extreme(node) for body in bodies for node in walk(body)):
            return False
        both = []
        for rule, other in combinations_with_replacement(rules, 2):
            twins = fresh_copies(other.variables)
            is_same = conjunction(map(equal, twins, twins.values())) if rule is other else FALSE
            both.append(conjunction([rule.body, substitute(other.body, twins), negation(is_same)]))
        return all(map(self._theory.never, both))

    def _as_implication(self, rule: Rule) -> Sentence:
        fits = map(self._intervals.membership, rule.head, rule.symbol.columns)
        derives = implication(conjunction([rule.body, *fits]), graph_atom(rule.symbol, rule.head))
        return _sentence(forall(rule.variables, derives), [rule])

    def _solved(self, rule: Rule) -> Rule:
        """`f(x) = y <- y = t & rest` as `f(x) = t <- rest`."""
        value, parts = rule.head[-1], conjuncts(rule.body)
        if _computes_value(rule) or not isinstance(value, Variable):
            return rule
        for part in parts:
            if isinstance(part, Compare) and part.comparison is Comparison.EQUAL:
                term = part.right if part.left is value else part.left
                rest = conjunction(other for other in parts if other is not part)
                is_only_use = value not in (*free_variables(term), *free_variables(rest))
                if is_only_use and value in (part.left, part.right):
                    is_wide = value.type.domain.includes(rule.symbol.columns[-1].domain)
                    fits = TRUE if is_wide else self._intervals.membership(term, value.type)
                    variables = tuple(variable for variable in rule.variables if variable is not value)
                    body = conjunction([rest, fits])
                    return replace(rule, variables=variables, head=(*rule.head[:-1], term), body=body)
        return rule


def _computes_value(rule: Rule) -> bool:
    """False if the value in the head is a variable that ranges freely."""
    return not isinstance(rule.head[-1], Variable) or rule.head[-1] in rule.head[:-1]
