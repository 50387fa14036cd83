"""The decomposition whose symmetries are the isomorphisms of a problem onto itself.

There is one permutation per type. Types share it if one is declared to lie in the other, or if the theory
connects them, and never because they have the same elements. It preserves every input table, mentioned or
not, the constructors and the named elements. It fixes a type that is ordered or computed with, and the
built-in types.
"""

from collections.abc import Sequence

import numpy as np

from ldsymc.ir.elements import Constructed
from ldsymc.ir.formulas import Variable
from ldsymc.ir.problem import Problem
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.symmetry.detection.decomposition.connections import (
    Cause,
    Copy,
    Decomposer,
    Decomposition,
    Slot,
    Slots,
)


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
                self.copy(symbol, [self.slot() for _ in symbol.columns])
        return super().decompose()

    def slot(self, type_: Type | None = None) -> Slot:
        """It keeps to the elements of the type, which may only bound it. `within` joins it to the type."""
        slot = super().slot()
        if type_:
            super().within(slot, type_)
        return slot

    def within(self, slot: Slot, type_: Type) -> None:
        super().within(slot, type_)
        for declared in self._declared(type_):
            self.connect(slot, self._slots[declared])

    def bind(self, variables: Sequence[Variable], scope: Slots) -> Slots:
        return {**scope, **{v: self.slot() if v.is_built_in else self._member(v.type) for v in variables}}

    def copy(self, symbol: Symbol, slots: Sequence[Slot]) -> None:
        super().copy(symbol, slots)
        for column, (slot, type_) in enumerate(zip(slots, symbol.columns, strict=True)):
            if column not in symbol.built_in and self._declared(type_):
                self.within(slot, type_)
            elif symbol.role is Role.USER:
                self.pin(slot, "of a built-in type")

    def _declared(self, type_: Type) -> list[Type]:
        """The user's types that this one is, or is declared to lie in."""
        above = [declared for supertype in type_.supertypes for declared in self._declared(supertype)]
        return [type_, *above] if type_ in self._slots else above

    def _constructors(self, type_: Type) -> None:
        """A constructor without arguments names its element, and any other moves it with its arguments."""
        universe = self.problem.universe
        graphs: dict[tuple[str, int], list[list[int]]] = {}
        for code in type_.domain.codes.tolist() if type_.constructors else ():
            if isinstance(element := universe.element(code), Constructed):
                row = [*map(universe.code, element.arguments), code]
                graphs.setdefault((element.name, len(element.arguments)), []).append(row)
        for name, arguments in type_.constructors:
            tuples = np.array(graphs.get((name, len(arguments)), ()), np.int64).reshape(
                -1, len(arguments) + 1
            )
            for column, argument in enumerate(arguments):  # the name may be overloaded
                tuples = tuples[argument.domain.contains(tuples[:, column])]
            slots = (*map(self._argument, arguments), self._slots[type_])
            key, cause = (type_, name, arguments), Cause((), f"built by {name}")
            self.result.copies.append(Copy(slots, key, tuples.view, cause))

    def _argument(self, type_: Type) -> Slot:
        return self._member(type_) if self._declared(type_) else self.pin(self.slot(), "of a built-in type")

    def _member(self, type_: Type) -> Slot:
        self.within(slot := self.slot(), type_)
        return slot
