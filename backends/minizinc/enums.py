"""The order of an enum's members: as the user listed them, unless the model compares them with `<`.

MiniZinc's `<` follows the enum, while the source's follows the names, so a compared enum has to be sorted.
"""

from collections.abc import Iterator

import numpy as np
from ldsymc_backends.numbering import Numbering, Sort, has_names

from ldsymc.ir.elements import SYMBOLIC, Codes, Domain
from ldsymc.ir.formulas import Compare, Comparison, Term
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import is_extreme, nodes_of
from ldsymc.ir.vocabulary import Type
from ldsymc.support.arrays import distinct_keys


def named_types(problem: Problem) -> list[Type]:
    return [type_ for type_ in problem.types if type_.domain.is_finite and has_names(type_.domain)]


class EnumNumbering(Numbering):
    """A member's number is its place in its enum."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.reordered: dict[Sort, Type] = {}
        """The enums that are not sorted, each with its largest type."""
        self._places = np.zeros(len(problem.universe.symbolic), np.int64)  # 0 outside those enums
        types: dict[Sort, list[Type]] = {}
        for type_ in sorted(named_types(problem), key=lambda type_: -type_.domain.size):
            types.setdefault(self.sort_of(type_.domain), []).append(type_)
        terms = _ordered_terms(problem) if types else ()
        compared = {self.sort_of(domain) for term in terms for domain in self._branches(term)}
        for sort, own in types.items():
            if sort.has_integers or sort in compared:
                continue
            listed = np.concatenate([*(type_.as_listed for type_ in own), sort.named]) - SYMBOLIC
            listed = listed[np.sort(distinct_keys(listed)[0])]
            if (np.diff(listed) < 0).any():
                self.reordered[sort] = own[0]
                self._places[listed] = np.arange(1, len(listed) + 1)

    def numbers(self, codes: Codes) -> Codes:
        if len(codes) and codes[0] >= SYMBOLIC and self._places[codes[0] - SYMBOLIC]:
            return self._places[codes - SYMBOLIC]
        return super().numbers(codes)

    def in_order(self, domain: Domain) -> Codes:
        """The elements of a finite set, as a generator over it runs through them."""
        return domain.codes[np.argsort(self.numbers(domain.codes))] if has_names(domain) else domain.codes


def _ordered_terms(problem: Problem) -> Iterator[Term]:
    for node in nodes_of(problem):
        if isinstance(node, Compare) and node.comparison is not Comparison.EQUAL:
            yield from (node.left, node.right)
        elif isinstance(node, Term) and is_extreme(node):
            yield node
