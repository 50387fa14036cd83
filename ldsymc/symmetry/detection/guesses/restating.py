"""Does a reflection or swap map the sentences onto themselves? If so, nothing has to be ground to know.

The sentences are restated about the image of a structure, with `low + high - t` for a term at a reversed
position. Variables that stand there are reversed too, which changes nothing, since they range over all of
their type. Then shapes are compared. A yes is a proof, given that the decided atoms are preserved.
"""

from collections.abc import Hashable, Iterable
from functools import cached_property

from ldsymc.analysis.shapes import shape
from ldsymc.ir.build import conjuncts, minus
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Apply, Atom, Compare, Node, Term, Value, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.traversal import bound_variables, by_symbols, map_children, mentioning, symbols_in, walk
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.relational.guards import as_tuple
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.groups.group import Generator
from ldsymc.tuning.matching import Matching


class Theory:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._shapes: dict[frozenset[Symbol], set[Hashable]] = {}

    @cached_property
    def _sentences(self) -> list[Node]:
        """Conjunctions are taken apart, so that a wrong guess costs only the first part that it fails on."""
        return [part for sentence in self._problem.sentences for part in conjuncts(nnf(sentence.formula))]

    @cached_property
    def _over(self) -> dict[frozenset[Symbol], list[int]]:
        return by_symbols(map(symbols_in, self._sentences))

    @cached_property
    def _not_ground(self) -> set[Symbol]:
        """The symbols that occur together with a variable or with input."""
        problem = self._problem
        roots = [*self._sentences, *([problem.objective.term] if problem.objective else [])]
        return self._in_definitions.union(
            *(
                symbols_in(root)
                for root in roots
                if any(map(problem.is_input, symbols_in(root))) or any(map(bound_variables, walk(root)))
            )
        )

    @cached_property
    def _mentioning(self) -> dict[Symbol, list[int]]:
        return mentioning(self._sentences)

    @cached_property
    def _in_definitions(self) -> set[Symbol]:
        """Rule bodies are three-valued, so they are not restated."""
        rules = [rule for definition in self._problem.definitions for rule in definition.rules]
        return {
            symbol
            for rule in rules
            for node in (Atom(rule.symbol, rule.head), rule.body)
            for symbol in symbols_in(node)
        }

    def is_preserved_by(self, guess: Generator, budget: Budget) -> bool:
        """For a generator without flips, whose moves reverse the types of their positions."""
        changed = changed_symbols(guess)
        reversals = {position: position.type.domain for move in guess.moves for position in move.positions}
        if self._in_definitions.intersection(changed) or not all(d.is_interval for d in reversals.values()):
            return False

        def restated_shape(node: Node) -> Hashable:
            affordable = budget.spend(Matching.current().work_per_node * sum(1 for _ in walk(node)))
            return _shape(_restated(node, guess, reversals)) if affordable else None

        objective = self._problem.objective
        if objective and restated_shape(objective.term) != _shape(objective.term):
            return False
        numbers = dict.fromkeys(number for symbol in changed for number in self._mentioning.get(symbol, ()))
        sentences = [self._sentences[number] for number in numbers]
        images = [renamed(symbols_in(sentence), guess) for sentence in sentences]
        return all(symbols in self._over for symbols in images) and all(
            restated_shape(sentence) in self._shapes_over(symbols)
            for sentence, symbols in zip(sentences, images, strict=True)
        )

    def settles(self, guess: Generator) -> bool:
        """Whether the guess is a swap within sentences that are ground already, so that a no is final."""
        return not guess.moves and self._not_ground.isdisjoint(changed_symbols(guess))

    def _shapes_over(self, symbols: frozenset[Symbol]) -> set[Hashable]:
        if symbols not in self._shapes:
            self._shapes[symbols] = {_shape(self._sentences[i]) for i in self._over[symbols]}
        return self._shapes[symbols]


def _shape(node: Node) -> Hashable:
    return shape(node, {}, {}, Matching.current().orders)


def renamed(symbols: Iterable[Symbol], generator: Generator) -> frozenset[Symbol]:
    return frozenset(generator.symbols.get(symbol, symbol) for symbol in symbols)


def changed_symbols(generator: Generator) -> list[Symbol]:
    moved = [position.symbol for move in generator.moves for position in move.positions]
    flipped = [flip.symbol for flip in generator.flips]
    return list(dict.fromkeys([*moved, *flipped, *generator.columns, *generator.symbols]))


def _mirrored(term: Term, domain: Domain | None) -> Term:
    return minus(Value(domain.low + domain.high), term) if domain else term


def _restated(root: Node, guess: Generator, reversals: dict[Position, Domain]) -> Node:
    """What holds in a structure exactly if `root` holds in the structure that the guess maps to it."""
    mirrored = {
        term
        for node in walk(root)
        for position, term in _placed_terms(node)
        if position in reversals and isinstance(term, Variable) and term.type.domain.is_interval
    }

    def restate(node: Node) -> Node:
        if isinstance(node, Variable):
            return _mirrored(node, node.type.domain if node in mirrored else None)
        node = map_children(node, restate)
        if not isinstance(node, Atom | Apply):
            return node
        symbol = node.symbol
        moved = [_mirrored(t, reversals.get(Position(symbol, i))) for i, t in enumerate(node.arguments)]
        arguments = tuple(moved[i] for i in guess.columns.get(symbol, range(len(moved)))[: len(moved)])
        if isinstance(node, Atom):
            return Atom(guess.symbols.get(symbol, symbol), arguments)
        applied = Apply(guess.symbols.get(symbol, symbol), arguments)
        return _mirrored(applied, reversals.get(Position(symbol, len(moved))))

    return restate(root)


def _placed_terms(node: Node) -> list[tuple[Position, Term]]:
    """The terms that this node puts at argument positions."""
    if isinstance(node, Atom | Apply):
        return [(Position(node.symbol, column), term) for column, term in enumerate(node.arguments)]
    graphs = as_tuple(node) if isinstance(node, Compare) else ()
    return [(Position(symbol, len(terms) - 1), terms[-1]) for symbol, terms in graphs]
