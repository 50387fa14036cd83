"""Sameness up to renaming. A node's *shape* is a hashable key, equal only for nodes that mean the same.

Every shape forgets the names of bound variables, and of their types all but the elements. `written_shape`
keeps the rest as it stands. `shape` also forgets the order of operands and how a linear term is arranged, so
that `P(x) & x < y` has the shape of `x + 1 =< y & P(x)`.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from functools import lru_cache
from itertools import islice, permutations
from math import factorial
from typing import NamedTuple, TypeAlias, cast

from ldsymc.ir.build import minus
from ldsymc.ir.formulas import (
    Aggregate,
    And,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Global,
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
from ldsymc.ir.traversal import bound_variables, children, free_variables, walk
from ldsymc.ir.vocabulary import Symbol, Type

Renaming: TypeAlias = Mapping[Variable, Variable]
Commuting: TypeAlias = Mapping[Symbol, tuple[int, int]]
"""Two arguments of a symbol whose order makes no difference."""


def same_elements(left: Type, right: Type) -> bool:
    return left.domain.includes(right.domain) and right.domain.includes(left.domain)


def shape(node: Node, renaming: Renaming, commuting: Commuting, orders: int = 1) -> Hashable:
    """With the free variables renamed. Up to `orders` orders of the bound variables count as the same."""
    return _Shaper(renaming, commuting, orders).of(node)


def written_shape(node: Node) -> Hashable:
    """Equal for `P(x, y)` and `P(y, z)`: free variables count by their place in `free_variables(node)`."""
    if "_shape" not in node.__dict__:  # nodes are immutable, so each remembers its answer
        numbers = {variable: i for i, variable in enumerate(free_variables(node))}
        node.__dict__["_shape"] = _Shaper(numbers, {}, as_written=True).of(node)
    return cast(Hashable, node.__dict__["_shape"])


def _bag(shapes: Iterable[Hashable]) -> Hashable:
    return frozenset(Counter(shapes).items())


class _Shaper(NamedTuple):
    names: Mapping[Variable, Hashable]
    commuting: Commuting
    orders: int = 1
    """In how many orders the variables that are bound from here on may be listed."""
    depth: int = 0
    as_written: bool = False

    def of(self, node: Node) -> Hashable:
        if isinstance(node, Variable):
            return self.names.get(node, node)
        if not (bound := bound_variables(node)):
            return self._without_binding(node)
        count = factorial(len(bound)) if factorial(len(bound)) <= self.orders else 1
        if count == 1 < self.orders:  # too many to try, so take one that survives an exchange of arguments
            occurring = [below for below in walk(node) if isinstance(below, Variable) and below in bound]
            bound = tuple(dict.fromkeys([*occurring, *bound]))
        shapes = set()
        for order in islice(permutations(bound), count):
            names = {**self.names, **{variable: (self.depth, i) for i, variable in enumerate(order)}}
            inner = _Shaper(names, self.commuting, self.orders // count, self.depth + 1, self.as_written)
            shapes.add((tuple(_elements(variable.type) for variable in order), inner._without_binding(node)))
        return frozenset(shapes)

    def _without_binding(self, node: Node) -> Hashable:
        below = map(self.of, children(node))
        if self.as_written:
            return type(node).__name__, _label(node), *below
        match node:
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
            case And() | Or() | Iff() | Aggregate():
                return type(node).__name__, _label(node), _bag(below)
            case Apply(symbol) | Atom(symbol):
                pair, arguments = self.commuting.get(symbol, ()), list(below)
                unordered = _bag(arguments[i] for i in pair)
                return symbol, unordered, *(each for i, each in enumerate(arguments) if i not in pair)
        return type(node).__name__, _label(node), *below

    def _linear(self, term: Term) -> tuple[list[tuple[Hashable, int]], int]:
        form = linear_form(term)
        return [(self.of(summand), factor) for summand, factor in form.coefficients.items()], form.constant

    def _up_to_sign(self, term: Term) -> Hashable:
        summands, constant = self._linear(term)
        return _bag((_bag((s, sign * factor) for s, factor in summands), sign * constant) for sign in (1, -1))


def _label(node: Node) -> Hashable:
    """What sets a node apart from others of its class with the same children and bound variables."""
    match node:
        case Value(it) | Apply(it) | Atom(it) | Member(it) | Compare(it) | Arithmetic(it) | Aggregate(it):
            return it
    return len(getattr(node, "witnesses", ())) if isinstance(node, Global) else None


@lru_cache(maxsize=64)
def _elements(type_: Type) -> Hashable:
    return (type_.domain.low, type_.domain.high) if type_.domain.is_interval else type_.domain.codes.tobytes()
