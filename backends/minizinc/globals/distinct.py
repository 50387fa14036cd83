"""`Distinct` as `alldifferent` where every binding has its keys, and otherwise as a count for each key."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import TYPE_CHECKING

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.loops import Scope
from ldsymc_backends.minizinc.syntax import FALSE, TRUE, Code
from ldsymc_backends.numbering import has_names

from ldsymc.ir import build
from ldsymc.ir.decompositions import decomposition
from ldsymc.ir.elements import SYMBOLIC
from ldsymc.ir.formulas import Apply, Distinct, Term, Value, Variable
from ldsymc.ir.vocabulary import Type
from ldsymc.tuning.analysis import Effort
from ldsymc.tuning.writing import Writing

if TYPE_CHECKING:
    from ldsymc_backends.minizinc.formulas import Translator


def distinct(translator: Translator, formula: Distinct, scope: Scope) -> Code:
    if any(map(translator.is_vast, formula.keys)):
        return translator.formula(decomposition(formula), scope)
    are_open = bool(formula.keys) and not any(map(translator.is_known, formula.keys))
    if are_open and not formula.witnesses and translator.is_known(formula.condition):
        loop, _ = translator.loop(formula.variables, formula.condition, scope)
        if not (loop and formula.variables):
            return TRUE
        if key := _one_key(translator, formula.keys, loop.scope):
            items = mzn.comprehension(key, loop.generators)
            match formula.keys, formula.variables:
                case [Apply(symbol, (argument,))], [only] if argument is only and loop.is_full:
                    is_whole = symbol.arguments == (only.type,)
                    items = mzn.word(translator.declarations.names[symbol]) if is_whole else items
            return translator.declarations.constraint("alldifferent", items)
    most = Effort.current().counted_values
    if any(not translator.is_known(key) and translator.reach(key).size > most for key in formula.keys):
        return translator.formula(decomposition(formula), scope)
    return _counted(translator, formula, scope)


def _one_key(translator: Translator, keys: Sequence[Term], scope: Scope) -> Code | None:
    """Keys that always have values, as the digits of one number: `slot[e] * 2 + room[e]` for two rooms."""
    declarations, terms = translator.declarations, [translator.term(key, scope) for key in keys]
    if any(term.guard != TRUE for term in terms):
        return None
    if len(keys) == 1:
        return terms[0].code
    reaches = list(map(translator.reach, keys))
    if any(has_names(reach) and reach.low < SYMBOLIC for reach in reaches):
        return None
    numbers = list(map(declarations.numbering.numbered, reaches))
    if prod(2 * max(-own.low, own.high) + 1 for own in numbers) > Writing.current().plain_product:
        return None
    combined, *digits = (declarations.integer(t.code, reach) for t, reach in zip(terms, reaches, strict=True))
    for digit, own in zip(digits, numbers[1:], strict=True):
        shifted = mzn.multiplied(combined, "*", mzn.word(str(own.high - own.low + 1)))
        combined = mzn.added([("+", shifted), ("+", digit)])
    return combined


def _counted(translator: Translator, formula: Distinct, scope: Scope) -> Code:
    bound = (*formula.variables, *formula.witnesses)
    keys: list[Variable] = []
    sets: dict[Variable, Code] = {}
    conditions = [formula.condition]
    for key in formula.keys:
        if isinstance(key, Variable):
            keys += [key] if key in bound and key not in keys else []
            continue
        declared = key.symbol.result if isinstance(key, Apply) else None
        is_declared = declared is not None and declared.domain.size == translator.reach(key).size
        keys.append(
            Variable("k", declared if declared and is_declared else Type("Key", translator.reach(key)))
        )
        conditions.append(build.equal(key, keys[-1]))
        if translator.is_known(key) and translator.reach(key).size > Effort.current().counted_values:
            sets[keys[-1]] = _values(translator, formula, key, scope)
    has_keys = build.exists([w for w in formula.witnesses if w not in keys], build.conjunction(conditions))
    count = build.cardinality([v for v in formula.variables if v not in keys], has_keys)
    return translator.forall(keys, build.at_most(count, Value(1)), scope, sets)


def _values(translator: Translator, formula: Distinct, key: Term, scope: Scope) -> Code:
    """The set of the values that a known key takes."""
    loop, _ = translator.loop((*formula.variables, *formula.witnesses), formula.condition, scope)
    value = translator.term(key, loop.scope) if loop else None
    if value is None or value.guard == FALSE:
        return mzn.word("{}")
    guard = loop.absorb(value.guard)
    return mzn.if_then_else(guard, mzn.comprehension(value.code, loop.generators, "{}"), mzn.word("{}"))
