"""Which constraints the symmetry section has, for a compilation's group."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import comb, prod

import numpy as np
from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.breaking.generators import Member, compare_generators
from ldsymc_backends.minizinc.breaking.order import Frame, Order
from ldsymc_backends.minizinc.breaking.subdomains import compare_subdomains
from ldsymc_backends.minizinc.breaking.units import units
from ldsymc_backends.minizinc.constraints import stated
from ldsymc_backends.minizinc.declarations import Constraint
from ldsymc_backends.minizinc.enums import EnumNumbering
from ldsymc_backends.minizinc.formulas import Translator
from ldsymc_backends.minizinc.loops import Loop, Scope
from ldsymc_backends.minizinc.syntax import TRUE

from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Atom, Variable
from ldsymc.ir.vocabulary import Position
from ldsymc.pipeline.compilation import Compilation
from ldsymc.symmetry.groups.action import swap
from ldsymc.symmetry.groups.group import Generator, Group, Keyed, Subdomain
from ldsymc.symmetry.groups.plan import Plan
from ldsymc.tuning.writing import Writing


def plan_for(compilation: Compilation, numbering: EnumNumbering) -> Plan:
    """A plan that starts from the order of the enums, so that its comprehensions can run over them."""
    positions = (Position(s, column) for s in compilation.atoms.symbols for column in range(len(s.columns)))
    turns = {
        position: numbering.in_order(position.type.domain)
        for position in positions
        if numbering.sort_of(position.type.domain) in numbering.reordered
    }
    if not turns or compilation.group.is_trivial:
        return compilation.plan
    from ldsymc.symmetry.breaking.planning import make_plan

    problem, group = compilation.lowered_in_bits, compilation.group
    return make_plan(problem, compilation.atoms, group, compilation.mode, compilation.limits, turns)


def breaking_constraints(order: Order, compilation: Compilation, translator: Translator) -> list[Constraint]:
    plan = replace(order.plan, keyed=tuple(k for k in order.plan.keyed if not _is_keyed_by_bit(order, k)))
    subdomains = [subdomain for subdomain in plan.subdomains if not _is_implied(subdomain, plan.keyed)]
    implied = {_signature(g) for keyed in plan.keyed if _has_all_keys(keyed) for g in keyed.group.generators}
    generators = [generator for generator in plan.generators if _signature(generator) not in implied]
    in_all_pairs, generators = _without_transpositions(subdomains, generators)
    if not compilation.rolled:  # if it is, the generators also stand for the swaps of alike symbols
        generators = _worth_writing(order, generators, compilation.group)
    found = [
        *compare_subdomains(order, subdomains, in_all_pairs, Frame(), None),
        *(constraint for keyed in plan.keyed for constraint in _for_each_key(order, keyed, translator)),
        *compare_generators(order, generators, Frame(), None),
        *units(order, translator),
        *stated(translator, compilation.plan.sentences),
    ]
    return [
        Constraint(
            textwrap.fill(each.comment, mzn.WIDTH - 4), mzn.block("symmetry_breaking_constraint", each.code)
        )
        for each in found
    ]


def _worth_writing(order: Order, generators: Sequence[Generator], group: Group) -> list[Generator]:
    """The group's own generators; and of their products all, or just the regular ones, if they are cheap."""
    tuning, own = Writing.current(), set(group.generators)
    products = [Member(order, generator, None) for generator in generators if generator not in own]
    for some in products, [member for member in products if member.is_regular]:
        items = sum(min(member.items, tuning.compared_items) for member in some)
        entries, constraints = sum(member.entries for member in some), len({member.family for member in some})
        if (
            constraints <= tuning.product_constraints
            and entries <= tuning.product_entries
            and items <= tuning.product_items
        ):
            own.update(member.generator for member in some)
            break
    return [generator for generator in generators if generator in own]


def _without_transpositions(
    subdomains: Sequence[Subdomain], generators: Sequence[Generator]
) -> tuple[list[Subdomain], list[Generator]]:
    """The subdomains of which every swap is posted, and the generators that are no such swap."""
    rest: dict[object, Generator] = {}
    for generator in generators:
        rest.setdefault(_signature(generator), generator)
    whole = []
    for subdomain in subdomains:
        size, is_narrow = subdomain.size, all(layer.elements.shape[1] == 1 for layer in subdomain.layers)
        if is_narrow and 0 < comb(size - 1, 2) <= len(rest):
            swaps = [_signature(swap(subdomain, i, j)) for j in range(size) for i in range(j - 1)]
            if all(each in rest for each in swaps):
                whole.append(subdomain)
                for each in swaps:
                    del rest[each]
    return whole, list(rest.values())


def _signature(generator: Generator) -> object:
    """Equal only for generators that do the same."""
    if generator.flips:
        return generator
    moves = [
        (p, move.elements.tobytes(), move.images.tobytes())
        for move in generator.moves
        for p in move.positions
    ]
    return frozenset(moves), frozenset(generator.columns.items()), frozenset(generator.symbols.items())


def _is_keyed_by_bit(order: Order, keyed: Keyed) -> bool:
    """In `f(a) + f(b)` single bits can change places, but the model has only the whole integers."""
    bits = order.atoms.bits_by_predicate
    return any(symbol in bits and len(symbol.columns) - 1 in own for symbol, own in keyed.columns.items())


def _has_all_keys(keyed: Keyed) -> bool:
    return all(
        prod(symbol.shape[column] for column in columns) == len(_shared_keys(keyed))
        for symbol, columns in keyed.columns.items()
    )


def _shared_keys(keyed: Keyed) -> Codes:
    """The keys that lie in the types of all the symbols."""
    is_shared = np.ones(len(keyed.keys), bool)
    for symbol, columns in keyed.columns.items():
        for codes, column in zip(keyed.keys.T, columns, strict=True):
            is_shared &= symbol.domains[column].contains(codes)
    return keyed.keys[is_shared]


def _is_implied(subdomain: Subdomain, keyed_groups: Sequence[Keyed]) -> bool:
    """Whether every key swaps the same rows by itself."""
    rows = subdomain.rows_at
    return any(
        own.rows_at.keys() == rows.keys() and all(np.array_equal(own.rows_at[p], rows[p]) for p in rows)
        for keyed in keyed_groups
        if _has_all_keys(keyed)
        for own in keyed.group.subdomains
    )


def _for_each_key(order: Order, keyed: Keyed, translator: Translator) -> Iterator[Constraint]:
    symbol, columns = next(iter(keyed.columns.items()))
    variables: list[Variable] = []
    for type_ in (symbol.columns[column] for column in columns):
        variables.append(Variable(order.names.index(type_, [v.name for v in variables]), type_))
    types, keys, conditions = tuple(v.type for v in variables), _shared_keys(keyed), []
    if len(keys) < prod(type_.domain.size for type_ in types):
        conditions.append(
            Atom(order.declarations.add_input(f"{symbol.name}_keys", types, keys), tuple(variables))
        )
    if not len(keys) or not (loop := Loop(translator, variables, conditions, Scope())):
        return
    frame = Frame(
        loop.scope.names,
        {
            Position(own, column): loop.scope.values[variable]
            for own, columns in keyed.columns.items()
            for column, variable in zip(columns, variables, strict=True)
        },
    )
    each = f" Each {' and '.join(type_.name for type_ in types)} has its own."
    for found in (
        *compare_subdomains(order, keyed.group.subdomains, (), frame, keyed),
        *compare_generators(order, keyed.group.generators, frame, keyed),
    ):
        yield Constraint(found.comment and found.comment + each, loop.quantified("forall", found.code, TRUE))
