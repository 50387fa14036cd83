"""The loops among the ground atoms of a recursive definition.

Many definitions are recursive on the first-order level only, as over time steps. Their ground dependency
graph has no loop, so that their completion is exact. In the others only the atoms of one loop need ordering.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ldsymc.analysis.implied_guards import ImpliedGuards
from ldsymc.errors import blaming
from ldsymc.ir.build import conjunction, conjuncts, equal, negation
from ldsymc.ir.formulas import And, Apply, Formula, Implies, Node, Or, Term, Variable, WeightedSet
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Definition, Rule
from ldsymc.ir.rewriting import as_operand, reads
from ldsymc.ir.structure import Relation
from ldsymc.ir.traversal import bound_variables, children
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.passes.definitions.kleene import defined_atom
from ldsymc.relational import Database
from ldsymc.relational.tuple_sets import Keys, distinct, pack_terms
from ldsymc.support.arrays import Indices, counts_of, unpack
from ldsymc.support.components import strong_components


class Loops(NamedTuple):
    """The strongly connected components that have an edge."""

    number: int
    largest: int
    members: dict[Symbol, Relation] | None
    """Each atom on a loop, with the number of its component; None if no edge leaves a component."""


class _Occurrence(NamedTuple):
    """An atom in a body, which matters only under the bindings that satisfy the guards."""

    variables: tuple[Variable, ...]
    guards: tuple[Formula, ...]
    symbol: Symbol
    terms: tuple[Term, ...]


def find_loops(definition: Definition, database: Database, implied: ImpliedGuards) -> Loops:
    """The database must have no tables for the defined symbols."""
    defined = definition.defined
    *starts, total = accumulate((symbol.atom_count for symbol in defined), initial=0)
    firsts, key_type = dict(zip(defined, starts, strict=True)), np.int64 if total < 2**63 else object
    ends: tuple[list[Keys], list[Keys]] = [np.empty(0, key_type)], [np.empty(0, key_type)]
    for rule in definition.rules:
        for occurrence in occurrences(rule.body, rule.variables, (), defined):
            with blaming(rule.place):
                for heads, bodies in _edges(rule, occurrence, defined, database, implied):
                    ends[0].append(heads.astype(key_type) + firsts[rule.symbol])
                    ends[1].append(bodies.astype(key_type) + firsts[occurrence.symbol])
    atoms = distinct(np.concatenate([distinct(piece) for end in ends for piece in end]))
    heads, bodies = (np.searchsorted(atoms, np.concatenate(end)) for end in ends)
    sources, targets = np.divmod(distinct(heads * len(atoms) + bodies), max(1, len(atoms)))
    component = strong_components(len(atoms), sources, targets)
    is_inside = component[sources] == component[targets]
    loops = distinct(component[sources[is_inside]])
    largest = int(counts_of(component, len(atoms))[loops].max(initial=0))
    if is_inside.all():
        return Loops(len(loops), largest, None)
    on_loop = distinct(sources[is_inside])
    numbers = np.searchsorted(loops, component[on_loop])
    return Loops(len(loops), largest, {s: _members(s, atoms[on_loop] - firsts[s], numbers) for s in defined})


def _members(symbol: Symbol, keys: Keys, numbers: Indices) -> Relation:
    is_own = (keys >= 0) & (keys < symbol.atom_count)
    return np.column_stack([unpack(symbol.domains, keys[is_own]), numbers[is_own]])


def occurrences(
    node: Node, variables: tuple[Variable, ...], guards: tuple[Formula, ...], defined: Collection[Symbol]
) -> Iterator[_Occurrence]:
    """In `E(x, y) & R(y)`, the defined `R(y)` has the guard `E(x, y)`. Guards read no defined symbol."""
    if not reads(node, defined):
        return
    variables += bound_variables(node)
    below = children(node)
    context: tuple[Formula, ...] = ()
    match node:
        case And():
            context = conjuncts(nnf(node))
        case Or() | Implies():
            context = conjuncts(nnf(negation(node)))
        case WeightedSet(_, condition):
            context = conjuncts(nnf(condition))
        case Apply(symbol, arguments) if symbol in defined:
            value = Variable("v", symbol.columns[-1])
            yield _Occurrence((*variables, value), guards, symbol, (*arguments, value))
        case _ if found := defined_atom(node, defined):
            yield _Occurrence(variables, guards, *found)
            below = found[1]
    guards += tuple(part for part in context if not reads(part, defined) and part not in guards)
    for child in below:
        yield from occurrences(child, variables, guards, defined)


def with_known_terms(
    terms: Sequence[Term], types: Sequence[Type], database: Database
) -> tuple[tuple[Term, ...], dict[Variable, Term]]:
    """`(x, f(x))` with an open `f` as `(x, v)` and `{v: f(x)}`: terms that the input decides, and ties."""
    known: list[Term] = []
    ties = {}
    for term, type_ in zip(terms, types, strict=True):
        if database.is_known(term):
            known.append(term)
        else:
            known.append(variable := Variable("v", type_))
            ties[variable] = term
    return tuple(known), ties


def _edges(
    rule: Rule,
    occurrence: _Occurrence,
    defined: Collection[Symbol],
    database: Database,
    implied: ImpliedGuards,
) -> Iterator[tuple[Keys, Keys]]:
    """Pairs of a head and an atom that it may depend on. An open term may have any value of its type."""
    types = (*rule.symbol.columns, *occurrence.symbol.columns)
    terms, ties = with_known_terms((*rule.head, *occurrence.terms), types, database)
    equations = [equal(as_operand(t), v) for v, t in ties.items() if not reads(t, defined)]
    guard = implied.added_to(conjunction([*occurrence.guards, *equations]))
    for _, rows in database.bindings((*occurrence.variables, *ties), guard):
        heads, head_fits = pack_terms(rule.symbol, terms[: len(rule.head)], rows, database)
        bodies, body_fits = pack_terms(occurrence.symbol, terms[len(rule.head) :], rows, database)
        yield heads[head_fits & body_fits], bodies[head_fits & body_fits]
