"""Values that symmetry breaking fixes, as input for the grounder.

Once breaking says `a = 1` and `b = 2`, the term `f(a, b)` is one cell of `f` and not a choice among all.
"""

from ldsymc.analysis.values.cell_bounds import CellBounds
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.formulas import Apply, Atom
from ldsymc.ir.literals import Literals
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import nodes_of


def with_fixed_cells(bounds: CellBounds, problem: Problem, atoms: AtomTable, units: Literals) -> CellBounds:
    """Only for the functions whose values are arguments, since a solver folds the other units as well."""
    applied = (node for node in nodes_of(problem) if isinstance(node, Atom | Apply))
    nested = {term.symbol for node in applied for term in node.arguments if isinstance(term, Apply)}
    narrowed = {}
    for function, own in atoms.symbols.items():
        true = units[(units >= own.first) & (units < own.first + own.count)]
        if function in nested and len(true):
            cells, indices = divmod(own.undecided.at(true.astype(int) - own.first), function.shape[-1])
            values, (low, high) = (
                function.domains[-1].at(indices),
                (end.copy() for end in bounds.of(function)),
            )
            low[cells], high[cells] = low[cells].clip(min=values), high[cells].clip(max=values)
            narrowed[function] = low, high
    return CellBounds({**bounds.narrowed, **narrowed}) if narrowed else bounds
