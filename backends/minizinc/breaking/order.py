"""The one order in which solutions are compared, as generators and lexicographic constraints.

A plan orders atoms, a function's cell by cell. At the first cell in which two solutions differ, the one whose
value has the earlier *turn* makes the earlier atom true. So values can be compared in place of atoms.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np
from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.declarations import Declaration, Declarations
from ldsymc_backends.minizinc.syntax import TRUE, Code, word

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.structure import relation
from ldsymc.ir.vocabulary import Position, Symbol, Type
from ldsymc.support.arrays import Indices
from ldsymc.symmetry.groups.layout import element_ranks
from ldsymc.symmetry.groups.plan import Plan

BOOL, INTEGER = "bool", "int"


@dataclass(frozen=True)
class Frame:
    """Where a comparison stands: the local names around it, and the keys that it is restricted to."""

    names: tuple[str, ...] = ()
    keys: Mapping[Position, Code] = field(default_factory=dict)

    def within(self, *names: str) -> Frame:
        return replace(self, names=(*self.names, *names))


@dataclass(frozen=True)
class Step:
    """The generator for one column."""

    name: str
    source: str | Code
    condition: Code = TRUE


@dataclass(frozen=True)
class Part:
    """One symbol's share of a comparison: its items, and what a symmetry puts in their places."""

    own: Code
    image: Code
    generators: Sequence[Code]
    kind: str
    """`BOOL`, `INTEGER`, or the name of an enum."""


def generators_of(steps: Iterable[Step]) -> list[Code]:
    merged: list[Step] = []
    for step in steps:
        if merged and merged[-1].source == step.source and merged[-1].condition == TRUE:
            step = replace(step, name=f"{merged.pop().name}, {step.name}")
        merged.append(step)
    return [mzn.generator(step.name, step.source, [step.condition]) for step in merged]


