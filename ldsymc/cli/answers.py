"""Printing the answer of `solve` and `decode`: models and a closing comment, or one JSON object."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from ldsymc.api import Result, sizes_of
from ldsymc.backend import Status
from ldsymc.cli.console import Console, describe_gap
from ldsymc.frontends import Unlisted
from ldsymc.frontends.models.values import Model, as_json
from ldsymc.ir.problem import Problem
from ldsymc.support.programs import printable
from ldsymc.support.wording import counted

if TYPE_CHECKING:
    from ldsymc.solving.search import Search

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
        self._lists_models = any(getattr(arguments, flag, None) for flag in ("all", "n", "best"))
        self._ranks = bool(getattr(arguments, "best", None))
        self._empty_types: list[str] = []
        self._has_range = isinstance(arguments.size, range)
        self._has_size = arguments.size is not None
        self._sized_by_name = {name for name, value in arguments.data if value.strip().isdecimal()}
        self._first_sizes: dict[str, int] = {}
        self._sizes: dict[str, int] | None = None
        self._json_models: list[str] = []
        self._count = 0
        self._first: Model | None = None
        self._as_table, self._save_to = arguments.table, arguments.save
        if self._save_to is not None:
            from ldsymc.frontends.models.saving import check_destination

            references = [value[1:] for _, value in arguments.data if value.startswith("@")]
            check_destination(self._save_to, [*arguments.files, *references])

    def begin(self, problem: Problem) -> bool:
        """Say that the answer is now about this problem. False if its sizes are those of the one before."""
        earlier, self._sizes = self._sizes, sizes_of(problem)
        self._empty_types = [notice.type_name for notice in problem.notices if isinstance(notice, Unlisted)]
        if earlier is None:
            self._first_sizes = self._sizes
        return self._sizes != earlier

    def add(self, model: Model) -> None:
        self._count += 1
        self._first = self._first if self._count > 1 else model
        if self._as_json:
            self._json_models.append(_json(as_json(model)))
        elif self._as_table:
            heading = f"// model {self._count}\n" if self._lists_models else ""
            self._console.print(heading + model.table() + "\n")
        else:
            self._console.print(model.text(f"Model{self._count}" if self._lists_models else "Model"))

    def finish(self, outcome: Result | Search, is_complete: bool) -> None:
        """The answer is printed even if it cannot be saved."""
        try:
            if self._save_to is not None:
                self._save(self._save_to)
        finally:
            self._conclude(outcome, is_complete)

    def _save(self, path: str) -> None:
        if self._first is None:
            self._console.tell(f"there is no model, so nothing is saved to {path}")
            return
        self._first.save(path)
        if self._count > 1:
            self._console.tell(f"only the first model is saved to {path}")

    def _conclude(self, outcome: Result | Search, is_complete: bool) -> None:
        verdict = _WORDS[outcome.status] + self._described_sizes(outcome.status)
        if self._as_json:
            self._console.print(self._json_object(outcome))
            if verdict != _WORDS[outcome.status]:
                self._console.tell(verdict)
            return
        parts = [verdict]
        if outcome.objectives:
            parts.append("objectives " + " ".join(map(str, outcome.objectives)))
        elif outcome.objective is not None:
            parts.append(f"objective {outcome.objective}")
        if outcome.bound is not None and outcome.status is not Status.OPTIMAL:
            parts.append(describe_gap(outcome.objective, outcome.bound))
        if self._lists_models and self._count:
            parts.append(counted(self._count, "model"))
        if self._count and not is_complete:
            parts.append("stopped early")
        parts += [f"the type {printable(name)} is empty" for name in self._empty_types]
        self._console.print("// " + ", ".join(parts))

    def _json_object(self, outcome: Result | Search) -> str:
        head: dict[str, object] = {
            "status": outcome.status,
            "objective": outcome.objective,
            "bound": outcome.bound,
        }
        if self._ranks:
            head["objectives"] = outcome.objectives or []
        return f'{_json(head)[:-1]}, "models": [{", ".join(self._json_models)}]}}'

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

    return json.dumps(value, ensure_ascii=False, default=float)
