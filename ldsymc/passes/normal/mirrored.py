"""A helper whose formula treats two arguments alike is ground for half the pairs, and copied for the rest.

`!x y: Same(x, y) <=> c(x) = c(y)` takes some clauses per colour and pair. `Same(y, x) <=> Same(x, y)` takes
two per pair. Preserves all models, but orders the elements, so it comes after symmetry has been found.
"""

from itertools import combinations

from ldsymc.analysis.shapes import same_elements, shape
from ldsymc.ir.build import at_most, conjunction, forall, less
from ldsymc.ir.formulas import Atom, Forall, Formula, Iff, Implies
from ldsymc.ir.traversal import substitute
from ldsymc.tuning.analysis import Wordings


def halved(formula: Formula) -> Formula:
    match formula:
        case Forall(variables, Iff(Atom() as head, body) | Iff(body, Atom() as head)):
            large = [v for v in variables if v.type.domain.size >= Wordings.current().mirrored_elements]
            for x, y in combinations([v for v in large if v in head.arguments], 2):
                swap = {x: y, y: x}
                if same_elements(x.type, y.type) and shape(body, swap, {}) == shape(body, {}, {}):
                    half = Implies(at_most(x, y), Iff(head, body))
                    rest = Implies(less(x, y), Iff(head, substitute(head, swap)))
                    return conjunction(forall(variables, part) for part in (half, rest))
    return formula
