"""Cliques of pairwise constraints. Ground disequalities that form a large one become one `Distinct`."""

from collections.abc import Callable, Iterator, Sequence

from ldsymc.ir.build import less
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import (
    TRUE,
    Compare,
    Comparison,
    Conditional,
    Distinct,
    Formula,
    Not,
    Term,
    Value,
    Variable,
)
from ldsymc.ir.vocabulary import Type
from ldsymc.support.arrays import Indices, lists_by
from ldsymc.tuning.analysis import Effort


def clique_cover(vertices: int, left: Indices, right: Indices) -> Iterator[list[int]]:
    """Maximal cliques that together hold every edge of a symmetric graph. Each prefers edges not yet held."""
    neighbours = [set(adjacent) for adjacent in lists_by(left, right, vertices)]
    uncovered = [set(adjacent) for adjacent in neighbours]
    for vertex in range(vertices):
        while uncovered[vertex]:
            clique, candidates = [vertex], neighbours[vertex]
            while candidates:
                clique.append(min(candidates & uncovered[vertex] or candidates))
                candidates = candidates & neighbours[clique[-1]]
            for member in clique:
                uncovered[member].difference_update(clique)
            yield clique


def with_cliques(parts: Sequence[Formula], is_known: Callable[[Formula], bool]) -> list[Formula]:
    """Closed formulas with the same conjunction. The cliques are chosen greedily and share no edge."""
    ends = [_disequality(part) for part in parts]
    neighbours: dict[Term, dict[Term, None]] = {}
    for part, pair in zip(parts, ends, strict=True):
        for a, b in (pair, pair[::-1]) if pair and not is_known(part) else ():
            neighbours.setdefault(a, {})[b] = None
    found: list[Formula] = []
    covered: set[tuple[Term, Term]] = set()
    for term, adjacent in neighbours.items():
        clique = [term]
        for candidate in adjacent:
            if all(member in neighbours[candidate] for member in clique):
                clique.append(candidate)
        if len(clique) >= Effort.current().smallest_clique:
            for a, b in ((a, b) for a in clique for b in clique if a is not b):
                covered.add((a, b))
                del neighbours[a][b]
            index = Variable("i", Type(f"1..{len(clique)}", Domain(1, len(clique))))
            found.append(Distinct((index,), (), TRUE, (_selected(index, clique, 1),)))
    return [*found, *(part for part, pair in zip(parts, ends, strict=True) if pair not in covered)]


def _disequality(formula: Formula) -> tuple[Term, Term] | None:
    match formula:
        case Not(Compare(Comparison.EQUAL, left, right)) if left != right:
            return left, right
    return None


def _selected(index: Variable, terms: Sequence[Term], first: int) -> Term:
    """The term with this index, counted from `first`, by halving."""
    if not (half := len(terms) // 2):
        return terms[0]
    early, late = _selected(index, terms[:half], first), _selected(index, terms[half:], first + half)
    return Conditional(less(index, Value(first + half)), early, late)
