"""Sums, products, minima and maxima as MiniZinc's own, over the loop of each set."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.globals.loads import load
from ldsymc_backends.minizinc.loops import Loop, Scope
from ldsymc_backends.minizinc.syntax import FALSE, ONE, TRUE, UNDEFINED, ZERO, Code, TermCode, word

from ldsymc.analysis.clauses import partition
from ldsymc.analysis.values.ranges import Interval
from ldsymc.ir import build
from ldsymc.ir.formulas import Aggregate, Arithmetic, Atom, Fold, Operator, Term, WeightedSet
from ldsymc.tuning.writing import Writing

if TYPE_CHECKING:
    from ldsymc_backends.minizinc.formulas import Translator


def aggregate(translator: Translator, term: Aggregate, scope: Scope) -> TermCode:
    if term.fold is Fold.SUM:
        sums = [load(translator, each, scope) or _sum(translator, each, scope) for each in term.sets]
        return TermCode(mzn.added([("+", s) for s in sums if s != ZERO] or [("+", ZERO)]))
    if term.fold is not Fold.PRODUCT:
        return _extreme(translator, term, scope)
    translator.note_product(term)
    name, factors = "product" if translator.is_known(term) else "product_of", []
    for generators, factor in _factors(translator, term, scope):
        factors.append(mzn.iterated(name, generators, factor))
        if generators:
            translator.declarations.helpers[name] = None
    return TermCode(mzn.product(factors))


def capped_product(translator: Translator, term: Term, other: Term, scope: Scope) -> TermCode | None:
    """A product that is too large for a solver, as an operand of a comparison with a smaller term.

    If `other` lies within -9..9, every factor and partial product may be cut off at -10 and 10: further
    factors keep its sign right, and only a zero brings it back. None if the term is no such product.
    """
    operands = list(_operands(term))
    is_product = sum(not translator.is_known(operand) for operand in operands) > 1
    if not (is_product or _is_folded_product(term)) or translator.is_known(term):
        return None
    size, bound = (Interval.of(translator.reach(side)).magnitude for side in (term, other))
    if size <= max(Writing.current().plain_product, bound + 1):
        return None
    lists, guards, largest = [], [], 1
    for operand in operands:
        if isinstance(operand, Aggregate) and _is_folded_product(operand):
            lists += [
                mzn.comprehension(f, generators) for generators, f in _factors(translator, operand, scope)
            ]
            factors = [each.weight for each in operand.sets]
        else:
            factor, factors = translator.term(operand, scope), [operand]
            lists.append(mzn.array([factor.code]))
            guards.append(factor.guard)
        largest = max(largest, *(Interval.of(translator.reach(f)).magnitude for f in factors), 1)
    translator.largest_product = max(translator.largest_product, (bound + 1) * min(bound + 1, largest))
    capped = mzn.concatenation(lists or [word("[1]")]), word(str(bound + 1))
    return TermCode(translator.declarations.helper("capped_product", *capped), mzn.all_of(guards))


def _is_folded_product(term: Term) -> bool:
    return isinstance(term, Aggregate) and term.fold is Fold.PRODUCT


def _operands(term: Term) -> Iterator[Term]:
    if isinstance(term, Arithmetic) and term.operator is Operator.MULTIPLY:
        for operand in term.operands:
            yield from _operands(operand)
    else:
        yield term


def _members(translator: Translator, weighted: WeightedSet, scope: Scope) -> tuple[Loop, TermCode] | None:
    """A loop over a set, and the weight with the condition that is left. `None` if the set is empty."""
    loop, rest = translator.loop(weighted.variables, weighted.condition, scope.negative)
    if not loop:
        return None
    weight = translator.term(weighted.weight, loop.scope)
    guard = loop.absorb(weight.guard) if translator.is_known(weighted.weight) else weight.guard
    condition = mzn.all_of([loop.leftover, translator.formula(rest, loop.scope), guard])
    return None if condition == FALSE else (loop, TermCode(weight.code, condition))


def _factors(translator: Translator, product: Aggregate, scope: Scope) -> Iterator[tuple[list[Code], Code]]:
    for loop, weight in filter(None, (_members(translator, each, scope) for each in product.sets)):
        yield loop.generators, mzn.if_then_else(weight.guard, weight.code, ONE)


def _sum(translator: Translator, weighted: WeightedSet, scope: Scope) -> Code:
    if (members := _members(translator, weighted, scope)) is None:
        return ZERO
    loop, weight = members
    if weight.guard == TRUE and weight.code == ONE and loop.generators:
        return loop.count()
    body = mzn.if_then_else(weight.guard, weight.code, ZERO)
    can_count = weight.guard != TRUE and translator.is_known(weighted.weight) and scope.can_count
    can_count &= scope.is_positive or _is_one_variable(translator, weighted, weight.guard)
    if can_count and loop.generators:
        body = weight.guard if weight.code == ONE else mzn.product([weight.code, weight.guard])
    elif can_count and weight.code == ONE:
        body = mzn.call("bool2int", weight.guard)
    return mzn.iterated("sum", loop.generators, body)


def _is_one_variable(translator: Translator, weighted: WeightedSet, condition: Code) -> bool:
    """Whether what is left of the condition is an item of a Boolean array, or is known altogether."""
    match partition(build.conjuncts(weighted.condition), translator.is_known)[1]:
        case []:
            return True
        case [Atom(_, arguments)]:
            return condition.level is mzn.Level.ATOM and all(map(translator.is_known, arguments))
    return False


def _extreme(translator: Translator, term: Aggregate, scope: Scope) -> TermCode:
    """A minimum takes the greatest possible value for each non-member, and a maximum the least."""
    name, reach = term.fold.value, translator.reach(term)
    sets = [members for each in term.sets if (members := _members(translator, each, scope))]
    if not sets or not reach.size:
        return UNDEFINED

    def last() -> Code:
        return translator.declarations.element(reach.high if term.fold is Fold.MIN else reach.low)

    bodies = [w.code if w.guard == TRUE else mzn.if_then_else(w.guard, w.code, last()) for _, w in sets]
    guard = mzn.any_of(
        TRUE
        if loop.is_full and weight.guard == TRUE
        else mzn.iterated("exists", loop.generators, weight.guard)
        for loop, weight in sets
    )
    loops = [loop for loop, _ in sets]
    if len(loops) == 1 and loops[0].is_full:
        return TermCode(mzn.iterated(name, loops[0].generators, bodies[0]), guard)
    lists = [
        mzn.comprehension(b, loop.generators)
        for loop, b in zip(loops, bodies, strict=True)
        if loop.generators
    ]
    singles = [body for loop, body in zip(loops, bodies, strict=True) if not loop.generators]
    singles += [] if any(loop.is_full for loop in loops) else [last()]
    return TermCode(
        mzn.call(name, mzn.concatenation(lists + ([mzn.array(singles)] if singles else []))), guard
    )
