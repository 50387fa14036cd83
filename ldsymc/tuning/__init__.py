"""The thresholds that choose among encodings and limit the effort of a search, each with its reason.

Any values give the same answers; only sizes, times and the symmetry found depend on them. Code reads
`Encodings.current().pairwise`, and a test forces a route with `with Encodings(pairwise=2).applied():`.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import MappingProxyType
from typing import Any, Self, cast, dataclass_transform

_applied: ContextVar[Mapping[type, Any]] = ContextVar("thresholds", default=MappingProxyType({}))
_defaults: dict[type, Any] = {}


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Thresholds:
    """A subclass lists its thresholds like a frozen dataclass, which would take far longer to import."""

    def __init__(self, **changed: object) -> None:
        if unknown := [name for name in changed if name not in type(self).__annotations__]:
            raise TypeError(f"{type(self).__name__} has no threshold {unknown[0]!r}")
        vars(self).update(changed)

    @classmethod
    def current(cls) -> Self:
        return cast(Self, _applied.get().get(cls) or _defaults.get(cls) or _defaults.setdefault(cls, cls()))

    @contextmanager
    def applied(self) -> Iterator[None]:
        """These values hold inside the block, for this thread and for the workers that it forks."""
        token = _applied.set({**_applied.get(), type(self): self})
        try:
            yield
        finally:
            _applied.reset(token)
