"""The open symbols on known arguments: their atoms, and a function's cells as choices or as bits.

A cell's bounds are stated once, with the axioms of its function. Everywhere else they are taken for granted.
"""

from math import prod

import numpy as np

from ldsymc.analysis.values.cell_bounds import CellBounds
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.bits import Bits
from ldsymc.ir.formulas import Apply, Term, Variable
from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants, from_truth
from ldsymc.ir.vocabulary import Symbol
from ldsymc.relational import Database, Rows
from ldsymc.sat.adders import bits_of, require_at_most
from ldsymc.sat.calculator import from_bits
from ldsymc.sat.choices import Choice
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import CHUNK, Indices, Mask, pack


class Cells:
    def __init__(self, database: Database, atoms: AtomTable, bounds: CellBounds, emitter: Emitter) -> None:
        self._database, self.atoms, self._bounds, self._emitter = database, atoms, bounds, emitter

    def require_functions(self) -> None:
        """Each cell has one value within its bounds, or at most one if its function is partial."""
        for function in (symbol for symbol in self.atoms.open_symbols if symbol.result is not None):
            bits = self.atoms.wide.get(function)
            count, width = prod(function.shape[:-1]), bits.width if bits else function.shape[-1]
            step = max(1, 4 * CHUNK // max(width, 1))
            for first in range(0, count, step):
                cells = np.arange(first, min(count, first + step))
                if bits:
                    self._require_number(bits, cells)
                else:
                    self._require_choice(function, cells)

    def _require_choice(self, function: Symbol, cells: Indices) -> None:
        literals = self._rows_of(function, cells, np.arange(function.shape[-1]))
        if function in self._bounds.narrowed:
            is_outside = self._is_outside(function, cells[:, None], function.domains[-1].codes)
            self._emitter.add(-literals[is_outside])
            literals[is_outside] = BOTTOM
        if not function.partial:
            self._emitter.add_bags(Bags.of_matrix(literals))
        self._emitter.at_most_one(Bags.of_matrix(literals), is_exact=not function.partial)

    def _require_number(self, bits: Bits, cells: Indices) -> None:
        emitter, literals = self._emitter, self._bits_at(bits, cells)
        low, high = (ends[cells] - bits.zero for ends in self._bounds.of(bits.function))
        lacks_value = -self._has_value(bits, literals)
        emitter.add(lacks_value[low > high])
        require_at_most(emitter, literals, bits_of(high, bits.width), lacks_value)
        require_at_most(emitter, -literals, -bits_of(low, bits.width), lacks_value)

    def atom_literals(self, symbol: Symbol, terms: tuple[Term, ...], rows: Rows) -> Literals:
        """The literal of an open symbol's atom on known terms."""
        offsets, inside = self._offsets(symbol, terms, rows)
        if symbol in self._bounds.narrowed:
            cells, values = np.divmod(offsets, symbol.shape[-1])
            inside &= ~self._is_outside(symbol, cells, symbol.domains[-1].at(values))
        literals = self.atoms[symbol].literals(offsets)
        return literals if inside.all() else np.where(inside, literals, np.int32(BOTTOM))

    def choice(self, term: Apply, rows: Rows) -> Choice:
        """Of a function with an atom per value."""
        function, values = term.symbol, self._bounds.values(term.symbol).codes
        cells, inside = self._offsets(function, term.arguments, rows)
        literals = self._rows_of(function, cells, function.domains[-1].index(values))
        literals[~inside] = BOTTOM
        if function in self._bounds.narrowed:
            literals[self._is_outside(function, cells[:, None], values)] = BOTTOM
        return Choice(values[None, :], literals)

    def bits(self, term: Apply, rows: Rows) -> tuple[Literals, Literals]:
        """Of a wide function: its bits, least significant first, and where it has a value."""
        bits = self.atoms.wide[term.symbol]
        cells, inside = self._offsets(term.symbol, term.arguments, rows)
        literals = np.full((rows.count, bits.width), BOTTOM, np.int32)
        literals[inside] = self._bits_at(bits, cells[inside])
        return literals, np.minimum(from_truth(inside), self._has_value(bits, literals))

    def number(self, term: Apply, rows: Rows) -> Sum:
        """Of a wide function. The leading bits that its bounds have in common are constants."""
        (literals, defined), zero = self.bits(term, rows), self.atoms.wide[term.symbol].zero
        if not prod(term.symbol.shape[:-1]):
            return Sum.known(np.zeros(rows.count, np.int64), defined)
        cells = self._offsets(term.symbol, term.arguments, rows)[0]
        low, high = (ends[cells] for ends in self._bounds.of(term.symbol))
        high = np.maximum(low, high)
        is_fixed = ((low - zero) ^ (high - zero))[:, None] >> np.arange(literals.shape[1]) == 0
        literals = np.where(is_fixed, bits_of(low - zero, literals.shape[1]), literals)
        return self.spelt(term.symbol, literals)._replace(low=low, high=high, defined=defined)

    def spelt(self, function: Symbol, literals: Literals) -> Sum:
        """The value of a wide function that has these bits."""
        zero, values = np.full(len(literals), self.atoms.wide[function].zero), self._bounds.values(function)
        number = from_bits(literals, zero, zero + (1 << literals.shape[1]) - 1)
        return number.within(np.full_like(zero, values.low), np.full_like(zero, values.high))

    def _bits_at(self, bits: Bits, cells: Indices) -> Literals:
        return self._rows_of(bits.predicate, cells, np.arange(bits.width)[::-1])

    def _has_value(self, bits: Bits, literals: Literals) -> Literals:
        if bits.function.partial:
            return self._emitter.any_of(Bags.of_matrix(literals))
        return constants(len(literals), TOP)

    def _rows_of(self, symbol: Symbol, cells: Indices, lasts: Indices) -> Literals:
        """The atoms with these indices in the symbol's last column. Shape (cells, indices)."""
        return self.atoms[symbol].literals(cells[:, None] * symbol.shape[-1] + lasts)

    def _is_outside(self, function: Symbol, cells: Indices, values: Indices) -> Mask:
        low, high = self._bounds.of(function)
        return (values < low[cells]) | (values > high[cells])

    def _offsets(self, symbol: Symbol, terms: tuple[Term, ...], rows: Rows) -> tuple[Indices, Mask]:
        """The offsets of these terms among the symbol's first columns, and where they fit its types."""
        columns, inside = self._database.columns(terms, rows)
        for term, codes, type_ in zip(terms, columns, symbol.columns, strict=False):
            if not (isinstance(term, Variable) and term.type is type_):
                inside &= type_.domain.contains(codes)
        offsets = pack(symbol.domains[: len(terms)], columns, rows.count)
        return (offsets if inside.all() else offsets * inside), inside
