"""Small proofs about a problem: does one formula imply another in every model, for every binding?

`On(x) & Near(x, y) & On(y)` implies `Near(y, x) & On(x)` if the table of `Near` is symmetric. To find that
out, a SAT solver looks for a counterexample in which atoms and quantified formulas are propositions, and
which satisfies the theory's short clauses on the same variables. One that contradicts the input or the laws
of equality is excluded, and the solver is asked again. A yes is a proof; a no only means that none was found.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cached_property
from itertools import count, islice, product

from ldsymc.analysis.clauses import GuardedClause, guarded_clauses
from ldsymc.analysis.shapes import shape
from ldsymc.analysis.values.ranges import Intervals
from ldsymc.errors import LimitError
from ldsymc.ir.build import conjunction, conjuncts, disjunction, exists
from ldsymc.ir.formulas import (
    FALSE,
    TRUE,
    Aggregate,
    And,
    Compare,
    Comparison,
    Exists,
    Fold,
    Forall,
    Formula,
    Global,
    Iff,
    Node,
    Not,
    Or,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.linear import linear_form
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import naming_terms, replaced, with_fresh_variables
from ldsymc.ir.traversal import free_variables, mentioning, substitute, symbols_in, walk
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.relational import Database, Rows
from ldsymc.tuning.globals import Globals


class Theory:
    """A prepared problem's input and sentences, to be asked about. Its definitions are not used."""

    def __init__(self, problem: Problem, limits: Limits) -> None:
        self.problem, self.intervals = problem, Intervals(problem)
        self.database = Database(problem.structure, limits)
        self.is_known = self.database.is_known
        self._clauses: dict[int, list[GuardedClause]] = {}
        self._never: dict[Hashable, bool] = {}

    @cached_property
    def _about(self) -> dict[Symbol, list[int]]:
        return mentioning([sentence.formula for sentence in self.problem.sentences])

    def clauses_about(self, node: Node) -> Iterator[GuardedClause]:
        """The clauses that share an open symbol with the node."""
        symbols = {symbol: None for symbol in symbols_in(node) if not self.database.is_input(symbol)}
        numbers = sorted({number for symbol in symbols for number in self._about.get(symbol, ())})
        for number in numbers[: Globals.current().sentences_read]:
            if number not in self._clauses:
                formula = self.problem.sentences[number].formula
                self._clauses[number] = guarded_clauses(formula, self.is_known, "multiply")
            for clause in self._clauses[number]:
                if any(symbol in symbols for part in clause.violation for symbol in symbols_in(part)):
                    yield clause

    def never(self, formula: Formula) -> bool:
        """True only if no binding satisfies this formula, which the input decides."""
        closed = exists(free_variables(formula), nnf(formula))
        if (key := shape(closed, {}, {})) not in self._never:
            try:
                self._never[key] = not self.database.holds(closed, Rows())[0]
            except LimitError:
                self._never[key] = False
        return self._never[key]

    def entails(
        self, premise: Formula, conclusion: Formula, using: Callable[[GuardedClause], bool] = lambda _: True
    ) -> bool:
        """A caller who is about to replace a sentence must leave its clauses out by `using`."""
        given = set(conjuncts(nnf(premise)))
        wanted = conjunction(part for part in conjuncts(nnf(conclusion)) if part not in given)
        doubt = conjunction([nnf(premise), nnf(wanted, False)])
        if doubt == FALSE or self.is_known(doubt):
            return doubt == FALSE or self.never(doubt)
        instances = list(islice(self._instances(doubt, using), Globals.current().instances))
        for variable in free_variables(doubt):  # given `On(j) = m`, the open `Can(j, On(j))` is known
            for term in (
                t for _, t in naming_terms(variable, conjuncts(nnf(premise))) if not self.is_known(t)
            ):
                named = [replaced(instance, term, variable) for instance in instances]
                instances += [new for new, old in zip(named, instances, strict=True) if new != old]
        return _Refutation(self, free_variables(doubt)).refutes(conjunction([doubt, *instances]))

    def _instances(self, doubt: Formula, using: Callable[[GuardedClause], bool]) -> Iterator[Formula]:
        variables, longest = free_variables(doubt), Globals.current().instance_nodes
        for clause in sorted(self.clauses_about(doubt), key=lambda clause: len(clause.variables)):
            nodes = list(walk(violation := conjunction(clause.violation)))
            if len(nodes) <= longest and using(clause) and not any(isinstance(n, Global) for n in nodes):
                yield from _instances(clause.variables, nnf(violation, False), variables)


def _instances(
    bound: tuple[Variable, ...], body: Formula, variables: Iterable[Variable]
) -> Iterator[Formula]:
    """The body with some of the variables in place of the bound ones, in every way that their types allow."""
    body = with_fresh_variables(body)
    options = [[v for v in variables if each.type.domain.includes(v.type.domain)] for each in bound]
    return (substitute(body, dict(zip(bound, chosen, strict=True))) for chosen in product(*options))


