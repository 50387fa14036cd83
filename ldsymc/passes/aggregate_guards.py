"""Guards that sentences put on open atoms: given `!x y: In(x, y) => Edge(x, y)`, `In` implies `Edge`.

Writing such a guard beside the atom changes no model, as long as the sentence stays. It tells the joins which
instances of a rule can matter, so that levels are compared along the edges of a graph and not between all
pairs of its vertices. In the same way it keeps out of an aggregate the bindings that cannot be members.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from ldsymc.ir.build import conjunction, conjuncts
from ldsymc.ir.formulas import (
    TRUE,
    Apply,
    Atom,
    Compare,
    Distinct,
    Forall,
    Formula,
    Node,
    Term,
    Variable,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem, Sentence
from ldsymc.ir.rewriting import N, nodes_of, reads, replaced, with_fresh_variables
from ldsymc.ir.traversal import map_children, substitute, symbols_in, walk
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.limits import Limits
from ldsymc.relational import Database
from ldsymc.relational.guards import as_tuple


class _Guard(NamedTuple):
    """What each true tuple of a symbol satisfies."""

    columns: tuple[Variable, ...]
    formula: Formula


def _readings(node: Node) -> Iterator[tuple[Symbol, tuple[Term, ...], Node]]:
    """Tuples that the node reads, each with what the node is if that tuple is true."""
    if isinstance(node, Apply):
        value = Variable("v", node.symbol.columns[-1])
        yield node.symbol, (*node.arguments, value), value
    elif isinstance(node, Atom | Compare):
        yield from ((symbol, terms, TRUE) for symbol, terms in as_tuple(node))


def _are_all_tuples(terms: Sequence[Term], variables: Sequence[Variable], types: Sequence[Type]) -> bool:
    """Do the terms take every tuple of the types, for one binding of the variables each?"""
    return (
        len(terms) == len(variables)
        and set(terms) == set(variables)
        and all(cast(Variable, v).type.domain.includes(t.domain) for v, t in zip(terms, types, strict=True))
    )


def _has_distinct(formula: Formula) -> bool:
    """The joins cannot evaluate it."""
    return any(isinstance(node, Distinct) for node in walk(formula))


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


class ImpliedGuards:
    def __init__(self, problem: Problem, database: Database, read: Collection[Symbol]) -> None:
        """Looks at the sentences about the symbols that are `read`."""
        self._database = database
        self.sources: list[Sentence] = []
        """The sentences that the guards follow from, which must not be given any."""
        self._guards: dict[Symbol, list[_Guard]] = {}
        for sentence in (sentence for sentence in problem.sentences if reads(sentence.formula, read)):
            for symbol, guard in self._found((), nnf(sentence.formula)):
                self._guards.setdefault(symbol, []).append(guard)
                self.sources.append(sentence)

    def _found(self, variables: tuple[Variable, ...], formula: Formula) -> Iterator[tuple[Symbol, _Guard]]:
        for part in conjuncts(formula):
            if isinstance(part, Forall):
                yield from self._found(variables + part.variables, part.body)
                continue
            is_about_one = sum(not self._database.is_input(symbol) for symbol in symbols_in(part)) == 1
            for use in dict.fromkeys(walk(part)) if is_about_one and variables else ():
                for symbol, terms, stand_in in _readings(use):
                    bound = (*variables, stand_in) if isinstance(stand_in, Variable) else variables
                    if not self._database.is_input(symbol) and _are_all_tuples(terms, bound, symbol.columns):
                        guard = nnf(replaced(part, use, stand_in))
                        if self._database.is_known(guard) and not _has_distinct(guard):
                            yield symbol, _Guard(cast(tuple[Variable, ...], terms), guard)

    def added_to(self, node: N) -> N:
        if not reads(node, self._guards):
            return node
        changed: Node = map_children(node, self.added_to)
        if isinstance(changed, Atom | Compare):
            guards = [
                substitute(with_fresh_variables(formula), dict(zip(columns, terms, strict=True)))
                for symbol, terms in as_tuple(changed)
                if all(map(self._database.is_known, terms))
                for columns, formula in self._guards.get(symbol, ())
            ]
            changed = conjunction([*guards, changed])
        return cast(N, changed)
