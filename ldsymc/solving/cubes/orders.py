"""What passes between the caller and the workers. All of it pickles, and an `Outcome` is also stored."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, NamedTuple, Protocol, TypeAlias

from ldsymc.solving.verification import Found

Cube: TypeAlias = tuple[int, ...]


@dataclass(frozen=True)
class Spread:
    """Where the user wants a search to run."""

    jobs: int | None = None
    scheduler: Any = None
    """The address of a Dask scheduler, or a `distributed.Client`."""
    checkpoint: str | PathLike[str] | None = None


class Order(NamedTuple):
    """Without a cube, it only asks for the fingerprint."""

    cube: Cube | None = None
    seconds: float = 0
    pieces: int = 1
    """If the cube is not finished, leave at least this many."""
    bound: int | None = None
    """Only models that cost at most this matter."""


class Outcome(NamedTuple):
    fingerprint: str
    """Of the clauses and the question. Cubes of workers that differ in it do not fit together."""
    cube: Cube = ()
    left: Sequence[Cube] = ()
    """The parts of the cube that are still open. The results below are those of all the rest."""
    counted: int = 0
    models: Sequence[Found] = ()
    keys: Sequence[bytes] = ()
    """With classes: one for each that was met, and for each of the models if those are wanted."""
    seconds: float = 0


class Pool(Protocol):
    """Workers that know one problem. One that dies is replaced, and its order is carried out again."""

    @property
    def capacity(self) -> int:
        """How many orders can run at once."""

    def submit(self, order: Order) -> None: ...

    def outcomes(self, until: float) -> list[Outcome]:
        """Waits for some, but not past this `time.monotonic`."""

    def close(self) -> None:
        """Ends all that is running."""
