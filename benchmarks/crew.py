"""A re-creation of the crew scheduling instances of Devriendt et al. 2016, whose own are not public.

Each has a few kinds of crew member, a sequence of flights, and one member fewer than it needs. The optimum is
known by construction: the demands are read off a rota of the full crew, and three flights in a row, which
nobody can share, need all of it.
"""

import random
from itertools import cycle, islice
from typing import NamedTuple

SKILLS = 5
_KINDS = 5


class Crew(NamedTuple):
    skills: list[list[int]]
    """For each member, 1 or 0 per skill."""
    staff: list[int]
    """For each flight."""
    needs: list[list[int]]
    """For each flight, how many of its staff must have each skill."""


def generate(members: int, seed: int) -> Crew:
    rng = random.Random(f"{members} {seed}")
    optimum = members + 1
    kinds = [[int(rng.random() < 0.5) for _ in range(SKILLS)] for _ in range(_KINDS)]
    full_crew = [rng.choice(kinds) for _ in range(optimum)]

    third = optimum // 3
    staff = [rng.randint((third + 1) // 2, third) for _ in range(10 + members // 2)]
    peak = rng.randrange(len(staff) - 2)
    staff[peak : peak + 3] = third, optimum - 2 * third, third

    rota = cycle(full_crew)
    flights = [list(islice(rota, size)) for size in staff]
    needs = [[rng.randint(0, sum(column)) // 2 for column in zip(*flight, strict=True)] for flight in flights]
    return Crew(full_crew[:members], staff, needs)
