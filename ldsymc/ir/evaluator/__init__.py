"""The evaluator: what a problem means, in plain Python that shares no code with the grounder.

`meaning` gives each term and formula its value in a two-valued structure, `kleene` and `well_founded` extend
that to definitions, and `checking` says whether a structure is a model. `search`, `goals` and `candidates`
only save time: they skip the bindings of a quantifier that cannot matter.
"""

from ldsymc.ir.evaluator.checking import Evaluator, Violation, objective_value, violation

__all__ = ["Evaluator", "Violation", "objective_value", "violation"]
