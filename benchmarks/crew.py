"""A re-creation of the crew scheduling instances of Devriendt et al. 2016, whose own are not public.

Each has a few kinds of crew member, a sequence of flights, and one member fewer than it needs. The optimum is
known by construction: the demands are read off a rota of the full crew, and one stretch of flights, of which
nobody can serve two, needs all of it. Small crews and long rests spread that shortage over many flights,
which makes it hard to prove.
"""

import random
from itertools import cycle, islice
from typing import NamedTuple

SKILLS = 5
_KINDS = 5


class Crew(NamedTuple):
    has: list[list[int]]
    """For each member, 1 or 0 per skill."""
    staff: list[int]
    """For each flight."""
    needs: list[list[int]]
    """For each flight, how many of its staff must have each skill."""
    rest: int
    """How many flights a member leaves out after each."""


def generate(members: int, seed: int) -> Crew:
    rng = random.Random(f"{members} {seed}")
    optimum = members + 1
    kinds = [[int(rng.random() < 0.5) for _ in range(SKILLS)] for _ in range(_KINDS)]
    full_crew = [rng.choice(kinds) for _ in range(optimum)]

    peak = [1] * (optimum // 3 + 1)
    for _ in range(optimum - len(peak)):
        peak[rng.randrange(len(peak))] += 1
    before, after = ([max(1, size - rng.randint(0, 1)) for size in peak] for _ in range(2))
    staff = before + peak + after

    rota = cycle(full_crew)
    flights = [list(islice(rota, size)) for size in staff]
    needs = [[rng.randint(0, sum(column)) // 2 for column in zip(*flight, strict=True)] for flight in flights]
    return Crew(full_crew[:members], staff, needs, len(peak) - 1)
