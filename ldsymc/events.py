"""What a run tells its observer while it works: the raw material of the progress line and of `--stats`."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from ldsymc.errors import Notice


class Working(NamedTuple):
    """What the run is doing from now on, in words for the user."""

    activity: str


class Timed(NamedTuple):
    """A stage has ended, or failed."""

    stage: str
    seconds: float


class Grounded(NamedTuple):
    """What a sentence, or another source of constraints, has added so far."""

    origin: str
    constraints: int
    literals: int


class Improved(NamedTuple):
    """A model with a better objective value than any before it has passed the evaluator."""

    objective: int


Event: TypeAlias = Working | Timed | Grounded | Improved | Notice
Observer: TypeAlias = Callable[[Event], None]


def ignore(event: Event) -> None:
    """The observer of a run that nobody watches."""


@contextmanager
def stage(name: str, observe: Observer) -> Iterator[None]:
    observe(Working(name))
    start = time.perf_counter()
    try:
        yield
    finally:
        observe(Timed(name, time.perf_counter() - start))
