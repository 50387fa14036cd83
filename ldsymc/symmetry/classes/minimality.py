"""Is an assignment the *leader* of its class: does no symmetry map it to one that comes earlier?

Assignments are compared at the first output atom of an order on which they differ, and true comes first. The
check descends a stabiliser chain whose base follows that order. Each level settles the image on a further
*segment* of the atoms, and only the images that tie with the assignment so far go on (after Linton, "Finding
the smallest image of a set", 2004).

It takes partial assignments too, as in SAT Modulo Symmetries (Kirchweger and Szeider, 2021): an open atom
counts as false in the image and as true in the original, so an image that wins does so in every completion.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.literals import Literals
from ldsymc.support.arrays import Indices, Mask, inverse, is_first, stable_order
from ldsymc.symmetry.groups.action import Action, adjacent_swaps
from ldsymc.symmetry.groups.group import Group
from ldsymc.symmetry.groups.per_key import generator_count, keyed_parts, on_literals
from ldsymc.symmetry.groups.stabilisers import StabiliserChain
from ldsymc.tuning.exhaustive import Exhaustive


class Witness(NamedTuple):
    """A symmetry whose image of an assignment comes earlier than the assignment."""

    sources: Literals
    """For each atom of the order, the literal whose value the image has there."""
    left: Literals
    right: Literals
    """Its lex-leader chain, up to the link at which the image wins."""
    clause: frozenset[int]
    """False in this assignment, and true in all that this symmetry does not beat for the same reason."""


class Verdicts(NamedTuple):
    witnesses: dict[int, Witness]
    """For those of the assignments that are beaten, by their number."""
    is_exhausted: Mask
    """No image that ties was left out, so without a witness a total assignment is a leader.

    If a leader is not exhausted, nor is any member of its class that stays without a witness: such a member
    ties with the leader up to the level that overflows, and so has just as many images that tie there.
    """


@dataclass(frozen=True, eq=False)
class _Level:
    start: int
    stop: int
    """The segment: later levels move nothing before `stop`."""
    sources: Indices
    """Shape (orbit, points): for each member of the transversal, where each point takes its value from."""


class _Choices(NamedTuple):
    """Some images at one level: the image at the level before that each comes from, and by which member."""

    parents: Indices
    members: Indices


class Minimality:
    """A *point* is an output atom's place in the order. The negated atoms follow, if the group negates."""

    def __init__(self, group: Group, atoms: AtomTable, order: Literals) -> None:
        """`order` lists the output atoms."""
        self._tuning, self._order = Exhaustive.current(), order
        has_signs = any(keyed.group.negations for keyed in keyed_parts(group))
        self._literals = np.concatenate([self._order, -self._order]) if has_signs else self._order
        self._levels: list[_Level] = []
        self._is_whole = False
        if chain := self._chain(group, Action(atoms)):
            levels = chain.levels
            stops = [*(level.point for level in levels), atoms.shown][1:]
            for level, stop in zip(levels, stops, strict=True):
                self._levels.append(_Level(level.point, stop, np.argsort(level.returns, axis=1)))
            self._is_whole = chain.is_complete and not group.rulers

    def _chain(self, group: Group, action: Action) -> StabiliserChain | None:
        """Adjacent swaps are strong generators, so even a chain that is not proved complete is of use."""
        shown, literals = len(self._order), self._literals
        transversals = generator_count(group) + sum(subdomain.size**2 for subdomain in group.subdomains)
        if 8 * transversals * len(literals) > self._tuning.bytes_at_a_time:
            return None
        generators = list(on_literals(group, action, shown))
        for swap in adjacent_swaps(group.subdomains):
            images = action.permutation(swap)[1 : shown + 1].astype(np.int64) - 1
            generators.append(np.concatenate([images, images + shown])[: len(literals)])
        numbers = abs(literals) - 1 + shown * (literals < 0)
        places = inverse(numbers)
        return StabiliserChain([places[images[numbers]] for images in generators], self._tuning.chain_work)

    @property
    def can_prune(self) -> bool:
        return bool(self._levels)

    def check(self, true: Mask, false: Mask) -> Verdicts:
        """For assignments of shape (assignments, variables), of which an open atom is in neither."""
        widest = max((len(v.sources) * (v.stop - v.start) for v in self._levels), default=0)
        each = self._tuning.ties * (len(self._literals) + 2 * widest) + 1
        step = max(1, self._tuning.bytes_at_a_time // each)
        verdicts = Verdicts({}, np.full(len(true), self._is_whole))
        for first in range(0, len(true), step):
            part = slice(first, first + step)
            beaten = self._descend(true[part], false[part], verdicts.is_exhausted[part])
            verdicts.witnesses.update({first + number: witness for number, witness in beaten.items()})
        return verdicts

    def _descend(self, true: Mask, false: Mask, is_exhausted: Mask) -> dict[int, Witness]:
        variables, witnesses = abs(self._literals), {}
        originals = ~false.T[self._order]  # (atoms, assignments)
        holds = np.where(self._literals[:, None] > 0, true.T[variables], false.T[variables])
        images = holds[self._levels[0].start if self._levels else 0 :]  # (points not yet settled, ties)
        owners = np.arange(len(true))
        path: list[_Choices] = []
        for level in self._levels:
            sources, width = level.sources[:, level.start :] - level.start, level.stop - level.start
            segments = images[sources[:, :width]]  # (orbit, segment, ties)
            scores = _first_differences(segments, originals[level.start : level.stop].take(owners, axis=1))
            is_open = np.ones(len(true), bool)
            for member, parent in _best_wins(scores, owners):
                last = level.stop - int(scores[member, parent]) // 2
                owner = int(owners[parent])
                witnesses[owner] = self._witness(path, member, parent, originals[: last + 1, owner])
                is_open[owner] = False
            members, parents = np.divmod(np.flatnonzero((scores == 0) & is_open[owners]), len(owners))
            if not len(parents) or level is self._levels[-1]:
                break
            is_kept = _at_most(self._tuning.ties, owners[parents])
            is_exhausted[owners[parents[~is_kept]]] = False
            path.append(ties := _Choices(parents[is_kept], members[is_kept]))
            images, owners = _advanced(images, ties, sources[:, width:]), owners[ties.parents]
        return witnesses

    def _witness(self, path: list[_Choices], member: int, parent: int, original: Mask) -> Witness:
        """`original` has the assignment's values up to the atom at which the image wins.

        Before that atom the image cannot lose where it is true or the original is false, so one literal for
        each atom is reason enough.
        """
        points = self._levels[len(path)].sources[member, : len(self._order)]
        for depth in reversed(range(len(path))):
            points = self._levels[depth].sources[path[depth].members[parent]][points]
            parent = path[depth].parents[parent]
        sources = self._literals[points]
        left, right = self._order[: len(original)], sources[: len(original)]
        moves = left != right
        reasons = [*np.where(original, -right, left)[moves].tolist(), -int(right[-1])]
        return Witness(sources, left[moves], right[moves], frozenset(reasons))


def _first_differences(segments: Mask, originals: Mask) -> Indices:
    """0 for a tie. Else twice the distance of the first difference from the end, plus 1 if the image wins."""
    width = len(originals)
    distances = np.arange(2 * width, 0, -2, dtype=np.min_scalar_type(2 * width + 1))
    scores: Indices = ((segments != originals) * (distances[:, None] + ~originals)).max(axis=1)
    return scores


def _best_wins(scores: Indices, owners: Indices) -> list[tuple[int, int]]:
    """For each assignment that is beaten, the member and the parent of the image that wins earliest."""
    wins = scores * (scores & 1)
    best = wins.max(axis=0)
    parents = np.flatnonzero(best)
    parents = parents[np.lexsort((~best[parents], owners[parents]))]
    parents = parents[is_first(owners[parents])]
    return list(zip(wins[:, parents].argmax(axis=0).tolist(), parents.tolist(), strict=True))


def _at_most(limit: int, owners: Indices) -> Mask:
    """Keeps no more than so many entries of each owner, evenly spread."""
    counts, is_kept = np.bincount(owners), np.ones(len(owners), bool)
    crowded = np.flatnonzero((counts > limit)[owners])
    crowded = crowded[stable_order(owners[crowded])]
    is_kept[crowded] = np.arange(len(crowded)) % -(-counts[owners[crowded]] // limit) == 0
    return is_kept


def _advanced(images: Mask, ties: _Choices, sources: Indices) -> Mask:
    """The members ascend, so each applies to a run of the ties."""
    advanced = np.empty((sources.shape[1], len(ties.parents)), bool)
    bounds = np.searchsorted(ties.members, np.arange(len(sources) + 1)).tolist()
    for own, (start, stop) in zip(sources, pairwise(bounds), strict=True):
        if start < stop:
            advanced[:, start:stop] = images[own].take(ties.parents[start:stop], axis=1, mode="wrap")
    return advanced
