"""An order on the atoms chosen from the problem, and the literals that it forces.

A *cell* is a function's tuple of arguments, and takes a *value*. A relation counts as a function to sets of
values at one position: `Has(v, c)` like `Colour(v) = c`. Two cells *conflict* if they cannot share a value.

The order decides how much lex-leader constraints prune. It starts with the symbol whose interchangeable
values meet the largest clique of conflicting cells, and lists that clique first. True is preferred to false.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ldsymc.analysis.exclusions import AtMostOneGroups, Exclusions
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.literals import Literals
from ldsymc.ir.problem import Problem
from ldsymc.ir.vocabulary import Position, Role, Symbol
from ldsymc.limits import Limits
from ldsymc.support.arrays import (
    Indices,
    Mask,
    any_by,
    counts_of,
    distinct_keys,
    is_first,
    join_arrays,
    row_keys,
    stable_order,
)
from ldsymc.support.records import entity
from ldsymc.symmetry.breaking.conflict_graph import ConflictGraph
from ldsymc.symmetry.groups.action import (
    Action,
    Swaps,
    indices_at,
    moved_rows,
    moved_tuples,
    offsets_of,
    stride,
)
from ldsymc.symmetry.groups.group import Generator, Group, Subdomain
from ldsymc.symmetry.groups.plan import AtomLayout
from ldsymc.tuning.breaking import Breaking


@entity
class _Values:
    """The values of a symbol's cells: a subdomain with no other position in that symbol, or one element."""

    position: Position
    elements: Codes
    subdomain: Subdomain | None

    @property
    def is_result(self) -> bool:
        symbol = self.position.symbol
        return symbol.result is not None and self.position.column == len(symbol.arguments)

    def offsets(self, cells: Indices) -> Indices:
        """Shape (cells, values). A cell is given by the offset of its atom for the first value."""
        indices = self.position.type.domain.index(self.elements)
        steps: Indices = (indices - indices[0]) * stride(self.position)
        return cells[:, None] + steps


