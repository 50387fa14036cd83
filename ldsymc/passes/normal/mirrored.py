"""A helper whose formula treats two arguments alike is ground for half the pairs, and copied for the rest.

`!x y: Same(x, y) <=> c(x) = c(y)` takes some clauses per colour and pair. `Same(y, x) <=> Same(x, y)` takes
two per pair. Preserves all models, but orders the elements, so it comes after symmetry has been found.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations

from ldsymc.analysis.shapes import same_elements, shape
from ldsymc.ir.build import at_most, conjunction, conjuncts, forall, less
from ldsymc.ir.formulas import And, Apply, Atom, Compare, Comparison, Forall, Formula, Iff, Implies, Variable
from ldsymc.ir.traversal import substitute
from ldsymc.tuning.analysis import Wordings


def halved(formula: Formula) -> Formula:
    match formula:
        case And(parts):
            halves = tuple(map(halved, parts))
            return formula if halves == parts else conjunction(halves)
        case Forall(variables, Iff(Atom() as head, body) | Iff(body, Atom() as head)):
            for x, y in _alike(variables, head, body):
                half = Implies(at_most(x, y), Iff(head, body))
                rest = Implies(less(x, y), Iff(head, substitute(head, {x: y, y: x})))
                return conjunction(forall(variables, part) for part in (half, rest))
        case Forall(variables, Implies(body, Atom() as head)) if any(map(_equates_values, conjuncts(body))):
            for x, y in _alike(variables, head, body):
                both = conjunction([head, substitute(head, {x: y, y: x})])
                return forall(variables, Implies(conjunction([at_most(x, y), body]), both))
    return formula


def _alike(variables: Sequence[Variable], head: Atom, body: Formula) -> Iterator[tuple[Variable, Variable]]:
    """The pairs of the head's arguments, over a large type, that the body treats alike."""
    large = [v for v in variables if v.type.domain.size >= Wordings.current().mirrored_elements]
    for x, y in combinations([v for v in large if v in head.arguments], 2):
        if same_elements(x.type, y.type) and shape(body, {x: y, y: x}, {}) == shape(body, {}, {}):
            yield x, y


def _equates_values(formula: Formula) -> bool:
    """Such a premise takes a clause for each value, so that it pays to share it between two conclusions."""
    match formula:
        case Compare(Comparison.EQUAL, Apply(), Apply()):
            return True
    return False
