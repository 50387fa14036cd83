"""The pipeline from a finite problem to ground constraints. Each stage runs when its result is first needed.

So `decode`, which needs only the numbering of atoms, pays for neither detection nor grounding, and a compile
without symmetry breaking does not even import them.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from ldsymc import passes
from ldsymc.analysis.values.cell_bounds import CellBounds, narrowed
from ldsymc.errors import Notice
from ldsymc.ground.grounding import ground
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.build import equal, plus
from ldsymc.ir.formulas import Value
from ldsymc.ir.literals import Literals
from ldsymc.ir.problem import Problem, Sentence
from ldsymc.limits import Limits
from ldsymc.passes.finite.named_values import without_compared_names
from ldsymc.passes.finite.wide import Integers, with_wide_functions
from ldsymc.pipeline.renumbering import merged_atoms, renumbered, user_numbers
from ldsymc.sat.blocks import Block, Clauses, Cost, Linear
from ldsymc.sat.costs import KnownCost
from ldsymc.sat.encodings import encoder
from ldsymc.sat.variables import Variables
from ldsymc.support.events import Grounded, Numbered, Observer, Working, ignore, stage
from ldsymc.symmetry.groups.group import Group, Mode
from ldsymc.symmetry.groups.plan import Plan
from ldsymc.tuning.analysis import Wordings

if TYPE_CHECKING:
    from ldsymc.ir.evaluator import Evaluator
    from ldsymc.passes.normal.helpers import NormalForm
    from ldsymc.passes.normal.rolling import Rolled
    from ldsymc.pipeline.unrolling import Unrolling

_QUOTED_WIDTH = 60
_NOTHING = np.empty(0, np.int32)
_NO_PLAN = Plan(order=_NOTHING, preferred=True, subdomains=(), generators=(), units=_NOTHING)


@dataclass(frozen=True)
class Grounding:
    """What is known once the last block is out."""

    variables: int
    """The atoms and the auxiliary variables together."""
    cost: Cost | None


class Compilation:
    """One problem on its way to a solver, under one mode of symmetry breaking."""

    def __init__(
        self, source: Problem, mode: Mode, limits: Limits, observe: Observer = ignore, compact: bool = False
    ) -> None:
        """`source` comes from `passes.make_finite`. Models are checked against it and printed from it.

        With `compact`, the atoms need not be those that users store, so wide functions have bits.
        """
        self.source, self.mode, self.limits, self.observe = source, mode, limits, observe
        self.compact, self.weighs_cost = compact, True

    @cached_property
    def _integers(self) -> Integers:
        with stage("preparing", self.observe):
            problem = self._with_notices_told(passes.prepare(self.source, self.limits), self.source)
            if self.mode is Mode.ISOMORPHISM:  # an isomorphism may permute values, which bits cannot follow
                return Integers(problem)
            return with_wide_functions(problem, self.limits, self.compact)

    @cached_property
    def prepared(self) -> Problem:
        """The problem whose open symbols have the atoms: a wide function is the predicate of its bits."""
        return self._integers.in_bits(self._integers.problem)

    @cached_property
    def atoms(self) -> AtomTable:
        return AtomTable(self.prepared, self.limits, self._integers.wide)

    @cached_property
    def rolled(self) -> RolledCompilation | None:
        """The same problem with its lists of sentences as tables. The paper's method leaves them."""
        if self.mode not in (Mode.NONE, Mode.AUTO):
            return None
        problem, wide = self._integers.problem, self.atoms.wide
        with stage("rolling up", self.observe):
            found = passes.roll_up(problem, wide)
        return found and RolledCompilation(self, found)

    @property
    def _grounded(self) -> Compilation:
        """Short lists are ground as they are written."""
        return self.rolled if self.rolled and self.rolled.is_long else self

    @cached_property
    def _normal(self) -> NormalForm:
        return passes.normalise(self._integers.problem, self.limits)

    @cached_property
    def analysed(self) -> Problem:
        """The problem whose symmetry is sought, in the user's symbols."""
        if self.mode is not Mode.AUTO:
            # Isomorphisms respect the definitions as they are written, also those that the input decides.
            return self.source if self.mode is Mode.ISOMORPHISM else self.prepared
        rolled = self.rolled and passes.roll_up(self._integers.problem, merges=False)
        problem, settled = passes.normalise(rolled.problem, self.limits) if rolled else self._normal
        tables = {symbol: table for symbol, table in settled.items() if symbol not in self.atoms.wide}
        return self._integers.in_bits(replace(problem, structure={**problem.structure, **tables}))

    @cached_property
    def lowered(self) -> Problem:
        """What the backends translate. Here a wide function is a function."""
        problem = self._integers.problem
        with stage("lowering", self.observe):
            lowered = passes.lower(without_compared_names(self._normal.problem), self.limits)
            return self._with_notices_told(lowered, problem)

    @property
    def lowered_in_bits(self) -> Problem:
        """What a plan is made from."""
        return self._integers.in_bits(self.lowered)

    @cached_property
    def bounds(self) -> CellBounds:
        return narrowed(self._integers.problem, self.limits)

    def _with_notices_told(self, problem: Problem, earlier: Problem) -> Problem:
        for notice in problem.notices[len(earlier.notices) :]:
            self.observe(notice)
        return problem

    @cached_property
    def group(self) -> Group:
        if self.mode is Mode.NONE:
            return Group()
        if self.rolled:
            return self.rolled.unrolling.group(self.rolled.group)
        lowered, atoms = self.lowered, self.atoms
        with stage("detecting symmetry", self.observe):
            from ldsymc.symmetry.detection import detect
            from ldsymc.symmetry.detection.guesses.invariance import GroundInvariance

            invariant = GroundInvariance(lowered, atoms, self.limits)
            if self.mode is Mode.AUTO and self._normal.settled:  # no symmetry needs to move their atoms
                atoms = AtomTable(self.analysed, self.limits, self._integers.wide)
            group = detect(self.analysed, atoms, self.mode, self.limits, invariant)
        if group.out_of_budget:
            self.observe(
                Notice("symmetry detection ran out of its budget, so there may be more than it found")
            )
        return group

    @cached_property
    def plan(self) -> Plan:
        if self.group.is_trivial:
            return _NO_PLAN
        if plan := self.rolled and self.rolled.unrolling.plan(self.rolled.plan, self.rolled.numbers):
            return plan
        with stage("ordering atoms", self.observe):
            from ldsymc.symmetry.breaking.planning import make_plan

            return make_plan(self.lowered_in_bits, self.atoms, self.group, self.mode, self.limits)

    @property
    def stated(self) -> Problem:
        """What a backend states: `lowered`, with those of the plan's constraints that are sentences."""
        lowered, more = self.lowered, self.plan.sentences
        return replace(lowered, sentences=(*lowered.sentences, *more)) if more else lowered

    @cached_property
    def evaluator(self) -> Evaluator:
        from ldsymc.ir.evaluator import Evaluator

        return Evaluator(self.source)

    @property
    def breaks_symmetry(self) -> bool:
        return not self._grounded.plan.is_empty

    @property
    def has_objective(self) -> bool:
        return self._grounded.lowered.objective is not None

    def at_objective(self, value: int) -> Compilation:
        """The problem of finding the models with this objective value, under the same atoms and plan."""
        objective = self.lowered.objective
        assert objective is not None
        # Adding 0 keeps an empty minimum undefined: as the operand of a comparison it would be infinite.
        reached = Sentence(
            equal(plus(objective.term, Value(0)), Value(value)), objective.place, objective.text
        )
        return self.restricted([reached], keeps_objective=False)

    def restricted(self, sentences: Iterable[Sentence], keeps_objective: bool) -> Self:
        """The same atoms and plan, with more sentences, which every symmetry has to preserve."""
        lowered, shared = self.lowered, (self.plan, self.group, self.atoms, self.bounds)
        fewer, sentences = copy(self), list(sentences)
        fewer.rolled = self.rolled and self.rolled.restricted(sentences, keeps_objective)
        fewer.plan, fewer.group, fewer.atoms, fewer.bounds = shared
        objective = lowered.objective if keeps_objective else None
        fewer.lowered = replace(lowered, sentences=(*lowered.sentences, *sentences), objective=objective)
        return fewer

    def unbroken(self) -> Self:
        """The same atoms and constraints, without symmetry breaking."""
        atoms = self.atoms
        plain = copy(self)
        plain.rolled = self.rolled and self.rolled.unbroken()
        plain.mode, plain.atoms, plain.group, plain.plan = Mode.NONE, atoms, Group(), _NO_PLAN
        return plain

    def only_bounded(self) -> Self:
        """For a solver that meets the cost only through `CostBounds`. A maximum then needs no circuit."""
        bounded = copy(self)
        bounded.rolled, bounded.weighs_cost = self.rolled and self.rolled.only_bounded(), False
        return bounded

    def ground(self, emit: Callable[[Block], None], native: Collection[type[Block]] = ()) -> Grounding:
        """Push the problem and its breaking constraints into `emit`, as clauses and `native` blocks."""
        if self._grounded is not self:
            return self._grounded.ground(emit, native)
        lowered, atoms, breaks_symmetry = self.stated, self.atoms, self.breaks_symmetry
        variables = Variables(atoms.count)
        tally = _Tally(emit, self.observe, "each function has one value")
        encode = encoder(native, variables, tally.emit)
        with stage("grounding", self.observe):
            guarded, bounds = passes.for_grounding(lowered, self.limits), self._planned_bounds()
            cost = ground(
                guarded,
                atoms,
                variables,
                encode,
                self.limits,
                tally.begin_sentence,
                Linear in native,
                bounds,
                self.weighs_cost,
            )
        if breaks_symmetry:
            with stage("breaking symmetry", self.observe):
                from ldsymc.symmetry.breaking.lex_leader import break_symmetry

                tally.origin = "symmetry breaking"
                break_symmetry(self.plan, atoms, variables, encode)
        self.observe(Numbered(variables.count))
        return Grounding(variables.count, cost)

    def _planned_bounds(self) -> CellBounds:
        if not len(self.plan.units):
            return self.bounds
        from ldsymc.pipeline.fixed_cells import with_fixed_cells

        return with_fixed_cells(self.bounds, self.stated, self.atoms, self.plan.units)

    @property
    def breaks_last(self) -> bool:
        """Whether the blocks before the stage "breaking symmetry" are the problem without breaking."""
        if self._grounded is not self:
            return self._grounded.breaks_last
        return not self.plan.sentences and self._planned_bounds() is self.bounds

    def counted(self, origin: str, emit: Callable[[Block], None]) -> Callable[[Block], None]:
        """An `emit` for blocks that are added later, whose size the statistics list under this origin."""
        return _Tally(emit, self.observe, origin).emit


