"""From a group to the plan that breaks it."""

import numpy as np

from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits
from ldsymc.symmetry.group import Group, Mode
from ldsymc.symmetry.layout import atom_order, input_layout, sort_rows
from ldsymc.symmetry.plan import Plan


def make_plan(problem: Problem, atoms: AtomTable, group: Group, mode: Mode, limits: Limits) -> Plan:
    nothing = np.zeros(0, np.int32)
    if mode is Mode.NONE or not (group.subdomains or group.generators):
        return Plan(nothing, True, (), (), nothing)
    layout = input_layout(atoms)
    subdomains = sort_rows(layout, group.subdomains)
    return Plan(
        atom_order(layout, atoms), mode is not Mode.PAPER, subdomains, group.generators, nothing, layout
    )