class _Cells:
    """The cells of a symbol in which some values are undecided, and what the sentences say about them."""

    def __init__(self, values: _Values, exclusions: Exclusions, action: Action) -> None:
        self.values, self._atoms = values, action.atoms[values.position.symbol]
        self._cells = Domain.of(action.holding(values.position, values.elements[:1])[1])
        groups = exclusions.groups(values.position, values.elements[: 1 if values.is_result else 2].tolist())
        is_cell = self._cells.contains(groups.offsets)
        cells = self._cells.index(groups.offsets[is_cell])
        enough = values.position.type.domain.size + 1
        self._graph = ConflictGraph(self._cells.size, groups.owners[is_cell], cells, enough)
        demands = self._find_demands(exclusions)
        self._order, self.clique = self._graph.order(demands)
        self._at_most_one = self._find_at_most_one(groups)
        self._at_least_one = (demands > 0) & self._has_no_other_values()

    def _cells_of(self, offsets: Indices) -> tuple[Indices, Mask]:
        """The number of each atom's cell, and whether that is one of ours."""
        position = self.values.position
        steps = position.type.domain.index(self.values.elements[:1]) - indices_at(position, offsets)
        cells = offsets + steps * stride(position)
        return self._cells.index(cells), self._cells.contains(cells)

    def _find_at_most_one(self, groups: AtMostOneGroups) -> Mask:
        """The cells with at most one value. If two values exclude each other, then by symmetry all do."""
        if self.values.is_result:
            return np.ones(self._cells.size, bool)
        cells, is_ours = self._cells_of(groups.offsets)
        cells, owners, offsets = cells[is_ours], groups.owners[is_ours], groups.offsets[is_ours]
        distinct = distinct_keys(row_keys([owners, cells, offsets], len(cells)))[0]
        owners, cells = owners[distinct], cells[distinct]
        return any_by(cells[~is_first(owners) & ~is_first(cells)], self._cells.size)

    def _find_demands(self, exclusions: Exclusions) -> Indices:
        """About how many values each cell needs. Where this is not 0, it certainly needs one."""
        position = self.values.position
        if self.values.is_result and not position.symbol.partial:
            return np.ones(self._cells.size, np.int64)
        offsets, amounts = exclusions.covered(position, int(self.values.elements[0]))
        cells, is_ours = self._cells_of(offsets)
        demands = np.zeros(self._cells.size, np.int64)
        np.maximum.at(demands, cells[is_ours], amounts[is_ours])
        return demands

    def _has_no_other_values(self) -> Mask:
        position = self.values.position
        if self._atoms.count == position.symbol.atom_count:
            return np.full(self._cells.size, len(self.values.elements) == position.type.domain.size)
        cells, is_ours = self._cells_of(np.concatenate([self._atoms.undecided.codes, self._atoms.true.codes]))
        has_only_ours: Mask = counts_of(cells[is_ours], self._cells.size) == len(self.values.elements)
        return has_only_ours

    @property
    def promise(self) -> tuple[bool, int, int, int]:
        """Larger where putting these cells first prunes more."""
        if self.values.subdomain is None:
            return False, 0, 0, 0
        needy = int(self._at_least_one[self._order[: self.clique]].sum())
        return True, needy, self.clique, len(self.values.elements)

    def layout(self) -> tuple[tuple[int, ...], dict[Position, Codes]]:
        """The regular order that is closest to the graph's: its columns, and the elements of each."""
        value = self.values.position
        others = [Position(value.symbol, c) for c in range(len(value.symbol.columns)) if c != value.column]
        offsets, elements, spread = self._cells.at(self._order), {}, {}
        for position in others:
            indices, domain = indices_at(position, offsets), position.type.domain
            spread[position] = Domain.of(indices[: self.clique]).size
            if self.clique > 1 and domain.size <= Breaking.current().listed_elements:
                every = np.concatenate([indices, np.arange(domain.size)])
                elements[position] = domain.at(np.argsort(distinct_keys(every)[0]))
        return tuple(p.column for p in [*sorted(others, key=spread.__getitem__), value]), elements

    def units(self, ranks: Indices) -> Literals:
        """What holds in the first model of an orbit, if the subdomain moves no atom before these.

        That model takes values into use in their order. So while cells have at most one value each, cell `i`
        has none after value `i`. While they conflict and have at least one each, it has none before.
        """
        cells = np.argsort(ranks[self._atoms.literals(self._cells.codes)])[: len(self.values.elements) + 1]
        atoms = self._atoms.literals(self.values.offsets(self._cells.at(cells)))  # (cells, values)
        atoms = atoms[:, np.argsort(ranks[atoms[0]])]
        narrow = _prefix(self._at_most_one[cells])
        needy = min(_prefix(self._at_least_one[cells]), self._graph.clique_prefix(cells))
        cell, value = np.ogrid[: atoms.shape[0], : atoms.shape[1]]
        is_false = ((cell < narrow) & (value > cell)) | ((cell < needy) & (value < cell))
        return np.concatenate([atoms.diagonal()[: min(needy, max(narrow, 1))], -atoms[is_false]])

    def unequal(self, swaps: Swaps, ranks: Indices, atoms: AtomTable) -> tuple[Indices, Indices]:
        """For swaps that leave the values alone: those that exchange two cells whose values must differ.

        Each comes with the rank by which all atoms of its first such pair have been compared.
        """
        firsts = self._atoms.literals(self._cells.codes)
        numbers, *sides = Action(atoms, among=firsts).swapped(swaps)
        one, other = (np.searchsorted(firsts, side) for side in sides)
        is_needy = (one != other) & (self._at_least_one[one] | self._at_least_one[other])
        pairs = np.flatnonzero(is_needy)
        pairs = pairs[self._graph.conflict(one[pairs], other[pairs])]
        starts = np.minimum(*(ranks[side[pairs]] for side in sides))
        pairs = pairs[stable_order(starts)]
        pairs = pairs[distinct_keys(numbers[pairs])[0]]
        left, right = (
            self._atoms.literals(self.values.offsets(self._cells.at(c[pairs]))) for c in (one, other)
        )
        return numbers[pairs], np.minimum(ranks[left], ranks[right]).max(axis=1)

    def keeping(self, generator: Generator, true: Literals) -> Generator | None:
        """The generator followed by the permutation of values that restores the units in `true`.

        With units `f(a) = 1` and `f(b) = 2`, `(a b)` becomes `(a b)(1 2)`. None unless it permutes the cells.
        """
        (symbol, column), subdomain = self.values.position, self.values.subdomain
        offsets = offsets_of(true, self._atoms)[1]
        if not subdomain or len(offsets) < 2 or generator.columns or generator.symbols or generator.flips:
            return None
        tuples = self._atoms.tuples(offsets)
        images = np.column_stack(moved_tuples(generator, symbol, tuples)[1])
        cells = row_keys(list(np.delete(np.vstack([tuples, images]), column, axis=1).T), 2 * len(tuples))
        before, after = np.argsort(cells.reshape(2, -1), axis=1)
        is_permuted = (cells[before] == cells[len(tuples) + after]).all()
        if not is_permuted or (images[:, column] != tuples[:, column]).any() or (before == after).all():
            return None
        rows = (tuples[:, column, None] == self.values.elements).argmax(axis=1)
        return Generator(generator.moves + moved_rows(subdomain, rows[after], rows[before]).moves)


