"""From a set of parts that conflict to a minimal one, by taking out ever smaller chunks."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from typing import Generic, TypeVar

Part = TypeVar("Part", bound=Hashable)


class Undecided(Exception):
    """A test could not tell whether some parts conflict."""


class Shrinking(Generic[Part]):
    """`kept` always conflicts, so the work can be stopped at any time."""

    def __init__(self, parts: Iterable[Part]) -> None:
        self.kept = list(parts)
        self.needed: set[Part] = set()
        """Without any one of these, the others have a model. That stays so as they become fewer."""

    @property
    def is_minimal(self) -> bool:
        return self.needed.issuperset(self.kept)

    def steps(self, refute: Callable[[list[Part]], Collection[Part] | None]) -> Iterator[None]:
        """Yields whenever `kept` has shrunk. Finds k of n parts in about 2k log(n/k) tests.

        `refute` returns those of the parts that its proof needs, or None if they have a model.
        """
        chunks = [[part for part in self.kept if part not in self.needed]]
        while chunks:
            kept = set(self.kept)
            if not (chunk := [part for part in chunks.pop() if part in kept]):
                continue
            try:
                left_out = set(chunk)
                core = refute([part for part in self.kept if part not in left_out])
                if core is not None:
                    used = set(core)
                    self.kept = [part for part in self.kept if part in used]
                    yield
                    continue
                if len(chunk) == 1:
                    self.needed.update(chunk)
            except Undecided:
                pass
            if len(chunk) > 1:
                chunks += chunk[: len(chunk) // 2], chunk[len(chunk) // 2 :]
