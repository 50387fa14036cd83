"""A problem as pysmt formulas with their sorts and symbols, whether from a script or from the API."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from ldsymc.errors import InputError, Notice, Place

FNode: TypeAlias = Any
Sort: TypeAlias = Any


class Stated(NamedTuple):
    formula: FNode
    place: Place | None = None
    text: str = ""
    name: str = ""
    """What `:named` calls it."""


class Named(NamedTuple):
    name: str
    place: Place | None = None


@dataclass
class ParsedScript:
    assertions: list[Stated] = field(default_factory=list)
    objective: Stated | None = None
    maximize: bool = False
    sorts: dict[Sort, Named] = field(default_factory=dict)
    symbols: dict[FNode, Named] = field(default_factory=dict)
    constructors: dict[FNode, Named] = field(default_factory=dict)
    """The constants that are the elements of enumerations."""
    variables: dict[FNode, Named] = field(default_factory=dict)
    operators: dict[FNode, str] = field(default_factory=dict)
    """The functions that stand for what pysmt lacks or spells out: `distinct`, `div`, `mod` and `abs`."""
    notices: list[Notice] = field(default_factory=list)


def refusal(construct: str, place: Place | None) -> InputError:
    hint = "declared sorts, enumerations, Bool and bounded Int can"
    return InputError(f"{construct} cannot be compiled", place, hint)
