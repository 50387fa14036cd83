"""Guards that sentences put on open atoms: given `!x y: In(x, y) => Edge(x, y)`, `In` implies `Edge`.

Writing such a guard beside the atom changes no model, as long as the sentence stays. It tells the joins which
instances of a rule can matter, so that levels are compared along the edges of a graph and not between all
pairs of its vertices. In the same way it keeps out of an aggregate the bindings that cannot be members.
"""

from collections.abc import Collection, Iterator, Sequence
from typing import cast

from ldsymc.analysis.clauses import guarded_clauses
from ldsymc.ir.build import conjunction
from ldsymc.ir.formulas import TRUE, Apply, Atom, Compare, Formula, Global, Node, Term, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem, Sentence
from ldsymc.ir.rewriting import N, reads, replaced, with_fresh_variables
from ldsymc.ir.traversal import map_children, substitute, symbols_in, walk
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.relational import Database
from ldsymc.relational.guards import as_tuple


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


class ImpliedGuards:
    def __init__(self, problem: Problem, database: Database, read: Collection[Symbol]) -> None:
        """Looks at the sentences about the symbols that are `read`."""
        self._database = database
        self.sources: list[Sentence] = []
        """The sentences that the guards follow from, which must not be given any."""
        self._guards: dict[Symbol, list[tuple[tuple[Variable, ...], Formula]]] = {}
        """Formulas that each true tuple of a symbol satisfies, with a variable for each column."""
        for sentence in (sentence for sentence in problem.sentences if reads(sentence.formula, read)):
            for clause in guarded_clauses(sentence.formula, database.is_known):
                if clause.variables and self._learn(clause.variables, conjunction(clause.violation)):
                    self.sources.append(sentence)

    def _learn(self, variables: tuple[Variable, ...], violation: Formula) -> bool:
        """A clause gives a guard if the input decides it once one tuple of its one open symbol is true."""
        found, searched = False, [s for s in symbols_in(violation) if not self._database.is_input(s)]
        for use in dict.fromkeys(walk(violation)) if len(searched) == 1 else ():
            for symbol, terms, stand_in in _readings(use):
                bound = (*variables, stand_in) if isinstance(stand_in, Variable) else variables
                if symbol in searched and _are_all_tuples(terms, bound, symbol.columns):
                    guard = nnf(replaced(violation, use, stand_in), False)
                    can_join = not any(isinstance(node, Global) for node in walk(guard))
                    if can_join and self._database.is_known(guard):
                        self._guards.setdefault(symbol, []).append((cast(tuple[Variable, ...], terms), guard))
                        found = True
        return found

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
