"""A ruler mirrored between its ends: `At'(i) = At(first) + At(last) - At(first + last - i)`.

The ends keep their values, and so does a length that is minimised. Where an atom goes depends on those
values, so this is a permutation of the models and not of the atoms. It needs a function that the theory
makes ascending, as only then the mirrored values are sure to lie in their type.
"""

from collections.abc import Sequence

import numpy as np

from ldsymc.analysis.clauses import guarded_clauses
from ldsymc.ir.atoms import SymbolAtoms
from ldsymc.ir.build import conjunction, minus, plus
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    Apply,
    Arithmetic,
    Compare,
    Comparison,
    Fold,
    Formula,
    Member,
    Node,
    Not,
    Value,
    Variable,
    WeightedSet,
)
from ldsymc.ir.linear import LinearForm, linear_form
from ldsymc.ir.traversal import map_children
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.support.arrays import rows_among
from ldsymc.symmetry.detection.proofs.restating import restated
from ldsymc.symmetry.detection.proofs.theory import Theory
from ldsymc.symmetry.groups.group import Generator, Move


def is_mirrored(atoms: SymbolAtoms, theory: Theory) -> bool:
    """For a total function from one interval of integers to another."""
    symbol = atoms.symbol
    marks, values = symbol.domains
    inner = atoms.undecided.count_below(np.array([1, marks.size - 1]) * values.size)
    codes = marks.codes
    reversal = Generator((Move((Position(symbol, 0),), codes, codes[::-1]),))
    if inner[1] - inner[0] < (marks.size - 2) * values.size or not theory.can_restate(reversal):
        return False
    parts = theory.about([symbol])
    steps = [_least_step(part, symbol, theory) for part in parts]
    others = [part for part, step in zip(parts, steps, strict=True) if step is None]
    if len(others) == len(parts):
        return False
    ends = [Apply(symbol, (Value(mark),)) for mark in (marks.low, marks.high)]

    def image(root: Node) -> Node:
        return _reflected(restated(theory.normal(root), reversal), symbol, ends)

    if theory.objective:
        mark = Variable("i", symbol.arguments[0])
        largest = Aggregate(Fold.MAX, (WeightedSet((mark,), TRUE, Apply(symbol, (mark,))),))
        before = theory.shape(theory.objective)
        if before is None or before not in (theory.shape(image(theory.objective)), theory.shape(largest)):
            return False
    return all(theory.has(image(p)) or _mirrors_its_instances(p, symbol, theory, 1 in steps) for p in others)


def _mirrors_its_instances(part: Formula, symbol: Symbol, theory: Theory, is_strict: bool) -> bool:
    """For a clause like `At(j) - At(i) ~= At(l) - At(k)`, whose guards list each instance only one way round.

    An instance is a vector of factors for the gaps between marks, and its image is that vector reversed.
    """
    known, (marks,) = theory.known, symbol.arguments
    clause, *more = guarded_clauses(part, known.database.is_known, "merge")
    match () if more else clause.parts:
        case (Not(Compare(Comparison.EQUAL, left, right)),):
            factors, constant = linear_form(minus(left, right))
        case _:
            return False
    terms = [term.arguments[0] for term in factors if isinstance(term, Apply) and term.symbol is symbol]
    if (
        constant
        or sum(factors.values())
        or len(terms) < len(factors)
        or not all(map(known.database.is_known, terms))
    ):
        return False
    rows = known.table(conjunction([*clause.guards, *(Member(marks, term) for term in terms)]), terms)
    if rows is None or not known.budget.spend(rows.size * marks.domain.size):
        return False
    gaps = (rows[:, None, :] > marks.domain.codes[:-1, None]) @ np.array(
        [*factors.values()]
    )  # (instances, gaps)
    if is_strict:  # a sum of gaps is never 0
        gaps = gaps[(gaps > 0).any(axis=1) == (gaps < 0).any(axis=1)]
    return bool(rows_among(gaps[:, ::-1], np.concatenate([gaps, -gaps])).all())


def _reflected(root: Node, symbol: Symbol, ends: Sequence[Apply]) -> Node:
    """Each value taken from the sum of the ends. These are defined, so they can go where they cancel."""

    def cancelled(form: LinearForm) -> LinearForm:
        kept = {term: factor for term, factor in form.coefficients.items() if factor or term not in ends}
        return LinearForm(kept, form.constant)

    node = map_children(root, lambda child: _reflected(child, symbol, ends))
    match node:
        case Apply(applied) if applied is symbol:
            return cancelled(linear_form(minus(plus(*ends), node))).as_term()
        case Arithmetic():
            return cancelled(linear_form(node)).as_term()
        case Compare(comparison, left, right):
            return Compare(comparison, cancelled(linear_form(minus(left, right))).as_term(), Value(0))
    return node


def _least_step(part: Formula, symbol: Symbol, theory: Theory) -> int | None:
    """1 or 0 if it says just that the values ascend, strictly or not. The mirror image then does too."""
    known, (marks,) = theory.known, symbol.arguments
    clause, *more = guarded_clauses(part, known.database.is_known, "merge")
    match () if more else clause.parts:
        case (Compare(comparison, Apply(_, (low,)) as one, Apply(_, (high,)) as other),):
            is_strict = comparison is Comparison.LESS
        case (Not(Compare(comparison, Apply(_, (high,)) as one, Apply(_, (low,)) as other)),):
            is_strict = comparison is Comparison.AT_MOST
        case _:
            return None
    is_order = comparison is not Comparison.EQUAL and one.symbol is symbol and other.symbol is symbol
    is_order &= all(variable.type.domain.size for variable in clause.variables)
    if not (is_order and known.database.is_known(low) and known.database.is_known(high)):
        return None
    pairs = known.table(conjunction([*clause.guards, Member(marks, low), Member(marks, high)]), [low, high])
    if pairs is None:
        return None
    steps = pairs[:, 1] - pairs[:, 0]
    return (
        int(is_strict) if (steps >= is_strict).all() and (steps == 1).sum() == marks.domain.size - 1 else None
    )
