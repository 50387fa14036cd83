"""Variables that a formula treats alike, such as `x` and `y` in `Colour(x) ~= Colour(y)`.

This is the paper's observation (section 3.4) that argument positions can themselves be symmetric.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from ldsymc.analysis.shapes import Commuting, Renaming, same_elements, shape
from ldsymc.ir.formulas import Node, Variable
from ldsymc.tuning.matching import Matching


def exchanges(variables: Sequence[Variable]) -> list[Renaming]:
    """Ways to swap variables of the same type in pairs, those with fewest pairs first."""
    variables = variables[: Matching.current().exchanged_variables]
    by_size = (found for pairs in range(1, len(variables) // 2 + 1) for found in _matchings(variables, pairs))
    return list(islice(by_size, Matching.current().exchanges))


def _matchings(variables: Sequence[Variable], pairs: int) -> Iterator[dict[Variable, Variable]]:
    if not pairs:
        yield {}
        return
    for i, first in enumerate(variables):
        later = variables[i + 1 :]
        for second in later:
            if same_elements(first.type, second.type):
                for rest in _matchings([v for v in later if v is not second], pairs - 1):
                    yield {first: second, second: first, **rest}


def preserving(renamings: Sequence[Renaming], nodes: Sequence[Node], commuting: Commuting) -> list[Renaming]:
    """The renamings that map these nodes, in some order, onto themselves."""
    if not renamings:
        return []
    plain = Counter(shape(node, {}, commuting) for node in nodes)
    return [names for names in renamings if Counter(shape(n, names, commuting) for n in nodes) == plain]


def generated(generators: Sequence[tuple[int, ...]], limit: int) -> list[tuple[int, ...]] | None:
    """All members of the group that some permutations generate, unless they are more than the limit."""
    members = [tuple(range(len(generators[0])))]
    for member in members:
        products = dict.fromkeys(tuple(member[i] for i in generator) for generator in generators)
        members += [product for product in products if product not in members]
        if len(members) > limit:
            return None
    return members
