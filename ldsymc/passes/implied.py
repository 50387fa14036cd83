"""Guards that sentences put on open atoms: given `!x y: In(x, y) => Edge(x, y)`, `In` implies `Edge`.

Writing such a guard beside the atom changes no model, as long as the sentence stays. It tells the joins which
instances of a rule can matter, so that levels are compared along the edges of a graph and not between all
pairs of its vertices.
"""

from collections.abc import Iterator
from typing import NamedTuple, cast

from ldsymc.ir.build import conjunction, conjuncts
from ldsymc.ir.formulas import TRUE, Apply, Atom, Compare, Forall, Formula, Node, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.traversal import map_children, substitute, walk
from ldsymc.ir.vocabulary import Symbol
from ldsymc.passes.rewriting import N, reads, replaced, with_fresh_variables
from ldsymc.relational import Database
from ldsymc.relational.guards import as_tuple


class _Guard(NamedTuple):
    """What each true tuple of a symbol satisfies."""

    columns: tuple[Variable, ...]
    formula: Formula


class ImpliedGuards:
    def __init__(self, problem: Problem, database: Database) -> None:
        self._database = database
        self._guards: dict[Symbol, list[_Guard]] = {}
        for sentence in problem.sentences:
            for symbol, guard in self._found((), nnf(sentence.formula)):
                self._guards.setdefault(symbol, []).append(guard)

    def _found(self, variables: tuple[Variable, ...], formula: Formula) -> Iterator[tuple[Symbol, _Guard]]:
        for part in conjuncts(formula):
            if isinstance(part, Forall):
                yield from self._found(variables + part.variables, part.body)
                continue
            uses = {
                n for n in walk(part) if isinstance(n, Atom | Apply) and not self._database.is_input(n.symbol)
            }
            if len(uses) != 1:
                continue
            (use,) = uses
            if len(use.arguments) != len(variables) or set(use.arguments) != set(variables):
                continue
            columns = cast(tuple[Variable, ...], use.arguments)
            if all(
                v.type.domain.includes(t.domain) for v, t in zip(columns, use.symbol.arguments, strict=True)
            ):
                value = (Variable("v", use.symbol.result),) if use.symbol.result else ()
                yield (
                    use.symbol,
                    _Guard(columns + value, nnf(replaced(part, use, value[0] if value else TRUE))),
                )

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