def _prefix(holds: Mask) -> int:
    return int(np.append(holds, False).argmin())


class Ordering:
    """Chooses a layout for a group. The output vocabulary stays first."""

    def __init__(self, problem: Problem, atoms: AtomTable, group: Group, limits: Limits) -> None:
        self._atoms = atoms
        exclusions, action = Exclusions(problem, atoms, limits), Action(atoms)
        self._cells: dict[Symbol, _Cells] = {}
        for values in _candidates(atoms, group):
            if len(action.holding(values.position, values.elements[:1])[1]):
                cells, symbol = _Cells(values, exclusions, action), values.position.symbol
                if symbol not in self._cells or cells.promise > self._cells[symbol].promise:
                    self._cells[symbol] = cells
        output = set(problem.output)
        self._symbols = sorted(atoms.symbols, key=lambda symbol: len(symbol.columns))
        self._symbols.sort(
            key=lambda s: self._cells[s].promise if s in self._cells else (False, 0, 0, 0), reverse=True
        )
        self._symbols.sort(key=lambda symbol: (symbol not in output, symbol.role is not Role.USER))

    @property
    def has_clique(self) -> bool:
        """Whether the sentences show three cells that need different values of a subdomain."""
        return any(cells.values.subdomain and cells.clique > 2 for cells in self._cells.values())

    def layout(self) -> AtomLayout:
        columns = {}
        elements: dict[Position, Codes] = {}
        for symbol in self._symbols:
            columns[symbol] = tuple(range(len(symbol.columns)))
            if symbol in self._cells:
                columns[symbol], chosen = self._cells[symbol].layout()
                elements |= chosen
        return AtomLayout(columns, elements)

    def units(self, ranks: Indices) -> Literals:
        """The literals that the final order forces. It is `layout`, perhaps with elements rearranged."""
        units = []
        for symbol, cells in self._cells.items():
            if subdomain := cells.values.subdomain:
                moved = {position.symbol for position in subdomain.rows_at}
                if symbol is next(s for s in self._symbols if s in moved and self._atoms[s].count):
                    units.append(cells.units(ranks))
        return join_arrays(units, np.int32)

    def unequal_cells(self, swaps: Swaps, ranks: Indices) -> Iterator[tuple[Indices, Indices]]:
        """Some of the swaps by number, each with a rank by which every model has differed from its image."""
        for symbol, cells in self._cells.items():
            is_moved = any(position.symbol is symbol for position in swaps.left)
            if (
                is_moved
                and cells.clique > 1
                and cells.values.subdomain
                and cells.values.position not in swaps.left
            ):
                yield cells.unequal(swaps, ranks, self._atoms)

    def keeping_units(self, generators: Sequence[Generator], units: Literals) -> Iterator[Generator]:
        """Products of generators with permutations of values, for those that permute a clique's cells.

        Alone, such a generator is decided at the first unit. The product is compared on the open cells.
        """
        true = units[units > 0]
        for cells in self._cells.values():
            yield from filter(None, (cells.keeping(generator, true) for generator in generators))


def _candidates(atoms: AtomTable, group: Group) -> list[_Values]:
    """The largest subdomain at each position that can be a value, or else a function's first value."""
    found: dict[Position, _Values] = {}
    for subdomain in sorted(group.subdomains, key=lambda subdomain: -subdomain.size):
        for position, rows in subdomain.rows_at.items():
            if position not in found and rows.shape[1] == 1:
                values = _Values(position, rows[:, 0], subdomain)
                is_alone = sum(other.symbol is position.symbol for other in subdomain.rows_at) == 1
                is_relation = (
                    position.symbol.result is None and position.symbol not in atoms.bits_by_predicate
                )
                can_be_value = values.is_result or is_relation
                if is_alone and can_be_value and position.type.domain.contains(values.elements).all():
                    found[position] = values
    for symbol in atoms.symbols:
        if symbol.result is not None and symbol.arguments and atoms[symbol].count:
            position = Position(symbol, len(symbol.arguments))
            found.setdefault(position, _Values(position, position.type.domain.at(np.arange(1)), None))
    return sorted(found.values(), key=lambda values: -values.position.column)
