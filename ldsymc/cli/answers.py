"""Printing the answer of `solve` and `decode`: structures and a closing comment, or one JSON object."""

from argparse import Namespace

from ldsymc.api import Problem
from ldsymc.backend import Status
from ldsymc.cli.console import Console
from ldsymc.frontends.models.values import Model, as_json
from ldsymc.support.wording import counted

_WORDS = {
    Status.SAT: "satisfiable",
    Status.UNSAT: "unsatisfiable",
    Status.OPTIMAL: "optimal",
    Status.UNKNOWN: "unknown",
}


class Printer:
    """Structures are printed as they come. JSON waits for the end, so it is never left half written."""

    def __init__(self, console: Console, arguments: Namespace) -> None:
        self._console, self._as_json = console, arguments.json
        self._lists_models = bool(getattr(arguments, "all", False) or getattr(arguments, "n", None))
        self._has_range = isinstance(arguments.size, range)
        self._has_size = arguments.size is not None
        self._sized_by_name = {name for name, value in arguments.data if value.strip().isdecimal()}
        self._first_sizes: dict[str, int] = {}
        self._sizes: dict[str, int] | None = None
        self._json_models: list[str] = []
        self._count = 0

    def begin(self, problem: Problem) -> bool:
        """Say that the answer is now about this problem. False if its sizes are those of the one before."""
        earlier, self._sizes = self._sizes, problem.sizes
        if earlier is None:
            self._first_sizes = self._sizes
        return self._sizes != earlier

    def add(self, model: Model) -> None:
        self._count += 1
        if self._as_json:
            self._json_models.append(_json(as_json(model)))
        else:
            self._console.print(model.text(f"Model{self._count}" if self._lists_models else "Model"))

    def finish(self, status: Status, objective: int | None, is_complete: bool) -> None:
        sizes = self._described_sizes(status)
        if self._as_json:
            head = f'"status": "{status}", "objective": {_json(objective)}'
            self._console.print(f'{{{head}, "models": [{", ".join(self._json_models)}]}}')
            if sizes:
                self._console.tell(_WORDS[status] + sizes)
            return
        parts = [_WORDS[status] + sizes]
        if objective is not None:
            parts.append(f"objective {objective}")
        if self._lists_models and self._count:
            parts.append(counted(self._count, "model"))
        if self._count and not is_complete:
            parts.append("stopped early")
        self._console.print("// " + ", ".join(parts))

    def _described_sizes(self, status: Status) -> str:
        """A refutation holds only for the sizes that were tried, and a range leaves the size to be told."""
        if status is not Status.UNSAT and not self._has_range:
            return ""
        described = []
        for name, size in (self._sizes or {}).items():
            first = self._first_sizes.get(name, size) if status is Status.UNSAT else size
            if self._has_size or name in self._sized_by_name:
                described.append(f"{name} of size {size if first == size else f'{first}..{size}'}")
        return f" with {', '.join(described)}" if described else ""


def _json(value: object) -> str:
    import json

    return json.dumps(value, ensure_ascii=False)
