"""What each value of a function collects, as `bin_packing_load` or `global_cardinality`.

`sum{i : BinOf(i) = b : Weight(i)}` becomes `BinOf_load[b]`, and one constraint fills that array. It knows
that the loads add up to the whole weight, which the sums alone do not tell a solver.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.declarations import Constraint
from ldsymc_backends.minizinc.loops import Loop, Scope
from ldsymc_backends.minizinc.syntax import ONE, TRUE, Code, word

from ldsymc.analysis.shapes import same_elements
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Aggregate, Apply, Compare, Comparison, Fold, Variable, WeightedSet
from ldsymc.ir.traversal import free_variables
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.tuning.analysis import Effort
from ldsymc.tuning.writing import Writing

if TYPE_CHECKING:
    from ldsymc_backends.minizinc.formulas import Translator


def load(translator: Translator, members: WeightedSet, scope: Scope) -> Code | None:
    """The sum of the set's weights, or None if it is no load."""
    if not (found := _assignment(translator, members)):
        return None
    declarations, (place, bin_) = translator.declarations, found
    outer = [variable for variable in free_variables(place) if variable not in members.variables]
    each = Loop(translator, outer, (), Scope())
    items, bins = (Loop(translator, own, (), each.scope) for own in (members.variables, [bin_]))
    if not (each and items):
        return None
    chosen, weight = (translator.term(term, items.scope) for term in (place, members.weight))
    most = translator.reach(Aggregate(Fold.SUM, (members,))).high
    if chosen.guard != TRUE or weight.guard != TRUE or most > Writing.current().plain_product:
        return None
    places, weights = (mzn.comprehension(term.code, items.generators) for term in (chosen, weight))
    meaning = mzn.iterated("forall", each.generators, mzn.array([places, weights])).flat
    if meaning not in declarations.definitions:
        kind, name = "count" if weight.code == ONE else "load", place.symbol.name
        types = (*(variable.type for variable in outer), bin_.type)
        symbol = Symbol(f"{name}_{kind}", types, Type("load", Domain(0, most)), role=Role.HIDDEN)
        declarations.declare_open(symbol, is_solved=False)
        item = declarations.item(symbol, [bins.scope.values[variable] for variable in (*outer, bin_)])
        loads, values = mzn.comprehension(item, bins.generators), word(declarations.set_of(bin_.type))
        if weight.code == ONE:
            cover = mzn.comprehension(bins.scope.values[bin_], bins.generators)
            whole = declarations.constraint("global_cardinality", places, cover, loads)
        else:
            loads = mzn.call("array1d", values, loads) if outer else word(declarations.names[symbol])
            whole = declarations.constraint("bin_packing_load", loads, places, weights)
        definition = Constraint(
            f"The {kind} of each value of {name}.", each.quantified("forall", whole, TRUE)
        )
        declarations.definitions[meaning] = symbol, definition
    return declarations.item(declarations.definitions[meaning][0], [scope.values[v] for v in (*outer, bin_)])


def _assignment(translator: Translator, members: WeightedSet) -> tuple[Apply, Variable] | None:
    """`BinOf(i)` and `b`, if the items are the cells of the function and their weights are natural."""
    match members.condition:
        case Compare(Comparison.EQUAL, Apply() as place, Variable() as bin_):
            pass
        case Compare(Comparison.EQUAL, Variable() as bin_, Apply() as place):
            pass
        case _:
            return None
    cell, result = set(place.arguments), place.symbol.columns[-1]
    is_cell = all(isinstance(argument, Variable) for argument in cell) and bin_ not in cell
    if not (is_cell and members.variables and cell >= {*members.variables, *free_variables(members.weight)}):
        return None
    has_bins = same_elements(bin_.type, result) and 1 < result.domain.size <= Effort.current().counted_values
    has_weights = translator.is_known(members.weight) and translator.reach(members.weight).low >= 0
    is_load = has_bins and has_weights and not translator.is_known(place)
    return (place, bin_) if is_load and translator.declarations.is_range(result) else None
