"""Keyed groups and negations as they act on atoms.

A *signed permutation* has, at the index of each variable, the literal that the atom goes to. The *diagonal*
of a keyed symmetry applies it at all of its keys at once, so its part at any one key is easily cut out.
"""

from collections.abc import Iterator, Sequence
from math import prod

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Codes
from ldsymc.ir.literals import TOP, Literals
from ldsymc.relational.index import Index
from ldsymc.support.arrays import Indices, Mask, unique_rows, unpack
from ldsymc.symmetry.groups.action import Action, few_generators
from ldsymc.symmetry.groups.group import Group, KeyColumns, Keyed, Negation
from ldsymc.symmetry.groups.stabilisers import StabiliserChain


def all_keys(columns: KeyColumns) -> Codes:
    """The keys that some atom has, sorted."""
    pieces = []
    for symbol, key in columns.items():
        domains = [symbol.domains[column] for column in key]
        pieces.append(unpack(domains, np.arange(prod(domain.size for domain in domains))))
    return unique_rows(np.concatenate(pieces))


def key_numbers(keyed: Keyed, atoms: AtomTable) -> Indices:
    """At the index of each variable, the row of `keyed.keys` that its atom has, or -1."""
    numbers = np.full(atoms.count + 1, -1)
    index = Index(keyed.keys, range(keyed.keys.shape[1]))
    for symbol, columns in keyed.columns.items():
        table = atoms[symbol]
        tuples = table.tuples(table.undecided.codes)
        rows, matches = index.find([tuples[:, column] for column in columns], table.count)
        numbers[table.first : table.first + table.count] = np.where(matches > 0, rows, -1)
    return numbers


def negated_atoms(negation: Negation, atoms: AtomTable) -> Mask:
    """At the index of each variable, whether its truth value is swapped."""
    is_negated = np.zeros(atoms.count + 1, bool)
    for symbol, spared in negation.spared.items():
        table = atoms[symbol]
        is_negated[table.first : table.first + table.count] = True
        literals = table.literals(table.offsets(list(spared.T), len(spared)))
        is_negated[literals[abs(literals) != TOP]] = False
    return is_negated


def negating(negation: Negation, atoms: AtomTable) -> Literals:
    """The negation as a signed permutation."""
    identity = np.arange(atoms.count + 1, dtype=np.int32)
    return np.where(negated_atoms(negation, atoms), -identity, identity)


def keyed_parts(group: Group) -> list[Keyed]:
    """The keyed groups, and each negation as a group with a single, empty key."""
    empty = np.zeros((1, 0), np.int64)
    wrapped = [
        Keyed(dict.fromkeys(n.spared, ()), empty, Group(order=lambda: 2, negations=(n,)))
        for n in group.negations
    ]
    return [*group.keyed, *wrapped]


def diagonals(keyed: Keyed, action: Action) -> list[Literals]:
    """A signed permutation for each of a few generators of the keyed group."""
    identity = np.arange(action.atoms.count + 1, dtype=np.int32)
    has_key = key_numbers(keyed, action.atoms) >= 0
    everywhere = [action.permutation(generator) for generator in few_generators(keyed.group)]
    everywhere += [negating(negation, action.atoms) for negation in keyed.group.negations]
    return [np.where(has_key, images, identity) for images in everywhere]


def after(second: Literals, first: Literals) -> Literals:
    """The product of two signed permutations."""
    product: Literals = np.sign(first) * second[abs(first)]
    return product


def order_of(permutations: Sequence[Literals], work: int) -> int | None:
    """The order of the group that some signed permutations generate, if that much work finds it."""
    chain = StabiliserChain([_points(images[1:], has_signs=True) for images in permutations], work)
    return chain.order if chain.is_complete else None


def _points(images: Literals, has_signs: bool) -> Indices:
    literals = (np.concatenate([images, -images]) if has_signs else images).astype(np.int64)
    points: Indices = abs(literals) - 1 + len(images) * (literals < 0)
    return points


def generator_count(group: Group) -> int:
    """How many permutations `on_literals` gives."""
    keyed = (
        len(k.keys) * (len(few_generators(k.group)) + len(k.group.negations)) for k in keyed_parts(group)
    )
    return len(few_generators(group)) + sum(keyed)


def on_literals(group: Group, action: Action, count: int) -> Iterator[Indices]:
    """Generators of the whole group on the first `count` atoms, which it must map to one another.

    Atom `v` is the point `v - 1`. If the group negates anything, its negation is the point `count + v - 1`.
    """
    parts = keyed_parts(group)
    has_signs = any(keyed.group.negations for keyed in parts)

    def points(images: Literals) -> Indices:
        return _points(images[1 : count + 1], has_signs)

    yield from (points(action.permutation(generator)) for generator in few_generators(group))
    identity = np.arange(action.atoms.count + 1, dtype=np.int32)
    for keyed in parts:
        numbers = key_numbers(keyed, action.atoms)
        for diagonal in diagonals(keyed, action):
            yield from (
                points(np.where(numbers == key, diagonal, identity)) for key in range(len(keyed.keys))
            )
