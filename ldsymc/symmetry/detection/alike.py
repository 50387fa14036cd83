"""Variables that a formula treats alike, such as `x` and `y` in `Colour(x) ~= Colour(y)`.

This is the paper's observation (section 3.4) that argument positions can themselves be symmetric. Formulas
are compared by their shape, which forgets only what makes no difference to their meaning.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias, TypeVar

from ldsymc.ir.build import minus
from ldsymc.ir.formulas import (
    Aggregate,
    And,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Iff,
    Member,
    Node,
    Operator,
    Or,
    Term,
    Value,
    Variable,
)
from ldsymc.ir.linear import linear_form
from ldsymc.ir.traversal import bound_variables, children
from ldsymc.ir.vocabulary import Symbol, Type

Renaming: TypeAlias = Mapping[Variable, Variable]
R = TypeVar("R", Renaming, Mapping[Symbol, Symbol])

_TRIES = 80
"""Enough for all exchanges among six variables of one type."""


def same_elements(left: Type, right: Type) -> bool:
    return left.domain.includes(right.domain) and right.domain.includes(left.domain)


def exchanges(variables: Sequence[Variable]) -> list[Renaming]:
    """Ways to swap variables of the same type in pairs, those with fewest pairs first."""
    by_size = (found for pairs in range(1, len(variables) // 2 + 1) for found in _matchings(variables, pairs))
    return list(islice(by_size, _TRIES))


def _matchings(variables: Sequence[Variable], pairs: int) -> Iterator[dict[Variable, Variable]]:
    if not pairs:
        yield {}
        return
    for i, first in enumerate(variables[:12]):
        later = variables[i + 1 : 12]
        for second in later:
            if same_elements(first.type, second.type):
                for rest in _matchings([v for v in later if v is not second], pairs - 1):
                    yield {first: second, second: first, **rest}


def preserving(renamings: Sequence[R], nodes: Sequence[Node]) -> list[R]:
    """The renamings that map these nodes, in some order, onto themselves."""
    if not renamings:
        return []
    plain = _bag(_shape(node, {}) for node in nodes)
    return [names for names in renamings if _bag(_shape(node, names) for node in nodes) == plain]


def _bag(shapes: Iterable[Hashable]) -> Hashable:
    return frozenset(Counter(shapes).items())


def _shape(node: Node, names: Mapping[Any, Hashable], depth: int = 0) -> Hashable:
    bound = bound_variables(node)
    if bound:
        names = {**names, **{variable: (depth, i) for i, variable in enumerate(bound)}}
        depth += 1

    def below() -> list[Hashable]:
        return [_shape(child, names, depth) for child in children(node)]

    def linear(term: Term, sign: int) -> Hashable:
        form = linear_form(term)
        summands = ((_shape(t, names, depth), sign * factor) for t, factor in form.coefficients.items())
        return _bag(summands), sign * form.constant

    match node:
        case Variable():
            return names.get(node, node)
        case Value():
            return node
        case Compare(Comparison.EQUAL, left, right) if Arithmetic in (type(left), type(right)):
            return "zero", _bag(linear(minus(left, right), sign) for sign in (1, -1))
        case Compare(Comparison.EQUAL) | And() | Or() | Iff():
            return type(node).__name__, _bag(below())
        case Compare(comparison):
            return comparison, *below()
        case Arithmetic(Operator.ABS, (operand,)):
            return Operator.ABS, _bag(linear(operand, sign) for sign in (1, -1))
        case Arithmetic(Operator.ADD | Operator.MULTIPLY as operator):
            return operator, _bag(below())
        case Arithmetic(operator):
            return operator, *below()
        case Aggregate(fold):
            return fold, _bag(below())
        case Apply(symbol) | Atom(symbol):
            return names.get(symbol, symbol), *below()
        case Member(type_):
            return type_, *below()
    return type(node).__name__, tuple(variable.type for variable in bound), *below()


def generated(permutations: Sequence[tuple[int, ...]], limit: int) -> list[tuple[int, ...]] | None:
    """All members of the group that some permutations generate, unless they are more than the limit."""
    members = [tuple(range(len(permutations[0])))]
    seen = set(members)
    for member in members:
        for permutation in permutations:
            product = tuple(member[i] for i in permutation)
            if product not in seen:
                seen.add(product)
                members.append(product)
        if len(members) > limit:
            return None
    return members
