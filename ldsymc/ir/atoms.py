"""The numbering of undecided atoms, which is all that encodings, symmetries and models have to agree on.

Atoms are variables 1..k: the output vocabulary first, then the user's other symbols, then the hidden ones,
each in order of declaration with its tuples ascending. A function has one atom per argument tuple and value,
unless it is *wide*: then a predicate that holds the bits of its values stands in its place.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import prod

import numpy as np

from ldsymc.errors import LimitError, SolverError
from ldsymc.ir.bits import Bits
from ldsymc.ir.elements import MAX_INTEGER, Codes, Domain
from ldsymc.ir.literals import BOTTOM, TOP, Literals
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import Relation, Table
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.limits import Limits
from ldsymc.support import arrays
from ldsymc.support.arrays import Indices, Mask


class SymbolAtoms:
    """The atoms of one open symbol. An atom's *offset* is its place in the array of shape `symbol.shape`."""

    def __init__(self, symbol: Symbol, table: Table | None, first: int) -> None:
        self.symbol, self.first = symbol, first
        self.true = Domain.of(self._offsets_of(table.true) if table else ())
        self.undecided = self._undecided(table) if table else Domain(0, symbol.atom_count - 1)
        self.count = self.undecided.size

    def _offsets_of(self, tuples: Relation) -> Indices:
        return self.offsets(list(tuples.T), len(tuples))

    def _undecided(self, table: Table) -> Domain:
        if table.unknown is not None:
            offsets = self._offsets_of(table.unknown)
        else:
            assert table.false is not None
            is_open = np.ones(self.symbol.atom_count, bool)
            is_open[self.true.codes] = is_open[self._offsets_of(table.false)] = False
            offsets = np.flatnonzero(is_open)
        if self.symbol.result is not None and self.true.size:
            values = self.symbol.result.domain.size
            offsets = offsets[~Domain.of(self.true.codes // values).contains(offsets // values)]
        return Domain.of(offsets)

    def offsets(self, columns: Sequence[Codes], count: int) -> Indices:
        """The offsets of `count` tuples within the symbol's types, given as one array per column."""
        return arrays.pack(self.symbol.domains, columns, count)

    def tuples(self, offsets: Indices) -> Codes:
        """The inverse of `offsets`, with shape (atoms, columns)."""
        return arrays.unpack(self.symbol.domains, offsets)

    def literals(self, offsets: Indices) -> Literals:
        """The variable of each atom, or `TOP` or `BOTTOM` where the structure decides it."""
        if self.count == self.symbol.atom_count:
            return (offsets + self.first).astype(np.int32)
        decided = np.where(self.true.contains(offsets), TOP, BOTTOM)
        variables = self.undecided.index(offsets) + self.first
        return np.where(self.undecided.contains(offsets), variables, decided).astype(np.int32)

    def table(self, assignment: Mask) -> Table:
        chosen = self.undecided.at(np.flatnonzero(assignment[self.first : self.first + self.count]))
        return Table(self.tuples(np.sort(np.concatenate([self.true.codes, chosen]))))

    def true_variables(self, tuples: Relation) -> Literals:
        """The inverse of `table`, for tuples within the symbol's types."""
        literals = self.literals(Domain.of(self._offsets_of(tuples)).codes)
        if BOTTOM in literals or np.count_nonzero(literals == TOP) < self.true.size:
            name = self.symbol.name
            raise SolverError(f"the solver's model contradicts what the structure says about {name}")
        variables: Literals = literals[literals != TOP]
        return variables


def most_atoms(limits: Limits) -> int:
    return min(limits.atoms, TOP // 2)


class AtomTable:
    """All undecided atoms of a finite problem: `count` of them, of which the first `shown` are output."""

    def __init__(self, problem: Problem, limits: Limits, wide: Iterable[Bits] = ()) -> None:
        """The problem has the predicates of the `wide` functions in their place."""
        self._problem = problem
        self.wide = {bits.function: bits for bits in wide}
        self.bits_by_predicate = {bits.predicate: bits for bits in self.wide.values()}
        self.symbols: dict[Symbol, SymbolAtoms] = {}
        self.count = self.shown = 0
        output = set(problem.output)
        numbered = [symbol for symbol in problem.open_symbols if symbol.role is not Role.LEVEL]
        for symbol in sorted(numbered, key=lambda s: (s not in output, s.role is not Role.USER)):
            table = problem.structure.get(symbol)
            self._check_size(symbol, table, limits)
            self.symbols[symbol] = SymbolAtoms(symbol, table, self.count + 1)
            self.count += self.symbols[symbol].count
            if symbol in output:
                self.shown = self.count

    def _check_size(self, symbol: Symbol, table: Table | None, limits: Limits) -> None:
        is_sparse = table is not None and table.unknown is not None and symbol.atom_count <= MAX_INTEGER
        size = len(table.unknown) if table and table.unknown is not None and is_sparse else symbol.atom_count
        if symbol.result is not None:
            size = max(size, prod(symbol.shape[:-1]))
        if self.count + size > most_atoms(limits):
            raise LimitError(
                f"{symbol.name} has {size:,} atoms, which passes the problem's limit of {limits.atoms:,}",
                symbol.place,
                "give it smaller types, or raise the limit with --max-atoms",
            )

    def __getitem__(self, symbol: Symbol) -> SymbolAtoms:
        return self.symbols[symbol]

    @property
    def open_symbols(self) -> list[Symbol]:
        """The keys of `symbols`, with each wide function and not its predicate."""
        return [bits.function if (bits := self.bits_by_predicate.get(s)) else s for s in self.symbols]

    def model(self, assignment: Mask) -> dict[Symbol, Table]:
        """The two-valued structure in which variable `v` has the value `assignment[v]`; index 0 is unused."""
        solved = {symbol: atoms.table(assignment) for symbol, atoms in self.symbols.items()}
        for function, bits in self.wide.items():
            solved[function] = Table(_within_types(function, bits.graph(solved[bits.predicate].true)))
        return {**self._problem.structure, **solved}

    def assignment(self, tables: Mapping[Symbol, Table]) -> Mask:
        """The inverse of `model`, for a solver's tables of the `open_symbols`. Rows may be in any order."""
        values = np.zeros(self.count + 1, bool)
        for symbol, atoms in zip(self.open_symbols, self.symbols.values(), strict=True):
            tuples = _within_types(symbol, tables[symbol].true)
            values[
                atoms.true_variables(self.wide[symbol].ones(tuples) if symbol in self.wide else tuples)
            ] = True
        return values


def _within_types(symbol: Symbol, tuples: Relation) -> Relation:
    if not all(domain.contains(codes).all() for domain, codes in zip(symbol.domains, tuples.T, strict=True)):
        raise SolverError(f"the solver's model gives {symbol.name} an element outside its types")
    return tuples
