"""A compilation as a CP-SAT model, and the way back from a solution to the atoms."""

from typing import Any

from ldsymc_backends.cpsat.text import model_text

from ldsymc import passes
from ldsymc.analysis.values.numeric_use import used_as_numbers
from ldsymc.backend import Assignment
from ldsymc.ground.integers.blocks import IntegerBlock, size_of
from ldsymc.ground.integers.extremes import with_extremes
from ldsymc.ground.integers.grounding import IntegerGrounder, with_native_globals
from ldsymc.ground.integers.implied.branches import implied_by_branches
from ldsymc.ground.integers.implied.switches import implied_by_switches
from ldsymc.ground.integers.implied.totals import implied_by_totals
from ldsymc.ground.integers.unknowns import Unknowns
from ldsymc.ir.elements import Codes
from ldsymc.ir.problem import Sentence
from ldsymc.pipeline.compilation import Compilation, origin_of
from ldsymc.sat.sums import Sum
from ldsymc.support.events import Grounded, Numbered, Working, stage


class Model:
    def __init__(self, compilation: Compilation, is_file: bool = False) -> None:
        """Numbers the variables of the symbols, which is all that reading a solution needs."""
        self.compilation, atoms, limits = compilation, compilation.atoms, compilation.limits
        numeric = used_as_numbers(compilation.stated) | set(atoms.wide)
        numeric &= set(atoms.open_symbols)
        self._problem = with_native_globals(compilation.stated, numeric, limits)
        self.unknowns = Unknowns(self._problem, atoms.open_symbols, numeric, limits, with_all_cells=is_file)
        self.blocks: list[IntegerBlock] = []
        self.cost: Sum | None = None

    def ground(self, is_exact: bool = False) -> None:
        """If `is_exact`, the variables of the symbols determine nearly all others."""
        compilation, unknowns, blocks = self.compilation, self.unknowns, self.blocks
        breaks_symmetry = compilation.breaks_symmetry
        origin, observe = "each function has one value", compilation.observe

        def emit(block: IntegerBlock) -> None:
            blocks.append(block)
            observe(Grounded(origin, *size_of(block)))

        def begin(sentence: Sentence) -> None:
            nonlocal origin
            origin = origin_of(sentence)
            observe(Working(f"grounding {origin}"))

        with stage("grounding", observe):
            problem = passes.for_grounding(with_extremes(self._problem), compilation.limits)
            grounder = IntegerGrounder(problem, unknowns, emit, compilation.limits, is_exact)
            unknowns.declare(grounder.arithmetic, compilation.bounds)
            grounder.require_sentences(begin)
            origin = "the objective"
            self.cost = grounder.cost()
            origin = "implied constraints"
            count = unknowns.variables.count
            for block in implied_by_switches(blocks, self.cost, count) + implied_by_branches(blocks, count):
                emit(block)
            for block in implied_by_totals(blocks, count) if breaks_symmetry else ():
                emit(block)  # only a model with breaking is searched without a relaxation
        if breaks_symmetry:
            with stage("breaking symmetry", observe):
                from ldsymc_backends.cpsat.breaking import Breaker

                origin = "symmetry breaking"
                Breaker(compilation.atoms, unknowns, grounder.arithmetic, is_exact).require(compilation.plan)
        observe(Numbered(unknowns.variables.count))

    @property
    def constraints(self) -> int:
        return sum(size_of(block)[0] for block in self.blocks)

    def proto(self) -> Any:
        from ldsymc_backends.cpsat.library import checked_model

        return checked_model(model_text(self.unknowns.variables.count, self.blocks, self.cost))

    def assignment(self, solution: Codes) -> Assignment:
        return self.compilation.atoms.assignment(self.unknowns.tables(solution))
