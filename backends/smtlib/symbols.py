"""The open symbols in a script, and their values in a solver's answer.

A *cell* is a symbol at one tuple of arguments: a Bool for a predicate, an Int for a function. Cells are
constants such as `|Colouring(3)|`. A symbol with an argument that the search decides is an uninterpreted
function instead, such as `Colouring/1`. A partial function is undefined where it is one below its type.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import prod

import numpy as np
from ldsymc_backends.identifiers import Identifiers, plain
from ldsymc_backends.numbering import Numbering
from ldsymc_backends.smtlib.expressions import Expression, ScriptWriter

from ldsymc.analysis.values.cell_bounds import CellBounds
from ldsymc.backend import Assignment
from ldsymc.errors import SolverError
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.formulas import Apply, Atom, Node
from ldsymc.ir.literals import BOTTOM, TOP
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import Relation, relation
from ldsymc.ir.traversal import symbols_in, walk
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.support.arrays import Indices, is_first, pack, unpack


def _width(symbol: Symbol) -> int:
    """Atoms per cell."""
    return 1 if symbol.result is None else max(1, symbol.result.domain.size)


def open_cells(atoms: AtomTable) -> dict[Symbol, Indices]:
    """For each open symbol, the cells with an undecided atom, by their place in the array of all."""
    found = {}
    for symbol, own in zip(atoms.open_symbols, atoms.symbols.values(), strict=True):
        width = atoms.wide[symbol].width if symbol in atoms.wide else _width(symbol)
        if own.count == own.symbol.atom_count:
            found[symbol] = np.arange(own.count // width)
        else:
            cells = own.undecided.codes // width
            found[symbol] = cells[is_first(cells)]
    return found


def assignment(values: Sequence[int], atoms: AtomTable, numbering: Numbering) -> Assignment:
    """From the values of all open cells in their order, with 1 for true."""
    result, start = np.zeros(atoms.count + 1, bool), 0
    for (symbol, cells), own in zip(open_cells(atoms).items(), atoms.symbols.values(), strict=True):
        numbers = np.array(values[start : start + len(cells)], np.int64)
        start += len(cells)
        if symbol.result is None:
            offsets = cells[numbers == 1]
        else:
            domain = symbol.result.domain
            codes = numbering.codes(numbers, domain)
            has_value = domain.contains(codes)
            if symbol not in atoms.wide:
                offsets = (cells * domain.size + domain.index(codes))[has_value]
            elif symbol.partial or has_value.all():
                ones = atoms.wide[symbol].ones(np.column_stack([_arguments(symbol, cells), codes])[has_value])
                offsets = own.offsets(list(ones.T), len(ones))
            else:
                raise SolverError(
                    f"the solver's model gives {symbol.name} a value outside {symbol.result.name}"
                )
        if BOTTOM in (literals := own.literals(offsets)):
            raise SolverError(f"the solver's model contradicts what the structure says about {symbol.name}")
        result[literals] = True
    return result


class Symbols:
    """On construction, declares every cell and asserts what its type and the structure say about it."""

    def __init__(
        self,
        problem: Problem,
        atoms: AtomTable,
        bounds: CellBounds,
        numbering: Numbering,
        script: ScriptWriter,
    ) -> None:
        self._problem, self._atoms, self._numbering, self._script = problem, atoms, numbering, script
        self._bounds = bounds
        identifiers, labels = Identifiers(), Identifiers()
        self._names = {symbol: identifiers.claim(plain(symbol.name)) for symbol in problem.open_symbols}
        universe = problem.universe
        self._labels = {
            universe.code(element): labels.claim(plain(str(element))) for element in universe.symbolic
        }
        self._functions = {
            symbol: script.declare(
                f"{self._names[symbol]}/{len(symbol.arguments)}", symbol.result is None, len(symbol.arguments)
            )
            for symbol in self._nested()
        }
        self._cells: dict[Symbol, dict[int, Expression]] = {symbol: {} for symbol in problem.open_symbols}
        self.asked: list[Expression] = []
        """The open cells, which a model consists of."""
        self._is_bool: list[bool] = []
        self.shown = 0
        """How many of them are of the output vocabulary."""
        for (symbol, cells), own in zip(open_cells(atoms).items(), atoms.symbols.values(), strict=True):
            script.comment(symbol.name)
            self._declare(symbol, cells)
            self.shown = len(self.asked) if own.first <= atoms.shown else self.shown

    def _nested(self) -> Iterator[Symbol]:
        problem = self._problem
        roots: list[Node] = [sentence.formula for sentence in problem.sentences]
        roots += [problem.objective.term] if problem.objective else []
        found = {
            node.symbol
            for root in roots
            for node in walk(root)
            if isinstance(node, Atom | Apply)
            and not all(problem.is_input(s) for argument in node.arguments for s in symbols_in(argument))
        }
        return (symbol for symbol in problem.open_symbols if symbol in found and symbol.atom_count)

    def function(self, symbol: Symbol) -> Expression:
        return self._functions[symbol]

    def has_value(self, number: int, value: int) -> Expression:
        """The formula that cell `number` of those `asked` for has this value, with 1 for true."""
        script, cell = self._script, self.asked[number]
        if self._is_bool[number]:
            return cell if value else script.negated(cell)
        return script.equal(cell, script.number(value))

    def is_defined(self, symbol: Symbol, value: Expression) -> Expression:
        if not symbol.partial or symbol.result is None:
            return self._script.true
        return self._script.at_most(
            self._script.number(self._numbering.number(symbol.result.domain.low)), value
        )

    def cells(self, symbol: Symbol, cells: Indices) -> list[Expression]:
        """A constant where the structure decides. Levels are declared when they are first used."""
        known = self._cells[symbol]
        missing = np.array([cell for cell in dict.fromkeys(cells.tolist()) if cell not in known], np.int64)
        if symbol.role is Role.LEVEL and symbol.result is not None:
            for level in self._create(symbol, missing):
                self._script.require(self._script.within(level, symbol.result.domain))
        elif len(missing):
            known.update(zip(missing.tolist(), self._decided(symbol, missing), strict=True))
        return list(map(known.__getitem__, cells.tolist()))

    def atoms(self, variables: Indices) -> list[Expression]:
        """The formulas of some atoms, given ascending. None is a bit."""
        found: list[Expression] = []
        for symbol, own in self._atoms.symbols.items():
            own_variables = variables[(variables >= own.first) & (variables < own.first + own.count)]
            if not len(own_variables):
                continue
            offsets = own.undecided.at(own_variables - own.first)
            cells = self.cells(symbol, offsets // _width(symbol))
            if symbol.result is not None:
                values = self._numbering.numbers(symbol.result.domain.at(offsets % _width(symbol))).tolist()
                cells = [
                    self._script.equal(c, self._script.number(v)) for c, v in zip(cells, values, strict=True)
                ]
            found += cells
        return found

    def _declare(self, symbol: Symbol, cells: Indices) -> None:
        script, values = self._script, self._create(symbol, cells)
        self.asked += values
        self._is_bool += [symbol.result is None] * len(values)
        if symbol.result is not None:
            for value, allowed in zip(values, self._allowed(symbol, cells), strict=True):
                script.require(script.within(value, allowed))
        count = prod(symbol.shape[: len(symbol.arguments)])
        if symbol.result is not None and not symbol.partial and len(cells) + len(self._given(symbol)) < count:
            script.require(script.false)  # a cell has no value left
        if symbol in self._functions and len(cells) < count:
            rest = np.flatnonzero(~Domain.of(cells).contains(np.arange(count)))
            same = script.equivalent if symbol.result is None else script.equal
            for applied, constant in zip(
                self._applied(symbol, rest), self._decided(symbol, rest), strict=True
            ):
                script.require(same(applied, constant))

    def _given(self, function: Symbol) -> Relation:
        table = self._problem.structure.get(function)
        return table.true if table else relation((), len(function.columns))

    def _allowed(self, symbol: Symbol, cells: Indices) -> list[Domain]:
        """The numbers that each open cell of a function may have."""
        assert symbol.result is not None
        numbers = self._numbering.numbered(symbol.result.domain)
        undefined = np.array([numbers.low - 1] * symbol.partial, np.int64)
        if symbol in self._atoms.wide or (own := self._atoms[symbol]).count == symbol.atom_count:
            if not numbers.is_interval:
                return [Domain.of(np.append(numbers.codes, undefined))] * len(cells)
            if symbol not in self._bounds.narrowed:
                return [Domain(numbers.low - symbol.partial, numbers.high)] * len(cells)
            lows, highs = (side[cells].tolist() for side in self._bounds.of(symbol))
            if symbol.partial:
                return [Domain(numbers.low - 1, max(numbers.low - 1, high)) for high in highs]
            return list(map(Domain, lows, highs))
        offsets = own.undecided.codes
        starts = np.searchsorted(offsets, np.append(cells * numbers.size, symbol.atom_count)).tolist()
        values = numbers.at(offsets % numbers.size)
        return [Domain.of(np.append(values[start:end], undefined)) for start, end in pairwise(starts)]

    def _decided(self, symbol: Symbol, cells: Indices) -> list[Expression]:
        script = self._script
        if symbol.result is None:
            return [script.truth(literal == TOP) for literal in self._atoms[symbol].literals(cells).tolist()]
        numbers, given = self._numbering.numbered(symbol.result.domain), self._given(symbol)
        places = pack(symbol.domains[:-1], given.T[:-1], len(given))
        values = dict(zip(places.tolist(), self._numbering.numbers(given[:, -1]).tolist(), strict=True))
        return [script.number(values.get(cell, numbers.low - 1)) for cell in cells.tolist()]

    def _create(self, symbol: Symbol, cells: Indices) -> list[Expression]:
        if symbol in self._functions:
            created = self._applied(symbol, cells)
        else:
            rows = _arguments(symbol, cells).tolist()
            names = (
                f"{self._names[symbol]}({','.join(self._labels.get(c) or str(c) for c in row)})"
                for row in rows
            )
            created = [self._script.declare(name, symbol.result is None) for name in names]
        self._cells[symbol].update(zip(cells.tolist(), created, strict=True))
        return created

    def _applied(self, symbol: Symbol, cells: Indices) -> list[Expression]:
        columns = [self._numbering.numbers(codes).tolist() for codes in _arguments(symbol, cells).T]
        function, script = self._functions[symbol], self._script
        return [script.applied(function, list(map(script.number, row))) for row in zip(*columns, strict=True)]


def _arguments(symbol: Symbol, cells: Indices) -> Codes:
    """Shape (cells, arguments)."""
    return unpack([type_.domain for type_ in symbol.arguments], cells)
