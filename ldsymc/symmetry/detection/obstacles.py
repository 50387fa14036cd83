"""What keeps elements apart, which tells a modeller how to get a symmetry back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ldsymc.errors import Place
from ldsymc.support.arrays import Indices, distinct_keys
from ldsymc.symmetry.detection.automorphisms.interchangeable import interchangeable_sets
from ldsymc.symmetry.detection.automorphisms.local_symmetries import Layers
from ldsymc.symmetry.detection.decomposition.connections import Cause
from ldsymc.symmetry.detection.decomposition.positions import Fact, PositionClass, undecided_elements
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis
from ldsymc.tuning.detection import Detection


@dataclass(frozen=True)
class Obstacle:
    """`reason` has a `{}` for each of the elements."""

    reason: str
    elements: tuple[int, ...] = ()
    place: Place | None = None


def obstacles(analysis: LocalAnalysis, member: PositionClass) -> list[Obstacle]:
    """Why not all elements are interchangeable at the positions of a class."""
    domains = [undecided_elements(position, analysis.atoms) for position in member.positions]
    size = max(domain.size for domain in domains)
    if size < 2:
        return []
    facts = [] if member.pins else analysis.facts.on(member)
    if member.pins:
        return list(dict.fromkeys(Obstacle(cause.operation, (), cause.place) for cause in member.pins))
    named = [(code, place) for code, place in member.named.items() if any(code in d for d in domains)]
    found = [Obstacle("{} is named", (code,), place) for code, place in named]
    for type_ in member.types:
        if type_ in analysis.problem.types and not all(map(type_.domain.includes, domains)):
            found.append(Obstacle(f"only some are of type {_literal(type_.name)}"))
    if facts and size <= Detection.current().obstacle_elements:
        found += _in_tables(Layers([member], facts, analysis.atoms), facts)
    return found


def _in_tables(layers: Layers, facts: Sequence[Fact]) -> Iterator[Obstacle]:
    """The tables that tell elements apart, each with two elements that no other table does, if any."""

    def sets(some: Sequence[Fact]) -> Indices:
        return interchangeable_sets(layers.structure(some).refined().simplified())[layers.is_active]

    sources: dict[Cause, list[Fact]] = {}
    for fact in facts:
        sources.setdefault(Cause(fact.cause.symbols) if fact.cause.symbols else fact.cause, []).append(fact)
    without_any, with_all = sets([]), sets(facts)
    for cause, own in list(sources.items())[: Detection.current().obstacle_tables]:
        if len(distinct_keys(sets(own))[0]) == len(distinct_keys(without_any)[0]):
            continue
        names = _literal(" and ".join(symbol.name for symbol in cause.symbols))
        firsts, numbers = distinct_keys(sets([fact for fact in facts if fact not in own]))
        apart = np.flatnonzero(with_all != with_all[firsts[numbers]])
        if not names:
            yield Obstacle(_literal(cause.operation) or "told apart by a condition", (), cause.place)
        elif len(apart):
            pair = layers.codes[layers.is_active][[firsts[numbers[apart[0]]], apart[0]]]
            yield Obstacle(f"{{}} and {{}} differ only in {names}", tuple(pair.tolist()))
        else:
            yield Obstacle(f"told apart by {names}")


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")
