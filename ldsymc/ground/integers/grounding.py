"""A whole problem, as blocks over literals and integer variables."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ldsymc.analysis.values.ranges import Intervals
from ldsymc.errors import blaming
from ldsymc.ground.formulas import Grounder
from ldsymc.ground.integers import constraints
from ldsymc.ground.integers.arithmetic import Arithmetic
from ldsymc.ground.integers.blocks import IntegerBlock
from ldsymc.ground.integers.routes import IntegerAtoms, IntegerCells, IntegerChoiceTerms, IntegerSkeletons
from ldsymc.ground.integers.terms import Terms
from ldsymc.ground.integers.unknowns import Unknowns
from ldsymc.ground.levels import Levels
from ldsymc.ground.sizes import Sizes
from ldsymc.ir.formulas import Arcs, Distinct, Formula, Global, Node, Tasks
from ldsymc.ir.literals import Literals
from ldsymc.ir.problem import Problem, Sentence
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.passes.globals import taking
from ldsymc.passes.globals.tours import with_legs
from ldsymc.relational import Database, Rows
from ldsymc.relational.joins import check_size
from ldsymc.sat.blocks import AtMostOne, Block, Clauses
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter, Polarity
from ldsymc.sat.sums import Sum


def with_native_globals(problem: Problem, numeric: set[Symbol], limits: Limits) -> Problem:
    skeletons = IntegerSkeletons(Database(problem.structure, limits), Intervals(problem), numeric)

    def accepts(constraint: Global) -> bool:
        return (
            not isinstance(constraint, Distinct)
            or constraints.is_on_numbers(constraint, skeletons)
            or constraints.is_listable(constraint, skeletons)
        )

    return taking(with_legs(problem, limits), constraints.KINDS, accepts)


class _ExactEmitter(Emitter):
    def any_of(self, bags: Bags, polarity: Polarity = Polarity.BOTH) -> Literals:
        return super().any_of(bags)

    def either(self, columns: Sequence[Literals], polarity: Polarity = Polarity.BOTH) -> Literals:
        return super().either(columns)


class IntegerGrounder(Grounder):
    skeletons: IntegerSkeletons

    def __init__(
        self,
        problem: Problem,
        unknowns: Unknowns,
        emit: Callable[[IntegerBlock], None],
        limits: Limits,
        is_exact: bool,
    ) -> None:
        """If `is_exact`, each gate has both halves, so that listing the solutions lists a model once."""

        def emit_boolean(block: Block) -> None:
            assert isinstance(block, Clauses | AtMostOne)
            emit(block)

        database = Database(problem.structure, limits)
        emitter = (_ExactEmitter if is_exact else Emitter)(unknowns.variables, emit_boolean)
        skeletons = IntegerSkeletons(database, Intervals(problem), unknowns.numeric)
        self._problem, self._is_exact = problem, is_exact
        self.unknowns, self.arithmetic = unknowns, Arithmetic(emitter, emit)
        cells = IntegerCells(self, database, emitter)
        super().__init__(database, skeletons, cells, emitter, Levels(database, emitter, {}))
        self.choice_terms, self.terms = IntegerChoiceTerms(self), Terms(self)
        self._atoms = IntegerAtoms(self)

    def literal(self, formula: Formula, rows: Rows, polarity: Polarity) -> Literals:
        return super().literal(formula, rows, Polarity.BOTH if self._is_exact else polarity)

    def require(self, formula: Formula, rows: Rows, unless: list[Literals]) -> None:
        if not rows.count:
            return
        if isinstance(formula, Tasks):
            constraints.require_schedule(self, formula, rows)
        elif isinstance(formula, Arcs):
            constraints.require_tours(self, formula, rows)
        elif isinstance(formula, Distinct) and constraints.is_on_numbers(formula, self.skeletons):
            constraints.require_different(self, formula, rows)
        else:
            super().require(formula, rows, unless)

    def require_sentences(self, on_sentence: Callable[[Sentence], None]) -> None:
        """One that is too large is refused before any is ground."""
        sentences = [(sentence, self.arrange(sentence.formula)) for sentence in self._problem.sentences]
        for sentence, formula in sentences:
            with blaming(sentence.place):
                self._measure(formula)
        for sentence, formula in sentences:
            on_sentence(sentence)
            with blaming(sentence.place):
                self.require(formula, Rows(), [])

    def cost(self) -> Sum | None:
        """The objective, negated if it is maximised."""
        if not (objective := self._problem.objective):
            return None
        with blaming(objective.place):
            self._measure(objective.term)
            number = self.terms.number(objective.term, Rows())
            self.emitter.add(number.defined)
            return number.times(-1 if objective.maximize else 1).normalised()

    def _measure(self, node: Node) -> None:
        sizes, limits = Sizes(self.database, self.skeletons), self.database.limits
        if sizes.bound(node) > limits.size:
            check_size(sizes.estimate(node, Rows(), 1), limits)
