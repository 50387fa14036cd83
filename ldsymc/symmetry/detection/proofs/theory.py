"""Does a guess map the sentences onto themselves? If so, nothing has to be ground to know.

Each sentence is restated about the image of a model, and must then have the shape of a sentence. A yes is a
proof, given that the decided atoms are preserved. Since it is about models, shapes may use what holds in all
of them, such as `E(x, y) <=> E(y, x)`.
"""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property

from ldsymc.analysis.shapes import Commuting, shape
from ldsymc.ir.build import conjunction, conjuncts, disjunction, equal, exists, forall, graph_atom
from ldsymc.ir.formulas import Formula, Iff, Node, Term, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Definition, Problem, Rule
from ldsymc.ir.rewriting import is_recursive, symbols_read
from ldsymc.ir.traversal import bound_variables, by_symbols, mentioning, substitute, symbols_in, walk
from ldsymc.ir.vocabulary import Symbol
from ldsymc.symmetry.detection.decomposition.unordered import commuting_arguments
from ldsymc.symmetry.detection.proofs.known_parts import KnownParts
from ldsymc.symmetry.detection.proofs.restating import Guess, changed_symbols, renamed, restated
from ldsymc.symmetry.groups.group import Generator
from ldsymc.tuning.matching import Matching


class Theory:
    def __init__(self, problem: Problem, known: KnownParts) -> None:
        self.problem, self.known = problem, known
        self.objective: Node | None = problem.objective.term if problem.objective else None
        self._shapes: dict[Hashable, set[Hashable]] = {}

    @cached_property
    def parts(self) -> list[Formula]:
        """The sentences, and the definitions without recursion as equivalences.

        Conjunctions are taken apart, so that a wrong guess costs only the first part that it fails on.
        """
        formulas = [sentence.formula for sentence in self.problem.sentences]
        formulas += [_equivalence(d) for d in self.problem.definitions if not is_recursive(d)]
        return [part for formula in formulas for part in conjuncts(nnf(formula))]

    def about(self, symbols: Iterable[Symbol]) -> list[Formula]:
        numbers = dict.fromkeys(number for symbol in symbols for number in self._mentioning.get(symbol, ()))
        return [self.parts[number] for number in numbers]

    def is_preserved_by(self, guess: Guess, parts: Sequence[Formula] | None = None) -> bool:
        """`parts` are those that the guess can change, by default all with its symbols.

        Arguments that it exchanges do not commute here: such a guess would hold, but change no model.
        """
        in_order = tuple(guess.columns) if isinstance(guess, Generator) else ()
        if not self.can_restate(guess):
            return False
        changed, objective = changed_symbols(guess), self.objective
        if objective and not set(changed).isdisjoint(symbols_in(objective)):
            before = self.shape(objective, in_order)
            if before is None or self.shape(restated(objective, guess), in_order) != before:
                return False
        parts = self.about(changed) if parts is None else parts
        return all(renamed(self._symbols(part), guess) in self._over for part in parts) and all(
            self.has(restated(part, guess), in_order) for part in parts
        )

    def can_restate(self, guess: Guess) -> bool:
        """Recursive rules are three-valued, so they are not restated."""
        moves = guess.moves if isinstance(guess, Generator) else ()
        return self._in_recursion.isdisjoint(changed_symbols(guess)) and all(
            position.type.domain.is_interval for move in moves for position in move.positions
        )

    def has(self, formula: Node, in_order: tuple[Symbol, ...] = ()) -> bool:
        """Is this one of the parts, up to its shape? Trying all orders of its variables comes last."""
        symbols = self._symbols(formula)
        for reorders in (
            (False, True) if any(len(bound_variables(n)) > 1 for n in walk(formula)) else (False,)
        ):
            if (name := (symbols, in_order, reorders)) not in self._shapes:
                parts = (self.parts[i] for i in self._over.get(symbols, ()))
                self._shapes[name] = {self.shape(p, in_order, reorders) for p in parts} - {None}
            if self.shape(formula, in_order, reorders) in self._shapes[name]:
                return True
        return False

    def shape(self, node: Node, in_order: Sequence[Symbol] = (), reorders: bool = True) -> Hashable:
        """Equal only for nodes that agree in every model. None once the budget is spent.

        The arguments of the symbols `in_order` never commute. With `reorders`, bound variables may.
        """
        if not self.known.budget.spend(Matching.current().work_per_node * sum(1 for _ in walk(node))):
            return None
        pairs = {s: self._commuting.get(s) or self.known.commuting(s) for s in symbols_in(node)}
        commuting = {symbol: pair for symbol, pair in pairs.items() if pair and symbol not in in_order}
        return shape(self.normal(node), {}, commuting, Matching.current().orders if reorders else 1)

    def normal(self, node: Node) -> Node:
        return self.known.simplified(node)

    def settles(self, guess: Generator) -> bool:
        """Whether the guess is a swap within sentences that are ground already, so that a no is final."""
        return not guess.moves and self._not_ground.isdisjoint(changed_symbols(guess))

    def _symbols(self, node: Node) -> frozenset[Symbol]:
        """All but the given constants, which a shape knows by their values."""
        return frozenset(s for s in symbols_in(node) if s.arguments or not self.problem.is_input(s))

    @cached_property
    def _commuting(self) -> Commuting:
        return commuting_arguments(self.problem)

    @cached_property
    def _over(self) -> dict[frozenset[Symbol], list[int]]:
        return by_symbols(map(self._symbols, self.parts))

    @cached_property
    def _mentioning(self) -> dict[Symbol, list[int]]:
        return mentioning(self.parts)

    @cached_property
    def _not_ground(self) -> set[Symbol]:
        """The symbols that occur in a definition, or together with a variable or with input."""
        return symbols_of(self.problem.definitions).union(
            *(
                symbols_in(root)
                for root in [*self.parts, *filter(None, [self.objective])]
                if any(map(self.problem.is_input, symbols_in(root))) or any(map(bound_variables, walk(root)))
            )
        )

    @cached_property
    def _in_recursion(self) -> set[Symbol]:
        return symbols_of(filter(is_recursive, self.problem.definitions))


def symbols_of(definitions: Iterable[Definition]) -> set[Symbol]:
    return {symbol for d in definitions for symbol in (*d.defined, *symbols_read(d.rules))}


def derives(rule: Rule, head: Sequence[Variable]) -> Formula:
    """The condition under which a rule derives the atom with these variables."""
    same: dict[Variable, Term] = {}
    equalities = []
    for term, variable in zip(rule.head, head, strict=True):
        if (
            isinstance(term, Variable)
            and term not in same
            and term.type.domain.includes(variable.type.domain)
        ):
            same[term] = variable
        else:
            equalities.append(equal(term, variable))
    body = substitute(conjunction([*equalities, rule.body]), same)
    return exists((variable for variable in rule.variables if variable not in same), body)


def _equivalence(definition: Definition) -> Formula:
    (symbol,) = definition.defined
    head = [Variable("x", type_) for type_ in symbol.columns]
    ways = disjunction(derives(rule, head) for rule in definition.rules)
    return forall(head, Iff(graph_atom(symbol, head), ways))
