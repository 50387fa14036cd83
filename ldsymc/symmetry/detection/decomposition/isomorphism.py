"""The decomposition whose symmetries are the isomorphisms of a problem onto itself.

There is one permutation per type. Types share it if one is declared to lie in the other, or if the theory
connects them. It preserves every input table, mentioned or not, the constructors and the named elements, and
fixes a type that is ordered or computed with.
"""

from collections.abc import Sequence

import numpy as np

from ldsymc.ir.elements import SYMBOLIC, Constructed, Domain
from ldsymc.ir.problem import Problem
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.symmetry.detection.decomposition.connections import Cause, Copy, Decomposer, Decomposition, Slot


class TypeDecomposer(Decomposer):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._slots = {type_: self.slot() for type_ in problem.types}

    def decompose(self) -> Decomposition:
        for type_, slot in self._slots.items():
            self.within(slot, type_)
            self._constructors(type_)
        for symbol in self.problem.symbols:
            if symbol.role is Role.USER and symbol not in self.searched:
                self.copy(symbol, [self.slot(type_) for type_ in symbol.columns])
        return super().decompose()

    def within(self, slot: Slot, type_: Type) -> None:
        super().within(slot, type_)
        for declared in self._declared(type_):
            self.connect(slot, self._slots[declared])

    def copy(self, symbol: Symbol, slots: Sequence[Slot]) -> None:
        super().copy(symbol, slots)
        for slot, type_ in zip(slots, symbol.columns, strict=True):
            if self._declared(type_):
                self.within(slot, type_)
            elif symbol.role is Role.USER:
                self.pin(slot, "of a built-in type")

    def _declared(self, type_: Type) -> list[Type]:
        """The user's types that this one is, or is declared to lie in."""
        above = [declared for supertype in type_.supertypes for declared in self._declared(supertype)]
        return [type_, *above] if type_ in self._slots else above

    def _constructors(self, type_: Type) -> None:
        """A constructor without arguments names its element, and any other moves it with its arguments."""
        universe, slot = self.problem.universe, self._slots[type_]
        if type_.domain.high < SYMBOLIC or not type_.domain.is_finite:
            return
        graphs: dict[tuple[str, int], list[list[int]]] = {}
        for code in type_.domain.codes.tolist():
            if isinstance(element := universe.element(code), Constructed):
                row = [*map(universe.code, element.arguments), code]
                graphs.setdefault((element.name, len(row)), []).append(row)
        for (name, _), rows in graphs.items():
            tuples = np.array(rows, np.int64)
            slots = (*(self._argument(Domain.of(column)) for column in tuples.T[:-1]), slot)
            self.result.copies.append(Copy(slots, (type_, name), tuples.view, Cause((), f"built by {name}")))

    def _argument(self, elements: Domain) -> Slot:
        slot = self.slot()
        types = [t for t in self._slots if t.domain.size == elements.size and t.domain.includes(elements)]
        for type_ in types:
            self.within(slot, type_)
        return slot if types else self.pin(slot, "an argument of a constructor")
