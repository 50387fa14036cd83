"""The atoms of a *wide* function: the bits of its values, since it has too many for an atom each."""

from math import prod

import numpy as np

from ldsymc.ir.elements import Domain
from ldsymc.ir.structure import Relation, relation
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.support.arrays import pack, sums_by, unpack


class Bits:
    """`function(x)` is `zero` plus the weights of the places `i` at which `predicate(x, i)` holds.

    Place 0 is the most significant, so that comparing bits in their order compares the integers. For a
    partial function `zero` lies just below its type, and stands for no value. Users store these atoms, so
    they follow from the function's declaration alone.
    """

    def __init__(self, function: Symbol) -> None:
        values = function.columns[-1].domain
        self.function, self.zero = function, values.low - function.partial
        self.width = max(1, (values.high - self.zero).bit_length())
        self.weights = 1 << np.arange(self.width)[::-1]
        columns = (*function.arguments, Type("place", Domain(0, self.width - 1)))
        self.predicate = Symbol(f"bits of {function.name}", columns, role=function.role, place=function.place)

    def graph(self, ones: Relation) -> Relation:
        """The function's tuples, from the true ones of the predicate."""
        axes, count = self.function.domains[:-1], prod(self.function.shape[:-1])
        numbers = sums_by(pack(axes, ones.T[:-1], len(ones)), self.weights[ones[:, -1]], count)
        cells = np.flatnonzero(numbers >= self.function.partial)
        return np.column_stack([unpack(axes, cells), numbers[cells] + self.zero])

    def ones(self, graph: Relation) -> Relation:
        """The inverse of `graph`."""
        return self._places(graph, True)

    def zeros(self, graph: Relation) -> Relation:
        """The tuples of the predicate that these tuples of the function make false."""
        return self._places(graph, False)

    def _places(self, graph: Relation, is_set: bool) -> Relation:
        rows, places = np.nonzero((graph[:, -1:] - self.zero & self.weights > 0) == is_set)
        return relation(np.column_stack([graph[rows, :-1], places]), graph.shape[1])
