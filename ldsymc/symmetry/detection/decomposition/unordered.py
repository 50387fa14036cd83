"""Order that is written down but means nothing: of two arguments, or among variables that are treated alike.

An undirected graph is usually a relation with `!x y: E(x, y) <=> E(y, x)`, and its triangles are listed by
`a < b < c`. Neither keeps any vertices apart.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from ldsymc.analysis.alike_variables import preserving
from ldsymc.analysis.shapes import Commuting, Renaming
from ldsymc.ir.build import conjuncts, equal
from ldsymc.ir.formulas import (
    TRUE,
    Apply,
    Atom,
    Compare,
    Comparison,
    Forall,
    Formula,
    Iff,
    Implies,
    Node,
    Not,
    Term,
    Variable,
)
from ldsymc.ir.problem import Problem
from ldsymc.ir.vocabulary import Symbol


def commuting_arguments(problem: Problem) -> Commuting:
    """From sentences like `!x y: E(x, y) <=> E(y, x)`. They hold in every model, so others may use them."""
    return dict(
        found for s in problem.sentences for part in conjuncts(s.formula) for found in _commuting(part)
    )


def _commuting(sentence: Formula) -> Iterator[tuple[Symbol, tuple[int, int]]]:
    variables: tuple[Variable, ...] = ()
    while isinstance(sentence, Forall):
        variables, sentence = variables + sentence.variables, sentence.body
    match sentence:
        case Iff(left, right) | Implies(left, right) | Compare(Comparison.EQUAL, left, right) if (
            isinstance(left, Atom | Apply) and isinstance(right, Atom | Apply) and left.symbol is right.symbol
        ):
            covers = len(variables) == len(left.arguments) and set(variables) == set(left.arguments)
            covers &= all(
                isinstance(term, Variable) and term.type.domain.includes(type_.domain)
                for term, type_ in zip(left.arguments, left.symbol.columns, strict=False)
            )
            moved = [i for i, term in enumerate(left.arguments) if term is not right.arguments[i]]
            is_swap = len(moved) == 2 and set(left.arguments) == set(right.arguments)
            if covers and is_swap and moved[1] < len(left.symbol.arguments):
                yield left.symbol, (moved[0], moved[1])


def without_needless_order(
    parts: Sequence[Formula], swaps: Sequence[Renaming], weight: Term | None, commuting: Commuting
) -> list[Formula]:
    """The parts with `x ~= y` for `x < y`, where the other parts and the weight treat `x` and `y` alike.

    Bindings then come in mirrored pairs, so one exists just as before, and a sum over them only doubles.
    """
    parts = list(parts)
    weights: list[Node] = [weight] if weight else []
    for chain in _chains(parts):
        others = [part for part in parts if not set(_ascent(part) or [None]) <= set(chain)]
        adjacent = [{x: y, y: x} for x, y in pairwise(chain)]
        if all(swap in swaps for swap in adjacent) and adjacent == preserving(
            adjacent, [*others, *weights], commuting
        ):
            parts = [*others, *(Not(equal(x, y)) for x, y in combinations(chain, 2))]
    for i, part in enumerate(parts):
        order = part.body if isinstance(part, Not) else part
        if not isinstance(order, Compare) or order.comparison is Comparison.EQUAL:
            continue
        is_strict = (order.comparison is Comparison.LESS) != isinstance(part, Not)
        exchanging = [
            s for s in swaps if isinstance(order.left, Variable) and s.get(order.left) is order.right
        ]
        rest = [*parts[:i], *parts[i + 1 :], *weights]
        if (is_strict or weight is None) and preserving(exchanging, rest, commuting):
            parts[i] = Not(equal(order.left, order.right)) if is_strict else TRUE
    return parts


def _ascent(part: Formula) -> tuple[Variable, Variable] | None:
    """The two variables of `x < y`."""
    match part:
        case Compare(Comparison.LESS, Variable() as low, Variable() as high):
            return low, high
        case Not(Compare(Comparison.AT_MOST, Variable() as high, Variable() as low)):
            return low, high
    return None


def _chains(parts: Sequence[Formula]) -> Iterator[list[Variable]]:
    """Three or more variables, each below the next, whose order no part contradicts."""
    ascents = list(filter(None, map(_ascent, parts)))
    above = dict(ascents)
    for first in above:
        if first not in above.values():
            chain = [first]
            while chain[-1] in above and above[chain[-1]] not in chain:
                chain.append(above[chain[-1]])
            inside = [(low, high) for low, high in ascents if low in chain and high in chain]
            if len(chain) > 2 and all(chain.index(low) < chain.index(high) for low, high in inside):
                yield chain
