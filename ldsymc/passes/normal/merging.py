"""Propositions or constants of one signature as one symbol over a hidden type: `p, q, r` as `P(0..2)`."""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Apply, Atom, Compare, Formula, Node, Variable
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import rules_of, symbols_read
from ldsymc.ir.traversal import children, symbols_in, walk
from ldsymc.ir.vocabulary import Position, Symbol, Type
from ldsymc.support.components import connected
from ldsymc.tuning.analysis import Wordings

Merged: TypeAlias = Mapping[Symbol, Sequence[Symbol]]
"""Each new symbol with those that it stands for, in the order of its argument's elements."""

_FIRST_INDEX = 2**40


def merged_symbols(problem: Problem, statements: Sequence[Formula], wide: Collection[Symbol]) -> Merged:
    """No hidden type has the elements of another type, so no guess exchanges them."""
    excluded = {*problem.structure, *(s for d in problem.definitions for s in d.defined)}
    if len(statements) <= Wordings.current().sorted_statements:  # a rule would name them, and so fix them
        excluded.update(symbols_read(rules_of(problem)))
    output = set(problem.output)
    alike: dict[Hashable, list[Symbol]] = {}
    for symbol in problem.symbols:
        if not symbol.arguments and symbol not in excluded:
            values = symbol.result and _elements(symbol.result.domain)
            signature = values, symbol.partial, symbol.role, symbol in output, symbol in wide
            alike.setdefault(signature, []).append(symbol)
    merged, count, fewest = {}, _FIRST_INDEX, Wordings.current().fewest_merged
    for symbols in alike.values():
        for members in _related(symbols, statements) if len(symbols) >= fewest else ():
            if len(members) >= fewest:
                name = f"{members[0].name} to {members[-1].name}"
                index = Type(name, Domain(count, count + len(members) - 1))
                merged[replace(members[0], name=name, arguments=(index,))] = members
                count += len(members)
    return merged


def _elements(domain: Domain) -> Hashable:
    return (domain.low, domain.high) if domain.is_interval else domain.codes.tobytes()


def _related(symbols: list[Symbol], statements: Sequence[Formula]) -> Iterator[list[Symbol]]:
    """The constants in a few sets that share no statement or no values, or else all together.

    One symbol has one permutation of its values, where unrelated constants have one for each set.
    """
    tuning = Wordings.current()
    if (
        symbols[0].result is None
        or len(symbols) > tuning.unrelated_constants
        or len(statements) > tuning.sorted_statements
    ):
        yield symbols
        return
    numbers = {symbol: number for number, symbol in enumerate(symbols)}
    met = ([numbers[s] for s in symbols_in(statement) if s in numbers] for statement in statements)
    pairs = np.array([(own[0], other) for own in met for other in own[1:]], np.int64).reshape(-1, 2)
    sets: dict[int, list[Symbol]] = {}
    for symbol, root in zip(symbols, connected(len(symbols), *pairs.T).tolist(), strict=True):
        sets.setdefault(root, []).append(symbol)
    related = [members for members in sets.values() if len(members) > 1]
    columns = _columns(statements)
    apart: dict[Hashable, list[Symbol]] = {}
    for number, members in enumerate(related):
        for symbol in members:
            apart.setdefault((number, columns.get(Position(symbol, 0))), []).append(symbol)
    options = list(apart.values()), related
    yield from next((option for option in options if len(option) <= tuning.unrelated_sets), [symbols])


def _columns(statements: Sequence[Formula]) -> dict[Hashable, int]:
    """Numbers the positions and variables whose values reach an argument, alike where values pass between.

    In `f(a, b) = f(c, d)`, the values of `a` and `c` can be renamed without those of `b` and `d`.
    """

    def source(term: Node) -> Hashable:
        return Position(term.symbol, len(term.arguments)) if isinstance(term, Apply) else term

    links: list[tuple[Hashable, Hashable]] = []
    arguments: set[Hashable] = set()
    for node in (node for statement in statements for node in walk(statement)):
        if isinstance(node, Atom | Apply):
            for column, term in enumerate(node.arguments):
                if isinstance(term, Apply | Variable):
                    arguments.add(position := Position(node.symbol, column))
                    links.append((position, source(term)))
        elif isinstance(node, Compare) and all(isinstance(s, Apply | Variable) for s in children(node)):
            links.append((source(node.left), source(node.right)))
    numbers: dict[Hashable, int] = {}
    ends = np.array([numbers.setdefault(end, len(numbers)) for link in links for end in link], np.int64)
    roots = dict(zip(numbers, connected(len(numbers), ends[::2], ends[1::2]).tolist(), strict=True))
    reached = {roots[position] for position in arguments}
    return {end: root for end, root in roots.items() if root in reached}