class RolledCompilation(Compilation):
    """A problem with its lists as tables and its symbols merged. What it grounds has the user's numbers."""

    def __init__(self, user: Compilation, rolled: Rolled) -> None:
        super().__init__(user.source, user.mode, user.limits, user.observe, user.compact)
        self._is_long = rolled.statements >= Wordings.current().long_list
        self._user_atoms, self._renamed = user.atoms, rolled.renamed
        self._merged, wide = merged_atoms(rolled.merged, user.atoms)
        self._integers, self.rolled = Integers(rolled.problem, wide), None

    @cached_property
    def numbers(self) -> Literals:
        return user_numbers(self.atoms, self._merged, self._user_atoms)

    @property
    def unrolling(self) -> Unrolling:
        from ldsymc.pipeline.unrolling import Unrolling

        return Unrolling(self._merged)

    @property
    def is_long(self) -> bool:
        """Whether to ground this form. Its breaking must then be the plan that the user's compilation has."""
        return self._is_long and (not self.atoms.wide or self.unrolling.can_say(self.plan))

    def restricted(self, sentences: Iterable[Sentence], keeps_objective: bool) -> Self:
        renamed = [replace(sentence, formula=self._renamed(sentence.formula)) for sentence in sentences]
        return super().restricted(renamed, keeps_objective)

    def ground(self, emit: Callable[[Block], None], native: Collection[type[Block]] = ()) -> Grounding:
        if (self.numbers == np.arange(len(self.numbers))).all():
            return super().ground(emit, native)
        grounding = super().ground(lambda block: emit(renumbered(block, self.numbers)), native)
        cost = grounding.cost
        assert cost is None or isinstance(cost, KnownCost)
        return replace(grounding, cost=cost and cost.renumbered(self.numbers))


def origin_of(sentence: Sentence) -> str:
    """How the statistics name a sentence."""
    text = " ".join(sentence.text.split())
    if len(text) > _QUOTED_WIDTH:
        text = text[: _QUOTED_WIDTH - 3] + "..."
    return f"{sentence.place}: {text}" if sentence.place else text or "implied constraints"


class _Tally:
    """Passes blocks on, and tells the observer whose they are."""

    def __init__(self, emit: Callable[[Block], None], observe: Observer, origin: str) -> None:
        self._emit, self._observe, self.origin = emit, observe, origin

    def begin_sentence(self, sentence: Sentence) -> None:
        self.origin = origin_of(sentence)
        self._observe(Working(f"grounding {self.origin}"))

    def emit(self, block: Block) -> None:
        if isinstance(block, Clauses):
            self._observe(Grounded(self.origin, block.count, len(block.literals) - block.count))
        else:
            self._observe(Grounded(self.origin, len(block.starts) - 1, len(block.literals)))
        self._emit(block)
