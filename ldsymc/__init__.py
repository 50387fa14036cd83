"""Compile first-order model expansion problems for your solver, with their symmetry broken.

Start with `load`. The names below and those of `ldsymc.backend` are the public interface; see docs/python.md.
"""

from typing import TYPE_CHECKING

from ldsymc.errors import Error, InputError, LimitError, SolverError, UsageError
from ldsymc.limits import Limits

if TYPE_CHECKING:
    from ldsymc.api import Model, Problem, Result, load

__all__ = [
    "Error",
    "InputError",
    "LimitError",
    "Limits",
    "Model",
    "Problem",
    "Result",
    "SolverError",
    "UsageError",
    "load",
]


def __getattr__(name: str) -> object:
    """The rest imports NumPy, which the command line wants to set up first."""
    if name not in __all__:
        raise AttributeError(f"module 'ldsymc' has no attribute {name!r}")
    from ldsymc import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
