"""The *profile* of a column of an input table: how often each element occurs in it.

A reflection or swap of the problem nearly always maps profiles to one another, so comparing them spares
most wrong guesses any further test.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from ldsymc.ir.elements import Codes, Domain
from ldsymc.support.arrays import Indices, counts_of
from ldsymc.symmetry.detection.decomposition.positions import PositionClass


def reversible(domains: Mapping[PositionClass, Domain]) -> list[PositionClass]:
    """The classes of which each profile, read backwards, is a profile of one of them."""
    profiles = {m: [_profile(codes, domain) for codes in _columns(m)] for m, domain in domains.items()}
    mirrored = {profile[::-1].tobytes() for own in profiles.values() for profile in own}
    return [m for m, own in profiles.items() if all(profile.tobytes() in mirrored for profile in own)]


def exchangeable(left: PositionClass, right: PositionClass, domain: Domain) -> bool:
    """Could two columns in these classes change places, perhaps with a reversal?"""
    if left is right:
        pairs = [columns for columns in _tables(left) if len(columns) == 2]
        sides = [[columns[side] for columns in pairs] for side in (0, 1)]
    else:
        sides = [_columns(left), _columns(right)]
    first, second = ({np.sort(_profile(codes, domain)).tobytes() for codes in side} for side in sides)
    return first == second


def _tables(member: PositionClass) -> Iterator[list[Codes]]:
    """For each copy of an input table, the columns that are in the class."""
    for copy, classes in member.copies:
        if copy.cause.symbols and not copy.cause.operation and (tuples := copy.tuples()) is not None:
            yield [tuples[:, i] for i, other in enumerate(classes) if other is member]


def _columns(member: PositionClass) -> list[Codes]:
    named = [np.array([code]) for code in member.named]
    return named + [column for columns in _tables(member) for column in columns]


def _profile(codes: Codes, domain: Domain) -> Indices:
    return counts_of(domain.index(codes[domain.contains(codes)]), domain.size)
