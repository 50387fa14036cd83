"""Order that is written down but means nothing: of two arguments, or among variables that are treated alike.

An undirected graph is usually a relation with `!x y: E(x, y) <=> E(y, x)`, and its triangles are listed by
`a < b < c`. Neither keeps any vertices apart.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, pairwise

from ldsymc.analysis.alike_variables import preserving
from ldsymc.analysis.shapes import Commuting, Renaming, same_elements
from ldsymc.ir.build import equal, less
from ldsymc.ir.formulas import (
    TRUE,
    And,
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
    Or,
    Term,
    Variable,
)
from ldsymc.ir.problem import Problem
from ldsymc.ir.structure import Relation
from ldsymc.ir.vocabulary import Symbol
from ldsymc.relational.index import Index
from ldsymc.support.arrays import chunks


def commuting_arguments(problem: Problem) -> Commuting:
    """From sentences like `!x y: E(x, y) <=> E(y, x)`. They hold in every model, so others may use them."""
    return dict(found for sentence in problem.sentences for found in _commuting((), sentence.formula))


def _commuting(
    variables: tuple[Variable, ...], claim: Formula, guard: Formula | None = None
) -> Iterator[tuple[Symbol, tuple[int, int]]]:
    """What `!variables: guard => claim` shows. A guard may only leave out the pairs that say nothing new."""
    match claim:
        case Forall(more, body):
            yield from _commuting(variables + more, body, guard)
        case And(parts):
            yield from (found for part in parts for found in _commuting(variables, part, guard))
        case Implies(Atom() as premise, And(parts)):
            yield from (found for p in parts for found in _commuting(variables, Implies(premise, p), guard))
        case Implies(Compare() | Not(Compare()) as condition, body) if guard is None:
            yield from _commuting(variables, body, condition)
        case (
            Iff(left, right)
            | Implies(left, right)
            | Or((Not(left), right) | (right, Not(left)))
            | Compare(Comparison.EQUAL, left, right)
        ) if pair := _exchanged(variables, left, right):
            assert isinstance(left, Atom | Apply)
            x, y = (left.arguments[column] for column in pair)
            is_mutual = isinstance(claim, Iff | Compare)
            is_mutual &= same_elements(*(left.symbol.columns[column] for column in pair))
            orders = [less(x, y), less(y, x)] if is_mutual else []
            if guard in (None, Not(equal(x, y)), Not(equal(y, x)), *orders):
                yield left.symbol, pair


def _exchanged(variables: Sequence[Variable], left: Node, right: Node) -> tuple[int, int] | None:
    """The two arguments in which these differ, if `left` ranges over all cells of their symbol."""
    if not (isinstance(left, Atom | Apply) and isinstance(right, Atom | Apply)):
        return None
    if left.symbol is not right.symbol:
        return None
    covers = len(variables) == len(left.arguments) and set(variables) == set(left.arguments)
    covers &= all(
        isinstance(term, Variable) and term.type.domain.includes(type_.domain)
        for term, type_ in zip(left.arguments, left.symbol.columns, strict=False)
    )
    moved = [i for i, term in enumerate(left.arguments) if term is not right.arguments[i]]
    is_swap = len(moved) == 2 and set(left.arguments) == set(right.arguments)
    return (moved[0], moved[1]) if covers and is_swap else None


def symmetric_arguments(
    symbol: Symbol, tuples: Relation, affords: Callable[[int], bool]
) -> tuple[int, int] | None:
    """Two arguments in which a table is symmetric. It is searched only if one `affords` that much work."""
    for i, j in combinations(range(len(symbol.arguments)), 2):
        if same_elements(symbol.columns[i], symbol.columns[j]) and tuples[:, i].sum() == tuples[:, j].sum():
            exchanged = [{i: j, j: i}.get(c, c) for c in range(tuples.shape[1])]
            if affords(tuples.size) and _is_closed(tuples, exchanged):
                return i, j
    return None


def _is_closed(tuples: Relation, columns: Sequence[int]) -> bool:
    """Is each tuple still in the table with its columns in this order?"""
    index = Index(tuples, range(len(columns)))
    pieces = (tuples[part, columns] for part in chunks(len(tuples)))
    return all(index.find(list(piece.T), len(piece))[1].all() for piece in pieces)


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