class Order:
    """Its symbols are the plan's, so a wide function is the predicate of its bits.

    Such a function is compared by ascending value like any other. The plan's units on bits do not fit that.
    """

    def __init__(self, plan: Plan, atoms: AtomTable, declarations: Declarations) -> None:
        self.plan, self.atoms, self.declarations, self.names = plan, atoms, declarations, declarations.names
        self.symbols = [symbol for symbol in plan.layout.columns or atoms.symbols if atoms[symbol].count]
        self.compared: set[Symbol] = set()
        self._data: dict[tuple[object, ...], str] = {}
        self._tables: dict[tuple[object, ...], Symbol] = {}
        self._uses: Counter[str] = Counter()
        self._numbers: dict[int, Type] = {}

    def written(self, symbol: Symbol) -> Symbol:
        """The symbol that the model has an array for."""
        bits = self.atoms.bits_by_predicate.get(symbol)
        return bits.function if bits else symbol

    # Elements

    def ranks(self, position: Position, codes: Codes) -> Indices:
        """Numbers that ascend with the turns of some elements."""
        if position not in self.plan.layout.elements:
            return codes
        return element_ranks(self.plan.layout, position)[position.type.domain.index(codes)]

    def turns(self, position: Position) -> Codes | None:
        """The elements in their turn, unless that is the order of their type in the model."""
        domain, numbering = position.type.domain, self.declarations.numbering
        if position not in self.plan.layout.elements and numbering.sort_of(domain) not in numbering.reordered:
            return None
        codes = self.plan.layout.elements.get(position, domain.codes)
        return None if (np.diff(numbering.numbers(codes)) > 0).all() else codes

    def sequence(self, type_: Type, elements: Codes, suffix: str) -> str:
        """The name of an array with these elements."""
        return self.data(type_, suffix, self.declarations.set_of(type_), self.declarations.texts(elements))

    def data(self, type_: Type, suffix: str, kind: str, items: Sequence[str]) -> str:
        if (key := (kind, *items)) not in self._data:
            self._data[key] = name = self.names.fresh(self._name(type_, suffix))
            self.declarations.inputs.append(Declaration(f"array[int] of {kind}", name, mzn.listed(items)))
        return self._data[key]

    def _name(self, type_: Type, suffix: str) -> str:
        """`Vertex_order`, then `Vertex_order2`."""
        name = f"{type_.name if type_ in self.declarations.problem.types else 'number'}_{suffix}"
        self._uses[name] += 1
        return name + str(self._uses[name]) * (self._uses[name] > 1)

    def numbers(self, count: int) -> Type:
        """The type `1..count`."""
        return self._numbers.setdefault(count, Type("Number", Domain(1, count)))

    def look_up(self, suffix: str, columns: Sequence[Type], rows: Codes, arguments: Sequence[Code]) -> Code:
        """The value of a function that is given by its rows."""
        return self.declarations.value(self._table(suffix, columns[:-1], columns[-1], rows), arguments)

    def member(self, suffix: str, columns: Sequence[Type], rows: Codes, arguments: Sequence[Code]) -> Code:
        return self.declarations.holds(self._table(suffix, columns, None, rows), arguments)

    def _table(self, suffix: str, arguments: Sequence[Type], result: Type | None, rows: Codes) -> Symbol:
        tuples = relation(rows, rows.shape[1])
        if (key := (*arguments, result, tuples.tobytes())) not in self._tables:
            name = self._name(arguments[-1], suffix)
            self._tables[key] = self.declarations.add_input(name, tuple(arguments), tuples, result)
        return self._tables[key]

    # Variables

    def sweep(
        self, symbol: Symbol, frame: Frame, given: Mapping[int, Step | None] = {}, of_atoms: bool = False
    ) -> tuple[dict[int, Code], dict[int, Step]]:
        """Runs over a symbol's cells, or atoms: the element and the generator for each column, in order.

        A key has no generator. The caller supplies the elements for the `given` columns.
        """
        width = len(symbol.columns if of_atoms else self.written(symbol).arguments)
        elements, steps = {}, {}
        for column in self.plan.layout.columns.get(symbol, range(width)):
            position = Position(symbol, column)
            if position in frame.keys:
                elements[column] = frame.keys[position]
            elif step := given.get(column):
                steps[column] = step
            elif column < width and column not in given:
                name, turns = self.names.index(position.type, frame.names), self.turns(position)
                source = self.declarations.set_of(position.type)
                source = source if turns is None else self.sequence(position.type, turns, "order")
                elements[column], steps[column], frame = word(name), Step(name, source), frame.within(name)
        return elements, steps

    def cells(self, symbol: Symbol, frame: Frame, array: str | None = None) -> Code:
        """The items of a symbol's array, or of another with its shape."""
        written, (elements, steps) = self.written(symbol), self.sweep(symbol, frame)
        is_list = len(written.arguments) == len(steps) == 1 and self.turns(Position(symbol, 0)) is None
        if is_list and self.declarations.starts_at_one(written.arguments[0]):
            return word(array or self.names[written])
        item = self.declarations.item(written, self.arguments(symbol, elements), array)
        return mzn.comprehension(item, generators_of(steps.values()))

    def arguments(self, symbol: Symbol, elements: Mapping[int, Code]) -> list[Code]:
        return [elements[column] for column in range(len(self.written(symbol).arguments))]

    def cell(self, symbol: Symbol, elements: Mapping[int, Code]) -> mzn.TermCode:
        """The variable at these elements, and for a partial function where it counts."""
        written, arguments = self.written(symbol), self.arguments(symbol, elements)
        has_value = self.declarations.holds(written, arguments) if written.partial else TRUE
        return mzn.TermCode(self.declarations.item(written, arguments), has_value)

    def atom(self, symbol: Symbol, elements: Mapping[int, Code]) -> Code:
        cell = self.cell(symbol, elements)
        if symbol.result is None:
            return cell.code
        return mzn.all_of([cell.guard, mzn.relation(cell.code, "=", elements[len(symbol.arguments)])])

    def part(self, symbol: Symbol, own: mzn.TermCode, image: mzn.TermCode, steps: Iterable[Step]) -> Part:
        """From two cells: each value becomes its turn, and "undefined" comes after all values."""
        written, declarations = self.written(symbol), self.declarations
        if written.result is None:
            return Part(own.code, image.code, generators_of(steps), BOOL)
        values, domain = [own.code, image.code], written.result.domain
        kind, last = declarations.enum_of(domain) or INTEGER, declarations.numbering.numbered(domain).high
        if written is symbol and (turns := self.turns(Position(symbol, len(symbol.arguments)))) is not None:
            ranks, kind, last = np.column_stack([turns, np.arange(1, len(turns) + 1)]), INTEGER, len(turns)
            values = [
                self.look_up("rank", (written.result, self.numbers(last)), ranks, [value]) for value in values
            ]
        if written.partial:
            values = [
                mzn.if_then_else(side.guard, self._integer(value, kind), word(str(last + 1)))
                for side, value in zip((own, image), values, strict=True)
            ]
        return Part(values[0], values[1], generators_of(steps), INTEGER if written.partial else kind)

    def no_later(self, parts: Sequence[Part], most: int | None = None) -> Code:
        """The solution comes no later than the image, on the first `most` items. True comes before false."""
        kinds = {part.kind for part in parts}
        is_descending = [(part.kind == BOOL) == self.plan.preferred for part in parts]
        sides = [
            (part.image, part.own) if descends and not all(is_descending) else (part.own, part.image)
            for part, descends in zip(parts, is_descending, strict=True)
        ]
        if len(parts) == 1 and not parts[0].generators:
            return mzn.relation(sides[0][0], ">=" if all(is_descending) else "<=", sides[0][1])
        rows = []
        for side in zip(*sides, strict=True):
            items = [
                self._integer(i, p.kind) if len(kinds) > 1 else i for i, p in zip(side, parts, strict=True)
            ]
            lists = []
            for is_single, run in groupby(
                zip(items, parts, strict=True), lambda pair: not pair[1].generators
            ):
                if is_single:
                    lists.append(mzn.array([item for item, _ in run]))
                else:
                    lists += [mzn.comprehension(item, part.generators) for item, part in run]
            row = mzn.concatenation(lists)
            rows.append(row if most is None else Code((row.at(mzn.Level.ATOM), f"[1..{most}]")))
        return self.declarations.constraint("lex_greatereq" if all(is_descending) else "lex_lesseq", *rows)

    def _integer(self, item: Code, kind: str) -> Code:
        if kind == BOOL:
            return mzn.call("bool2int", item)
        return item if kind == INTEGER else self.declarations.helper("ordinal", item)
