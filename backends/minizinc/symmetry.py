"""A plan's lex-leader constraints, over the user's own arrays where that says exactly the same.

The swaps of a subdomain become value precedence, or `lex_lesseq` on rows, if these compare the same pairs of
atoms as the plan does, in its order. All else is `lex_lesseq` over an array of atoms, with the pairs as data.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.constraints import Constraint, restrictions
from ldsymc_backends.minizinc.declarations import Declaration
from ldsymc_backends.minizinc.descriptions import described_generator, described_subdomain
from ldsymc_backends.minizinc.formulas import Translator
from ldsymc_backends.minizinc.syntax import Code, word

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Codes
from ldsymc.ir.literals import TOP, Literals
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.support.arrays import Indices, is_first, join_arrays
from ldsymc.symmetry.breaking.chains import chains, ranks_in
from ldsymc.symmetry.groups.action import Action, stride
from ldsymc.symmetry.groups.group import Subdomain
from ldsymc.symmetry.groups.plan import Plan


@dataclass(frozen=True)
class _Place:
    """An argument position that subdomains act on. `elements[s][r]` is there in row r of subdomain s."""

    position: Position
    layer: int
    elements: tuple[Codes, ...]

    @property
    def is_value(self) -> bool:
        return self.position.column == len(self.position.symbol.arguments)

    @property
    def is_whole_type(self) -> bool:
        """Whether the rows are all of the type's elements, ascending."""
        rows = self.elements[0]
        return (
            len(rows) == self.position.type.domain.size
            and bool((np.diff(rows) > 0).all())
            and len(self.elements) == 1
        )


