"""Variables that a formula treats alike, such as `x` and `y` in `Colour(x) ~= Colour(y)`.

This is the paper's observation (section 3.4) that argument positions can themselves be symmetric. Formulas
are compared by their shape, which forgets only what makes no difference to their meaning.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import islice, permutations
from math import factorial
from typing import NamedTuple, TypeAlias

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
from ldsymc.ir.normal import nnf
from ldsymc.ir.traversal import bound_variables, children, walk
from ldsymc.ir.vocabulary import Symbol, Type

Renaming: TypeAlias = Mapping[Variable, Variable]
Commuting: TypeAlias = Mapping[Symbol, tuple[int, int]]
"""Two arguments of a symbol whose order makes no difference."""

_ORDERS = 24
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


def preserving(renamings: Sequence[Renaming], nodes: Sequence[Node], commuting: Commuting) -> list[Renaming]:
    """The renamings that map these nodes, in some order, onto themselves."""
    if not renamings:
        return []
    plain = _bag(map(_Shapes({}, commuting).of, nodes))
    return [names for names in renamings if _bag(map(_Shapes(names, commuting).of, nodes)) == plain]


def closed_shape(node: Node) -> Hashable:
    """Equal only for sentences, or closed terms, that mean the same."""
    return _Shapes({}, {}, orders=_ORDERS).of(node)


def _bag(shapes: Iterable[Hashable]) -> Hashable:
    return frozenset(Counter(shapes).items())


class _Shapes(NamedTuple):
    names: Mapping[Variable, Hashable]
    commuting: Commuting
    depth: int = 0
    orders: int = 1
    """In how many orders the variables that are bound from here on may be listed."""

    def of(self, node: Node) -> Hashable:
        if not (bound := bound_variables(node)):
            return self._without_binding(node)
        count = factorial(len(bound)) if factorial(len(bound)) <= self.orders else 1
        if count == 1 < self.orders:  # too many to try, so take one that survives an exchange of arguments
            bound = tuple(
                dict.fromkeys(
                    [
                        *(below for below in walk(node) if isinstance(below, Variable) and below in bound),
                        *bound,
                    ]
                )
            )
        shapes = set()
        for order in islice(permutations(bound), count):
            names = {**self.names, **{variable: (self.depth, i) for i, variable in enumerate(order)}}
            inner = _Shapes(names, self.commuting, self.depth + 1, self.orders // count)
            shapes.add((tuple(_range(variable.type) for variable in order), inner._without_binding(node)))
        return frozenset(shapes)

    def _without_binding(self, node: Node) -> Hashable:
        below = map(self.of, children(node))
        match node:
            case Variable():
                return self.names.get(node, node)
            case Value(code):
                return _bag(()), code
            case Compare(Comparison.EQUAL, left, right):
                return "zero", self._up_to_sign(minus(left, right))
            case Compare(comparison, left, right):
                summands, constant = self._linear(minus(left, right))
                return "at most zero", _bag(summands), constant + (comparison is Comparison.LESS)
            case Arithmetic(Operator.ABS, (operand,)):
                return Operator.ABS, self._up_to_sign(operand)
            case Arithmetic(operator, operands):
                if operator is Operator.MULTIPLY and not any(isinstance(o, Value) for o in operands):
                    return operator, _bag(below)
                if operator not in (Operator.ADD, Operator.NEGATE, Operator.MULTIPLY):
                    return operator, *below
                summands, constant = self._linear(node)
                is_lone = not constant and [factor for _, factor in summands] == [1]
                return summands[0][0] if is_lone else (_bag(summands), constant)
            case Iff(one, other) if not any(isinstance(n, Iff) for side in (one, other) for n in walk(side)):
                ways = ([nnf(one, truth), nnf(other, truth)] for truth in (True, False))
                return "same", _bag(_bag(map(self.of, sides)) for sides in ways)
            case And() | Or() | Iff():
                return type(node).__name__, _bag(below)
            case Aggregate(fold):
                return fold, _bag(below)
            case Apply(symbol) | Atom(symbol):
                pair, arguments = self.commuting.get(symbol, ()), list(below)
                unordered = _bag(arguments[i] for i in pair)
                return symbol, unordered, *(shape for i, shape in enumerate(arguments) if i not in pair)
            case Member(type_):
                return type_, *below
        return type(node).__name__, *below

    def _linear(self, term: Term) -> tuple[list[tuple[Hashable, int]], int]:
        form = linear_form(term)
        return [(self.of(summand), factor) for summand, factor in form.coefficients.items()], form.constant

    def _up_to_sign(self, term: Term) -> Hashable:
        summands, constant = self._linear(term)
        return _bag((_bag((s, sign * factor) for s, factor in summands), sign * constant) for sign in (1, -1))


def _range(type_: Type) -> Hashable:
    return (type_.domain.low, type_.domain.high) if type_.domain.is_interval else type_


def generated(generators: Sequence[tuple[int, ...]], limit: int) -> list[tuple[int, ...]] | None:
    """All members of the group that some permutations generate, unless they are more than the limit."""
    members = [tuple(range(len(generators[0])))]
    for member in members:
        products = dict.fromkeys(tuple(member[i] for i in generator) for generator in generators)
        members += [product for product in products if product not in members]
        if len(members) > limit:
            return None
    return members
