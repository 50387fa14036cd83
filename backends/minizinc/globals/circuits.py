"""`Circuit` as `circuit`, or as `subcircuit` if nodes may be skipped. Both want an array of successors."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.loops import Loop, Scope
from ldsymc_backends.minizinc.syntax import TRUE, Code, word

from ldsymc.ir.formulas import Apply, Circuit

if TYPE_CHECKING:
    from ldsymc_backends.minizinc.formulas import Translator


def circuit(translator: Translator, formula: Circuit, scope: Scope) -> Code:
    declarations, nodes = translator.declarations, formula.tail.type
    name = "subcircuit" if formula.skips else "circuit"
    if successors := _successors(translator, formula, scope):
        return declarations.constraint(name, successors)
    array, indices = declarations.names.fresh("successor"), declarations.index_set(nodes)
    loop = Loop(translator, (formula.tail, formula.head), (), scope.negative)
    tail, head = (declarations.index(nodes, loop.scope.values[end]) for end in (formula.tail, formula.head))
    follows = mzn.relation(mzn.access(array, [tail]), "=", head)
    arcs = loop.quantified(
        "forall", mzn.equivalent(follows, translator.formula(formula.arc, loop.scope)), TRUE
    )
    whole = mzn.all_of([declarations.constraint(name, word(array)), arcs])
    return mzn.let(f"array[{indices}] of var {indices}: {array}", whole)


def _successors(translator: Translator, formula: Circuit, scope: Scope) -> Code | None:
    """The user's own array, if the arcs are the graph of a function from the nodes to the nodes."""
    declarations, nodes, term = translator.declarations, formula.tail.type, formula.successor
    if not isinstance(term, Apply) or not declarations.is_range(nodes):
        return None
    loop = Loop(translator, (formula.tail,), (), scope)
    successor = translator.term(term, loop.scope)
    if successor.guard != TRUE or not nodes.domain.includes(translator.reach(term)):
        return None
    if (
        term.arguments == (formula.tail,)
        and term.symbol.arguments == (nodes,)
        and not translator.is_known(term)
    ):
        return word(declarations.names[term.symbol])
    return mzn.call(
        "array1d", word(declarations.set_of(nodes)), mzn.comprehension(successor.code, loop.generators)
    )
