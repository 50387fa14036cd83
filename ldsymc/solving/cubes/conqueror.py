"""A worker's side: it compiles the problem once, and then takes cube after cube in one incremental solver."""

from __future__ import annotations

import time
from dataclasses import dataclass
from hashlib import blake2b
from importlib.metadata import distributions
from itertools import islice

from ldsymc.pipeline.instance import Instance, Recording
from ldsymc.sat.blocks import Cost
from ldsymc.sat.costs import KnownCost
from ldsymc.solving.cubes.orders import Order, Outcome
from ldsymc.solving.cubes.searches import CubeClasses, CubeModels, CubeSearch
from ldsymc.solving.exhaustive.ordered_types import notices_of_order
from ldsymc.solving.free_symbols import without_free_atoms
from ldsymc.solving.session import Goal
from ldsymc.solving.tasks import Task
from ldsymc.solving.verification import verified, verify_if_sampled
from ldsymc.solving.worker import Line, sending_errors
from ldsymc.support.resources import within_resources
from ldsymc.tuning.cubes import Cubing


@dataclass(frozen=True)
class CubeJob:
    """Sends events, and asks for each order with the outcome of the one before, or with None at first."""

    task: Task
    tuning: Cubing

    def __call__(self, line: Line) -> None:
        with sending_errors(line, "the search"), within_resources(self.task.limits), self.tuning.applied():
            conqueror = _Conqueror(self.task, line)
            order = line.ask(None)
            while True:
                order = line.ask(conqueror.carry_out(order))


class _Conqueror:
    def __init__(self, task: Task, line: Line) -> None:
        self._task, (source, self._factor), self._counted = task, task.factored(), 0
        compilation = self._compilation = task.compilation(source, task.breaking, line, not task.classes)
        self._cubes: CubeSearch
        if task.classes and task.goal is Goal.ALL:
            for notice in notices_of_order(compilation):
                line(notice)
            self._cubes, cost = CubeClasses(compilation), None
        else:
            instance = Recording.of(Instance(compilation.only_bounded()))
            if task.counts_models:
                instance, factor = without_free_atoms(instance)
                self._factor *= factor
            self._cubes, cost = CubeModels(instance, task.goal), instance.grounding.cost
        self._fingerprint = self._digest(cost)

    def _digest(self, cost: Cost | None) -> str:
        """Of all that gives a cube and its results their meaning. Keys also depend on who makes them."""
        task, cubes, atoms = self._task, self._cubes, self._compilation.atoms
        question = task.goal.value, task.counts, task.classes and task.classes.value
        layout = atoms.shown, [own.count for own in atoms.symbols.values()]
        key_makers = task.classes and _versions("ldsymc", "pynauty", "igraph")
        words = f"{question} {layout} {key_makers} {self._factor:x} {cost and (cost.offset, cost.sign)}"
        digest = blake2b(words.encode(), digest_size=16)
        for block in cubes.blocks:
            digest.update(block.literals.astype("<i8").tobytes())
        for array in (
            *([cubes.order] if task.classes else ()),
            *((cost.literals, cost.weights) if cost else ()),
            *(cost.parts if isinstance(cost, KnownCost) else ()),
        ):
            digest.update(b"%d:" % len(array) + array.astype("<i8").tobytes())
        return digest.hexdigest()

    def carry_out(self, order: Order) -> Outcome:
        if order.cube is None:
            return Outcome(self._fingerprint)
        began, task, models = time.monotonic(), self._task, []
        left, solutions, keys = self._cubes.search(order.cube, order)
        if task.counts:
            for solution in solutions:
                self._counted += 1
                verify_if_sampled(self._compilation, solution, self._counted)
        else:
            models = [verified(self._compilation, solution) for solution in solutions]
        counted = self._factor * len(solutions) if task.counts_models else 0
        digests = [blake2b(key, digest_size=16).digest() for key in keys]
        return Outcome(
            self._fingerprint, order.cube, left, counted, models, digests, time.monotonic() - began
        )


def _versions(*packages: str) -> list[str]:
    return [found.version for name in packages for found in islice(distributions(name=name), 1)]
