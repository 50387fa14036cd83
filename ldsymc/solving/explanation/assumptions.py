"""Shrinking a conflict on one grounding, where each part is a literal that the solver assumes."""

from collections.abc import Iterator, Mapping
from typing import Generic

from pysat.solvers import Cadical195

from ldsymc.ir.literals import TOP
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import Relation
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.solving.explanation.shrinking import Part, Shrinking
from ldsymc.solving.feeding import feed
from ldsymc.symmetry.groups.group import Mode


class Assuming(Generic[Part]):
    def __init__(self, problem: Problem, limits: Limits) -> None:
        self._compilation = Compilation(problem, Mode.NONE, limits, compact=True)

    def literals(self, symbol: Symbol, tuples: Relation) -> list[int]:
        """Of atoms that the problem leaves open."""
        atoms = self._compilation.atoms[symbol]
        found: list[int] = atoms.literals(atoms.offsets(list(tuples.T), len(tuples))).tolist()
        assert TOP not in map(abs, found)
        return found

    def conflicts(self, parts: Mapping[Part, int]) -> Iterator[Shrinking[Part]]:
        """Ever smaller ones, of which the last is minimal. The parts together must have no model."""
        with Cadical195() as solver:
            self._compilation.ground(lambda block: feed(solver, block))

            def refute(some: list[Part]) -> list[Part] | None:
                if solver.solve([parts[part] for part in some]):
                    return None
                core = set(solver.get_core() or ())
                return [part for part in some if parts[part] in core]

            core = refute(list(parts))
            assert core is not None, "the search has refuted the same problem"
            yield (shrinking := Shrinking(core))
            yield from (shrinking for _ in shrinking.steps(refute))
            yield shrinking