class _Refutation:
    """The propositional side of one proof. A *leaf* is an atom or an existential, numbered by its shape."""

    def __init__(self, theory: Theory, variables: tuple[Variable, ...]) -> None:
        self._theory, self._variables, self._fresh = theory, variables, count(1)
        self._numbers: dict[Hashable, int] = {}
        self._leaves: dict[int, Formula] = {}
        self._gates: dict[int, tuple[bool, list[int]]] = {}
        """Whether each gate is a conjunction, and its inputs."""

    def refutes(self, formula: Formula) -> bool:
        from pysat.solvers import Solver

        roots = [self._literal(formula)]
        roots += [
            self._literal(lemma) for leaf in list(self._leaves.values()) for lemma in self._lemmas(leaf)
        ]
        with Solver("minisat22", bootstrap_with=[[root] for root in roots]) as solver:
            for gate, (is_conjunction, inputs) in self._gates.items():
                solver.append_formula([[-gate, i] for i in inputs] if is_conjunction else [[-gate, *inputs]])
            solver.append_formula(list(self._substitutions()))
            for _ in range(Globals.current().counterexamples):
                if not solver.solve():
                    return True
                model = set(solver.get_model())
                needed = [leaf for root in roots for leaf in self._needed(root, model)]
                literals = list(dict.fromkeys(needed))
                if not (clash := self._against_equality(literals, model) or self._against_input(literals)):
                    return False
                solver.add_clause([-literal for literal in clash])
        return False

    def _literal(self, formula: Formula) -> int:
        """Of a formula in negation normal form. A gate is never negated, so it only implies its formula."""
        match formula:
            case And(parts) | Or(parts):
                gate = next(self._fresh)
                self._gates[gate] = isinstance(formula, And), [self._literal(part) for part in parts]
                return gate
            case Iff(left, right):
                ways = (conjunction([nnf(left, truth), nnf(right, truth)]) for truth in (True, False))
                return self._literal(disjunction(ways))
        truth = not isinstance(formula, Not | Forall)
        if simpler := self._simpler(leaf := nnf(formula, truth)):
            return self._literal(nnf(simpler, truth))
        if (key := shape(leaf, {}, {})) not in self._numbers:
            self._numbers[key] = number = next(self._fresh)
            self._leaves[number] = leaf
        return self._numbers[key] if truth else -self._numbers[key]

    def _simpler(self, leaf: Formula) -> Formula | None:
        """`t = t` is true, and `?y: y = t & P(y)` is `P(t)`, if `t` always has a value that fits."""
        intervals = self._theory.intervals
        match leaf:
            case Compare(Comparison.EQUAL, left, right) if left == right and intervals.is_total(left):
                return TRUE
            case Exists((variable,), body):
                for _, term in naming_terms(variable, conjuncts(body)):
                    if intervals.is_within(term, variable.type):
                        return substitute(body, {variable: term})
        return None

    def _lemmas(self, leaf: Formula) -> Iterator[Formula]:
        """An existential follows from its instances, an empty count is 0, and compared terms have values."""
        if isinstance(leaf, Exists) and len(leaf.variables) == 1:
            for instance in _instances(leaf.variables, leaf.body, self._variables):
                yield disjunction([nnf(instance, False), leaf])
        for side in (leaf.left, leaf.right) if isinstance(leaf, Compare) else ():
            for term in filter(self._theory.is_known, linear_form(side).coefficients):
                yield disjunction([Not(leaf), self._theory.intervals.definedness(term)])
            match side:
                case Aggregate(Fold.SUM, (WeightedSet(own, condition),)) if own:
                    some = nnf(exists(own, condition))
                    yield disjunction([some, Iff(leaf, replaced(leaf, side, Value(0)))])

    def _substitutions(self) -> Iterator[list[int]]:
        """`x = y` makes `P(x)` the same as `P(y)`."""
        for equation, formula in self._leaves.items():
            match formula:
                case Compare(Comparison.EQUAL, Variable() as left, Variable() as right):
                    alike: dict[Hashable, int] = {}
                    for number, leaf in self._leaves.items():
                        if (other := alike.setdefault(shape(leaf, {left: right}, {}), number)) != number:
                            yield from ([-equation, -number, other], [-equation, number, -other])

    def _needed(self, literal: int, model: set[int]) -> Iterator[int]:
        """Literals of leaves that are enough to make this true literal true."""
        if literal not in self._gates:
            yield literal
            return
        is_conjunction, inputs = self._gates[literal]
        for each in inputs if is_conjunction else [i for i in inputs if i in model][:1]:
            yield from self._needed(each, model)

    def _against_equality(self, literals: list[int], model: set[int]) -> list[int]:
        """A false equation between terms that true ones connect, with those."""
        sides = {
            number: {shape(leaf.left, {}, {}), shape(leaf.right, {}, {})}
            for number, leaf in self._leaves.items()
            if isinstance(leaf, Compare) and leaf.comparison is Comparison.EQUAL
        }
        classes: list[tuple[set[Hashable], list[int]]] = []
        for number in filter(model.__contains__, sides):
            met = [each for each in classes if each[0] & sides[number]]
            classes = [each for each in classes if each not in met]
            reasons = [number, *(reason for each in met for reason in each[1])]
            classes.append((sides[number].union(*(each[0] for each in met)), reasons))
        for literal, (terms, reasons) in product(literals, classes):
            if -literal in sides and sides[-literal] <= terms:
                return [literal, *reasons]
        return []

    def _against_input(self, literals: list[int]) -> list[int]:
        """Known literals that no binding satisfies, among those on the variables of one literal."""
        formulas = {n: self._leaves[n] if n > 0 else Not(self._leaves[-n]) for n in literals}
        known = {n: frozenset(free_variables(f)) for n, f in formulas.items() if self._theory.is_known(f)}

        def clashes(numbers: Iterable[int]) -> bool:
            return self._theory.never(conjunction(formulas[number] for number in numbers))

        for variables in dict.fromkeys(sorted(known.values(), key=len)):
            if clashes(core := [number for number, own in known.items() if own <= variables]):
                for number in list(core):
                    if len(core) > 1 and clashes(other for other in core if other != number):
                        core.remove(number)
                return core
        return []
