"""The atoms of a rolled-up problem, and their numbers in the problem as the user wrote it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.bits import Bits
from ldsymc.ir.literals import Literals
from ldsymc.ir.vocabulary import Symbol
from ldsymc.passes.normal.merging import Merged
from ldsymc.sat.blocks import Block, Linear
from ldsymc.support.arrays import join_arrays


def merged_atoms(merged: Merged, user: AtomTable) -> tuple[Merged, tuple[Bits, ...]]:
    """The merging of the symbols that have atoms, so of wide constants that of their bits, and all bits."""
    wide, found = dict(user.wide), dict[Symbol, Sequence[Symbol]]()
    for symbol, members in merged.items():
        if members[0] in wide:
            wide[symbol] = Bits(symbol)
            symbol, members = wide[symbol].predicate, [wide.pop(member).predicate for member in members]
        found[symbol] = members
    return found, tuple(wide.values())


def user_numbers(atoms: AtomTable, merged: Merged, user: AtomTable) -> Literals:
    """The user's variable for each atom. Index 0 is unused."""
    members = [user[member] for symbol in atoms.symbols for member in merged.get(symbol, [symbol])]
    ranges = [np.arange(member.first, member.first + member.count) for member in members]
    return join_arrays([np.zeros(1, int), *ranges], np.int32)


def renumbered(block: Block, numbers: Literals) -> Block:
    def moved(literals: Literals) -> Literals:
        atoms = np.sign(literals) * numbers.take(abs(literals), mode="clip")
        return np.where(abs(literals) < len(numbers), atoms, literals)

    block = replace(block, literals=moved(block.literals))
    return replace(block, conditions=moved(block.conditions)) if isinstance(block, Linear) else block
