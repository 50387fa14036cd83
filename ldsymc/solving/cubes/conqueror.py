"""A worker's side: it compiles the problem once, and then takes cube after cube in one incremental solver."""

from __future__ import annotations

import time
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import blake2b
from importlib.metadata import distributions
from itertools import islice

import numpy as np

from ldsymc.errors import Error
from ldsymc.pipeline.compilation import Compilation
from ldsymc.pipeline.instance import Instance, Recording
from ldsymc.sat.blocks import Block
from ldsymc.sat.clauses import clauses
from ldsymc.solving.cubes.orders import Order, Outcome
from ldsymc.solving.cubes.searches import CubeClasses, CubeModels
from ldsymc.solving.exhaustive.ordered_types import notices_of_order
from ldsymc.solving.free_symbols import without_free_symbols
from ldsymc.solving.session import Assignment, Goal
from ldsymc.solving.tasks import Task
from ldsymc.solving.verification import verified
from ldsymc.solving.worker import Line
from ldsymc.support.resources import within_resources
from ldsymc.tuning.cubes import Cubing
from ldsymc.tuning.solving import Solving


@dataclass(frozen=True)
class CubeJob:
    """Sends events, and asks for each order with the outcome of the one before, or with None at first."""

    task: Task
    tuning: Cubing

    def __call__(self, line: Line) -> None:
        try:
            with within_resources(self.task.limits), self.tuning.applied():
                order = line.ask(None)
                conqueror = _Conqueror(self.task, line)
                while True:
                    order = line.ask(conqueror.carry_out(order))
        except Error as error:
            line(error)
        except Exception:
            line(RuntimeError(f"the search failed, which is a bug:\n{traceback.format_exc()}"))


class _Conqueror:
    def __init__(self, task: Task, line: Line) -> None:
        self._task, source, self._factor, self._counted = task, task.source, 1, 0
        if is_plain_count := task.counts and not task.classes:
            source, self._factor = without_free_symbols(source, task.limits)
        compilation = Compilation(source, task.breaking, task.limits, line, compact=not task.classes)
        self._compilation = task.restriction.applied(compilation) if task.restriction else compilation
        instance = Recording.of(Instance(self._compilation))
        if is_plain_count:
            free = instance.unconstrained_atoms()
            instance = instance.extended(clauses(-free.astype(np.int32)))
            self._factor *= 2 ** len(free)
        blocks: list[Block] = []
        instance.ground(blocks.append)
        self._fingerprint = self._digest(instance, blocks)
        self._cubes: CubeClasses | CubeModels
        if task.classes and task.goal is Goal.ALL:
            for notice in notices_of_order(self._compilation):
                line(notice)
            self._cubes = CubeClasses(self._compilation, blocks)
        else:
            self._cubes = CubeModels(instance, blocks, task.goal)

    def _digest(self, instance: Recording, blocks: Sequence[Block]) -> str:
        task, cost = self._task, instance.grounding.cost
        question = task.goal.value, task.counts, task.classes and task.classes.value, instance.shown_count
        key_makers = task.classes and _versions("ldsymc", "pynauty", "igraph")
        words = f"{question} {key_makers} {self._factor:x} {cost and (cost.offset, cost.sign)}"
        digest = blake2b(words.encode(), digest_size=16)
        for array in (
            *(block.literals for block in blocks),
            *((cost.literals, cost.weights) if cost else ()),
        ):
            digest.update(array.astype("<i8").tobytes())
        return digest.hexdigest()

    def carry_out(self, order: Order) -> Outcome:
        if order.cube is None:
            return Outcome(self._fingerprint)
        began, task, models = time.monotonic(), self._task, []
        left, solutions, keys = self._cubes.search(order.cube, order)
        if task.counts:
            self._check_a_sample(solutions)
        else:
            models = [verified(self._compilation, solution) for solution in solutions]
        counted = self._factor * len(solutions) if task.counts and not task.classes else 0
        digests = [blake2b(key, digest_size=16).digest() for key in keys]
        return Outcome(
            self._fingerprint, order.cube, left, counted, models, digests, time.monotonic() - began
        )

    def _check_a_sample(self, solutions: Sequence[Assignment]) -> None:
        per_check = Solving.current().counted_per_check
        for solution in solutions:
            self._counted += 1
            if self._counted < per_check or self._counted % per_check == 0:
                verified(self._compilation, solution)


def _versions(*packages: str) -> list[str]:
    return [found.version for name in packages for found in islice(distributions(name=name), 1)]
