"""Domains that hold all that the rules of a definition derive, for its symbols over infinite types."""

from collections.abc import Sequence
from math import prod
from typing import TypeAlias

from ldsymc.analysis.values.narrowing import NOTHING, Box, domain_in, join, meet
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Aggregate, Conditional, Iff, Not
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Definition, Problem
from ldsymc.ir.rewriting import reads
from ldsymc.ir.traversal import walk
from ldsymc.ir.vocabulary import Symbol

Columns: TypeAlias = dict[Symbol, list[Domain]]

_EXACT_STEPS = 4
"""Steps of a recursive definition to follow before a bound that still moves is given up."""
_LONGEST_RECURRENCE = 500


def derivable(problem: Problem, columns: Columns, box: Box) -> Columns:
    found: Columns = {}
    for definition in problem.definitions:
        if symbols := [symbol for symbol in definition.defined if symbol in columns]:
            derived = _least_fixpoint(definition, symbols, box)
            if not _is_finite(derived):
                derived = _unrolled(definition, symbols, box) or derived
            for symbol, domains in derived.items():
                found[symbol] = list(map(join, found.get(symbol, domains), domains))
    return found


def _nothing(symbols: Sequence[Symbol]) -> Columns:
    return {symbol: [NOTHING] * len(symbol.columns) for symbol in symbols}


def _is_finite(columns: Columns) -> bool:
    return all(domain.is_finite for domains in columns.values() for domain in domains)


def _sizes(columns: Columns) -> list[int]:
    return [domain.size for domains in columns.values() for domain in domains]


def _step(definition: Definition, current: Columns, outer: Box) -> Columns:
    box, derived = outer.having(current), _nothing(list(current))
    for rule in definition.rules:
        if rule.symbol in derived:
            head = list(zip(rule.head, rule.symbol.domains, strict=True))
            inner = box.given(rule.body, True, head)
            heads = [meet(domain_in(inner, term), allowed) for term, allowed in head]
            derived[rule.symbol] = list(map(join, derived[rule.symbol], heads))
    return derived


def _least_fixpoint(definition: Definition, symbols: Sequence[Symbol], box: Box) -> Columns:
    """Grows domains from nothing, with widening (Cousot and Cousot 1977), then takes a few steps back."""
    current, steps = _nothing(symbols), 0
    while True:
        derived, before = _step(definition, current, box), _sizes(current)
        steps += 1
        for symbol in symbols:
            grown = list(map(join, current[symbol], derived[symbol]))
            if steps > _EXACT_STEPS + len(symbols):
                grown = list(map(_widened, current[symbol], grown, symbol.domains))
            current[symbol] = grown
        if _sizes(current) == before:
            break
    for _ in range(len(symbols) + 1):
        current = _step(definition, current, box)
    return current


def _widened(old: Domain, new: Domain, whole: Domain) -> Domain:
    if new.size == old.size:
        return old
    low, high = whole.low if new.low < old.low else new.low, whole.high if new.high > old.high else new.high
    return meet(whole, Domain(low, high))


def _unrolled(definition: Definition, symbols: Sequence[Symbol], box: Box) -> Columns | None:
    """For a recurrence such as `f(n) = f(n - 1) + g(n)`, whose values have no fixpoint.

    A model has one value per cell, so it is derived in as many steps as there are cells. Rules that give a
    cell two values have no model; one more step keeps that second value in the domain, so that it is noticed.
    """
    cells = sum(prod(type_.domain.size for type_ in symbol.arguments) for symbol in symbols)
    if cells > _LONGEST_RECURRENCE or not all(s.result for s in symbols) or not _is_positive(definition):
        return None
    current = _nothing(symbols)
    for _ in range(cells + 1):
        derived = _step(definition, current, box)
        current = {symbol: list(map(join, current[symbol], derived[symbol])) for symbol in symbols}
        if not _is_finite(current):
            return None
    return current


def _is_positive(definition: Definition) -> bool:
    roots = [root for rule in definition.rules for root in (*rule.head, nnf(rule.body))]
    return not any(
        isinstance(node, Not | Iff | Aggregate | Conditional) and reads(node, definition.defined)
        for root in roots
        for node in walk(root)
    )
