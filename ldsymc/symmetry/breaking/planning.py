"""From a group to the plan that breaks it: one order, one polarity, and the symmetries to post."""

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits
from ldsymc.symmetry.breaking.chains import ranks_in
from ldsymc.symmetry.breaking.ordering import Ordering
from ldsymc.symmetry.breaking.posted_generators import select_generators
from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.group import Group, Mode
from ldsymc.symmetry.groups.layout import align, atom_order, input_layout, sort_rows
from ldsymc.symmetry.groups.plan import Plan


def make_plan(problem: Problem, atoms: AtomTable, group: Group, mode: Mode, limits: Limits) -> Plan:
    """Plan for a lowered problem. The plan's subdomains are the group's, in the same sequence."""
    nothing = np.zeros(0, np.int32)
    if mode is Mode.NONE or not (group.subdomains or group.generators):
        return Plan(order=nothing, preferred=True, subdomains=(), generators=(), units=nothing)
    if mode is Mode.PAPER:
        layout = input_layout(atoms)
        subdomains = sort_rows(layout, group.subdomains)
        return Plan(atom_order(layout, atoms), False, subdomains, group.generators, nothing, layout)
    ordering = Ordering(problem, atoms, group, limits)
    layout, subdomains = align(ordering.layout(), group.subdomains)
    order = atom_order(layout, atoms)
    generators, cut = select_generators(subdomains, group.generators, layout, Action(atoms), mode)
    units = ordering.units(ranks_in(order))
    generators += tuple(ordering.keeping_units(generators, units))
    return Plan(order, True, subdomains, generators, units, layout, cut)
