"""An explanation as data, as JSON and as text."""

from dataclasses import asdict, dataclass, field
from typing import Any

from ldsymc.solving.session import Status
from ldsymc.support.programs import printable
from ldsymc.support.wording import counted

_SHOWN = 12
"""Of one sentence's instances. Of the facts, the text shows twice as many, and the JSON has all of both."""


@dataclass(frozen=True)
class Culprit:
    """A sentence or definition of a conflict."""

    file: str | None
    line: int | None
    text: str
    annotation: str | None
    instances: list[dict[str, int | str]] | None
    """The values of its outer variables for which it is needed, or None if they were not narrowed down."""


@dataclass(frozen=True)
class Explanation:
    status: Status
    """`unsat`, or `sat` if there is nothing to explain, or `unknown` if the time ran out before either."""
    minimal: bool = False
    """Whether it is proved that there is a model without any one sentence or instance."""
    conflict: list[Culprit] = field(default_factory=list)
    facts: list[str] = field(default_factory=list)
    stopped: str | None = None
    """Why the work ended early, if it did."""

    def json(self) -> dict[str, Any]:
        conflict = list(map(asdict, self.conflict))
        return {
            "status": str(self.status),
            "minimal": self.minimal,
            "conflict": conflict,
            "facts": self.facts,
        }

    def text(self) -> str:
        if self.status is not Status.UNSAT:
            is_sat = self.status is Status.SAT
            return (
                "There is a model, so nothing conflicts." if is_sat else "It is unknown if there is a model."
            )
        subject = "these sentences conflict" if len(self.conflict) > 1 else "this sentence cannot hold"
        lines = [f"There is no model, because {subject if self.conflict else 'the input allows none'}:"]
        for culprit in self.conflict:
            place = f"{culprit.file}:{culprit.line}" if culprit.file else ""
            lines += ["", f"{place}  {culprit.annotation or ''}".strip()]
            first, *rest = culprit.text.splitlines() or [""]
            lines += [f"    {first}", *(f"        {line.strip()}" for line in rest)]
            bindings = map(_binding, culprit.instances or ())
            lines += _cut([f"      for {binding}" for binding in bindings], _SHOWN, "instance", "      ")
        if self.facts:
            lines += [
                "",
                "given that",
                *_cut([f"    {fact}" for fact in self.facts], 2 * _SHOWN, "fact", "    "),
            ]
        if not self.minimal:
            lines += ["", "This conflict may not be minimal: some of it might not be needed."]
        elif len(self.conflict) > 1:
            lines += ["", "Without any one of these sentences, the others can hold."]
        return "\n".join(map(printable, lines))

    def __str__(self) -> str:
        return self.text()


def _binding(instance: dict[str, int | str]) -> str:
    """A name like `De Wit, Dirk` is quoted, so that it does not read as two, but `go(hall, 3)` is not."""
    return ", ".join(
        f'{name} = "{value}"' if "," in str(value).partition("(")[0] else f"{name} = {value}"
        for name, value in instance.items()
    )


def _cut(lines: list[str], most: int, noun: str, indent: str) -> list[str]:
    if len(lines) <= most + 1:
        return lines
    return [*lines[:most], f"{indent}and {counted(len(lines) - most, f'more {noun}')}"]
