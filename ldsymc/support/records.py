"""Immutable dataclasses that are quick to define, for the modules that every run imports.

`dataclass(frozen=True)` compiles six methods for each class, which adds up to a tenth of a small run. Here
only `__init__` is compiled. It is mypy that refuses an assignment to a field, so a class that users get
hold of should be a frozen dataclass.
"""

from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

_T = TypeVar("_T")


@dataclass_transform(frozen_default=True, eq_default=False, field_specifiers=(field,))
def entity(cls: type[_T]) -> type[_T]:
    """An instance is equal only to itself."""
    cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` spends time on making one up
    made: Any = dataclass(cls, repr=False, eq=False)
    made.__repr__ = _describe
    return cls


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(cls: type[_T]) -> type[_T]:
    """Instances of one class are equal if their fields are."""
    made: Any = entity(cls)
    names = [each.name for each in fields(made)]
    values, class_and_values = attrgetter(*names), attrgetter("__class__", *names)

    def equals(self: _T, other: object) -> bool:
        return type(other) is type(self) and class_and_values(self) == class_and_values(other)

    made.__eq__, made.__hash__ = equals, lambda self: hash(values(self))
    return cls


def _describe(self: Any) -> str:
    shown = (f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({', '.join(shown)})"
