"""A problem as a backend sees it: numbered atoms with names, and a stream of ground blocks."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ldsymc.errors import SolverError
from ldsymc.ir.elements import SYMBOLIC, Codes, Universe
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.pipeline.compilation import Compilation, Grounding
from ldsymc.sat.blocks import Block, Linear
from ldsymc.sat.encodings import encoder
from ldsymc.sat.variables import Variables
from ldsymc.support.arrays import Indices, Mask
from ldsymc.support.byte_matrices import CHUNK, ByteMatrix, beside, digits, integers, squeeze, texts
from ldsymc.support.programs import printable

_LONGEST_NAME = 200


class Instance:
    """Atoms are the variables `1..atom_count`, whatever symmetry is broken. Auxiliary variables follow."""

    def __init__(self, compilation: Compilation, native: Collection[type[Block]] = ()) -> None:
        self._compilation, self._native = compilation, native

    @property
    def atom_count(self) -> int:
        return self._compilation.atoms.count

    @property
    def shown_count(self) -> int:
        """The atoms `1..shown_count` are the output: solutions that agree on them are one model."""
        return self._compilation.atoms.shown

    @property
    def has_objective(self) -> bool:
        return self._compilation.has_objective

    @property
    def breaks_symmetry(self) -> bool:
        """Whether constraints are added that remove models, though never all of a class of symmetric ones."""
        return self._compilation.breaks_symmetry

    def ground(self, emit: Callable[[Block], None]) -> Grounding:
        """Push every constraint into `emit`, as clauses and as blocks that the backend takes natively."""
        return self._compilation.ground(emit, self._native)

    def assignment(self, literals: ArrayLike) -> Mask:
        """The values of the atoms in a model that is given as literals.

        Atoms that are not listed are false: some solvers leave out those that no constraint mentions.
        """
        listed = np.asarray(literals, np.int64)
        listed = listed[(listed >= -self.atom_count) & (listed <= self.atom_count)]
        values = np.zeros(self.atom_count + 1, bool)
        values[listed[listed > 0]] = True
        if values[-listed[listed < 0]].any():
            raise SolverError("the solver's model gives a variable both values")
        return values

    def atom_names(self, prefix: bytes) -> Iterator[bytes]:
        """Lines such as `prefix` + `7 Colouring(2) = red`, many at a time, for the atoms of user symbols."""
        elements = _ElementNames(self._compilation.prepared.universe)
        for symbol, atoms in self._compilation.atoms.symbols.items():
            count = atoms.count if symbol.role is Role.USER else 0
            if count and not symbol.columns:  # there may be thousands of propositions, too small for arrays
                yield b"%s%d %s\n" % (prefix, atoms.first, _comment_text(symbol.name))
                continue
            for start in range(0, count, CHUNK):
                indices = np.arange(start, min(atoms.count, start + CHUNK))
                columns = [elements.of(codes) for codes in atoms.tuples(atoms.undecided.at(indices)).T]
                number = digits(indices + atoms.first)
                yield squeeze(beside(prefix, number, b" ", *_atom_columns(symbol, columns), b"\n"))


def compilation_of(instance: Instance) -> Compilation:
    """For ldsymc and its bundled backends. It is no member, since plug-ins may rely on those."""
    return instance._compilation


class Recording(Instance):
    """An instance that is grounded once and kept, to be looked into or asked again with more constraints."""

    def __init__(self, instance: Instance, blocks: Sequence[Block], grounding: Grounding) -> None:
        super().__init__(instance._compilation, instance._native)
        self._blocks, self.grounding = blocks, grounding

    @staticmethod
    def of(instance: Instance) -> Recording:
        blocks: list[Block] = []
        return Recording(instance, blocks, instance.ground(blocks.append))

    def ground(self, emit: Callable[[Block], None]) -> Grounding:
        for block in self._blocks:
            emit(block)
        return self.grounding

    def extended(self, block: Block) -> Recording:
        """The same with one more block, of any kind."""
        blocks, variables = list(self._blocks), Variables(self.grounding.variables)
        encoder(self._native, variables, blocks.append)(block)
        return Recording(self, blocks, Grounding(variables.count, self.grounding.cost))

    def unconstrained_atoms(self) -> Indices:
        """The shown atoms that no block mentions."""
        is_free = np.ones(self.shown_count + 2, bool)  # the last entry stands for all other variables
        for block in self._blocks:
            for literals in (
                (block.literals, block.conditions) if isinstance(block, Linear) else (block.literals,)
            ):
                is_free[np.minimum(np.abs(literals), self.shown_count + 1)] = False
        return np.flatnonzero(is_free[1:-1]) + 1


def _atom_columns(symbol: Symbol, elements: list[ByteMatrix]) -> Iterator[ByteMatrix | bytes]:
    yield _comment_text(symbol.name)
    for position, argument in enumerate(elements[: len(symbol.arguments)]):
        yield from (b", " if position else b"(", argument)
    if symbol.arguments:
        yield b")"
    if symbol.result is not None:
        yield from (b" = ", elements[-1])


def _comment_text(name: str) -> bytes:
    shortened = name if len(name) <= _LONGEST_NAME else name[:_LONGEST_NAME] + "..."
    return printable(shortened).encode()


class _ElementNames:
    def __init__(self, universe: Universe) -> None:
        self._names = cache(lambda: texts([b"", *(_comment_text(str(e)) for e in universe.symbolic)]))

    def of(self, codes: Codes) -> ByteMatrix:
        is_named = codes >= SYMBOLIC
        if not is_named.any():
            return integers(codes)
        names = self._names().take(np.where(is_named, codes - SYMBOLIC + 1, 0), axis=0)
        return beside(names, integers(np.where(is_named, 0, codes)) * ~is_named[:, None])
