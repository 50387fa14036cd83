"""The MiniZinc target: a first-order model with the user's names, alone or as a project for the IDE."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import BinaryIO

from ldsymc.backend import Answer, Assignment, FirstOrderBackend, Goal, Instance
from ldsymc.pipeline.instance import compilation_of


class MiniZinc(FirstOrderBackend):
    suffixes = (".mzn", ".mzp")

    def _is_compact(self, solving: bool) -> bool:
        return True  # a model has no atoms, so no stored answer depends on them

    def write(self, instance: Instance, out: BinaryIO) -> None:
        from ldsymc_backends.minizinc.model import MiniZincModel

        out.write(MiniZincModel(compilation_of(instance)).text().encode())

    def files(self, instance: Instance, path: Path) -> Mapping[Path, Callable[[BinaryIO], None]]:
        if path.suffix.lower() != ".mzp":
            return super().files(instance, path)
        from ldsymc_backends.minizinc.model import MiniZincModel

        model = MiniZincModel(compilation_of(instance))
        texts = {path.with_suffix(".mzn"): model.text(with_data=False)}
        texts[path.with_suffix(".dzn")] = model.data()
        names = [file.name for file in texts]
        project = {"version": 105, "projectFiles": names, "openFiles": names, "openTab": 0}
        texts[path] = json.dumps(project, indent=2) + "\n"
        return {file: partial(_write, text) for file, text in texts.items()}

    def read(self, output: str, instance: Instance) -> Answer:
        from ldsymc_backends.minizinc.solving.answers import Reader

        return Reader(compilation_of(instance)).answer(output)

    def solutions(self, instance: Instance, goal: Goal, solver: str | None) -> Iterator[Assignment]:
        from ldsymc_backends.minizinc.solving.running import solutions

        return solutions(instance, goal, solver)


def _write(text: str, out: BinaryIO) -> None:
    out.write(text.encode())
