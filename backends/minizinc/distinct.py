"""`Distinct` as `alldifferent` where every binding has one key, and otherwise as a count for each key."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.loops import Scope
from ldsymc_backends.minizinc.syntax import FALSE, TRUE, Code

from ldsymc.ir import build
from ldsymc.ir.formulas import Distinct, Formula, Implies, Term, Value, Variable
from ldsymc.ir.traversal import substitute
from ldsymc.ir.vocabulary import Type
from ldsymc.tuning.analysis import Effort

if TYPE_CHECKING:
    from ldsymc_backends.minizinc.formulas import Translator


def distinct(translator: Translator, formula: Distinct, scope: Scope) -> Code:
    if len(formula.keys) == 1 and not formula.witnesses and translator.is_known(formula.condition):
        loop, _ = translator.loop(formula.variables, formula.condition, scope)
        key = translator.term(formula.keys[0], loop.scope) if loop and formula.variables else None
        if key is None or key.guard == FALSE:
            return TRUE
        if key.guard == TRUE and not translator.is_known(formula.keys[0]):
            translator.declarations.includes["alldifferent.mzn"] = None
            return mzn.call("alldifferent", mzn.comprehension(key.code, loop.generators))
    most = Effort.current().counted_values
    if any(not translator.is_known(key) and translator.reach(key).size > most for key in formula.keys):
        return translator.formula(_in_pairs(formula), scope)
    return _counted(translator, formula, scope)


def _counted(translator: Translator, formula: Distinct, scope: Scope) -> Code:
    bound = (*formula.variables, *formula.witnesses)
    keys: list[Variable] = []
    sets: dict[Variable, Code] = {}
    conditions = [formula.condition]
    for key in formula.keys:
        if isinstance(key, Variable):
            keys += [key] if key in bound and key not in keys else []
            continue
        keys.append(Variable("k", Type("Key", translator.reach(key))))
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


def _in_pairs(formula: Distinct) -> Formula:
    bound = (*formula.variables, *formula.witnesses)
    twins = {variable: Variable(f"{variable.name}2", variable.type) for variable in bound}
    same = [build.equal(v, twins[v]) for v in formula.variables]
    is_earlier = build.disjunction(
        build.conjunction([*same[:i], build.less(v, twins[v])]) for i, v in enumerate(formula.variables)
    )
    both = build.conjunction([is_earlier, formula.condition, substitute(formula.condition, twins)])
    collide = build.conjunction(build.equal(key, substitute(key, twins)) for key in formula.keys)
    return build.forall((*bound, *twins.values()), Implies(both, build.negation(collide)))
