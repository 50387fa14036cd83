"""From a group to the plan that breaks it: one order, one polarity, and the symmetries to post."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.build import at_most, minus
from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Apply, Value
from ldsymc.ir.literals import Literals
from ldsymc.ir.problem import Problem, Sentence
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.limits import Limits
from ldsymc.support.arrays import distinct_keys
from ldsymc.symmetry.breaking.chain_ends import chain_ends
from ldsymc.symmetry.breaking.chains import ranks_in
from ldsymc.symmetry.breaking.ordering import Ordering
from ldsymc.symmetry.breaking.posted_generators import select_generators
from ldsymc.symmetry.breaking.probing import probed_layout
from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.group import Group, Keyed, Mode
from ldsymc.symmetry.groups.layout import align, atom_order, input_layout, sort_rows
from ldsymc.symmetry.groups.per_key import key_numbers, keyed_parts, negated_atoms
from ldsymc.symmetry.groups.plan import AtomLayout, Plan
from ldsymc.tuning.breaking import Breaking


def make_plan(
    problem: Problem,
    atoms: AtomTable,
    group: Group,
    mode: Mode,
    limits: Limits,
    turns: Mapping[Position, Codes] = {},
) -> Plan:
    """Plan for a lowered problem. The plan's subdomains are the group's, in the same sequence.

    `turns` lists the elements at some positions, in an order to start from in place of the ascending one.
    """
    nothing = np.zeros(0, np.int32)
    if mode is Mode.NONE or group.is_trivial:
        return Plan(order=nothing, preferred=True, subdomains=(), generators=(), units=nothing)
    if mode is Mode.PAPER:
        layout = replace(input_layout(atoms), elements=turns)
        subdomains = sort_rows(layout, group.subdomains)
        return Plan(atom_order(layout, atoms), False, subdomains, group.generators, nothing, layout)
    ordering = Ordering(problem, atoms, group, limits)
    chosen, probed = ordering.layout(), None
    if not (ordering.has_clique or turns or group.keyed):
        probed = probed_layout(chosen, group.subdomains, problem, atoms, limits)
    chosen = probed or chosen
    layout, subdomains = align(replace(chosen, elements={**turns, **chosen.elements}), group.subdomains)
    order = atom_order(layout, atoms)
    action = Action(atoms)
    generators, cut = select_generators(subdomains, group.generators, layout, action, mode)
    ranks = ranks_in(order)
    units = nothing if probed else ordering.units(ranks)
    generators += tuple(ordering.keeping_units(generators, units))
    units = np.concatenate([units, *_first_negated(group, order, atoms)])
    keyed = tuple(_posted(k, layout, action) for k in group.keyed if k.group.subdomains or k.group.generators)
    is_large = atoms.count > Breaking.current().whole_chain_atoms
    return Plan(
        order,
        True,
        subdomains,
        generators,
        units,
        layout,
        cut,
        keyed,
        tuple(map(_shorter_end_first, group.rulers)),
        chain_ends(subdomains, ordering, units, ranks, atoms) if is_large else {},
    )


def _shorter_end_first(ruler: Symbol) -> Sentence:
    """Mirroring exchanges a ruler's first and last gap, so the shorter one can come first."""
    low, high = ruler.domains[0].low, ruler.domains[0].high
    a, b, y, z = (Apply(ruler, (Value(mark),)) for mark in (low, low + 1, high - 1, high))
    return Sentence(at_most(minus(b, a), minus(z, y)), text=f"symmetry breaking: {ruler.name} mirrored")


def _posted(keyed: Keyed, layout: AtomLayout, action: Action) -> Keyed:
    """The rows in the layout's turn, and the better members of the group if they need no cut."""
    subdomains, generators = sort_rows(layout, keyed.group.subdomains), keyed.group.generators
    if len(generators) + len(subdomains) > 1:
        better, cut = select_generators(subdomains, generators, layout, action, Mode.AUTO)
        generators = generators if cut else better
    return replace(keyed, group=Group(subdomains, generators))


def _first_negated(group: Group, order: Literals, atoms: AtomTable) -> Iterator[Literals]:
    """A model and its negation first differ at the first negated atom, so the earlier one makes that true."""
    for keyed in keyed_parts(group):
        for negation in keyed.group.negations:
            keys = key_numbers(keyed, atoms)
            negated = order[(negated_atoms(negation, atoms) & (keys >= 0))[order]]
            yield negated[distinct_keys(keys[negated])[0]]
