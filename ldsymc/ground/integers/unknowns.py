"""The solver's variables for the open symbols: an integer for each cell of a numeric function, else atoms."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from math import prod

import numpy as np

from ldsymc.analysis.values.cell_bounds import CellBounds
from ldsymc.analysis.values.numeric_use import has_integer_values
from ldsymc.ground.integers.arithmetic import Arithmetic, of_variables
from ldsymc.ground.integers.blocks import Among, ExactlyOne, Integers
from ldsymc.ir.atoms import AtomTable, SymbolAtoms
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.literals import TOP, Literals, constants
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import Structure, Table
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.limits import Limits
from ldsymc.sat.clauses import Bags
from ldsymc.sat.sums import Sum
from ldsymc.sat.variables import Variables
from ldsymc.support.arrays import Indices, any_by, pack, unpack


class Numbers:
    """An integer variable for each cell of a function. One below the type's least element is no value."""

    def __init__(self, symbol: Symbol, first: int) -> None:
        self.symbol, self.count = symbol, prod(symbol.shape[:-1])
        self.first, self.no_value = first, symbol.domains[-1].low - 1

    @property
    def variables(self) -> Literals:
        return np.arange(self.first, self.first + self.count, dtype=np.int32)

    def offsets(self, tuples: Codes) -> Indices:
        return pack(self.symbol.domains[:-1], list(tuples.T[:-1]), len(tuples))

    def table(self, solution: Codes) -> Table:
        values = solution[self.first : self.first + self.count]
        cells = np.flatnonzero(values != self.no_value)
        return Table(np.column_stack([unpack(self.symbol.domains[:-1], cells), values[cells]]))

    def values(self, table: Table) -> Codes:
        """The inverse of `table`."""
        values = np.full(self.count, self.no_value)
        values[self.offsets(table.true)] = table.true[:, -1]
        return values


