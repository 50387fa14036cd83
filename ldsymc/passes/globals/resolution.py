"""Resolution on a predicate that stands for a comparison of times, as `Before` and `Runs` do here:

    !a b: Before(a, b) => End(a) =< Start(b).
    !j t: Runs(j, t) <=> Start(j) =< t < End(j).

By these, `Start(b) < End(a)` is a reason for `~Before(a, b)`, and `Start(j) =< t < End(j)` for `Runs(j, t)`.
What is forbidden of the predicate is forbidden of its reasons too.
"""

from collections.abc import Iterator, Sequence

from ldsymc.analysis.conflicts import Conflict
from ldsymc.analysis.entailment import Theory
from ldsymc.ir.build import negation
from ldsymc.ir.formulas import And, Atom, Formula, Not
from ldsymc.ir.rewriting import orders_terms, with_fresh_variables
from ldsymc.ir.traversal import substitute, symbols_in, walk
from ldsymc.ir.vocabulary import Symbol


def orders_open_terms(theory: Theory, parts: Sequence[Formula]) -> bool:
    return any(orders_terms(node) and not theory.is_known(node) for node in walk(And(tuple(parts))))


def _atom(literal: Formula) -> Atom | None:
    body = literal.body if isinstance(literal, Not) else literal
    return body if isinstance(body, Atom) and len(body.arguments) > 1 else None


class Resolution:
    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._conflicts: dict[Symbol, list[Conflict]] = {}

    def reasons(self, parts: Sequence[Formula]) -> Iterator[list[Formula]]:
        """Conjunctions that imply this one, with reasons in place of one predicate's literals of one sign."""
        alike: dict[tuple[Symbol, bool], list[Formula]] = {}
        for part in parts:
            if (atom := _atom(part)) and not self._theory.is_known(atom):
                alike.setdefault((atom.symbol, atom is part), []).append(part)
        for (symbol, _), literals in alike.items():
            for conflict in self._about(symbol):
                if all(found := [self._rest(conflict, negation(literal)) for literal in literals]):
                    others = [part for part in parts if part not in literals]
                    yield list(dict.fromkeys([*others, *(part for rest in found for part in rest)]))

    def _about(self, symbol: Symbol) -> list[Conflict]:
        if symbol not in self._conflicts:
            clauses = self._theory.clauses_about(Atom(symbol))
            self._conflicts[symbol] = [
                conflict
                for clause in clauses
                if orders_open_terms(self._theory, clause.violation)
                for conflict in Conflict.of(clause.variables, clause.violation).directions()
                if sum(symbol in symbols_in(part) for part in conflict.parts) == 1
            ]
        return self._conflicts[symbol]

    def _rest(self, conflict: Conflict, literal: Formula) -> list[Formula]:
        """The other parts of the instance of the conflict that has this literal. Empty if there is none."""
        wanted, is_within = _atom(literal), self._theory.intervals.is_within
        for part in conflict.parts:
            if wanted and (atom := _atom(part)):
                terms = dict(zip(atom.arguments, wanted.arguments, strict=False))
                chosen = {
                    v: terms[v] for v in conflict.variables if v in terms and is_within(terms[v], v.type)
                }
                if len(chosen) == len(conflict.variables) and substitute(part, chosen) == literal:
                    return [
                        substitute(with_fresh_variables(p), chosen) for p in conflict.parts if p is not part
                    ]
        return []
