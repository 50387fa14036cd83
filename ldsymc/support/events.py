"""What a run tells its observer while it works: the raw material of the progress line and of `--stats`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from ldsymc.errors import Notice

Number: TypeAlias = int | Fraction
"""A value of the objective as the user wrote it. Inside a search, it is scaled to be whole."""


class Working(NamedTuple):
    """What the current stage is doing from now on, in words for the user."""

    activity: str


class Began(NamedTuple):
    """A stage has begun, perhaps inside another."""

    stage: str


class Ended(NamedTuple):
    """A stage has ended or failed, and with it any stage inside it whose worker was killed."""

    stage: str


class Grounded(NamedTuple):
    """What a sentence, or another source of constraints, has added so far."""

    origin: str
    constraints: int
    literals: int


class Numbered(NamedTuple):
    """The atoms and the auxiliary variables so far are this many."""

    variables: int


class Improved(NamedTuple):
    """A model with a better objective value than any before it has passed the evaluator."""

    objective: Number


class Bounded(NamedTuple):
    """It is proved that no model has a better objective value than this."""

    bound: Number


class Won(NamedTuple):
    """The member of a portfolio that ended the search, in words for the user."""

    member: str


Event: TypeAlias = Working | Began | Ended | Grounded | Numbered | Improved | Bounded | Won | Notice
Observer: TypeAlias = Callable[[Event], None]


def ignore(event: Event) -> None:
    """The observer of a run that nobody watches."""


@contextmanager
def stage(name: str, observe: Observer) -> Iterator[None]:
    observe(Began(name))
    try:
        yield
    finally:
        observe(Ended(name))
