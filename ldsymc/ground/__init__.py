"""A lowered problem as blocks of ground constraints. Private."""

from ldsymc.ground.grounding import cost_at_most, ground
from ldsymc.ground.lowering import lowering
from ldsymc.ground.variables import Variables

__all__ = ["Variables", "cost_at_most", "ground", "lowering"]