class BreakingWriter:
    def __init__(self, plan: Plan, atoms: AtomTable, translator: Translator) -> None:
        self._plan, self._atoms, self._translator = plan, atoms, translator
        self._declarations, self._names = translator.declarations, translator.declarations.names
        self._ranks = ranks_in(plan.order)
        self._sequences: dict[tuple[str, bytes], str] = {}
        self._compared: set[Symbol] = set()
        self.atom_array: tuple[str, Code] | None = None
        """The name and items of the array of atoms that `lex_lesseq` indexes, if a constraint needs it."""
        self.constraints = [
            replace(constraint, code=mzn.block("symmetry_breaking_constraint", constraint.code))
            for constraint in self._constraints()
        ]
        self.search = self._search()

    def _constraints(self) -> Iterator[Constraint]:
        alike: dict[tuple[tuple[tuple[Position, ...], int], ...], list[Subdomain]] = {}
        for subdomain in self._plan.subdomains:
            shape = tuple((layer.positions, layer.elements.shape[1]) for layer in subdomain.layers)
            alike.setdefault(shape, []).append(subdomain)
        others: list[Subdomain] = []
        for subdomains in alike.values():
            places = self._places(subdomains)
            if places and self._is_the_chain(places):
                self._compared.update(place.position.symbol for place in places)
                yield Constraint(
                    f"Interchangeable: {described_subdomain(subdomains[0])}.", self._sorted(places)
                )
            else:
                others += subdomains
        yield from self._on_atoms(replace(self._plan, subdomains=tuple(others)))
        yield from self._units()

    # Subdomains, on the user's arrays

    def _places(self, subdomains: Sequence[Subdomain]) -> list[_Place]:
        """Sorted as the plan orders their symbols. Empty unless each row is one element, at one position of
        each symbol: only then is a swap of rows a swap of slices of the user's arrays.
        """
        turns = {symbol: turn for turn, symbol in enumerate(self._plan.layout.columns)}
        places = []
        for number, layer in enumerate(subdomains[0].layers):
            elements = tuple(subdomain.layers[number].elements.ravel() for subdomain in subdomains)
            for position in layer.positions:
                inside = position.type.domain.contains(np.concatenate(elements))
                if not self._atoms[position.symbol].count or not inside.any():
                    continue
                if layer.elements.shape[1] > 1 or not inside.all() or position.symbol not in turns:
                    return []
                places.append(_Place(position, number, elements))
        if len({place.position.symbol for place in places}) < len(places):
            return []
        return sorted(places, key=lambda place: turns[place.position.symbol])

    def _is_the_chain(self, places: Sequence[_Place]) -> bool:
        """Whether rows, listed as `_row` lists them, have their undecided atoms in the plan's order."""
        rows = np.hstack([self._row_atoms(place) for place in places])  # (rows, atoms per row)
        has_next = np.ones(len(rows), bool)
        has_next[np.cumsum([len(elements) for elements in places[0].elements]) - 1] = False
        left, right = rows[has_next], rows[np.roll(has_next, 1)]
        is_link = (abs(left) != TOP) & (abs(right) != TOP)
        swaps, earlier, later = (
            np.nonzero(is_link)[0],
            self._ranks[left[is_link]],
            self._ranks[right[is_link]],
        )
        is_ascending = is_first(swaps)[1:] | (np.diff(earlier) > 0)
        return bool((left == right)[~is_link].all() and (earlier < later).all() and is_ascending.all())

    def _row_atoms(self, place: _Place) -> Literals:
        symbol, column = place.position
        offsets = place.position.type.domain.index(np.concatenate(place.elements)) * stride(place.position)
        for other in (Position(symbol, c) for c in self._plan.layout.columns[symbol] if c != column):
            codes = self._plan.layout.elements.get(other)
            steps = np.arange(other.type.domain.size) if codes is None else other.type.domain.index(codes)
            offsets = (offsets[:, None] + steps * stride(other)).ravel()
        return self._atoms[symbol].literals(offsets).reshape(sum(map(len, place.elements)), -1)

    def _sorted(self, places: Sequence[_Place]) -> Code:
        symbols, first = [place.position.symbol for place in places], places[0]
        are_cells = all(map(self._is_cell_by_cell, symbols))
        is_precedence = are_cells and all(p.is_value and p.layer == first.layer for p in places)
        index = (
            self._names.index(first.position.type, ()) if first.is_whole_type else self._names.local("i", ())
        )
        if is_precedence and len(first.elements) == 1:
            if first.is_whole_type and self._plan.preferred:
                whole = mzn.generator(index, self._declarations.set_of(first.position.type))
                values = mzn.comprehension(word(index), [whole])
            else:
                turn = 1 if self._plan.preferred else -1
                values = word(self._sequence(first.position, first.elements[0][::turn], "alike"))
            return self._global("value_precede_chain", values, self._cells(symbols))
        swaps, earlier, later = self._adjacent(places, index)
        if not self._plan.preferred:
            earlier, later = later, earlier
        if is_precedence:
            constraint = self._global("value_precede", earlier[0], later[0], self._cells(symbols))
        else:
            as_atoms = not (are_cells and self._are_ascending_values(places))
            sides = (later, earlier) if as_atoms else (earlier, later)  # true is more than false
            constraint = self._global(
                "lex_lesseq", *(self._row(places, side, index, as_atoms) for side in sides)
            )
        return mzn.iterated("forall", [swaps], constraint)

    def _is_cell_by_cell(self, symbol: Symbol) -> bool:
        """Whether the order compares a total function one value after the other."""
        is_total = symbol.result is not None and not symbol.partial
        return is_total and self._plan.layout.columns[symbol][-1] == len(symbol.arguments)

    def _are_ascending_values(self, places: Sequence[_Place]) -> bool:
        """Whether the rows are values of one sort, with the smaller value's atom always the earlier."""
        values = [Position(p.position.symbol, len(p.position.symbol.arguments)) for p in places]
        sorts = {self._declarations.numbering.sort_of(value.type.domain) for value in values}
        is_reordered = any(value in self._plan.layout.elements for value in values)
        return len(sorts) == 1 and not is_reordered and not any(place.is_value for place in places)

    def _adjacent(self, places: Sequence[_Place], index: str) -> tuple[Code, list[Code], list[Code]]:
        """A generator of the swaps, and at each place the two elements that one of them exchanges."""
        type_ = places[0].position.type
        is_one_range = self._declarations.numbering.numbered(type_.domain).is_interval and all(
            place.is_whole_type and place.position.type is type_ for place in places
        )
        if is_one_range:
            name, enum = self._declarations.set_of(type_), self._declarations.enum_of(type_.domain)
            following = (
                word(f"enum_next({enum}, {index})")
                if enum
                else mzn.added([("+", word(index)), ("+", word("1"))])
            )
            swaps = mzn.generator(index, name, [word(f"{index} < max({name})")])
            return swaps, [word(index)] * len(places), [following] * len(places)
        if len(places[0].elements) == 1:
            rows = [self._sequence(place.position, place.elements[0], "alike") for place in places]
            earlier, later = ([word(f"{name}[{i}]") for name in rows] for i in (index, f"{index} + 1"))
            return mzn.generator(index, f"1..length({rows[0]}) - 1"), earlier, later
        firsts, seconds = (
            [
                self._sequence(p.position, np.concatenate([e[part] for e in p.elements]), suffix)
                for p in places
            ]
            for part, suffix in ((slice(-1), "earlier"), (slice(1, None), "later"))
        )
        earlier, later = ([word(f"{name}[{index}]") for name in side] for side in (firsts, seconds))
        return mzn.generator(index, f"index_set({firsts[0]})"), earlier, later

    def _row(self, places: Sequence[_Place], elements: Sequence[Code], index: str, as_atoms: bool) -> Code:
        return mzn.concatenation(
            [
                self._listed(place.position.symbol, as_atoms, {place.position.column: element}, (index,))
                for place, element in zip(places, elements, strict=True)
            ]
        )

    def _cells(self, symbols: Sequence[Symbol]) -> Code:
        return mzn.concatenation([self._listed(symbol, False) for symbol in symbols])

    def _listed(
        self,
        symbol: Symbol,
        as_atoms: bool,
        fixed: Mapping[int, Code] = {},
        enclosing: tuple[str, ...] = (),
        *,
        in_turn: bool = True,
        array: str | None = None,
    ) -> Code:
        """A symbol's atoms, or the items of its array, in the plan's order or else as they are numbered."""
        width = len(symbol.columns if as_atoms else symbol.arguments)
        elements, generators = dict(fixed), []
        for column in self._plan.layout.columns[symbol] if in_turn else range(width):
            if column < width and column not in fixed:
                position = Position(symbol, column)
                name = self._names.index(position.type, enclosing)
                enclosing, elements[column] = (*enclosing, name), word(name)
                turns = self._plan.layout.elements.get(position) if in_turn else None
                source = self._declarations.set_of(position.type)
                generators.append(
                    mzn.generator(name, source if turns is None else self._sequence(position, turns))
                )
        arguments = [elements[column] for column in range(len(symbol.arguments))]
        item = self._declarations.item(symbol, arguments, array)
        if width > len(arguments):
            item = mzn.all_of(
                [self._declarations.holds(symbol, arguments), mzn.relation(item, "=", elements[width - 1])]
            )
        return mzn.comprehension(item, generators)

    def _sequence(self, position: Position, elements: Codes, suffix: str = "order") -> str:
        """The name of an array with these elements."""
        kind = self._declarations.set_of(position.type)
        if (key := (kind, elements.tobytes())) not in self._sequences:
            self._sequences[key] = name = self._names.derived(position.type, suffix)
            data = mzn.listed(self._declarations.texts(elements))
            self._declarations.inputs.append(Declaration(f"array[int] of {kind}", name, data))
        return self._sequences[key]

    def _global(self, name: str, *arguments: Code) -> Code:
        self._declarations.includes[f"{name}.mzn"] = None
        return mzn.call(name, *arguments)

    # Any symmetry, on atoms

    def _on_atoms(self, plan: Plan) -> Iterator[Constraint]:
        found = list(chains(plan, Action(self._atoms)))
        sides = [join_arrays([getattr(some, side) for some in found], np.int32) for side in ("left", "right")]
        if not len(sides[0]):
            return
        symbols, (left, right) = self._numbered(sides)
        self._compared.update(symbols)
        firsts = np.flatnonzero(np.concatenate([is_first(some.owners) for some in found])).tolist()
        spans = [f"{first + 1}..{end}" for first, end in zip(firsts, [*firsts[1:], len(left)], strict=True)]
        atom, links, own, image = map(self._names.fresh, ("atom", "symmetries", "own_atom", "image_atom"))
        listed = mzn.concatenation([self._listed(symbol, True, in_turn=False) for symbol in symbols])
        self.atom_array = atom, listed
        self._declarations.inputs += [
            Declaration("array[int] of set of int", links, mzn.listed(spans)),
            Declaration("array[int] of int", own, mzn.listed(map(str, left.tolist()))),
            Declaration("array[int] of int", image, mzn.listed(map(str, right.tolist()))),
        ]
        span, link = self._names.local("s", ()), self._names.local("i", ())
        compared = [
            mzn.comprehension(word(f"{atom}[{side}[{link}]]"), [mzn.generator(link, span)])
            for side in ((image, own) if plan.preferred else (own, image))
        ]
        kinds = dict.fromkeys(f"  swapping {described_subdomain(subdomain)}" for subdomain in plan.subdomains)
        kinds |= dict.fromkeys(f"  {described_generator(generator)}" for generator in plan.generators)
        lines = ["A model comes no later than its image, on the atoms that move, under:", *kinds]
        code = mzn.iterated("forall", [mzn.generator(span, links)], self._global("lex_lesseq", *compared))
        yield Constraint("\n".join(lines), code)

    def _numbered(self, sides: Sequence[Literals]) -> tuple[list[Symbol], list[Indices]]:
        """The symbols that occur in `sides`, and each literal's index, from 1, in an array of their atoms."""
        symbols, places, start = [], [np.zeros(len(side), np.int64) for side in sides], 1
        for symbol, atoms in self._atoms.symbols.items():
            are_its = [(side >= atoms.first) & (side < atoms.first + atoms.count) for side in sides]
            if any(is_its.any() for is_its in are_its):
                for side, place, is_its in zip(sides, places, are_its, strict=True):
                    place[is_its] = start + atoms.undecided.at(side[is_its].astype(np.int64) - atoms.first)
                symbols.append(symbol)
                start += symbol.atom_count
        return symbols, places

    def _units(self) -> Iterator[Constraint]:
        units = np.sort(self._plan.units.astype(np.int64))
        for symbol, atoms in self._atoms.symbols.items():
            true, false = (
                atoms.undecided.at(
                    side[(side >= atoms.first) & (side < atoms.first + atoms.count)] - atoms.first
                )
                for side in (units, -units[::-1])
            )
            if symbol.result is not None and len(true):
                false = false[~np.isin(false // symbol.shape[-1], true // symbol.shape[-1])]
            tables = {"forced": atoms.tuples(true), "excluded": atoms.tuples(false)}
            for number, code in enumerate(restrictions(self._translator, symbol, **tables)):
                yield Constraint("" if number else f"What that order decides about {symbol.name}.", code)

    def _search(self) -> Code | None:
        """A search annotation that follows the plan's order and polarity, so that breaking prunes early."""
        first, last = (
            ("indomain_max", "indomain_min") if self._plan.preferred else ("indomain_min", "indomain_max")
        )
        phases = []
        for symbol in (symbol for symbol in self._plan.layout.columns if symbol in self._compared):
            if symbol.result is None or symbol.partial:
                flags = self._listed(symbol, False, array=self._names.defined.get(symbol))
                phases.append(mzn.call("bool_search", flags, word("input_order"), word(first)))
            if symbol.result is not None:
                phases.append(
                    mzn.call("int_search", self._listed(symbol, False), word("first_fail"), word(last))
                )
        return mzn.call("seq_search", mzn.array(phases)) if len(phases) > 1 else next(iter(phases), None)