class Unknowns:
    """Numbers the variables. `stated` symbols come first, in a way that depends on nothing but their types.

    Those are the atoms of each symbol without integer values, and then the cells of the others. Stored
    answers rely on this order. A function that is not `numeric` gets its atoms after these, and has cells
    only if `with_all_cells`: they add nothing to the search.
    """

    def __init__(
        self,
        problem: Problem,
        stated: Sequence[Symbol],
        numeric: Collection[Symbol],
        limits: Limits,
        with_all_cells: bool,
    ) -> None:
        self._structure, self.stated, self.numeric = problem.structure, stated, numeric
        labelled = tuple(symbol for symbol in stated if not has_integer_values(symbol))
        self.atoms = AtomTable(replace(problem, symbols=labelled), limits)
        self.variables = Variables(self.atoms.count)
        self.cells: dict[Symbol, Numbers] = {}
        others = [s for s in dict.fromkeys([*stated, *problem.open_symbols]) if s not in self.atoms.symbols]
        others = [symbol for symbol in others if symbol.role is not Role.LEVEL]
        for symbol in others:
            if symbol in numeric or (with_all_cells and symbol in stated):
                self.cells[symbol] = Numbers(symbol, self.variables.count + 1)
                self.variables.fresh(self.cells[symbol].count)
        self.stated_count = self.variables.count
        """If `with_all_cells`, the variables up to this one give the values of all stated symbols."""
        for symbol in (symbol for symbol in others if symbol not in numeric):
            table, first = problem.structure.get(symbol), self.variables.count + 1
            self.atoms.symbols[symbol] = SymbolAtoms(symbol, table, first)
            self.variables.fresh(self.atoms[symbol].count)
        self.count = self.variables.count
        self._bounds: dict[Symbol, tuple[Codes, Codes, Literals]] = {}

    def variables_of(self, symbol: Symbol) -> Literals:
        if symbol in self.cells:
            return self.cells[symbol].variables
        return np.arange(self.atoms[symbol].count, dtype=np.int32) + self.atoms[symbol].first

    def tables(self, solution: Codes) -> Mapping[Symbol, Table]:
        """Of the stated symbols, where variable `v` has the value `solution[v]`."""
        truth = solution != 0
        return {
            symbol: self.cells[symbol].table(solution)
            if symbol in self.cells
            else self.atoms[symbol].table(truth)
            for symbol in self.stated
        }

    def values(self, model: Structure) -> Iterator[tuple[Literals, Codes]]:
        """The variables of each stated symbol that the model has, with their values in it."""
        for symbol in (symbol for symbol in self.stated if symbol in model):
            variables, true = self.variables_of(symbol), model[symbol].true
            if symbol in self.cells:
                yield variables, self.cells[symbol].values(model[symbol])
            else:
                atoms = self.atoms[symbol]
                is_true = np.isin(variables, atoms.true_variables(true))
                yield variables, is_true.astype(np.int64)

    def number(self, function: Symbol, cells: Indices) -> Sum:
        """The values of some cells, once they are declared."""
        low, high, defined = self._bounds[function]
        number = of_variables((cells + self.cells[function].first).astype(np.int32), low[cells], high[cells])
        return number._replace(defined=defined[cells])

    def declare(self, arithmetic: Arithmetic, bounds: CellBounds) -> None:
        """Says that each cell has one value, or none if it may, and what the structure knows of it."""
        for symbol, cells in self.cells.items():
            self._declare_cells(cells, arithmetic, *bounds.of(symbol))
        for symbol, atoms in self.atoms.symbols.items():
            if symbol.result is not None:
                self._declare_atoms(atoms, arithmetic)

    def _declare_atoms(self, atoms: SymbolAtoms, arithmetic: Arithmetic) -> None:
        symbol = atoms.symbol
        count, width = prod(symbol.shape[:-1]), symbol.shape[-1]
        offsets = np.sort(np.concatenate([atoms.true.codes, atoms.undecided.codes]))
        cells, slots = np.divmod(offsets, max(width, 1))
        bags = Bags(cells, atoms.literals(offsets), count)
        if symbol.partial:
            arithmetic.emitter.at_most_one(bags)
        else:
            arithmetic.emit(ExactlyOne(bags))
        if symbol in self.cells:
            no_value = self.cells[symbol].no_value
            above = Sum.of(bags, symbol.domains[-1].at(slots) - no_value)
            arithmetic.require(self.number(symbol, np.arange(count)).minus(above), no_value, no_value)

    def _declare_cells(self, cells: Numbers, arithmetic: Arithmetic, low: Codes, high: Codes) -> None:
        symbol, emitter = cells.symbol, arithmetic.emitter
        domain, table = symbol.domains[-1], self._structure.get(symbol)
        least = np.full(cells.count, cells.no_value) if symbol.partial else low
        most = np.maximum(least, high)
        arithmetic.emit(Integers(cells.variables, least, most))
        if not domain.is_interval:
            arithmetic.emit(Among(cells.variables, Domain.of(np.append(domain.codes, cells.no_value))))
        number = of_variables(cells.variables, least, most)
        defined = constants(cells.count, TOP)
        if symbol.partial:
            defined = -arithmetic.is_zero(number.minus(Sum.known(least)))
        arithmetic.require(number.minus(Sum.known(low)), 0, None, defined)
        emitter.add(-defined[low > high])
        self._bounds[symbol] = least, most, defined
        if table is None or symbol not in self.numeric:
            return

        def beyond(tuples: Codes) -> Sum:
            return self.number(symbol, cells.offsets(tuples)).minus(Sum.known(tuples[:, -1]))

        arithmetic.require(beyond(table.true), 0, 0)
        if table.false is not None:
            arithmetic.require(beyond(table.false), 0, 0, outside=True)
        elif table.unknown is not None:
            listed = Bags(
                cells.offsets(table.unknown), arithmetic.is_zero(beyond(table.unknown)), cells.count
            )
            is_given = any_by(cells.offsets(table.true), cells.count)
            emitter.add_bags(listed, np.where(is_given, np.int32(TOP), -defined))
