"""A whole problem: the axioms of its functions, its sentences and its objective."""

from collections.abc import Callable, Sequence
from contextlib import suppress

from ldsymc.analysis.values.cell_bounds import CellBounds, NarrowedIntervals
from ldsymc.errors import LimitError, blaming
from ldsymc.ground.cells import Cells
from ldsymc.ground.formulas import Grounder
from ldsymc.ground.globals import with_encoded_globals
from ldsymc.ground.levels import Levels
from ldsymc.ground.objectives import ground_objective
from ldsymc.ground.scopes import Scopes
from ldsymc.ground.sizes import Sizes
from ldsymc.ground.skeletons import Skeletons
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.formulas import TRUE, Compare, Comparison, Formula, Node
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem, Sentence
from ldsymc.ir.rewriting import reads
from ldsymc.ir.traversal import symbols_in, walk
from ldsymc.ir.vocabulary import Role
from ldsymc.limits import Limits
from ldsymc.relational import Database, Rows
from ldsymc.relational.joins import check_size
from ldsymc.sat.blocks import Cost
from ldsymc.sat.gates import Emit, Emitter
from ldsymc.sat.variables import Variables
from ldsymc.tuning.encodings import Encodings


def ground(
    problem: Problem,
    atoms: AtomTable,
    variables: Variables,
    emit: Emit,
    limits: Limits,
    on_sentence: Callable[[Sentence], None] | None = None,
    keeps_sums: bool = False,
    bounds: CellBounds | None = None,
    weighs_cost: bool = True,
) -> Cost | None:
    """Emits constraints whose models, projected on the atoms, are the models of a lowered problem.

    A sentence that is too large is refused before anything is emitted. With `keeps_sums`, every sum that
    is compared stays in a linear constraint. The `bounds` are stated, and used to simplify the rest.
    Without `weighs_cost`, the cost may only be good for `CostBounds`.
    """
    assert not problem.definitions, "passes.lower removes definitions"
    problem = with_encoded_globals(problem)
    database, emitter = Database(problem.structure, limits), Emitter(variables, emit)
    bounds = bounds or CellBounds()
    skeletons = Skeletons(database, NarrowedIntervals(problem, bounds), keeps_sums, atoms.wide)
    sizes, scopes = Sizes(database, skeletons), Scopes(skeletons)
    formulas = [scopes.arrange(nnf(sentence.formula)) for sentence in problem.sentences]
    skeletons.has_long_ladders = _affords_long_ladders(formulas, Sizes(database, skeletons), atoms)
    for sentence, formula in zip(problem.sentences, formulas, strict=True):
        with blaming(sentence.place):
            _measure(formula, sizes, limits)
    if problem.objective:
        with blaming(problem.objective.place):
            _measure(problem.objective.term, sizes, limits)

    cells = Cells(database, atoms, bounds, emitter)
    grounder = Grounder(
        database, skeletons, cells, emitter, Levels(database, emitter, sizes.level_comparisons)
    )
    cells.require_functions()
    for sentence, formula in zip(problem.sentences, formulas, strict=True):
        if on_sentence:
            on_sentence(sentence)
        with blaming(sentence.place):
            grounder.require(formula, Rows(), [])
    if not problem.objective:
        return None
    if on_sentence:
        on_sentence(Sentence(TRUE, text="the objective"))
    with blaming(problem.objective.place):
        return ground_objective(
            grounder, problem.objective, has_parts=not keeps_sums, has_weights=weighs_cost
        )


def _affords_long_ladders(formulas: Sequence[Formula], sizes: Sizes, atoms: AtomTable) -> bool:
    """Whether the inequalities on functions with many values can have a clause per value."""
    tuning = Encodings.current()
    long = {symbol for symbol in atoms.symbols if symbol.result and symbol.shape[-1] > tuning.listed_values}
    for formula in formulas if long else ():
        if reads(formula, long) and any(map(_is_inequality, walk(formula))):
            with suppress(LimitError):  # the grounder refuses it, with its place
                sizes.estimate(formula, Rows(), 1)
    return sizes.long_ladder_clauses <= tuning.ladder_clauses


def _is_inequality(node: Node) -> bool:
    return isinstance(node, Compare) and node.comparison is not Comparison.EQUAL and bool(symbols_in(node))


def _measure(node: Node, sizes: Sizes, limits: Limits) -> None:
    if sizes.bound(node) > limits.size or any(symbol.role is Role.LEVEL for symbol in symbols_in(node)):
        check_size(sizes.estimate(node, Rows(), 1), limits)
